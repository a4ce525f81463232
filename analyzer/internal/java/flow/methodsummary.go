package flow

// The SQL of a call that is not inlined comes from the callee's summary. That is the result of interpreting
// the callee once, with unknown arguments, and so it holds in every context.
//
//	void checkout(int cart) { ...; notifyAll(cart); }   // past the budget
//
// checkout then gets every statement of notifyAll, but a placeholder that held cart is unknown. A summary
// lists the callees that its own run did not inline, and a result gets the transitive closure of those. So
// summaries need no fixpoint, even if the methods are recursive.

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// methodSummary is the SQL that a method runs for any arguments.
type methodSummary struct {
	result Result
	// summarised lists the callees that the summary's run did not inline.
	summarised []*program.Method
	// callees has their summaries in the same order, once they are needed.
	callees []*methodSummary
	// addedTo is the latest result that this summary was added to. It is the visited mark of addSummaries.
	addedTo *Result
}

// useSummary has the run's result include the summary of a method.
func (r *run) useSummary(m *program.Method, args []value) {
	if !r.sites.RunsSQL(m) {
		return
	}
	if !r.isSummarised[m] {
		r.isSummarised[m], r.summarised = true, append(r.summarised, m)
	}
	// The summary does not know whose connection the method is given, so that is decided here.
	for i, p := range m.Params[:min(len(m.Params), len(args))] {
		if library.RoleOf(p.Type) == library.Connection {
			r.result.UsesCallerObject = r.result.UsesCallerObject || args[i].dependsOnCaller()
			r.result.UsesSharedConnection = r.result.UsesSharedConnection || args[i].any(r.isShared)
		}
	}
}

// SummarySQL returns the SQL of some methods, whatever they are called with.
func (e *Engine) SummarySQL(methods []*program.Method) []sqltext.Execution {
	t := &Result{Visited: map[*program.Call]bool{}}
	e.addSummaries(t, methods)
	return t.Executions
}

// addSummaries gives a result the SQL of some methods' summaries, and of all the summaries that those use.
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

// methodSummary returns the summary of a method, and computes it if need be.
func (e *Engine) methodSummary(m *program.Method) *methodSummary {
	if e.methodSummaries[m] == nil && (m.Kind == program.Group || e.onlyPassesOn(m)) {
		e.methodSummaries[m] = &methodSummary{summarised: slices.DeleteFunc(slices.Clone(m.Callees), func(callee *program.Method) bool { return !e.sites.RunsSQL(callee) })}
	} else if e.methodSummaries[m] == nil {
		r := e.newRun(forMethodSummary)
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

// onlyPassesOn reports whether a method deep in a large application has nothing to add to its callees' summaries: it
// has no SQL and no connection, and calls none that a run would inline. Most such methods are listeners.
func (e *Engine) onlyPassesOn(m *program.Method) bool {
	large := func(m *program.Method) bool { return e.sites.TouchesSQL(m) && e.hasLargeCallTree(m) }
	if e.sites.TouchesSQL(m) && !large(m) || !slices.ContainsFunc(m.Callees, func(callee *program.Method) bool { return callee.Kind == program.Group || large(callee) }) {
		return false
	}
	return !slices.ContainsFunc(m.Calls, func(call *program.Call) bool {
		effect := e.sites.Effect(call)
		return effect.Op > library.None || effect.RunsSQL() || e.sites.MayGetHandle(call) || slices.ContainsFunc(call.Args, e.sites.MayBeStatement) ||
			slices.ContainsFunc(call.Targets, func(target *program.Method) bool { return e.sites.TouchesSQL(target) && !large(target) })
	})
}
