package flow

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
)

// Budgets bound the interpreter's work. They count steps and not time, so that every machine finds the same
// plan. A lower budget may cost precision, but must never lose an access.
type Budgets struct {
	// Steps is how long a run inlines calls. After that, a method that runs SQL counts with its summary. So
	// does one that is nested deeper than CallDepth.
	Steps, CallDepth int
	// NonSQLSteps and NonSQLDepth bound one call of a method that touches no SQL, with all that it calls.
	NonSQLSteps, NonSQLDepth int
	// NonSQLTargets is how many targets a call may have for such methods among them to be inlined.
	NonSQLTargets int
	// A method's call tree is large if it has more than SmallCallTree methods that run SQL. That happens where
	// listeners tie a whole application together. Such a method is inlined only below at most LargeDepth
	// others.
	SmallCallTree, LargeDepth int
	// HelperDepth is how many more of them may nest if they are handed SQL or code.
	HelperDepth int

	// Unrolled is how many rounds of a loop with a known count are followed one by one, and how many elements
	// of an array or a list are told apart.
	Unrolled int
	// WideningDelay is how many rounds of a fixpoint pass before its values are widened.
	WideningDelay int
	// FinallyDepth is how deep finally blocks nest before their ways out are no longer told apart.
	FinallyDepth int

	// CallbackDepth is how deep the callbacks of escaped objects nest before their summaries stand for them.
	CallbackDepth int

	// Path bounds a chain of fields, such as order.customer.id.
	Path int
	// FieldDepth bounds a chain of fields whose values depend on one another.
	FieldDepth int
	// Constructions bounds the methods that are run to see what a constructor is given.
	Constructions int
	// AnyElement is the size of the largest array whose elements are listed when the index is not known.
	AnyElement int
	// Objects bounds the references and inputs of a value.
	Objects int

	// ValueSizes apply to the value of each expression. They cannot exceed the default ones, since a join
	// knows no run and keeps to those.
	ValueSizes
}

// ValueSizes are those past which a value is generalised.
type ValueSizes struct {
	// Texts is how many texts a value keeps if they look like SQL.
	Texts int
	// ExactTexts is how many other texts it keeps, and how many of SQL before optional clauses are merged.
	ExactTexts int
	// MarkupTexts is how many it keeps if one is part of a web page.
	MarkupTexts int
	Integers    int
}

// DefaultBudgets returns those of the compiler. Tests lower them.
func DefaultBudgets() Budgets {
	return Budgets{
		Steps: 300_000, CallDepth: 100, NonSQLSteps: 4000, NonSQLDepth: 8, NonSQLTargets: 8,
		SmallCallTree: 150, LargeDepth: 1, HelperDepth: 3,
		Unrolled: 128, WideningDelay: 2, FinallyDepth: 3, CallbackDepth: 2,
		Path: 4, FieldDepth: 200, Constructions: 50, AnyElement: 32, Objects: 24,
		ValueSizes: joinSizes(),
	}
}

func joinSizes() ValueSizes {
	return ValueSizes{Texts: 256, ExactTexts: 64, MarkupTexts: 4, Integers: 16}
}

// stepLimit returns the count of steps at which the current frame stops unrolling loops.
func (r *run) stepLimit() int {
	if r.frame.nonSQLDepth > 0 {
		return r.nonSQLStepLimit
	}
	return r.budgets.Steps
}

// shouldInlineNonSQL reports whether to inline a method that touches no SQL. The outermost such call gets a
// budget for all that it calls, which is smaller late in a long run, unless it may build a text for its own class.
func (r *run) shouldInlineNonSQL(m *program.Method) bool {
	if r.frame.nonSQLDepth == 0 {
		r.nonSQLStepLimit = r.steps + r.budgets.NonSQLSteps
		if r.steps > r.budgets.Steps/10 && !r.buildsText(m) {
			r.nonSQLStepLimit = r.steps + r.budgets.NonSQLSteps/20
		}
	}
	return r.frame.nonSQLDepth < r.budgets.NonSQLDepth && r.steps < r.nonSQLStepLimit
}

// shouldInline reports whether to inline a method that touches SQL.
func (r *run) shouldInline(m *program.Method, this value, args []value) bool {
	if r.steps > r.budgets.Steps || r.frame.depth > r.budgets.CallDepth {
		return false
	}
	if !r.engine.hasLargeCallTree(m) || r.purpose != forMethodSummary && r.purpose != forFieldSummary && r.frame.largeDepth <= r.budgets.LargeDepth && r.steps < r.budgets.Steps/10 {
		return true
	}
	// Without its context, a helper's SQL would be unknown.
	return r.frame.largeDepth <= r.budgets.LargeDepth+r.budgets.HelperDepth && (r.buildsText(m) || carriesSQL(this) || slices.ContainsFunc(args, carriesSQL))
}

func (r *run) buildsText(m *program.Method) bool {
	return m.Result.Type.Named("String") && m.Class == r.frame.method.Class
}

// carriesSQL reports whether an argument may be a statement, the text of one, or code that runs one.
func carriesSQL(v value) bool {
	return v.any(func(a alt) bool {
		return a.is(statement) || a.is(closure) || a.is(builder) || a.kind == text && strings.Contains(a.text, " ")
	})
}

// hasLargeCallTree reports whether a method leads to more than Budgets.SmallCallTree methods that run SQL. The
// search stops early at a method that is known to.
func (e *Engine) hasLargeCallTree(m *program.Method) bool {
	large, ok := e.largeCallTrees[m]
	if !ok {
		count := 0
		program.Reachable([]*program.Method{m}, func(m *program.Method) []*program.Method {
			if !e.sites.TouchesSQL(m) || count > e.budgets.SmallCallTree {
				return nil
			}
			count++
			if e.largeCallTrees[m] || slices.ContainsFunc(m.Callees, func(callee *program.Method) bool { return e.largeCallTrees[callee] }) {
				count += e.budgets.SmallCallTree
				return nil
			}
			return m.Callees
		})
		large = count > e.budgets.SmallCallTree
		e.largeCallTrees[m] = large
	}
	return large
}
