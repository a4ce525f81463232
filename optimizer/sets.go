package optimizer

import (
	"cmp"
	"slices"
)

// noKey stands for "any server" where a key is given as an index into a list of inputs.
const noKey = -1

// maxSets bounds every list of alternative input sets. Dropping one can only cost optimality.
const maxSets = 128

// inputSet holds indexes into a list of inputs, in increasing order. It is never changed in place.
type inputSet []int

func keySet(key int) inputSet {
	if key == noKey {
		return nil
	}
	return inputSet{key}
}

func (s inputSet) within(t inputSet) bool {
	return !slices.ContainsFunc(s, func(i int) bool { return !slices.Contains(t, i) })
}

func (s inputSet) union(t inputSet) inputSet {
	if t.within(s) {
		return s
	}
	all := slices.Concat(s, t)
	slices.Sort(all)
	return slices.Compact(all)
}

func (s inputSet) without(i int) inputSet {
	return slices.DeleteFunc(slices.Clone(s), func(j int) bool { return j == i })
}

// alternatives is a list of input sets, any one of which will do. It is sorted by size, then by
// the order of the inputs. With no alternative, nothing will do.
type alternatives []inputSet

func newAlternatives(sets []inputSet) alternatives {
	slices.SortFunc(sets, func(s, t inputSet) int { return cmp.Or(len(s)-len(t), slices.Compare(s, t)) })
	return slices.CompactFunc(sets, slices.Equal)
}

func (a alternatives) metBy(inputs inputSet) bool {
	return slices.ContainsFunc(a, func(s inputSet) bool { return s.within(inputs) })
}

// and returns the unions of one set from each list.
func (a alternatives) and(b alternatives) alternatives {
	unions := make([]inputSet, 0, len(a)*len(b))
	for _, s := range a {
		for _, t := range b {
			unions = append(unions, s.union(t))
		}
	}
	return newAlternatives(unions)
}

// minimal drops the sets that hold another.
func (a alternatives) minimal() alternatives {
	if len(a) < 2 {
		return a
	}
	var kept alternatives
	for _, s := range a {
		if !kept.metBy(s) {
			kept = append(kept, s)
		}
	}
	return kept
}

func (a alternatives) equal(b alternatives) bool { return slices.EqualFunc(a, b, slices.Equal) }

// minimalSets finds the least subsets of all for which a monotone test holds. It finds one if
// there is any, and reports whether it found them all.
func minimalSets(all inputSet, holds func(inputSet) bool) (found alternatives, complete bool) {
	// Every other least set lacks a member of the one in hand, so look without each in turn.
	pending := []inputSet{all}
	for tried := 0; tried < len(pending); tried++ {
		if tried > maxSets+len(all) {
			return newAlternatives(found), false
		}
		allowed := pending[tried]
		i := slices.IndexFunc(found, func(s inputSet) bool { return s.within(allowed) })
		if i < 0 {
			if !holds(allowed) {
				continue
			}
			i, found = len(found), append(found, shrink(allowed, holds))
		}
		for _, member := range found[i] {
			rest := allowed.without(member)
			if !slices.ContainsFunc(pending, func(s inputSet) bool { return slices.Equal(s, rest) }) {
				pending = append(pending, rest)
			}
		}
	}
	return newAlternatives(found), true
}

func shrink(s inputSet, holds func(inputSet) bool) inputSet {
	for _, i := range slices.Backward(s) {
		if smaller := s.without(i); holds(smaller) {
			s = smaller
		}
	}
	return s
}
