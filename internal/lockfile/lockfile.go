package lockfile

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"

	"elia/internal/text/inputerr"
)

// FileName is the name of the lock file in an application's folder.
const FileName = "elia.lock.yaml"

// Sorted returns the entries in the order of the file: by signature, and then by name.
func (l *Lock) Sorted() []*Entry {
	return slices.SortedFunc(slices.Values(l.Entries), func(a, b *Entry) int {
		return cmp.Or(cmp.Compare(a.Signature, b.Signature), cmp.Compare(a.Name, b.Name))
	})
}

// Digest identifies the plan for a cluster. A build that was instrumented for one lock may run
// under another if both have the same digest. It covers the number of servers and, for each
// transaction, its name, class, key, guard and written tables.
//
// It fails for a lock that no cluster could run: one that lacks a write set, or that has one name
// twice, as can happen when findings are accepted one by one.
func (l *Lock) Digest() (string, error) {
	hash, seen := sha256.New(), map[string]bool{}
	fmt.Fprintln(hash, l.Servers)
	for _, e := range l.Sorted() {
		if e.Writes == nil || seen[e.Name] {
			return "", &inputerr.Error{
				Position: inputerr.Position{File: l.ServersAt.File},
				Cause:    "the entry of " + e.Name + " is out of date", Remedy: "Run eliac check DIR --update.",
			}
		}
		seen[e.Name] = true
		fmt.Fprintf(hash, "%q %s %q %q %q %q %q\n", e.Name, e.Class, e.Key, e.Routing, e.Guard, e.GuardRouting, *e.Writes)
	}
	return fmt.Sprintf("%.8x", hash.Sum(nil)), nil
}

// RoutingOfGuard returns the routing of the input e.Guard[i].
func (e *Entry) RoutingOfGuard(i int) Routing {
	if e.GuardRouting == nil {
		return e.Routing
	}
	return e.GuardRouting[i]
}

// ColumnsBy returns the columns that the rows are placed by, in order.
func (p Placement) ColumnsBy() []string { return slices.Sorted(maps.Keys(p.By)) }
