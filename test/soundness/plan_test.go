package soundness

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"elia/analyzer"
	"elia/internal/eliac/baseline"
	"elia/internal/eliad/clusterfile"
	"elia/internal/lockfile"
	"elia/optimizer"
	"elia/runtime"
)

// plan is a lock, with the table that a gateway makes of it. Both have the transactions in the order of the application's.
type plan struct {
	runtime.Table
	lock *lockfile.Lock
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
	if len(best.Transactions) != len(app.transactions) {
		return nil, fmt.Errorf("the analyzer found %d of %d transactions", len(best.Transactions), len(app.transactions))
	}
	return planOf(baseline.New(best))
}

// planOf relies on the names of the transactions, which sort as the application lists them.
func planOf(lock *lockfile.Lock) (*plan, error) {
	lock.Entries = lock.Sorted()
	converted, err := clusterfile.GatewayPlan(lock)
	if err != nil {
		return nil, err
	}
	return &plan{*converted.Table, lock}, nil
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
