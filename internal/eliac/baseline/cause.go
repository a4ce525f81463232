package baseline

import (
	"cmp"
	"slices"

	"elia/analyzer/model"
	"elia/internal/eliac/report"
	"elia/internal/lockfile"
	"elia/optimizer"
)

// The lock holds no statements, so which one changed must be inferred. These are the signs, from
// the weakest to the strongest. They are bits, so that one stronger sign outweighs all weaker ones.
const (
	// A writer's own accesses follow its key, so they seldom started the change.
	otherTransaction = 1 << iota
	// missesOldRows is a use that no old placement of the writer would have served.
	missesOldRows
	newTransaction
	unknownTable
	// uncoverable is a conflict that no choice of keys covers. It cannot have been there while the
	// writer was not global.
	uncoverable
)

// suspicion tells how likely an access of t is to be what changed for the writer, which may be nil.
func (c *comparison) suspicion(t *model.Transaction, access *model.Access, writer *optimizer.Verdict) int {
	signs := 0
	if writer == nil || t != writer.Transaction {
		signs |= otherTransaction
	}
	if c.matched[t] == nil {
		signs |= newTransaction
	}
	if access.Table == model.Everything {
		signs |= unknownTable
	}
	return signs
}

// blame points a finding about a class or guard at the statement that most likely caused it.
func (c *comparison) blame(f report.Finding, e *lockfile.Entry, v *optimizer.Verdict) report.Finding {
	misrouted := map[*model.Access]bool{}
	if e != nil {
		for _, p := range e.Placement {
			for _, u := range c.uses.missing(p) {
				misrouted[u.access] = true
			}
		}
	}
	signs := func(conflict optimizer.Conflict) int {
		signs := c.suspicion(conflict.Other, conflict.Access, v)
		if e == nil { // a new writer's own accesses are no more to blame than others
			signs &^= newTransaction
		}
		if misrouted[conflict.Access] {
			signs |= missesOldRows
		}
		if conflict.Write.Table == model.Everything {
			signs |= unknownTable
		}
		if conflict.Obstacle.Hopeless() {
			signs |= uncoverable
		}
		return signs
	}
	conflict := slices.MaxFunc(v.Uncovered, func(a, b optimizer.Conflict) int { return cmp.Compare(signs(a), signs(b)) })

	f.Message += ": " + c.explainer.Conflict(v, conflict)
	cause := report.Related{Position: conflict.Access.Position, Message: "the access of " + conflict.Other.Name}
	other := report.Related{Position: conflict.Write.Position, Message: "the write of " + v.Transaction.Name}
	if e == nil || report.Blame(conflict) == conflict.Write || !wrote(e, conflict) {
		cause, other = other, cause
	}
	f.Position = cause.Position
	if other.Position != cause.Position {
		f.Related = []report.Related{other}
	}
	if e == nil {
		return f
	}
	return c.blamePlacingUpdate(f, e)
}

// wrote reports whether the entry's transaction already wrote the column of the conflict.
func wrote(e *lockfile.Entry, conflict optimizer.Conflict) bool {
	return slices.ContainsFunc(e.Placement, func(p lockfile.Placement) bool {
		return p.Table == conflict.Write.Table && slices.Contains(p.Columns, conflict.Column)
	})
}

// blamePlacingUpdate moves a finding to the update that made one of the entry's placing columns mutable.
func (c *comparison) blamePlacingUpdate(f report.Finding, e *lockfile.Entry) report.Finding {
	update, what, found := c.uses.placingUpdate(e)
	if !found {
		return f
	}
	if f.Position != update.access.Position {
		f.Related = slices.Insert(f.Related, 0, report.Related{Position: f.Position, Message: "this statement relied on " + what})
	}
	f.Position = update.access.Position
	f.Message += " (" + update.Transaction.Name + " updates " + what + ", so it no longer identifies rows)"
	return f
}
