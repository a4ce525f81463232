package explain

import (
	"fmt"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/eliac/report"
	"elia/optimizer"
	"elia/sat"
)

// Explanation is the reason for one transaction's class and key.
type Explanation struct {
	Name string `json:"name"`
	Place
	Class string `json:"class"`
	// Verdict is a sentence on how its operations run. Key has sentences on why its key was chosen.
	Verdict string   `json:"verdict"`
	Key     []string `json:"why_key"`
	Reads   []Access `json:"reads"`
	Writes  []Access `json:"writes"`
	// Uncovered and Covered are the conflicts of its own writes. Follows and Hinders are its conflicts with
	// the writes of others. Follows has the covered ones of writers that are not global: those writes are not
	// shipped, so it must run on their server. Hinders has the uncovered ones, which keep the writer from
	// being local, but not those that are due to another transaction's unknown SQL.
	Uncovered []Conflict `json:"uncovered"`
	Covered   []Conflict `json:"covered"`
	Follows   []Conflict `json:"follows"`
	Hinders   []Conflict `json:"hinders"`
	// Unlisted names the transactions with which it may have more conflicts than those listed.
	Unlisted []string `json:"unlisted"`
}

// Place is a model.Position with the field names of the JSON output.
type Place struct {
	File string `json:"file"`
	Line int    `json:"line"`
}

func (p Place) String() string { return model.Position(p).String() }

// Access is an entry of a read or write set.
type Access struct {
	Place
	What string `json:"what"`
}

// Statement is one side of a conflict.
type Statement struct {
	Transaction string `json:"transaction"`
	Place
	SQL string `json:"sql"`
	Via string `json:"via,omitempty"`
}

// Conflict is a write and an access that can touch the same column of the same row.
type Conflict struct {
	Column  string    `json:"column"`
	Message string    `json:"message"`
	Write   Statement `json:"write"`
	Access  Statement `json:"access"`
	// Example is nil if the conflict is covered, or if none was found.
	Example *Example `json:"example"`
}

// Explainer explains the verdicts of one plan.
type Explainer struct {
	plan      *optimizer.Plan
	objective optimizer.Objective
	reasons   report.Explainer
	whatIf    *optimizer.Referee
	verdicts  map[*model.Transaction]*optimizer.Verdict
}

// New returns the Explainer of a plan. It needs the options that the plan was made with.
func New(plan *optimizer.Plan, options optimizer.Options) (*Explainer, error) {
	whatIf, err := optimizer.NewReferee(plan, options)
	e := &Explainer{plan, options.Objective, report.NewExplainer(plan), whatIf, map[*model.Transaction]*optimizer.Verdict{}}
	for _, v := range plan.Transactions {
		e.verdicts[v.Transaction] = v
	}
	return e, err
}

// Explain returns the full explanation of a verdict.
func (e *Explainer) Explain(v *optimizer.Verdict) Explanation {
	x := e.Outline(v)
	x.Uncovered, x.Covered, x.Follows, x.Hinders = e.conflicts(v, v.Uncovered), e.conflicts(v, v.Covered), []Conflict{}, []Conflict{}
	elsewhere := func(c optimizer.Conflict) bool { return c.Other != v.Transaction }
	blameless := func(c optimizer.Conflict) bool {
		return elsewhere(c) || report.NotUnderstood(c.Write) || e.reasons.Obscured(c)
	}
	x.Unlisted = []string{}
	for _, writer := range e.plan.Transactions {
		if slices.Contains(v.Unlisted, writer.Transaction) || slices.Contains(writer.Unlisted, v.Transaction) {
			x.Unlisted = append(x.Unlisted, writer.Transaction.Name)
		}
		if writer == v {
			continue
		}
		x.Hinders = append(x.Hinders, e.conflicts(writer, slices.DeleteFunc(slices.Clone(writer.Uncovered), blameless))...)
		if writer.Class != optimizer.Global {
			x.Follows = append(x.Follows, e.conflicts(writer, slices.DeleteFunc(slices.Clone(writer.Covered), elsewhere))...)
		}
	}
	return x
}

// Outline is like Explain, but leaves out the conflicts, whose examples take time to find.
func (e *Explainer) Outline(v *optimizer.Verdict) Explanation {
	t := v.Transaction
	return Explanation{
		Name: t.Name, Place: Place(t.Position), Class: v.Class.String(), Verdict: e.verdict(v), Key: e.explainKey(v),
		Reads: accesses(t.Reads, false), Writes: accesses(t.Writes, true),
	}
}

func (e *Explainer) verdict(v *optimizer.Verdict) string {
	where := "any server"
	if v.Key != nil {
		where = "the server of " + v.Key.Name
	}
	switch v.Class {
	case optimizer.Global:
		return "It waits for the token on " + where + ", and its writes go to every server."
	case optimizer.LocalGlobal:
		return fmt.Sprintf("It runs on %s: at once if %s route to one server, and otherwise with the token.",
			where, report.List(append([]string{v.Key.Name}, report.Names(v.Guard)...)))
	}
	return "It runs at once on " + where + ": " + e.reasons.Reason(v) + "."
}

func accesses(list []model.Access, writes bool) []Access {
	all := []Access{}
	for _, a := range list {
		columns := slices.DeleteFunc(slices.Clone(a.Columns), func(c string) bool { return c == model.Existence })
		what := a.Table + " (" + strings.Join(columns, ", ") + ")"
		switch {
		case a.Table == model.Everything:
			what = "anything"
		case a.Insert:
			what = "a new " + a.Table + " row"
		case len(columns) == 0 && writes:
			what = "the existence of " + a.Table + " rows"
		case len(columns) == 0:
			what = a.Table + " rows"
		}
		if !a.Condition.IsTrue() {
			what += " where " + formatCondition(a.Condition)
		}
		if a.Via != "" {
			what += ", for " + a.Via
		}
		all = append(all, Access{Place(a.Position), what})
	}
	return all
}

// formatCondition prints each input as :name, since an input often has the name of its column.
func formatCondition(c sat.Cond) string {
	mark := func(t sat.Term) sat.Term {
		if t.Kind == sat.Input {
			t.Name = ":" + t.Name
		}
		return t
	}
	return c.Rewrite(func(a sat.Term, op sat.Op, b sat.Term) sat.Cond { return sat.Compare(mark(a), op, mark(b)) }).String()
}

// Distinct drops the conflicts that repeat an earlier one's two statements and column.
func Distinct(conflicts []optimizer.Conflict) []optimizer.Conflict {
	type identity struct {
		other         *model.Transaction
		write, access model.Position
		table, column string
	}
	seen := map[identity]bool{}
	return slices.DeleteFunc(slices.Clone(conflicts), func(c optimizer.Conflict) bool {
		id := identity{c.Other, c.Write.Position, c.Access.Position, c.Write.Table, c.Column}
		repeated := seen[id]
		seen[id] = true
		return repeated
	})
}

func (e *Explainer) conflicts(v *optimizer.Verdict, list []optimizer.Conflict) []Conflict {
	all := []Conflict{}
	for _, c := range Distinct(list) {
		all = append(all, e.Conflict(v, c))
	}
	return all
}

// Conflict explains one of a writer's conflicts.
func (e *Explainer) Conflict(v *optimizer.Verdict, c optimizer.Conflict) Conflict {
	other := e.verdicts[c.Other]
	out := Conflict{Column: sharedColumn(c), Write: NewStatement(v.Transaction, c.Write), Access: NewStatement(c.Other, c.Access)}
	if c.Obstacle != optimizer.NoObstacle {
		out.Message, out.Example = e.reasons.Conflict(v, c), e.example(v, other, c)
		return out
	}
	// side names the value that routes one of the two operations: its key, or an id that it generates.
	side := func(v, other *optimizer.Verdict, own, theirs *model.Access) string {
		if generated := optimizer.Place(own); v.Key == nil || len(generated) > 0 && generated.Finds(theirs, other.Key) {
			return "an id generated by " + v.Transaction.Name
		}
		return v.Key.Name + " of " + v.Transaction.Name
	}
	mine, theirs := side(v, other, c.Write, c.Access), side(other, v, c.Access, c.Write)
	out.Message = fmt.Sprintf("they meet only if %s equals %s", mine, theirs)
	if mine == theirs {
		out.Message = "two calls meet only if " + mine + " is the same"
	}
	return out
}

func sharedColumn(c optimizer.Conflict) string {
	table := c.Write.Table
	if table == model.Everything {
		table = c.Access.Table
	}
	if table == model.Everything {
		return "anything"
	}
	return report.Subject(table, c.Column)
}

// NewStatement returns the statement that makes an access of a transaction.
func NewStatement(t *model.Transaction, a *model.Access) Statement {
	return Statement{t.Name, Place(a.Position), strings.Join(strings.Fields(a.Statement), " "), a.Via}
}

// explainKey returns sentences that compare a verdict's key with each of the other choices.
func (e *Explainer) explainKey(v *optimizer.Verdict) []string {
	lines := e.droppedConditions(v.Transaction)
	switch {
	case v.Class == optimizer.Commutative:
		return []string{"It conflicts with nothing, so it needs no key."}
	case len(v.Transaction.Inputs) == 0 && len(lines) > 0:
		return lines
	case len(v.Transaction.Inputs) == 0:
		return []string{"It has no input that could be a key: none is compared with a column that identifies rows and can be routed."}
	}
	var ties []string
	for _, r := range e.whatIf.Rivals(v) {
		name := "no key"
		if r.Key != nil {
			name = r.Key.Name
		}
		if r.Cost == e.plan.Cost {
			ties = append(ties, name)
		} else {
			lines = append(lines, e.describeOtherKey(name, r))
		}
	}
	switch {
	case len(ties) > 0 && v.Key == nil:
		lines = append(lines, "A key would gain nothing: the plan is no better with "+strings.Join(ties, " or ")+".")
	case len(ties) > 0:
		lines = append(lines, "The plan is as good with "+strings.Join(ties, " or ")+". Ties go to the lock file's keys, then to fewer keys, then to the first.")
	}
	return lines
}

// droppedConditions returns a sentence for each unknown write because of which the conditions of a
// transaction's statements were dropped.
func (e *Explainer) droppedConditions(t *model.Transaction) (lines []string) {
	var seen []report.UnknownWrite
	for _, a := range slices.Concat(t.Reads, t.Writes) {
		u, found := e.reasons.UnknownWrite(a.Table)
		if !found || slices.Contains(seen, u) {
			continue
		}
		seen = append(seen, u)
		table := "that table"
		if u.Access.Table == model.Everything {
			table = "any table"
		}
		lines = append(lines, fmt.Sprintf("%s (%s), which may change any column. Until that is understood, no condition on %s counts, and none can give it a key.",
			u, u.Access.Position, table))
	}
	return lines
}

func (e *Explainer) describeOtherKey(name string, r optimizer.Rival) string {
	text := fmt.Sprintf("With %s, the global share would be %s instead of %s", name, report.Percent(r.GlobalShare), report.Percent(e.plan.GlobalShare))
	if e.objective == optimizer.Conflicts {
		text = fmt.Sprintf("With %s, the conflicts would cost %g instead of %g", name, r.Cost, e.plan.Cost)
	}
	if !r.Optimal {
		text += ", as far as a short search found"
	}
	var worse []string
	for _, t := range r.Worse {
		worse = append(worse, t.Name)
	}
	if len(worse) > 0 {
		text += ": " + report.List(worse) + " would need the token more often"
	}
	return text + "."
}
