package wcsp

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

// instance keeps a random problem in a form that can be evaluated. All zeros is always allowed.
type instance struct {
	unary [][]*big.Int
	pairs []relation
}

type relation struct {
	x, y  int
	costs [3][3]*big.Int
}

func newInstance(random *rand.Rand) instance {
	cost := func(mayForbid bool) *big.Int {
		if mayForbid && random.IntN(6) == 0 {
			return nil
		}
		return big.NewInt(random.Int64N(9))
	}
	in := instance{unary: make([][]*big.Int, 1+random.IntN(8))}
	for x := range in.unary {
		for a := range 1 + random.IntN(3) {
			in.unary[x] = append(in.unary[x], cost(a > 0))
		}
	}
	for range random.IntN(30) {
		r := relation{x: random.IntN(len(in.unary)), y: random.IntN(len(in.unary))}
		for i := range 9 {
			r.costs[i/3][i%3] = cost(i > 0)
		}
		in.pairs = append(in.pairs, r)
	}
	return in
}

func (in instance) cost(values []int) *big.Int {
	sum := new(big.Int)
	for x, a := range values {
		sum = add(sum, in.unary[x][a])
	}
	for _, r := range in.pairs {
		sum = add(sum, r.costs[values[r.x]][values[r.y]])
	}
	return sum
}

func (in instance) least(values []int) (least *big.Int) {
	if len(values) == len(in.unary) {
		return in.cost(values)
	}
	for a := range in.unary[len(values)] {
		if c := in.least(append(values, a)); compare(c, least) < 0 {
			least = c
		}
	}
	return least
}

func (in instance) solve(limits Limits) Solution {
	var p Problem
	for _, costs := range in.unary {
		p.AddVariable(costs)
	}
	for _, r := range in.pairs {
		p.Relate(r.x, r.y, func(a, b int) *big.Int { return r.costs[a][b] })
	}
	return p.Solve(make([]int, len(in.unary)), limits)
}

func TestSolveBracketsTheOptimum(t *testing.T) {
	stops := 0
	for seed := range uint64(1500) {
		in := newInstance(rand.New(rand.NewPCG(seed, 0)))
		least, start := in.least(nil), in.cost(make([]int, len(in.unary)))
		for _, limits := range []Limits{{1 << 20, 0}, {0, 1 << 20}, {27, 1 << 20}, {0, 0}, {9, 5}} {
			s := in.solve(limits)
			cost := in.cost(s.Values)
			switch {
			case len(s.Stopped) == 0 && (compare(cost, least) != 0 || compare(s.Bound, least) != 0),
				len(s.Stopped) > 0 && limits.Entries+limits.Steps >= 1<<20,
				compare(s.Bound, least) > 0, compare(cost, start) > 0:
				t.Fatalf("seed %d, %+v: got %+v at cost %v; the least is %v and the start %v", seed, limits, s, cost, least, start)
			}
			stops += len(s.Stopped)
		}
	}
	if stops == 0 {
		t.Error("no search ran out of steps")
	}
}
