package wcsp

// This file prepares the core for branch and bound, in two steps that leave its minimum as it is.
//
// First it forbids dominated values, which is known as dead-end elimination: b is dominated by a if changing b
// to a never raises the total, whatever the neighbours are. Then it projects costs from pairs onto single
// values, as soft arc consistency does. If x = a costs 3 or 5, depending on y, then 3 moves to the value a
// itself, and 0 or 2 stay in the pair. The lower bound adds up only the costs of single values, so that raises
// it.

import "math/big"

// simplify changes the unary costs and the factors of the core's variables. arcs is indexed like core.
func (p *Problem) simplify(core []int, arcs [][]arc) {
	for i, x := range core {
		for b := range p.unary[x] {
			for a := 0; a < p.size(x) && p.unary[x][b] != nil; a++ {
				if a != b && p.dominates(core, arcs[i], x, a, b) {
					p.unary[x][b] = nil
				}
			}
		}
	}
	for i, x := range core {
		for _, r := range arcs[i] {
			p.addUnary(x, func(a int) *big.Int { return r.project(a, p.unary[core[r.to]]) })
		}
	}
}

// dominates reports whether x never costs more with the value a than with b, whatever its neighbours are. If b
// stayed, the search would repeat under b all that it does under a.
func (p *Problem) dominates(core []int, arcs []arc, x, a, b int) bool {
	worst := p.unary[x][a]
	for _, r := range arcs {
		var loss *big.Int
		for c, unary := range p.unary[core[r.to]] {
			withA, withB := *r.cost(a, c), *r.cost(b, c)
			if unary == nil || withB == nil {
				continue
			}
			if withA == nil {
				return false
			}
			if difference := new(big.Int).Sub(withA, withB); loss == nil || difference.Cmp(loss) > 0 {
				loss = difference
			}
		}
		worst = add(worst, loss)
	}
	return compare(worst, p.unary[x][b]) <= 0
}

// project subtracts from the table, and returns, the least that the value a costs with any allowed value of the
// other variable. others has that variable's unary costs.
func (r arc) project(a int, others []*big.Int) *big.Int {
	var least *big.Int
	for b, unary := range others {
		if unary == nil {
			*r.cost(a, b) = nil
		} else if compare(*r.cost(a, b), least) < 0 {
			least = *r.cost(a, b)
		}
	}
	if least != nil && least.Sign() != 0 {
		negated := new(big.Int).Neg(least)
		for b := range others {
			*r.cost(a, b) = add(*r.cost(a, b), negated)
		}
	}
	return least
}
