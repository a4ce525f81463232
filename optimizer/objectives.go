package optimizer

import (
	"iter"
	"math/big"
	"slices"

	"elia/optimizer/internal/wcsp"
)

// zeroCost is the cost of a pair of options that is allowed and adds nothing.
var zeroCost = new(big.Int)

// shareObjective is the expected share of global operations, to which each transaction adds by its class. A
// writer's class depends on the keys of all the transactions that it conflicts with. Making the guard part of
// the writer's option splits that dependency into constraints on two variables each.
type shareObjective struct {
	*search
	totalWeight *big.Rat
}

func newShareObjective(s *search) shareObjective {
	total := new(big.Rat)
	for _, weight := range s.weights {
		total.Add(total, weight)
	}
	return shareObjective{s, total}
}

func (s shareObjective) dependsOnKeys(writer int) bool { return !s.alwaysGlobal(writer) }

// share returns what a transaction adds to the expected global share. With N servers and a guard of g inputs,
// an operation is local with the probability 1/N^g.
func (s shareObjective) share(t int, global bool, guard int) *big.Rat {
	chance := big.NewRat(1, 1)
	if !global {
		outcomes := new(big.Int).Exp(big.NewInt(int64(s.servers)), big.NewInt(int64(guard)), nil)
		chance.Sub(chance, new(big.Rat).SetFrac(big.NewInt(1), outcomes))
	}
	return chance.Quo(chance.Mul(chance, s.weights[t]), s.totalWeight)
}

func (s shareObjective) options(t, key int) []option {
	var options []option
	for _, inputs := range s.coveringSets(t, key) {
		if key != noKey || len(inputs) == 0 { // a guard needs a key to agree with
			options = append(options, option{key: key, inputs: inputs, cost: s.share(t, false, max(len(inputs)-1, 0))})
		}
	}
	if len(s.edges[t]) > 0 {
		options = append(options, option{key: key, global: true, cost: s.share(t, true, 0)})
	}
	return options
}

// coveringSets lists every set of inputs that could be the writer's key and smallest guard,
// whichever keys the other transactions get.
func (s shareObjective) coveringSets(writer, key int) alternatives {
	if s.alwaysGlobal(writer) {
		return nil
	}
	sets := alternatives{keySet(key)}
	for _, e := range s.edges[writer] {
		covers := newAlternatives(slices.Concat(e.coversByKey...))
		if e.other == writer {
			covers = e.covers(key)
		}
		sets = s.truncate(writer, sets.and(covers))
	}
	return sets
}

func (s shareObjective) addPairCosts(problem *wcsp.Problem, options [][]option, _ func(*big.Rat) *big.Int) {
	for writer, edges := range s.edges {
		if !s.dependsOnKeys(writer) {
			continue
		}
		for _, e := range edges {
			problem.Relate(writer, e.other, func(a, b int) *big.Int {
				if mine := options[writer][a]; mine.global || e.covers(options[e.other][b].key).satisfiedBy(mine.inputs) {
					return zeroCost
				}
				return nil
			})
		}
	}
}

func (s shareObjective) cost(plan *Plan, _ []int) *big.Rat {
	sum := new(big.Rat)
	for t, v := range plan.Transactions {
		sum.Add(sum, s.share(t, v.Class == Global, len(v.Guard)))
	}
	return sum
}

func (s shareObjective) lowerBound() *big.Rat {
	sum := new(big.Rat)
	for t := range s.transactions {
		sum.Add(sum, s.share(t, s.alwaysGlobal(t), 0))
	}
	return sum
}

// conflictObjective is the cost function of the paper's Algorithm 1. It knows nothing of guards or classes.
type conflictObjective struct{ *search }

// link is an undirected edge: it holds the edge from each of two transactions that writes what the other
// touches.
type link []*edge

func (conflictObjective) dependsOnKeys(int) bool { return true }

func (conflictObjective) options(_, key int) []option {
	return []option{{key: key, inputs: keySet(key), cost: new(big.Rat)}}
}

// links yields each link once.
func (c conflictObjective) links() iter.Seq[link] {
	return func(yield func(link) bool) {
		for _, e := range slices.Concat(c.edges...) {
			l, back := link{e}, c.edges[e.other]
			i, mutual := slices.BinarySearchFunc(back, e.writer, func(b *edge, t int) int { return b.other - t })
			if mutual && e.other < e.writer {
				continue
			}
			if mutual && e.other > e.writer {
				l = append(l, back[i])
			}
			if !yield(l) {
				return
			}
		}
	}
}

// removed reports whether the keys alone cover all edges of the link. The keys are those of the first edge's
// writer and of its other transaction.
func (l link) removed(writerKey, otherKey int) bool {
	return l[0].covers(otherKey).satisfiedBy(keySet(writerKey)) && (len(l) == 1 || l[1:].removed(otherKey, writerKey))
}

func (c conflictObjective) weight(l link) *big.Rat {
	return new(big.Rat).Add(c.weights[l[0].writer], c.weights[l[0].other])
}

func (c conflictObjective) addPairCosts(problem *wcsp.Problem, options [][]option, encode func(*big.Rat) *big.Int) {
	for l := range c.links() {
		writer, other, cost := l[0].writer, l[0].other, encode(c.weight(l))
		problem.Relate(writer, other, func(a, b int) *big.Int {
			if l.removed(options[writer][a].key, options[other][b].key) {
				return zeroCost
			}
			return cost
		})
	}
}

func (c conflictObjective) cost(_ *Plan, keys []int) *big.Rat {
	return c.sum(func(l link) bool { return !l.removed(keys[l[0].writer], keys[l[0].other]) })
}

func (c conflictObjective) lowerBound() *big.Rat {
	return c.sum(func(l link) bool { return slices.ContainsFunc(l, (*edge).uncoverable) })
}

func (c conflictObjective) sum(stays func(link) bool) *big.Rat {
	sum := new(big.Rat)
	for l := range c.links() {
		if stays(l) {
			sum.Add(sum, c.weight(l))
		}
	}
	return sum
}
