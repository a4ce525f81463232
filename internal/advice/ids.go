package advice

import (
	"elia/analyzer/model"
	"elia/internal/report"
)

// counter sums up how the transactions find the ids of a table's new rows.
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
	return a.start.revision.Leeway(transaction, access).Counter
}

// idStep words a generated id.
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
	f := a.gather(GeneratedID, message+"take the generated key", "and here", func(i int, access *model.Access, _ bool) bool {
		c := a.counterAt(i, access, e.Table)
		return c != nil && (c.Supplied || !access.Insert)
	})
	return f
}
