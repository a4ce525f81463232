package rwset

import (
	"slices"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/sat"
)

// newIDs follows the ids that a transaction finds for its new rows into its later statements. The values
// themselves are lost in the code, so it goes by the columns that they are put in.
type newIDs struct {
	schema *schema.Schema
	all    []*Set
	// holders has the columns that hold ids of the tables in found, which are those that have been counted so far.
	holders map[column]string
	found   map[string]bool
}

// follow takes the accesses in the order in which they are made.
func (ids newIDs) follow(a access, counter *model.Counter, l *model.Leeway) {
	t := a.row.table
	if counter != nil {
		if !ids.found[t.Name] {
			ids.found[t.Name] = true
			for _, c := range holdersOf(t, ids.schema, ids.all) {
				ids.holders[c] = t.Name
			}
		}
		if !a.insert {
			return
		}
	}
	for _, name := range slices.Concat(l.Computed, a.row.workedOut) {
		parent, holds := ids.holders[column{t.Name, name}]
		// A new row does not refer to itself.
		if !holds || l.Repeated || a.insert && parent == t.Name {
			continue
		}
		if l.NewIDs == nil {
			l.NewIDs = map[string]string{}
		}
		l.NewIDs[name] = parent
	}
}

// holdersOf returns a table's id with the columns that refer to it: by a foreign key, or because
// some transaction finds rows by one input in both.
func holdersOf(t *schema.Table, s *schema.Schema, all []*Set) []column {
	id := column{t.Name, counterOf(t).Name}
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
