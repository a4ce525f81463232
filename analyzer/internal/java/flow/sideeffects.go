package flow

// A call of the application's own method is not inlined if it is recursive, does not parse, or is past a
// budget. skipCall then havocs all that the callee could change. It knows that from the call graph: for each
// kind of side effect, the engine has the methods that lead to code with that effect.
//
//	order.id = id;
//	audit(order);     // not inlined: order escapes
//	find(order.id);   // still only id, unless audit leads to an assignment of Order.id
//	                  // or to a library that sets fields
//
// Assignments are looked up when a field is read, from r.skipped and the field's mutators. The other effects
// are in sideEffects. An effect that the interpreter models in inlined code and that is missing here is lost
// whenever a budget runs out, so each new kind needs an entry.

import (
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// sideEffects has, for each thing that a call may do to objects which have escaped, the methods that lead to it.
type sideEffects struct {
	// setsBeanFields may hand a bean to a library that sets its fields.
	setsBeanFields program.MethodSet
	// hasSQLLiteral has a fragment of SQL in a literal, and may leave it anywhere.
	hasSQLLiteral program.MethodSet
	// readsSession fetches an attribute of the HTTP session, which then escapes.
	readsSession program.MethodSet
	// navigatesResults gets a result set from its statement, or the other way round.
	navigatesResults program.MethodSet
	// configuresInserts changes the settings of a SimpleJdbcInsert.
	configuresInserts program.MethodSet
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
		setsBeanFields:    e.callers.LeadingTo(beanSetters),
		hasSQLLiteral:     e.callers.LeadingTo(withSQLLiterals),
		readsSession:      leadingTo(library.Attribute),
		navigatesResults:  leadingTo(library.CurrentResult, library.ResultStatement),
		configuresInserts: leadingTo(library.ConfigureInsert),
	}
}

// hasSQLLiteral reports whether a method has a fragment of SQL in a string that is not just the message of a
// log or an exception.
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

// skipCall applies the side effects of a call that is not inlined, and returns an unknown result. It does not
// count the call's SQL; useSummary does.
func (r *run) skipCall(m *program.Method, this value, args []value) value {
	if r.engine.tracer != nil {
		r.traceSkip(m)
	}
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

// mayHoldSharedConnection reports whether a variable may get a connection that was kept somewhere, and not
// just opened. It follows assignments and calls without regard to their order.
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

// applySideEffects does to the escaped objects all that the method might.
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
	// The callee may also hand a connection or a statement to that library. If the parameter's type shows what it
	// is, that call is Unsupported and counts through the summary. If the type is Object, it is recorded here.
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
