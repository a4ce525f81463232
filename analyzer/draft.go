package analyzer

import (
	"slices"

	"elia/analyzer/model"
	"elia/internal/sql/rwset"
	"elia/internal/sql/schema"
)

// Draft is an application on which edits can be tried. It is not safe for concurrent use.
type Draft struct {
	Application *model.Application

	schema *schema.Schema
	// units and sets are in the order of the application's transactions.
	units []unit
	sets  []*rwset.Set
}

func newDraft(app *model.Application, db *schema.Schema, units []unit, sets []*rwset.Set) *Draft {
	d, place := &Draft{Application: app, schema: db}, map[*model.Transaction]int{}
	for i, t := range app.Transactions {
		place[t] = i
	}
	sortLists(app)
	for _, t := range app.Transactions {
		u := units[place[t]]
		u.Transaction, u.method = *t, nil // so that the parsed program can be freed
		d.units, d.sets = append(d.units, u), append(d.sets, sets[place[t]])
	}
	return d
}

// Revision is the application as some edits would leave it.
type Revision struct {
	// Transactions are in the order of the application's.
	Transactions []*model.Transaction

	draft  *Draft
	edits  []model.Edit
	sets   []*rwset.Set
	usages map[int]rwset.Usages
}

// Revise analyses the SQL again, with the edits made.
func (d *Draft) Revise(edits []model.Edit) *Revision {
	r := &Revision{draft: d, edits: slices.Clone(edits), sets: slices.Clone(d.sets), usages: map[int]rwset.Usages{}}
	collector := rwset.NewCollector(d.schema, r.editsOf(allTransactions)...)
	for i, set := range d.sets {
		if own := r.editsOf(i); len(own) > 0 || slices.ContainsFunc(r.editsOf(allTransactions), set.AffectedBy) {
			r.sets[i] = collector.Collect(d.units[i].executions, own...)
		}
	}
	for i, final := range rwset.Finish(r.sets) {
		r.Transactions = append(r.Transactions, d.units[i].finish(final))
	}
	return r
}

// allTransactions stands in place of a transaction's index for the edits that hold for all of them.
const allTransactions = -1

// editsOf returns the edits that are made in one transaction alone, or with allTransactions those that are
// made in all.
func (r *Revision) editsOf(transaction int) []model.Edit {
	return slices.DeleteFunc(slices.Clone(r.edits), func(e model.Edit) bool {
		if e.Kind != model.AddKey && e.Kind != model.UseID && e.Kind != model.Unselect {
			return transaction != allTransactions
		}
		return e.Transaction != transaction
	})
}

// Leeway tells what a further edit could do with an access of the transaction at that place.
func (r *Revision) Leeway(transaction int, access *model.Access) model.Leeway {
	if r.usages[transaction] == nil {
		r.usages[transaction] = rwset.Probe(r.draft.schema, r.draft.units[transaction].executions, slices.Concat(r.editsOf(allTransactions), r.editsOf(transaction)), r.sets)
	}
	return r.usages[transaction].Of(access)
}
