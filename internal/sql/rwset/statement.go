package rwset

import (
	"fmt"
	"slices"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// statement is the analysis of one parsed statement.
type statement struct {
	set          *Set
	execution    sqltext.Execution
	slots        []sqltext.Slot
	placeholders map[int]int
	clauses      sqltext.Clauses
	// frame and variables are set if the statement is in the body of a routine or trigger.
	frame     *frame
	variables sqltext.Variables
	// steps counts the statements in such bodies that have been analysed on behalf of the outermost statement.
	steps      int
	ranRoutine bool

	accesses []access
	// rows are the table references of the text, and targets the tables that it writes.
	rows    []*row
	targets []*schema.Table
	// inserted is the table that it inserts into, if any.
	inserted *schema.Table
	// newID is set while the values of an INSERT are analysed.
	newID *idExpression
	// serial makes the names of rows and generated ids unique. It also grows with each query, so that it
	// measures the statement's size against maxRows.
	serial int
	// depth is the number of queries that are being analysed, one inside another.
	depth int
	// inView is set while the query of a view is analysed.
	inView bool
	// obstacle is set if the statement is not understood. Its accesses are then thrown away. See unknown.go.
	obstacle sqltext.Obstacle
	// mismatch says how the statement disagrees with the schema, if it does. See coarsen.
	mismatch string
	// unparsedStep says which statement of a routine or trigger did not parse, and counts as its whole tables.
	unparsedStep string
	// editedAway is set if edits have removed the whole SET list of an UPDATE, which then makes no access.
	editedAway bool
}

// analyse records the statement's accesses. The reads of its table references come last, because only then are
// all their columns and conditions known.
func (st *statement) analyse(node ast.StmtNode) {
	switch n := node.(type) {
	case *ast.SelectStmt, *ast.SetOprStmt:
		if changesRows(st.execution.Cursor) {
			st.cursor(n)
			break
		}
		st.query(n, nil, st.execution.Narrow && !st.clauses.Into).pushDown(sat.True())
	case *ast.InsertStmt:
		st.insert(st.throughView(n))
	case *ast.CallStmt:
		st.call(n.Procedure)
	case *ast.UpdateStmt:
		st.update(n)
	case *ast.DeleteStmt:
		st.delete(n)
	case *ast.TruncateTableStmt:
		st.truncate(n.Table)
	case *ast.DropTableStmt:
		for _, name := range n.Tables {
			st.truncate(name)
		}
	case *ast.SetStmt:
		for _, v := range n.Variables {
			// A bare word is the value of a setting, as OFF is.
			if _, word := v.Value.(*ast.ColumnNameExpr); !word || !v.IsSystem {
				pushDownAll(st.readColumns(v, &scope{}), sat.True())
			}
		}
	case *ast.DoStmt:
		pushDownAll(st.readColumns(n, &scope{}), sat.True())
	case *ast.CreateTableStmt:
		if !n.IfNotExists || st.set.schema.Table(n.Table.Name.L) == nil {
			st.fail(model.UnknownSQL, "the statement changes the schema")
		}
	case *ast.ShowStmt:
		if n.Tp == ast.ShowTableStatus || n.Tp == ast.ShowCreateTable || n.Tp == ast.ShowIndex || n.Where != nil {
			st.fail(model.UnknownSQL, "the statement shows figures that depend on the data")
		}
	case *ast.ExplainStmt:
		if columns, describes := n.Stmt.(*ast.ShowStmt); describes {
			st.analyse(columns)
		} else {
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
		st.record(access{row: r, columns: append([]string{model.Existence}, r.read...), cond: r.cond, unused: r.unused})
	}
}

func (st *statement) record(a access) {
	a.at, a.text, a.cursor = st.execution.Position, st.execution.Text.Text, changesRows(st.execution.Cursor)
	st.accesses = append(st.accesses, a)
}

// fail marks the statement as not understood. The first cause is kept, except that a routine replaces any
// other: with a routine in it, even a SELECT may write.
func (st *statement) fail(code model.Code, cause string) {
	if st.obstacle.Code == "" || code == model.Routine {
		st.obstacle = sqltext.Obstacle{Code: code, Cause: cause}
	}
}

// noteMismatch records the first way in which the statement and the schema disagree.
func (st *statement) noteMismatch(format string, name string) {
	if st.mismatch == "" {
		st.mismatch = fmt.Sprintf(format, name)
	}
}

// coarsen widens the statement to every row and column of the tables that it names. That is the answer to a
// mismatch: the tables are known, but the schema's columns cannot be trusted.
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
		st.updateRows(change{row: st.newRow(t), columns: t.Names()})
	}
	for i := range st.accesses {
		st.accesses[i].coarse = true
	}
}
