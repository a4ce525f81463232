package optimizer

import (
	"maps"
	"slices"

	"elia/analyzer/model"
)

// site is an access, with the transaction that makes it.
type site struct {
	*model.Access
	transaction int
	writes      bool
	shape       *shape
	// inputs gives the place in the transaction of each of the shape's inputs.
	inputs []int
}

// pair is a write and an access that can touch the same column of the same row.
type pair struct {
	write, access *site
	column        string
	meeting       *meeting
}

// covers returns the least sets of the writer's inputs that cover the pair under the other's key.
func (p pair) covers(otherKey int) alternatives {
	// A key that the access does not mention is as good as none, and Index gives noKey for it.
	covers := p.meeting.covers[slices.Index(p.access.inputs, otherKey)+1]
	renumbered := make(alternatives, len(covers))
	for i, set := range covers {
		for _, input := range set {
			renumbered[i] = append(renumbered[i], p.write.inputs[input])
		}
	}
	return renumbered
}

func (p pair) hopeless() bool { return !slices.ContainsFunc(p.meeting.covers, possible) }

func possible(a alternatives) bool { return len(a) > 0 }

// edge holds the pairs of one transaction's writes with one transaction's accesses.
type edge struct {
	writer, other int
	pairs         []pair
	// needs is indexed by the other's key+1.
	needs []alternatives
}

// covers returns the least sets of the writer's inputs that cover every pair under the other's key.
func (e *edge) covers(otherKey int) alternatives { return e.needs[otherKey+1] }

func (e *edge) hopeless() bool { return !slices.ContainsFunc(e.needs, possible) }

// graph holds every conflict of an application. Transactions are known by their index.
type graph struct {
	transactions []*model.Transaction
	// edges lists the edges of each writer, by the order of the other transactions.
	edges [][]*edge
	// conflicts tells which transactions are in any pair.
	conflicts []bool
	// cut tells for which writers some list of alternatives was cut short.
	cut []bool
}

// maxHopeless ends the list of an edge's pairs. One hopeless pair decides the edge, a few explain
// it, and where every transaction reaches all the SQL there would be millions.
const maxHopeless = 16

func newGraph(transactions []*model.Transaction) *graph {
	n := len(transactions)
	g := &graph{transactions, make([][]*edge, n), make([]bool, n), make([]bool, n)}
	solver := newOracle()
	var all []*site
	byTable := map[string][]*site{}
	writes := make([][]*site, n)
	for i, t := range transactions {
		add := func(access *model.Access, write bool) *site {
			s := &site{Access: access, transaction: i, writes: write}
			s.shape, s.inputs = solver.shape(t, access)
			all, byTable[s.Table] = append(all, s), append(byTable[s.Table], s)
			return s
		}
		for j := range t.Reads {
			add(&t.Reads[j], false)
		}
		for j := range t.Writes {
			writes[i] = append(writes[i], add(&t.Writes[j], true))
		}
	}

	for writer := range transactions {
		pairs, hopeless := map[int][]pair{}, make([]int, n)
		for _, write := range writes[writer] {
			near := all
			if write.Table != model.Everything {
				near = slices.Concat(byTable[write.Table], byTable[model.Everything])
			}
			for _, access := range near {
				other := access.transaction
				if hopeless[other] == maxHopeless {
					continue
				}
				if p, ok := newPair(solver, write, access); ok {
					if pairs[other] = append(pairs[other], p); p.hopeless() {
						hopeless[other]++
					}
				}
			}
		}
		for _, other := range slices.Sorted(maps.Keys(pairs)) {
			g.connect(writer, other, pairs[other])
		}
	}
	return g
}

func newPair(solver *oracle, write, access *site) (pair, bool) {
	// Two inserts meet only through a unique key, and the look-up of that key is a read.
	if write.Insert && access.Insert {
		return pair{}, false
	}
	column, shared := write.SharedColumn(access.Access)
	if !shared {
		return pair{}, false
	}
	m := solver.meet(write.shape, access.shape)
	return pair{write, access, column, m}, m != nil
}

func (g *graph) connect(writer, other int, pairs []pair) {
	e := &edge{writer: writer, other: other, pairs: pairs}
	for key := noKey; key < len(g.transactions[other].Inputs); key++ {
		need := alternatives{nil}
		for _, p := range pairs {
			g.cut[writer] = g.cut[writer] || !p.meeting.complete
			if need = g.limit(writer, need.and(p.covers(key)).minimal()); !possible(need) {
				break
			}
		}
		e.needs = append(e.needs, need)
	}
	g.edges[writer] = append(g.edges[writer], e)
	g.conflicts[writer], g.conflicts[other] = true, true
}

// limit keeps the smallest of too many alternatives, and notes that the writer lost some.
func (g *graph) limit(writer int, a alternatives) alternatives {
	if len(a) > maxSets {
		g.cut[writer] = true
		return a[:maxSets]
	}
	return a
}

// hopeless reports whether the writer is global under every choice of keys.
func (g *graph) hopeless(writer int) bool {
	return slices.ContainsFunc(g.edges[writer], (*edge).hopeless)
}
