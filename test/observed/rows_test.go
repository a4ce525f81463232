package observed

import (
	"fmt"
	"slices"

	"elia/analyzer/model"
	"elia/sat"
)

// change is the difference that a call made to one table. An updated row is in both lists, as it was and as it is.
type change struct {
	table          table
	removed, added []row
}

func changes(tables []table, before, after snapshot) []change {
	var all []change
	for i, t := range tables {
		if c := (change{t, without(before[i], after[i]), without(after[i], before[i])}); len(c.removed)+len(c.added) > 0 {
			all = append(all, c)
		}
	}
	return all
}

// without returns the rows that are left when each of the others has taken one equal row away.
func without(rows, others []row) []row {
	rows = slices.Clone(rows)
	for _, other := range others {
		if i := slices.IndexFunc(rows, func(r row) bool { return slices.Equal(r, other) }); i >= 0 {
			rows = slices.Delete(rows, i, i+1)
		}
	}
	return rows
}

// checkRows holds the rows that a call changed against the write sets of its operations. It also returns how many
// versions of rows it compared.
//
// A table may have no key, and an update may change one, so nothing says which new row an old one became. A version
// is therefore explained if it may have been inserted or deleted, or if an update may have led between it and any
// version on the other side.
func (app *application) checkRows(c call) (findings []finding, compared int) {
	var predictions []prediction
	for _, op := range c.Operations {
		p := app.prediction(c, op)
		if slices.ContainsFunc(p.Writes, isEverything) {
			return nil, 0
		}
		predictions = append(predictions, p)
	}
	for _, ch := range c.changes {
		mayWrite := func(r row, column string, insert bool) bool {
			return slices.ContainsFunc(predictions, func(p prediction) bool { return p.mayWrite(ch.table, r, column, insert) })
		}
		mayUpdate := func(from, to row) bool {
			for i, column := range ch.table.columns {
				if from[i] != to[i] && !mayWrite(from, column.name, false) {
					return false
				}
			}
			return true
		}
		report := func(verb string, r row) {
			findings = append(findings, finding{
				fmt.Sprintf("%s changes rows of %s", c.method, ch.table.name),
				fmt.Sprintf("%v %s the row %v, which no predicted write explains\nremoved: %v\nadded:   %v", c, verb, r, ch.removed, ch.added),
			})
		}
		for _, from := range ch.removed {
			if !mayWrite(from, model.Existence, false) && !slices.ContainsFunc(ch.added, func(to row) bool { return mayUpdate(from, to) }) {
				report("changed or deleted", from)
			}
		}
		for _, to := range ch.added {
			if !mayWrite(to, model.Existence, true) && !slices.ContainsFunc(ch.removed, func(from row) bool { return mayUpdate(from, to) }) {
				report("produced", to)
			}
		}
		compared += len(ch.removed) + len(ch.added)
	}
	return findings, compared
}

// mayWrite reports whether the write set has that column of the row. A predicted insert counts only if insert is set.
func (p prediction) mayWrite(t table, r row, name string, insert bool) bool {
	values := func(term sat.Term) []value {
		if i := slices.IndexFunc(t.columns, func(c column) bool { return c.name == term.Name }); i >= 0 && term.Kind == sat.Column {
			return []value{r[i]}
		}
		return p.values(term)
	}
	// An input that is NULL may be stored in a new row.
	withNull := func(left, right value) bool { return left == right }
	return slices.ContainsFunc(covering(p.Writes, t.name, name), func(a model.Access) bool {
		return (insert || !a.Insert) && sat.Satisfiable(p.bind(a, values, withNull))
	})
}
