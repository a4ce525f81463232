// Package wcsp solves binary weighted constraint satisfaction problems. It gives each variable a value so that
// a sum of costs is least. A cost belongs to one value of a variable, or to a pair of values of two. Costs are
// exact and not negative, and a nil cost is infinite: it forbids the value or the pair.
//
// Each connected component of a problem is solved by itself. If its treewidth is small, variable elimination
// solves it outright. Otherwise only the variables with at most two neighbours are eliminated, which removes
// its trees and chains, and branch and bound searches the rest, called the core.
//
//	wcsp.go       the problem, and the choice of method
//	eliminate.go  variable elimination
//	simplify.go   dominance and cost projection, which prepare the core
//	branch.go     branch and bound
package wcsp

import (
	"math/big"
	"slices"
)

// Problem is a set of variables with costs on their values and on pairs of values. It never
// changes a cost that it is given, so costs may be shared.
type Problem struct {
	// unary holds the cost of each value of each variable.
	unary [][]*big.Int
	// factors lists, for each variable, the tables that mention it.
	factors [][]*factor
}

// factor is a table with the cost of every combination of values of the variables in its scope. The last
// variable varies fastest.
type factor struct {
	scope []int
	table []*big.Int
	// eliminated is set once elimination has folded the factor into another.
	eliminated bool
}

// Limits bounds the effort on each connected component. They count work and not time, so every machine gives
// the same answer.
type Limits struct {
	// Entries is the number of combinations of values that elimination may evaluate.
	Entries int
	// Steps is the number of costs that branch and bound may look at after its first descent.
	Steps int
}

// Solution is the best assignment that was found.
type Solution struct {
	Values []int
	// Bound is a cost that no assignment beats. It is that of Values if Stopped is empty.
	Bound *big.Int
	// Stopped holds the first variable of each component whose search ran out of steps.
	Stopped []int
}

// AddVariable adds a variable with a value for each cost. Both count from 0.
func (p *Problem) AddVariable(costs []*big.Int) {
	p.unary = append(p.unary, slices.Clone(costs))
	p.factors = append(p.factors, nil)
}

// Relate adds a cost on the values a of x and b of y. If x is y, then a is b.
func (p *Problem) Relate(x, y int, cost func(a, b int) *big.Int) {
	switch {
	case x == y:
		p.addUnary(x, func(a int) *big.Int { return cost(a, a) })
	case p.size(y) == 1:
		p.addUnary(x, func(a int) *big.Int { return cost(a, 0) })
	case p.size(x) == 1:
		p.addUnary(y, func(b int) *big.Int { return cost(0, b) })
	default:
		f := &factor{scope: []int{x, y}, table: make([]*big.Int, 0, p.size(x)*p.size(y))}
		for a := range p.size(x) {
			for b := range p.size(y) {
				f.table = append(f.table, cost(a, b))
			}
		}
		if slices.ContainsFunc(f.table, func(c *big.Int) bool { return c == nil || c.Sign() != 0 }) {
			p.attach(f)
		}
	}
}

// Solve returns an assignment of least cost, or the best that it finds within the limits. That is never worse
// than start, which must have a finite cost. Solve changes the problem, so it can be called only once.
func (p *Problem) Solve(start []int, limits Limits) Solution {
	solution := Solution{Values: slices.Clone(start), Bound: new(big.Int)}
	for _, component := range p.components() {
		order := p.eliminationOrder(component, len(component), limits.Entries)
		if len(order) < len(component) {
			// Branch and bound is needed. It works on factors of two variables, so no elimination may make a
			// wider one.
			order = p.eliminationOrder(component, 2, limits.Entries)
		}
		eliminated := make(map[int]bool, len(order))
		buckets := make([]bucket, len(order))
		for i, x := range order {
			buckets[i] = p.eliminate(x, solution.Bound)
			eliminated[x] = true
		}
		if core := slices.DeleteFunc(slices.Clone(component), func(x int) bool { return eliminated[x] }); len(core) > 0 {
			bound, finished := p.branchAndBound(core, solution.Values, limits.Steps)
			solution.Bound.Add(solution.Bound, bound)
			if !finished {
				solution.Stopped = append(solution.Stopped, component[0])
			}
		}
		for _, b := range slices.Backward(buckets) {
			solution.Values[b.variable] = b.best[p.index(b.scope, solution.Values)]
		}
	}
	return solution
}

// components returns the connected components, each with its variables in increasing order.
func (p *Problem) components() [][]int {
	var components [][]int
	seen := make([]bool, len(p.unary))
	for first := range seen {
		if seen[first] {
			continue
		}
		seen[first] = true
		component := []int{first}
		for i := 0; i < len(component); i++ {
			for _, y := range p.neighbours(component[i]) {
				if !seen[y] {
					seen[y] = true
					component = append(component, y)
				}
			}
		}
		slices.Sort(component)
		components = append(components, component)
	}
	return components
}

func (p *Problem) size(x int) int { return len(p.unary[x]) }

func (p *Problem) addUnary(x int, cost func(a int) *big.Int) {
	for a, old := range p.unary[x] {
		p.unary[x][a] = add(old, cost(a))
	}
}

func (p *Problem) attach(f *factor) {
	for _, x := range f.scope {
		p.factors[x] = append(p.factors[x], f)
	}
}

func (p *Problem) liveFactors(x int) []*factor {
	p.factors[x] = slices.DeleteFunc(p.factors[x], func(f *factor) bool { return f.eliminated })
	return p.factors[x]
}

// neighbours returns the variables that share a factor with x, in increasing order.
func (p *Problem) neighbours(x int) []int {
	var all []int
	for _, f := range p.liveFactors(x) {
		all = append(all, f.scope...)
	}
	slices.Sort(all)
	return slices.DeleteFunc(slices.Compact(all), func(y int) bool { return y == x })
}

// index returns the entry that an assignment to all variables selects in a table over scope.
func (p *Problem) index(scope, values []int) int {
	i := 0
	for _, x := range scope {
		i = i*p.size(x) + values[x]
	}
	return i
}

// add returns the sum of two costs. It changes neither, and may return a itself.
func add(a, b *big.Int) *big.Int {
	switch {
	case a == nil || b == nil:
		return nil
	case b.Sign() == 0:
		return a
	}
	return new(big.Int).Add(a, b)
}

// compare orders costs, with the forbidden one last.
func compare(a, b *big.Int) int {
	switch {
	case a == b:
		return 0
	case a == nil:
		return 1
	case b == nil:
		return -1
	}
	return a.Cmp(b)
}
