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

// Cause is the conflict that best shows why a transaction has its class. Writer is that transaction, or
// another whose writes it meets.
type Cause struct {
	Writer *optimizer.Verdict
	optimizer.Conflict
}

// Explainer puts the verdicts of one plan into words.
type Explainer struct {
	verdicts map[*model.Transaction]*optimizer.Verdict
	// meets holds a conflict for each transaction that meets any writes. One with a writer that is not global
	// comes first: those writes are not shipped, so the transaction must run on their server.
	meets         map[*model.Transaction]Cause
	unknownWrites map[string]UnknownWrite
}

// NewExplainer returns the Explainer of a plan.
func NewExplainer(plan *optimizer.Plan) Explainer {
	e := Explainer{map[*model.Transaction]*optimizer.Verdict{}, map[*model.Transaction]Cause{}, unknownWrites(plan)}
	for _, v := range plan.Transactions {
		e.verdicts[v.Transaction] = v
		for _, c := range slices.Concat(v.Covered, v.Uncovered) {
			cause := Cause{v, c}
			if known, found := e.meets[c.Other]; !found || cause.rank() < known.rank() {
				e.meets[c.Other] = cause
			}
		}
	}
	return e
}

// rank is lowest for the writes that say most about a transaction which meets them.
func (c Cause) rank() int {
	switch {
	case c.Writer.Class != optimizer.Global:
		return 0
	case !NotUnderstood(c.Write):
		return 1
	}
	return 2
}

// Cause returns the conflict that a transaction's Reason speaks of. A commutative transaction has none.
func (e Explainer) Cause(v *optimizer.Verdict) (Cause, bool) {
	switch {
	case len(v.Uncovered) > 0:
		first := v.Uncovered[0]
		if e.Obscured(first) {
			if i := slices.IndexFunc(v.Uncovered, func(c optimizer.Conflict) bool { return NotUnderstood(c.Write) || meetsUnknown(c) }); i >= 0 {
				first = v.Uncovered[i]
			}
		}
		return Cause{v, first}, true
	case len(v.Covered) > 0:
		// A conflict with another transaction says more than one between two of its own operations.
		i := slices.IndexFunc(v.Covered, func(c optimizer.Conflict) bool { return c.Other != v.Transaction })
		return Cause{v, v.Covered[max(i, 0)]}, true
	}
	cause, found := e.meets[v.Transaction]
	return cause, found
}

// Reason says in a few words why a transaction has its class.
func (e Explainer) Reason(v *optimizer.Verdict) string { return e.reason(v).String() }

func (e Explainer) reason(v *optimizer.Verdict) reason {
	cause, found := e.Cause(v)
	switch {
	case len(v.Uncovered) > 0:
		return reason{e.wordings(v, cause.Conflict), Blame(cause.Conflict).Position}
	case v.Class == optimizer.Commutative && v.Transaction.ReadOnly():
		return newReason("nothing writes what it reads")
	case v.Class == optimizer.Commutative:
		return newReason("nothing reads what it writes")
	case len(v.Covered) > 0 && v.Key == nil:
		return newReason("its rows are found by the ids that it generates", "its new ids route to it")
	case len(v.Covered) > 0:
		return newReason("its writes stay with its key")
	case found && cause.Writer.Class != optimizer.Global:
		writer := cause.Writer.Transaction.Name
		return newReason("reads "+cause.Write.Table+" where "+writer+" wrote", "runs beside "+writer, "follows a local writer")
	}
	return newReason("reads only what every server has", "reads only shipped writes")
}

// Blame returns the side of an uncovered conflict that the user should look at. That is the other's access if
// an input or a generated id restricts the write, or if only the access is unknown SQL. Otherwise it is the
// write.
func Blame(c optimizer.Conflict) *model.Access {
	if hasInputOrID(c.Write) || meetsUnknown(c) {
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
	case c.Write.Coarse:
		return []string{runsUnknown(c.Write) + ", which may write any of its rows", runsUnknown(c.Write), "runs unknown SQL"}
	case meetsUnknown(c):
		return []string{c.Other.Name + " " + runsUnknown(c.Access), "meets unknown SQL"}
	case e.Obscured(c):
		u, _ := e.UnknownWrite(c.Write.Table)
		return []string{u.String() + ", which may change any column, so no key can pick rows of " + c.Write.Table, u.String(), "meets unknown SQL"}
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
