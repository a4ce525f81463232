package flow

import (
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// sideEffects has, for each thing that a call which is not followed may do, the methods that lead to it.
type sideEffects struct {
	setsBeanFields, hasSQLLiteral, readsSession, navigatesResults, configuresInserts program.MethodSet
}

func (e *Engine) findSideEffects() sideEffects {
	var beanSetters, withSQLLiterals []*program.Method
	for _, m := range e.program.Methods {
		if slices.ContainsFunc(m.Calls, e.maySetBeanFields) {
			beanSetters = append(beanSetters, m)
		}
		if hasSQLLiteral(m) {
			withSQLLiterals = append(withSQLLiterals, m)
		}
	}
	for _, c := range e.program.Classes {
		for _, f := range c.Fields {
			if f.Initial != nil && library.ContainsFragment(f.Initial) {
				withSQLLiterals = append(withSQLLiterals, f.Users...)
			}
		}
	}
	leadingTo := func(ops ...library.Op) program.MethodSet { return e.callers.LeadingTo(e.sites.Containing(ops...)) }
	return sideEffects{
		setsBeanFields: e.callers.LeadingTo(beanSetters), hasSQLLiteral: e.callers.LeadingTo(withSQLLiterals),
		readsSession: leadingTo(library.Attribute), navigatesResults: leadingTo(library.CurrentResult, library.ResultStatement), configuresInserts: leadingTo(library.ConfigureInsert),
	}
}

func hasSQLLiteral(m *program.Method) bool {
	return slices.ContainsFunc(m.Strings, func(s program.Located) bool {
		return library.ContainsFragment(s.Expr) && !slices.ContainsFunc(m.Calls, func(call *program.Call) bool {
			return library.IsMessage(call) && slices.Contains(call.Args, s.Expr)
		})
	})
}

// maySetBeanFields reports whether the call may hand a bean to a library that sets fields.
func (e *Engine) maySetBeanFields(call *program.Call) bool {
	if len(call.Declared) > 0 && len(call.Targets) > 0 || call.Kind == program.New && call.Owner.Class != nil {
		return false
	}
	if op := e.classifier.Effect(call).Op; op != library.None && op != library.Unsupported {
		return false
	}
	return (e.inheritsSetter(call) || slices.ContainsFunc(call.Args, library.MayBeBean)) && !library.OnlyRetains(call) && !library.Closes(call)
}

// skipCall stands for a call whose body is not followed.
func (r *run) skipCall(m *program.Method, this value, args []value) value {
	if !r.skipped[m] {
		r.skipped[m] = true
		r.factVersion++
	}
	if m.Kind == program.Constructor || m.Kind == program.Initialiser || m.Broken {
		r.escape(this, mayMutate)
	}
	byCaller := false
	for _, v := range append([]value{this}, args...) {
		r.escape(v, mayRetain)
		byCaller = byCaller || v.dependsOnCaller()
	}
	for _, p := range r.published {
		if r.engine.mayUse(p.field).Has(m) {
			r.escape(p.value, mayRetain)
		}
	}
	r.applySideEffects(m, args)
	if t := m.Result.Type; (library.RoleOf(t) == library.Connection || t.Named("Object")) && r.engine.mayHoldSharedConnection(m.Result) {
		return one(alt{kind: untracked, text: sharedMark, fromCaller: byCaller})
	}
	return untrackedValue(m.Result.Type, byCaller)
}

// mayHoldSharedConnection reports whether a variable may get a connection that was kept somewhere, and not just opened.
func (e *Engine) mayHoldSharedConnection(v *program.Var) bool {
	seen := map[*program.Var]bool{}
	var shared func(program.Expr) bool
	in := func(v *program.Var) bool {
		first := !seen[v]
		seen[v] = true
		return first && slices.ContainsFunc(v.Assigned, shared)
	}
	shared = func(x program.Expr) bool {
		switch x := x.(type) {
		case *program.Null:
			return false
		case *program.Local:
			return in(x.Var)
		case *program.Cast:
			return shared(x.Operand)
		case *program.Conditional:
			return shared(x.Then) || shared(x.Else)
		case *program.Call:
			if x.Kind == program.New {
				return slices.ContainsFunc(x.Args, func(arg program.Expr) bool { return library.RoleOf(arg.Type()) == library.Connection && shared(arg) })
			}
			return e.classifier.Effect(x).Op != library.Open &&
				(len(x.Targets) == 0 || slices.ContainsFunc(x.Targets, func(m *program.Method) bool { return in(m.Result) }))
		}
		return true
	}
	return in(v)
}

// applySideEffects does to all that is exposed what the method might.
func (r *run) applySideEffects(m *program.Method, args []value) {
	effects := &r.engine.sideEffects
	if effects.hasSQLLiteral.Has(m) {
		r.leakSQL()
	}
	if effects.readsSession.Has(m) {
		r.escapeObject(r.session, mayRetain)
	}
	if effects.navigatesResults.Has(m) {
		r.navigateFromEscaped()
	}
	if effects.configuresInserts.Has(m) {
		r.invalidateInserters()
	}
	if !effects.setsBeanFields.Has(m) {
		return
	}
	r.havocEscapedBeans()
	// Where its type shows a connection, the call that hands it to the library is a call site.
	for i, v := range args {
		if role := v.role(); (role == library.Connection || role == library.Statement) && m.Params[min(i, len(m.Params)-1)].Type.Name == "Object" {
			cause := m.String() + " is not followed, and may give a connection or statement to a library"
			r.recordUnknown(&program.Call{Position: m.Position}, sqltext.Obstacle{Code: model.UnsupportedAPI, Cause: cause}, nil)
		}
	}
}

// skippedAny reports whether one of the methods was called and not followed.
func (r *run) skippedAny(methods program.MethodSet) bool {
	for m := range r.skipped {
		if methods.Has(m) {
			return true
		}
	}
	return false
}
