package report

import (
	"fmt"
	"slices"

	"elia/analyzer/model"
	"elia/optimizer"
	"elia/sat"
)

// reason says in a few words why a transaction has its class, and where to look.
type reason struct {
	text     string
	position model.Position
}

// Explainer puts the verdicts of one plan into words.
type Explainer struct {
	verdicts map[*model.Transaction]*optimizer.Verdict
	// follows holds, for a transaction, unshipped writes that it must run beside.
	follows map[*model.Transaction]string
}

// NewExplainer returns the Explainer of a plan.
func NewExplainer(plan *optimizer.Plan) Explainer {
	e := Explainer{map[*model.Transaction]*optimizer.Verdict{}, map[*model.Transaction]string{}}
	for _, v := range plan.Transactions {
		e.verdicts[v.Transaction] = v
		if v.Class == optimizer.Global {
			continue
		}
		for _, c := range slices.Concat(v.Covered, v.Uncovered) {
			if e.follows[c.Other] == "" {
				e.follows[c.Other] = "reads " + c.Write.Table + " where " + v.Transaction.Name + " wrote"
			}
		}
	}
	return e
}

func (e Explainer) reason(v *optimizer.Verdict) reason {
	switch {
	case len(v.Uncovered) > 0:
		c := v.Uncovered[0]
		return reason{e.Conflict(v, c), Blame(c).Position}
	case v.Class == optimizer.Commutative && v.Transaction.ReadOnly():
		return reason{text: "nothing writes what it reads"}
	case v.Class == optimizer.Commutative:
		return reason{text: "nothing reads what it writes"}
	case len(v.Covered) > 0 && v.Key == nil:
		return reason{text: "its rows are found by the ids that it generates"}
	case len(v.Covered) > 0:
		return reason{text: "its writes stay with its key"}
	case e.follows[v.Transaction] != "":
		return reason{text: e.follows[v.Transaction]}
	}
	return reason{text: "reads only what every server has"}
}

// Blame returns the side of an uncovered conflict that stands in the way: the write if no input
// picks its rows, and otherwise the access.
func Blame(c optimizer.Conflict) *model.Access {
	for term := range c.Write.Condition.Terms() {
		if term.Kind == sat.Input || term.Kind == sat.Generated {
			return c.Access
		}
	}
	if c.Access.Table == model.Everything && c.Write.Table != model.Everything {
		return c.Access
	}
	return c.Write
}

// Conflict says why the key of v leaves one of its conflicts uncovered.
func (e Explainer) Conflict(v *optimizer.Verdict, c optimizer.Conflict) string {
	who, verb := c.Other.Name, "reads"
	if c.Other == v.Transaction {
		who = "another call"
	}
	switch {
	case c.Access.Via != "":
		verb = "checks"
	case c.OtherWrites:
		verb = "writes"
	}
	what := Subject(c.Write.Table, c.Column)
	meets := who + " " + verb + " " + what
	switch {
	case c.Write.Table == model.Everything:
		return "runs unknown SQL, which may write anything"
	case c.Access.Table == model.Everything:
		return c.Other.Name + " runs unknown SQL"
	case Blame(c) == c.Write:
		return "writes " + what + " by no input"
	case c.Obstacle == optimizer.NoCommonInput:
		return meets + " by no shared key"
	case c.Obstacle == optimizer.OtherNeedsManyKeys:
		return meets + " by several keys"
	case c.Obstacle == optimizer.NeedsInputs && v.Key == nil:
		return meets + ", and no key ties the two"
	case c.Obstacle == optimizer.NeedsInputs:
		return meets + " by another key"
	}
	return fmt.Sprintf("%s but runs on %s", meets, Server(e.verdicts[c.Other].Key))
}

// Subject names a column, or the rows of a table if it is their existence that matters.
func Subject(table, column string) string {
	if column == model.Existence {
		return table + " rows"
	}
	return table + "." + column
}

// Server says where the operations with a key run, to follow "on".
func Server(key *model.Input) string {
	if key == nil {
		return "any server"
	}
	return "key " + key.Name
}
