package sat

import "slices"

// graph holds a conjunction of comparisons as edges from lesser terms to greater or equal ones.
// Terms on a cycle are equal, so the conjunction fails exactly when two terms that must differ
// share a cycle.
type graph struct {
	terms  []Term
	index  map[Term]int
	edges  [][]edge
	differ []difference
	class  []int // the cycle of each term; an edge never leads to a higher class
}

// edge and difference carry the comparison that made them, or nil for a fact about constants.
type edge struct {
	to  int
	why *atom
}

type difference struct {
	a, b int
	why  *atom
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

func (g *graph) relate(a int, op Op, b int, why *atom) {
	if op != OpNotEqual {
		g.edges[a] = append(g.edges[a], edge{b, why})
	}
	if op == OpEqual {
		g.edges[b] = append(g.edges[b], edge{a, why})
	}
	if op == OpNotEqual || op == OpLess {
		g.differ = append(g.differ, difference{a, b, why})
	}
}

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
	for _, d := range g.differ {
		if g.class[d.a] == g.class[d.b] {
			reasons := slices.Concat(g.path(d.a, d.b), g.path(d.b, d.a), []*atom{d.why})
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
				back[e.to] = edge{queue[0], e.why}
				queue = append(queue, e.to)
			}
		}
	}
	var reasons []*atom
	for v := to; v != from; v = back[v].to {
		reasons = append(reasons, back[v].why)
	}
	return reasons
}
