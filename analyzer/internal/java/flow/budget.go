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
	// maxPlainSteps and maxPlainDepth bound one call of code that runs no SQL.
	maxPlainSteps = 4000
	maxPlainDepth = 8
	// maxPlainTargets is how many such methods one call may dispatch to and still be followed.
	maxPlainTargets = 8
	// A method is sprawling if it leads to more than maxCompact methods that run SQL. That happens
	// where listeners tie a whole application together. Only maxSprawl such calls nest in context.
	maxCompact = 150
	maxSprawl  = 1
	// maxHelpers more may nest if they are handed SQL or code.
	maxHelpers = 3
)

func (r *run) limit() int {
	if r.frame.plain > 0 {
		return r.allowance
	}
	return maxSteps
}

// affordsPlain reports whether to follow a call of a method that runs no SQL.
func (r *run) affordsPlain() bool {
	if r.frame.plain == 0 {
		if r.allowance = r.steps + maxPlainSteps; r.steps > maxSteps/10 {
			r.allowance = r.steps + maxPlainSteps/20
		}
	}
	return r.frame.plain < maxPlainDepth && r.steps < r.allowance
}

// affords reports whether to follow a call of a method that runs SQL.
func (r *run) affords(m *program.Method, this value, args []value) bool {
	if r.steps > maxSteps || r.frame.depth > maxCallDepth {
		return false
	}
	if !r.engine.sprawls(m) || !r.general && r.stored == nil && r.frame.sprawl <= maxSprawl && r.steps < maxSteps/10 {
		return true
	}
	// Without its context, a helper's SQL would be unknown.
	return r.frame.sprawl <= maxSprawl+maxHelpers && (carriesSQL(this) || slices.ContainsFunc(args, carriesSQL))
}

func carriesSQL(v value) bool {
	return v.any(func(a alt) bool {
		return a.is(statement) || a.is(closure) || a.is(builder) || a.kind == text && strings.Contains(a.text, " ")
	})
}

func (e *Engine) sprawls(m *program.Method) bool {
	sprawls, ok := e.sprawling[m]
	if !ok {
		count := 0
		program.Reach([]*program.Method{m}, func(m *program.Method) []*program.Method {
			if !e.sites.RunsSQL(m) || count > maxCompact {
				return nil
			}
			if count++; e.sprawling[m] || slices.ContainsFunc(m.Callees, func(callee *program.Method) bool { return e.sprawling[callee] }) {
				count += maxCompact
				return nil
			}
			return m.Callees
		})
		sprawls = count > maxCompact
		e.sprawling[m] = sprawls
	}
	return sprawls
}
