package program

// The interpreter often asks which methods lead to a given few, such as the writers of a field. A plain
// search along the callers would be slow in a large application, where listeners tie thousands of methods
// into one strongly connected component of the call graph, and most searches run into it.
//
// All methods of such a component have the same transitive callers. So the index finds the large components
// once, by Tarjan's algorithm. A search stops where it enters one, and takes the component's set of callers
// as a shared part of its result.

import "slices"

// CallerIndex finds the transitive callers of methods.
type CallerIndex struct {
	// cycles gives the component of each method that is in a large one.
	cycles map[*Method]*cycle
}

// cycle is a large strongly connected component of the call graph.
type cycle struct {
	// member is any one of its methods.
	member *Method
	// callers holds all methods that lead to it, its own included. It is nil until it is needed.
	callers map[*Method]bool
}

// MethodSet is a set of methods, as the union of parts that other sets may share.
type MethodSet []map[*Method]bool

// Has reports whether the set holds a method.
func (a MethodSet) Has(m *Method) bool {
	for _, part := range a {
		if part[m] {
			return true
		}
	}
	return false
}

// NewCallerIndex finds the large components among the methods.
func NewCallerIndex(methods []*Method) *CallerIndex {
	// large is the size from which a component is worth sharing. visited has each method's number in the
	// search, or done once its component is complete. visit returns the lowest number that a method leads to.
	const large, done = 32, 1 << 62
	a, visited := &CallerIndex{map[*Method]*cycle{}}, make(map[*Method]int, len(methods))
	var stack []*Method
	var visit func(*Method) int
	visit = func(m *Method) int {
		if at := visited[m]; at > 0 {
			return at
		}
		at, base := len(visited)+1, len(stack)
		low := at
		visited[m], stack = at, append(stack, m)
		for _, caller := range m.Callers {
			low = min(low, visit(caller))
		}
		if low < at {
			return low
		}
		found := &cycle{member: m}
		for _, member := range stack[base:] {
			visited[member] = done
			if len(stack)-base >= large {
				a.cycles[member] = found
			}
		}
		stack = stack[:base]
		return done
	}
	for _, m := range methods {
		visit(m)
	}
	return a
}

// LeadingTo returns the methods and all their transitive callers.
func (a *CallerIndex) LeadingTo(methods []*Method) MethodSet {
	var met []*cycle
	all := MethodSet{Reachable(methods, func(m *Method) []*Method {
		c := a.cycles[m]
		if c == nil {
			return m.Callers
		}
		if !slices.Contains(met, c) {
			met = append(met, c)
		}
		return nil
	})}
	for _, c := range met {
		if c.callers == nil {
			c.callers = Reachable([]*Method{c.member}, Callers)
		}
		all = append(all, c.callers)
	}
	return all
}
