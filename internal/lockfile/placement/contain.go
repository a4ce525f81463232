package placement

import (
	"slices"

	"elia/sat"
)

// Contains reports whether each of the rows is in the operation's own part of one of the regions. As in
// owner.go, a walk comes first, and the solver gets only what that leaves open.
func Contains(regions Regions, rows sat.Cond, router Router) bool {
	if rows.IsFalse() || slices.ContainsFunc(regions, func(r Region) bool { return implies(rows, r.Rows, router) }) {
		return true
	}
	if rows.Op() == sat.OpOr {
		return !slices.ContainsFunc(rows.Parts(), func(part sat.Cond) bool { return !Contains(regions, part, router) })
	}
	open := weaken(rows)
	if countTerms(open) > maxTerms {
		return false
	}
	outside := []sat.Cond{open}
	for _, r := range regions {
		unproven := slices.DeleteFunc(slices.Clone(conjuncts(r.Rows)), func(part sat.Cond) bool { return implies(rows, part, router) })
		outside = append(outside, negate(sat.And(unproven...), open, router))
	}
	return !sat.Satisfiable(sat.And(outside...))
}

// implies is the walk. It may miss an implication, but never claims one that does not hold.
func implies(rows, region sat.Cond, router Router) bool {
	switch {
	case rows.Op() == sat.OpOr:
		return !slices.ContainsFunc(rows.Parts(), func(part sat.Cond) bool { return !implies(part, region, router) })
	case region.Op() == sat.OpAnd:
		return !slices.ContainsFunc(region.Parts(), func(part sat.Cond) bool { return !implies(rows, part, router) })
	case region.Op() == sat.OpOr:
		if slices.ContainsFunc(region.Parts(), func(part sat.Cond) bool { return implies(rows, part, router) }) {
			return true
		}
	case impliesComparison(rows, region, router):
		return true
	}
	return slices.ContainsFunc(rows.Parts(), func(part sat.Cond) bool { return implies(part, region, router) })
}

func impliesComparison(rows, comparison sat.Cond, router Router) bool {
	a, b := comparison.Operands()
	if routing := routingOf(b); routing != "" {
		value, ok := pinnedValue(rows, a)
		return ok && router.Route(value, routing) == router.Own()
	}
	if rows.Op() == comparison.Op() {
		if left, right := rows.Operands(); left == a && right == b {
			return true
		}
	}
	return evaluate(comparison, rows) == holds
}

// negate returns a condition that holds for every row outside the operation's own part of a region.
func negate(region, rows sat.Cond, router Router) sat.Cond {
	if !isComparison(region) {
		parts := make([]sat.Cond, len(region.Parts()))
		for i, part := range region.Parts() {
			parts[i] = negate(part, rows, router)
		}
		if region.Op() == sat.OpAnd {
			return sat.Or(parts...)
		}
		return sat.And(parts...)
	}
	a, b := region.Operands()
	if routing := routingOf(b); routing != "" {
		return notOwn(a, routing, rows, router)
	}
	opposite := [...]sat.Op{sat.OpEqual: sat.OpNotEqual, sat.OpNotEqual: sat.OpEqual, sat.OpLess: sat.OpLessOrEqual, sat.OpLessOrEqual: sat.OpLess}
	return sat.Compare(b, opposite[region.Op()], a)
}
