package report

// This file traces conflicts back to SQL that was not understood.
//
// Such a write may update any column of its table, or of every table, so the analysis drops the conditions of
// all other statements there. Their accesses then look as if no input picked their rows, although the source
// says "WHERE id = ?". An explanation must name the unknown write, and not blame those statements.

import (
	"slices"

	"elia/analyzer/model"
	"elia/optimizer"
)

// NotUnderstood reports whether an access is the cautious answer for a statement, and not what it really does.
func NotUnderstood(a *model.Access) bool { return a.Table == model.Everything || a.Coarse }

// UnknownWrite is a write that was not understood, and that may update any column of Access.Table.
type UnknownWrite struct {
	Transaction *model.Transaction
	Access      *model.Access
}

// String says who runs it.
func (u UnknownWrite) String() string { return u.Transaction.Name + " " + runsUnknown(u.Access) }

func runsUnknown(a *model.Access) string {
	if a.Table == model.Everything {
		return "runs unknown SQL"
	}
	return "runs unknown SQL on " + a.Table
}

// unknownWrites returns the first unknown write of each table, and of model.Everything.
func unknownWrites(plan *optimizer.Plan) map[string]UnknownWrite {
	first := map[string]UnknownWrite{}
	for _, v := range plan.Transactions {
		for i := range v.Transaction.Writes {
			write := &v.Transaction.Writes[i]
			updates := slices.ContainsFunc(write.Columns, func(column string) bool { return column != model.Existence })
			if _, found := first[write.Table]; !found && NotUnderstood(write) && updates {
				first[write.Table] = UnknownWrite{v.Transaction, write}
			}
		}
	}
	return first
}

// UnknownWrite returns a write because of which the conditions on a table are dropped, if there is one.
func (e Explainer) UnknownWrite(table string) (UnknownWrite, bool) {
	if u, found := e.unknownWrites[model.Everything]; found {
		return u, true
	}
	u, found := e.unknownWrites[table]
	return u, found
}

// Obscured reports whether a conflict is between two understood statements whose conditions were dropped
// because of an unknown write. Nothing then tells whether keys could cover it.
func (e Explainer) Obscured(c optimizer.Conflict) bool {
	_, dropped := e.UnknownWrite(c.Write.Table)
	return dropped && !NotUnderstood(c.Write) && !meetsUnknown(c)
}

// meetsUnknown reports whether the other side of a conflict is to blame, because it was not understood. A
// query of known tables is not to blame for meeting a write that no input restricts, as any query would.
func meetsUnknown(c optimizer.Conflict) bool {
	if NotUnderstood(c.Write) {
		return false
	}
	return c.Access.Table == model.Everything || c.Access.Coarse && (c.OtherWrites || hasInputOrID(c.Write))
}
