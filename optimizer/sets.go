package optimizer

// This file has the sets of inputs that cover conflicts.
//
// A requirement such as "cart, or else both user and item" is a monotone formula in disjunctive normal form,
// held as a list of alternatives: {cart}, {user, item}. To meet two requirements, take the union of one set
// from each, in all ways, and drop the unions that contain another. With the second requirement {user}, that
// gives {cart, user} and {user, item}.
//
// minimalSets gets such a list from a test that only says yes or no. It shrinks the full set to one minimal
// set. Any other minimal set lacks some member of that one, so it searches again without each member in turn.
// This is a hitting set tree.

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

func (s inputSet) subsetOf(t inputSet) bool {
	return !slices.ContainsFunc(s, func(i int) bool { return !slices.Contains(t, i) })
}

func (s inputSet) union(t inputSet) inputSet {
	if t.subsetOf(s) {
		return s
	}
	all := slices.Concat(s, t)
	slices.Sort(all)
	return slices.Compact(all)
}

func (s inputSet) without(i int) inputSet {
	return slices.DeleteFunc(slices.Clone(s), func(j int) bool { return j == i })
}

// alternatives is a list of input sets, any one of which is enough. It is sorted by size, and then by the order
// of the inputs. An empty list cannot be satisfied, and a list with the empty set always is.
type alternatives []inputSet

func newAlternatives(sets []inputSet) alternatives {
	slices.SortFunc(sets, func(s, t inputSet) int { return cmp.Or(len(s)-len(t), slices.Compare(s, t)) })
	return slices.CompactFunc(sets, slices.Equal)
}

func (a alternatives) satisfiedBy(inputs inputSet) bool {
	return slices.ContainsFunc(a, func(s inputSet) bool { return s.subsetOf(inputs) })
}

// and returns the alternatives that satisfy both lists: the unions of one set from each.
func (a alternatives) and(b alternatives) alternatives {
	unions := make([]inputSet, 0, len(a)*len(b))
	for _, s := range a {
		for _, t := range b {
			unions = append(unions, s.union(t))
		}
	}
	return newAlternatives(unions)
}

// minimal drops each set that contains another.
func (a alternatives) minimal() alternatives {
	if len(a) < 2 {
		return a
	}
	var kept alternatives
	for _, s := range a {
		if !kept.satisfiedBy(s) {
			kept = append(kept, s)
		}
	}
	return kept
}

func (a alternatives) equal(b alternatives) bool { return slices.EqualFunc(a, b, slices.Equal) }

// minimalSets returns the minimal subsets of all for which a test holds. The test must be monotone: if it holds
// for a set, it holds for every superset. If there is such a subset, at least one is found. complete is false
// if the search was ended before it was sure to have them all.
func minimalSets(all inputSet, holds func(inputSet) bool) (found alternatives, complete bool) {
	// pending has the sets within which to look for a minimal one.
	pending := []inputSet{all}
	for tried := 0; tried < len(pending); tried++ {
		if tried > maxSets+len(all) {
			return newAlternatives(found), false
		}
		allowed := pending[tried]
		i := slices.IndexFunc(found, func(s inputSet) bool { return s.subsetOf(allowed) })
		if i < 0 {
			if !holds(allowed) {
				continue
			}
			i = len(found)
			found = append(found, shrink(allowed, holds))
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

// shrink removes members for as long as the test holds. It tries the last first, so that earlier inputs stay.
func shrink(s inputSet, holds func(inputSet) bool) inputSet {
	for _, i := range slices.Backward(s) {
		if smaller := s.without(i); holds(smaller) {
			s = smaller
		}
	}
	return s
}
