package flow

import (
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

// finish completes the result, once it is known which columns the code reads from each result set.
func (r *run) finish() {
	for _, x := range r.executions {
		x.Taken, x.Narrow, x.Cursor = x.columns.names, !x.columns.all, x.columns.cursor
		x.Cursor.AnyColumn = x.Cursor.AnyColumn || x.columns.all
		r.result.Executions = append(r.result.Executions, x.Execution)
	}
	for o := range r.inTransaction {
		if o.preexisting || r.outlivesMethod[o] {
			r.result.LeavesOpen, r.result.Demarcates = true, true
		}
	}
}

// purpose is what a run is made for.
type purpose uint8

const (
	// forTransaction takes the root's parameters for inputs.
	forTransaction purpose = iota
	// forMethodSummary stands for any call of the root, and so knows no inputs.
	forMethodSummary
	// forFieldSummary collects the stores to fields, and records no executions.
	forFieldSummary
	// forConstant evaluates one expression of the root.
	forConstant
)

// run is the interpretation of one method, the root, with all that is inlined into it.
type run struct {
	memory
	engine  *Engine
	sites   *library.Classifier
	budgets *Budgets
	result  Result
	purpose purpose
	// takesSQL is set if the root has a parameter that may get SQL, and takesObjects if it has one that is no number.
	takesSQL, takesObjects bool
	// opensConnection is set if its own body obtains a connection.
	opensConnection bool
	// fieldWrites collects all that is stored in each field. It is nil unless the run is for a field summary.
	fieldWrites map[*program.Field]value

	// Where the interpreter is.

	// state is the one at the current point, and nil if no path reaches that point.
	state *state
	// frame is the innermost call in progress. top is the parent of the root's frame, and has no method.
	frame, top *frame
	// jumps holds the states that have left for a label whose statement has not ended yet, one for each label.
	jumps []jump
	// thrown is the join of all states since the innermost try began, any of which may reach its
	// handlers. It is nil outside a try. tryFrame is the frame of that try.
	thrown   *state
	tryFrame *frame
	// finallyDepth counts the finally blocks in progress.
	finallyDepth int
	// discarding counts the calls of runAndDiscard in progress.
	discarding int
	// trace is nil until the run meets a method that is traced.
	trace *runTrace
	// deferred is above 0 in code that a library may run at any later time.
	deferred int
	// escaping holds the objects that escapeObject is at work on, so that a cycle of references ends.
	escaping map[*object]bool
	// steps counts the work done. At nonSQLStepLimit, the current call without SQL inlines no further calls.
	steps, nonSQLStepLimit int

	// Cells and objects, which are created when first used.

	variables map[variableKey]cell
	// locals lists the cells of each method's variables, so that they can be cleared when it returns.
	locals map[*program.Method][]cell
	slots  map[*object]*slots
	// inputs has the object behind each input whose fields were used, or that has escaped.
	inputs map[alt]*object
	// allocated logs the allocations, so that a loop can tell which objects it has created.
	allocated []*object
	// statics has all static fields as its slots.
	statics *object
	// ambientConnection stands for any connection that was opened before the run.
	ambientConnection *object
	// session stands for the HTTP session. What happens to it happens to all its attributes.
	session *object
	// statementCopies lists, for a statement from a field summary, the objects that instantiate has made of it.
	statementCopies map[*allocSite][]*object

	// writes has, in a slot for each field and site, the stores that an alias of the object could see.
	writes map[*program.Field]*object
	// published has, in a slot for each field, the builders, statements and arrays among the values of those
	// stores. They escape only when a call that is not inlined may use that field.
	published *object
	// facts has the cell of each fact that was revoked on some path. escapedSites and skipped list the sites and
	// the methods of two kinds of them, and skippedCells the latter's cells.
	facts        map[fact]cell
	escapedSites []*allocSite
	skipped      []*program.Method
	skippedCells []cell

	// What the result is made from.

	executions []execution
	// recorded holds a key for each of the executions, so that none is listed twice.
	recorded map[string]bool
	// links ties each statement to the result sets that it has produced.
	links []resultLink
	// summarised lists the callees whose SQL comes from their method summaries.
	summarised   []*program.Method
	isSummarised map[*program.Method]bool
	// closures lists those that were created. If one with SQL is never called, it is run at the end.
	closures []*object
	called   map[*allocSite]bool
	// inTransaction holds the connections on which auto-commit may have been turned off, and
	// outlivesMethod those that the root returns or stores.
	inTransaction, outlivesMethod map[*allocSite]bool
}

func (e *Engine) newRun(purpose purpose) *run {
	top := &frame{}
	return &run{
		engine: e, sites: e.sites, budgets: &e.budgets, purpose: purpose, result: Result{Visited: map[*program.Call]bool{}},
		state: &state{}, frame: top, top: top,
		variables: map[variableKey]cell{}, locals: map[*program.Method][]cell{},
		slots: map[*object]*slots{}, inputs: map[alt]*object{},
		statics:           &object{allocSite: &allocSite{preexisting: true}},
		session:           &object{allocSite: &allocSite{preexisting: true}},
		ambientConnection: &object{allocSite: &allocSite{kind: connection, preexisting: true}},
		published:         &object{allocSite: &allocSite{}},
		writes:            map[*program.Field]*object{}, facts: map[fact]cell{}, escaping: map[*object]bool{},
		called: map[*allocSite]bool{}, isSummarised: map[*program.Method]bool{},
		inTransaction: map[*allocSite]bool{}, outlivesMethod: map[*allocSite]bool{}, recorded: map[string]bool{}, statementCopies: map[*allocSite][]*object{},
	}
}

// runRoot interprets the root method. Each parameter is an input, unless it has no name, or callers may pass
// SQL in it, or the run is for a method summary.
func (r *run) runRoot(m *program.Method) {
	anyContext := r.purpose == forMethodSummary
	r.opensConnection = slices.ContainsFunc(m.Calls, r.sites.ObtainsConnection)
	args := make([]value, len(m.Params))
	for i, p := range m.Params {
		args[i] = inputValue(p.Name, model.FromParameter, p.Type)
		r.takesSQL, r.takesObjects = r.takesSQL || r.sites.MayGetSQL(p), r.takesObjects || !p.Type.Numeric()
		if p.Name == "" || anyContext || r.sites.MayGetSQL(p) {
			args[i] = untrackedValue(p.Type, !anyContext)
		}
	}
	returned := r.inline(nil, m, refValue(&object{allocSite: &allocSite{preexisting: true}}), args)
	for _, a := range returned {
		if a.is(connection) {
			r.outlivesMethod[a.object.allocSite] = true
		}
	}
	r.frame = r.top.child(nil, m)
	r.escape(returned, mayRetain)
	// A closure that nothing was seen to call may still be called.
	for len(r.closures) > 0 {
		o := r.closures[0]
		r.closures = r.closures[1:]
		if !r.called[o.allocSite] && slices.ContainsFunc(o.variants, r.sites.RunsSQL) {
			r.escapeObject(o, mayRetain)
		}
	}
}

// set gives a cell a value in the current state. An exception may follow any store, so inside a try the value
// is also joined into the state that the handlers start from.
func (r *run) set(c cell, v value) {
	r.state = r.state.with(c, v)
	if r.thrown == nil {
		return
	}
	old := r.get(r.thrown, c)
	grown := join(old, v)
	if !same(old, grown) {
		r.thrown = r.thrown.with(c, grown)
	}
}
