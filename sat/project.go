package sat

// This file removes columns from a condition, and keeps what the condition says of the rest.
//
// For each conjunction, a union-find structure groups the terms that its equalities make equal. Each group is
// represented by a kept column if it has one, or else by an input or a constant. Every comparison is then
// stated between representatives, and becomes TRUE if it still mentions a dropped column. The branches of an OR
// start from the groups of the conjunction around them. With only l.order kept,
//
//	l.order = o.id AND (o.id = x OR o.id = y) AND o.total < 5
//
// becomes "order = x OR order = y". The result is implied by the condition, but may be weaker than an exact
// projection: a < b AND b < c does not give a < c when b is dropped.

import "maps"

// Project returns a consequence of c that mentions only the columns that keep accepts, under the
// names that it gives them. Equalities pass through the dropped columns: with l.order kept,
// l.order = o.id AND o.id = x becomes order = x.
func Project(c Cond, keep func(column Term) (Term, bool)) Cond {
	return projector{keep: keep}.project(c, nil)
}

type projector struct {
	keep func(Term) (Term, bool)
}

// project rewrites c. outer has the union-find parents from the equalities that hold around it.
func (p projector) project(c Cond, outer map[Term]Term) Cond {
	if c.op == OpOr {
		parts := make([]Cond, len(c.parts))
		for i, part := range c.parts {
			parts[i] = p.project(part, outer)
		}
		return Or(parts...)
	}
	conjuncts := c.parts
	if c.atom != nil {
		conjuncts = []Cond{c}
	}
	parent := map[Term]Term{}
	maps.Copy(parent, outer)
	var out []Cond
	for _, part := range conjuncts {
		if part.op == OpEqual {
			out = append(out, p.union(parent, part.atom.left, part.atom.right))
		}
	}
	for _, part := range conjuncts {
		switch {
		case part.op == OpOr:
			out = append(out, p.project(part, parent))
		case part.op != OpEqual:
			out = append(out, p.compare(find(parent, part.atom.left), part.op, find(parent, part.atom.right)))
		}
	}
	return And(out...)
}

// union merges the groups of two equal terms, and returns the equality of their representatives.
func (p projector) union(parent map[Term]Term, a, b Term) Cond {
	a, b = find(parent, a), find(parent, b)
	if a == b {
		return True()
	}
	if p.rank(b) > p.rank(a) {
		a, b = b, a
	}
	parent[b] = a
	return p.compare(a, OpEqual, b)
}

// rank orders terms by how well they represent a group. A kept column is best, so that conditions read "column
// = value", and a dropped column is worst.
func (p projector) rank(t Term) int {
	if t.Kind != Column {
		return 1
	}
	if _, ok := p.keep(t); ok {
		return 2
	}
	return 0
}

// compare returns a comparison under the new names of its columns, or True if one of them is dropped.
func (p projector) compare(a Term, op Op, b Term) Cond {
	terms := [2]Term{a, b}
	for i, t := range terms {
		if t.Kind != Column {
			continue
		}
		renamed, kept := p.keep(t)
		if !kept {
			return True()
		}
		terms[i] = renamed
	}
	return Compare(terms[0], op, terms[1])
}

func find(parent map[Term]Term, t Term) Term {
	for {
		next, ok := parent[t]
		if !ok {
			return t
		}
		t = next
	}
}
