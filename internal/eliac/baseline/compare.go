package baseline

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"elia/analyzer/model"
	"elia/internal/eliac/report"
	"elia/internal/lockfile"
	"elia/optimizer"
)

// serversName stands for the number of servers where a transaction's name is expected.
const serversName = "servers"

// subject is what a finding is about. old is nil for a new transaction, new is nil for one that is
// gone, and both are nil for the number of servers.
type subject struct {
	old *lockfile.Entry
	new *optimizer.Verdict
}

type comparison struct {
	plan *optimizer.Plan
	// planned returns the plan as a lock, which is made only if it is needed.
	planned func() *lockfile.Lock
	uses    uses
	// matched has the entry of each transaction that is not new.
	matched   map[*model.Transaction]*lockfile.Entry
	explainer report.Explainer

	findings []report.Finding
	// subjects has one element for each finding.
	subjects []subject
	// changes describes the differences that are no findings.
	changes []string
}

// Compare returns the ways in which the plan is worse than the lock, and the differences that pass.
func Compare(lock *lockfile.Lock, plan *optimizer.Plan) (findings []report.Finding, changes []string) {
	c := compare(lock, plan)
	return c.findings, c.changes
}

func compare(lock *lockfile.Lock, plan *optimizer.Plan) *comparison {
	var transactions []*model.Transaction
	for _, v := range plan.Transactions {
		transactions = append(transactions, v.Transaction)
	}
	c := &comparison{plan: plan, uses: newUses(plan), matched: match(lock, transactions), explainer: report.NewExplainer(plan)}
	c.planned = sync.OnceValue(func() *lockfile.Lock { return New(plan) })
	if plan.Servers != lock.Servers {
		c.add(report.Finding{
			Rule: report.ServersChanged, Name: serversName, Position: lock.ServersAt,
			Message: fmt.Sprintf("the number of servers changed from %d to %d, so keys route elsewhere and stored rows would sit on the wrong server",
				lock.Servers, plan.Servers),
		}, nil, nil)
	}
	kept := map[*lockfile.Entry]bool{}
	for _, v := range plan.Transactions {
		kept[c.matched[v.Transaction]] = true
		c.transaction(c.matched[v.Transaction], v)
	}
	for _, e := range lock.Entries {
		if !kept[e] {
			c.transaction(e, nil)
		}
	}
	for _, e := range lock.LeftBehind {
		c.misplaced(e, nil)
	}
	c.misplacedByRegions(lock)
	return c
}

func (c *comparison) add(f report.Finding, e *lockfile.Entry, v *optimizer.Verdict) {
	if v != nil {
		f.Subject = v.Transaction.Position
	}
	c.findings, c.subjects = append(c.findings, f), append(c.subjects, subject{e, v})
}

func (c *comparison) transaction(e *lockfile.Entry, v *optimizer.Verdict) {
	before := len(c.findings)
	if v != nil && v.Class >= optimizer.LocalGlobal {
		c.class(e, v)
	}
	if e != nil {
		c.misplaced(e, v)
	}
	if len(c.findings) > before {
		return
	}
	if v == nil {
		c.changes = append(c.changes, e.Name+" is gone")
		return
	}
	now := describe(newChoice(v))
	switch {
	case e == nil:
		c.changes = append(c.changes, v.Transaction.Name+" is new and "+now)
	case classOf(e.Signature) != classOf(v.Transaction.Signature) && e.Name != v.Transaction.Name && describe(e) == now:
		c.changes = append(c.changes, e.Name+" is now "+v.Transaction.Name)
	case describe(e) != now:
		c.changes = append(c.changes, fmt.Sprintf("%s was %s and is now %s", v.Transaction.Name, describe(e), now))
	}
}

// describe returns an entry's class with its key and guard, such as "local/global on user + item".
func describe(e *lockfile.Entry) string {
	if e.Key == "" {
		return string(e.Class)
	}
	return string(e.Class) + " on " + strings.Join(append([]string{e.Key}, e.Guard...), " + ")
}

// class judges a transaction that needs the token at least sometimes.
func (c *comparison) class(e *lockfile.Entry, v *optimizer.Verdict) {
	f := report.Finding{Name: v.Transaction.Name}
	switch {
	case e == nil && v.Class == optimizer.Global:
		f.Rule = report.NewGlobal
	case e == nil:
		f.Rule = report.NewLocalGlobal
	case storedClass(v.Class).Worse(e.Class):
		f.Rule = report.ClassWorsened
	case v.Class == optimizer.LocalGlobal && e.Class == lockfile.LocalGlobal && guardChanged(e, v):
		f.Rule = report.GuardChanged
	default:
		return
	}
	f.Message = f.Name + " is new and " + describe(newChoice(v))
	if e != nil {
		f.Message = fmt.Sprintf("%s was %s and is now %s", f.Name, describe(e), describe(newChoice(v)))
	}
	c.add(c.blame(f, e, v), e, v)
}

// guardChanged reports whether the guard has grown or takes another input. An input may change its
// name, and the key may trade places with a guard input.
func guardChanged(e *lockfile.Entry, v *optimizer.Verdict) bool {
	if len(v.Guard) > len(e.Guard) {
		return true
	}
	return slices.ContainsFunc(append(slices.Clone(v.Guard), *v.Key), func(input model.Input) bool {
		return input.Name != e.Key && !slices.Contains(e.Guard, input.Name) && !pinsPlacedColumn(e, v.Transaction, input)
	})
}
