package wcsp

// This file is variable elimination, also known as bucket elimination.
//
// To eliminate x, take every combination of values of its neighbours, and find the value of x that makes x's
// own cost plus its factors least. Those minima form one new factor on the neighbours, which replaces x and its
// factors. A bucket remembers the best values. Once the remaining variables have values, the buckets are read
// in reverse order to give the eliminated ones theirs.
//
// In the chain a – x – b with the factors f and g, eliminating x leaves a – b with
//
//	h(a, b) = min over x of cost(x) + f(a, x) + g(x, b)
//
// The work is the product of the sizes of x and its neighbours, and the neighbours become adjacent to each
// other. So the order matters. It is chosen greedily, with the least work first.

import (
	"math"
	"math/big"
	"slices"
)

// bucket remembers an eliminated variable's best value for each combination of its neighbours'.
type bucket struct {
	variable int
	scope    []int
	best     []int
}

// eliminationOrder simulates elimination, and returns the variables in the order in which it took them. It
// takes the one with the least work, for as long as that fits into the remaining entries and the variable has
// at most width neighbours. It does not change the problem.
func (p *Problem) eliminationOrder(component []int, width, entries int) []int {
	const unaffordable = math.MaxInt
	place := make(map[int]int, len(component))
	for i, x := range component {
		place[x] = i
	}
	adjacent := make([]map[int]bool, len(component))
	work := make([]int, len(component))
	limit := entries
	estimate := func(i int) {
		work[i] = p.size(component[i])
		for j := range adjacent[i] {
			work[i] *= p.size(component[j])
			if work[i] > limit || len(adjacent[i]) > width {
				work[i] = unaffordable
				return
			}
		}
	}
	for i, x := range component {
		adjacent[i] = map[int]bool{}
		for _, y := range p.neighbours(x) {
			adjacent[i][place[y]] = true
		}
		estimate(i)
	}

	var order []int
	for least := slices.Min(work); least <= entries; least = slices.Min(work) {
		i := slices.Index(work, least)
		order = append(order, component[i])
		work[i] = unaffordable
		// Trees and chains use up no entries, so that they are eliminated however long they are.
		if len(adjacent[i]) > 2 {
			entries -= least
		}
		for j := range adjacent[i] {
			delete(adjacent[j], i)
			for k := range adjacent[i] {
				if k != j {
					adjacent[j][k] = true
				}
			}
			estimate(j)
		}
	}
	return order
}

// eliminate replaces x and its factors by one factor on its neighbours, which holds the least that
// x can cost beside them. If there are no neighbours, that cost goes to constant.
func (p *Problem) eliminate(x int, constant *big.Int) bucket {
	b := bucket{variable: x, scope: p.neighbours(x)}
	factors := p.liveFactors(x)

	// values is an assignment to just x and its neighbours. places gives each factor's scope as indexes into
	// it.
	variables := append(slices.Clone(b.scope), x)
	values := make([]int, len(variables))
	places := make([][]int, len(factors))
	for i, f := range factors {
		f.eliminated = true
		for _, y := range f.scope {
			places[i] = append(places[i], slices.Index(variables, y))
		}
	}
	sum := new(big.Int)
	// addFactors adds the factors' costs under values to sum, and reports whether they are all finite.
	addFactors := func() bool {
		for i, f := range factors {
			entry := 0
			for _, place := range places[i] {
				entry = entry*p.size(variables[place]) + values[place]
			}
			if f.table[entry] == nil {
				return false
			}
			sum.Add(sum, f.table[entry])
		}
		return true
	}

	var table []*big.Int
	for more := true; more; more = p.advance(b.scope, values) {
		var least *big.Int
		best := 0
		for a, cost := range p.unary[x] {
			if cost == nil {
				continue
			}
			values[len(b.scope)] = a
			sum.Set(cost)
			if addFactors() && compare(sum, least) < 0 {
				least, best = new(big.Int).Set(sum), a
			}
		}
		table, b.best = append(table, least), append(b.best, best)
	}

	switch len(b.scope) {
	case 0:
		constant.Add(constant, table[0])
	case 1:
		p.addUnary(b.scope[0], func(a int) *big.Int { return table[a] })
	default:
		p.attach(&factor{scope: b.scope, table: table})
	}
	return b
}

// advance steps to the next combination of values for scope, and reports whether there is one.
func (p *Problem) advance(scope, values []int) bool {
	for i, x := range slices.Backward(scope) {
		values[i]++
		if values[i] < p.size(x) {
			return true
		}
		values[i] = 0
	}
	return false
}
