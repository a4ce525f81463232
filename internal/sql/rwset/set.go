package rwset

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqllex"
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
var versionComment = regexp.MustCompile(`/\*(?:M!|!\d)`)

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
	case versionComment.MatchString(e.Text.Text):
		set.addUnknown(e, sqltext.Obstacle{Code: model.UnknownSQL, Cause: "what it does depends on the server's version"}, true)
		return
	case filled.Pasted:
		set.warn(e.Position, model.PastedValue,
			"a string is pasted into the statement and taken as a literal, which assumes that nobody injects SQL; bind it to a placeholder")
	}
	parses, err := set.parse(filled.Tokens)
	if err != nil {
		cause := fmt.Sprintf("%v in %s", err, excerpt(e.Text.String()))
		set.addUnknown(e, sqltext.Obstacle{Code: model.UnparsedSQL, Cause: cause}, true)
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
		switch {
		case st.editedAway:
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

// addUnknown records a read and a write of everything, and warns about it. If trustVerb is set and the text is
// plainly a single SELECT, the write is left out.
func (set *Set) addUnknown(e sqltext.Execution, obstacle sqltext.Obstacle, trustVerb bool) {
	all := access{columns: []string{model.Everything}, at: e.Position, text: e.Text.Text}
	set.accesses = append(set.accesses, all)
	effect := "reading everything"
	if !trustVerb || !set.isQuery(e.Text, 0) || changesRows(e.Cursor) {
		all.write = true
		set.accesses = append(set.accesses, all)
		effect = "reading and writing everything"
	}
	set.warn(e.Position, obstacle.Code, obstacle.Cause+"; it counts as "+effect)
}

// isQuery reports whether the known parts of a text are a single SELECT that calls no stored function and
// advances no sequence, and whether the same holds for the views that it names. It looks only at tokens, so it
// works on text that cannot be parsed.
func (set *Set) isQuery(text sqltext.Template, depth int) bool {
	const maxViews = 6
	tokens := sqltext.Lex(text.Text)
	if end := tokens.Find(";"); end >= 0 && end < len(tokens)-1 {
		return false
	}
	for i, t := range tokens {
		call := t.Kind <= sqllex.QuotedName && tokens.At(i+1).Text == "(" && !strings.Contains(t.Text, sqltext.Gap)
		if call && !builtins[t.Name()] && !keywords[t.Name()] || t.Is("NEXT") && tokens.At(i+1).Is("VALUE") {
			return false
		}
		if view := set.schema.View(t.Name()); view != nil && view.Text != text.Text && (depth == maxViews || !set.isQuery(sqltext.Template{Text: view.Text}, depth+1)) {
			return false
		}
	}
	return text.Verb() == "SELECT"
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
