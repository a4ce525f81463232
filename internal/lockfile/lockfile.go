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

// Digest identifies a build to a cluster. A build that was instrumented for one lock may run under
// another if both have the same digest. It covers the number of servers and, for each transaction, its
// name, class, key, guard and written tables. From version 2 on it also covers the accesses of its
// statements and what it takes on trust, since those decide where its writes are placed, which plans it
// fits, and what the guard lets it do. It covers neither the text nor the order of statements.
//
// It fails for a lock that no cluster could run: one that lacks a write set, has one name twice, or has
// the statements of only some transactions, as can happen when findings are accepted one by one.
func (l *Lock) Digest() (string, error) {
	hash, seen, complete := sha256.New(), map[string]bool{}, l.HasStatements()
	fmt.Fprintln(hash, l.Servers)
	for _, e := range l.Sorted() {
		if e.Writes == nil || seen[e.Name] || e.Statements != nil && !complete {
			return "", &inputerr.Error{
				Position: inputerr.Position{File: l.ServersAt.File},
				Cause:    "the entry of " + e.Name + " is out of date", Remedy: "Run eliac check DIR --update.",
			}
		}
		seen[e.Name] = true
		fmt.Fprintf(hash, "%q %s %q %q %q %q %q\n", e.Name, e.Class, e.Key, e.Routing, e.Guard, e.GuardRouting, *e.Writes)
		if e.Statements != nil {
			fmt.Fprintf(hash, "%q\n", e.facts())
		}
	}
	return fmt.Sprintf("%.8x", hash.Sum(nil)), nil
}

// facts returns a sorted line for each access and each trust. Digests depend on the lines, so they must not change.
func (e *Entry) facts() []string {
	var lines []string
	for _, s := range *e.Statements {
		for _, a := range s.Reads {
			lines = append(lines, fmt.Sprintf("reads %q %q %q", a.Table, a.Columns, a.Where))
		}
		for _, a := range s.Writes {
			lines = append(lines, fmt.Sprintf("writes %q %q %q %t %q", a.Table, a.Columns, a.Where, a.Insert, a.Unchanged))
		}
	}
	for _, t := range e.Trusted {
		lines = append(lines, fmt.Sprintf("trusts %q %q %s", t.Table, t.Columns, t.Because))
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}

// Version1 returns the lock as a release that knew only version 1 would have written it.
func (l *Lock) Version1() *Lock {
	older := &Lock{LeftBehind: l.LeftBehind, Servers: l.Servers, ServersAt: l.ServersAt}
	for _, e := range l.Entries {
		bare := *e
		bare.Statements, bare.Trusted = nil, nil
		older.Entries = append(older.Entries, &bare)
	}
	return older
}

// Version1Identity is the same for two locks that, as far as version 1 can tell, are of one build: they
// have the same digest in that version, and each transaction has the same placement. It is stored, so
// it must not change. It is empty for a lock that has no digest.
func (l *Lock) Version1Identity() string {
	digest, err := l.Version1().Digest()
	if err != nil {
		return ""
	}
	hash := sha256.New()
	for _, e := range l.Sorted() {
		for _, p := range e.Placement {
			fmt.Fprintf(hash, "%q %q %q %q %q\n", e.Name, p.Table, p.Columns, p.By, p.Where)
		}
	}
	return fmt.Sprintf("%s %.8x", digest, hash.Sum(nil))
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
