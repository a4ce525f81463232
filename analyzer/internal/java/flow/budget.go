package flow

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
)

// The budgets count steps, so every machine finds the same plan.
const (
	// maxSteps is how long a run follows each call in its own context. After that, a method that
	// runs SQL counts with whatever it does for unknown arguments.
	maxSteps     = 300_000
	maxCallDepth = 100
	// maxNonSQLSteps and maxPlainDepth bound one call of code that runs no SQL.
	maxNonSQLSteps = 4000
	maxNonSQLDepth = 8
	// maxNonSQLTargets is how many such methods one call may dispatch to and still be followed.
	maxNonSQLTargets = 8
	// A method is sprawling if it leads to more than maxCompact methods that run SQL. That happens
	// where listeners tie a whole application together. Only maxSprawl such calls nest in context.
	maxSmallCallTree = 150
	maxLargeDepth    = 1
	// maxHelperDepth more may nest if they are handed SQL or code.
	maxHelperDepth = 3
)

func (r *run) stepLimit() int {
	if r.frame.nonSQLDepth > 0 {
		return r.nonSQLStepLimit
	}
	return maxSteps
}

// shouldInlineNonSQL reports whether to follow a call of a method that runs no SQL.
func (r *run) shouldInlineNonSQL() bool {
	if r.frame.nonSQLDepth == 0 {
		r.nonSQLStepLimit = r.steps + maxNonSQLSteps
		if r.steps > maxSteps/10 {
			r.nonSQLStepLimit = r.steps + maxNonSQLSteps/20
		}
	}
	return r.frame.nonSQLDepth < maxNonSQLDepth && r.steps < r.nonSQLStepLimit
}

// shouldInline reports whether to follow a call of a method that runs SQL.
func (r *run) shouldInline(m *program.Method, this value, args []value) bool {
	if r.steps > maxSteps || r.frame.depth > maxCallDepth {
		return false
	}
	if !r.engine.hasLargeCallTree(m) || !r.anyContext && r.fieldWrites == nil && r.frame.largeDepth <= maxLargeDepth && r.steps < maxSteps/10 {
		return true
	}
	// Without its context, a helper's SQL would be unknown.
	return r.frame.largeDepth <= maxLargeDepth+maxHelperDepth && (carriesSQL(this) || slices.ContainsFunc(args, carriesSQL))
}

func carriesSQL(v value) bool {
	return v.any(func(a alt) bool {
		return a.is(statement) || a.is(closure) || a.is(builder) || a.kind == text && strings.Contains(a.text, " ")
	})
}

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
