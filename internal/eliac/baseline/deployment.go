package baseline

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"elia/analyzer/model"
	"elia/optimizer"
	"elia/runtime"
)

// Deployment is what a cluster needs of a lock.
type Deployment struct {
	Table *runtime.Table
	// Writes has the tables that each transaction of Table may change.
	Writes [][]string
	// Unshipped has, by table, the columns of which servers hold different values.
	Unshipped map[string][]string
	// Digest is the same for two locks if a build that was instrumented for one may run under the other.
	Digest string
}

var (
	runtimeClasses = map[optimizer.Class]runtime.Class{
		optimizer.Commutative: runtime.Commutative, optimizer.Local: runtime.Local,
		optimizer.LocalGlobal: runtime.LocalGlobal, optimizer.Global: runtime.Global,
	}
	runtimeRoutings = map[model.Routing]runtime.Routing{
		model.ByInteger: runtime.ByInteger, model.ByText: runtime.ByText,
		model.ByUnicodeText: runtime.ByUnicodeText, model.ByBytes: runtime.ByBytes,
	}
)

// Deployment fails if the lock lacks write sets, or has one name twice.
func (l *Lock) Deployment() (*Deployment, error) {
	d := &Deployment{Table: &runtime.Table{Servers: l.servers}, Unshipped: map[string][]string{}}
	digest, names := sha256.New(), map[string]bool{}
	fmt.Fprintln(digest, l.servers)
	for _, e := range slices.SortedFunc(slices.Values(l.entries), compareEntries) {
		if e.Writes == nil || names[e.Name] {
			return nil, &model.InputError{
				Position: model.Position{File: l.serversAt.File},
				Cause:    "the entry of " + e.Name + " is out of date", Remedy: "Run eliac check DIR --update.",
			}
		}
		names[e.Name] = true
		t := runtime.Transaction{Name: e.Name, Class: runtimeClasses[optimizer.Class(e.Class)], ReadOnly: len(*e.Writes) == 0}
		if e.Key != "" {
			t.Key = &runtime.Input{Name: e.Key, Routing: runtimeRoutings[e.Routing]}
		}
		for i, name := range e.Guard {
			routing := e.Routing
			if e.GuardRouting != nil {
				routing = e.GuardRouting[i]
			}
			t.Guard = append(t.Guard, runtime.Input{Name: name, Routing: runtimeRoutings[routing]})
		}
		d.Table.Transactions, d.Writes = append(d.Table.Transactions, t), append(d.Writes, *e.Writes)
		fmt.Fprintf(digest, "%q %s %q %q %q %q %q\n", e.Name, t.Class, e.Key, e.Routing, e.Guard, e.GuardRouting, *e.Writes)
	}
	for _, e := range slices.Concat(l.entries, l.leftBehind) {
		for _, p := range e.Placement {
			d.Unshipped[p.Table] = slices.Compact(slices.Sorted(slices.Values(slices.Concat(d.Unshipped[p.Table], p.Columns))))
		}
	}
	d.Digest = fmt.Sprintf("%.8x", digest.Sum(nil))
	return d, nil
}

// Redeploys reports whether a cluster that runs this lock would refuse a build of the plan.
func (l *Lock) Redeploys(plan *optimizer.Plan) bool {
	running, err := l.Deployment()
	if err != nil {
		return false
	}
	next, err := New(plan).Deployment()
	return err == nil && next.Digest != running.Digest
}
