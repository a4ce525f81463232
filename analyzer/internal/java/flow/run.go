// Package flow finds the statements that a method runs, with their text and what is bound to them.
//
// It is an abstract interpreter. It follows every path of a method and of all that the method
// calls, with a set of alternatives for each value. Where it stops following, the values that the
// skipped code could have changed become unknown, so precision is lost but never soundness.
package flow

import (
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/internal/mybatis"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// Engine analyses the methods of one program.
type Engine struct {
	Resources
	program    *program.Program
	classifier *library.Classifier
	sites      *library.Sites

	fieldSummaries  map[*program.Field]value
	writerRuns      map[*program.Method]*run
	fieldDepth      int
	methodSummaries map[*program.Method]*methodSummary
	fragments       map[string]bool
	holdsSQL        map[*program.Field]bool
	largeCallTrees  map[*program.Method]bool
	secondSites     map[*program.Call]*program.Array
	// mutators and users are the methods that lead to a change or a use of each field.
	mutators, users map[*program.Field]program.MethodSet
	callers         *program.CallerIndex
	callbacks       map[callbackKey][]*program.Method
	// commonIDs numbers the distinct executions of general runs.
	commonIDs   map[string]int
	sideEffects sideEffects
	sqlVars     map[*program.Var]bool
}

// Resources is the SQL that an application keeps outside its Java.
type Resources struct {
	Mappers *mybatis.Mappers
	// Properties has every value that a properties file gives each key.
	Properties map[string][]string
}

// New returns an engine.
func New(p *program.Program, classifier *library.Classifier, sites *library.Sites, resources Resources) *Engine {
	e := &Engine{
		Resources: resources,
		program:   p, classifier: classifier, sites: sites,
		fieldSummaries: map[*program.Field]value{}, writerRuns: map[*program.Method]*run{}, secondSites: map[*program.Call]*program.Array{},
		methodSummaries: map[*program.Method]*methodSummary{}, largeCallTrees: map[*program.Method]bool{}, fragments: map[string]bool{}, holdsSQL: map[*program.Field]bool{},
		mutators: map[*program.Field]program.MethodSet{}, users: map[*program.Field]program.MethodSet{},
		callers: program.NewCallerIndex(p.Methods), commonIDs: map[string]int{}, callbacks: map[callbackKey][]*program.Method{},
	}
	e.sideEffects, e.sqlVars = e.findSideEffects(), findSQLVars(p)
	return e
}

func (e *Engine) mayChange(f *program.Field) program.MethodSet {
	if e.mutators[f] == nil {
		e.mutators[f] = e.callers.LeadingTo(f.Mutators)
	}
	return e.mutators[f]
}

func (e *Engine) mayUse(f *program.Field) program.MethodSet {
	if e.users[f] == nil {
		e.users[f] = e.callers.LeadingTo(f.Users)
	}
	return e.users[f]
}

func (e *Engine) isFragment(text string) bool {
	is, ok := e.fragments[text]
	if !ok {
		is = library.IsFragment(text)
		e.fragments[text] = is
	}
	return is
}

// Result is what one method does with the database.
type Result struct {
	Executions []sqltext.Execution
	// Visited holds the calls that run SQL and were reached.
	Visited map[*program.Call]bool
	// UsesCallerObject is set if the method uses a connection, a statement or a callback of its caller's.
	UsesCallerObject bool
	// TextFromCaller is set if its callers may know SQL text that it does not.
	TextFromCaller bool
	// UsesSharedConnection is set if it runs SQL on a connection that it found in a field or a thread-local.
	UsesSharedConnection bool
	// Demarcates is set if it begins or ends a transaction on such a connection.
	Demarcates bool
	// LeavesOpen is set if it begins a transaction on a connection that outlives it.
	LeavesOpen bool
}

// Analyze analyses a method as a transaction whose inputs are its parameters.
func (e *Engine) Analyze(m *program.Method) *Result {
	r := e.newRun()
	r.runRoot(m)
	r.finish()
	e.addSummaries(&r.result, r.summarised)
	return &r.result
}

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

// Constant returns the value of a string expression that is made of constants alone.
func (e *Engine) Constant(in *program.Method, expr program.Expr) (string, bool) {
	r := e.newRun()
	r.frame = r.frame.child(nil, in)
	a, ok := r.eval(expr).only(text)
	return a.text, ok && !hasHoles(a.text)
}

// run is the analysis of one method.
type run struct {
	memory
	engine *Engine
	sites  *library.Sites
	result Result
	// anyContext is set if the run stands for any call of its method, and so knows no inputs.
	anyContext bool

	state *state
	frame *frame
	// top is the frame above the analysed method.
	top *frame
	// jumps are on their way to their labels. thrown covers every state that the innermost try has seen.
	jumps  []jump
	thrown *state
	// tryFrame is the frame of that try.
	tryFrame *frame
	// steps counts the work done, and allowance is the count at which the current call without SQL is cut short.
	steps, nonSQLStepLimit int

	variables map[variableKey]cell
	locals    map[*program.Method][]cell
	slots     map[*object]*slots
	inputs    map[alt]*object
	allocated []*object
	statics   *object
	// ambientConnection is any connection that was opened before the run.
	ambientConnection *object
	// session owns the inputs that are attributes of the HTTP session.
	session *object

	// factVersion counts the changes to what follows.
	factVersion int
	escapes     map[*allocSite]escapeState
	writes      map[*program.Field][]write
	published   []publication
	skipped     map[*program.Method]bool
	// sqlLeaked is set once a piece of SQL has gone to a library, which may hand it back.
	sqlLeaked bool
	// quoteLeaked is set if that piece may close a string literal.
	quoteLeaked bool
	// escapeCount counts the origins that were exposed, and a library may have set the fields of the first filled of them.
	escapeCount, beansSetUpTo int
	// attributes holds what was stored in the HTTP session, and under "" what was stored under an unknown name.
	attributes map[string]value

	escaping                      map[*object]bool
	summarised                    []*program.Method
	closures                      []*object
	inTransaction, outlivesMethod map[*allocSite]bool
	links                         []resultLink
	// statementCopies lists, for a statement that is kept in a field, the objects that stand for it under each holder.
	statementCopies map[*allocSite][]*object
	// deferred is above 0 in code that a library may run at any later time.
	deferred int
	// finallyDepth counts the finally blocks in progress.
	finallyDepth int
	executions   []execution
	recorded     map[string]bool
	// fieldWrites collects the values of fields, if the run is for a summary.
	fieldWrites map[*program.Field]value
}

func (e *Engine) newRun() *run {
	top := &frame{}
	return &run{
		engine: e, sites: e.sites, result: Result{Visited: map[*program.Call]bool{}},
		state: &state{}, frame: top, top: top,
		variables: map[variableKey]cell{}, locals: map[*program.Method][]cell{},
		slots: map[*object]*slots{}, inputs: map[alt]*object{},
		statics:           &object{allocSite: &allocSite{preexisting: true}},
		session:           &object{allocSite: &allocSite{preexisting: true}},
		ambientConnection: &object{allocSite: &allocSite{kind: connection, preexisting: true}},
		escapes:           map[*allocSite]escapeState{}, writes: map[*program.Field][]write{}, skipped: map[*program.Method]bool{},
		attributes: map[string]value{}, escaping: map[*object]bool{},
		inTransaction: map[*allocSite]bool{}, outlivesMethod: map[*allocSite]bool{}, recorded: map[string]bool{}, statementCopies: map[*allocSite][]*object{},
	}
}

func (r *run) runRoot(m *program.Method) {
	args := make([]value, len(m.Params))
	for i, p := range m.Params {
		args[i] = inputValue(p.Name, model.FromParameter, p.Type)
		if p.Name == "" || r.anyContext || r.engine.sqlVars[p] {
			args[i] = untrackedValue(p.Type, !r.anyContext)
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
		if !r.escapes[o.allocSite].called && slices.ContainsFunc(o.variants, r.sites.RunsSQL) {
			r.escapeObject(o, mayRetain)
		}
	}
}

func (r *run) set(c cell, v value) {
	r.state = r.state.with(c, v)
	if r.thrown != nil {
		if old := r.get(r.thrown, c); len(v) > 0 {
			if grown := join(old, v); !same(old, grown) {
				r.thrown = r.thrown.with(c, grown)
			}
		}
	}
}
