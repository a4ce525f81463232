package metamorphic

import (
	"fmt"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/sat"
)

// Lost describes each access in the analysis of an original that is not covered in the analysis of the rewritten
// application, by the same transaction. An access is covered if, for each of its columns, the rows that the other
// analysis has for that column include its own.
func Lost(before, after *model.Application, rewritten Application) (lost []string) {
	counterparts := map[string]*model.Transaction{}
	for _, t := range after.Transactions {
		counterparts[rewritten.originalName(t.Signature)] = t
	}
	for _, t := range before.Transactions {
		other := counterparts[t.Signature]
		if other == nil {
			if len(t.Reads)+len(t.Writes) > 0 {
				lost = append(lost, t.Signature+" is no transaction any more")
			}
			continue
		}
		compare := func(verb string, old, current []model.Access) {
			current = withOriginalInputs(current, other, rewritten)
			for _, a := range withOriginalInputs(old, t, Application{}) {
				if !covered(a, current) {
					lost = append(lost, fmt.Sprintf("%s %s %s at %s, and after the change only: %s", t.Signature, verb, describe(a), a.Position, describe(current...)))
				}
			}
		}
		compare("reads", t.Reads, other.Reads)
		compare("writes", t.Writes, other.Writes)
	}
	return lost
}

// withOriginalInputs returns the accesses with their inputs named as in the original. Each input of the request or the
// session gets its prefix, which the analysis adds only where two sources use one name.
func withOriginalInputs(accesses []model.Access, t *model.Transaction, app Application) []model.Access {
	prefixes := map[model.Source]string{model.FromRequest: "request:", model.FromSession: "session:"}
	original := func(term sat.Term) sat.Term {
		if term.Kind == sat.Generated {
			// The suffix numbers the uses of such ids, and a rewriting may change their order.
			term.Name, _, _ = strings.Cut(term.Name, "#")
		}
		if term.Kind != sat.Input {
			return term
		}
		prefix := ""
		if i := slices.IndexFunc(t.Inputs, func(in model.Input) bool { return in.Name == term.Name }); i >= 0 {
			prefix = prefixes[t.Inputs[i].Source]
		}
		term.Name = prefix + app.originalName(strings.TrimPrefix(term.Name, prefix))
		return term
	}
	accesses = slices.Clone(accesses)
	for i := range accesses {
		accesses[i].Condition = accesses[i].Condition.Rewrite(func(left sat.Term, op sat.Op, right sat.Term) sat.Cond {
			return sat.Compare(original(left), op, original(right))
		})
	}
	return accesses
}

func covered(a model.Access, by []model.Access) bool {
	for _, column := range a.Columns {
		var rows []sat.Cond
		for _, b := range by {
			// An insert conflicts with less than another write does, so it covers only an insert.
			if b.Table == model.Everything || b.Table == a.Table && slices.Contains(b.Columns, column) && (a.Insert || !b.Insert) {
				rows = append(rows, b.Condition)
			}
		}
		if !implies(a.Condition, rows) {
			return false
		}
	}
	// Even a write of no rows keeps a transaction from being read-only.
	return len(by) > 0
}

// implies reports whether one of the alternatives holds wherever c does. The solver errs only toward "satisfiable", so
// this errs only toward "no".
func implies(c sat.Cond, alternatives []sat.Cond) bool {
	// The solver does not decide that a value differs from a generated id, so the plain case is tested apart.
	isConjunct := func(a sat.Cond) bool {
		return a.ID() == c.ID() || c.Op() == sat.OpAnd && slices.ContainsFunc(c.Parts(), func(part sat.Cond) bool { return part.ID() == a.ID() })
	}
	return slices.ContainsFunc(alternatives, func(a sat.Cond) bool { return a.IsTrue() || isConjunct(a) }) ||
		!sat.Satisfiable(sat.And(c, not(sat.Or(alternatives...))))
}

func not(c sat.Cond) sat.Cond {
	var parts []sat.Cond
	for _, part := range c.Parts() {
		parts = append(parts, not(part))
	}
	switch c.Op() {
	case sat.OpAnd:
		return sat.Or(parts...)
	case sat.OpOr:
		return sat.And(parts...)
	}
	opposite := map[sat.Op]sat.Op{sat.OpEqual: sat.OpNotEqual, sat.OpNotEqual: sat.OpEqual, sat.OpLess: sat.OpLessOrEqual, sat.OpLessOrEqual: sat.OpLess}
	left, right := c.Operands()
	return sat.Compare(right, opposite[c.Op()], left)
}

func describe(accesses ...model.Access) string {
	if len(accesses) == 0 {
		return "nothing"
	}
	var all []string
	for _, a := range accesses {
		text := fmt.Sprintf("%s(%s)", a.Table, strings.Join(a.Columns, ", "))
		if !a.Condition.IsTrue() {
			text += " where " + a.Condition.String()
		}
		if !slices.Contains(all, text) {
			all = append(all, text)
		}
	}
	return strings.Join(all, "; ")
}
