package flow

import (
	"slices"

	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// reach tells how far code that the analysis does not follow may go with a value.
type reach uint8

const (
	// keeps: it may keep the value and hand it back, and change arrays, builders and statements.
	keeps reach = iota
	// rewrites: it may also set fields, as a library does by reflection.
	rewrites
)

// release gives a value to code that the analysis does not follow.
func (r *run) release(v value, how reach) {
	for _, a := range v {
		switch {
		case a.kind == ref, a.kind == input && (how == rewrites || a.form == sqltext.BytesForm || a.form == sqltext.AnyForm):
			r.releaseObject(r.holder(a), how)
		case !r.leakedQuote && a.kind == text && unquotes(a):
			r.leaked, r.leakedQuote = true, true
			r.facts++
		case !r.leaked && a.kind == text && r.engine.isFragment(a.text):
			r.leak()
		}
	}
}

func (r *run) leak() {
	if !r.leaked {
		r.leaked = true
		r.facts++
	}
}

// fromLibrary is a value that a library made or kept.
func (r *run) fromLibrary(t program.Type) value {
	if r.leaked {
		return untraced(t, false)
	}
	return unknown(t)
}

// fewObjects gives up on telling apart the objects of a value that has too many.
func (r *run) fewObjects(v value) value {
	if len(v) <= maxObjects || v.count(ref)+v.count(input) <= maxObjects {
		return v
	}
	r.release(v, keeps)
	return join(v.without(ref).without(input), untraced(program.Type{}, v.decidedByCaller()))
}

func (r *run) releaseObject(o *object, how reach) {
	before := r.fates[o.origin]
	after := before
	after.exposed, after.tainted = true, before.tainted || how == rewrites || o.kind != instance
	if o.columns != nil {
		o.columns.all = true
	}
	if r.releasing[o] {
		return
	}
	if after != before {
		if !before.exposed {
			r.exposures++
			after.exposure = r.exposures
		}
		r.fates[o.origin] = after
		r.facts++
	}
	r.releasing[o] = true
	defer delete(r.releasing, o)
	// What is stored in an exposed object is released on the way in.
	if !o.prior && (after != before || o.kind != instance) {
		r.releaseSlots(o, how)
		r.releaseSlots(o.twin, how)
	}
	if bodies := r.callbacks(o, how); len(bodies) > 0 {
		r.deferred++
		r.callBack(o, bodies)
		r.deferred--
	}
}

func (r *run) releaseSlots(o *object, how reach) {
	for _, s := range r.slotsOf(o) {
		if s.kind == fieldSlot || s.kind == elementSlot || s.kind == fromSlot {
			r.release(r.load(o, s), how)
		} else if s.kind != textSlot {
			r.release(r.load(o, s), keeps)
		}
	}
}

// callbacks returns what a library could call on an object.
func (r *run) callbacks(o *object, how reach) []*program.Method {
	if o.class == nil {
		return o.variants
	}
	key := callbackKey{o.class, how}
	bodies, known := r.engine.callbacks[key]
	if known {
		return bodies
	}
	bodies = o.class.Callbacks()
	for _, m := range o.class.Methods {
		offered := how == rewrites && o.class.Type().HasLibraryAncestor() && (m.Public && r.sites.RunsSQL(m) || slices.Contains(m.Annotations, "Override"))
		if m.Kind == program.Ordinary && m.Body != nil && !m.Private && !m.Static && (o.class.Anonymous || offered) && !slices.Contains(bodies, m) {
			bodies = append(slices.Clip(bodies), m)
		}
	}
	r.engine.callbacks[key] = bodies
	return bodies
}

type callbackKey struct {
	class *program.Class
	how   reach
}

// callBack runs bodies on an object, any number of times.
func (r *run) callBack(o *object, bodies []*program.Method) { r.callBackOn(refValue(o), bodies) }

func (r *run) callBackOn(this value, bodies []*program.Method) {
	r.repeat(func() {
		for _, m := range bodies {
			args := make([]value, len(m.Params))
			for i, p := range m.Params {
				args[i] = r.fromLibrary(p.Type)
			}
			before := r.state
			r.release(r.invoke(nil, m, this, args), keeps)
			r.state = r.join(before, r.state)
		}
	})
}

// callPassed runs the code that a library may have, where the values do not tell which it is.
func (r *run) callPassed(call *program.Call, args []value) {
	for _, passed := range call.Passed {
		this := untraced(program.Type{}, false)
		if passed.Arg != program.Registered {
			this = slices.DeleteFunc(slices.Clone(args[passed.Arg]), func(a alt) bool {
				return a.kind == null || a.is(closure) || a.is(instance) && a.object.class != nil
			})
		}
		if len(this) == 0 {
			continue
		}
		r.trace.Lent = r.trace.Lent || this.decidedByCaller() && slices.ContainsFunc(passed.Bodies, r.isCallback)
		var followed []*program.Method
		for _, m := range passed.Bodies {
			if r.sites.Matters(m) || len(passed.Bodies) <= maxPlainTargets {
				followed = append(followed, m)
			} else {
				r.skip(m, this, nil)
			}
		}
		r.callBackOn(this, followed)
	}
}
