package sat

import (
	"iter"
	"slices"
	"strconv"
	"strings"
)

// Op is the operator at the top of a condition.
type Op uint8

// The operators. There is no negation, so replacing any part by True only weakens a condition.
const (
	OpAnd Op = iota
	OpOr
	OpEqual
	OpNotEqual
	OpLess
	OpLessOrEqual
)

// Cond is an immutable condition. The zero Cond always holds.
type Cond struct {
	op    Op
	atom  *atom
	parts []Cond
}

// atom is one comparison.
type atom struct {
	op          Op
	left, right Term
}

// True returns the condition that always holds.
func True() Cond { return Cond{} }

// False returns the condition that never holds.
func False() Cond { return Cond{op: OpOr} }

// Equal returns the condition a = b.
func Equal(a, b Term) Cond { return Compare(a, OpEqual, b) }

// NotEqual returns the condition a <> b.
func NotEqual(a, b Term) Cond { return Compare(a, OpNotEqual, b) }

// Compare returns one comparison. Across domains nothing is known, so the result is True.
func Compare(a Term, op Op, b Term) Cond {
	switch {
	case a.Domain != b.Domain:
		return True()
	case a != b:
		return Cond{op: op, atom: &atom{op, a, b}}
	case op == OpEqual || op == OpLessOrEqual:
		return True()
	default:
		return False()
	}
}

// And returns the conjunction of the parts.
func And(parts ...Cond) Cond { return combine(OpAnd, parts) }

// Or returns the disjunction of the parts.
func Or(parts ...Cond) Cond { return combine(OpOr, parts) }

// combine builds an AND or an OR. It flattens parts with the same operator, and drops repeated comparisons.
func combine(op Op, parts []Cond) Cond {
	var flat []Cond
	seen := map[atom]bool{}
	add := func(p Cond) {
		if p.atom != nil {
			if seen[*p.atom] {
				return
			}
			seen[*p.atom] = true
		}
		flat = append(flat, p)
	}
	for _, p := range parts {
		switch {
		case p.op == op:
			for _, q := range p.parts {
				add(q)
			}
		case p.atom == nil && len(p.parts) == 0:
			return p // False in a conjunction, True in a disjunction
		default:
			add(p)
		}
	}
	if len(flat) == 1 {
		return flat[0]
	}
	return Cond{op: op, parts: flat}
}

// Op returns the operator at the top of the condition.
func (c Cond) Op() Op { return c.op }

// Parts returns the operands of a conjunction or disjunction.
func (c Cond) Parts() []Cond { return slices.Clip(c.parts) }

// Operands returns the two terms of a comparison.
func (c Cond) Operands() (left, right Term) { return c.atom.left, c.atom.right }

// IsTrue reports whether the condition is the literal True.
func (c Cond) IsTrue() bool { return c.op == OpAnd && len(c.parts) == 0 }

// IsFalse reports whether the condition is the literal False.
func (c Cond) IsFalse() bool { return c.op == OpOr && len(c.parts) == 0 }

// Rewrite replaces every comparison by what f returns for it.
func (c Cond) Rewrite(f func(left Term, op Op, right Term) Cond) Cond {
	if c.atom != nil {
		return f(c.atom.left, c.op, c.atom.right)
	}
	parts := make([]Cond, len(c.parts))
	for i, p := range c.parts {
		parts[i] = p.Rewrite(f)
	}
	return combine(c.op, parts)
}

// On returns the condition as the given operation sees it.
func (c Cond) On(side Side) Cond {
	return c.Rewrite(func(a Term, op Op, b Term) Cond { return Compare(a.On(side), op, b.On(side)) })
}

// Terms yields the terms of every comparison in order, with repeats.
func (c Cond) Terms() iter.Seq[Term] {
	return func(yield func(Term) bool) { c.terms(yield) }
}

func (c Cond) terms(yield func(Term) bool) bool {
	if c.atom != nil {
		return yield(c.atom.left) && yield(c.atom.right)
	}
	for _, p := range c.parts {
		if !p.terms(yield) {
			return false
		}
	}
	return true
}

var operatorText = [...]string{" AND ", " OR ", " = ", " <> ", " < ", " <= "}

// String prints the condition as SQL.
func (c Cond) String() string { return c.format(Term.String) }

// ID is a string that two conditions share only if they are the same formula.
func (c Cond) ID() string {
	return c.format(func(t Term) string {
		return string([]byte{'a' + byte(t.Kind), '0' + byte(t.Side)}) + string(t.Domain) + strconv.Quote(t.Name)
	})
}

func (c Cond) format(term func(Term) string) string {
	switch {
	case c.atom != nil:
		return term(c.atom.left) + operatorText[c.op] + term(c.atom.right)
	case c.IsTrue():
		return "TRUE"
	case c.IsFalse():
		return "FALSE"
	}
	parts := make([]string, len(c.parts))
	for i, p := range c.parts {
		parts[i] = p.format(term)
		if p.atom == nil {
			parts[i] = "(" + parts[i] + ")"
		}
	}
	return strings.Join(parts, operatorText[c.op])
}
