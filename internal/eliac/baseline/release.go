package baseline

// This file says what a cluster that runs the lock would make of the plan. It asks package placement,
// as eliad does, so that the two agree.

import (
	"errors"
	"fmt"
	"slices"

	"elia/analyzer/model"
	"elia/internal/eliac/report"
	"elia/internal/lockfile"
	"elia/internal/lockfile/placement"
	"elia/optimizer"
)

// Next returns the lock that a build of the plan is made for, and leaves the given one as it is. A lock of
// version 1 keeps that version while the plan is the same, since servers that run it know only its digest.
func Next(lock *lockfile.Lock, plan *optimizer.Plan) *lockfile.Lock {
	next := *lock
	Update(&next, plan)
	if !lock.HasStatements() && lock.Version1Identity() == next.Version1Identity() {
		return next.Version1()
	}
	return &next
}

// Release returns what it takes to go from the lock to next, which is a lock of the plan. Its error is that of a damaged lock.
func Release(lock, next *lockfile.Lock, plan *optimizer.Plan) (*report.Release, error) {
	r := &report.Release{Verdict: report.RollsOut, Version1: !lock.HasStatements()}
	r.From, _ = lock.Digest() // a lock that is out of date has none
	r.To, _ = next.Digest()
	c, lock := compare(lock, plan), credible(lock)
	misfit, err := c.missedRows(lock)
	if err != nil {
		return nil, err
	}
	moved := slices.IndexFunc(c.findings, func(f report.Finding) bool { return f.Rule == report.ServersChanged || f.Rule == report.RowsMisplaced })
	if moved >= 0 {
		r.Verdict, r.Reason, r.Position = report.MovesData, c.findings[moved].Message, c.findings[moved].Position
	} else if misfit, err = misfitOf(nil, next, lock); misfit != nil {
		r.Verdict = report.NeedsStop
	}
	if misfit == nil || lock.Servers != plan.Servers {
		return r, err
	}
	r.Reason, r.Statements = misfit.Error(), []report.ReleaseStatement{{Transaction: misfit.Region.Transaction, SQL: misfit.Region.Statement}}
	if conflict := misfit.Conflict; conflict != nil {
		r.Statements = append(r.Statements, report.ReleaseStatement{Transaction: conflict.Entry.Name, SQL: conflict.Statement})
	}
	r.Position = c.positionOf(misfit, misfit.Lock != lock)
	return r, nil
}

// credible returns the lock without its statements if they contradict its keys, as they may after findings were
// accepted one by one. No cluster runs such a lock, and only its placements say where the rows are.
func credible(lock *lockfile.Lock) *lockfile.Lock {
	if misfit, _ := misfitOf(nil, lock); misfit != nil {
		return lock.Version1()
	}
	return lock
}

// misfitOf returns why the locks cannot run side by side on a cluster with these regions, or nil if they can.
func misfitOf(regions placement.Regions, locks ...*lockfile.Lock) (*placement.Misfit, error) {
	_, err := regions.Fit(locks...)
	if misfit, ok := errors.AsType[*placement.Misfit](err); ok {
		return misfit, nil
	}
	return nil, err
}

// missedRows returns how the plan would miss data that old has placed, even if old no longer ran.
func (c *comparison) missedRows(old *lockfile.Lock) (*placement.Misfit, error) {
	placed, err := placement.Regions{}.With(old)
	if err != nil || len(placed) == 0 {
		return nil, err
	}
	return misfitOf(placed, c.planned())
}

// positionOf returns where the plan has its statement of a misfit: the one that misses the data, or else the write that places it.
func (c *comparison) positionOf(misfit *placement.Misfit, misses bool) model.Position {
	name := misfit.Region.Transaction
	if misses && misfit.Conflict != nil {
		name = misfit.Conflict.Entry.Name
	}
	i := slices.IndexFunc(c.plan.Transactions, func(v *optimizer.Verdict) bool { return v.Transaction.Name == name })
	if i < 0 {
		return model.Position{}
	}
	t := c.plan.Transactions[i].Transaction
	for _, a := range slices.Concat(t.Writes, t.Reads) {
		exact := !misses || misfit.Conflict == nil || misfit.Moves || placement.Format(a.Condition) == misfit.Conflict.Access.Where
		moves := misfit.Moves && a.Table == misfit.Region.Table && slices.Contains(a.Columns, misfit.Conflict.Column)
		if moves || exact && len(misfit.Region.Shared(a.Table, a.Columns)) > 0 {
			return a.Position
		}
	}
	return t.Position
}

// misplacedByRegions reports stored rows that eliad would refuse the plan for, if the comparison of placements has found none.
func (c *comparison) misplacedByRegions(lock *lockfile.Lock) {
	if slices.ContainsFunc(c.findings, func(f report.Finding) bool { return f.Rule == report.RowsMisplaced }) {
		return
	}
	misfit, _ := c.missedRows(lock) // Release reports a damaged lock
	if misfit != nil {
		misfit, _ = c.missedRows(credible(lock))
	}
	if misfit == nil {
		return
	}
	entries := slices.Concat(lock.Entries, lock.LeftBehind)
	i := slices.IndexFunc(entries, func(e *lockfile.Entry) bool { return e.Name == misfit.Region.Transaction })
	if i < 0 {
		return
	}
	var writer *optimizer.Verdict
	name := entries[i].Name
	for _, v := range c.plan.Transactions {
		if c.matched[v.Transaction] == entries[i] {
			writer, name = v, v.Transaction.Name
		}
	}
	c.add(report.Finding{
		Rule: report.RowsMisplaced, Name: name, Position: c.positionOf(misfit, true),
		Message: fmt.Sprintf("stored rows would sit on the wrong server: %v; move or copy the rows first", misfit),
	}, entries[i], writer)
}

// finds reports whether the plan runs beside rows that were left with a placement.
func (c *comparison) finds(p lockfile.Placement) bool {
	if len(c.uses.missing(p)) > 0 {
		return false
	}
	misfit, _ := c.missedRows(&lockfile.Lock{LeftBehind: lockfile.LeftBehind{{Placement: []lockfile.Placement{p}}}}) // a placement cannot be damaged
	return misfit == nil
}

// makeRunnable takes over the rest of the plan if accepting has left no finding, but has put together
// entries of two plans that do not fit each other. eliad would refuse such a lock.
func makeRunnable(lock *lockfile.Lock, plan *optimizer.Plan) {
	if misfit, _ := misfitOf(nil, lock); misfit != nil && lock.HasStatements() && len(compare(lock, plan).findings) == 0 {
		Update(lock, plan)
	}
}
