package rwset

import (
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/sat"
)

// change is an update or deletion of the rows that meet a condition.
type change struct {
	row  *row
	cond sat.Cond
	// columns are the updated ones, values what is known of their new content, and kept those set to themselves.
	columns []string
	values  assignment
	kept    []string
	// cascade lists the foreign keys that led to the change.
	cascade []*schema.ForeignKey
}

func (c change) via() string {
	if len(c.cascade) == 0 {
		return ""
	}
	return foreignKeyName(c.cascade[len(c.cascade)-1])
}

func keyName(key schema.Key) string {
	if key.Name == "primary" {
		return "the primary key"
	}
	return "the unique key on " + strings.Join(key.Columns, ", ")
}

func foreignKeyName(fk *schema.ForeignKey) string {
	return "the foreign key from " + fk.Child.Name + " (" + strings.Join(fk.Columns, ", ") + ") to " + fk.Parent
}

// withoutColumns gives one name to the foreign keys between two tables, whose equal accesses are listed once.
func withoutColumns(via string) string {
	child, rest, _ := strings.Cut(via, " (")
	_, parent, _ := strings.Cut(rest, ")")
	return child + parent
}

func (st *statement) lookUp(r *row, columns []string, cond sat.Cond, via string) {
	st.record(access{row: r, columns: append([]string{model.Existence}, columns...), cond: cond, via: via})
}

func overlap(a, b []string) bool {
	return slices.ContainsFunc(a, func(name string) bool { return slices.Contains(b, name) })
}

// change records an update with all that the database does and checks on its account.
func (st *statement) change(c change) {
	t := c.row.table
	c = c.withTriggers()
	written := slices.Clone(c.columns)
	for _, column := range t.Columns {
		if column.OnUpdate {
			written = append(written, column.Name)
		}
	}
	var needed []string
	for grown := true; grown; {
		grown = false
		for _, column := range t.Columns {
			if overlap(column.Sources, written) && !slices.Contains(written, column.Name) {
				written, needed, grown = append(written, column.Name), append(needed, column.Sources...), true
			}
		}
	}
	moved := slices.DeleteFunc(slices.Clone(written), func(name string) bool { return slices.Contains(c.kept, name) })
	st.record(access{row: c.row, columns: written, cond: c.cond, write: true, moved: moved, via: c.via()})
	st.fires(schema.OnUpdate, c, moved)
	for _, columns := range t.Checks {
		if overlap(columns, written) {
			needed = append(needed, columns...)
		}
	}
	needed = append(needed, st.recheck(c, moved)...)
	for _, fk := range st.children(t) {
		if overlap(fk.ParentColumns, moved) {
			st.followChildren(c, fk, fk.OnUpdate, false)
		}
	}
	if needed = slices.DeleteFunc(needed, func(name string) bool { return slices.Contains(written, name) }); len(needed) > 0 {
		st.lookUp(c.row, needed, c.cond, "a constraint of "+t.Name)
	}
}

// recheck looks up the keys and parents that an update affects, and returns the columns that this takes.
func (st *statement) recheck(c change, moved []string) (needed []string) {
	t, after := c.row.table, assignment{}
	for _, column := range t.Columns {
		if after[column] = c.row.column(column.Name); slices.Contains(moved, column.Name) {
			after[column] = c.values[column]
		}
	}
	for _, key := range t.Unique {
		if overlap(key.Columns, moved) {
			other, match, kin := st.newRow(t), c.cond, c.cond
			for _, name := range key.Columns {
				if slices.Contains(key.Partial, name) {
					continue
				}
				equal := st.compare(other.column(name), sat.OpEqual, after[t.Column(name)])
				if match = sat.And(match, equal); !slices.Contains(moved, name) {
					kin = sat.And(kin, equal)
				}
			}
			st.lookUp(other, key.Columns, match, keyName(key))
			// A replica finds and evicts rows by their keys. While it holds this key stale, it may miss
			// a change to the row, or lose any row that the key could clash with.
			st.record(access{row: other, columns: []string{model.Existence}, cond: kin, write: true, via: keyName(key)})
			needed = append(needed, key.Columns...)
		}
	}
	for _, fk := range t.Foreign {
		if overlap(fk.Columns, moved) && !slices.Contains(c.cascade, fk) {
			st.findParent(fk, after, c.cond)
			needed = append(needed, fk.Columns...)
		}
	}
	return needed
}

// remove records a deletion and what follows from it.
func (st *statement) remove(c change) {
	st.fires(schema.OnDelete, c, nil)
	st.record(access{row: c.row, columns: []string{model.Existence}, cond: c.cond, write: true, via: c.via()})
	for _, fk := range st.children(c.row.table) {
		st.followChildren(c, fk, fk.OnDelete, true)
	}
}

func (st *statement) children(t *schema.Table) []*schema.ForeignKey {
	if t.UnparsedChild != nil {
		st.unparsed(t.Name, *t.UnparsedChild)
	}
	return st.set.schema.Children(t)
}

func (st *statement) followChildren(parent change, fk *schema.ForeignKey, action schema.Action, deleted bool) {
	if fk.Child.Unparsed != nil {
		st.unparsed(fk.Child.Name, *fk.Child.Unparsed)
		return
	}
	child := change{row: st.newRow(fk.Child), cascade: append(slices.Clip(parent.cascade), fk)}
	rounds := len(slices.DeleteFunc(slices.Clone(child.cascade), func(k *schema.ForeignKey) bool { return k != fk }))
	switch {
	case st.numbers > maxRows:
		st.fail(model.UnknownSQL, "it cascades along too many foreign keys")
		return
	case rounds > 2:
		return
	case rounds == 1: // the second round of a cycle stands for all later ones, so it has no condition
		child.cond = parent.cond
		for i, name := range fk.Columns {
			if i < len(fk.ParentColumns) {
				child.cond = sat.And(child.cond, st.compare(child.row.column(name), sat.OpEqual, parent.row.column(fk.ParentColumns[i])))
			}
		}
	}
	st.lookUp(parent.row, fk.ParentColumns, parent.cond, foreignKeyName(fk))
	st.lookUp(child.row, fk.Columns, child.cond, foreignKeyName(fk))
	switch {
	case action == schema.Cascade && deleted:
		st.remove(child)
	case action != schema.Restrict:
		child.columns = fk.Columns
		st.change(child)
	}
}

// findParent records the lookup that checks a foreign key of a new or changed row.
func (st *statement) findParent(fk *schema.ForeignKey, values assignment, context sat.Cond) {
	t := st.set.schema.Table(fk.Parent)
	if t == nil {
		// Only a statement on an unknown table can change the parent, and that meets every access.
		t = &schema.Table{Name: fk.Parent}
	}
	parent := st.newRow(t)
	for i, name := range fk.Columns {
		if c := fk.Child.Column(name); i < len(fk.ParentColumns) && !c.AutoIncrement {
			context = sat.And(context, st.compare(parent.column(fk.ParentColumns[i]), sat.OpEqual, values[c]))
		}
	}
	st.lookUp(parent, fk.ParentColumns, context, foreignKeyName(fk))
}
