package rwset

import (
	"slices"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/sat"
)

func (st *statement) update(n *ast.UpdateStmt) {
	b := st.fromAndWhere(n.TableRefs, n.Where, withScope(n.With, nil))
	if n.Order != nil {
		b.filters = append(b.filters, st.readColumns(n.Order, b.scope)...)
	}
	st.returning(b.scope)
	list := slices.DeleteFunc(slices.Clone(n.List), func(a *ast.Assignment) bool {
		return slices.ContainsFunc(b.scope.lookup(a.Column), func(rel *relation) bool {
			return rel.row != nil && st.set.edit(model.Freeze, st.execution.Position, rel.row.table, a.Column.Name.L) != nil
		})
	})
	st.editedAway = st.editedAway || len(list) < len(n.List) && len(list) == 0 && st.frame == nil
	st.assignments(list, b, nil)
}

// assignments applies a SET list to the rows that a block finds. It pushes down the block's conditions, so the
// caller must not. u is nil unless the list is that of an upsert.
func (st *statement) assignments(list []*ast.Assignment, b *block, u *upsert) {
	var changes []*change
	for _, a := range list {
		b.filters = append(b.filters, st.readColumns(a.Expr, b.scope)...)
		r, column := st.assignedColumn(a.Column, b.scope)
		if r == nil {
			continue
		}
		i := slices.IndexFunc(changes, func(c *change) bool { return c.row == r })
		if i < 0 {
			i = len(changes)
			changes = append(changes, &change{row: r, values: assignment{}})
		}
		c := changes[i]
		o := st.operand(a.Expr, b.scope)
		keeps := o.column == column && o.row == r || st.passesID(a.Expr, r, column, b.scope) || u != nil && st.repeatsKey(u, column, a.Expr, o)
		if keeps && !slices.Contains(c.columns, column.Name) {
			c.unchanged = append(c.unchanged, column.Name)
		} else {
			c.unchanged = slices.DeleteFunc(c.unchanged, func(name string) bool { return name == column.Name })
		}
		// A column on the right may already hold its new value, so it counts as unknown.
		c.values[column] = storedAs(column, st.value(a.Expr, b.scope))
		c.columns = append(c.columns, column.Name)
	}
	b.pushDown(sat.True())
	for _, c := range changes {
		c.cond = c.row.cond
		st.updateRows(*c)
	}
}

// passesID reports whether e is LAST_INSERT_ID(id) for the row's own generated id. That leaves the id as it is,
// and hands it to the driver.
func (st *statement) passesID(e ast.ExprNode, r *row, id *schema.Column, s *scope) bool {
	call, ok := e.(*ast.FuncCallExpr)
	if !ok || call.FnName.L != ast.LastInsertId || call.Schema.L != "" || len(call.Args) != 1 || !id.AutoIncrement {
		return false
	}
	o := st.operand(call.Args[0], s)
	return o.row == r && o.column == id
}

// assignedColumn finds the column that an item of a SET list assigns, and its row. That does not read the
// column. It returns nil if the column is not known or cannot be written.
func (st *statement) assignedColumn(name *ast.ColumnName, s *scope) (*row, *schema.Column) {
	found := s.lookup(name)
	if len(found) == 0 {
		st.noteMismatch("the schema has no column %s here", qualifiedName(name))
		for _, rel := range s.relations {
			if r := st.writable(rel); r != nil {
				st.targets = append(st.targets, r.table)
			}
		}
		return nil, nil
	}
	o, _ := found[0].find(name.Name.L)
	if o.column == nil || o.row != st.writable(found[0]) {
		st.fail(model.UnknownSQL, complexView)
		return nil, nil
	}
	return o.row, o.column
}

func (st *statement) writable(rel *relation) *row {
	if rel.written() == nil {
		st.fail(model.UnknownSQL, complexView)
	}
	return rel.written()
}

func (st *statement) delete(n *ast.DeleteStmt) {
	b := st.fromAndWhere(n.TableRefs, n.Where, withScope(n.With, nil))
	if n.Order != nil {
		b.filters = append(b.filters, st.readColumns(n.Order, b.scope)...)
	}
	st.returning(b.scope)
	b.pushDown(sat.True())
	targets := b.scope.relations
	if n.Tables != nil {
		named := slices.DeleteFunc(slices.Clone(targets), func(rel *relation) bool {
			return !slices.ContainsFunc(n.Tables.Tables, func(t *ast.TableName) bool { return t.Name.L == rel.alias })
		})
		if len(named) == len(n.Tables.Tables) {
			targets = named
		}
	}
	for _, rel := range targets {
		if r := st.writable(rel); r != nil {
			st.deleteRows(change{row: r, cond: r.cond})
		}
	}
}

// truncate records the deletion of every row, by TRUNCATE or DROP TABLE.
func (st *statement) truncate(name *ast.TableName) {
	if t := st.table(name); t != nil {
		r := st.newRow(t)
		st.rows = append(st.rows, r)
		st.deleteRows(change{row: r})
	}
}
