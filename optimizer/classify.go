package optimizer

import (
	"cmp"
	"slices"

	"elia/analyzer/model"
)

// classify returns the best class that the keys of all transactions allow for t, and its guard. Of several
// smallest guards it takes the preferred one, or else the first.
func (g *graph) classify(t int, keys []int, preferred inputSet) (Class, inputSet) {
	if !g.inConflict[t] {
		return Commutative, nil
	}
	key := keySet(keys[t])
	need := alternatives{key}
	for _, e := range g.edges[t] {
		need = g.truncate(t, need.and(e.covers(keys[e.other])).minimal())
	}
	switch {
	case need.satisfiedBy(key):
		return Local, nil
	case !coverable(need) || keys[t] == noKey:
		return Global, nil
	}
	if kept := key.union(preferred); len(kept) == len(need[0]) && need.satisfiedBy(kept) {
		return LocalGlobal, kept.without(keys[t])
	}
	return LocalGlobal, need[0].without(keys[t])
}

// verdict classifies a transaction, and sorts the conflicts of its writes into covered and uncovered ones.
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
		return cmp.Or(cmp.Compare(b.Obstacle, a.Obstacle), cmp.Compare(reportRank(a, transaction), reportRank(b, transaction)))
	})
	return v
}

// obstacle tells why the writer's key alone does not cover a pair of an edge.
func obstacle(e *edge, p pair, keys []int) Obstacle {
	covers := p.covers(keys[e.other])
	switch {
	case covers.satisfiedBy(keySet(keys[e.writer])):
		return NoObstacle
	case coverable(covers):
		return NeedsInputs
	case p.uncoverable():
		return NoCommonInput
	case e.uncoverable():
		return OtherNeedsManyKeys
	case keys[e.other] == noKey:
		return OtherHasNoKey
	}
	return OtherHasOtherKey
}

// reportRank orders conflicts that have the same obstacle, with the lowest rank for the one that explains most.
// SQL that was not understood comes first, because it hides whatever else is true. After that, a statement
// comes before a constraint, another transaction before the writer itself, and a read before a write.
func reportRank(c Conflict, writer *model.Transaction) int {
	rank := 0
	for _, later := range []bool{
		c.Write.Table != model.Everything,
		c.Access.Table != model.Everything,
		len(c.Write.Constraints()) > 0 || len(c.Access.Constraints()) > 0,
		c.Other == writer,
		c.OtherWrites,
	} {
		rank *= 2
		if later {
			rank++
		}
	}
	return rank
}
