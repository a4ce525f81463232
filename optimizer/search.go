package optimizer

import (
	"math/big"
	"math/bits"
	"slices"

	"elia/optimizer/internal/wcsp"
)

// search states the choice of keys as a weighted constraint problem, one variable a transaction.
type search struct {
	*graph
	servers  int
	weights  []*big.Rat
	baseline []precedent
	// forced has the transactions whose key is not up to the search.
	forced map[int]int
}

// option is one value of a transaction's variable.
type option struct {
	key int
	// inputs are the key and the guard, which must cover every pair unless global is set.
	inputs inputSet
	global bool
	// cost is the option's own part of the objective.
	cost *big.Rat
}

// objective is a cost of plans, split into costs of options and of pairs of options.
type objective interface {
	// matters reports whether the choice of keys can change what the writer's edges cost.
	matters(writer int) bool
	// options lists a transaction's options with the given key. The last is allowed in any plan.
	options(t, key int) []option
	// relate adds the costs of pairs of options, which price turns into the problem's unit.
	relate(problem *wcsp.Problem, options [][]option, price func(*big.Rat) *big.Int)
	// cost evaluates a whole plan.
	cost(plan *Plan, keys []int) *big.Rat
	// floor is a lower bound that needs no search.
	floor() *big.Rat
}

// run returns the best keys, a lower bound on the objective, and the transactions around which
// the search stopped.
func (s *search) run(goal objective, limits wcsp.Limits) (keys []int, bound *big.Rat, stopped []int) {
	candidates := s.candidates(goal)
	options := make([][]option, len(candidates))
	for t := range options {
		for _, key := range candidates[t] {
			options[t] = append(options[t], goal.options(t, key)...)
		}
	}
	scale := s.newScale(candidates, options)
	var problem wcsp.Problem
	for t := range options {
		costs := make([]*big.Int, len(options[t]))
		for i, o := range options[t] {
			moved := s.baseline[t].known && o.key != s.baseline[t].key
			costs[i] = scale.option(t, o, moved, slices.Index(candidates[t], o.key))
		}
		problem.AddVariable(costs)
	}
	goal.relate(&problem, options, scale.price)

	solution := problem.Solve(s.start(options), limits)
	for t, value := range solution.Values {
		keys = append(keys, options[t][value].key)
	}
	return keys, scale.objective(solution.Bound), solution.Stopped
}

// candidates lists for each transaction, in order, the keys that a best plan may give it: none,
// the baseline's, and every input that helps to cover a pair that matters.
func (s *search) candidates(goal objective) [][]int {
	useful := make([]inputSet, len(s.transactions))
	for t, edges := range s.edges {
		if s.conflicts[t] {
			useful[t] = useful[t].union(keySet(s.baseline[t].key))
		}
		if !goal.matters(t) {
			continue
		}
		for _, e := range edges {
			for key := noKey; key < len(s.transactions[e.other].Inputs); key++ {
				for _, set := range e.covers(key) {
					useful[t] = useful[t].union(set)
				}
				if !e.covers(key).equal(e.covers(noKey)) {
					useful[e.other] = useful[e.other].union(inputSet{key})
				}
			}
		}
	}
	candidates := make([][]int, len(useful))
	for t := range candidates {
		candidates[t] = append([]int{noKey}, useful[t]...)
		if key, ok := s.forced[t]; ok {
			candidates[t] = []int{key}
		}
	}
	return candidates
}

// start returns the options of the baseline's keys, so that a search that stops early never
// returns a worse plan than the one in use.
func (s *search) start(options [][]option) []int {
	keys := make([]int, len(options))
	for t := range keys {
		if keys[t] = noKey; s.conflicts[t] {
			keys[t] = s.baseline[t].key
		}
		if key, ok := s.forced[t]; ok {
			keys[t] = key
		}
	}
	values := make([]int, len(options))
	for t := range values {
		for i, o := range options[t] {
			if o.key != keys[t] {
				continue
			}
			values[t] = i
			if !slices.ContainsFunc(s.edges[t], func(e *edge) bool { return !e.covers(keys[e.other]).metBy(o.inputs) }) {
				break
			}
		}
	}
	return values
}

// scale packs the objective and its tie-breaks into one integer, so that sums compare exactly.
// From the top: the objective, keys that differ from the baseline, keys, global transactions,
// guard inputs, and then each transaction's key in turn. No field can carry into the next.
type scale struct {
	// unit is a common denominator of all costs.
	unit *big.Int
	// countBits is the width of each of the four counts.
	countBits uint
	// keyShift is where each transaction's key sits, and keyBits the width of them all.
	keyShift []uint
	keyBits  uint
}

const counts = 4

func (s *search) newScale(candidates [][]int, options [][]option) scale {
	sc := scale{unit: big.NewInt(1), keyShift: make([]uint, len(options))}
	include := func(r *big.Rat) {
		gcd := new(big.Int).GCD(nil, nil, sc.unit, r.Denom())
		sc.unit.Mul(sc.unit, gcd.Quo(r.Denom(), gcd))
	}
	total := 0
	for t := range slices.Backward(options) {
		include(s.weights[t])
		for _, o := range options[t] {
			include(o.cost)
		}
		sc.keyShift[t] = sc.keyBits
		sc.keyBits += width(len(candidates[t]) - 1)
		total += len(candidates[t])
	}
	sc.countBits = width(total)
	return sc
}

func width(n int) uint { return uint(bits.Len(uint(n))) }

// price converts a part of the objective.
func (sc scale) price(cost *big.Rat) *big.Int {
	n := new(big.Int).Quo(sc.unit, cost.Denom())
	return n.Lsh(n.Mul(n, cost.Num()), counts*sc.countBits+sc.keyBits)
}

// objective is the inverse of price. It drops the tie-breaks.
func (sc scale) objective(cost *big.Int) *big.Rat {
	return new(big.Rat).SetFrac(new(big.Int).Rsh(cost, counts*sc.countBits+sc.keyBits), sc.unit)
}

func (sc scale) option(t int, o option, moved bool, candidate int) *big.Int {
	n := new(big.Int)
	for _, count := range [counts]int{one(moved), one(o.key != noKey), one(o.global), max(len(o.inputs)-1, 0)} {
		n.Add(n.Lsh(n, sc.countBits), big.NewInt(int64(count)))
	}
	n.Lsh(n, sc.keyBits)
	n.Add(n, new(big.Int).Lsh(big.NewInt(int64(candidate)), sc.keyShift[t]))
	return n.Add(n, sc.price(o.cost))
}

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}
