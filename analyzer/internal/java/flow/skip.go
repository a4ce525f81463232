package flow

import (
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// deeds has, for each thing that a call which is not followed may do, the methods that lead to it.
type deeds struct {
	fillsBeans, quotesSQL, readsSession, followsLinks, shapesInserts program.Ancestors
}

func (e *Engine) findDeeds() deeds {
	var fillers, quoters []*program.Method
	for _, m := range e.program.Methods {
		if slices.ContainsFunc(m.Calls, e.mayFillBean) {
			fillers = append(fillers, m)
		}
		if quotesSQL(m) {
			quoters = append(quoters, m)
		}
	}
	for _, c := range e.program.Classes {
		for _, f := range c.Fields {
			if f.Initial != nil && library.PassesFragment(f.Initial) {
				quoters = append(quoters, f.Users...)
			}
		}
	}
	doing := func(ops ...library.Op) program.Ancestors { return e.ancestry.Of(e.sites.Doing(ops...)) }
	return deeds{
		fillsBeans: e.ancestry.Of(fillers), quotesSQL: e.ancestry.Of(quoters),
		readsSession: doing(library.Attribute), followsLinks: doing(library.CurrentResult, library.Producer), shapesInserts: doing(library.Shape),
	}
}

func quotesSQL(m *program.Method) bool {
	return slices.ContainsFunc(m.Strings, func(s program.Located) bool {
		return library.PassesFragment(s.Expr) && !slices.ContainsFunc(m.Calls, func(call *program.Call) bool {
			return library.IsMessage(call) && slices.Contains(call.Args, s.Expr)
		})
	})
}

// mayFillBean reports whether the call may hand a bean to a library that sets fields.
func (e *Engine) mayFillBean(call *program.Call) bool {
	if len(call.Declared) > 0 && len(call.Targets) > 0 || call.Kind == program.New && call.Owner.Class != nil {
		return false
	}
	if op := e.api.Effect(call).Op; op != library.None && op != library.Unsupported {
		return false
	}
	return (e.inheritsSetter(call) || slices.ContainsFunc(call.Args, mayBeBean)) && !library.Passive(call) && !library.Releases(call)
}

// skip stands for a call whose body is not followed.
func (r *run) skip(m *program.Method, this value, args []value) value {
	if !r.skipped[m] {
		r.skipped[m] = true
		r.facts++
	}
	if m.Kind == program.Constructor || m.Kind == program.Initialiser || m.Broken {
		r.release(this, rewrites)
	}
	byCaller := false
	for _, v := range append([]value{this}, args...) {
		r.release(v, keeps)
		byCaller = byCaller || v.decidedByCaller()
	}
	for _, p := range r.published {
		if r.engine.mayUse(p.field).Has(m) {
			r.release(p.value, keeps)
		}
	}
	r.assumeDeeds(m, args)
	if t := m.Result.Type; (library.RoleOf(t) == library.Connection || t.Named("Object")) && r.engine.mayHoldKept(m.Result) {
		return one(alt{kind: lost, text: sharedMark, fromCaller: byCaller})
	}
	return untraced(m.Result.Type, byCaller)
}

// mayHoldKept reports whether a variable may get a connection that was kept somewhere, and not just opened.
func (e *Engine) mayHoldKept(v *program.Var) bool {
	seen := map[*program.Var]bool{}
	var kept func(program.Expr) bool
	in := func(v *program.Var) bool {
		first := !seen[v]
		seen[v] = true
		return first && slices.ContainsFunc(v.Assigned, kept)
	}
	kept = func(x program.Expr) bool {
		switch x := x.(type) {
		case *program.Null:
			return false
		case *program.Local:
			return in(x.Var)
		case *program.Cast:
			return kept(x.Operand)
		case *program.Conditional:
			return kept(x.Then) || kept(x.Else)
		case *program.Call:
			if x.Kind == program.New {
				return slices.ContainsFunc(x.Args, func(arg program.Expr) bool { return library.RoleOf(arg.Type()) == library.Connection && kept(arg) })
			}
			return e.api.Effect(x).Op != library.Open &&
				(len(x.Targets) == 0 || slices.ContainsFunc(x.Targets, func(m *program.Method) bool { return in(m.Result) }))
		}
		return true
	}
	return in(v)
}

// assumeDeeds does to all that is exposed what the method might.
func (r *run) assumeDeeds(m *program.Method, args []value) {
	deeds := &r.engine.deeds
	if deeds.quotesSQL.Has(m) {
		r.leak()
	}
	if deeds.readsSession.Has(m) {
		r.releaseObject(r.session, keeps)
	}
	if deeds.followsLinks.Has(m) {
		r.followExposedLinks()
	}
	if deeds.shapesInserts.Has(m) {
		r.spoilInserters()
	}
	if !deeds.fillsBeans.Has(m) {
		return
	}
	r.fillExposed()
	// Where its type shows a connection, the call that hands it to the library is a call site.
	for i, v := range args {
		if role := v.role(); (role == library.Connection || role == library.Statement) && m.Params[min(i, len(m.Params)-1)].Type.Name == "Object" {
			cause := m.String() + " is not followed, and may give a connection or statement to a library"
			r.obstruct(&program.Call{Position: m.Position}, sqltext.Obstacle{Code: model.UnsupportedAPI, Cause: cause}, nil)
		}
	}
}

// skippedAny reports whether one of the methods was called and not followed.
func (r *run) skippedAny(methods program.Ancestors) bool {
	for m := range r.skipped {
		if methods.Has(m) {
			return true
		}
	}
	return false
}
