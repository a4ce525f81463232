package baseline

import (
	"cmp"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/eliac/report"
	"elia/internal/lockfile"
	"elia/internal/text/suggest"
	"elia/optimizer"
)

// Update replaces the lock's plan with this one, and returns the findings that this accepts.
func Update(lock *lockfile.Lock, plan *optimizer.Plan) []report.Finding {
	c := compare(lock, plan)
	old := slices.Concat(lock.LeftBehind, lock.Entries)
	*lock = *New(plan)
	c.remember(lock, old)
	return c.findings
}

// Accept takes over from the plan the entries that the named findings are about, and returns those
// findings. If a name fits no finding or several transactions, it changes nothing.
func Accept(lock *lockfile.Lock, plan *optimizer.Plan, names []string) ([]report.Finding, error) {
	c := compare(lock, plan)
	chosen := map[string]bool{}
	for _, name := range names {
		resolved, err := c.resolve(name)
		if err != nil {
			return nil, err
		}
		chosen[resolved] = true
	}
	var accepted []report.Finding
	var subjects []subject
	for i, f := range c.findings {
		if chosen[f.Name] {
			accepted, subjects = append(accepted, f), append(subjects, c.subjects[i])
		}
	}
	var dropped []*lockfile.Entry
	hadStatements := lock.HasStatements()
	for _, s := range slices.Compact(subjects) {
		if s == (subject{}) {
			lock.Servers = plan.Servers
		}
		if s.old != nil {
			isOld := func(e *lockfile.Entry) bool { return e == s.old }
			lock.Entries, lock.LeftBehind = slices.DeleteFunc(lock.Entries, isOld), slices.DeleteFunc(lock.LeftBehind, isOld)
			dropped = append(dropped, s.old)
		}
		if s.new != nil {
			lock.Entries = append(lock.Entries, newEntry(s.new, c.uses))
		}
	}
	c.remember(lock, dropped)
	// Only --update can give every entry its statements, and a lock with those of some is of neither version.
	if !hadStatements {
		*lock = *lock.Version1()
	}
	makeRunnable(lock, plan)
	return accepted, nil
}

// resolve returns the name that the findings go by.
func (c *comparison) resolve(name string) (string, error) {
	var all, fitting []string
	for i, s := range c.subjects {
		if c.findings[i].Name == name {
			return name, nil
		}
		all = append(all, c.findings[i].Name)
		if s.new != nil && model.Match(name, s.new.Transaction) || s.old != nil && s.old.Signature != "" && model.MatchMethod(name, s.old.Signature) {
			fitting = append(fitting, c.findings[i].Name)
		}
	}
	all, fitting = slices.Compact(all), slices.Compact(fitting)
	switch {
	case len(fitting) == 1:
		return fitting[0], nil
	case len(fitting) > 1:
		return "", &model.InputError{Cause: "--accept " + name + " fits several findings", Remedy: "Name each: " + strings.Join(fitting, ", ") + "."}
	}
	remedy := "There are no findings. Use --update to record other changes."
	if len(all) > 0 {
		remedy = suggest.Question(name, all) + "There are findings for " + strings.Join(all, ", ") + "."
	}
	return "", &model.InputError{Cause: "there is no finding for " + name + " to accept", Remedy: remedy}
}

// remember adds to the lock the rows of dropped entries that it would otherwise forget. A writer
// that turns global or goes away leaves its rows where they are, and a later reader can miss them.
// Rows that the plan already misses were a finding, so whoever accepted it has moved them.
func (c *comparison) remember(lock *lockfile.Lock, dropped []*lockfile.Entry) {
	for _, e := range dropped {
		left := &lockfile.Entry{Name: e.Name}
		for _, p := range e.Placement {
			p = forgotten(lock, p)
			if len(p.Columns) > 0 && c.touches(p.Table) && c.finds(p) {
				left.Placement = append(left.Placement, p)
			}
		}
		if len(left.Placement) > 0 {
			lock.LeftBehind = append(lock.LeftBehind, left)
		}
	}
	slices.SortStableFunc(lock.LeftBehind, func(a, b *lockfile.Entry) int { return cmp.Compare(a.Name, b.Name) })
}

// forgotten returns the columns of an old placement that no placement in the lock keeps on the same servers.
func forgotten(lock *lockfile.Lock, old lockfile.Placement) lockfile.Placement {
	for _, e := range slices.Concat(lock.Entries, lock.LeftBehind) {
		for _, p := range e.Placement {
			old = subtract(old, p)
		}
	}
	return old
}

// touches reports whether the plan uses a table. It does not if the table was dropped or renamed.
func (c *comparison) touches(table string) bool {
	return slices.ContainsFunc(c.plan.Transactions, func(v *optimizer.Verdict) bool {
		return slices.ContainsFunc(slices.Concat(v.Transaction.Reads, v.Transaction.Writes), func(a model.Access) bool {
			return a.Table == table || a.Table == model.Everything
		})
	})
}
