package rwset

import (
	"slices"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/sat"
)

func (st *statement) update(n *ast.UpdateStmt) {
	b := st.search(n.TableRefs, n.Where, with(n.With, nil))
	if n.Order != nil {
		b.filters = append(b.filters, st.mention(n.Order, b.scope)...)
	}
	st.returning(b.scope)
	list := slices.DeleteFunc(slices.Clone(n.List), func(a *ast.Assignment) bool {
		return slices.ContainsFunc(b.scope.lookup(a.Column), func(rel *relation) bool {
			return rel.row != nil && st.set.edit(model.Freeze, st.execution.Position, rel.row.table, a.Column.Name.L) != nil
		})
	})
	st.emptied = st.emptied || len(list) < len(n.List) && len(list) == 0 && st.frame == nil
	st.assignments(list, b)
}

// assignments finishes a block and applies a SET list to the rows that it finds.
func (st *statement) assignments(list []*ast.Assignment, b *block) {
	var changes []*change
	for _, a := range list {
		b.filters = append(b.filters, st.mention(a.Expr, b.scope)...)
		r, column := st.assigned(a.Column, b.scope)
		if r == nil {
			continue
		}
		i := slices.IndexFunc(changes, func(c *change) bool { return c.row == r })
		if i < 0 {
			i, changes = len(changes), append(changes, &change{row: r, values: assignment{}})
		}
		c := changes[i]
		o := st.operand(a.Expr, b.scope)
		if o.column == column && o.row == r && !slices.Contains(c.columns, column.Name) {
			c.kept = append(c.kept, column.Name)
		} else {
			c.kept = slices.DeleteFunc(c.kept, func(name string) bool { return name == column.Name })
		}
		// A column on the right may already hold its new value, so only plain values are kept.
		c.columns, c.values[column] = append(c.columns, column.Name), storedAs(column, st.value(a.Expr, b.scope))
	}
	b.push(sat.True())
	for _, c := range changes {
		c.cond = c.row.cond
		st.change(*c)
	}
}

// assigned finds the row whose column a SET list names. That alone does not read the column.
func (st *statement) assigned(name *ast.ColumnName, s *scope) (*row, *schema.Column) {
	found := s.lookup(name)
	if len(found) == 0 {
		st.doubt("the schema has no column %s here", spell(name))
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
	b := st.search(n.TableRefs, n.Where, with(n.With, nil))
	if n.Order != nil {
		b.filters = append(b.filters, st.mention(n.Order, b.scope)...)
	}
	st.returning(b.scope)
	b.push(sat.True())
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
			st.remove(change{row: r, cond: r.cond})
		}
	}
}

// empty is TRUNCATE or DROP.
func (st *statement) empty(name *ast.TableName) {
	if t := st.table(name); t != nil {
		r := st.newRow(t)
		st.rows = append(st.rows, r)
		st.remove(change{row: r})
	}
}
