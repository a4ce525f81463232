package rwset

// This file adds the accesses that the database makes by itself when a row changes. They can conflict like any
// other: a server that lacks a row would accept a duplicate of its key, or refuse a child of it.
//
//   - A change to a unique key looks for another row with the new key.
//   - A change to a foreign key looks for the new parent.
//   - Deleting a parent, or changing its key, looks for its children. Unless the action is RESTRICT, it then
//     deletes or updates them, and these rules apply to that change in turn.
//   - A CHECK or a generated column reads the other columns that it mentions.
//
// With items.order_id a foreign key to orders.id, ON DELETE CASCADE,
//
//	DELETE FROM orders WHERE id = :x
//
// gives, beside the statement's own read and write of orders,
//
//	read  orders (existence), id        where id = x
//	read  items  (existence), order_id  where order_id = x
//	write items  (existence)            where order_id = x
//
// Each such access carries the name of its constraint. Foreign keys may form a cycle, so a cascade follows each
// at most twice, and the second time with no condition. The key lookups of an INSERT are in insert.go.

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
	// columns are those that an update sets, and values is what is known of their new content.
	columns []string
	values  assignment
	// unchanged has those of the columns that are set to themselves, as in SET a = a.
	unchanged []string
	// cascade lists the foreign keys that led to the change.
	cascade []*schema.ForeignKey
}

// via names the foreign key whose cascade makes the change, if one does.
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

// withoutColumns removes the list of columns from a foreign key's name. All foreign keys from one table to
// another then have the same name, so that their equal accesses can be listed as one.
func withoutColumns(via string) string {
	child, rest, _ := strings.Cut(via, " (")
	_, parent, _ := strings.Cut(rest, ")")
	return child + parent
}

// lookUp records a read of the existence and the given columns of the rows that meet cond.
func (st *statement) lookUp(r *row, columns []string, cond sat.Cond, via string) {
	st.record(access{row: r, columns: append([]string{model.Existence}, columns...), cond: cond, via: via})
}

func overlap(a, b []string) bool {
	return slices.ContainsFunc(a, func(name string) bool { return slices.Contains(b, name) })
}

// updateRows records an update, with the triggers, checks and cascades that it causes.
func (st *statement) updateRows(c change) {
	t := c.row.table
	c = c.withTriggers()
	written := slices.Clone(c.columns)
	for _, column := range t.Columns {
		if column.OnUpdate {
			written = append(written, column.Name)
		}
	}
	// needed collects the columns that the database must read from the row. A generated column is written
	// when one of its sources is, and may itself be the source of another, so repeat until none is added.
	var needed []string
	for grown := true; grown; {
		grown = false
		for _, column := range t.Columns {
			if overlap(column.Sources, written) && !slices.Contains(written, column.Name) {
				written = append(written, column.Name)
				needed = append(needed, column.Sources...)
				grown = true
			}
		}
	}
	modified := slices.DeleteFunc(slices.Clone(written), func(name string) bool { return slices.Contains(c.unchanged, name) })
	st.record(access{row: c.row, columns: written, cond: c.cond, write: true, modified: modified, via: c.via()})
	st.fireTriggers(schema.OnUpdate, c, modified)
	for _, columns := range t.Checks {
		if overlap(columns, written) {
			needed = append(needed, columns...)
		}
	}
	needed = append(needed, st.recheckKeys(c, modified)...)
	for _, fk := range st.children(t) {
		if overlap(fk.ParentColumns, modified) {
			st.followChildren(c, fk, fk.OnUpdate, false)
		}
	}
	needed = slices.DeleteFunc(needed, func(name string) bool { return slices.Contains(written, name) })
	if len(needed) > 0 {
		st.lookUp(c.row, needed, c.cond, "a constraint of "+t.Name)
	}
}

// recheckKeys records the lookups of the unique and foreign keys that an update modifies. It returns the
// columns of the updated row that those lookups read.
func (st *statement) recheckKeys(c change, modified []string) (needed []string) {
	t, after := c.row.table, assignment{}
	for _, column := range t.Columns {
		after[column] = c.row.column(column.Name)
		if slices.Contains(modified, column.Name) {
			after[column] = c.values[column]
		}
	}
	for _, key := range t.Unique {
		if overlap(key.Columns, modified) {
			// match selects the row that has the new key. mayCollide selects every row that agrees with the
			// updated one in the rest of the key.
			other, match, mayCollide := st.newRow(t), c.cond, c.cond
			for _, name := range key.Columns {
				if slices.Contains(key.Partial, name) {
					continue
				}
				equal := st.compare(other.column(name), sat.OpEqual, after[t.Column(name)])
				match = sat.And(match, equal)
				if !slices.Contains(modified, name) {
					mayCollide = sat.And(mayCollide, equal)
				}
			}
			st.lookUp(other, key.Columns, match, keyName(key))
			// A server applies a shipped row by its keys, and deletes any other row that has one of them. If
			// its copy of this key is stale, it may miss a change to this row, or delete a row that collides
			// with it. So the update counts as writing the existence of all those rows.
			st.record(access{row: other, columns: []string{model.Existence}, cond: mayCollide, write: true, via: keyName(key)})
			needed = append(needed, key.Columns...)
		}
	}
	for _, fk := range t.Foreign {
		if overlap(fk.Columns, modified) && !slices.Contains(c.cascade, fk) {
			st.findParent(fk, after, c.cond)
			needed = append(needed, fk.Columns...)
		}
	}
	return needed
}

// deleteRows records a deletion, with the triggers and cascades that it causes.
func (st *statement) deleteRows(c change) {
	st.fireTriggers(schema.OnDelete, c, nil)
	st.record(access{row: c.row, columns: []string{model.Existence}, cond: c.cond, write: true, via: c.via()})
	for _, fk := range st.children(c.row.table) {
		st.followChildren(c, fk, fk.OnDelete, true)
	}
}

// children returns the foreign keys that refer to a table. It fails the statement if DDL that was not
// understood may hold another.
func (st *statement) children(t *schema.Table) []*schema.ForeignKey {
	if t.UnparsedChild != nil {
		st.unparsed(t.Name, *t.UnparsedChild)
	}
	return st.set.schema.Children(t)
}

// followChildren records what one foreign key does when its parent rows are deleted or get a new key.
func (st *statement) followChildren(parent change, fk *schema.ForeignKey, action schema.Action, deleted bool) {
	if fk.Child.Unparsed != nil {
		st.unparsed(fk.Child.Name, *fk.Child.Unparsed)
		return
	}
	child := change{row: st.newRow(fk.Child), cascade: append(slices.Clip(parent.cascade), fk)}
	rounds := len(slices.DeleteFunc(slices.Clone(child.cascade), func(k *schema.ForeignKey) bool { return k != fk }))
	switch {
	case st.serial > maxRows:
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
		st.deleteRows(child)
	case action != schema.Restrict:
		child.columns = fk.Columns
		st.updateRows(child)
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
