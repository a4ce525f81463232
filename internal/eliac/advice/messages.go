package advice

import (
	"fmt"
	"slices"

	"elia/analyzer/model"
	"elia/internal/eliac/report"
	"elia/optimizer"
)

// The rules. docs/eliac.md explains each.
const (
	NeedsKey       report.Rule = "needs-key"
	SelectedColumn report.Rule = "selected-column"
	GeneratedID    report.Rule = "generated-id"
	Constraint     report.Rule = "constraint"
	MovingColumn   report.Rule = "moving-column"
	UnknownSQL     report.Rule = "unknown-statement"
	NoSmallChange  report.Rule = "no-small-change"
)

// steps groups the edits that a person would make as one: the columns that leave one select list, or a
// generated id and its uses.
func steps(edits []model.Edit) (all [][]model.Edit) {
	for _, e := range edits {
		i := slices.IndexFunc(all, func(step []model.Edit) bool {
			return e.Kind == model.Unselect && step[0].Kind == e.Kind && step[0].Transaction == e.Transaction && step[0].Position == e.Position ||
				e.Kind == model.UseID && step[0].Kind == model.GenerateID && step[0].Table == e.Via
		})
		if i < 0 {
			i = len(all)
			all = append(all, nil)
		}
		all[i] = append(all[i], e)
	}
	return all
}

func (a *advisor) describe(t *trial) report.Advice {
	advice := report.Advice{Plan: t.plan}
	for _, step := range steps(t.edits) {
		advice.AtMost = advice.AtMost || slices.ContainsFunc(step, a.assumes)
		advice.Steps = append(advice.Steps, a.step(step, t.edits))
	}
	slices.SortStableFunc(advice.Steps, func(x, y report.Finding) int { return x.Position.Compare(y.Position) })
	return advice
}

// assumes reports whether an edit rests on something that the analysis cannot see, so that its saving is an upper bound.
func (a *advisor) assumes(e model.Edit) bool {
	switch e.Kind {
	case model.AddKey:
		return a.passesIn(e)
	case model.Unselect:
		return a.usage(e, false).MayFeed
	case model.GenerateID:
		return a.counter(e.Table).Assumed
	default:
		return e.Kind == model.UseID || e.Kind == model.LeaveOut
	}
}

// usage tells how the statement of an edit uses its table, in the unedited sources.
func (a *advisor) usage(e model.Edit, insert bool) model.Leeway {
	return a.original.revision.Leeway(e.Transaction, &model.Access{Position: e.Position, Table: e.Table, Insert: insert})
}

// passesIn reports whether an edit puts an input in the place of a value that the code computes.
func (a *advisor) passesIn(e model.Edit) bool {
	return e.Kind == model.AddKey && slices.Contains(slices.Concat(a.usage(e, false).Computed, a.usage(e, true).Computed), e.Column)
}

// step returns the finding for the edits of one step. all has the edits of the whole piece of advice.
func (a *advisor) step(edits, all []model.Edit) report.Finding {
	e, app := edits[0], a.draft.Application
	t, what := app.Transactions[e.Transaction], e.Table+"."+e.Column
	switch e.Kind {
	case model.AddKey:
		return report.Finding{Rule: NeedsKey, Name: t.Name, Position: e.Position, Message: t.Name + " needs a key: " + a.keyMessage(e, all)}
	case model.Unselect:
		return report.Finding{Rule: SelectedColumn, Name: t.Name, Position: e.Position, Message: t.Name + " selects " + a.columnMessage(edits)}
	case model.GenerateID:
		return a.idStep(edits)
	case model.Freeze:
		return a.findingAt(MovingColumn, "this updates "+what+", so the column cannot say where a row lives; take it out of the SET list", "and here",
			func(_ int, access *model.Access, writes bool) bool {
				return writes && !access.Insert && access.Table == e.Table && slices.Contains(access.Columns, e.Column)
			})
	case model.DropConstraint:
		f := a.findingAt(Constraint, e.Via+" is checked against rows of other servers here; drop it, if something else can keep that rule", "and here",
			func(_ int, access *model.Access, _ bool) bool {
				return slices.Contains(access.Constraints(), e.Via) && (e.Table == "" || access.Table == e.Table)
			})
		if i := slices.IndexFunc(app.Tables, func(table model.Table) bool { return table.Name == e.Table }); i >= 0 {
			f.Related = append(f.Related, report.Related{Position: app.Tables[i].Position, Message: "the table " + e.Table})
		}
		return f
	}
	f := a.findingAt(UnknownSQL, "make this statement known", "", func(_ int, access *model.Access, _ bool) bool { return access.Position == e.Position })
	if i := slices.IndexFunc(app.Diagnostics, func(d model.Diagnostic) bool { return d.Position == e.Position && d.Code.NotAnalysed() }); i >= 0 {
		f.Message += ": " + app.Diagnostics[i].Message
	}
	return f
}

func (a *advisor) columnMessage(edits []model.Edit) string {
	var columns []string
	for _, e := range edits {
		columns = append(columns, e.Table+"."+e.Column)
	}
	it, condition, usage := "it", "", a.usage(edits[0], false)
	if len(columns) > 1 {
		it = "them"
	}
	if usage.MayFeed {
		condition = "if no later statement depends on " + it + ", "
	}
	const elsewhere = "a transaction that has the writer's key"
	if len(columns) >= usage.Selected {
		return fmt.Sprintf("nothing but %s here; %smove the query to %s", report.List(columns), condition, elsewhere)
	}
	return fmt.Sprintf("%s but does not filter, join or sort by %s; %sleave %[2]s out, or read %[2]s in %[4]s", report.List(columns), it, condition, elsewhere)
}

func (a *advisor) keyMessage(e model.Edit, all []model.Edit) string {
	what := e.Table + "." + e.Column
	has := slices.ContainsFunc(a.draft.Application.Transactions[e.Transaction].Inputs, func(in model.Input) bool { return in.Name == e.Input })
	switch passesIn := a.passesIn(e); {
	case !passesIn && has:
		return fmt.Sprintf("let it touch only rows whose %s is its input %s", what, e.Input)
	case !passesIn:
		return fmt.Sprintf("let it touch only rows whose %s is a new input %s", what, e.Input)
	case has:
		return fmt.Sprintf("it works out the value for %s itself; if that always equals its input %s, use the input here", what, e.Input)
	}
	var places []string
	for _, other := range all {
		if other != e && other.Transaction == e.Transaction && other.Input == e.Input && a.passesIn(other) {
			if place := other.Position.String(); other.Position == e.Position {
				places = append(places, "for "+other.Table+"."+other.Column)
			} else if !slices.Contains(places, "at "+place) {
				places = append(places, "at "+place)
			}
		}
	}
	same := ""
	if len(places) > 0 {
		same = ", and the same as " + report.List(places)
	}
	return fmt.Sprintf("it works out the value for %s itself; if that is one value for the whole operation%s, pass it in as a new input %s", what, same, e.Input)
}

// findingAt returns a finding at the first access that passes a test. The positions of the others become
// related places, with the message also.
func (a *advisor) findingAt(rule report.Rule, message, also string, test func(transaction int, access *model.Access, writes bool) bool) report.Finding {
	f := report.Finding{Rule: rule, Message: message}
	var seen []model.Position
	for i, t := range a.draft.Application.Transactions {
		for n, access := range slices.Concat(t.Reads, t.Writes) {
			if slices.Contains(seen, access.Position) || !test(i, &access, n >= len(t.Reads)) {
				continue
			}
			seen = append(seen, access.Position)
			if len(seen) == 1 {
				f.Name, f.Position = t.Name, access.Position
			} else {
				f.Related = append(f.Related, report.Related{Position: access.Position, Message: also + ", in " + t.Name})
			}
		}
	}
	return f
}

// stuckFinding names the transactions and columns that keep a writer from being local, when no advice helps it.
// If some of its conflicts are uncoverable, it names only those. If the cause is unknown SQL, it names only
// that, since the other conflicts may follow from it.
func stuckFinding(reasons report.Explainer, v *optimizer.Verdict) report.Finding {
	f := report.Finding{Rule: NoSmallChange, Name: v.Transaction.Name, Position: v.Transaction.Position}
	if cause, _ := reasons.Cause(v); report.NotUnderstood(report.Blame(cause.Conflict)) || reasons.Obscured(cause.Conflict) {
		f.Message = fmt.Sprintf("%s is %s: %s", f.Name, v.Class, reasons.Reason(v))
		return f
	}
	var names, subjects []string
	for _, c := range v.Uncovered {
		if c.Obstacle.Hopeless() != v.Uncovered[0].Obstacle.Hopeless() {
			break
		}
		if !slices.Contains(names, c.Other.Method) {
			names = append(names, c.Other.Method)
		}
		if subject := report.Subject(c.Write.Table, c.Column); !slices.Contains(subjects, subject) {
			subjects = append(subjects, subject)
		}
	}
	f.Message = fmt.Sprintf("%s meets %s over %s", f.Name, report.List(names), report.List(subjects))
	return f
}
