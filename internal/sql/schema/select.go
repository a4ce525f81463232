package schema

import (
	"errors"
	"slices"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/internal/sql/sqllex"
)

var errQuery = errors.New("its columns come from a query that is more than one SELECT on tables")

// addSelected completes a CREATE TABLE … SELECT. The query's columns come last, and one that the statement also
// defines has that definition. No key is copied.
func (b *builder) addSelected(t *Table, query sqllex.Tokens) error {
	for query.At(0).Is("(") && query.Closing(0) == len(query)-1 {
		query = query[1 : len(query)-1]
	}
	stmt, err := parseOne[*ast.SelectStmt](query.String())
	if err != nil || stmt.With != nil || stmt.Kind != ast.SelectStmtKindSelect {
		return errQuery
	}
	var sources []aliasedTable
	if stmt.From != nil {
		if sources = b.sourcesOf(stmt.From.TableRefs); sources == nil {
			return errQuery
		}
	}
	for _, field := range stmt.Fields.Fields {
		for _, c := range selectedColumns(field, sources) {
			if at := t.index(c.Name); at >= 0 {
				c = t.Columns[at]
				t.Columns = slices.Delete(t.Columns, at, at+1)
			}
			t.Columns = append(t.Columns, c)
		}
	}
	return nil
}

type aliasedTable struct {
	alias string
	*Table
}

// sourcesOf returns the tables of a FROM clause. It returns nil if one is not a known base table, or if a join merges
// columns.
func (b *builder) sourcesOf(node ast.ResultSetNode) []aliasedTable {
	switch n := node.(type) {
	case *ast.Join:
		left := b.sourcesOf(n.Left)
		if n.Right == nil {
			return left
		}
		if right := b.sourcesOf(n.Right); left != nil && right != nil && !n.NaturalJoin && n.Using == nil {
			return append(left, right...)
		}
	case *ast.TableSource:
		name, ok := n.Source.(*ast.TableName)
		if !ok || b.tables[name.Name.L] == nil || b.tables[name.Name.L].Unparsed != nil {
			return nil
		}
		alias := n.AsName.L
		if alias == "" {
			alias = name.Name.L
		}
		return []aliasedTable{{alias, b.tables[name.Name.L]}}
	}
	return nil
}

// selectedColumns returns the columns that one item of a select list gives a new table. Nothing is known of the type
// or default of an expression.
func selectedColumns(field *ast.SelectField, sources []aliasedTable) []*Column {
	var columns []*Column
	reference, _ := field.Expr.(*ast.ColumnNameExpr)
	for _, source := range sources {
		for _, c := range source.Columns {
			star := field.WildCard != nil && !c.Invisible && slices.Contains([]string{"", source.alias}, field.WildCard.Table.L)
			named := reference != nil && reference.Name.Name.L == c.Name && slices.Contains([]string{"", source.alias}, reference.Name.Table.L)
			if star || named {
				columns = append(columns, &Column{
					Name: c.Name, Type: c.Type, NotNull: c.NotNull || source.inPrimaryKey(c.Name), OnUpdate: c.OnUpdate, isSet: c.isSet, size: c.size,
				})
			}
		}
	}
	if field.WildCard == nil && len(columns) != 1 {
		columns = []*Column{{Name: ast.NewCIStr(field.Text()).L}}
	}
	if field.AsName.L != "" {
		columns[0].Name = field.AsName.L
	}
	return columns
}
