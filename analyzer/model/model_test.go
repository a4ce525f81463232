package model

import (
	"slices"
	"testing"
)

func checkConstraints(t *testing.T, a Access, via string, names ...string) {
	t.Helper()
	if a.Via != via || !slices.Equal(a.Constraints(), names) {
		t.Errorf("got %q and %q, want %q and %q", a.Via, a.Constraints(), via, names)
	}
}

func TestConstraintNameMayContainTheSeparator(t *testing.T) {
	const name = "the unique key on size, and colour"
	var a Access
	checkConstraints(t, a, "")
	a.AddConstraint(name)
	a.AddConstraint(name)
	checkConstraints(t, a, name, name)
	a.AddConstraint("colour")
	checkConstraints(t, a, name+", and colour", name, "colour")
}

func TestSettingViaReplacesTheConstraints(t *testing.T) {
	a := Access{Via: "a, and b"}
	checkConstraints(t, a, "a, and b", "a", "b")
	a.AddConstraint("b")
	a.AddConstraint("c")
	checkConstraints(t, a, "a, and b, and c", "a", "b", "c")
	a.Via = "d"
	checkConstraints(t, a, "d", "d")
	a.Via = ""
	checkConstraints(t, a, "")
	a.AddConstraint("e")
	checkConstraints(t, a, "e", "e")
}

func TestCopiesOfAnAccessKeepTheirOwnConstraints(t *testing.T) {
	var a Access
	for _, name := range []string{"a, and b", "c", "d"} {
		a.AddConstraint(name)
	}
	b := a
	a.AddConstraint("e")
	b.AddConstraint("f")
	a.Constraints()[0] = "changed"
	checkConstraints(t, a, "a, and b, and c, and d, and e", "a, and b", "c", "d", "e")
	checkConstraints(t, b, "a, and b, and c, and d, and f", "a, and b", "c", "d", "f")
}
