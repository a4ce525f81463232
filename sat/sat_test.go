package sat_test

import (
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"

	"elia/sat"
)

func term(kind sat.Kind, name string) sat.Term { return sat.Term{Kind: kind, Domain: "d", Name: name} }

func TestSatisfiable(t *testing.T) {
	id, x, y := term(sat.Column, "id"), term(sat.Input, "x"), term(sat.Input, "y")
	is := func(kind sat.Kind, name string) sat.Cond { return sat.Equal(id, term(kind, name)) }
	below := func(kind sat.Kind, name string) sat.Cond { return sat.Compare(id, sat.OpLess, term(kind, name)) }
	tests := []struct {
		name string
		cond sat.Cond
		want bool
	}{
		{"true", sat.True(), true},
		{"false", sat.False(), false},
		{"transitive", sat.And(sat.Equal(id, x), sat.Equal(id, y), sat.NotEqual(x, y)), false},
		{"sides differ", sat.NotEqual(x, x.On(sat.Other)), true},
		{"sides share the row", sat.And(sat.Equal(id, x), sat.Equal(id, x).On(sat.Other), sat.NotEqual(x, x.On(sat.Other))), false},
		{"distinct texts", sat.And(is(sat.Text, "a"), is(sat.Text, "b")), false},
		{"a symbol may be any text", sat.And(is(sat.Text, "a"), is(sat.Symbol, "ä")), true},
		{"two spellings of a number", sat.And(is(sat.Number, "5"), is(sat.Number, "5.0")), true},
		{"numbers sort by value", sat.And(is(sat.Number, "10"), below(sat.Number, "9")), false},
		{"dates", sat.And(is(sat.Date, "2020-01-02"), below(sat.Date, "2020-01-01")), false},
		{"domains are apart", sat.And(sat.Equal(id, x), sat.NotEqual(id, sat.Term{Kind: sat.Input, Domain: "e", Name: "x"})), true},
	}
	for _, tt := range tests {
		if got := sat.Satisfiable(tt.cond); got != tt.want {
			t.Errorf("%s: Satisfiable(%s) = %v", tt.name, tt.cond, got)
		}
	}
}

var (
	variables = []sat.Term{term(sat.Column, "a"), term(sat.Column, "b"), term(sat.Input, "x")}
	operands  = append([]sat.Term{term(sat.Number, "0"), term(sat.Number, "4")}, variables...)
)

func randomCond(r *rand.Rand, depth int) sat.Cond {
	if depth == 0 {
		ops := []sat.Op{sat.OpEqual, sat.OpEqual, sat.OpNotEqual, sat.OpLess, sat.OpLessOrEqual}
		i := r.IntN(len(operands))
		j := (i + 1 + r.IntN(len(operands)-1)) % len(operands)
		return sat.Compare(operands[i], ops[r.IntN(len(ops))], operands[j])
	}
	parts := make([]sat.Cond, 2+r.IntN(2))
	for i := range parts {
		parts[i] = randomCond(r, r.IntN(depth))
	}
	if r.IntN(3) == 0 {
		return sat.Or(parts...)
	}
	return sat.And(parts...)
}

func holds(c sat.Cond, values map[sat.Term]sat.Term) bool {
	value := func(t sat.Term) *big.Rat {
		if v, ok := values[t]; ok {
			return v.Rat()
		}
		if t.IsConstant() {
			return t.Rat()
		}
		return new(big.Rat)
	}
	return c.Rewrite(func(a sat.Term, op sat.Op, b sat.Term) sat.Cond {
		d := value(a).Cmp(value(b))
		if op == sat.OpEqual && d == 0 || op == sat.OpNotEqual && d != 0 || op == sat.OpLess && d < 0 || op == sat.OpLessOrEqual && d <= 0 {
			return sat.True()
		}
		return sat.False()
	}).IsTrue()
}

// assignments leaves room for all three variables below, between and above the two constants.
func assignments() (all []map[sat.Term]sat.Term) {
	for n := range 11 * 11 * 11 {
		values := map[sat.Term]sat.Term{}
		for _, v := range variables {
			values[v] = term(sat.Number, strconv.Itoa(n%11-3))
			n /= 11
		}
		all = append(all, values)
	}
	return all
}

func TestSolveAndProjectAgreeWithEnumeration(t *testing.T) {
	r, all := rand.New(rand.NewPCG(1, 2)), assignments()
	satisfiable := 0
	const rounds = 300
	for range rounds {
		c := randomCond(r, 3)
		projected := sat.Project(c, func(t sat.Term) (sat.Term, bool) { return t, t.Name == "a" })
		want := false
		for _, values := range all {
			if holds(c, values) {
				want = true
				if !holds(projected, values) {
					t.Fatalf("%s does not imply its projection %s", c, projected)
				}
			}
		}
		model, got := sat.Solve(c)
		if got != want {
			t.Fatalf("Solve(%s) = %v", c, got)
		}
		if got {
			satisfiable++
			if !holds(c, model.Values()) {
				t.Fatalf("%s does not hold for its model %v", c, model.Values())
			}
		}
	}
	if satisfiable < rounds/5 || satisfiable > rounds*4/5 {
		t.Errorf("%d of %d formulas are satisfiable: the generator is lopsided", satisfiable, rounds)
	}
}

func TestProjectCarriesEqualities(t *testing.T) {
	line, order := term(sat.Column, "l.order"), term(sat.Column, "o.id")
	x, y := term(sat.Input, "x"), term(sat.Input, "y")
	keep := func(t sat.Term) (sat.Term, bool) { return term(sat.Column, "order"), t == line }
	for want, c := range map[string]sat.Cond{
		"order = x":              sat.And(sat.Equal(order, x), sat.Equal(line, order)),
		"order = x OR order = y": sat.And(sat.Equal(line, order), sat.Or(sat.Equal(order, x), sat.Equal(order, y))),
		"TRUE":                   sat.Or(sat.Equal(line, x), sat.Equal(order, x)),
	} {
		if got := sat.Project(c, keep).String(); got != want {
			t.Errorf("Project(%s) = %s, want %s", c, got, want)
		}
	}
}
