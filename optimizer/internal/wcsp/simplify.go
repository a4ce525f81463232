package wcsp

import "math/big"

// simplify prepares the core for branching, and keeps its least cost.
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
			p.charge(x, func(a int) *big.Int { return r.project(a, p.unary[core[r.to]]) })
		}
	}
}

// dominates reports whether x never costs more with value a than with b, whatever its neighbours
// are. Left in, b would repeat the whole search below a.
func (p *Problem) dominates(core []int, arcs []arc, x, a, b int) bool {
	worst := p.unary[x][a]
	for _, r := range arcs {
		var loss *big.Int
		for c, alive := range p.unary[core[r.to]] {
			withA, withB := *r.cost(a, c), *r.cost(b, c)
			if alive == nil || withB == nil {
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

// project takes out of the table, and returns, what value a costs whatever the other variable is.
// Moved to the value itself, that cost raises the bound before either variable is assigned.
func (r arc) project(a int, others []*big.Int) *big.Int {
	var least *big.Int
	for b, alive := range others {
		if alive == nil {
			*r.cost(a, b) = nil
		} else if compare(*r.cost(a, b), least) < 0 {
			least = *r.cost(a, b)
		}
	}
	if least != nil && least.Sign() != 0 {
		refund := new(big.Int).Neg(least)
		for b := range others {
			*r.cost(a, b) = add(*r.cost(a, b), refund)
		}
	}
	return least
}
