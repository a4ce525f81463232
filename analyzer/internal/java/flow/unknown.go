package flow

// This is the one rule for a call that has no source and no model. It may change all that its operands reach,
// run every function that they reach, and use any connection, statement, session or SQL text among them. A model
// only takes parts of that away.
//
// What an operand reaches is known from two sides. The interpreter follows the objects that it has seen made. For
// the values that it has not, the classifier knows from the whole program what may flow there.

import (
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// reach is what a value leads to.
type reach struct {
	// known has the value's own alternatives, and those in the objects that it leads to.
	known value
	// hidden has an entry for each place with contents that the interpreter cannot see: the field, or nil for the
	// value itself and for an element.
	hidden []*program.Field
}

func (r *run) reachOf(v value) reach {
	var all reach
	var visit func(value, *program.Field)
	visit = func(v value, in *program.Field) {
		for _, a := range v {
			o := a.object
			open := a.unknown() && !a.number || a.kind == input && a.form == sqltext.AnyForm ||
				o != nil && o.kind != closure && (o.preexisting || o.kind != instance && r.escaped(o))
			if open && !slices.Contains(all.hidden, in) {
				all.hidden = append(all.hidden, in)
			}
			if slices.Contains(all.known, a) {
				continue
			}
			all.known = append(all.known, a)
			for _, s := range r.slotsOf(o) {
				// A class that runs SQL keeps its connections and its statements' text for its own methods.
				if s.isContent() && !o.preexisting && (o.class == nil || !r.sites.UsesDatabase(o.class)) {
					visit(r.load(o, s), s.field)
				}
			}
		}
	}
	visit(v, nil)
	return all
}

// opaqueCall applies what a call's model leaves of the rule. operands are in the order of [library.Operands].
// The functions among them run last, since they may be called with any of the others.
func (r *run) opaqueCall(call *program.Call, operands []value) {
	for _, functions := range [...]bool{false, true} {
		for i, v := range operands {
			if v.any(func(a alt) bool { return a.is(closure) }) == functions {
				r.handOver(call, i, v)
			}
		}
	}
	if r.sites.MayChangeSession(call) {
		r.setAttribute("", nil)
		r.escapeObject(r.session, mayMutate)
	}
}

func (r *run) handOver(call *program.Call, operand int, v value) {
	switch r.sites.UseOf(call, operand) {
	case library.Read:
		r.readByLibrary(v)
	case library.Mutated:
		aliases := r.sites.MayBeBean(library.Operands(call)[operand]) && r.mayAliasEscaped(v)
		r.escape(v, mayMutate)
		if aliases {
			r.havocEscapedBeans()
		}
	case library.RunAtOnce, library.Retained:
		for _, a := range v {
			if a.is(connection) && operand < len(call.Args) {
				r.outlivesMethod[a.object.allocSite] = true
			}
			if a.is(closure) && r.sites.UseOf(call, operand) == library.RunAtOnce {
				r.callBack(one(a), a.object.variants, mayRetain)
			} else {
				r.escape(one(a), mayRetain)
			}
		}
	}
}

// mayAliasEscaped reports whether a value leads to an unknown one, which may be a bean that has escaped.
func (r *run) mayAliasEscaped(v value) bool {
	all := r.reachOf(v)
	return all.known.any(func(a alt) bool {
		return a.unknown() && !a.number || a.kind == ref && (a.object.preexisting || r.escaped(a.object))
	}) && slices.ContainsFunc(all.hidden, func(f *program.Field) bool { return f == nil || r.sites.MayHoldBean(f) })
}

// recordLeaks records the SQL that an unknown call may run with its operands.
func (r *run) recordLeaks(call *program.Call, leak library.Leak, operands []value) {
	for i, v := range operands {
		all := r.reachOf(v)
		if leak == library.LeaksHandle || all.known.any(func(a alt) bool { return a.is(connection) || a.is(statement) }) {
			r.recordUnsupported(call, library.HandleLeak(call), nil)
			return
		}
		for _, a := range all.known {
			switch texts := one(a); {
			case a.kind == text || a.is(builder):
				for _, t := range r.stringify(operand{value: texts}) {
					if s := template(t.text); library.IsStatement(s.Text) || slices.ContainsFunc(s.Holes, isCode) && r.sites.MayBeStatement(library.Operands(call)[i]) {
						r.recordUnsupported(call, library.TextLeak(call, i), one(t))
					}
				}
			case (a.kind == untracked || a.kind == ref && len(all.hidden) > 0) && r.sites.MayBeStatement(library.Operands(call)[i]):
				r.recordUnsupported(call, library.TextLeak(call, i), nil)
			}
		}
	}
}

// runCallbacks runs the code that the classifier has found for a library's call. It leaves out the closures that
// the interpreter knows, since those are run when they escape.
func (r *run) runCallbacks(call *program.Call, operands []value) {
	r.runOnUnknown(call.Listeners)
	for _, callback := range r.sites.Callbacks(call) {
		if callback.Operand == library.NoArgument {
			r.runOnUnknown(callback.Bodies)
			continue
		}
		v := operands[callback.Operand]
		all := r.reachOf(v)
		var unseen []*program.Method
		for _, m := range callback.Bodies {
			holders := slices.DeleteFunc(slices.Clone(all.known), func(a alt) bool {
				return !a.is(instance) || a.object.class == nil || !a.object.class.Extends(m.Class) ||
					!m.Private && !slices.Contains(a.object.class.InstanceMethods(), m)
			})
			if len(holders) > 0 {
				r.callBack(holders, []*program.Method{m}, mayRetain)
			}
			if slices.ContainsFunc(all.hidden, func(f *program.Field) bool { return f == nil || len(holders) == 0 || r.mayHoldInstanceOf(f, m.Class) }) {
				unseen = append(unseen, m)
			}
		}
		r.result.UsesCallerObject = r.result.UsesCallerObject || v.dependsOnCaller() && slices.ContainsFunc(unseen, r.isCallback)
		r.runOnUnknown(unseen)
	}
}

func (r *run) mayHoldInstanceOf(f *program.Field, c *program.Class) bool {
	if held := f.Type.Class; held != nil {
		return held.Extends(c) || c.Extends(held)
	}
	return r.sites.MayHoldBean(f)
}

// runOnUnknown runs bodies on an object, and with arguments, of which nothing is known. That is what their
// summaries stand for.
func (r *run) runOnUnknown(bodies []*program.Method) {
	for _, m := range bodies {
		r.useSummary(m, nil)
		r.skipCall(m, nil, nil)
	}
}
