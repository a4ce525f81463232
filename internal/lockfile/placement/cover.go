package placement

// This file tells whether a region says anything new, and with that whether a list of locks can share a
// cluster even if some are of version 1.
//
// Such a lock does not say what its transactions read. All that is known is that they keep to the lock's own
// regions, because the analysis saw to that. So it fits a cluster whose regions are all covered by its own.

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"elia/internal/lockfile"
	"elia/internal/sql/schema"
	"elia/sat"
)

// Uncovered returns those of the others that have data which is in none of the regions, or is in the part of
// another server there. It may return one that is covered, but never omits one that is not.
func (regions Regions) Uncovered(others Regions) Regions {
	known := map[string]bool{}
	for _, r := range regions {
		known[r.Identity()] = true
	}
	return slices.DeleteFunc(slices.Clone(others), func(r Region) bool {
		return known[r.Identity()] || !slices.ContainsFunc(r.Columns, func(column string) bool { return !regions.cover(r, column) })
	})
}

func (regions Regions) cover(r Region, column string) bool {
	return slices.ContainsFunc(regions, func(outer Region) bool {
		// A region that only adds rows tolerates other inserts, and one that changes rows does not.
		tolerant := outer.Insert && !r.Insert && outer.Statement != ""
		return outer.Table == r.Table && slices.Contains(outer.Columns, column) && !tolerant && r.within(outer)
	})
}

// within reports whether each server's part of r lies in the same server's part of outer.
func (r Region) within(outer Region) bool {
	own := conjuncts(r.Rows)
	if !slices.ContainsFunc(conjuncts(outer.Rows), func(c sat.Cond) bool {
		return !slices.ContainsFunc(own, func(d sat.Cond) bool { return Format(c) == Format(d) })
	}) {
		return true
	}
	// A region from a placement has no types, and takes those of the other.
	typeOf := func(column string) schema.Type {
		for _, rows := range []sat.Cond{r.Rows, outer.Rows} {
			for t := range rows.Terms() {
				if t.Kind == sat.Column && t.Name == column && t.Domain != "" {
					return schema.TypeOf(t.Domain)
				}
			}
		}
		return schema.Type{}
	}
	typed := outer.WithTypes(typeOf)
	// If that has dropped a comparison, outer has grown, and would cover more than it does.
	if len(slices.Collect(typed.Rows.Terms())) != len(slices.Collect(outer.Rows.Terms())) {
		return false
	}
	return Contains(Regions{typed}, r.WithTypes(typeOf).Rows, partRouter{})
}

// partRouter sees a region's condition as an operation of the part's own server would.
type partRouter struct{}

func (partRouter) Own() Owner { return 0 }

func (p partRouter) Route(t sat.Term, routing lockfile.Routing) Owner {
	if routingOf(t) == routing {
		return p.Own()
	}
	return Anybody
}

// Misfit is a lock that cannot run where the data is.
type Misfit struct {
	Lock *lockfile.Lock
	// Region is the data that it may miss. Conflict has the statement that does, and is nil if the lock lists none.
	Region   Region
	Conflict *Conflict
	// Moves is set if Conflict is instead an update of a column that decides which server has the region's rows.
	Moves bool
}

func (m *Misfit) Error() string {
	if m.Conflict != nil && !m.Moves {
		return m.Conflict.Error()
	}
	writer, what := m.Region.Transaction, m.Region.Table+"."+m.Region.Columns[len(m.Region.Columns)-1]
	if m.Region.Statement != "" {
		writer += " (" + m.Region.Statement + ")"
	}
	if slices.Contains(m.Region.Columns, lockfile.Existence) {
		what = "rows of " + m.Region.Table
	}
	if c := m.Conflict; c != nil {
		return fmt.Sprintf("%s leaves %s on a server that depends on their %s, and %s (%s) may change that", writer, what, c.Column, c.Entry.Name, c.Statement)
	}
	return fmt.Sprintf("%s leaves %s on one server in a way that the lock file does not know of, and one of version 1 has no statements to check against that", writer, what)
}

// Fit returns the regions of a cluster that had these, once it runs all the locks side by side. If one of
// them could then miss data, the error is a *Misfit.
func (regions Regions) Fit(locks ...*lockfile.Lock) (Regions, error) {
	all, err := regions.With(locks...)
	if err != nil {
		return nil, err
	}
	for _, lock := range locks {
		if !lock.HasStatements() {
			continue
		}
		err := all.Check(lock)
		if conflict, ok := errors.AsType[*Conflict](err); ok {
			return nil, regions.explain(&Misfit{Lock: lock, Region: conflict.Region, Conflict: conflict}, locks)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, lock := range locks {
		if lock.HasStatements() {
			continue
		}
		own, _ := Of(lock) // With has read it
		if unknown := own.Uncovered(all); len(unknown) > 0 {
			return nil, regions.explain(&Misfit{Lock: lock, Region: unknown[0]}, locks)
		}
	}
	return all, nil
}

// explain returns the pair of statements that is most to blame for a misfit. [Regions.With] widens a region
// whose rows some update may move, and a statement that then misses them is not at fault.
func (regions Regions) explain(m *Misfit, locks []*lockfile.Lock) *Misfit {
	written := slices.Clone(regions)
	for _, lock := range locks {
		own, _ := Of(lock) // With has read it
		written = append(written, own...)
	}
	// A region that knows its statement says more, so those come first.
	slices.SortStableFunc(written, func(a, b Region) int { return cmp.Compare(min(len(b.Statement), 1), min(len(a.Statement), 1)) })
	if conflict, ok := errors.AsType[*Conflict](written.Check(m.Lock)); ok {
		return &Misfit{Lock: m.Lock, Region: conflict.Region, Conflict: conflict}
	}
	if slices.ContainsFunc(written, func(r Region) bool { return r.Identity() == m.Region.Identity() }) {
		return m
	}
	for _, r := range written {
		if r.Table != m.Region.Table || r.Transaction != m.Region.Transaction || r.Statement != m.Region.Statement {
			continue
		}
		for _, lock := range locks {
			if update := r.movedBy(lock); update != nil {
				return &Misfit{lock, r, update, true}
			}
		}
	}
	return m
}

// movedBy returns a statement of the lock that updates a column which the region's condition mentions, or nil.
func (r Region) movedBy(lock *lockfile.Lock) *Conflict {
	if !lock.HasStatements() {
		return nil
	}
	for _, e := range lock.Sorted() {
		for _, s := range *e.Statements {
			alone := *e
			alone.Statements = &[]lockfile.Statement{s}
			updated := updatedColumns([]*lockfile.Lock{{Entries: []*lockfile.Entry{&alone}}})
			for t := range r.Rows.Terms() {
				if t.Kind == sat.Column && (updated[column{r.Table, t.Name}] || updated[column{lockfile.Everything, lockfile.Everything}]) {
					return &Conflict{Region: r, Entry: e, Statement: s.SQL, Column: t.Name}
				}
			}
		}
	}
	return nil
}
