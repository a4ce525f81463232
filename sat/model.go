package sat

// This file turns the theory solver's graph into values. Each class of equal terms gets one value: its
// constant, if it has one. The classes are visited from the least to the greatest, and one with no constant
// gets an unused number above its predecessors and below every number that it must not exceed. For 3 < x AND x
// < y AND y <= 9, x gets 4 and y gets 5.

import "math/big"

// Model is one way for a condition to hold.
type Model struct{ graph *graph }

// Values gives a constant to every term that the condition needs; the rest may be anything.
// A term that equals no constant of the condition gets a Number, whole where there is room. In a
// domain of text or dates, that Number stands for some value that the condition does not name.
func (m Model) Values() map[Term]Term {
	g := m.graph
	if g == nil {
		return nil
	}
	members := make([][]int, len(g.terms))
	for v, class := range g.class {
		members[class] = append(members[class], v)
	}
	// Successors come first in class order, so one pass finds every class's upper bound.
	upper := make([]*big.Rat, len(members))
	taken := map[string]bool{}
	for class, vs := range members {
		for _, v := range vs {
			if r := g.terms[v].Rat(); r != nil {
				upper[class] = least(upper[class], r)
				taken[r.RatString()] = true
			}
			for _, e := range g.edges[v] {
				upper[class] = least(upper[class], upper[g.class[e.to]])
			}
		}
	}
	values := map[Term]Term{}
	lower := make([]*big.Rat, len(members))
	for class := len(members) - 1; class >= 0; class-- {
		if len(members[class]) == 0 {
			continue
		}
		value, ok := g.constantOf(members[class])
		if !ok {
			value.Kind, value.Name = Number, between(lower[class], upper[class], taken).RatString()
			taken[value.Name] = true
		}
		r := value.Rat()
		for _, v := range members[class] {
			values[g.terms[v]] = value
			for _, e := range g.edges[v] {
				if next := g.class[e.to]; r != nil && (lower[next] == nil || lower[next].Cmp(r) < 0) {
					lower[next] = r
				}
			}
		}
	}
	return values
}

// constantOf returns the constant of a class, or else a blank term of its domain.
func (g *graph) constantOf(members []int) (Term, bool) {
	value := Term{Domain: g.terms[members[0]].Domain}
	for _, v := range members {
		if t := g.terms[v]; t.IsConstant() && (!value.IsConstant() || value.Kind == Symbol) {
			value = t
		}
	}
	return value, value.IsConstant()
}

// least returns the lesser of two bounds. A nil bound is missing, and loses to any other.
func least(a, b *big.Rat) *big.Rat {
	if a == nil || b != nil && b.Cmp(a) < 0 {
		return b
	}
	return a
}

// between returns an unused number strictly between two bounds, either of which may be missing.
func between(low, high *big.Rat, taken map[string]bool) *big.Rat {
	if low == nil {
		low = new(big.Rat)
		if high != nil {
			low = least(low, new(big.Rat).Sub(high, big.NewRat(int64(len(taken))+2, 1)))
		}
	}
	r := new(big.Rat).SetInt(new(big.Int).Div(low.Num(), low.Denom()))
	for {
		r.Add(r, big.NewRat(1, 1))
		if high != nil && r.Cmp(high) >= 0 {
			break
		}
		if !taken[r.RatString()] {
			return r
		}
	}
	// No whole number is free, so halve the distance to the lower bound until a free value is found.
	r.Set(high)
	for {
		r.Add(r, low).Quo(r, big.NewRat(2, 1))
		if !taken[r.RatString()] {
			return r
		}
	}
}
