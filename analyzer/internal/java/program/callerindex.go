package program

import "slices"

// CallerIndex finds the methods that lead to given ones. Listeners tie much of a large application
// into one cycle, whose callers it finds only once.
type CallerIndex struct {
	// cycles has the methods of large cycles, and the set that leads to each.
	cycles map[*Method]*cycle
}

type cycle struct {
	member  *Method
	callers map[*Method]bool
}

// MethodSet is a set of methods.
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

// NewCallerIndex finds the cycles, by Tarjan's algorithm.
func NewCallerIndex(methods []*Method) *CallerIndex {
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

// LeadingTo is Reach along callers.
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
