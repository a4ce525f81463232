package flow

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
)

// The budgets count steps and not time, so that every machine finds the same plan.
const (
	// maxSteps is how long a run inlines calls. After that, a method that runs SQL counts with its summary. So
	// does one that is nested deeper than maxCallDepth.
	maxSteps     = 300_000
	maxCallDepth = 100
	// maxNonSQLSteps and maxNonSQLDepth bound one call of a method that touches no SQL, with all that it calls.
	maxNonSQLSteps = 4000
	maxNonSQLDepth = 8
	// maxNonSQLTargets is how many targets a call may have for such methods among them to be inlined.
	maxNonSQLTargets = 8
	// A method's call tree is large if it has more than maxSmallCallTree methods that run SQL. That happens where
	// listeners tie a whole application together. Such a method is inlined only below at most maxLargeDepth
	// others.
	maxSmallCallTree = 150
	maxLargeDepth    = 1
	// maxHelperDepth is how many more of them may nest if they are handed SQL or code.
	maxHelperDepth = 3
)

// stepLimit returns the count of steps at which the current frame stops unrolling loops.
func (r *run) stepLimit() int {
	if r.frame.nonSQLDepth > 0 {
		return r.nonSQLStepLimit
	}
	return maxSteps
}

// shouldInlineNonSQL reports whether to inline a method that touches no SQL. The outermost such call gets a
// budget for all that it calls, which is smaller late in a long run.
func (r *run) shouldInlineNonSQL() bool {
	if r.frame.nonSQLDepth == 0 {
		r.nonSQLStepLimit = r.steps + maxNonSQLSteps
		if r.steps > maxSteps/10 {
			r.nonSQLStepLimit = r.steps + maxNonSQLSteps/20
		}
	}
	return r.frame.nonSQLDepth < maxNonSQLDepth && r.steps < r.nonSQLStepLimit
}

// shouldInline reports whether to inline a method that touches SQL.
func (r *run) shouldInline(m *program.Method, this value, args []value) bool {
	if r.steps > maxSteps || r.frame.depth > maxCallDepth {
		return false
	}
	if !r.engine.hasLargeCallTree(m) || r.purpose != forMethodSummary && r.purpose != forFieldSummary && r.frame.largeDepth <= maxLargeDepth && r.steps < maxSteps/10 {
		return true
	}
	// Without its context, a helper's SQL would be unknown.
	return r.frame.largeDepth <= maxLargeDepth+maxHelperDepth && (carriesSQL(this) || slices.ContainsFunc(args, carriesSQL))
}

// carriesSQL reports whether an argument may be a statement, the text of one, or code that runs one.
func carriesSQL(v value) bool {
	return v.any(func(a alt) bool {
		return a.is(statement) || a.is(closure) || a.is(builder) || a.kind == text && strings.Contains(a.text, " ")
	})
}

// hasLargeCallTree reports whether a method leads to more than maxSmallCallTree methods that run SQL. The
// search stops early at a method that is known to.
func (e *Engine) hasLargeCallTree(m *program.Method) bool {
	large, ok := e.largeCallTrees[m]
	if !ok {
		count := 0
		program.Reachable([]*program.Method{m}, func(m *program.Method) []*program.Method {
			if !e.sites.RunsSQL(m) || count > maxSmallCallTree {
				return nil
			}
			count++
			if e.largeCallTrees[m] || slices.ContainsFunc(m.Callees, func(callee *program.Method) bool { return e.largeCallTrees[callee] }) {
				count += maxSmallCallTree
				return nil
			}
			return m.Callees
		})
		large = count > maxSmallCallTree
		e.largeCallTrees[m] = large
	}
	return large
}
