package optimizer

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
	// partial is set if pairs was ended at maxHopeless.
	partial bool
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
	index := siteIndex{byTable: map[string][]siteGroup{}}
	writes := make([][]*site, n)
	for i, t := range transactions {
		sites := make([]site, 0, len(t.Reads)+len(t.Writes))
		for kind, accesses := range [][]model.Access{t.Reads, t.Writes} {
			for j := range accesses {
				sites = append(sites, site{Access: &accesses[j], transaction: i, writes: kind == 1})
				s := &sites[len(sites)-1]
				s.shape, s.inputs = solver.shape(t, s.Access)
				if index.add(s); s.writes {
					writes[i] = append(writes[i], s)
				}
			}
		}
	}
	found := make([]edgeDraft, n)
	for writer := range transactions {
		// An unknown write settles every edge that it is part of, so it goes first.
		slices.SortStableFunc(writes[writer], func(a, b *site) int { return one(b.Table == model.Everything) - one(a.Table == model.Everything) })
		var others []int
		settled := 0
		for _, write := range writes[writer] {
			for _, groups := range index.near(write.Table) {
				for i := 0; i < len(groups) && settled < n; i++ {
					d := &found[groups[i].transaction]
					if had := len(d.pairs); d.hopeless < maxHopeless {
						if d.add(solver, write, groups[i].sites); had == 0 && len(d.pairs) > 0 {
							others = append(others, groups[i].transaction)
						}
						settled += one(d.hopeless >= maxHopeless)
					}
				}
			}
		}
		slices.Sort(others)
		for _, other := range others {
			g.connect(writer, other, found[other])
			found[other] = edgeDraft{}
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

func (x *siteIndex) near(table string) [2][]siteGroup {
	if table == model.Everything {
		return [2][]siteGroup{x.all}
	}
	return [2][]siteGroup{x.byTable[table], x.byTable[model.Everything]}
}

type edgeDraft struct {
	pairs    []pair
	hopeless int
}

func (d *edgeDraft) add(solver *oracle, write *site, accesses []*site) {
	for i := 0; i < len(accesses) && d.hopeless < maxHopeless; i++ {
		p, ok := newPair(solver, write, accesses[i])
		if !ok {
			continue
		}
		if d.pairs = append(d.pairs, p); p.hopeless() && write.Table == model.Everything {
			d.hopeless = maxHopeless
		} else if p.hopeless() {
			d.hopeless++
		}
	}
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

func (g *graph) connect(writer, other int, d edgeDraft) {
	e := &edge{writer: writer, other: other, pairs: d.pairs, partial: d.hopeless >= maxHopeless}
	for key := noKey; key < len(g.transactions[other].Inputs); key++ {
		need := alternatives{nil}
		for _, p := range e.pairs {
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
