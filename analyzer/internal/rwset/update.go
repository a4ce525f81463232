package rwset

import (
	"slices"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/internal/schema"
	"elia/analyzer/model"
	"elia/sat"
)

func (st *statement) update(n *ast.UpdateStmt) {
	b := st.search(n.TableRefs, n.Where, with(n.With, nil))
	if n.Order != nil {
		b.filters = append(b.filters, st.mention(n.Order, b.scope)...)
	}
	st.assignments(n.List, b)
}

// assignments finishes a block and applies a SET list to the rows that it finds.
func (st *statement) assignments(list []*ast.Assignment, b *block) {
	var changes []*change
	for _, a := range list {
		b.filters = append(b.filters, st.mention(a.Expr, b.scope)...)
		r := st.assigned(a.Column, b.scope)
		if r == nil {
			continue
		}
		i := slices.IndexFunc(changes, func(c *change) bool { return c.row == r })
		if i < 0 {
			i, changes = len(changes), append(changes, &change{row: r, values: assignment{}})
		}
		c, column := changes[i], r.table.Column(a.Column.Name.L)
		o := st.operand(a.Expr, b.scope)
		if o.column == column && o.row == r && !slices.Contains(c.columns, column.Name) {
			c.kept = append(c.kept, column.Name)
		} else {
			c.kept = slices.DeleteFunc(c.kept, func(name string) bool { return name == column.Name })
		}
		// A column on the right may already hold its new value, so only plain values are kept.
		c.columns, c.values[column] = append(c.columns, column.Name), storedAs(column, operand{values: o.values})
	}
	b.push(sat.True())
	for _, c := range changes {
		c.cond = c.row.cond
		st.change(*c)
	}
}

// assigned finds the row whose column a SET list names. That alone does not read the column.
func (st *statement) assigned(name *ast.ColumnName, s *scope) *row {
	found := s.lookup(name)
	if len(found) == 0 {
		st.doubt("the schema has no column %s here", spell(name))
		for _, rel := range s.relations {
			if r := st.writable(rel); r != nil {
				st.targets = append(st.targets, r.table)
			}
		}
		return nil
	}
	return st.writable(found[0])
}

func (st *statement) writable(rel *relation) *row {
	if rel.row == nil {
		st.fail(model.UnknownSQL, "writes through a view are not analysed")
	}
	return rel.row
}

func (st *statement) delete(n *ast.DeleteStmt) {
	b := st.search(n.TableRefs, n.Where, with(n.With, nil))
	if n.Order != nil {
		b.filters = append(b.filters, st.mention(n.Order, b.scope)...)
	}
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

// fires gives up on a statement that sets off a trigger.
func (st *statement) fires(t *schema.Table, event schema.Event) {
	for _, trigger := range t.Triggers {
		if trigger.Event == event {
			st.fail(model.Routine, "it fires the trigger "+trigger.Name+" ("+trigger.Position.String()+"), and triggers are not analysed")
		}
	}
}
