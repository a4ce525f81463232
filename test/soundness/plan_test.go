package soundness

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"elia/analyzer"
	"elia/optimizer"
	"elia/runtime"
)

// plan has the transactions in the order of the application's.
type plan struct{ runtime.Table }

var classes = map[optimizer.Class]runtime.Class{
	optimizer.Commutative: runtime.Commutative,
	optimizer.Local:       runtime.Local,
	optimizer.LocalGlobal: runtime.LocalGlobal,
	optimizer.Global:      runtime.Global,
}

// newPlan writes the application's sources to dir, and compiles them.
func newPlan(app *application, dir string) (*plan, error) {
	err := errors.Join(
		os.WriteFile(filepath.Join(dir, "App.java"), []byte(app.java()), 0o600),
		os.WriteFile(filepath.Join(dir, "schema.sql"), []byte(app.ddl(mysqlDialect)), 0o600))
	if err != nil {
		return nil, err
	}
	analysed, err := analyzer.Analyze(analyzer.Options{Dir: dir})
	if err != nil {
		return nil, err
	}
	// What is not understood is global, and would pass without testing a rule.
	if len(analysed.Diagnostics) > 0 {
		return nil, fmt.Errorf("the analyzer does not understand it: %v", analysed.Diagnostics)
	}
	best, err := optimizer.Optimize(analysed.Transactions, optimizer.Options{Servers: app.servers})
	if err != nil {
		return nil, err
	}
	p := &plan{runtime.Table{Servers: app.servers}}
	for _, t := range app.transactions {
		i := slices.IndexFunc(best.Transactions, func(v *optimizer.Verdict) bool { return v.Transaction.Method == "App."+t.name })
		if i < 0 {
			return nil, fmt.Errorf("the analyzer did not find %s", t.name)
		}
		p.Transactions = append(p.Transactions, planned(t.name, best.Transactions[i]))
	}
	return p, nil
}

// planned is what a generated router would hold. Every input here is an integer parameter.
func planned(name string, v *optimizer.Verdict) runtime.Transaction {
	t := runtime.Transaction{Name: name, Class: classes[v.Class], ReadOnly: v.Transaction.ReadOnly()}
	if v.Key != nil {
		t.Key = &runtime.Input{Name: v.Key.Name}
	}
	for _, input := range v.Guard {
		t.Guard = append(t.Guard, runtime.Input{Name: input.Name})
	}
	return t
}

func routedInputs(t runtime.Transaction) (names []string) {
	if t.Key != nil {
		names = append(names, t.Key.Name)
	}
	for _, input := range t.Guard {
		names = append(names, input.Name)
	}
	return names
}

func (p *plan) route(transaction int, inputs values) runtime.Route {
	var keys []runtime.Key
	for _, name := range routedInputs(p.Transactions[transaction]) {
		keys = append(keys, runtime.Int(inputs[variable(name)]))
	}
	return p.Route(transaction, keys...)
}

// shipsEverything reports whether all writers are global, so that no mistake of the analysis could show.
func (p *plan) shipsEverything() bool {
	return !slices.ContainsFunc(p.Transactions, func(t runtime.Transaction) bool { return !t.ReadOnly && t.Class != runtime.Global })
}

func (p *plan) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "the plan for %d servers, with each key and then its guard:\n", p.Servers)
	for _, t := range p.Transactions {
		fmt.Fprintf(&text, "  %s  %-12s  %s\n", t.Name, t.Class, list(routedInputs(t)))
	}
	return text.String()
}
