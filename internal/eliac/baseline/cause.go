package baseline

import (
	"cmp"
	"slices"

	"elia/analyzer/model"
	"elia/internal/eliac/report"
	"elia/optimizer"
)

// The lock holds no statements, so which one changed must be inferred. These are the signs, from
// the weakest to the strongest.
const (
	// A writer's own accesses follow its key, so they seldom started the change.
	otherTransaction = 1 << iota
	// elsewhere is a use that no old placement of the writer would have served.
	elsewhere
	newTransaction
	unknownTable
	// hopeless conflicts cannot have been there while the writer was not global.
	hopeless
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
func (c *comparison) blame(f report.Finding, e *entry, v *optimizer.Verdict) report.Finding {
	strays := map[*model.Access]bool{}
	if e != nil {
		for _, p := range e.Placement {
			for _, u := range c.uses.missing(p) {
				strays[u.access] = true
			}
		}
	}
	signs := func(conflict optimizer.Conflict) int {
		signs := c.suspicion(conflict.Other, conflict.Access, v)
		if e == nil { // a new writer's own accesses are no more to blame than others
			signs &^= newTransaction
		}
		if strays[conflict.Access] {
			signs |= elsewhere
		}
		if conflict.Write.Table == model.Everything {
			signs |= unknownTable
		}
		if conflict.Obstacle.Hopeless() {
			signs |= hopeless
		}
		return signs
	}
	conflict := slices.MaxFunc(v.Uncovered, func(a, b optimizer.Conflict) int { return cmp.Compare(signs(a), signs(b)) })

	f.Message += ": " + c.explainer.Conflict(v, conflict)
	cause := report.Related{Position: conflict.Access.Position, Message: "the access of " + conflict.Other.Name}
	other := report.Related{Position: conflict.Write.Position, Message: "the write of " + v.Transaction.Name}
	if e == nil || report.Blame(conflict) == conflict.Write || !e.wrote(conflict) {
		cause, other = other, cause
	}
	if f.Position = cause.Position; other.Position != cause.Position {
		f.Related = []report.Related{other}
	}
	if e == nil {
		return f
	}
	return c.blameMover(f, e)
}

// wrote reports whether the entry's transaction already wrote the column of the conflict.
func (e *entry) wrote(conflict optimizer.Conflict) bool {
	return slices.ContainsFunc(e.Placement, func(p placement) bool {
		return p.Table == conflict.Write.Table && slices.Contains(p.Columns, conflict.Column)
	})
}

// blameMover moves a finding to the update that made one of the entry's placing columns mutable.
func (c *comparison) blameMover(f report.Finding, e *entry) report.Finding {
	mover, what, found := c.uses.mover(e)
	if !found {
		return f
	}
	if f.Position != mover.access.Position {
		f.Related = slices.Insert(f.Related, 0, report.Related{Position: f.Position, Message: "this statement relied on " + what})
	}
	f.Position = mover.access.Position
	f.Message += " (" + mover.Transaction.Name + " updates " + what + ", so it no longer identifies rows)"
	return f
}
