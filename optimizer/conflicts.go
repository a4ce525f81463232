package optimizer

// This file builds the conflict graph. Its nodes are the transactions. An edge from a writer to another
// transaction, or to itself, holds all their pairs: a write of the first and an access of the second that can
// touch the same column of the same row.
//
// Accesses are indexed by table, and each write is checked against those of its table. cover.go says whether
// the two can overlap, and which sets of the writer's inputs cover the pair under each key of the other. The
// edge combines these answers: a set covers the edge if it covers every pair. Say that the writer inserts a bid
// for (item, user), and the other transaction has the key k:
//
//	pair with a read of bids where item_id = k   is covered by {item}
//	pair with a read of bids where user_id = k   is covered by {user}
//	an edge with both pairs                      is covered by {item, user}
//
// The search needs only this table of minimal sets for each edge and key, and never calls the SAT solver.

import (
	"slices"

	"elia/analyzer/model"
)

// site is an access, with the transaction that makes it.
type site struct {
	*model.Access
	transaction int
	writes      bool
	shape       *shape
	// inputs maps each input of the shape to its index in the transaction's inputs.
	inputs []int
}

// pair is a write and an access that can touch the same column of the same row.
type pair struct {
	write, access *site
	column        string
	overlap       *overlap
}

// covers returns the minimal sets of the writer's inputs that cover the pair under the other transaction's key.
func (p pair) covers(otherKey int) alternatives {
	// A key that the access does not mention is as good as none, and Index gives noKey for it.
	covers := p.overlap.covers[slices.Index(p.access.inputs, otherKey)+1]
	renumbered := make(alternatives, len(covers))
	for i, set := range covers {
		for _, input := range set {
			renumbered[i] = append(renumbered[i], p.write.inputs[input])
		}
	}
	return renumbered
}

// uncoverable reports whether no inputs cover the pair under any key.
func (p pair) uncoverable() bool { return !slices.ContainsFunc(p.overlap.covers, coverable) }

func coverable(a alternatives) bool { return len(a) > 0 }

// edge holds the pairs of one transaction's writes with one transaction's accesses.
type edge struct {
	writer, other int
	pairs         []pair
	// partial is set if the listing of pairs was ended early. See maxUncoverable.
	partial bool
	// coversByKey holds the result of covers for each key, at index key+1.
	coversByKey []alternatives
}

// covers returns the minimal sets of the writer's inputs that cover every pair under the other transaction's
// key.
func (e *edge) covers(otherKey int) alternatives { return e.coversByKey[otherKey+1] }

// uncoverable reports whether no inputs cover all pairs under any one key.
func (e *edge) uncoverable() bool { return !slices.ContainsFunc(e.coversByKey, coverable) }

// graph holds every conflict of an application. Transactions are known by their index.
type graph struct {
	transactions []*model.Transaction
	// edges lists the edges of each writer, by the order of the other transactions.
	edges [][]*edge
	// inConflict tells which transactions are in any pair, on either side. The others are commutative.
	inConflict []bool
	// truncated tells for which writers some list of alternatives was cut short at maxSets.
	truncated []bool
}

// maxUncoverable is the number of uncoverable pairs after which an edge lists no more pairs. One is enough to
// make the writer global, and a few are enough to explain it. In an application where every transaction reaches
// all the SQL, a full list would have millions.
const maxUncoverable = 16

func newGraph(transactions []*model.Transaction) *graph {
	n := len(transactions)
	g := &graph{transactions, make([][]*edge, n), make([]bool, n), make([]bool, n)}
	solver := newSolverCache()
	index := siteIndex{byTable: map[string][]siteGroup{}}
	writes := make([][]*site, n)
	for i, t := range transactions {
		sites := make([]site, 0, len(t.Reads)+len(t.Writes))
		for kind, accesses := range [][]model.Access{t.Reads, t.Writes} {
			for j := range accesses {
				sites = append(sites, site{Access: &accesses[j], transaction: i, writes: kind == 1})
				s := &sites[len(sites)-1]
				s.shape, s.inputs = solver.shape(t, s.Access)
				index.add(s)
				if s.writes {
					writes[i] = append(writes[i], s)
				}
			}
		}
	}
	builders := make([]edgeBuilder, n)
	for writer := range transactions {
		// A write that is not understood goes first, because one uncoverable pair of it ends the listing for
		// its edge.
		slices.SortStableFunc(writes[writer], func(a, b *site) int {
			return boolToInt(b.Table == model.Everything) - boolToInt(a.Table == model.Everything)
		})
		var others []int
		full := 0 // the number of edges that take no more pairs
		for _, write := range writes[writer] {
			for _, groups := range index.candidates(write.Table) {
				for i := 0; i < len(groups) && full < n; i++ {
					b := &builders[groups[i].transaction]
					if b.full() {
						continue
					}
					wasEmpty := len(b.pairs) == 0
					b.add(solver, write, groups[i].sites)
					if wasEmpty && len(b.pairs) > 0 {
						others = append(others, groups[i].transaction)
					}
					full += boolToInt(b.full())
				}
			}
		}
		slices.Sort(others)
		for _, other := range others {
			g.addEdge(writer, other, builders[other])
			builders[other] = edgeBuilder{}
		}
	}
	return g
}

// siteIndex groups sites by table and transaction, in the order of the transactions.
type siteIndex struct {
	all     []siteGroup
	byTable map[string][]siteGroup
}

type siteGroup struct {
	transaction int
	sites       []*site
}

func (x *siteIndex) add(s *site) {
	with := func(groups []siteGroup) []siteGroup {
		if len(groups) == 0 || groups[len(groups)-1].transaction != s.transaction {
			groups = append(groups, siteGroup{transaction: s.transaction})
		}
		last := &groups[len(groups)-1]
		last.sites = append(last.sites, s)
		return groups
	}
	x.all, x.byTable[s.Table] = with(x.all), with(x.byTable[s.Table])
}

// candidates returns the sites that a write to the table may conflict with: those of the table, and those that
// were not understood.
func (x *siteIndex) candidates(table string) [2][]siteGroup {
	if table == model.Everything {
		return [2][]siteGroup{x.all}
	}
	return [2][]siteGroup{x.byTable[table], x.byTable[model.Everything]}
}

// edgeBuilder collects the pairs of one edge, and counts the uncoverable ones.
type edgeBuilder struct {
	pairs       []pair
	uncoverable int
}

func (b *edgeBuilder) full() bool { return b.uncoverable >= maxUncoverable }

func (b *edgeBuilder) add(solver *solverCache, write *site, accesses []*site) {
	for i := 0; i < len(accesses) && !b.full(); i++ {
		p, ok := newPair(solver, write, accesses[i])
		if !ok {
			continue
		}
		b.pairs = append(b.pairs, p)
		if p.uncoverable() && write.Table == model.Everything {
			b.uncoverable = maxUncoverable
		} else if p.uncoverable() {
			b.uncoverable++
		}
	}
}

func newPair(solver *solverCache, write, access *site) (pair, bool) {
	// Two inserts meet only through a unique key, and the look-up of that key is a read.
	if write.Insert && access.Insert {
		return pair{}, false
	}
	column, shared := write.SharedColumn(access.Access)
	if !shared {
		return pair{}, false
	}
	o := solver.overlap(write.shape, access.shape)
	return pair{write, access, column, o}, o != nil
}

func (g *graph) addEdge(writer, other int, b edgeBuilder) {
	e := &edge{writer: writer, other: other, pairs: b.pairs, partial: b.full()}
	for key := noKey; key < len(g.transactions[other].Inputs); key++ {
		need := alternatives{nil}
		for _, p := range e.pairs {
			g.truncated[writer] = g.truncated[writer] || !p.overlap.complete
			need = g.truncate(writer, need.and(p.covers(key)).minimal())
			if !coverable(need) {
				break
			}
		}
		e.coversByKey = append(e.coversByKey, need)
	}
	g.edges[writer] = append(g.edges[writer], e)
	g.inConflict[writer], g.inConflict[other] = true, true
}

// truncate keeps only the maxSets smallest alternatives, and records it if the writer loses any.
func (g *graph) truncate(writer int, a alternatives) alternatives {
	if len(a) > maxSets {
		g.truncated[writer] = true
		return a[:maxSets]
	}
	return a
}

// alwaysGlobal reports whether the writer is global under every choice of keys.
func (g *graph) alwaysGlobal(writer int) bool {
	return slices.ContainsFunc(g.edges[writer], (*edge).uncoverable)
}
