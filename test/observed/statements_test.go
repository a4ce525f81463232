package observed

import (
	"fmt"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/sql/rwset"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// finding is a way in which a call left its prediction.
type finding struct {
	// subject is the same for findings that differ only in the call's values.
	subject string
	detail  string
}

// comparison is a statement that was held against a prediction narrower than "everything", with all inputs known.
type comparison struct {
	transaction *model.Transaction
	statement   statement
}

// checkStatements holds each statement of a call against the prediction for its operation.
func (app *application) checkStatements(c call) (findings []finding, compared []comparison) {
	for _, s := range c.Statements {
		if s.Refused {
			continue
		}
		actual := app.accesses(s)
		if len(actual.Reads)+len(actual.Writes) == 0 {
			continue
		}
		if len(c.Operations) == 0 {
			findings = append(findings, finding{c.method + " runs SQL outside any transaction", fmt.Sprintf("%v ran %v", c, s)})
			continue
		}
		// An aspect's statement may come before the first operation, and counts as part of it.
		p := app.prediction(c, c.Operations[max(s.Operation, 0)])
		report := func(verb string, actual, predicted []model.Access) {
			for _, a := range actual {
				if missed := p.uncovered(a, predicted); len(missed) > 0 {
					findings = append(findings, finding{
						fmt.Sprintf("%s %s %s of %s", p.Name, verb, strings.Join(missed, ", "), a.Table),
						fmt.Sprintf("%v ran %v\ntouched:   %s\npredicted: %s\ninputs:    %v", c, s, a.Condition, describe(covering(predicted, a.Table, missed[0])), p.inputs),
					})
				}
			}
		}
		report("reads", actual.Reads, p.Reads)
		report("writes", actual.Writes, p.Writes)
		narrow := !slices.ContainsFunc(p.Reads, isEverything) || len(actual.Writes) > 0 && !slices.ContainsFunc(p.Writes, isEverything)
		if narrow && p.knowsInputs() {
			compared = append(compared, comparison{p.Transaction, s})
		}
	}
	return findings, compared
}

// accesses derives the read and write sets of one statement, with its values as constants.
func (app *application) accesses(s statement) rwset.Sets {
	execution := sqltext.Execution{Text: sqltext.Template{Text: s.SQL}, Taken: s.Taken, Narrow: true}
	for _, v := range s.Values {
		execution.Bound = append(execution.Bound, []sqltext.Value{v.constant()})
	}
	return rwset.Finish([]*rwset.Set{rwset.NewCollector(app.schema).Collect([]sqltext.Execution{execution})})[0]
}

// uncovered returns the columns that the actual access may touch in a row for which no predicted access has them.
// The solver looks for such a row, so one that does not exist counts too.
func (p prediction) uncovered(actual model.Access, predicted []model.Access) []string {
	// The server picks the id of a new row, so the check of rows is the one to judge it.
	generatesID := false
	for term := range actual.Condition.Terms() {
		generatesID = generatesID || term.Kind == sat.Generated
	}
	values := func(t sat.Term) []value {
		if t.Kind == sat.Generated && generatesID {
			return nil
		}
		return p.values(t)
	}
	// A NULL finds no row. A new row may hold one, which neither its condition nor those of its constraints can say.
	withNull := func(_, _ value) bool { return actual.Insert || actual.Via != "" }

	var missed []string
	for _, column := range actual.Columns {
		var allowed []sat.Cond
		for _, a := range covering(predicted, actual.Table, column) {
			// Two inserts never conflict, so a predicted one does not stand for a delete.
			if !a.Insert || actual.Insert {
				allowed = append(allowed, p.bind(a, values, withNull))
			}
		}
		if sat.Satisfiable(sat.And(actual.Condition, not(sat.Or(allowed...)))) {
			missed = append(missed, column)
		}
	}
	return missed
}

// not returns the condition for the rows that do not meet c. It takes no account of NULL.
func not(c sat.Cond) sat.Cond {
	if c.Op() == sat.OpAnd || c.Op() == sat.OpOr {
		var parts []sat.Cond
		for _, part := range c.Parts() {
			parts = append(parts, not(part))
		}
		if c.Op() == sat.OpAnd {
			return sat.Or(parts...)
		}
		return sat.And(parts...)
	}
	left, right := c.Operands()
	opposite := map[sat.Op]sat.Op{sat.OpEqual: sat.OpNotEqual, sat.OpNotEqual: sat.OpEqual, sat.OpLess: sat.OpLessOrEqual, sat.OpLessOrEqual: sat.OpLess}
	return sat.Compare(right, opposite[c.Op()], left)
}

func (s statement) String() string {
	text := strings.Join(strings.Fields(s.SQL), " ")
	if len(s.Values) == 0 {
		return text
	}
	return fmt.Sprint(text, " with ", s.Values)
}

func describe(accesses []model.Access) string {
	if len(accesses) == 0 {
		return "no such access"
	}
	conditions := make([]string, len(accesses))
	for i, a := range accesses {
		conditions[i] = fmt.Sprintf("%s at %v", a.Condition, a.Position)
	}
	return strings.Join(conditions, "; ")
}
