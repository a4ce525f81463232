package flow

// A value escapes when it goes to code that the interpreter does not follow: a library, or a call that is not
// inlined. That code may keep it, and may hand it back or change it at any later time.
//
//	StringBuilder sql = new StringBuilder("SELECT ...");
//	Filters.addTo(sql);                  // no source: sql escapes, and is havocked
//	c.prepareStatement(sql.toString());  // the text is unknown
//
// Escaping is transitive: all that an object's slots refer to escapes with it. Its consequences are:
//
//   - An array, list, map, builder or statement is havocked: its contents may be anything.
//   - An instance is havocked only if the code may mutate it, as a library may by reflection. What the
//     application's own methods assign is known from the call graph.
//   - Any column of a result set may be read.
//   - A closure, or an object with callbacks, is run any number of times.
//   - If a text is a fragment of SQL, any later result of a library may be that fragment.
//
// An escape is a flow-insensitive fact: once it is recorded, it holds on every path.

import (
	"slices"

	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// escapeKind tells what code that is not followed may do with a value.
type escapeKind uint8

const (
	// mayRetain code may keep the value and hand it back, and change any object in it but an instance.
	mayRetain escapeKind = iota
	// mayMutate code may also set the fields of instances, as a library does by reflection.
	mayMutate
)

// escape gives a value to code that the interpreter does not follow.
func (r *run) escape(v value, how escapeKind) {
	for _, a := range v {
		switch {
		case a.kind == ref, a.kind == input && (how == mayMutate || a.form == sqltext.BytesForm || a.form == sqltext.AnyForm):
			r.escapeObject(r.objectOf(a), how)
		case !r.quoteLeaked && a.kind == text && mayCloseQuote(a):
			r.sqlLeaked, r.quoteLeaked = true, true
			r.factVersion++
		case !r.sqlLeaked && a.kind == text && r.engine.isFragment(a.text):
			r.leakSQL()
		}
	}
}

// leakSQL notes that code which is not followed may have a fragment of SQL.
func (r *run) leakSQL() {
	if !r.sqlLeaked {
		r.sqlLeaked = true
		r.factVersion++
	}
}

// fromLibrary returns a value that a library made or kept. It is data unless SQL has leaked.
func (r *run) fromLibrary(t program.Type) value {
	if r.sqlLeaked {
		return untrackedValue(t, false)
	}
	return unknown(t)
}

// limitObjects replaces the objects and inputs of a value that has too many by an untracked value. They
// escape, since they can be changed through that.
func (r *run) limitObjects(v value) value {
	if len(v) <= r.budgets.Objects || v.count(ref)+v.count(input) <= r.budgets.Objects {
		return v
	}
	r.escape(v, mayRetain)
	return join(v.without(ref).without(input), untrackedValue(program.Type{}, v.dependsOnCaller()))
}

// escapeObject marks an object as escaped, with all that it refers to, and runs its callbacks.
func (r *run) escapeObject(o *object, how escapeKind) {
	before := r.escapes[o.allocSite]
	after := before
	after.escaped, after.havocked = true, before.havocked || how == mayMutate || o.kind != instance
	if o.columns != nil {
		o.columns.all = true
	}
	if r.escaping[o] {
		return
	}
	if after != before {
		if !before.escaped {
			r.escapeCount++
			after.order = r.escapeCount
		}
		r.escapes[o.allocSite] = after
		r.factVersion++
	}
	r.escaping[o] = true
	defer delete(r.escaping, o)
	// What is stored in an instance after it has escaped is published by writeField, so its slots need no second visit.
	if !o.preexisting && (after != before || o.kind != instance) {
		r.escapeSlots(o, how)
		r.escapeSlots(o.counterpart, how)
	}
	if bodies := r.callbacks(o, how); len(bodies) > 0 {
		r.deferred++
		r.callBack(o, bodies)
		r.deferred--
	}
}

// escapeSlots lets the contents of an object escape. Reflection is taken to reach only its fields and
// elements.
func (r *run) escapeSlots(o *object, how escapeKind) {
	for _, s := range r.slotsOf(o) {
		if s.kind == fieldSlot || s.kind == elementSlot || s.kind == fromSlot {
			r.escape(r.load(o, s), how)
		} else if s.kind != textSlot {
			r.escape(r.load(o, s), mayRetain)
		}
	}
}

// callbacks returns what a library could call on an object.
func (r *run) callbacks(o *object, how escapeKind) []*program.Method {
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
		offered := how == mayMutate && o.class.Type().HasLibraryAncestor() && (m.Public && r.sites.RunsSQL(m) || slices.Contains(m.Annotations, "Override"))
		if m.Kind == program.Ordinary && m.Body != nil && !m.Private && !m.Static && (o.class.Anonymous || offered) && !slices.Contains(bodies, m) {
			bodies = append(slices.Clip(bodies), m)
		}
	}
	r.engine.callbacks[key] = bodies
	return bodies
}

type callbackKey struct {
	class *program.Class
	how   escapeKind
}

// callBack runs bodies on an object, any number of times.
func (r *run) callBack(o *object, bodies []*program.Method) { r.callBackOn(refValue(o), bodies) }

func (r *run) callBackOn(this value, bodies []*program.Method) {
	r.fixpoint(func() {
		for _, m := range bodies {
			args := make([]value, len(m.Params))
			for i, p := range m.Params {
				args[i] = r.fromLibrary(p.Type)
			}
			before := r.state
			r.escape(r.invoke(nil, m, this, args), mayRetain)
			r.state = r.join(before, r.state)
		}
	})
}

// runCallbacks runs the callbacks that the call graph gives a library call. It leaves out the arguments that
// are known closures or instances, since those are run when they escape.
func (r *run) runCallbacks(call *program.Call, args []value) {
	for _, callback := range call.Callbacks {
		this := untrackedValue(program.Type{}, false)
		if callback.Arg != program.Registered {
			this = slices.DeleteFunc(slices.Clone(args[callback.Arg]), func(a alt) bool {
				return a.kind == null || a.is(closure) || a.is(instance) && a.object.class != nil
			})
		}
		if len(this) == 0 {
			continue
		}
		r.result.UsesCallerObject = r.result.UsesCallerObject || this.dependsOnCaller() && slices.ContainsFunc(callback.Bodies, r.isCallback)
		var followed []*program.Method
		for _, m := range callback.Bodies {
			if r.sites.TouchesSQL(m) || len(callback.Bodies) <= r.budgets.NonSQLTargets {
				followed = append(followed, m)
			} else {
				r.skipCall(m, this, nil)
			}
		}
		r.callBackOn(this, followed)
	}
}
