package rwset

// This file is the second pass. It projects each condition onto the immutable columns of the access's own
// table, and merges the accesses that then differ only in their columns.
//
// A condition on a column that gets updated cannot keep two accesses apart. If one transaction runs
//
//	UPDATE notes SET owner = :to WHERE id = :id
//
// then a row that is written under "owner = 1" may later be read under "owner = 2". So every comparison with
// notes.owner is dropped, in all transactions. A write that is not understood may update any column, and then
// no column is immutable.

import (
	"cmp"
	"slices"

	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// Sets are the final read and write sets of a transaction, with the inputs that they mention.
type Sets struct {
	Reads, Writes []model.Access
	Inputs        []model.Input
}

type column struct{ table, name string }

// updatedColumns returns the columns that some statement modifies in an existing row. It also reports whether
// there is a write that is not understood, which may modify anything.
func updatedColumns(sets []*Set) (updated map[column]bool, anything bool) {
	updated = map[column]bool{}
	seen := map[*Set]bool{}
	for queue := slices.Clone(sets); len(queue) > 0; queue = queue[1:] {
		for _, part := range queue[0].common {
			if !seen[part] {
				seen[part] = true
				queue = append(queue, part)
			}
		}
		for _, a := range queue[0].accesses {
			anything = anything || a.write && a.row == nil
			for _, name := range a.modified {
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
	f := finisher{func(c column) bool { return !anything && !updated[c] }, map[*Set]Sets{}}
	results := make([]Sets, len(sets))
	for i, set := range sets {
		results[i] = f.finish(set)
	}
	return results
}

// finisher finishes sets, and each common statement only once.
type finisher struct {
	immutable func(column) bool
	finished  map[*Set]Sets
}

func (f finisher) finish(set *Set) Sets {
	result := set.finish(f.immutable)
	for _, part := range set.common {
		done, ok := f.finished[part]
		if !ok {
			done = part.finish(f.immutable)
			f.finished[part] = done
		}
		result.Reads, result.Writes = append(result.Reads, done.Reads...), append(result.Writes, done.Writes...)
	}
	if len(set.common) > 0 {
		result.Reads, result.Writes = distinct(result.Reads), distinct(result.Writes)
	}
	return result
}

// distinct drops an access that repeats an earlier one.
func distinct(accesses []model.Access) (kept []model.Access) {
	at := make(map[model.Position][]int, len(accesses))
	kept = accesses[:0]
	for _, a := range accesses {
		if !slices.ContainsFunc(at[a.Position], func(i int) bool {
			b := &kept[i]
			return a.Table == b.Table && sameConstraints(a.Constraints(), b.Constraints()) && a.Insert == b.Insert && slices.Equal(a.Columns, b.Columns) &&
				(b.Condition.IsTrue() && a.Condition.IsTrue() || a.Condition.ID() == b.Condition.ID())
		}) {
			at[a.Position] = append(at[a.Position], len(kept))
			kept = append(kept, a)
		}
	}
	return kept
}

// sameConstraints reports whether two lists of names are equal, apart from the columns in the first name of each.
func sameConstraints(a, b []string) bool {
	if len(a) == 0 || len(b) == 0 {
		return len(a) == len(b)
	}
	return withoutColumns(a[0]) == withoutColumns(b[0]) && slices.Equal(a[1:], b[1:])
}

// mergeKey is what accesses must share to be listed as one.
type mergeKey struct {
	table, cond, via string
	write, insert    bool
	at               model.Position
}

func (set *Set) finish(immutable func(column) bool) Sets {
	var result Sets
	place := map[mergeKey]int{}
	for _, a := range set.accesses {
		final := model.Access{Table: model.Everything, Insert: a.insert, Position: a.at, Statement: sqltext.Template{Text: a.text}.String()}
		if a.row != nil {
			final.Table = a.row.table.Name
			final.Condition = sat.Project(a.cond, func(t sat.Term) (sat.Term, bool) {
				t, own := a.row.unqualify(t)
				return t, own && immutable(column{final.Table, t.Name})
			})
		}
		// A read of no rows is dropped. A write of no rows is kept: the database refuses even that in a
		// read-only transaction, so the transaction must not count as one.
		if final.Condition.IsFalse() && !a.write {
			continue
		}
		list := &result.Reads
		if a.write {
			list = &result.Writes
		}
		id := mergeKey{final.Table, final.Condition.ID(), withoutColumns(a.via), a.write, a.insert, a.at}
		i, seen := place[id]
		if !seen {
			i = len(*list)
			place[id] = i
			*list = append(*list, final)
		}
		a.mergeInto(&(*list)[i])
	}
	result.Inputs = set.usedInputs(slices.Concat(result.Reads, result.Writes))
	return result
}

// mergeInto adds the access to one that has the same mergeKey.
func (a access) mergeInto(final *model.Access) {
	if a.write && !a.insert && a.row != nil {
		added := without(a.columns, append([]string{model.Existence}, final.Columns...))
		final.Unchanged = without(a.inOrder(final.Unchanged, added), a.modified)
	}
	final.Columns = a.inOrder(final.Columns, a.columns)
	final.Unused = without(a.inOrder(final.Unused, a.unused), final.Columns)
	if a.via != "" {
		final.AddConstraint(a.via)
	}
	final.Coarse, final.Cursor = final.Coarse || a.coarse, final.Cursor || a.cursor
}

func without(columns, others []string) (rest []string) {
	for _, name := range columns {
		if !slices.Contains(others, name) {
			rest = append(rest, name)
		}
	}
	return rest
}

// inOrder adds columns of the access's table to a list, which it keeps in the table's order.
func (a access) inOrder(columns, more []string) []string {
	columns = append(columns, more...)
	if a.row != nil && len(more) > 0 {
		order := a.row.table.Names()
		slices.SortFunc(columns, func(x, y string) int {
			return cmp.Or(cmp.Compare(slices.Index(order, x), slices.Index(order, y)), cmp.Compare(x, y))
		})
	}
	return slices.Compact(columns)
}
