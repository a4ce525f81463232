package rwset

import (
	"slices"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
)

// Collector analyses the statements of transactions, and those that many of them share only once.
type Collector struct {
	schema *schema.Schema
	edits  []model.Edit
	common map[int]*Set
}

// NewCollector returns one that works as if the edits had been made. No plan that is run may come from one with edits.
func NewCollector(s *schema.Schema, edits ...model.Edit) *Collector {
	return &Collector{s, edits, map[int]*Set{}}
}

// Collect analyses the statements of one transaction, with edits of its own. A shared statement's
// diagnostics go to the first transaction that has it.
func (c *Collector) Collect(executions []sqltext.Execution, edits ...model.Edit) *Set {
	set := &Set{schema: c.schema, edits: slices.Concat(c.edits, edits)}
	if len(edits) > 0 || slices.ContainsFunc(c.edits, func(e model.Edit) bool { return e.Kind == model.GenerateID }) {
		return set.revise(executions)
	}
	var own []sqltext.Execution
	for _, e := range executions {
		if e.Common == 0 {
			own = append(own, e)
		}
	}
	set.revise(own)
	for _, e := range executions {
		if e.Common == 0 {
			continue
		}
		if c.common[e.Common] == nil {
			c.common[e.Common] = (&Set{schema: c.schema, edits: c.edits}).revise([]sqltext.Execution{e})
			set.Diagnostics = append(set.Diagnostics, c.common[e.Common].Diagnostics...)
		}
		set.parts = append(set.parts, c.common[e.Common])
	}
	return set
}
