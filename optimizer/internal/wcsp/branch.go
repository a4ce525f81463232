package wcsp

import (
	"math/big"
	"slices"
)

// arc is a factor on two variables, as one of them sees it.
type arc struct {
	to           int
	table        []*big.Int
	mine, theirs int // strides
}

func (r arc) cost(a, b int) **big.Int { return &r.table[a*r.mine+b*r.theirs] }

// domain is what each value of a variable costs beside the variables that are already assigned.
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

// search is a depth-first branch and bound. Its variables are places in the core.
type search struct {
	arcs    [][]arc
	domains []domain
	values  []int

	best     []int
	bestCost *big.Int

	steps int
	// descended is set once the first, greedy descent has ended. Steps count from there.
	descended bool
	stopped   bool
}

// branchAndBound improves the values of the core's variables, whose factors are all binary. It
// returns a lower bound on their cost, and whether the values meet it.
func (p *Problem) branchAndBound(core, values []int, steps int) (bound *big.Int, finished bool) {
	s := search{steps: steps, bestCost: new(big.Int)}
	for i, x := range core {
		s.arcs, s.values, s.best = append(s.arcs, p.arcs(x, core)), append(s.values, unassigned), append(s.best, values[x])
		s.bestCost = add(s.bestCost, p.unary[x][values[x]])
		for _, r := range s.arcs[i] {
			if r.to < i {
				s.bestCost = add(s.bestCost, *r.cost(values[x], s.best[r.to]))
			}
		}
	}
	p.simplify(core, s.arcs)
	floor := new(big.Int)
	for i, x := range core {
		s.domains = append(s.domains, newDomain(p.unary[x]))
		floor.Add(floor, s.domains[i].least)
	}

	s.branch(floor)
	for i, x := range core {
		values[x] = s.best[i]
	}
	if s.stopped {
		return floor, false
	}
	return s.bestCost, true
}

func (p *Problem) arcs(x int, core []int) []arc {
	var arcs []arc
	for _, f := range p.liveFactors(x) {
		y, mine, theirs := f.scope[1], p.size(f.scope[1]), 1
		if y == x {
			y, mine, theirs = f.scope[0], theirs, mine
		}
		to, _ := slices.BinarySearch(core, y)
		arcs = append(arcs, arc{to, f.table, mine, theirs})
	}
	return arcs
}

// branch explores the completions of the current assignment, none of which costs less than floor.
func (s *search) branch(floor *big.Int) {
	defer func() { s.descended = true }()
	x := s.mostPressing()
	if x == unassigned {
		s.best, s.bestCost = slices.Clone(s.values), floor
		return
	}
	d := s.domains[x]
	order := make([]int, len(d.costs))
	for a := range order {
		order[a] = a
	}
	slices.SortStableFunc(order, func(a, b int) int { return compare(d.costs[a], d.costs[b]) })
	others := new(big.Int).Sub(floor, d.least)
	for _, a := range order {
		raised := add(others, d.costs[a])
		if compare(raised, s.bestCost) >= 0 {
			break
		}
		if s.stopped = s.stopped || s.steps < 0; s.stopped {
			break
		}
		s.try(x, a, raised)
	}
}

// mostPressing picks the variable that loses most by not getting its best value. Forced variables
// come first, and the first descent is the greedy solution.
func (s *search) mostPressing() int {
	s.spend(len(s.values))
	pick := unassigned
	for x, value := range s.values {
		if value == unassigned && (pick == unassigned || compare(s.domains[x].regret, s.domains[pick].regret) > 0) {
			pick = x
		}
	}
	return pick
}

// try assigns x, charges its neighbours' values for that, searches on, and undoes it all.
func (s *search) try(x, a int, floor *big.Int) {
	s.values[x] = a
	saved := make([]domain, 0, len(s.arcs[x]))
	floor = new(big.Int).Set(floor)
	viable := true
	for _, r := range s.arcs[x] {
		old := s.domains[r.to]
		saved = append(saved, old)
		if s.values[r.to] != unassigned {
			continue
		}
		s.spend(len(old.costs))
		costs := make([]*big.Int, len(old.costs))
		for b := range costs {
			costs[b] = add(old.costs[b], *r.cost(a, b))
		}
		if slices.Equal(costs, old.costs) {
			continue
		}
		d := newDomain(costs)
		s.domains[r.to] = d
		viable = d.least != nil && compare(floor.Add(floor.Sub(floor, old.least), d.least), s.bestCost) < 0
		if !viable {
			break
		}
	}
	if viable {
		s.branch(floor)
	}
	for i, d := range slices.Backward(saved) {
		s.domains[s.arcs[x][i].to] = d
	}
	s.values[x] = unassigned
}

func (s *search) spend(steps int) {
	if s.descended {
		s.steps -= steps
	}
}
