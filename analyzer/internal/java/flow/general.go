package flow

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// general is what a method does for any arguments.
type general struct {
	trace    Trace
	included []*program.Method
	// next has the runs of the included methods, once they are needed. seenBy is the latest trace that has this one.
	next   []*general
	seenBy *Trace
}

// include counts the SQL of a method, whatever it is called with.
func (r *run) include(m *program.Method, args []value) {
	if !r.sites.RunsSQL(m) {
		return
	}
	if !slices.Contains(r.included, m) {
		r.included = append(r.included, m)
	}
	// Its run does not know whose connection it is given.
	for i, p := range m.Params[:min(len(m.Params), len(args))] {
		if library.RoleOf(p.Type) == library.Connection {
			r.trace.Lent, r.trace.Shared = r.trace.Lent || args[i].decidedByCaller(), r.trace.Shared || args[i].any(isShared)
		}
	}
}

// General returns the SQL of some methods, whatever they are called with.
func (e *Engine) General(methods []*program.Method) []sqltext.Execution {
	t := &Trace{Visited: map[*program.Call]bool{}}
	e.addIncluded(t, methods)
	return t.Executions
}

// addIncluded gives a trace the SQL of some methods, and of all that those include.
func (e *Engine) addIncluded(t *Trace, methods []*program.Method) {
	common := map[int]bool{}
	for queue := []*general{{included: methods}}; len(queue) > 0; queue = queue[1:] {
		g := queue[0]
		for _, m := range g.included[len(g.next):] {
			g.next = append(g.next, e.generalRun(m))
		}
		for _, next := range g.next {
			if next.seenBy != t {
				next.seenBy, queue = t, append(queue, next)
			}
		}
		for i := range g.trace.Executions {
			if x := &g.trace.Executions[i]; x.Common == 0 || !common[x.Common] {
				common[x.Common], t.Executions = true, append(t.Executions, *x)
			}
		}
		if t.Shared = t.Shared || g.trace.Shared; len(g.trace.Visited) > 0 {
			maps.Copy(t.Visited, g.trace.Visited)
		}
	}
}

// generalRun analyses a method once for all contexts. It knows no inputs.
func (e *Engine) generalRun(m *program.Method) *general {
	if e.generalRuns[m] == nil {
		r := e.newRun()
		r.general = true
		r.root(m)
		r.finish()
		for i, x := range r.trace.Executions {
			if x.Row == nil && !x.HasInputs() {
				id := fmt.Sprintf("%#v", x)
				e.common[id] = cmp.Or(e.common[id], len(e.common)+1)
				r.trace.Executions[i].Common = e.common[id]
			}
		}
		e.generalRuns[m] = &general{trace: r.trace, included: r.included}
	}
	return e.generalRuns[m]
}
