package flow

import (
	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/internal/mybatis"
	"elia/internal/sql/sqltext"
)

// Engine analyses the methods of one program. It holds what all runs share, most of which is computed
// when it is first needed. It is not safe for concurrent use.
type Engine struct {
	Resources
	budgets     Budgets
	program     *program.Program
	sites       *library.Classifier
	callers     *program.CallerIndex
	sideEffects sideEffects
	advice      []library.Advice
	// tracer is nil unless some method is traced.
	tracer *Tracer

	// fieldSummaries has nil for a field that needs no summary. While one is being computed it is untracked.
	fieldSummaries map[*program.Field]value
	// writerRuns has the runs that were made for field summaries. One that is still in progress is nil.
	writerRuns map[*program.Method]*run
	// fieldDepth counts the field summaries in progress.
	fieldDepth      int
	methodSummaries map[*program.Method]*methodSummary
	// commonIDs numbers the distinct executions in method summaries. See [sqltext.Execution.Common].
	commonIDs map[string]int

	// The rest are the caches of the functions that their comments name.
	fragments       map[string]bool                      // isFragment
	largeCallTrees  map[*program.Method]bool             // hasLargeCallTree
	secondSites     map[*program.Call]*program.Array     // secondSite
	mutators, users map[*program.Field]program.MethodSet // mayChange, mayUse
}

// Resources is the SQL that an application keeps outside its Java.
type Resources struct {
	Mappers *mybatis.Mappers
	// Properties has every value that a properties file gives each key.
	Properties map[string][]string
}

// New returns an engine. tracer records what it does with the program's traced methods, and may be nil if
// there are none.
func New(p *program.Program, sites *library.Classifier, resources Resources, budgets Budgets, tracer *Tracer) *Engine {
	e := &Engine{
		Resources: resources, budgets: budgets,
		program: p, sites: sites, tracer: tracer,
		fieldSummaries: map[*program.Field]value{}, writerRuns: map[*program.Method]*run{}, secondSites: map[*program.Call]*program.Array{},
		methodSummaries: map[*program.Method]*methodSummary{}, largeCallTrees: map[*program.Method]bool{}, fragments: map[string]bool{},
		mutators: map[*program.Field]program.MethodSet{}, users: map[*program.Field]program.MethodSet{},
		callers: program.NewCallerIndex(p.Methods), commonIDs: map[string]int{},
	}
	e.sideEffects, e.advice = e.findSideEffects(), sites.FindAdvice()
	return e
}

// Result is what one method does with the database.
type Result struct {
	// Executions includes those of the callees, inlined or summarised.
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

// Analyze interprets a method as a transaction whose inputs are its parameters.
func (e *Engine) Analyze(m *program.Method) *Result {
	r := e.newRun(forTransaction)
	r.runRoot(m)
	r.finish()
	e.addSummaries(&r.result, r.summarised)
	return &r.result
}

// Constant returns the value of a string expression that is made of constants alone.
func (e *Engine) Constant(in *program.Method, expr program.Expr) (string, bool) {
	r := e.newRun(forConstant)
	r.frame = r.frame.child(nil, in)
	a, ok := r.eval(expr).only(text)
	return a.text, ok && !hasHoles(a.text)
}

// mayChange returns the methods that lead to a change of the field.
func (e *Engine) mayChange(f *program.Field) program.MethodSet {
	if e.mutators[f] == nil {
		e.mutators[f] = e.callers.LeadingTo(f.Mutators)
	}
	return e.mutators[f]
}

// mayUse returns the methods that lead to any use of the field.
func (e *Engine) mayUse(f *program.Field) program.MethodSet {
	if e.users[f] == nil {
		e.users[f] = e.callers.LeadingTo(f.Users)
	}
	return e.users[f]
}

// isFragment is [library.IsFragment] with a cache.
func (e *Engine) isFragment(text string) bool {
	is, ok := e.fragments[text]
	if !ok {
		is = library.IsFragment(text)
		e.fragments[text] = is
	}
	return is
}
