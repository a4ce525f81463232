// Package rwset turns SQL statements into read and write sets. docs/analysis.md has the rules.
//
// It works in two passes. A Collector gives each table reference a condition over all the tables of its
// statement. Finish, which knows every column that the application updates, projects that condition
// onto the columns that identify a row.
package rwset

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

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
	// parts are the shared statements, which have no inputs.
	parts  []*Set
	inputs []input
	// shared has the input names that come from more than one source.
	shared map[string]bool

	// edits are tried out, and generating has the tables whose ids they leave to the database, with what found them.
	edits      []model.Edit
	generating map[string]aggregate
	probing    bool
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
	// moved lists the columns that change in a row that goes on existing.
	moved []string
	via   string
	at    model.Position
	text  string
}

func (set *Set) collect(executions []sqltext.Execution) {
	executions = slices.Clone(executions)
	for i, e := range executions {
		executions[i] = spellRow(set.schema, e)
	}
	set.shared = sharedNames(executions)
	for _, e := range executions {
		set.add(e)
	}
}

var conditional = regexp.MustCompile(`/\*(?:M!|!\d)`)

func (set *Set) add(e sqltext.Execution) {
	filled := e.Text.Fill()
	switch {
	case e.Obstacle.Code != "":
		set.unknown(e, e.Obstacle, true)
		return
	case len(filled.Unclear) > 0:
		cause := "the text of this statement is not known"
		if known := strings.TrimSpace(e.Text.String()); known != "…" {
			cause = "part of this statement is not known: " + excerpt(known)
		}
		set.unknown(e, sqltext.Obstacle{Code: model.UnknownSQL, Cause: cause}, true)
		return
	case conditional.MatchString(e.Text.Text):
		set.unknown(e, sqltext.Obstacle{Code: model.UnknownSQL, Cause: "what it does depends on the server's version"}, true)
		return
	case filled.Pasted:
		set.warn(e.Position, model.PastedValue,
			"a string is pasted into the statement and taken as a literal, which assumes that nobody injects SQL; bind it to a placeholder")
	}
	readings, err := set.readings(filled.Tokens)
	if err != nil {
		cause := fmt.Sprintf("%v in %s", err, excerpt(e.Text.String()))
		set.unknown(e, sqltext.Obstacle{Code: model.UnparsedSQL, Cause: cause}, true)
		return
	}
	for _, parsed := range readings {
		set.read(e, filled, parsed)
	}
}

func (set *Set) read(e sqltext.Execution, filled sqltext.Filled, parsed sqltext.Parsed) {
	for _, node := range parsed.Statements {
		st := statement{set: set, execution: e, slots: filled.Slots, placeholders: parsed.Placeholders, clauses: parsed.Clauses[node]}
		st.analyse(node)
		if st.missing != "" {
			st.coarsen()
		}
		switch {
		case st.emptied:
		case st.obstacle.Code != "":
			set.unknown(e, st.obstacle, st.obstacle.Code != model.Routine && !st.ranRoutine && len(parsed.Statements) == 1)
		case st.missing != "":
			set.warn(e.Position, model.UnknownColumn, st.missing+", so the statement counts as touching all of its tables")
			fallthrough
		default:
			set.accesses = append(set.accesses, st.accesses...)
		}
	}
}

// unknown records an access to everything. If trustVerb is set, a lone SELECT writes nothing.
func (set *Set) unknown(e sqltext.Execution, obstacle sqltext.Obstacle, trustVerb bool) {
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

// isQuery reports whether all that is known of a text belongs to one SELECT without routines,
// also in the views that it names.
func (set *Set) isQuery(text sqltext.Template, depth int) bool {
	const maxViews = 6
	tokens := sqltext.Lex(text.Text)
	if end := tokens.Find(";"); end >= 0 && end < len(tokens)-1 {
		return false
	}
	for i, t := range tokens {
		call := t.Kind <= sqltext.QuotedName && tokens.At(i+1).Text == "(" && !strings.Contains(t.Text, sqltext.Gap)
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

// statement is the analysis of one parsed statement.
type statement struct {
	set          *Set
	execution    sqltext.Execution
	slots        []sqltext.Slot
	placeholders map[int]int
	clauses      sqltext.Clauses
	// frame and variables are set inside a stored program. steps counts the statements that such programs have run.
	frame      *frame
	variables  sqltext.Variables
	steps      int
	ranRoutine bool

	accesses []access
	// rows are the table references of the text, and targets the tables that it writes.
	rows    []*row
	targets []*schema.Table
	// inserted is the table that it inserts into, if any.
	inserted *schema.Table
	// newID is set while the values of an INSERT are analysed.
	newID   *idExpression
	numbers int
	depth   int
	// obstacle makes the statement unknown. missing only makes it coarse.
	obstacle sqltext.Obstacle
	missing  string
	// emptied is set if edits have left an UPDATE nothing to set.
	emptied bool
}

func (st *statement) analyse(node ast.StmtNode) {
	switch n := node.(type) {
	case *ast.SelectStmt, *ast.SetOprStmt:
		if changesRows(st.execution.Cursor) {
			st.cursor(n)
			break
		}
		st.query(n, nil, st.execution.Narrow && !st.clauses.Into).push(sat.True())
	case *ast.InsertStmt:
		st.insert(st.throughView(n))
	case *ast.CallStmt:
		st.call(n.Procedure)
	case *ast.UpdateStmt:
		st.update(n)
	case *ast.DeleteStmt:
		st.delete(n)
	case *ast.TruncateTableStmt:
		st.empty(n.Table)
	case *ast.DropTableStmt:
		for _, name := range n.Tables {
			st.empty(name)
		}
	case *ast.SetStmt, *ast.DoStmt:
		b := &block{scope: &scope{}}
		b.subqueries = st.mention(n, b.scope)
		b.push(sat.True())
	case *ast.CreateTableStmt:
		if !n.IfNotExists || st.set.schema.Table(n.Table.Name.L) == nil {
			st.fail(model.UnknownSQL, "the statement changes the schema")
		}
	case *ast.ShowStmt:
		if n.Tp == ast.ShowTableStatus || n.Tp == ast.ShowCreateTable || n.Tp == ast.ShowIndex || n.Where != nil {
			st.fail(model.UnknownSQL, "the statement shows figures that depend on the data")
		}
	case *ast.BeginStmt, *ast.CommitStmt, *ast.RollbackStmt, *ast.SavepointStmt, *ast.ReleaseSavepointStmt,
		*ast.UseStmt, *ast.LockTablesStmt, *ast.UnlockTablesStmt:
	case ast.DDLNode:
		st.fail(model.UnknownSQL, "the statement changes the schema")
	default:
		st.fail(model.UnknownSQL, "statements like "+excerpt(st.execution.Text.String())+" are not analysed")
	}
	for _, r := range st.rows {
		r.repeated = r.mentions != nil && slices.ContainsFunc(st.rows, func(other *row) bool { return other != r && other.table == r.table })
		st.record(access{row: r, columns: append([]string{model.Existence}, r.read...), cond: r.cond})
	}
}

func (st *statement) record(a access) {
	a.at, a.text = st.execution.Position, st.execution.Text.Text
	st.accesses = append(st.accesses, a)
}

// fail gives up on the statement. A routine outranks other causes, since it may write.
func (st *statement) fail(code model.Code, cause string) {
	if st.obstacle.Code == "" || code == model.Routine {
		st.obstacle = sqltext.Obstacle{Code: code, Cause: cause}
	}
}

// doubt notes that the statement and the schema disagree.
func (st *statement) doubt(format string, name string) {
	if st.missing == "" {
		st.missing = fmt.Sprintf(format, name)
	}
}

// coarsen widens the statement to every row and column of the tables that it names.
func (st *statement) coarsen() {
	for i := range st.accesses {
		st.accesses[i].cond = sat.True()
	}
	for _, r := range st.rows {
		st.record(access{row: r, columns: r.table.Names()})
	}
	if t := st.inserted; t != nil {
		st.lookUp(st.newRow(t), t.Names(), sat.True(), "")
	}
	for _, t := range st.targets {
		st.change(change{row: st.newRow(t), columns: t.Names()})
	}
	for i := range st.accesses {
		st.accesses[i].coarse = true
	}
}
