package optimizer

// This file states the choice of keys as a weighted constraint problem, for package wcsp to solve.
//
// Each transaction is a variable, and its values are called options. Under the default objective, an option is
// a key with a guard, or a key with "global", and it costs the transaction's share of global operations. Each
// edge of the conflict graph is a constraint on two variables: unless the writer is global, its key and guard
// must cover the edge under the other's key.
//
// Say that bid(item, user) meets one reader by item and one by user. With 4 servers, bid's options include
//
//	key item, guard user   3/4 of its weight   allowed if both readers have their key
//	no key, global         all of its weight   always allowed
//
// Many plans have the same cost, and the same input must always give the same plan. So the tie-breaks are
// packed into the low bits of each cost, as costEncoding describes, and the solver's minimum is the preferred
// plan.

import (
	"math/big"
	"math/bits"
	"slices"

	"elia/optimizer/internal/wcsp"
)

// search holds all that the choice of keys depends on. Its lists are indexed by transaction.
type search struct {
	*graph
	servers  int
	weights  []*big.Rat
	baseline []baselineChoice
	// forced maps a transaction to the key that it must get. Only a Referee sets it.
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
	// dependsOnKeys reports whether the choice of keys can change what the writer's edges cost.
	dependsOnKeys(writer int) bool
	// options lists a transaction's options with the given key. The last is allowed in any plan.
	options(t, key int) []option
	// addPairCosts adds the costs of pairs of options to the problem. encode turns a cost into the problem's
	// unit.
	addPairCosts(problem *wcsp.Problem, options [][]option, encode func(*big.Rat) *big.Int)
	// cost evaluates a whole plan.
	cost(plan *Plan, keys []int) *big.Rat
	// lowerBound returns a cost that no plan beats, and needs no search.
	lowerBound() *big.Rat
}

// run returns the best keys that it finds, and a lower bound on the objective. stopped has one transaction from
// each connected component whose search ran out of steps.
func (s *search) run(goal objective, limits wcsp.Limits) (keys []int, bound *big.Rat, stopped []int) {
	candidates := s.candidates(goal)
	options := make([][]option, len(candidates))
	for t := range options {
		for _, key := range candidates[t] {
			options[t] = append(options[t], goal.options(t, key)...)
		}
	}
	encoding := s.newCostEncoding(candidates, options)
	var problem wcsp.Problem
	for t := range options {
		costs := make([]*big.Int, len(options[t]))
		for i, o := range options[t] {
			keyChanged := s.baseline[t].known && o.key != s.baseline[t].key
			costs[i] = encoding.encodeOption(t, o, keyChanged, slices.Index(candidates[t], o.key))
		}
		problem.AddVariable(costs)
	}
	goal.addPairCosts(&problem, options, encoding.encode)

	solution := problem.Solve(s.initialValues(options), limits)
	for t, value := range solution.Values {
		keys = append(keys, options[t][value].key)
	}
	return keys, encoding.decode(solution.Bound), solution.Stopped
}

// candidates lists for each transaction, in order, the keys that a best plan may give it: none, the baseline's,
// and every input that helps to cover an edge whose cost depends on keys.
func (s *search) candidates(goal objective) [][]int {
	useful := make([]inputSet, len(s.transactions))
	for t, edges := range s.edges {
		if s.inConflict[t] {
			useful[t] = useful[t].union(keySet(s.baseline[t].key))
		}
		if !goal.dependsOnKeys(t) {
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

// initialValues returns the assignment that the solver starts from: for each transaction, the first option that
// has the baseline's key and is allowed. So a search that stops early never returns a worse plan than the one
// in use.
func (s *search) initialValues(options [][]option) []int {
	keys := make([]int, len(options))
	for t := range keys {
		keys[t] = noKey
		if s.inConflict[t] {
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
			if !slices.ContainsFunc(s.edges[t], func(e *edge) bool { return !e.covers(keys[e.other]).satisfiedBy(o.inputs) }) {
				break
			}
		}
	}
	return values
}

// costEncoding packs the objective and its tie-breaks into one integer, so that comparing two sums compares
// them lexicographically, and exactly. From the most significant bits down, the fields are:
//
//  1. the objective, multiplied by unit;
//  2. the number of keys that differ from the baseline;
//  3. the number of keys;
//  4. the number of global transactions;
//  5. the number of guard inputs;
//  6. for each transaction in turn, the index of its key among its candidates.
//
// The fields are wide enough that no sum carries into the next.
type costEncoding struct {
	// unit is a common denominator of all costs.
	unit *big.Int
	// countBits is the width of each of the four counts.
	countBits uint
	// keyShift is where each transaction's key sits, and keyBits the width of them all.
	keyShift []uint
	keyBits  uint
}

// counts is the number of fields that are counts: the second to the fifth.
const counts = 4

func (s *search) newCostEncoding(candidates [][]int, options [][]option) costEncoding {
	enc := costEncoding{unit: big.NewInt(1), keyShift: make([]uint, len(options))}
	addDenominator := func(r *big.Rat) {
		gcd := new(big.Int).GCD(nil, nil, enc.unit, r.Denom())
		enc.unit.Mul(enc.unit, gcd.Quo(r.Denom(), gcd))
	}
	total := 0
	for t := range slices.Backward(options) {
		addDenominator(s.weights[t])
		for _, o := range options[t] {
			addDenominator(o.cost)
		}
		enc.keyShift[t] = enc.keyBits
		enc.keyBits += width(len(candidates[t]) - 1)
		total += len(candidates[t])
	}
	enc.countBits = width(total)
	return enc
}

func width(n int) uint { return uint(bits.Len(uint(n))) }

// encode converts a term of the objective. Its tie-break fields are zero.
func (enc costEncoding) encode(cost *big.Rat) *big.Int {
	n := new(big.Int).Quo(enc.unit, cost.Denom())
	return n.Lsh(n.Mul(n, cost.Num()), counts*enc.countBits+enc.keyBits)
}

// decode is the inverse of encode. It drops the tie-breaks.
func (enc costEncoding) decode(cost *big.Int) *big.Rat {
	return new(big.Rat).SetFrac(new(big.Int).Rsh(cost, counts*enc.countBits+enc.keyBits), enc.unit)
}

func (enc costEncoding) encodeOption(t int, o option, keyChanged bool, candidate int) *big.Int {
	n := new(big.Int)
	for _, count := range [counts]int{boolToInt(keyChanged), boolToInt(o.key != noKey), boolToInt(o.global), max(len(o.inputs)-1, 0)} {
		n.Add(n.Lsh(n, enc.countBits), big.NewInt(int64(count)))
	}
	n.Lsh(n, enc.keyBits)
	n.Add(n, new(big.Int).Lsh(big.NewInt(int64(candidate)), enc.keyShift[t]))
	return n.Add(n, enc.encode(o.cost))
}

func boolToInt(b bool) int {
	if b {
		return 1
	}
	return 0
}
