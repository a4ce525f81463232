package optimizer

import (
	"flag"
	"fmt"
	"math/big"
	"math/bits"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"elia/analyzer/model"
	"elia/optimizer/internal/wcsp"
	"elia/sat"
)

func TestMain(m *testing.M) {
	// Defaults that the command line may override.
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "250", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// reference is "Choosing keys" in docs/analysis.md, word for word. It shares nothing with the search but the solver.
type reference struct {
	app
	Options
	answers map[[4]int]bool
}

// ids returns a transaction's generated ids as one side sees them.
func ids(t *model.Transaction, side sat.Side) (terms []sat.Term) {
	for _, a := range slices.Concat(t.Reads, t.Writes) {
		for term := range a.Condition.Terms() {
			if term.Kind == sat.Generated {
				terms = append(terms, term.On(side))
			}
		}
	}
	return terms
}

// routed returns the terms that route to an operation's server. Each test domain has one routing.
func routed(t *model.Transaction, inputs uint, side sat.Side) []sat.Term {
	terms := ids(t, side)
	for i, input := range t.Inputs {
		if inputs&(1<<i) != 0 {
			terms = append(terms, sat.Term{Kind: sat.Input, Side: side, Domain: input.Domains[0], Name: input.Name})
		}
	}
	return terms
}

func (r reference) pairs(w, o int) (conflicts []sat.Cond) {
	for _, write := range r.app[w].Writes {
		for _, access := range slices.Concat(r.app[o].Reads, r.app[o].Writes) {
			if _, shared := write.SharedColumn(&access); !shared || write.Insert && access.Insert {
				continue
			}
			c := sat.And(write.Condition.On(sat.This), access.Condition.On(sat.Other))
			for _, id := range ids(r.app[w], sat.This) {
				c = sat.And(c, sat.NotEqual(id, id.On(sat.Other)))
			}
			if sat.Satisfiable(c) {
				conflicts = append(conflicts, c)
			}
		}
	}
	return conflicts
}

// covered takes sets of inputs as bit masks.
func (r reference) covered(w int, mine uint, o int, theirs uint) bool {
	question := [4]int{w, int(mine), o, int(theirs)}
	if _, known := r.answers[question]; !known {
		escape := sat.Or(r.pairs(w, o)...)
		for _, a := range routed(r.app[w], mine, sat.This) {
			for _, b := range routed(r.app[o], theirs, sat.Other) {
				escape = sat.And(escape, sat.NotEqual(a, b))
			}
		}
		r.answers[question] = !sat.Satisfiable(escape)
	}
	return r.answers[question]
}

func (r reference) coversAll(w int, mine uint, keys []uint) bool {
	for o := range r.app {
		if !r.covered(w, mine, o, keys[o]) {
			return false
		}
	}
	return true
}

// guardSize is -1 for a global transaction.
func (r reference) guardSize(w int, keys []uint) int {
	size := -1
	for guard := range uint(1) << len(r.app[w].Inputs) {
		n := bits.OnesCount(guard)
		if (keys[w] != 0 || guard == 0) && (size < 0 || n < size) && r.coversAll(w, keys[w]|guard, keys) {
			size = n
		}
	}
	return size
}

func mask(t *model.Transaction, inputs ...model.Input) (m uint) {
	for _, input := range inputs {
		m |= 1 << slices.IndexFunc(t.Inputs, func(i model.Input) bool { return i.Name == input.Name && i.Routing == input.Routing })
	}
	return m
}

func keyMask(t *model.Transaction, key *model.Input) uint {
	if key == nil {
		return 0
	}
	return mask(t, *key)
}

// rank returns the objective and its tie-breaks, up to the order of the keys themselves.
func (r reference) rank(keys []uint) (*big.Rat, []int) {
	cost, total, ties := new(big.Rat), new(big.Rat), make([]int, 4)
	weight := func(t int) *big.Rat { return new(big.Rat).SetFloat64(r.Weights[r.app[t]]) }
	for w, t := range r.app {
		if choice, known := r.Baseline[t]; known && keyMask(t, choice.Key) != keys[w] {
			ties[0]++
		}
		ties[1] += bits.OnesCount(keys[w])
		total.Add(total, weight(w))
		if r.Objective == Conflicts {
			for o := range w + 1 {
				if !r.covered(w, keys[w], o, keys[o]) || !r.covered(o, keys[o], w, keys[w]) {
					cost.Add(cost, weight(w)).Add(cost, weight(o))
				}
			}
			continue
		}
		cost.Add(cost, weight(w))
		size := r.guardSize(w, keys)
		if size < 0 {
			ties[2]++
			continue
		}
		ties[3] += size
		local := weight(w)
		for range size {
			local.Quo(local, big.NewRat(int64(r.Servers), 1))
		}
		cost.Sub(cost, local)
	}
	if r.Objective == Share {
		cost.Quo(cost, total)
	}
	return cost, ties
}

func (r reference) commutative(t int) bool {
	for o := range r.app {
		if len(r.pairs(t, o))+len(r.pairs(o, t)) > 0 {
			return false
		}
	}
	return true
}

// best enumerates every choice of keys in order, and keeps the first of the best.
func (r reference) best() (keys []uint, cost *big.Rat) {
	plans := [][]uint{nil}
	for t := range r.app {
		choices := []uint{0}
		for i := 0; i < len(r.app[t].Inputs) && !r.commutative(t); i++ {
			choices = append(choices, 1<<i)
		}
		var longer [][]uint
		for _, plan := range plans {
			for _, key := range choices {
				longer = append(longer, append(slices.Clone(plan), key))
			}
		}
		plans = longer
	}
	var ties []int
	for _, plan := range plans {
		c, t := r.rank(plan)
		if keys == nil || c.Cmp(cost) < 0 || c.Cmp(cost) == 0 && slices.Compare(t, ties) < 0 {
			keys, cost, ties = plan, c, t
		}
	}
	return keys, cost
}

func drawReference(t *rapid.T) reference {
	pick := func(words ...string) string { return rapid.SampledFrom(words).Draw(t, "word") }
	r := reference{answers: map[[4]int]bool{}, Options: Options{
		Servers:   rapid.IntRange(1, 4).Draw(t, "servers"),
		Objective: rapid.SampledFrom([]Objective{Share, Share, Conflicts}).Draw(t, "objective"),
		Weights:   map[*model.Transaction]float64{},
		Baseline:  map[*model.Transaction]Choice{},
	}}
	for i := range rapid.IntRange(2, 5).Draw(t, "transactions") {
		var statements []string
		for range rapid.IntRange(1, 3).Draw(t, "statements") {
			statements = append(statements, pick(
				"read "+pick("s", "t", "s.v", "t.v", "u.v")+pick(" x=a", " y=b", " x=b", " x=c y=a", " x=a|y=b", " x=1 y=c", " text=a", " x=new", ""),
				"insert "+pick("s", "t")+pick(" x=a y=b", " x=new y=a", " x=a y=a text=b", " x=a y=b text=c"),
				"write "+pick("s.v", "t.v", "u.v", "t")+pick(" x=a", " x=a y=b", " y=c x=2", " x=a|x=b", " x=a x=c y=b"),
				pick("read s x=a", "read s y=a", "read t x=b", "read t y=b", "read u.v x=c", "read *")))
		}
		transaction := tx(fmt.Sprint("t", i), statements...)
		r.app = append(r.app, transaction)
		r.Weights[transaction] = rapid.SampledFrom([]float64{1, 0.25, 3, float64(1 - min(i, 1))}).Draw(t, "weight")
		if key := rapid.IntRange(-4, len(transaction.Inputs)).Draw(t, "baseline"); key == len(transaction.Inputs) {
			r.Baseline[transaction] = Choice{}
		} else if key >= 0 {
			r.Baseline[transaction] = Choice{Key: &transaction.Inputs[key]}
		}
	}
	return r
}

func TestSearchAgreesWithEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := drawReference(t)
		keys, exact := r.best()
		cost, _ := exact.Float64()
		// Elimination alone, branching alone, and both.
		for _, entries := range []int{defaultLimits.Entries, 0, 20} {
			plan, err := optimize(r.app, r.Options, wcsp.Limits{Entries: entries, Steps: defaultLimits.Steps})
			if err != nil || !plan.Optimal || plan.Cost != cost || plan.Bound != cost {
				t.Fatalf("got %+v and error %v, want cost %v", plan, err, cost)
			}
			for i, v := range plan.Transactions {
				size, class := r.guardSize(i, keys), Global
				if r.commutative(i) {
					class = Commutative
				} else if size >= 0 {
					class = Local + Class(min(size, 1))
				}
				guarded := class == Global || r.coversAll(i, keys[i]|mask(v.Transaction, v.Guard...), keys)
				explained := (len(v.Uncovered) > 0) == (class > Local)
				if keyMask(v.Transaction, v.Key) != keys[i] || v.Class != class || len(v.Guard) != max(size, 0) || !guarded || !explained {
					t.Fatalf("got %q; want keys %b, and transaction %d %v with %d guard inputs", describe(plan), keys, i, class, size)
				}
			}
		}
	})
}
