package sat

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

// project rewrites c, given the equalities that hold around it.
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
	leader := map[Term]Term{}
	maps.Copy(leader, outer)
	var out []Cond
	for _, part := range conjuncts {
		if part.op == OpEqual {
			out = append(out, p.unite(leader, part.atom.left, part.atom.right))
		}
	}
	for _, part := range conjuncts {
		switch {
		case part.op == OpOr:
			out = append(out, p.project(part, leader))
		case part.op != OpEqual:
			out = append(out, p.compare(find(leader, part.atom.left), part.op, find(leader, part.atom.right)))
		}
	}
	return And(out...)
}

// unite merges two classes under their best term and returns what that says of kept terms.
func (p projector) unite(leader map[Term]Term, a, b Term) Cond {
	a, b = find(leader, a), find(leader, b)
	if a == b {
		return True()
	}
	if p.rank(b) > p.rank(a) {
		a, b = b, a
	}
	leader[b] = a
	return p.compare(a, OpEqual, b)
}

// rank prefers a kept column to lead its class, so that conditions read "column = value".
func (p projector) rank(t Term) int {
	if t.Kind != Column {
		return 1
	}
	if _, ok := p.keep(t); ok {
		return 2
	}
	return 0
}

func (p projector) compare(a Term, op Op, b Term) Cond {
	terms := [2]Term{a, b}
	for i, t := range terms {
		if t.Kind != Column {
			continue
		}
		var ok bool
		if terms[i], ok = p.keep(t); !ok {
			return True()
		}
	}
	return Compare(terms[0], op, terms[1])
}

func find(leader map[Term]Term, t Term) Term {
	for {
		next, ok := leader[t]
		if !ok {
			return t
		}
		t = next
	}
}
