package optimizer

import (
	"iter"
	"math/big"
	"slices"

	"elia/optimizer/internal/wcsp"
)

// free is the cost of a pair of options that is allowed and adds nothing.
var free = new(big.Int)

// shareObjective prices each transaction by its class. A class depends on the keys of all the
// transactions that a writer meets; putting the guard into the option makes that a set of
// constraints between two variables each.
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

func (s shareObjective) matters(writer int) bool { return !s.hopeless(writer) }

// share returns what a transaction adds to the expected global share.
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
	if s.hopeless(writer) {
		return nil
	}
	sets := alternatives{keySet(key)}
	for _, e := range s.edges[writer] {
		covers := newAlternatives(slices.Concat(e.needs...))
		if e.other == writer {
			covers = e.covers(key)
		}
		sets = s.limit(writer, sets.and(covers))
	}
	return sets
}

func (s shareObjective) relate(problem *wcsp.Problem, options [][]option, _ func(*big.Rat) *big.Int) {
	for writer, edges := range s.edges {
		if !s.matters(writer) {
			continue
		}
		for _, e := range edges {
			problem.Relate(writer, e.other, func(a, b int) *big.Int {
				if mine := options[writer][a]; mine.global || e.covers(options[e.other][b].key).metBy(mine.inputs) {
					return free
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

func (s shareObjective) floor() *big.Rat {
	sum := new(big.Rat)
	for t := range s.transactions {
		sum.Add(sum, s.share(t, s.hopeless(t), 0))
	}
	return sum
}

// conflictObjective is the cost function of Algorithm 1. It knows nothing of guards or classes.
type conflictObjective struct{ *search }

// link is the conflict between two transactions: the edge from each that writes what the other touches.
type link []*edge

func (conflictObjective) matters(int) bool { return true }

func (conflictObjective) options(_, key int) []option {
	return []option{{key: key, inputs: keySet(key), cost: new(big.Rat)}}
}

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

// removed reports whether the conflict is gone under the keys of its first edge's two ends.
func (l link) removed(writerKey, otherKey int) bool {
	return l[0].covers(otherKey).metBy(keySet(writerKey)) && (len(l) == 1 || l[1:].removed(otherKey, writerKey))
}

func (c conflictObjective) weight(l link) *big.Rat {
	return new(big.Rat).Add(c.weights[l[0].writer], c.weights[l[0].other])
}

func (c conflictObjective) relate(problem *wcsp.Problem, options [][]option, price func(*big.Rat) *big.Int) {
	for l := range c.links() {
		writer, other, cost := l[0].writer, l[0].other, price(c.weight(l))
		problem.Relate(writer, other, func(a, b int) *big.Int {
			if l.removed(options[writer][a].key, options[other][b].key) {
				return free
			}
			return cost
		})
	}
}

func (c conflictObjective) cost(_ *Plan, keys []int) *big.Rat {
	return c.sum(func(l link) bool { return !l.removed(keys[l[0].writer], keys[l[0].other]) })
}

func (c conflictObjective) floor() *big.Rat {
	return c.sum(func(l link) bool { return slices.ContainsFunc(l, (*edge).hopeless) })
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
