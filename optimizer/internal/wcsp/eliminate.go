package wcsp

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

// eliminationOrder picks variables, cheapest first, for as long as one has at most width
// neighbours and the entries last. It changes nothing.
func (p *Problem) eliminationOrder(part []int, width, entries int) []int {
	const unaffordable = math.MaxInt
	place := make(map[int]int, len(part))
	for i, x := range part {
		place[x] = i
	}
	adjacent := make([]map[int]bool, len(part))
	work := make([]int, len(part))
	limit := entries
	price := func(i int) {
		work[i] = p.size(part[i])
		for j := range adjacent[i] {
			if work[i] *= p.size(part[j]); work[i] > limit || len(adjacent[i]) > width {
				work[i] = unaffordable
				return
			}
		}
	}
	for i, x := range part {
		adjacent[i] = map[int]bool{}
		for _, y := range p.neighbours(x) {
			adjacent[i][place[y]] = true
		}
		price(i)
	}

	var order []int
	for least := slices.Min(work); least <= entries; least = slices.Min(work) {
		i := slices.Index(work, least)
		order, work[i] = append(order, part[i]), unaffordable
		if len(adjacent[i]) > 2 { // trees and chains take linear time, however long they are
			entries -= least
		}
		for j := range adjacent[i] {
			delete(adjacent[j], i)
			for k := range adjacent[i] {
				if k != j {
					adjacent[j][k] = true
				}
			}
			price(j)
		}
	}
	return order
}

// eliminate replaces x and its factors by one factor on its neighbours, which holds the least that
// x can cost beside them. If there are no neighbours, that cost goes to constant.
func (p *Problem) eliminate(x int, constant *big.Int) bucket {
	b := bucket{variable: x, scope: p.neighbours(x)}
	factors := p.liveFactors(x)

	// The values of x and its neighbours only, and each factor's scope as places among them.
	variables := append(slices.Clone(b.scope), x)
	values := make([]int, len(variables))
	places := make([][]int, len(factors))
	for i, f := range factors {
		f.spent = true
		for _, y := range f.scope {
			places[i] = append(places[i], slices.Index(variables, y))
		}
	}
	sum := new(big.Int)
	allowed := func() bool {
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
			if sum.Set(cost); allowed() && compare(sum, least) < 0 {
				least, best = new(big.Int).Set(sum), a
			}
		}
		table, b.best = append(table, least), append(b.best, best)
	}

	switch len(b.scope) {
	case 0:
		constant.Add(constant, table[0])
	case 1:
		p.charge(b.scope[0], func(a int) *big.Int { return table[a] })
	default:
		p.attach(&factor{scope: b.scope, table: table})
	}
	return b
}

// advance steps to the next combination of values for scope, and reports whether there is one.
func (p *Problem) advance(scope, values []int) bool {
	for i, x := range slices.Backward(scope) {
		if values[i]++; values[i] < p.size(x) {
			return true
		}
		values[i] = 0
	}
	return false
}
