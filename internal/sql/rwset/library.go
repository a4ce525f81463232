package rwset

import (
	"slices"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqllex"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// This file has the statements that a library or the driver writes on the application's behalf.

// expandRowInsert writes out the INSERT that a library builds from a table's name and a bean or map, as
// Spring's SimpleJdbcInsert does. It returns an execution that has no Row as it is.
func expandRowInsert(s *schema.Schema, e sqltext.Execution) sqltext.Execution {
	if e.Row == nil {
		return e
	}
	columns := e.Row.Only
	name := sqltext.Lex(e.Text.Text)
	if t := s.Table(name.At(len(name) - 1).Name()); t != nil && len(columns) == 0 {
		columns = slices.DeleteFunc(t.Names(), func(column string) bool {
			return slices.ContainsFunc(e.Row.Generated, func(key string) bool { return strings.EqualFold(key, column) })
		})
	}
	names, marks := make([]string, len(columns)), make([]string, len(columns))
	e.Bound = make([][]sqltext.Value, len(columns))
	for i, column := range columns {
		names[i], marks[i] = sqllex.Quote(strings.Trim(column, "`")), "?"
		e.Bound[i] = propertyValues(e.Row.Properties, column)
	}
	e.Text.Text = "INSERT INTO " + e.Text.Text + " (" + strings.Join(names, ", ") + ") VALUES (" + strings.Join(marks, ", ") + ")"
	return e
}

var stripPunctuation = strings.NewReplacer("_", "", "`", "").Replace

// propertyValues returns the values of the properties whose name matches a column's, as userId matches user_id.
// It returns nil if they are not known.
func propertyValues(properties []sqltext.Property, column string) []sqltext.Value {
	var values []sqltext.Value
	for _, p := range properties {
		if strings.EqualFold(stripPunctuation(p.Name), stripPunctuation(column)) {
			if len(p.Values) == 0 {
				return nil
			}
			values = append(values, p.Values...)
		}
	}
	return values
}

func changesRows(c sqltext.Cursor) bool { return c.Updates || c.Inserts || c.Deletes }

// cursor analyses a query together with the changes that the code makes through its updatable result set.
func (st *statement) cursor(node ast.StmtNode) {
	cursor := st.execution.Cursor
	// The driver sends back every column that it fetched, so * does not narrow.
	b := st.query(node, nil, false).standalone()
	if b.scope == nil || len(b.scope.relations) != 1 || b.scope.relations[0].row == nil {
		st.fail(model.UnknownSQL, "rows are changed through its result, which is not that of one table")
		return
	}
	r := b.scope.relations[0].row
	if cursor.Inserts {
		st.insert(unknownRow(r.table))
		r.cond = sat.True() // the new row joins the result, whatever it holds
	}
	if cursor.Updates {
		st.updateRows(change{row: r, cond: r.cond, columns: cursorColumns(cursor, b, r.table)})
	}
	if cursor.Deletes {
		st.deleteRows(change{row: r, cond: r.cond})
	}
}

// cursorColumns returns the columns behind the labels that the code updates, or all columns if a label is not
// known.
func cursorColumns(cursor sqltext.Cursor, b *block, t *schema.Table) []string {
	if cursor.AnyColumn {
		return t.Names()
	}
	var columns []string
	for _, label := range cursor.Columns {
		before := len(columns)
		for _, o := range b.outputs {
			if o.column != nil && (strings.EqualFold(o.name, label) || strings.EqualFold(o.column.Name, label)) {
				columns = append(columns, o.column.Name)
			}
		}
		if len(columns) == before {
			return t.Names()
		}
	}
	return columns
}

// unknownRow is an INSERT of one row of which nothing is known.
func unknownRow(t *schema.Table) *ast.InsertStmt {
	values := make([]ast.ExprNode, len(t.Columns))
	names := make([]*ast.ColumnName, len(t.Columns))
	for i, c := range t.Columns {
		names[i], values[i] = &ast.ColumnName{Name: ast.NewCIStr(c.Name)}, &ast.VariableExpr{}
	}
	return &ast.InsertStmt{Table: tableClause(t), Columns: names, Lists: [][]ast.ExprNode{values}}
}

func tableClause(t *schema.Table) *ast.TableRefsClause {
	return &ast.TableRefsClause{TableRefs: &ast.Join{Left: &ast.TableSource{Source: &ast.TableName{Name: ast.NewCIStr(t.Name)}}}}
}
