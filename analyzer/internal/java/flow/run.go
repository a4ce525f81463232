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
	program *program.Program
	api     *library.API
	sites   *library.Sites

	summaries   map[*program.Field]value
	writerRuns  map[*program.Method]*run
	depth       int
	generalRuns map[*program.Method]*general
	fragments   map[string]bool
	collectors  map[*program.Field]bool
	sprawling   map[*program.Method]bool
	sidePlaces  map[*program.Call]*program.Array
	// changers and users are the methods that lead to a change or a use of each field.
	changers, users map[*program.Field]program.Ancestors
	ancestry        *program.Ancestry
	callbacks       map[callbackKey][]*program.Method
	// common numbers the distinct executions of general runs.
	common   map[string]int
	deeds    deeds
	givenSQL map[*program.Var]bool
}

// Resources is the SQL that an application keeps outside its Java.
type Resources struct {
	Mappers *mybatis.Mappers
	// Properties has every value that a properties file gives each key.
	Properties map[string][]string
}

// New returns an engine.
func New(p *program.Program, api *library.API, sites *library.Sites, resources Resources) *Engine {
	e := &Engine{
		Resources: resources,
		program:   p, api: api, sites: sites,
		summaries: map[*program.Field]value{}, writerRuns: map[*program.Method]*run{}, sidePlaces: map[*program.Call]*program.Array{},
		generalRuns: map[*program.Method]*general{}, sprawling: map[*program.Method]bool{}, fragments: map[string]bool{}, collectors: map[*program.Field]bool{},
		changers: map[*program.Field]program.Ancestors{}, users: map[*program.Field]program.Ancestors{},
		ancestry: program.NewAncestry(p.Methods), common: map[string]int{}, callbacks: map[callbackKey][]*program.Method{},
	}
	e.deeds, e.givenSQL = e.findDeeds(), findGivenSQL(p)
	return e
}

func (e *Engine) mayChange(f *program.Field) program.Ancestors {
	if e.changers[f] == nil {
		e.changers[f] = e.ancestry.Of(f.Mutators)
	}
	return e.changers[f]
}

func (e *Engine) mayUse(f *program.Field) program.Ancestors {
	if e.users[f] == nil {
		e.users[f] = e.ancestry.Of(f.Users)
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

// Trace is what one method does with the database.
type Trace struct {
	Executions []sqltext.Execution
	// Visited holds the calls that run SQL and were reached.
	Visited map[*program.Call]bool
	// Lent is set if the method uses a connection, a statement or a callback of its caller's.
	Lent bool
	// TextFromCaller is set if its callers may know SQL text that it does not.
	TextFromCaller bool
	// Shared is set if it runs SQL on a connection that it found in a field or a thread-local.
	Shared bool
	// Demarcates is set if it begins or ends a transaction on such a connection.
	Demarcates bool
	// LeavesOpen is set if it begins a transaction on a connection that outlives it.
	LeavesOpen bool
}

// Trace analyses a method as a transaction whose inputs are its parameters.
func (e *Engine) Trace(m *program.Method) *Trace {
	r := e.newRun()
	r.root(m)
	r.finish()
	e.addIncluded(&r.trace, r.included)
	return &r.trace
}

func (r *run) finish() {
	for _, x := range r.executions {
		x.Taken, x.Narrow, x.Cursor = x.columns.names, !x.columns.all, x.columns.cursor
		x.Cursor.AnyColumn = x.Cursor.AnyColumn || x.columns.all
		r.trace.Executions = append(r.trace.Executions, x.Execution)
	}
	for o := range r.begun {
		if o.prior || r.outliving[o] {
			r.trace.LeavesOpen, r.trace.Demarcates = true, true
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
	trace  Trace
	// general is set if the run stands for any call of its method, and so knows no inputs.
	general bool

	state *state
	frame *frame
	// top is the frame above the analysed method.
	top *frame
	// jumps are on their way to their labels. thrown covers every state that the innermost try has seen.
	jumps  []jump
	thrown *state
	// catcher is the frame of that try.
	catcher *frame
	// steps counts the work done, and allowance is the count at which the current call without SQL is cut short.
	steps, allowance int

	variables map[variableKey]cell
	locals    map[*program.Method][]cell
	slots     map[*object]*slots
	inputs    map[alt]*object
	allocated []*object
	statics   *object
	// borrowed is any connection that was opened before the run.
	borrowed *object
	// session owns the inputs that are attributes of the HTTP session.
	session *object

	// facts counts the changes to what follows.
	facts     int
	fates     map[*origin]fate
	writes    map[*program.Field][]write
	published []publication
	skipped   map[*program.Method]bool
	// leaked is set once a piece of SQL has gone to a library, which may hand it back.
	leaked bool
	// leakedQuote is set if that piece may close a string literal.
	leakedQuote bool
	// exposures counts the origins that were exposed, and a library may have set the fields of the first filled of them.
	exposures, filled int
	// attributes holds what was stored in the HTTP session, and under "" what was stored under an unknown name.
	attributes map[string]value

	releasing        map[*object]bool
	included         []*program.Method
	closures         []*object
	begun, outliving map[*origin]bool
	links            []link
	// copies lists, for a statement that is kept in a field, the objects that stand for it under each holder.
	copies map[*origin][]*object
	// deferred is above 0 in code that a library may run at any later time.
	deferred int
	// finishing counts the finally blocks in progress.
	finishing  int
	executions []execution
	recorded   map[string]bool
	// stored collects the values of fields, if the run is for a summary.
	stored map[*program.Field]value
}

func (e *Engine) newRun() *run {
	top := &frame{}
	return &run{
		engine: e, sites: e.sites, trace: Trace{Visited: map[*program.Call]bool{}},
		state: &state{}, frame: top, top: top,
		variables: map[variableKey]cell{}, locals: map[*program.Method][]cell{},
		slots: map[*object]*slots{}, inputs: map[alt]*object{},
		statics:  &object{origin: &origin{prior: true}},
		session:  &object{origin: &origin{prior: true}},
		borrowed: &object{origin: &origin{kind: connection, prior: true}},
		fates:    map[*origin]fate{}, writes: map[*program.Field][]write{}, skipped: map[*program.Method]bool{},
		attributes: map[string]value{}, releasing: map[*object]bool{},
		begun: map[*origin]bool{}, outliving: map[*origin]bool{}, recorded: map[string]bool{}, copies: map[*origin][]*object{},
	}
}

func (r *run) root(m *program.Method) {
	args := make([]value, len(m.Params))
	for i, p := range m.Params {
		if args[i] = inputValue(p.Name, model.FromParameter, p.Type); p.Name == "" || r.general || r.engine.givenSQL[p] {
			args[i] = untraced(p.Type, !r.general)
		}
	}
	returned := r.enter(nil, m, refValue(&object{origin: &origin{prior: true}}), args)
	for _, a := range returned {
		if a.is(connection) {
			r.outliving[a.object.origin] = true
		}
	}
	r.frame = r.top.child(nil, m)
	r.release(returned, keeps)
	// A closure that nothing was seen to call may still be called.
	for len(r.closures) > 0 {
		o := r.closures[0]
		if r.closures = r.closures[1:]; !r.fates[o.origin].called && slices.ContainsFunc(o.variants, r.sites.RunsSQL) {
			r.releaseObject(o, keeps)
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
