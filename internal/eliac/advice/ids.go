package advice

import (
	"fmt"
	"maps"
	"slices"

	"elia/analyzer/model"
	"elia/internal/eliac/report"
)

// generateIDs lets the database generate the ids that the writer computes with MAX or COUNT.
func (g guesser) generateIDs() (r fix) {
	for _, c := range g.uncoverable() {
		if id := g.usage(g.verdict.Transaction, c.Write).Counter; id != nil && c.Write.Insert {
			generate := model.Edit{Kind: model.GenerateID, Table: c.Write.Table, Column: id.Column}
			if !slices.Contains(r.edits, costedEdit{generate, costPassIn}) {
				r = r.and(fixOf(costPassIn, append([]model.Edit{generate}, g.usesOfID(c.Write.Table)...)...))
			}
		}
	}
	return r
}

// usesOfID returns a UseID edit for each column that may get a table's new id, in every transaction that
// inserts into the table.
func (g guesser) usesOfID(table string) (edits []model.Edit) {
	for i, t := range g.revision.Transactions {
		if !slices.ContainsFunc(t.Writes, func(write model.Access) bool { return write.Insert && write.Table == table }) {
			continue
		}
		for _, access := range slices.Concat(t.Reads, t.Writes) {
			ids := g.revision.Leeway(i, &access).NewIDs
			for _, column := range slices.Sorted(maps.Keys(ids)) {
				if ids[column] == table {
					edits = append(edits, model.Edit{Kind: model.UseID, Transaction: i, Position: access.Position, Table: access.Table, Column: column, Via: table})
				}
			}
		}
	}
	return edits
}

// counter combines what all transactions do to compute the ids of a table's new rows.
func (a *advisor) counter(table string) (all model.Counter) {
	for i, t := range a.draft.Application.Transactions {
		for _, access := range t.Reads {
			if c := a.counterAt(i, &access, table); c != nil {
				all = model.Counter{Column: c.Column, AutoIncrement: c.AutoIncrement, Supplied: all.Supplied || c.Supplied, Assumed: all.Assumed || c.Assumed}
			}
		}
	}
	return all
}

func (a *advisor) counterAt(transaction int, access *model.Access, table string) *model.Counter {
	if access.Table != table {
		return nil
	}
	return a.original.revision.Leeway(transaction, access).Counter
}

// idStep returns the finding for a GenerateID edit, which must come first, and for the UseID edits after it.
func (a *advisor) idStep(edits []model.Edit) report.Finding {
	e := edits[0]
	counter, what := a.counter(e.Table), e.Table+"."+e.Column
	message := "this works out the next " + what + "; "
	if counter.Assumed {
		message = "if this only serves to find the new " + what + ", drop it; "
	}
	switch {
	case !counter.AutoIncrement:
		message += "make the column AUTO_INCREMENT, leave it out of the INSERT, and "
	case counter.Supplied:
		message += "leave the column out of the INSERT, and "
	}
	f := a.findingAt(GeneratedID, message+"take the generated key", "and here", func(i int, access *model.Access, _ bool) bool {
		c := a.counterAt(i, access, e.Table)
		return c != nil && (c.Supplied || !access.Insert)
	})
	for _, use := range edits[1:] {
		message := fmt.Sprintf("if %s.%s is that id here, use the generated key, in %s", use.Table, use.Column, a.draft.Application.Transactions[use.Transaction].Name)
		f.Related = append(f.Related, report.Related{Position: use.Position, Message: message})
	}
	return f
}
