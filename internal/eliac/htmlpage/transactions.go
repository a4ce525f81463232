package htmlpage

import (
	"fmt"
	"slices"

	"elia/analyzer/model"
	"elia/internal/eliac/explain"
	"elia/internal/eliac/report"
	"elia/optimizer"
)

// class is how the page shows an optimizer.Class. Each has a Mark of its own shape, so that colour is not
// needed.
type class struct {
	Name, Style, Mark, Meaning string
	Count                      int
}

func classOf(c optimizer.Class) class {
	return class{
		Name: c.String(), Style: fmt.Sprint("c", int(c)), Mark: [...]string{"○", "●", "◆", "■"}[c],
		Meaning: [...]string{
			"Conflicts with nothing, so it runs at once on any server.",
			"Runs at once on one server, and what it writes stays there.",
			"Local when the inputs listed as its key pick the same server, and otherwise global.",
			"Waits for its server to get the token, the right to run global operations, which one server holds at a time. What it writes goes to every server.",
		}[c],
	}
}

// node is a transaction.
type node struct {
	explain.Explanation
	// ID names it in the page's address.
	ID           string
	Rank         int
	Kind         class
	Keys, Reason string
	Weight       float64
	// Cause is the conflict that Reason speaks of, if there is one.
	Cause *conflict
	// CauseWriter makes the write of that conflict.
	CauseWriter *node
	// Source is the index in view.Statements of the method's declaration.
	Source int
	// Out has the edges of its writes, and In those of others' writes.
	Out, In []*edge
	// Unknown is set if it runs unknown SQL, whose edges to everything are not drawn.
	Unknown bool
	// MeetsUnknown lists the other transactions whose unknown SQL its writes meet.
	MeetsUnknown string
	// Advice lists the numbers of the advice that would improve it.
	Advice []string

	transaction *model.Transaction
}

// edge has the conflicts of one transaction's writes with another's accesses.
type edge struct {
	From, To *node
	// Covered is set if all of its conflicts are.
	Covered   bool
	Conflicts []conflict
	// More counts the known conflicts that it leaves out, and Partial is set if not all are known.
	More    int
	Partial bool
	// Caveat is that of its examples, if it has any.
	Caveat string
	// Path is its curve, as SVG path data.
	Path string
}

// Kind is the word for whether the edge is covered.
func (e *edge) Kind() string {
	if e.Covered {
		return "covered"
	}
	return "uncovered"
}

type conflict struct {
	explain.Conflict
	Covered bool
	// WriteCode and AccessCode are indexes into view.Statements.
	WriteCode, AccessCode int
}

// maxConflicts is how many conflicts of one edge the page shows.
const maxConflicts = 4

func (v *view) addTransactions() {
	reasons, ids := report.NewExplainer(v.Plan), identify(v.Application.Transactions)
	for c := range optimizer.Global + 1 {
		v.Classes = append(v.Classes, classOf(c))
	}
	for _, verdict := range v.Plan.Transactions {
		t := verdict.Transaction
		n := &node{
			Explanation: v.Explainer.Outline(verdict), ID: ids[t], Rank: int(verdict.Class), Kind: classOf(verdict.Class),
			Keys: report.Keys(verdict), Reason: reasons.Reason(verdict), Weight: verdict.Weight, transaction: t,
			Source: v.statement(explain.Statement{Place: explain.Place(t.Position)}), Unknown: slices.ContainsFunc(t.Reads, unknown),
		}
		v.Classes[verdict.Class].Count++
		v.Transactions, v.nodes[t] = append(v.Transactions, n), n
	}
	for _, verdict := range v.Plan.Transactions {
		if cause, found := reasons.Cause(verdict); found {
			n := v.nodes[verdict.Transaction]
			n.Cause, n.CauseWriter = new(v.conflict(cause.Writer, cause.Conflict)), v.nodes[cause.Writer.Transaction]
		}
		v.addEdges(verdict)
	}
}

func unknown(a model.Access) bool { return a.Table == model.Everything }

// addEdges adds the edges of a writer. Unknown SQL meets everything, so it makes no edge by itself. It does
// count in an edge that is there anyway, which would otherwise pass for covered.
func (v *view) addEdges(writer *optimizer.Verdict) {
	from, edges := v.nodes[writer.Transaction], map[*model.Transaction]*edge{}
	conflicts := explain.Distinct(slices.Concat(writer.Uncovered, writer.Covered))
	var meetsUnknown []string
	for _, c := range conflicts {
		switch {
		case unknown(*c.Write):
		case unknown(*c.Access):
			if c.Other != writer.Transaction && !slices.Contains(meetsUnknown, c.Other.Name) {
				meetsUnknown = append(meetsUnknown, c.Other.Name)
			}
		case edges[c.Other] == nil:
			e := &edge{From: from, To: v.nodes[c.Other], Covered: true, Partial: slices.Contains(writer.Unlisted, c.Other)}
			edges[c.Other], from.Out, e.To.In = e, append(from.Out, e), append(e.To.In, e)
		}
	}
	from.MeetsUnknown = report.List(meetsUnknown)
	for _, c := range conflicts {
		if e := edges[c.Other]; e != nil {
			v.addConflict(e, writer, c)
		}
	}
}

func (v *view) addConflict(e *edge, writer *optimizer.Verdict, c optimizer.Conflict) {
	e.Covered = e.Covered && c.Obstacle == optimizer.NoObstacle
	if len(e.Conflicts) == maxConflicts {
		e.More++
		return
	}
	shown := v.conflict(writer, c)
	if shown.Example != nil {
		e.Caveat = shown.Example.Caveat
	}
	e.Conflicts = append(e.Conflicts, shown)
}

func (v *view) conflict(writer *optimizer.Verdict, c optimizer.Conflict) conflict {
	x := v.Explainer.Conflict(writer, c)
	return conflict{x, c.Obstacle == optimizer.NoObstacle, v.statement(x.Write), v.statement(x.Access)}
}
