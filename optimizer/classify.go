package optimizer

import (
	"cmp"
	"slices"

	"elia/analyzer/model"
)

// classify gives a transaction the best class that everybody's keys allow. Of several smallest
// guards it takes the preferred one, or else the first.
func (g *graph) classify(t int, keys []int, preferred inputSet) (Class, inputSet) {
	if !g.conflicts[t] {
		return Commutative, nil
	}
	key := keySet(keys[t])
	need := alternatives{key}
	for _, e := range g.edges[t] {
		need = g.limit(t, need.and(e.covers(keys[e.other])).minimal())
	}
	switch {
	case need.metBy(key):
		return Local, nil
	case !possible(need) || keys[t] == noKey:
		return Global, nil
	}
	if kept := key.union(preferred); len(kept) == len(need[0]) && need.metBy(kept) {
		return LocalGlobal, kept.without(keys[t])
	}
	return LocalGlobal, need[0].without(keys[t])
}

func (g *graph) verdict(t int, keys []int, preferredGuard inputSet) *Verdict {
	transaction := g.transactions[t]
	class, guard := g.classify(t, keys, preferredGuard)
	v := &Verdict{Transaction: transaction, Class: class}
	if keys[t] != noKey {
		v.Key = &transaction.Inputs[keys[t]]
	}
	for _, i := range guard {
		v.Guard = append(v.Guard, transaction.Inputs[i])
	}
	for _, e := range g.edges[t] {
		if e.partial {
			v.Unlisted = append(v.Unlisted, g.transactions[e.other])
		}
		for _, p := range e.pairs {
			c := Conflict{
				Write: p.write.Access, Other: g.transactions[e.other], Access: p.access.Access,
				OtherWrites: p.access.writes, Column: p.column, Obstacle: obstacle(e, p, keys),
			}
			if c.Obstacle == NoObstacle {
				v.Covered = append(v.Covered, c)
			} else {
				v.Uncovered = append(v.Uncovered, c)
			}
		}
	}
	slices.SortStableFunc(v.Uncovered, func(a, b Conflict) int {
		return cmp.Or(cmp.Compare(b.Obstacle, a.Obstacle), cmp.Compare(obscurity(a, transaction), obscurity(b, transaction)))
	})
	return v
}

func obstacle(e *edge, p pair, keys []int) Obstacle {
	covers := p.covers(keys[e.other])
	switch {
	case covers.metBy(keySet(keys[e.writer])):
		return NoObstacle
	case possible(covers):
		return NeedsInputs
	case p.hopeless():
		return NoCommonInput
	case e.hopeless():
		return OtherNeedsManyKeys
	case keys[e.other] == noKey:
		return OtherHasNoKey
	}
	return OtherHasOtherKey
}

// obscurity ranks conflicts with the same obstacle by how little they tell a reader. SQL that was
// not understood comes first, because it hides whatever else is true.
func obscurity(c Conflict, writer *model.Transaction) int {
	rank := 0
	for _, obscure := range []bool{
		c.Write.Table != model.Everything,
		c.Access.Table != model.Everything,
		len(c.Write.Constraints()) > 0 || len(c.Access.Constraints()) > 0,
		c.Other == writer,
		c.OtherWrites,
	} {
		if rank *= 2; obscure {
			rank++
		}
	}
	return rank
}
