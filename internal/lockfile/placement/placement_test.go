package placement

import (
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/internal/lockfile"
	"elia/internal/testkit/fuzztest"
)

// entry returns a transaction with one statement on the table t. An access is "r" or "w" or "i", columns, and a condition.
func entry(name string, class lockfile.Class, key string, accesses ...[3]string) *lockfile.Entry {
	s := lockfile.Statement{SQL: "SQL of " + name}
	for _, a := range accesses {
		access := lockfile.Access{Table: "t", Columns: strings.Fields(a[1]), Where: a[2], Insert: a[0] == "i"}
		if a[0] == "r" {
			s.Reads = append(s.Reads, access)
		} else {
			s.Writes = append(s.Writes, access)
		}
	}
	e := &lockfile.Entry{Name: name, Class: class, Statements: &[]lockfile.Statement{s}}
	if key != "" {
		e.Key, e.Routing = key, lockfile.ByInteger
	}
	return e
}

func lock(entries ...*lockfile.Entry) *lockfile.Lock {
	return &lockfile.Lock{Entries: entries, Servers: 3}
}

var conditions = []string{
	"", "FALSE", "a = :k AND (b < -2.5 AS decimal OR 3 <= c) AND id = generated(`t#2`)",
	"`two words` <> 'it''s \\' AS `text utf8mb4_bin` OR generated = :`request:id`",
	"kind = 'new' AS `enum utf8mb4_general_ci NEW,OLD` AND `false` <= '2024-02-29' AS date",
}

func TestConditionsAreReadBack(t *testing.T) {
	for _, text := range conditions {
		c, err := parse(text, integers)
		if err != nil || Format(c) != text {
			t.Errorf("%s came back as %s, with the error %v", text, Format(c), err)
		}
	}
	for _, text := range []string{"a", "a = ", "a > 1", "(a = 1", "a = 1)", "a = 1 AS", strings.Repeat("(", 1e5)} {
		if _, err := parse(text, integers); err == nil {
			t.Errorf("%.20s was accepted", text)
		}
	}
}

func FuzzCondition(f *testing.F) {
	fuzztest.Run(f, 20000, conditions, func(t *testing.T, text string) {
		c, err := parse(text, integers)
		if err != nil {
			return
		}
		if again, err := parse(Format(c), integers); err != nil || again.ID() != c.ID() {
			t.Errorf("%s was read as %s, and then as %s, with the error %v", text, Format(c), Format(again), err)
		}
	})
}

func TestRegionOfAWrite(t *testing.T) {
	for where, want := range map[string]string{
		"a = :k AND b = :x AND c = 1":   "a = :`integer a` AND c = 1",
		"a = :k AND b = :k":             "a = :`integer a` AND b = a",
		"a = :k OR b = :k":              "a = :`integer a` OR b = :`integer b`",
		"a = :k AND b <> :k":            "a = :`integer a` AND b <> a",
		"a <= :k AND :k <= a":           "a = :`integer a`",
		"a <= :k":                       "",
		"a = :x OR a = generated(t)":    "",
		"a = generated(t) AND b = :x":   "a = :`integer a`",
		"a = :x AND b = :x AND :x = :k": "a = :`integer a` AND b = a",
	} {
		regions, err := Of(lock(entry("w", lockfile.Local, "k", [3]string{"w", "v", where})))
		if err != nil || Format(regions[0].Rows) != want {
			t.Errorf("%s: got %s and the error %v, want %s", where, Format(regions[0].Rows), err, want)
		}
	}
}

func TestWhichPlansFit(t *testing.T) {
	old := lock(entry("set", lockfile.Local, "k", [3]string{"w", "v", "a = :k AND kind = 1"}))
	released := lock(&lockfile.Entry{Name: "set", Class: lockfile.Local, Placement: []lockfile.Placement{
		{Table: "t", Columns: []string{"v"}, By: map[string]lockfile.Routing{"a": lockfile.ByInteger}, Where: "kind = 1"},
	}})
	apart := entry("list", lockfile.Commutative, "", [3]string{"r", "v", "kind = 2"})
	for name, c := range map[string]struct {
		next *lockfile.Lock
		fits bool
	}{
		"a reader by the same column":      {lock(entry("get", lockfile.Local, "j", [3]string{"r", "v", "a = :j"})), true},
		"a reader by another column":       {lock(entry("get", lockfile.Local, "j", [3]string{"r", "v", "b = :j"})), false},
		"a reader by another input":        {lock(entry("get", lockfile.Local, "j", [3]string{"r", "v", "a = :x"})), false},
		"a reader of other columns":        {lock(entry("get", lockfile.Commutative, "", [3]string{"r", "u", ""})), true},
		"a reader of other rows":           {lock(apart), true},
		"rows that no longer stay apart":   {lock(apart, entry("flip", lockfile.Global, "", [3]string{"w", "kind", ""})), false},
		"a writer by another column":       {lock(entry("set", lockfile.Local, "k", [3]string{"w", "v", "b = :k"})), false},
		"a global writer of its own rows":  {lock(entry("fix", lockfile.Global, "k", [3]string{"w", "v", "a = :k"})), true},
		"a global writer of all rows":      {lock(entry("fix", lockfile.Global, "", [3]string{"w", "v", ""})), false},
		"a reader that only a solver sees": {lock(entry("get", lockfile.Local, "j", [3]string{"r", "v", "a <= :j AND :j <= a"})), true},
	} {
		for _, before := range []*lockfile.Lock{old, released} {
			remembered, err := Regions{}.With(before)
			must(t, err)
			stored, err := remembered.Encode()
			must(t, err)
			remembered, err = Decode(stored)
			must(t, err)
			regions, err := remembered.With(c.next)
			must(t, err)
			if err := regions.Check(c.next); (err == nil) != c.fits {
				t.Errorf("%s: fits is %t, but got %v", name, c.fits, err)
			}
		}
	}
	if err := (Regions{}).Check(released); !errors.Is(err, ErrNoStatements) {
		t.Errorf("a lock of version 1 cannot be checked, but got %v", err)
	}
}

func TestAConflictNamesBothStatements(t *testing.T) {
	next := lock(entry("get", lockfile.Local, "j", [3]string{"r", "v", "b = :j"}))
	regions, err := Regions{}.With(lock(entry("set", lockfile.Local, "k", [3]string{"w", "v", "a = :k"})), next)
	must(t, err)
	want := "set (SQL of set) leaves t.v only on the server of their a, and get (SQL of get) may look for them on another"
	if diff := cmp.Diff(want, regions.Check(next).Error()); diff != "" {
		t.Error(diff)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
