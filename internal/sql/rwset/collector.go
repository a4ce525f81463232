package rwset

import (
	"slices"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
)

// Collector is the first pass. It analyses the statements of one transaction at a time.
type Collector struct {
	schema *schema.Schema
	edits  []model.Edit
	// common holds the statements that many transactions run, by their Execution.Common, so that each is
	// analysed only once.
	common map[int]*Set
}

// NewCollector returns a Collector that works as if the edits had been made to the sources. Edits are for
// advice only: a plan that is deployed must come from a Collector without any.
func NewCollector(s *schema.Schema, edits ...model.Edit) *Collector {
	return &Collector{s, edits, map[int]*Set{}}
}

// Collect analyses the statements of one transaction. The edits apply to this transaction alone, on top of the
// Collector's. The diagnostics of a common statement go to the first transaction that runs it.
func (c *Collector) Collect(executions []sqltext.Execution, edits ...model.Edit) *Set {
	set := &Set{schema: c.schema, edits: slices.Concat(c.edits, edits)}
	if len(edits) > 0 || slices.ContainsFunc(c.edits, func(e model.Edit) bool { return e.Kind == model.GenerateID }) {
		// These edits make a statement's accesses depend on its transaction, so none can be shared.
		return set.collectEdited(executions)
	}
	var own []sqltext.Execution
	for _, e := range executions {
		if e.Common == 0 {
			own = append(own, e)
		}
	}
	set.collectEdited(own)
	for _, e := range executions {
		if e.Common == 0 {
			continue
		}
		if c.common[e.Common] == nil {
			c.common[e.Common] = (&Set{schema: c.schema, edits: c.edits}).collectEdited([]sqltext.Execution{e})
			set.Diagnostics = append(set.Diagnostics, c.common[e.Common].Diagnostics...)
		}
		set.common = append(set.common, c.common[e.Common])
	}
	return set
}
