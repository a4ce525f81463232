// Package baseline keeps the plan that a team has agreed on in elia.lock.yaml, and tells where a
// new plan is worse.
package baseline

import (
	"cmp"
	"maps"
	"slices"

	"elia/analyzer/model"
	"elia/internal/eliac/report"
	"elia/optimizer"
	"elia/sat"
)

// FileName is the name of the lock in an application's folder.
const FileName = "elia.lock.yaml"

// Lock is what must be remembered of a plan. It holds nothing that moving code would change.
type Lock struct {
	servers int
	entries []*entry
	// leftBehind holds rows that are still on one server, though no entry places them any more.
	// Each has only the name of its former writer and a placement.
	leftBehind []*entry
	// serversAt is where the file gives the number of servers.
	serversAt model.Position
}

type entry struct {
	Name      string        `yaml:"name"`
	Signature string        `yaml:"signature"`
	Class     class         `yaml:"class"`
	Key       string        `yaml:"key,omitempty"`
	Routing   model.Routing `yaml:"routing,omitempty"`
	Guard     []string      `yaml:"guard,omitempty,flow"`
	// GuardRouting has that of each guard input, unless all have the key's.
	GuardRouting []model.Routing `yaml:"guard_routing,omitempty,flow"`
	// Writes lists the tables that it may change. It is nil in a file that does not say.
	Writes    *[]string   `yaml:"writes,omitempty,flow"`
	Placement []placement `yaml:"placement,omitempty"`
}

// placement says where a transaction leaves values that no other server has.
type placement struct {
	Table   string              `yaml:"table"`
	Columns []string            `yaml:"columns,flow"`
	By      optimizer.Placement `yaml:"by,flow"`
	// Where spells the extent of the rows, and Apart the extents of uses that cannot reach them.
	// Both are only ever compared as text.
	Where string   `yaml:"where,omitempty"`
	Apart []string `yaml:"apart,omitempty"`
	// extent is known only for a placement that comes from a plan.
	extent sat.Cond
}

// extent returns what an access's condition says of its rows whatever the inputs are.
func extent(access *model.Access) sat.Cond {
	fixed := func(t sat.Term) bool { return t.Kind == sat.Column || t.IsConstant() }
	return access.Condition.Rewrite(func(a sat.Term, op sat.Op, b sat.Term) sat.Cond {
		if fixed(a) && fixed(b) {
			return sat.Compare(a, op, b)
		}
		return sat.True()
	})
}

// spellExtent is empty for all rows, and does not depend on the order of the conjuncts.
func spellExtent(c sat.Cond) string {
	if c.Op() != sat.OpAnd {
		return c.String()
	}
	if c.IsTrue() {
		return ""
	}
	byText := func(a, b sat.Cond) int { return cmp.Compare(a.String(), b.String()) }
	return sat.And(slices.SortedFunc(slices.Values(c.Parts()), byText)...).String()
}

// New returns the lock of a plan.
func New(plan *optimizer.Plan) *Lock {
	l, all := &Lock{servers: plan.Servers}, newUses(plan)
	for _, v := range plan.Transactions {
		l.entries = append(l.entries, newEntry(v, all))
	}
	return l
}

// newChoice returns an entry without its placement.
func newChoice(v *optimizer.Verdict) *entry {
	e := &entry{Name: v.Transaction.Name, Signature: v.Transaction.Signature, Class: class(v.Class), Guard: report.Names(v.Guard)}
	if v.Key != nil {
		e.Key, e.Routing = v.Key.Name, v.Key.Routing
	}
	return e
}

func newEntry(v *optimizer.Verdict, all uses) *entry {
	e := newChoice(v)
	if slices.ContainsFunc(v.Guard, func(in model.Input) bool { return in.Routing != e.Routing }) {
		for _, in := range v.Guard {
			e.GuardRouting = append(e.GuardRouting, in.Routing)
		}
	}
	tables := []string{}
	for _, write := range v.Transaction.Writes {
		tables = append(tables, write.Table)
	}
	slices.Sort(tables)
	e.Writes, e.Placement = new(slices.Compact(tables)), placements(v)
	for i := range e.Placement {
		p := &e.Placement[i]
		for _, u := range all.missing(*p) {
			if rows := extent(u.access); !sat.Satisfiable(sat.And(p.extent, rows)) {
				p.Apart = append(p.Apart, spellExtent(rows))
			}
		}
		slices.Sort(p.Apart)
		p.Apart = slices.Compact(p.Apart)
	}
	return e
}

// placements returns where a transaction's writes stay, by table and then by column.
func placements(v *optimizer.Verdict) []placement {
	if v.Class == optimizer.Global {
		return nil
	}
	inputs := slices.Clone(v.Guard)
	if v.Key != nil {
		inputs = append(inputs, *v.Key)
	}
	var all []placement
	for _, write := range v.Transaction.Writes {
		rows := extent(&write)
		q := placement{Table: write.Table, By: optimizer.Place(&write, inputs...), Where: spellExtent(rows), extent: rows}
		i := slices.IndexFunc(all, func(p placement) bool { return p.Table == q.Table && p.Where == q.Where && maps.Equal(p.By, q.By) })
		if i < 0 {
			i, all = len(all), append(all, q)
		}
		all[i].Columns = slices.Compact(slices.Sorted(slices.Values(append(all[i].Columns, write.Columns...))))
	}
	slices.SortStableFunc(all, func(p, q placement) int {
		return cmp.Or(cmp.Compare(p.Table, q.Table), slices.Compare(p.Columns, q.Columns),
			slices.Compare(p.columnsBy(), q.columnsBy()), cmp.Compare(p.Where, q.Where))
	})
	return all
}

func (p placement) columnsBy() []string { return slices.Sorted(maps.Keys(p.By)) }

// keeps reports whether the entry has already placed the columns wherever q relies on finding them.
func (e *entry) keeps(q placement) bool {
	return slices.ContainsFunc(e.Placement, func(p placement) bool { return p.Table == q.Table && q.By.Within(p.By) })
}
