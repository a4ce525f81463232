package rwset

import (
	"cmp"
	"slices"

	"elia/analyzer/internal/sqltext"
	"elia/analyzer/model"
	"elia/sat"
)

// Sets are the final read and write sets of a transaction, with the inputs that they mention.
type Sets struct {
	Reads, Writes []model.Access
	Inputs        []model.Input
}

type column struct{ table, name string }

// updatedColumns also reports whether some statement may update anything.
func updatedColumns(sets []*Set) (updated map[column]bool, anything bool) {
	updated = map[column]bool{}
	for _, set := range sets {
		for _, a := range set.accesses {
			anything = anything || a.write && a.row == nil
			for _, name := range a.moved {
				if !a.cond.IsFalse() {
					updated[column{a.row.table.Name, name}] = true
				}
			}
		}
	}
	return updated, anything
}

// Finish returns the sets of all the transactions of an application, in the same order.
func Finish(sets []*Set) []Sets {
	updated, anything := updatedColumns(sets)
	results := make([]Sets, len(sets))
	for i, set := range sets {
		results[i] = set.finish(func(c column) bool { return !anything && !updated[c] })
	}
	return results
}

// identity is what accesses must share to be listed as one.
type identity struct {
	table, cond, via string
	write, insert    bool
	at               model.Position
}

func (set *Set) finish(identifies func(column) bool) Sets {
	var result Sets
	place := map[identity]int{}
	for _, a := range set.accesses {
		final := model.Access{Table: model.Everything, Insert: a.insert, Via: a.via, Position: a.at, Statement: sqltext.Template{Text: a.text}.String()}
		if a.row != nil {
			final.Table = a.row.table.Name
			final.Condition = sat.Project(a.cond, func(t sat.Term) (sat.Term, bool) {
				t, own := a.row.own(t)
				return t, own && identifies(column{final.Table, t.Name})
			})
		}
		// A write of no rows stays: the database refuses even that in a read-only transaction.
		if final.Condition.IsFalse() && !a.write {
			continue
		}
		list := &result.Reads
		if a.write {
			list = &result.Writes
		}
		id := identity{final.Table, final.Condition.ID(), a.via, a.write, a.insert, a.at}
		i, seen := place[id]
		if !seen {
			i, place[id], *list = len(*list), len(*list), append(*list, final)
		}
		(*list)[i].Columns = a.merge((*list)[i].Columns)
	}
	result.Inputs = set.usedInputs(slices.Concat(result.Reads, result.Writes))
	return result
}

// merge adds the access's columns to a list, which it keeps in the table's order.
func (a access) merge(columns []string) []string {
	columns = append(columns, a.columns...)
	if a.row != nil {
		order := a.row.table.Names()
		slices.SortFunc(columns, func(x, y string) int {
			return cmp.Or(cmp.Compare(slices.Index(order, x), slices.Index(order, y)), cmp.Compare(x, y))
		})
	}
	return slices.Compact(columns)
}
