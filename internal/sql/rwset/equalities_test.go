package rwset_test

import (
	"iter"
	"slices"
	"strings"
	"testing"

	"elia/analyzer/model"
	"elia/internal/sql/rwset"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

func TestOnlyTopLevelEqualitiesIncludeAnOr(t *testing.T) {
	compare := func(column string, op sat.Op, input string) sat.Cond {
		return sat.Compare(sat.Term{Kind: sat.Column, Name: column}, op, sat.Term{Kind: sat.Input, Name: input})
	}
	a, b, c, less := compare("a", sat.OpEqual, "x"), compare("b", sat.OpEqual, "y"), compare("c", sat.OpEqual, "z"), compare("d", sat.OpLess, "x")
	list := func(equalities iter.Seq2[sat.Term, sat.Term]) string {
		var all []string
		for left, right := range equalities {
			all = append(all, left.Name+"="+right.Name)
		}
		return strings.Join(all, " ")
	}
	for _, test := range []struct {
		cond              sat.Cond
		topLevel, implied string
	}{
		{sat.True(), "", ""},
		{sat.False(), "", ""},
		{less, "", ""},
		{a, "a=x", "a=x"},
		{sat.And(a, less, b), "a=x b=y", "a=x b=y"},
		{sat.And(a, sat.Or(b, c)), "a=x", "a=x"},
		{sat.Or(a, less, b), "a=x b=y", ""},
		{sat.Or(a, sat.And(b, c)), "a=x", ""},
	} {
		if got := list(rwset.TopLevelEqualities(test.cond)); got != test.topLevel {
			t.Errorf("TopLevelEqualities(%s) = %q, want %q", test.cond, got, test.topLevel)
		}
		if got := list(rwset.ImpliedEqualities(test.cond)); got != test.implied {
			t.Errorf("ImpliedEqualities(%s) = %q, want %q", test.cond, got, test.implied)
		}
	}
}

func TestProbeIgnoresTheBranchesOfAnOr(t *testing.T) {
	db, _, err := schema.Build([]schema.Script{{Text: "CREATE TABLE t (id INT, owner INT)"}}, schema.DefaultCollation)
	if err != nil {
		t.Fatal(err)
	}
	// Nothing is bound to the last placeholder, so its value is unknown.
	for text, want := range map[string]model.Leeway{
		"SELECT 1 FROM t WHERE id = :x AND owner = ?": {Picks: true, Computed: []string{"owner"}},
		"SELECT 1 FROM t WHERE id = :x OR owner = ?":  {},
	} {
		e := execution(text)
		e.Bound = append(e.Bound, nil)
		got := rwset.Probe(db, []sqltext.Execution{e}, nil, nil).Of(&model.Access{Table: "t"})
		if got.Picks != want.Picks || !slices.Equal(got.Computed, want.Computed) {
			t.Errorf("%s: got %+v, want %+v", text, got, want)
		}
	}
}
