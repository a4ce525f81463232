package rwset

import (
	"slices"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/sat"
)

// idTracker guesses which later statements of a transaction use an id that it has computed for a new row. The
// analysis does not follow such a value through the code. So any computed value counts as that id if it goes
// into a column that holds ids of the table, as items.order_id does for orders.
type idTracker struct {
	schema *schema.Schema
	all    []*Set
	// idColumns maps each column that holds ids of a table in found to that table.
	idColumns map[column]string
	// found has the tables for which the transaction has computed an id so far.
	found map[string]bool
}

// track fills in usage.NewIDs for one access. It must get the accesses in the order in which they are made.
func (ids idTracker) track(a access, counter *model.Counter, usage *model.Leeway) {
	t := a.row.table
	if counter != nil {
		if !ids.found[t.Name] {
			ids.found[t.Name] = true
			for _, c := range columnsHoldingID(t, ids.schema, ids.all) {
				ids.idColumns[c] = t.Name
			}
		}
		if !a.insert {
			return
		}
	}
	for _, name := range slices.Concat(usage.Computed, a.row.computed) {
		parent, holds := ids.idColumns[column{t.Name, name}]
		// A new row does not refer to itself.
		if !holds || usage.Repeated || a.insert && parent == t.Name {
			continue
		}
		if usage.NewIDs == nil {
			usage.NewIDs = map[string]string{}
		}
		usage.NewIDs[name] = parent
	}
}

// columnsHoldingID returns a table's id column and the columns that refer to it. A column does so if it has a
// foreign key to the id, or if some transaction compares both with the same input.
func columnsHoldingID(t *schema.Table, s *schema.Schema, all []*Set) []column {
	id := column{t.Name, integerPrimaryKey(t).Name}
	holders := []column{id}
	for _, fk := range s.Children(t) {
		if i := slices.Index(fk.ParentColumns, id.name); i >= 0 && i < len(fk.Columns) {
			holders = append(holders, column{fk.Child.Name, fk.Columns[i]})
		}
	}
	for _, set := range all {
		for _, columns := range set.columnsByInput() {
			if slices.Contains(columns, id) {
				holders = append(holders, columns...)
			}
		}
	}
	return holders
}

// columnsByInput returns, for each input, the columns that some access requires to equal it.
func (set *Set) columnsByInput() map[sat.Term][]column {
	columns := map[sat.Term][]column{}
	for _, a := range set.accesses {
		if a.row == nil {
			continue
		}
		for left, right := range a.equalities() {
			if left.Kind == sat.Column && right.Kind == sat.Input {
				columns[right] = append(columns[right], column{a.row.table.Name, left.Name})
			}
		}
	}
	return columns
}
