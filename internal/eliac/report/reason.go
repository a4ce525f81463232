package report

import (
	"fmt"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/optimizer"
	"elia/sat"
)

// reason says in a few words why a transaction has its class, and where to look.
type reason struct {
	// wordings go from the fullest to the shortest.
	wordings []string
	position model.Position
}

func newReason(wordings ...string) reason { return reason{wordings: wordings} }

func (r reason) String() string { return r.wordings[0] }

// fit returns the fullest wording that takes at most the given columns, or else the shortest.
func (r reason) fit(columns int) (text string) {
	wordings := r.wordings
	if r.position.File != "" {
		wordings = slices.Concat([]string{fmt.Sprintf("%s (%s)", r, r.position)}, wordings)
	}
	for _, wording := range wordings {
		text = oneLine(wording)
		if displayWidth(text) <= columns {
			break
		}
	}
	return text
}

// Explainer puts the verdicts of one plan into words.
type Explainer struct {
	verdicts map[*model.Transaction]*optimizer.Verdict
	// follows holds the reason for each transaction that conflicts with a writer which is not global. Those
	// writes are not shipped, so it must run on their server.
	follows map[*model.Transaction]reason
}

// NewExplainer returns the Explainer of a plan.
func NewExplainer(plan *optimizer.Plan) Explainer {
	e := Explainer{map[*model.Transaction]*optimizer.Verdict{}, map[*model.Transaction]reason{}}
	for _, v := range plan.Transactions {
		e.verdicts[v.Transaction] = v
		if v.Class == optimizer.Global {
			continue
		}
		for _, c := range slices.Concat(v.Covered, v.Uncovered) {
			if _, known := e.follows[c.Other]; !known {
				writer := v.Transaction.Name
				e.follows[c.Other] = newReason("reads "+c.Write.Table+" where "+writer+" wrote", "runs beside "+writer, "follows a local writer")
			}
		}
	}
	return e
}

// Reason says in a few words why a transaction has its class.
func (e Explainer) Reason(v *optimizer.Verdict) string { return e.reason(v).String() }

func (e Explainer) reason(v *optimizer.Verdict) reason {
	switch {
	case len(v.Uncovered) > 0:
		return reason{e.wordings(v, v.Uncovered[0]), Blame(v.Uncovered[0]).Position}
	case v.Class == optimizer.Commutative && v.Transaction.ReadOnly():
		return newReason("nothing writes what it reads")
	case v.Class == optimizer.Commutative:
		return newReason("nothing reads what it writes")
	case len(v.Covered) > 0 && v.Key == nil:
		return newReason("its rows are found by the ids that it generates", "its new ids route to it")
	case len(v.Covered) > 0:
		return newReason("its writes stay with its key")
	case e.follows[v.Transaction].wordings != nil:
		return e.follows[v.Transaction]
	}
	return newReason("reads only what every server has", "reads only shipped writes")
}

// Blame returns the side of an uncovered conflict that the user should look at. That is the other's access if
// an input or a generated id restricts the write, or if only the access is unknown SQL. Otherwise it is the
// write.
func Blame(c optimizer.Conflict) *model.Access {
	if hasInputOrID(c.Write) || c.Access.Table == model.Everything && c.Write.Table != model.Everything {
		return c.Access
	}
	return c.Write
}

func hasInputOrID(access *model.Access) bool {
	for term := range access.Condition.Terms() {
		if term.Kind == sat.Input || term.Kind == sat.Generated {
			return true
		}
	}
	return false
}

// Conflict says why the key of v leaves one of its conflicts uncovered.
func (e Explainer) Conflict(v *optimizer.Verdict, c optimizer.Conflict) string {
	return e.wordings(v, c)[0]
}

// wordings returns ways to say why a conflict is uncovered, from the fullest to the shortest.
func (e Explainer) wordings(v *optimizer.Verdict, c optimizer.Conflict) []string {
	who, verb, passive := c.Other.Name, "reads", "read by "
	if c.Other == v.Transaction {
		who = "another call"
	}
	switch {
	case len(c.Access.Constraints()) > 0:
		verb, passive = "checks", "checked by "
	case c.OtherWrites:
		verb, passive = "writes", "written by "
	}
	what := Subject(c.Write.Table, c.Column)
	how := " but runs on " + Server(e.verdicts[c.Other].Key)
	switch {
	case c.Write.Table == model.Everything:
		return []string{"runs unknown SQL, which may write anything", "runs unknown SQL"}
	case c.Access.Table == model.Everything:
		return []string{c.Other.Name + " runs unknown SQL", "meets unknown SQL"}
	case !hasInputOrID(c.Write):
		return []string{"writes " + what + " by no input", "writes " + what, "no input picks its rows"}
	case c.Obstacle == optimizer.NoCommonInput:
		how = " by no shared key"
	case c.Obstacle == optimizer.OtherNeedsManyKeys:
		how = " by several keys"
	case c.Obstacle == optimizer.NeedsInputs && v.Key == nil:
		how = ", and no key ties the two"
	case c.Obstacle == optimizer.NeedsInputs:
		how = " by another key"
	}
	sentence := who + " " + verb + " " + what
	method := who
	if c.Other != v.Transaction {
		method = c.Other.Method[strings.IndexByte(c.Other.Method, '.')+1:]
	}
	return []string{sentence + how, sentence, method + " " + verb + " " + what, passive + who, passive + method, "others use " + c.Write.Table}
}

// Subject names a column, or the rows of a table if it is their existence that matters.
func Subject(table, column string) string {
	if column == model.Existence {
		return table + " rows"
	}
	return table + "." + column
}

// Server says where the operations with a key run, in words that can follow "on".
func Server(key *model.Input) string {
	if key == nil {
		return "any server"
	}
	return "key " + key.Name
}
