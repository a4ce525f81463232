package baseline

import (
	"fmt"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/eliac/report"
	"elia/internal/text/suggest"
	"elia/optimizer"
)

// serversName stands for the number of servers where a transaction's name is expected.
const serversName = "servers"

// subject is what a finding is about. Either part may be missing, and both are for the servers.
type subject struct {
	old *entry
	new *optimizer.Verdict
}

type comparison struct {
	plan      *optimizer.Plan
	uses      uses
	matched   map[*model.Transaction]*entry
	explainer report.Explainer

	findings []report.Finding
	subjects []subject
	changes  []string
}

// Compare returns the ways in which the plan is worse than the lock, and the differences that pass.
func (l *Lock) Compare(plan *optimizer.Plan) (findings []report.Finding, changes []string) {
	c := l.compare(plan)
	return c.findings, c.changes
}

func (l *Lock) compare(plan *optimizer.Plan) *comparison {
	var transactions []*model.Transaction
	for _, v := range plan.Transactions {
		transactions = append(transactions, v.Transaction)
	}
	c := &comparison{plan: plan, uses: newUses(plan), matched: l.match(transactions), explainer: report.NewExplainer(plan)}
	if plan.Servers != l.servers {
		c.add(report.Finding{
			Rule: report.ServersChanged, Name: serversName, Position: l.serversAt,
			Message: fmt.Sprintf("the number of servers changed from %d to %d, so keys route elsewhere and stored rows would sit on the wrong server",
				l.servers, plan.Servers),
		}, nil, nil)
	}
	kept := map[*entry]bool{}
	for _, v := range plan.Transactions {
		kept[c.matched[v.Transaction]] = true
		c.transaction(c.matched[v.Transaction], v)
	}
	for _, e := range l.entries {
		if !kept[e] {
			c.transaction(e, nil)
		}
	}
	for _, e := range l.leftBehind {
		c.misplaced(e, nil)
	}
	return c
}

func (c *comparison) add(f report.Finding, e *entry, v *optimizer.Verdict) {
	if v != nil {
		f.Subject = v.Transaction.Position
	}
	c.findings, c.subjects = append(c.findings, f), append(c.subjects, subject{e, v})
}

func (c *comparison) transaction(e *entry, v *optimizer.Verdict) {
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
	switch {
	case v == nil:
		c.changes = append(c.changes, e.Name+" is gone")
	case e == nil:
		c.changes = append(c.changes, v.Transaction.Name+" is new and "+spell(v))
	case classOf(e.Signature) != classOf(v.Transaction.Signature) && e.Name != v.Transaction.Name && e.spell() == spell(v):
		c.changes = append(c.changes, e.Name+" is now "+v.Transaction.Name)
	case e.spell() != spell(v):
		c.changes = append(c.changes, fmt.Sprintf("%s was %s and is now %s", v.Transaction.Name, e.spell(), spell(v)))
	}
}

func (e *entry) spell() string {
	if e.Key == "" {
		return optimizer.Class(e.Class).String()
	}
	return optimizer.Class(e.Class).String() + " on " + strings.Join(append([]string{e.Key}, e.Guard...), " + ")
}

func spell(v *optimizer.Verdict) string { return newChoice(v).spell() }

// class judges a transaction that needs the token at least sometimes.
func (c *comparison) class(e *entry, v *optimizer.Verdict) {
	f := report.Finding{Name: v.Transaction.Name}
	switch {
	case e == nil && v.Class == optimizer.Global:
		f.Rule = report.NewGlobal
	case e == nil:
		f.Rule = report.NewLocalGlobal
	case v.Class > optimizer.Class(e.Class):
		f.Rule = report.ClassWorsened
	case v.Class == optimizer.LocalGlobal && optimizer.Class(e.Class) == v.Class && e.guardChanged(v):
		f.Rule = report.GuardChanged
	default:
		return
	}
	f.Message = f.Name + " is new and " + spell(v)
	if e != nil {
		f.Message = fmt.Sprintf("%s was %s and is now %s", f.Name, e.spell(), spell(v))
	}
	c.add(c.blame(f, e, v), e, v)
}

// guardChanged lets inputs change their names, and the key trade places with a guard input.
func (e *entry) guardChanged(v *optimizer.Verdict) bool {
	if len(v.Guard) > len(e.Guard) {
		return true
	}
	return slices.ContainsFunc(append(slices.Clone(v.Guard), *v.Key), func(input model.Input) bool {
		return input.Name != e.Key && !slices.Contains(e.Guard, input.Name) && !e.placedBy(v.Transaction, input)
	})
}

// Accept takes over from the plan the entries that the named findings are about, and returns those
// findings. If a name fits no finding or several transactions, it changes nothing.
func (l *Lock) Accept(plan *optimizer.Plan, names []string) ([]report.Finding, error) {
	c := l.compare(plan)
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
	var dropped []*entry
	for _, s := range slices.Compact(subjects) {
		if s == (subject{}) {
			l.servers = plan.Servers
		}
		if s.old != nil {
			isOld := func(e *entry) bool { return e == s.old }
			l.entries, l.leftBehind = slices.DeleteFunc(l.entries, isOld), slices.DeleteFunc(l.leftBehind, isOld)
			dropped = append(dropped, s.old)
		}
		if s.new != nil {
			l.entries = append(l.entries, newEntry(s.new, c.uses))
		}
	}
	c.remember(l, dropped)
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
