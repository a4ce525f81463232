package htmlpage

import (
	"cmp"
	"fmt"
	"slices"
)

// The graph has writers on the left and what they meet on the right, a row each. Unlike a force
// layout that keeps every label level and apart at any size, and is the same on every run.
const (
	rowHeight, graphWidth = 20, 760
	leftEdge, rightEdge   = 270, 490
	longestLabel          = 33
)

type graph struct {
	Width, Height int
	Nodes         []placed
	Edges         []*edge
}

type placed struct {
	*node
	Label string
	Left  bool
	X, Y  int
}

func layOut(nodes []*node) graph {
	g, y := graph{Width: graphWidth}, 2*rowHeight
	label := labels(nodes)
	for _, group := range connected(nodes) {
		left := slices.DeleteFunc(slices.Clone(group), func(n *node) bool { return len(n.Out) == 0 })
		right := slices.DeleteFunc(slices.Clone(group), func(n *node) bool { return len(n.In) == 0 && len(n.Out) > 0 })
		untangle(left, right)
		rows := max(len(left), len(right))
		var at [2]map[*node]int
		for side, column := range [][]*node{left, right} {
			at[side] = map[*node]int{}
			for i, n := range column {
				at[side][n] = y + (2*i+1)*rows*rowHeight/(2*len(column))
				g.Nodes = append(g.Nodes, placed{n, label[n], side == 0, []int{leftEdge, rightEdge}[side], at[side][n]})
			}
		}
		for _, n := range left {
			for _, e := range n.Out {
				e.Path = fmt.Sprintf("M%d %dC%d %[2]d %[3]d %d %d %[4]d", leftEdge+8, at[0][n], graphWidth/2, at[1][e.To], rightEdge-8)
				g.Edges = append(g.Edges, e)
			}
		}
		if y += rows * rowHeight; len(left) > 0 {
			y += rowHeight
		}
	}
	g.Height = y + rowHeight/2
	return g
}

// labels numbers the names that are alike once shortened, in the order of the table.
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

// shorten keeps the end of a long name, which tells most.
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

// connected returns the groups that edges join, the largest first.
func connected(nodes []*node) (groups [][]*node) {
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
						seen[n], group = true, append(group, n)
					}
				}
			}
		}
		groups = append(groups, group)
	}
	slices.SortStableFunc(groups, func(a, b []*node) int { return len(b) - len(a) })
	return groups
}

// untangle moves each node toward the middle of its neighbours, which removes most crossings.
func untangle(left, right []*node) {
	sweep := func(moving, fixed []*node, neighbours func(*node) []*edge, end func(*edge) *node) {
		place, middle := map[*node]int{}, map[*node]float64{}
		for i, n := range fixed {
			place[n] = i
		}
		for _, n := range moving {
			for _, e := range neighbours(n) {
				middle[n] += float64(place[end(e)]) / float64(len(neighbours(n)))
			}
		}
		slices.SortStableFunc(moving, func(a, b *node) int { return cmp.Compare(middle[a], middle[b]) })
	}
	for range 8 {
		sweep(right, left, func(n *node) []*edge { return n.In }, func(e *edge) *node { return e.From })
		sweep(left, right, func(n *node) []*edge { return n.Out }, func(e *edge) *node { return e.To })
	}
}
