package rwset

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// Set holds the accesses of one transaction between the two passes.
type Set struct {
	Diagnostics []model.Diagnostic

	schema   *schema.Schema
	accesses []access
	// common has a Set for each statement that this transaction shares with others. Those have no inputs.
	common []*Set
	inputs []input
	// ambiguous has the input names that come from more than one source, such as a parameter and the session.
	ambiguous map[string]bool

	// edits are the changes that the statements are analysed under. See edit.go.
	edits []model.Edit
	// generatedIDs has the tables whose ids an edit leaves to the database, each with the aggregate that
	// computes those ids in the sources.
	generatedIDs map[string]aggregate
	// probing is set during Probe.
	probing bool
	// sent is set if the statement comes from a client, and not from the sources.
	sent *Sent
}

// access is a model.Access whose condition still mentions other rows.
type access struct {
	// row is nil if the access may touch anything.
	row     *row
	columns []string
	cond    sat.Cond
	write   bool
	insert  bool
	coarse  bool
	// unused and cursor are those of model.Access.
	unused []string
	cursor bool
	// modified lists the columns whose value may change in a row that goes on existing. They are not
	// immutable.
	modified []string
	// via names the constraint, trigger or routine that makes the access. It is empty for the statement's own.
	via  string
	at   model.Position
	text string
}

func (set *Set) collect(executions []sqltext.Execution) {
	executions = slices.Clone(executions)
	for i, e := range executions {
		executions[i] = expandRowInsert(set.schema, e)
	}
	set.ambiguous = ambiguousNames(executions)
	for _, e := range executions {
		set.add(e)
	}
}

// versionComment matches the start of /*!50700 … */ or /*M! … */, whose content only some servers run.
// oldVersionComment matches that of one for a version before 5.7, which all of them run.
var (
	versionComment    = regexp.MustCompile(`/\*(?:M!|!\d)`)
	oldVersionComment = regexp.MustCompile(`/\*!(?:[34]\d{4}|50[0-6]\d\d)\s`)
)

func (set *Set) add(e sqltext.Execution) {
	filled := e.Text.Fill()
	switch {
	case e.Obstacle.Code != "":
		set.addUnknown(e, e.Obstacle, true)
		return
	case len(filled.Unclear) > 0:
		cause := "the text of this statement is not known"
		if known := strings.TrimSpace(e.Text.String()); known != "…" {
			cause = "part of this statement is not known: " + excerpt(known)
		}
		set.addUnknown(e, sqltext.Obstacle{Code: model.UnknownSQL, Cause: cause}, true)
		return
	case versionComment.MatchString(oldVersionComment.ReplaceAllString(e.Text.Text, " ")):
		set.addUnknown(e, sqltext.Obstacle{Code: model.UnknownSQL, Cause: "what it does depends on the server's version"}, true)
		return
	case filled.Pasted:
		set.warn(e.Position, model.PastedValue,
			"a string is pasted into the statement and taken as a literal, which assumes that nobody injects SQL; bind it to a placeholder")
	}
	parses, err := set.parse(filled.Tokens)
	if err != nil {
		cause := fmt.Sprintf("%v in %s", err, excerpt(e.Text.String()))
		obstacle := sqltext.Obstacle{Code: model.UnparsedSQL, Cause: cause}
		// The cause may be that a pasted string is no literal after all, and it could then name any table.
		if filled.Pasted || !set.addWholeTables(e, filled.Tokens, obstacle) {
			set.addUnknown(e, obstacle, true)
		}
		return
	}
	for _, parsed := range parses {
		set.addParsed(e, filled, parsed)
	}
}

// addParsed adds the accesses of one parse of an execution's text.
func (set *Set) addParsed(e sqltext.Execution, filled sqltext.Filled, parsed sqltext.Parsed) {
	for _, node := range parsed.Statements {
		st := statement{set: set, execution: e, slots: filled.Slots, placeholders: parsed.Placeholders, clauses: parsed.Clauses[node]}
		st.analyse(node)
		if st.mismatch != "" {
			st.coarsen()
		}
		if st.unparsedStep != "" && st.obstacle.Code == "" {
			set.warn(e.Position, model.UnparsedSQL, st.unparsedStep+"; that statement counts as touching all of the tables that it names")
		}
		switch {
		case st.editedAway:
		case st.obstacle.Code != "" && set.addWholeTables(e, filled.Tokens, st.obstacle):
		case st.obstacle.Code != "":
			set.addUnknown(e, st.obstacle, st.obstacle.Code != model.Routine && !st.ranRoutine && len(parsed.Statements) == 1)
		case st.mismatch != "":
			set.warn(e.Position, model.UnknownColumn, st.mismatch+", so the statement counts as touching all of its tables")
			fallthrough
		default:
			set.accesses = append(set.accesses, st.accesses...)
		}
	}
}

func (set *Set) warn(at model.Position, code model.Code, message string) {
	set.Diagnostics = append(set.Diagnostics, model.Diagnostic{Severity: model.Warning, Code: code, Position: at, Message: message})
}

func excerpt(text string) string {
	const limit = 100
	runes := []rune(strings.Join(strings.Fields(text), " "))
	if len(runes) > limit {
		runes = append(runes[:limit], '…')
	}
	return "`" + string(runes) + "`"
}
