package advice

import (
	"fmt"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/report"
	"elia/optimizer"
)

// The rules. docs/explain.md explains each.
const (
	NeedsKey       report.Rule = "needs-key"
	SelectedColumn report.Rule = "selected-column"
	GeneratedID    report.Rule = "generated-id"
	Constraint     report.Rule = "constraint"
	MovingColumn   report.Rule = "moving-column"
	UnknownSQL     report.Rule = "unknown-statement"
	NoSmallChange  report.Rule = "no-small-change"
)

// steps groups the edits that a person would make as one: the columns that leave one select list.
func steps(edits []model.Edit) (all [][]model.Edit) {
	for _, e := range edits {
		i := slices.IndexFunc(all, func(step []model.Edit) bool {
			return e.Kind == model.Unselect && step[0].Kind == e.Kind && step[0].Transaction == e.Transaction && step[0].Position == e.Position
		})
		if i < 0 {
			i, all = len(all), append(all, nil)
		}
		all[i] = append(all[i], e)
	}
	return all
}

func (a *advisor) describe(t *trial) report.Advice {
	advice := report.Advice{Plan: t.plan}
	for _, step := range steps(t.edits) {
		advice.AtMost = advice.AtMost || step[0].Kind == model.LeaveOut
		advice.Steps = append(advice.Steps, a.step(step))
	}
	slices.SortStableFunc(advice.Steps, func(x, y report.Finding) int { return x.Position.Compare(y.Position) })
	return advice
}

func (a *advisor) step(edits []model.Edit) report.Finding {
	e, app := edits[0], a.draft.Application
	t, what := app.Transactions[e.Transaction], e.Table+"."+e.Column
	switch e.Kind {
	case model.AddKey:
		return report.Finding{Rule: NeedsKey, Name: t.Name, Position: e.Position, Message: a.keyMessage(e)}
	case model.Unselect:
		var columns []string
		for _, e := range edits {
			columns = append(columns, e.Table+"."+e.Column)
		}
		it := "it"
		if len(columns) > 1 {
			it = "them"
		}
		return report.Finding{
			Rule: SelectedColumn, Name: t.Name, Position: e.Position,
			Message: fmt.Sprintf("%s only returns %s; leave %s out, or read %[3]s in a transaction that has the writer's key", t.Name, report.List(columns), it),
		}
	case model.GenerateID:
		return a.gather(GeneratedID, "this counts to find the next "+what+"; make the column AUTO_INCREMENT, and take the generated key", "and here",
			func(i int, access *model.Access, _ bool) bool {
				return access.Table == e.Table && a.start.revision.Leeway(i, access).Counter != ""
			})
	case model.Freeze:
		return a.gather(MovingColumn, "this updates "+what+", so the column cannot say where a row lives; take it out of the SET list", "and here",
			func(_ int, access *model.Access, writes bool) bool {
				return writes && !access.Insert && access.Table == e.Table && slices.Contains(access.Columns, e.Column)
			})
	case model.DropConstraint:
		f := a.gather(Constraint, e.Via+" is checked against rows of other servers here; drop it, if something else can keep that rule", "and here",
			func(_ int, access *model.Access, _ bool) bool {
				return slices.Contains(access.Constraints(), e.Via) && (e.Table == "" || access.Table == e.Table)
			})
		if i := slices.IndexFunc(app.Tables, func(table model.Table) bool { return table.Name == e.Table }); i >= 0 {
			f.Related = append(f.Related, report.Related{Position: app.Tables[i].Position, Message: "the table " + e.Table})
		}
		return f
	}
	f := a.gather(UnknownSQL, "make this statement known", "", func(_ int, access *model.Access, _ bool) bool { return access.Position == e.Position })
	if i := slices.IndexFunc(app.Diagnostics, func(d model.Diagnostic) bool { return d.Position == e.Position && d.Code.NotAnalysed() }); i >= 0 {
		f.Message += ": " + app.Diagnostics[i].Message
	}
	return f
}

func (a *advisor) keyMessage(e model.Edit) string {
	t, what := a.draft.Application.Transactions[e.Transaction], e.Table+"."+e.Column
	input := "its input " + e.Input
	if !slices.ContainsFunc(t.Inputs, func(in model.Input) bool { return in.Name == e.Input }) {
		input = "a new input " + e.Input
	}
	message := fmt.Sprintf("%s needs a key: let it touch only rows whose %s is %s", t.Name, what, input)
	for _, access := range slices.Concat(t.Reads, t.Writes) {
		if access.Position == e.Position && access.Table == e.Table && slices.Contains(a.start.revision.Leeway(e.Transaction, &access).Computed, e.Column) {
			return fmt.Sprintf("%s needs a key: it works out the value for %s itself; pass that in as %s", t.Name, what, input)
		}
	}
	return message
}

// gather points at the first access that passes a test, and at the others as related.
func (a *advisor) gather(rule report.Rule, message, also string, test func(transaction int, access *model.Access, writes bool) bool) report.Finding {
	f := report.Finding{Rule: rule, Message: message}
	var seen []model.Position
	for i, t := range a.draft.Application.Transactions {
		for n, access := range slices.Concat(t.Reads, t.Writes) {
			if slices.Contains(seen, access.Position) || !test(i, &access, n >= len(t.Reads)) {
				continue
			}
			if seen = append(seen, access.Position); len(seen) == 1 {
				f.Name, f.Position = t.Name, access.Position
			} else {
				f.Related = append(f.Related, report.Related{Position: access.Position, Message: also + ", in " + t.Name})
			}
		}
	}
	return f
}

// stuck names what a writer is up against.
func stuck(v *optimizer.Verdict) report.Finding {
	var names, subjects []string
	for _, c := range v.Uncovered {
		if c.Obstacle.Hopeless() != v.Uncovered[0].Obstacle.Hopeless() {
			break
		}
		if !slices.Contains(names, c.Other.Method) {
			names = append(names, c.Other.Method)
		}
		if subject := strings.Replace(report.Subject(c.Write.Table, c.Column), "*.*", "anything", 1); !slices.Contains(subjects, subject) {
			subjects = append(subjects, subject)
		}
	}
	return report.Finding{
		Rule: NoSmallChange, Name: v.Transaction.Name, Position: v.Transaction.Position,
		Message: fmt.Sprintf("%s meets %s over %s", v.Transaction.Name, report.List(names), report.List(subjects)),
	}
}
