package htmlpage

import (
	"slices"
	"strconv"

	"elia/analyzer/model"
	"elia/internal/eliac/explain"
	"elia/internal/eliac/report"
)

type advice struct {
	Headline, Effects string
	Steps             []step
}

// step is one change of some advice, or another place that bears on one.
type step struct {
	Message string
	// In is the transaction that has the place, if the message does not name it.
	In *node
	// Source is an index into view.Statements.
	Source  int
	Related []step
}

func (v *view) addAdvice() {
	for i, a := range v.Recommendations.Advice {
		shown := advice{Headline: v.Recommendations.Headline(a), Effects: v.Recommendations.Effects(a)}
		for _, f := range a.Steps {
			shown.Steps = append(shown.Steps, v.step(f))
		}
		v.Advice = append(v.Advice, shown)
		for j, after := range a.Plan.Transactions {
			before, n := v.Plan.Transactions[j], v.Transactions[j]
			if len(before.Uncovered) > 0 && (after.Class < before.Class || after.Class == before.Class && len(after.Guard) < len(before.Guard)) {
				n.Advice = append(n.Advice, strconv.Itoa(i+1))
			}
		}
	}
}

func (v *view) step(f report.Finding) step {
	s := step{Message: f.Message, Source: v.statement(explain.Statement{Place: explain.Place(f.Position)})}
	if i := slices.IndexFunc(v.Transactions, func(n *node) bool { return n.Name == f.Name }); i >= 0 {
		n := v.Transactions[i]
		if !slices.ContainsFunc(v.names.link(f.Message), func(s span) bool { return s.Node == n }) {
			s.In = n
		}
		// The line alone may not show the SQL, which is often a constant that stands elsewhere.
		accesses := slices.Concat(n.transaction.Reads, n.transaction.Writes)
		if j := slices.IndexFunc(accesses, func(a model.Access) bool { return a.Position == f.Position }); j >= 0 {
			s.Source = v.statement(explain.Statement{Place: explain.Place(f.Position), SQL: explain.NewStatement(n.transaction, &accesses[j]).SQL})
		}
	}
	for _, r := range f.Related {
		s.Related = append(s.Related, v.step(report.Finding{Position: r.Position, Message: r.Message}))
	}
	return s
}
