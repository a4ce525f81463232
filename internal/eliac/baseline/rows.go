package baseline

import (
	"fmt"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/eliac/report"
	"elia/internal/lockfile"
	"elia/optimizer"
)

// use is an access to stored rows, with the verdict that says where it runs.
type use struct {
	*optimizer.Verdict
	access *model.Access
	writes bool
}

// uses holds a plan's uses by table.
type uses map[string][]use

func newUses(plan *optimizer.Plan) uses {
	all := uses{}
	for _, v := range plan.Transactions {
		for i, read := range v.Transaction.Reads {
			all[read.Table] = append(all[read.Table], use{v, &v.Transaction.Reads[i], false})
		}
		for i, write := range v.Transaction.Writes {
			// An insert meets stored rows only through the look-ups of its constraints.
			if !write.Insert {
				all[write.Table] = append(all[write.Table], use{v, &v.Transaction.Writes[i], true})
			}
		}
	}
	return all
}

func sharedColumn(p lockfile.Placement, access *model.Access) (string, bool) {
	return (&model.Access{Table: p.Table, Columns: p.Columns}).SharedColumn(access)
}

// missing returns the uses of the placed columns that may run on another server than holds them.
func (all uses) missing(p lockfile.Placement) []use {
	by := placedBy(p)
	return slices.DeleteFunc(slices.Concat(all[model.Everything], all[p.Table]), func(u use) bool {
		_, shared := sharedColumn(p, u.access)
		return !shared || slices.Contains(p.Apart, conditionText(constantCondition(u.access))) || by.Finds(u.access, u.Key)
	})
}

// placingUpdate returns an update of a column that the entry placed rows by. Such a column no longer
// identifies rows, so this statement is the cause of whatever else went wrong.
func (all uses) placingUpdate(e *lockfile.Entry) (u use, what string, found bool) {
	for _, p := range e.Placement {
		for _, u := range all[p.Table] {
			for _, column := range u.access.Columns {
				if _, placed := p.By[column]; placed && u.writes {
					return u, report.Subject(p.Table, column), true
				}
			}
		}
	}
	return use{}, "", false
}

// notKept returns the part of an old placement that the transaction's new verdict no longer
// places alike. For the rest, the plan has already shown that every use runs beside the rows.
func notKept(e *lockfile.Entry, old lockfile.Placement, v *optimizer.Verdict) lockfile.Placement {
	if v == nil {
		return old
	}
	// With no pinned column to go by, only the key itself can show that nothing moved.
	sameKey := v.Key == nil && e.Key == "" || v.Key != nil && v.Key.Name == e.Key && storedRouting(v.Key.Routing) == e.Routing
	for _, p := range placements(v) {
		if len(p.By) > 0 || sameKey && len(old.By) == 0 {
			old = subtract(old, p.Placement)
		}
	}
	return old
}

// subtract takes out of an old placement the columns that p keeps on the same servers.
func subtract(old, p lockfile.Placement) lockfile.Placement {
	if p.Table == old.Table && p.Where == old.Where && placedBy(p).Within(placedBy(old)) {
		old.Columns = slices.DeleteFunc(slices.Clone(old.Columns), func(c string) bool { return slices.Contains(p.Columns, c) })
	}
	return old
}

// misplaced reports rows that an entry's transaction left on one server, if the new plan looks for
// them on another. The verdict is nil if the transaction is gone.
func (c *comparison) misplaced(e *lockfile.Entry, v *optimizer.Verdict) {
	first := len(c.findings)
	for _, old := range e.Placement {
		old = notKept(e, old, v)
		if len(old.Columns) == 0 {
			continue
		}
		lost := c.uses.missing(old)
		if len(lost) == 0 {
			continue
		}
		cause := slices.MaxFunc(lost, func(a, b use) int {
			return c.suspicion(a.Transaction, a.access, v) - c.suspicion(b.Transaction, b.access, v)
		})
		column, _ := sharedColumn(old, cause.access)
		name, where := e.Name, "on whichever server it ran"
		if v != nil {
			name = v.Transaction.Name
		}
		if len(old.By) > 0 {
			where = "on the server of their " + strings.Join(old.ColumnsBy(), " + ")
		}
		if len(c.findings) > first { // accepting the finding accepts these too, so they must be named
			c.findings[first].Related = append(c.findings[first].Related, report.Related{
				Position: cause.access.Position,
				Message:  fmt.Sprintf("%s also misses %s, left only %s", cause.Transaction.Name, report.Subject(old.Table, column), where),
			})
			continue
		}
		runs := report.Server(cause.Key)
		if was := c.matched[cause.Transaction]; was != nil && cause.Key != nil && was.Key == cause.Key.Name && was.Routing != storedRouting(cause.Key.Routing) {
			runs += fmt.Sprintf(", routed as %s instead of %s", cause.Key.Routing, was.Routing)
		}
		f := report.Finding{
			Rule: report.RowsMisplaced, Name: name, Position: cause.access.Position,
			Message: fmt.Sprintf("stored rows would sit on the wrong server: %s left %s only %s, but %s now looks for them on %s; move or copy the rows first",
				name, report.Subject(old.Table, column), where, cause.Transaction.Name, runs),
		}
		c.add(c.blamePlacingUpdate(f, e), e, v)
	}
}
