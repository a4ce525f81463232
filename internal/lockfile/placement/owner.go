package placement

// This file finds the servers whose parts of a region some rows may lie in.
//
// The guard asks that of every statement, so there are two ways to an answer. The first is one walk over the two
// conditions, which compares their comparisons in pairs. It settles the usual case, in which a column that
// places the rows equals a known value. Only if that leaves another server does the solver get what remains open.

import (
	"slices"
	"strings"

	"elia/internal/lockfile"
	"elia/sat"
)

// Owner is the number of a server, or one of the constants.
type Owner int

const (
	// Nobody owns rows that lie outside a region.
	Nobody Owner = -1
	// Several is more than one server, each of which some value routes to.
	Several Owner = -2
	// Anybody stands for servers that are not known.
	Anybody Owner = -3
)

// Router tells where values route, as one operation sees it.
type Router interface {
	// Own returns the operation's server.
	Own() Owner
	// Route returns the server of a term, or Anybody if that is not known.
	Route(t sat.Term, routing lockfile.Routing) Owner
}

// The solver's time grows much faster than its question. An OR of more than maxChoices terms is left out of
// one, and a question that still has more than maxTerms keeps the answer of the walk.
const (
	maxChoices = 32
	maxTerms   = 256
)

// Owner returns who else than the operation's own server may own some of the rows, or Nobody.
func (r Region) Owner(rows sat.Cond, router Router) Owner {
	owner := possibleOwner(rows, r.Rows, router)
	if owner == Nobody || owner == router.Own() {
		return Nobody
	}
	if rows.Op() == sat.OpOr {
		if slices.ContainsFunc(rows.Parts(), func(part sat.Cond) bool { return r.Owner(part, router) != Nobody }) {
			return owner
		}
		return Nobody
	}
	open := weaken(r.unsettled(rows, router))
	if countTerms(open) > maxTerms {
		return owner
	}
	elsewhere := r.Rows.Rewrite(func(a sat.Term, op sat.Op, b sat.Term) sat.Cond {
		if routing := routingOf(b); routing != "" {
			return notOwn(a, routing, open, router)
		}
		return sat.Compare(a, op, b)
	})
	if sat.Satisfiable(sat.And(open, elsewhere)) {
		return owner
	}
	return Nobody
}

// unsettled drops from each OR the choices that the walk finds to be in no other server's part.
func (r Region) unsettled(rows sat.Cond, router Router) sat.Cond {
	if isComparison(rows) {
		return rows
	}
	var parts []sat.Cond
	for _, part := range rows.Parts() {
		if rows.Op() == sat.OpOr {
			if owner := possibleOwner(part, r.Rows, router); owner == Nobody || owner == router.Own() {
				continue
			}
		}
		parts = append(parts, r.unsettled(part, router))
	}
	return combine(rows.Op(), parts)
}

// weaken leaves the large ORs out of a conjunction, which can only admit more rows.
func weaken(rows sat.Cond) sat.Cond {
	return sat.And(slices.DeleteFunc(slices.Clone(conjuncts(rows)), func(part sat.Cond) bool { return countTerms(part) > maxChoices })...)
}

func countTerms(c sat.Cond) (n int) {
	for range c.Terms() {
		n++
	}
	return n
}

// notOwn returns the condition that a column differs from each value in rows that routes to the operation's
// server. It holds whenever the column routes to another.
func notOwn(column sat.Term, routing lockfile.Routing, rows sat.Cond, router Router) sat.Cond {
	var parts []sat.Cond
	for t := range rows.Terms() {
		if t.Kind != sat.Column && t.Domain == column.Domain && router.Route(t, routing) == router.Own() {
			parts = append(parts, sat.NotEqual(column, t))
		}
	}
	return sat.And(parts...)
}

// possibleOwner is the walk. An OR on either side may have the owners of any of its parts, and an AND only those of all.
func possibleOwner(rows, region sat.Cond, router Router) Owner {
	split, isRows := rows, true
	switch {
	case rows.Op() == sat.OpOr:
	case !isComparison(region):
		split, isRows = region, false
	case rows.Op() != sat.OpAnd:
		return pairOwner(rows, region, router)
	}
	owner := Anybody
	if split.Op() == sat.OpOr {
		owner = Nobody
	}
	for _, part := range split.Parts() {
		var next Owner
		if isRows {
			next = possibleOwner(part, region, router)
		} else {
			next = possibleOwner(rows, part, router)
		}
		if split.Op() == sat.OpOr {
			owner = either(owner, next, router.Own())
		} else if owner = both(owner, next); owner == Nobody || owner == router.Own() {
			break // nothing further could make it another server
		}
	}
	return owner
}

// either joins two answers. The operation's own server counts as Nobody, so that the other one can be named.
func either(a, b, own Owner) Owner {
	switch {
	case a == Nobody || a == own || a == b:
		return b
	case b == Nobody || b == own:
		return a
	}
	return min(a, b, Several)
}

func both(a, b Owner) Owner {
	switch {
	case a == Anybody || a == b:
		return b
	case b == Anybody || b == Several:
		return a
	case a == Several:
		return b
	}
	return Nobody
}

// pairOwner is possibleOwner for two comparisons.
func pairOwner(rows, region sat.Cond, router Router) Owner {
	if column, routed := region.Operands(); routingOf(routed) != "" {
		if value, ok := pinnedValue(rows, column); ok {
			return router.Route(value, routingOf(routed))
		}
		return Anybody
	}
	if evaluate(region, rows) == fails || evaluate(rows, region) == fails {
		return Nobody
	}
	return Anybody
}

// pinnedValue returns the value that a term must have for c to hold, if one comparison of c says so. A term that
// is no column is its own value.
func pinnedValue(c sat.Cond, t sat.Term) (sat.Term, bool) {
	switch {
	case t.Kind != sat.Column:
		return t, true
	case c.Op() == sat.OpAnd:
		for _, part := range c.Parts() {
			if value, ok := pinnedValue(part, t); ok {
				return value, true
			}
		}
	case c.Op() == sat.OpEqual:
		a, b := c.Operands()
		if b == t {
			a, b = b, a
		}
		return b, a == t && b.Kind != sat.Column
	}
	return t, false
}

// truth is a value of three-valued logic.
type truth uint8

const (
	unknown truth = iota
	holds
	fails
)

// evaluate tells whether a comparison holds for the values that another condition pins its columns to.
func evaluate(comparison, given sat.Cond) truth {
	left, right := comparison.Operands()
	a, leftKnown := pinnedValue(given, left)
	b, rightKnown := pinnedValue(given, right)
	var order int
	switch {
	case !leftKnown || !rightKnown:
		return unknown
	case a == b:
	case a.Kind != b.Kind || !a.IsConstant() || a.Kind == sat.Symbol:
		return unknown
	case a.Kind == sat.Number:
		order = a.Rat().Cmp(b.Rat())
	default:
		order = strings.Compare(a.Name, b.Name)
	}
	if op := comparison.Op(); order == 0 && (op == sat.OpEqual || op == sat.OpLessOrEqual) || order != 0 && op == sat.OpNotEqual || order < 0 && op >= sat.OpLess {
		return holds
	}
	return fails
}
