package wcsp

// This file is a depth-first branch and bound with forward checking.
//
// Each unassigned variable has a domain: the cost of each of its values, given the assignments so far.
// Assigning a variable adds its pair costs to the domains of its neighbours. The lower bound of a node is the
// cost of the assigned variables plus the least cost in each other domain. A node is pruned if that is no
// better than the best solution so far, which at first is the caller's.
//
// The next variable is the one with the greatest regret, the gap between its best value and its second best.
// Values are tried cheapest first. With the domains
//
//	x: 0, 9    y: 2, 3    z: 1, forbidden
//
// the bound is 3. z goes first, since it has no choice, and then x, whose regret is 9. The first descent is
// thus a greedy solution. It is always made, and only the steps after it count against the limit.

import (
	"math/big"
	"slices"
)

// arc is a factor on two variables, as one of them sees it.
type arc struct {
	to    int
	table []*big.Int
	// stride and otherStride are the distances in table between two values of this variable, and of the other.
	stride, otherStride int
}

// cost returns the table's entry for the value a of this variable and b of the other.
func (r arc) cost(a, b int) **big.Int { return &r.table[a*r.stride+b*r.otherStride] }

// domain holds the cost of each value of a variable, given the variables that are already assigned.
type domain struct {
	costs []*big.Int
	least *big.Int
	// regret is how much more the second best value costs; nil if there is none.
	regret *big.Int
}

func newDomain(costs []*big.Int) domain {
	d := domain{costs: costs}
	var second *big.Int
	for _, c := range costs {
		if compare(c, d.least) < 0 {
			d.least, second = c, d.least
		} else if compare(c, second) < 0 {
			second = c
		}
	}
	if second != nil {
		d.regret = new(big.Int).Sub(second, d.least)
	}
	return d
}

const unassigned = -1

// search is the state of one branch and bound. Its variables are indexes into the core.
type search struct {
	arcs    [][]arc
	domains []domain
	values  []int

	best     []int
	bestCost *big.Int

	// steps is the number that are left.
	steps int
	// descended is set once the first, greedy descent has ended. Steps count from there.
	descended bool
	stopped   bool
}

// branchAndBound improves the values of the core's variables in place. Their factors must all be binary. It
// returns a lower bound on their cost. If finished is set, the values have just that cost.
func (p *Problem) branchAndBound(core, values []int, steps int) (bound *big.Int, finished bool) {
	s := search{steps: steps, bestCost: new(big.Int)}
	for i, x := range core {
		s.arcs = append(s.arcs, p.arcs(x, core))
		s.values = append(s.values, unassigned)
		s.best = append(s.best, values[x])
		s.bestCost = add(s.bestCost, p.unary[x][values[x]])
		for _, r := range s.arcs[i] {
			if r.to < i {
				s.bestCost = add(s.bestCost, *r.cost(values[x], s.best[r.to]))
			}
		}
	}
	p.simplify(core, s.arcs)
	lowerBound := new(big.Int)
	for i, x := range core {
		s.domains = append(s.domains, newDomain(p.unary[x]))
		lowerBound.Add(lowerBound, s.domains[i].least)
	}

	s.branch(lowerBound)
	for i, x := range core {
		values[x] = s.best[i]
	}
	if s.stopped {
		return lowerBound, false
	}
	return s.bestCost, true
}

func (p *Problem) arcs(x int, core []int) []arc {
	var arcs []arc
	for _, f := range p.liveFactors(x) {
		y, stride, otherStride := f.scope[1], p.size(f.scope[1]), 1
		if y == x {
			y, stride, otherStride = f.scope[0], otherStride, stride
		}
		to, _ := slices.BinarySearch(core, y)
		arcs = append(arcs, arc{to, f.table, stride, otherStride})
	}
	return arcs
}

// branch explores the completions of the current assignment, none of which costs less than lowerBound.
func (s *search) branch(lowerBound *big.Int) {
	defer func() { s.descended = true }()
	x := s.maxRegretVariable()
	if x == unassigned {
		s.best, s.bestCost = slices.Clone(s.values), lowerBound
		return
	}
	d := s.domains[x]
	order := make([]int, len(d.costs))
	for a := range order {
		order[a] = a
	}
	slices.SortStableFunc(order, func(a, b int) int { return compare(d.costs[a], d.costs[b]) })
	others := new(big.Int).Sub(lowerBound, d.least)
	for _, a := range order {
		raised := add(others, d.costs[a])
		if compare(raised, s.bestCost) >= 0 {
			break
		}
		s.stopped = s.stopped || s.steps < 0
		if s.stopped {
			break
		}
		s.assign(x, a, raised)
	}
}

// maxRegretVariable returns the unassigned variable that loses most by not getting its best value, or
// unassigned if there is none. A variable with only one allowed value has infinite regret.
func (s *search) maxRegretVariable() int {
	s.countSteps(len(s.values))
	pick := unassigned
	for x, value := range s.values {
		if value == unassigned && (pick == unassigned || compare(s.domains[x].regret, s.domains[pick].regret) > 0) {
			pick = x
		}
	}
	return pick
}

// assign gives x the value a, adds the costs of that to its neighbours' domains, and searches on unless the
// bound rules that out. It then undoes all of it.
func (s *search) assign(x, a int, lowerBound *big.Int) {
	s.values[x] = a
	saved := make([]domain, 0, len(s.arcs[x]))
	lowerBound = new(big.Int).Set(lowerBound)
	viable := true
	for _, r := range s.arcs[x] {
		old := s.domains[r.to]
		saved = append(saved, old)
		if s.values[r.to] != unassigned {
			continue
		}
		s.countSteps(len(old.costs))
		costs := make([]*big.Int, len(old.costs))
		for b := range costs {
			costs[b] = add(old.costs[b], *r.cost(a, b))
		}
		if slices.Equal(costs, old.costs) {
			continue
		}
		d := newDomain(costs)
		s.domains[r.to] = d
		if d.least != nil {
			lowerBound.Sub(lowerBound, old.least)
			lowerBound.Add(lowerBound, d.least)
		}
		viable = d.least != nil && compare(lowerBound, s.bestCost) < 0
		if !viable {
			break
		}
	}
	if viable {
		s.branch(lowerBound)
	}
	for i, d := range slices.Backward(saved) {
		s.domains[s.arcs[x][i].to] = d
	}
	s.values[x] = unassigned
}

func (s *search) countSteps(steps int) {
	if s.descended {
		s.steps -= steps
	}
}
