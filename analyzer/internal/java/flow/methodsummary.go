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

// methodSummary is what a method does for any arguments.
type methodSummary struct {
	result     Result
	summarised []*program.Method
	// callees has the runs of the included methods, once they are needed. seenBy is the latest trace that has this one.
	callees []*methodSummary
	addedTo *Result
}

// useSummary counts the SQL of a method, whatever it is called with.
func (r *run) useSummary(m *program.Method, args []value) {
	if !r.sites.RunsSQL(m) {
		return
	}
	if !slices.Contains(r.summarised, m) {
		r.summarised = append(r.summarised, m)
	}
	// Its run does not know whose connection it is given.
	for i, p := range m.Params[:min(len(m.Params), len(args))] {
		if library.RoleOf(p.Type) == library.Connection {
			r.result.UsesCallerObject, r.result.UsesSharedConnection = r.result.UsesCallerObject || args[i].dependsOnCaller(), r.result.UsesSharedConnection || args[i].any(isShared)
		}
	}
}

// SummarySQL returns the SQL of some methods, whatever they are called with.
func (e *Engine) SummarySQL(methods []*program.Method) []sqltext.Execution {
	t := &Result{Visited: map[*program.Call]bool{}}
	e.addSummaries(t, methods)
	return t.Executions
}

// addSummaries gives a trace the SQL of some methods, and of all that those include.
func (e *Engine) addSummaries(t *Result, methods []*program.Method) {
	common := map[int]bool{}
	for queue := []*methodSummary{{summarised: methods}}; len(queue) > 0; queue = queue[1:] {
		g := queue[0]
		for _, m := range g.summarised[len(g.callees):] {
			g.callees = append(g.callees, e.methodSummary(m))
		}
		for _, next := range g.callees {
			if next.addedTo != t {
				next.addedTo, queue = t, append(queue, next)
			}
		}
		for i := range g.result.Executions {
			if x := &g.result.Executions[i]; x.Common == 0 || !common[x.Common] {
				common[x.Common], t.Executions = true, append(t.Executions, *x)
			}
		}
		t.UsesSharedConnection = t.UsesSharedConnection || g.result.UsesSharedConnection
		if len(g.result.Visited) > 0 {
			maps.Copy(t.Visited, g.result.Visited)
		}
	}
}

// methodSummary analyses a method once for all contexts. It knows no inputs.
func (e *Engine) methodSummary(m *program.Method) *methodSummary {
	if e.methodSummaries[m] == nil {
		r := e.newRun()
		r.anyContext = true
		r.runRoot(m)
		r.finish()
		for i, x := range r.result.Executions {
			if x.Row == nil && !x.HasInputs() {
				id := fmt.Sprintf("%#v", x)
				e.commonIDs[id] = cmp.Or(e.commonIDs[id], len(e.commonIDs)+1)
				r.result.Executions[i].Common = e.commonIDs[id]
			}
		}
		e.methodSummaries[m] = &methodSummary{result: r.result, summarised: r.summarised}
	}
	return e.methodSummaries[m]
}
