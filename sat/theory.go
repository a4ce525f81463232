package sat

// This file is the theory solver. It decides whether a conjunction of =, <>, < and <= can hold over a dense
// order.
//
// The terms are the nodes of a graph, in which an edge from a to b says a <= b. An equality gives an edge in
// each direction. a < b gives an edge and the disequality a <> b. Constants are related in the same way, by
// their values. All terms of a strongly connected component must be equal, and in a dense order nothing else
// forces two terms to be. So the conjunction fails exactly if both sides of a disequality are in one component.
//
// For example, x <= y, y <= 3, 5 <= x gives the cycle x → y → 3 → 5 → x, in which 3 → 5 comes from the
// constants. It puts 3 and 5 in one component although they differ, and the three comparisons on the cycle are
// the contradiction.

import "slices"

// graph holds a conjunction of comparisons. A node is an index into terms.
type graph struct {
	terms         []Term
	index         map[Term]int
	edges         [][]edge
	disequalities []disequality
	// class numbers the strongly connected component of each term. An edge never leads to a higher class.
	class []int
}

// edge says that its source is at most the term to. Its reason is the comparison that made it, or nil for a
// fact about constants.
type edge struct {
	to     int
	reason *atom
}

// disequality says that two terms differ. Its reason is like an edge's.
type disequality struct {
	a, b   int
	reason *atom
}

func newGraph(atoms []*atom) *graph {
	g := &graph{index: map[Term]int{}}
	for _, a := range atoms {
		g.relate(g.node(a.left), a.op, g.node(a.right), a)
	}
	g.relateConstants()
	g.findClasses()
	return g
}

func (g *graph) node(t Term) int {
	i, ok := g.index[t]
	if !ok {
		i = len(g.terms)
		g.index[t] = i
		g.terms = append(g.terms, t)
		g.edges = append(g.edges, nil)
	}
	return i
}

func (g *graph) relate(a int, op Op, b int, reason *atom) {
	if op != OpNotEqual {
		g.edges[a] = append(g.edges[a], edge{b, reason})
	}
	if op == OpEqual {
		g.edges[b] = append(g.edges[b], edge{a, reason})
	}
	if op == OpNotEqual || op == OpLess {
		g.disequalities = append(g.disequalities, disequality{a, b, reason})
	}
}

// relateConstants adds what is known of each two constants of one kind and domain. Nothing is known of a
// Symbol.
func (g *graph) relateConstants() {
	for i, a := range g.terms {
		if !a.IsConstant() || a.Kind == Symbol {
			continue
		}
		for j, b := range g.terms[:i] {
			if a.Kind != b.Kind || a.Domain != b.Domain {
				continue
			}
			switch order := compareConstants(a, b); {
			case a.Kind == Text:
				g.relate(i, OpNotEqual, j, nil)
			case order < 0:
				g.relate(i, OpLess, j, nil)
			case order > 0:
				g.relate(j, OpLess, i, nil)
			default:
				g.relate(i, OpEqual, j, nil)
			}
		}
	}
}

// findClasses numbers the strongly connected components, by Tarjan's algorithm.
func (g *graph) findClasses() {
	n := len(g.terms)
	g.class = slices.Repeat([]int{-1}, n)
	visited := make([]int, n)
	var stack []int
	var clock, classes int
	var visit func(int) int
	visit = func(v int) int {
		clock++
		visited[v] = clock
		low, base := clock, len(stack)
		stack = append(stack, v)
		for _, e := range g.edges[v] {
			if visited[e.to] == 0 {
				low = min(low, visit(e.to))
			} else if g.class[e.to] < 0 {
				low = min(low, visited[e.to])
			}
		}
		if low == visited[v] {
			for _, member := range stack[base:] {
				g.class[member] = classes
			}
			stack = stack[:base]
			classes++
		}
		return low
	}
	for v := range n {
		if visited[v] == 0 {
			visit(v)
		}
	}
}

// contradiction returns a few of the comparisons that cannot hold together, if there are any.
func (g *graph) contradiction() ([]*atom, bool) {
	for _, d := range g.disequalities {
		if g.class[d.a] == g.class[d.b] {
			reasons := slices.Concat(g.path(d.a, d.b), g.path(d.b, d.a), []*atom{d.reason})
			return slices.DeleteFunc(reasons, func(a *atom) bool { return a == nil }), true
		}
	}
	return nil, false
}

// path returns the reasons along a shortest path, which makes for a short learned clause.
func (g *graph) path(from, to int) []*atom {
	back := map[int]edge{from: {}}
	for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
		for _, e := range g.edges[queue[0]] {
			if _, seen := back[e.to]; !seen {
				back[e.to] = edge{queue[0], e.reason}
				queue = append(queue, e.to)
			}
		}
	}
	var reasons []*atom
	for v := to; v != from; v = back[v].to {
		reasons = append(reasons, back[v].reason)
	}
	return reasons
}
