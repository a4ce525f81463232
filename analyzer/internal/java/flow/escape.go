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

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// escapeKind tells what code that is not followed may do with a value.
type escapeKind uint8

const (
	// mayMutate code may do anything with it, and set the fields of instances by reflection.
	mayMutate escapeKind = iota
	// mayRetain code may keep the value and hand it back, and change any object in it but an instance.
	mayRetain
)

// escape gives a value to code that the interpreter does not follow.
func (r *run) escape(v value, how escapeKind) {
	for _, a := range v {
		switch {
		case a.kind == ref, a.kind == input && (how == mayMutate || a.form == sqltext.BytesForm || a.form == sqltext.AnyForm):
			r.escapeObject(r.objectOf(a), how)
		case a.kind == text && mayCloseQuote(a):
			r.revoke(fact{kind: quotesKept})
			r.revoke(fact{kind: sqlKept})
		case a.kind == text && r.engine.isFragment(a.text):
			r.revoke(fact{kind: sqlKept})
		}
	}
}

// fromLibrary returns a value that a library made or kept. It is data unless SQL has leaked.
func (r *run) fromLibrary(t program.Type) value {
	if r.sqlLeaked() {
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
	if o.columns != nil {
		o.columns.all = true
	}
	if r.escaping[o] {
		return
	}
	changed := r.revoke(fact{kind: private, site: o.allocSite})
	if changed {
		r.revoke(fact{kind: noNewEscapes})
	}
	if how == mayMutate || o.kind != instance {
		changed = r.revoke(fact{kind: intact, site: o.allocSite}) || changed
	}
	r.escaping[o] = true
	defer delete(r.escaping, o)
	// What is stored in an instance after it has escaped is published by writeField, so its slots need no second visit.
	if !o.preexisting && (changed || o.kind != instance) {
		r.escapeSlots(o, how)
		r.escapeSlots(o.counterpart, how)
	}
	if o.kind == statement && changed && len(r.load(o, hasQuerySlot)) > 0 && !o.preexisting {
		r.executeNamed(&program.Call{Position: o.preparedAt}, refValue(o), allColumns) // it may get other values before it runs
	}
	switch bodies := r.callbacks(o, how); {
	case len(bodies) == 0:
	case r.deferred > r.budgets.CallbackDepth || len(bodies) > r.budgets.NonSQLTargets || r.steps > r.budgets.Steps:
		// Each callback is iterated, so callbacks within callbacks would take exponential time.
		r.called[o.allocSite] = true
		r.runOnUnknown(bodies)
	default:
		r.deferred++
		r.callBack(refValue(o), bodies, how)
		r.deferred--
	}
}

// escapeSlots lets the contents of an object escape. What a function has captured is for its own code to change.
func (r *run) escapeSlots(o *object, how escapeKind) {
	for _, s := range r.slotsOf(o) {
		if s.isContent() {
			r.escape(r.load(o, s), how)
		} else if s.kind != textSlot {
			r.escape(r.load(o, s), mayRetain)
		}
	}
}

// callbacks returns what a library could call on an object that the run has made.
func (r *run) callbacks(o *object, how escapeKind) []*program.Method {
	switch c := o.class; {
	case c == nil:
		return o.variants
	case c.Type().HasOpaqueAncestor() && (c.Anonymous || how == mayMutate):
		return slices.DeleteFunc(slices.Clone(c.InstanceMethods()), func(m *program.Method) bool { return !m.MayOverrideOpaque(c) })
	}
	return o.class.Callbacks()
}

// callBack runs bodies on an object, any number of times. how is what the library may do with their results.
func (r *run) callBack(this value, bodies []*program.Method, how escapeKind) {
	r.fixpoint(func() {
		for _, m := range bodies {
			args := make([]value, len(m.Params))
			for i, p := range m.Params {
				args[i] = join(r.fromLibrary(p.Type), r.sqlFor(p))
			}
			before := r.state
			r.escape(r.invoke(nil, m, this, args), how)
			r.state = r.join(before, r.state)
		}
	})
}

// sqlFor returns an untracked value if SQL may flow to a parameter, and otherwise nothing.
func (r *run) sqlFor(p *program.Var) value {
	if r.sites.MayGetSQL(p) {
		return untrackedValue(p.Type, false)
	}
	return nil
}

// havocEscapedBeans stands for a library that sets the fields of an unknown value, which may be any object that
// has escaped:
//
//	cache.put("form", order);                          // order escapes
//	BeanUtils.populate(cache.get("form"), request);    // some escaped bean is changed
func (r *run) havocEscapedBeans() {
	if r.holds(fact{kind: noNewEscapes}) {
		return
	}
	r.set(r.facts[fact{kind: noNewEscapes}], guaranteed.value)
	for _, site := range r.escapedSites {
		if !r.holds(fact{kind: private, site: site}) {
			r.revoke(fact{kind: unaliased, site: site})
			r.revoke(fact{kind: unaliased})
		}
	}
}

// mayBeSetByLibrary reports whether havocEscapedBeans has reached a field of an object.
func (r *run) mayBeSetByLibrary(o *object, f *program.Field) bool {
	if r.holds(fact{kind: unaliased}) || f.Class.IsRecord() || o.input.kind != input && !r.engine.libraryMayAssign(f) {
		return false
	}
	// An object that was found in a field does not remember its parent, which may be any that has escaped.
	return o.depth > 0 || !r.holdsWithParents(unaliased, o)
}

// holdsWithParents reports whether a fact holds for an object and, if that is an input, for those that it is part
// of. For order.customer that is order, and for a session attribute also the session.
func (r *run) holdsWithParents(kind factKind, o *object) bool {
	holds := r.holds(fact{kind: kind, site: o.allocSite})
	if o.input.kind != input {
		return holds
	}
	for name := o.input; strings.Contains(name.text, "."); {
		name.text = name.text[:strings.LastIndexByte(name.text, '.')]
		holds = holds && (r.inputs[name] == nil || r.holds(fact{kind: kind, site: r.inputs[name].allocSite}))
	}
	return holds && (o.input.source != model.FromSession || r.holds(fact{kind: kind, site: r.session.allocSite}))
}
