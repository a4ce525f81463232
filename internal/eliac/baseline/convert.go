// Package baseline is eliac's side of the lock file. It turns a plan into a lock, and tells where a
// new plan is worse than the lock that a team has agreed on, which is what eliac check reports.
//
// A new plan can be worse in two ways. A transaction may need the token more often than before
// (compare.go). Or the plan may look for stored rows on a server that does not have them (rows.go):
// if Notes.set has kept each note on the server of its owner, a plan that routes Notes.get by the
// note's id would miss most of them. match.go pairs transactions with entries across renamings,
// cause.go picks the statement to blame, and update.go writes accepted changes into the lock.
package baseline

import (
	"cmp"
	"maps"
	"slices"

	"elia/analyzer/model"
	"elia/internal/eliac/report"
	"elia/internal/lockfile"
	"elia/optimizer"
	"elia/sat"
)

// New converts the analysis's plan to the stored one.
func New(plan *optimizer.Plan) *lockfile.Lock {
	lock, all := &lockfile.Lock{Servers: plan.Servers}, newUses(plan)
	for _, v := range plan.Transactions {
		lock.Entries = append(lock.Entries, newEntry(v, all))
	}
	return lock
}

// The analysis and the file spell classes and routings alike.

func storedClass(c optimizer.Class) lockfile.Class   { return lockfile.Class(c.String()) }
func storedRouting(r model.Routing) lockfile.Routing { return lockfile.Routing(r) }

func storedBy(placement optimizer.Placement) map[string]lockfile.Routing {
	by := map[string]lockfile.Routing{}
	for column, routing := range placement {
		by[column] = storedRouting(routing)
	}
	return by
}

// placedBy returns the columns that place stored rows, in the form that the optimizer reasons about.
func placedBy(p lockfile.Placement) optimizer.Placement {
	by := optimizer.Placement{}
	for column, routing := range p.By {
		by[column] = model.Routing(routing)
	}
	return by
}

// newChoice returns an entry with only the transaction's class, key and guard.
func newChoice(v *optimizer.Verdict) *lockfile.Entry {
	e := &lockfile.Entry{Name: v.Transaction.Name, Signature: v.Transaction.Signature, Class: storedClass(v.Class), Guard: report.Names(v.Guard)}
	if v.Key != nil {
		e.Key, e.Routing = v.Key.Name, storedRouting(v.Key.Routing)
	}
	return e
}

func newEntry(v *optimizer.Verdict, all uses) *lockfile.Entry {
	e := newChoice(v)
	if slices.ContainsFunc(v.Guard, func(in model.Input) bool { return storedRouting(in.Routing) != e.Routing }) {
		for _, in := range v.Guard {
			e.GuardRouting = append(e.GuardRouting, storedRouting(in.Routing))
		}
	}
	tables := []string{}
	for _, write := range v.Transaction.Writes {
		tables = append(tables, write.Table)
	}
	slices.Sort(tables)
	e.Writes = new(slices.Compact(tables))
	e.Statements, e.Trusted = new(statements(v.Transaction)), trusted(v.Transaction)
	for _, p := range placements(v) {
		p.Apart = all.apart(p)
		e.Placement = append(e.Placement, p.Placement)
	}
	return e
}

// plannedPlacement is a placement that comes from a plan, and so still has Where as a condition.
type plannedPlacement struct {
	lockfile.Placement
	rows sat.Cond
}

// placements returns where a transaction's writes stay, by table and then by column.
func placements(v *optimizer.Verdict) []plannedPlacement {
	if v.Class == optimizer.Global {
		return nil
	}
	inputs := slices.Clone(v.Guard)
	if v.Key != nil {
		inputs = append(inputs, *v.Key)
	}
	var all []plannedPlacement
	for _, write := range v.Transaction.Writes {
		rows := constantCondition(&write)
		q := lockfile.Placement{Table: write.Table, By: storedBy(optimizer.Place(&write, inputs...)), Where: conditionText(rows)}
		i := slices.IndexFunc(all, func(p plannedPlacement) bool {
			return p.Table == q.Table && p.Where == q.Where && maps.Equal(p.By, q.By)
		})
		if i < 0 {
			i, all = len(all), append(all, plannedPlacement{q, rows})
		}
		all[i].Columns = slices.Compact(slices.Sorted(slices.Values(append(all[i].Columns, write.Columns...))))
	}
	slices.SortStableFunc(all, func(p, q plannedPlacement) int {
		return cmp.Or(cmp.Compare(p.Table, q.Table), slices.Compare(p.Columns, q.Columns),
			slices.Compare(p.ColumnsBy(), q.ColumnsBy()), cmp.Compare(p.Where, q.Where))
	})
	return all
}

// apart returns the conditions of the uses that run on other servers than the placed rows, and may
// do so because constants keep them off those rows. The lock stores them since it keeps Where only
// as text, so that a later comparison could not work this out again.
func (all uses) apart(p plannedPlacement) (conditions []string) {
	for _, u := range all.missing(p.Placement) {
		rows := constantCondition(u.access)
		if !sat.Satisfiable(sat.And(p.rows, rows)) {
			conditions = append(conditions, conditionText(rows))
		}
	}
	slices.Sort(conditions)
	return slices.Compact(conditions)
}

// constantCondition returns what an access's condition says of its rows whatever the inputs are.
// Of kind = 'cart' AND owner = :user, that is kind = 'cart'.
func constantCondition(access *model.Access) sat.Cond {
	fixed := func(t sat.Term) bool { return t.Kind == sat.Column || t.IsConstant() }
	return access.Condition.Rewrite(func(a sat.Term, op sat.Op, b sat.Term) sat.Cond {
		if fixed(a) && fixed(b) {
			return sat.Compare(a, op, b)
		}
		return sat.True()
	})
}

// conditionText is empty for all rows, and does not depend on the order of the conjuncts.
func conditionText(c sat.Cond) string {
	if c.Op() != sat.OpAnd {
		return c.String()
	}
	if c.IsTrue() {
		return ""
	}
	byText := func(a, b sat.Cond) int { return cmp.Compare(a.String(), b.String()) }
	return sat.And(slices.SortedFunc(slices.Values(c.Parts()), byText)...).String()
}
