package flow

import (
	"slices"

	"elia/analyzer/internal/java/program"
)

// construct creates an object of one of the application's classes.
func (r *run) construct(call *program.Call, outer value, args []value) value {
	class := call.Owner.Class
	o := r.allocate(call, allocSite{class: class})
	if outer == nil {
		for c := r.frame.method.Class; c != nil && class.Outer != nil && outer == nil; c = c.Outer {
			if c.Extends(class.Outer) {
				outer = r.enclosing(c)
			}
		}
	}
	r.store(o, slot{kind: outerSlot}, outer, true)
	for _, t := range class.Type().Supertypes() {
		if t.Class == nil {
			continue
		}
		r.capture(o, t.Class.Captures)
		for _, f := range t.Class.Fields {
			if !f.Static {
				r.store(o, slot{kind: fieldSlot, field: f}, zero(f.Type), true)
			}
		}
	}
	if len(call.Targets) > 0 {
		r.invokeAny(call, targetsOn(call.Targets, refValue(o)), args)
		return refValue(o)
	}
	// The constructor has no source, as when Lombok writes it, so the fields may hold anything.
	r.escapeAll(args)
	r.escape(refValue(o), mayMutate)
	return refValue(o)
}

// closure creates the object of a lambda or a method reference, with this and the variables that it captures.
func (r *run) closure(e *program.Closure) value {
	if len(e.Variants) == 0 {
		return unknown(e.Type())
	}
	o := r.allocate(e, allocSite{kind: closure, variants: e.Variants})
	r.store(o, slot{kind: outerSlot}, r.frame.this, true)
	for _, m := range e.Variants {
		r.capture(o, m.Captures)
	}
	if !slices.Contains(r.closures, o) {
		r.closures = append(r.closures, o)
	}
	return refValue(o)
}

// capture copies variables into an object, as the compiler does.
func (r *run) capture(o *object, vars []*program.Var) {
	for _, v := range vars {
		r.store(o, slot{kind: capturedSlot, variable: v}, r.get(r.state, r.variable(v)), true)
	}
}

// restoreCaptures gives the body of a lambda or of a local class the variables that its object holds.
func (r *run) restoreCaptures(f *frame) {
	m, holders := f.method, f.this
	for _, v := range m.Captures {
		r.setVariable(v, r.captured(holders, slot{kind: capturedSlot, variable: v}, v.Type))
	}
	if m.Kind == program.Lambda {
		f.this = r.captured(holders, slot{kind: outerSlot}, program.Type{})
		return
	}
	for _, v := range m.Class.Captures {
		r.setVariable(v, r.captured(holders, slot{kind: capturedSlot, variable: v}, v.Type))
	}
}

// captured loads a captured variable or the enclosing instance from each of the holders.
func (r *run) captured(holders value, s slot, t program.Type) value {
	return holders.flatMap(func(a alt) value {
		if a.kind == ref {
			return r.load(a.object, s)
		}
		return untrackedValue(t, one(a).dependsOnCaller())
	})
}

// enclosing returns the instance of the current class or of one around it.
func (r *run) enclosing(class *program.Class) value {
	this := r.frame.this
	for c := r.frame.method.Class; c != nil && c != class; c = c.Outer {
		this = r.captured(this, slot{kind: outerSlot}, program.Type{})
	}
	return this
}
