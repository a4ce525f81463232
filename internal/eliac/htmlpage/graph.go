package htmlpage

// This file lays out the conflict graph as a bipartite drawing. Writers are in the left column, and the
// transactions that their writes conflict with are in the right one, so a transaction may appear in both. Each
// connected component gets a band of rows, within which the barycenter heuristic orders both columns to reduce
// crossings.
//
// Unlike a force-directed layout, this keeps the labels from overlapping at any size, and gives the same
// picture on every run.

import (
	"cmp"
	"fmt"
	"slices"
)

// The sizes of the drawing, in SVG units, and of a label, in characters.
const (
	rowHeight, graphWidth = 20, 760
	leftEdge, rightEdge   = 270, 490
	longestLabel          = 33
)

type graph struct {
	Width, Height int
	Nodes         []placedNode
	Edges         []*edge
}

type placedNode struct {
	*node
	Label string
	Left  bool
	X, Y  int
}

func layOut(nodes []*node) graph {
	g, y := graph{Width: graphWidth}, 2*rowHeight
	label := labels(nodes)
	for _, group := range components(nodes) {
		left := slices.DeleteFunc(slices.Clone(group), func(n *node) bool { return len(n.Out) == 0 })
		right := slices.DeleteFunc(slices.Clone(group), func(n *node) bool { return len(n.In) == 0 && len(n.Out) > 0 })
		orderByBarycenter(left, right)
		rows := max(len(left), len(right))
		var at [2]map[*node]int
		for side, column := range [][]*node{left, right} {
			at[side] = map[*node]int{}
			for i, n := range column {
				at[side][n] = y + (2*i+1)*rows*rowHeight/(2*len(column))
				g.Nodes = append(g.Nodes, placedNode{n, label[n], side == 0, []int{leftEdge, rightEdge}[side], at[side][n]})
			}
		}
		for _, n := range left {
			for _, e := range n.Out {
				e.Path = fmt.Sprintf("M%d %dC%d %[2]d %[3]d %d %d %[4]d", leftEdge+8, at[0][n], graphWidth/2, at[1][e.To], rightEdge-8)
				g.Edges = append(g.Edges, e)
			}
		}
		y += rows * rowHeight
		if len(left) > 0 {
			y += rowHeight
		}
	}
	g.Height = y + rowHeight/2
	return g
}

// labels returns a short name for each node. Names that are alike once shortened are numbered, in the order of
// the table.
func labels(nodes []*node) map[*node]string {
	all, alike := map[*node]string{}, map[string][]*node{}
	for _, n := range nodes {
		short := shorten(n.Name, longestLabel-len(" #1"))
		alike[short] = append(alike[short], n)
	}
	for short, group := range alike {
		for i, n := range group {
			all[n] = shorten(n.Name, longestLabel)
			if len(group) > 1 && all[n] != n.Name {
				all[n] = fmt.Sprint(short, " #", i+1)
			}
			if n.Unknown {
				all[n] += " ?"
			}
		}
	}
	return all
}

// shorten drops the parameter types of a name that is too long, and then its start, since the end says most.
func shorten(text string, longest int) string {
	name := []rune(text)
	if open := slices.Index(name, '('); open >= 0 && len(name) > longest {
		name = append(name[:open:open], []rune("(…)")...)
	}
	if len(name) > longest {
		name = append([]rune("…"), name[len(name)-longest+1:]...)
	}
	return string(name)
}

// components returns the connected components of the graph, the largest first.
func components(nodes []*node) (groups [][]*node) {
	seen := map[*node]bool{}
	for _, start := range nodes {
		if seen[start] {
			continue
		}
		seen[start] = true
		group := []*node{start}
		for i := 0; i < len(group); i++ {
			for _, e := range slices.Concat(group[i].Out, group[i].In) {
				for _, n := range []*node{e.From, e.To} {
					if !seen[n] {
						seen[n] = true
						group = append(group, n)
					}
				}
			}
		}
		groups = append(groups, group)
	}
	slices.SortStableFunc(groups, func(a, b []*node) int { return len(b) - len(a) })
	return groups
}

// orderByBarycenter sorts each column by the mean position of each node's neighbours in the other, a few times
// over.
func orderByBarycenter(left, right []*node) {
	sweep := func(moving, fixed []*node, neighbours func(*node) []*edge, end func(*edge) *node) {
		place, barycenter := map[*node]int{}, map[*node]float64{}
		for i, n := range fixed {
			place[n] = i
		}
		for _, n := range moving {
			for _, e := range neighbours(n) {
				barycenter[n] += float64(place[end(e)]) / float64(len(neighbours(n)))
			}
		}
		slices.SortStableFunc(moving, func(a, b *node) int { return cmp.Compare(barycenter[a], barycenter[b]) })
	}
	for range 8 {
		sweep(right, left, func(n *node) []*edge { return n.In }, func(e *edge) *node { return e.From })
		sweep(left, right, func(n *node) []*edge { return n.Out }, func(e *edge) *node { return e.To })
	}
}
