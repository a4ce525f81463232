package rwset

import (
	"slices"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
)

// upsert is what the SET list of ON DUPLICATE KEY UPDATE needs to know of its INSERT.
type upsert struct {
	table *schema.Table
	// columns are those that the INSERT lists, and rows what it would store.
	columns []*schema.Column
	rows    []assignment
	// keys are the unique keys that may find a duplicate.
	keys []schema.Key
}

// aliasRelation returns the new row of an upsert under the name that "VALUES … AS alias" gives it. Its columns
// come from the statement, so using them reads nothing.
func (st *statement) aliasRelation(t *schema.Table) *relation {
	rel := &relation{alias: st.clauses.Alias}
	for _, name := range slices.Concat(t.Names(), st.clauses.AliasColumns) {
		rel.outputs = append(rel.outputs, output{name: name})
	}
	return rel
}

// inEveryKey reports whether a column is wholly part of all the keys. A duplicate that any of them finds then
// equals the new row in that column.
func inEveryKey(name string, keys []schema.Key) bool {
	return !slices.ContainsFunc(keys, func(k schema.Key) bool {
		return !slices.Contains(k.Columns, name) || slices.Contains(k.Partial, name)
	})
}

// repeatsKey reports whether "c = e" gives the duplicate the value that it has, as id = VALUES(id) does if id is
// the only key. o is the operand of e.
func (st *statement) repeatsKey(u *upsert, c *schema.Column, e ast.ExprNode, o operand) bool {
	// Equal strings may differ in case or in spaces, and a foreign key cascades such a change too.
	cascades := c.Type.Kind != schema.Integer &&
		slices.ContainsFunc(st.children(u.table), func(fk *schema.ForeignKey) bool { return slices.Contains(fk.ParentColumns, c.Name) })
	if !inEveryKey(c.Name, u.keys) || cascades {
		return false
	}
	return st.newRowColumn(u, e) == c || !slices.ContainsFunc(u.rows, func(values assignment) bool { return !sameValue(values[c], o) })
}

// newRowColumn returns the column of the new row that e names, by VALUES or through the row's alias, or nil.
func (st *statement) newRowColumn(u *upsert, e ast.ExprNode) *schema.Column {
	switch e := withoutParentheses(e).(type) {
	case *ast.ValuesExpr:
		return u.table.Column(e.Column.Name.Name.L)
	case *ast.ColumnNameExpr:
		table, name := e.Name.Table.L, e.Name.Name.L
		_, isVariable := st.variable(e.Name)
		aliased := st.clauses.Alias != "" && (table == st.clauses.Alias || table == "" && u.table.Column(name) == nil)
		if isVariable || !aliased {
			return nil
		}
		if st.clauses.AliasColumns == nil {
			return u.table.Column(name)
		}
		if i := slices.Index(st.clauses.AliasColumns, name); i >= 0 && len(u.columns) == len(st.clauses.AliasColumns) {
			return u.columns[i]
		}
	}
	return nil
}

// sameValue reports whether an operand is sure to have the value that was stored: it is the same column of the same
// row, or the same input or constant.
func sameValue(stored, o operand) bool {
	if stored.column != nil {
		return stored.row == o.row && stored.column == o.column
	}
	return len(stored.values) == 1 && stored.values[0].Kind != sqltext.GeneratedKey && stored.isPlain() && o.castTo == "" &&
		(slices.Equal(stored.values, o.values) || slices.Equal(stored.values, o.selected))
}
