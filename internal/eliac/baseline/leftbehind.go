package baseline

import (
	"cmp"
	"slices"

	"elia/analyzer/model"
	"elia/internal/eliac/report"
	"elia/optimizer"
)

// Update replaces the lock's plan with this one, and returns the findings that this accepts.
func (l *Lock) Update(plan *optimizer.Plan) []report.Finding {
	c := l.compare(plan)
	old := slices.Concat(l.leftBehind, l.entries)
	*l = *New(plan)
	c.remember(l, old)
	return c.findings
}

// remember adds to the lock the rows of dropped entries that it would otherwise forget. A writer
// that turns global or goes away leaves its rows where they are, and a later reader can miss them.
// Rows that the plan already misses were a finding, so whoever accepted it has moved them.
func (c *comparison) remember(l *Lock, dropped []*entry) {
	for _, e := range dropped {
		left := &entry{Name: e.Name}
		for _, p := range e.Placement {
			if p = l.forgotten(p); len(p.Columns) > 0 && c.touches(p.Table) && len(c.uses.missing(p)) == 0 {
				left.Placement = append(left.Placement, p)
			}
		}
		if len(left.Placement) > 0 {
			l.leftBehind = append(l.leftBehind, left)
		}
	}
	slices.SortStableFunc(l.leftBehind, func(a, b *entry) int { return cmp.Compare(a.Name, b.Name) })
}

// forgotten returns the part of an old placement that nothing in the lock stands for.
func (l *Lock) forgotten(old placement) placement {
	for _, e := range slices.Concat(l.entries, l.leftBehind) {
		for _, p := range e.Placement {
			if p.Table == old.Table && p.Where == old.Where && p.By.Within(old.By) {
				old.Columns = slices.DeleteFunc(slices.Clone(old.Columns), func(c string) bool { return slices.Contains(p.Columns, c) })
			}
		}
	}
	return old
}

// touches is false for a table that was dropped or renamed.
func (c *comparison) touches(table string) bool {
	return slices.ContainsFunc(c.plan.Transactions, func(v *optimizer.Verdict) bool {
		return slices.ContainsFunc(slices.Concat(v.Transaction.Reads, v.Transaction.Writes), func(a model.Access) bool {
			return a.Table == table || a.Table == model.Everything
		})
	})
}
