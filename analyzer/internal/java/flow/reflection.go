package flow

// A bean that has escaped may come back as an unknown value. If that value goes to a library that sets fields
// by reflection, the bean changes though the interpreter never sees it passed:
//
//	cache.put("form", order);                          // order escapes
//	BeanUtils.populate(cache.get("form"), request);    // some escaped bean is changed
//	find(order.id);                                    // may no longer be the input order.id
//
// Which bean it was is not known, so the call havocs all that have escaped by then. Escapes are numbered in
// order, and r.beansSetUpTo remembers the last number at such a call.

import (
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

// mayAliasEscaped reports whether an alternative is an unknown value that may be an object which has escaped.
func mayAliasEscaped(a alt) bool { return a.kind <= untracked && !a.number }

// havocEscapedBeans notes that a library may have set the fields of any object that has escaped so far.
func (r *run) havocEscapedBeans() {
	if r.beansSetUpTo < r.escapeCount {
		r.beansSetUpTo = r.escapeCount
		r.factVersion++
	}
}

// mayBeSetByLibrary reports whether havocEscapedBeans has reached a field of an object.
func (r *run) mayBeSetByLibrary(o *object, f *program.Field) bool {
	if r.beansSetUpTo == 0 || f.Final && o.input.kind != input || library.RoleOf(f.Type) != library.Other || o.input.kind != input && r.engine.onlySourcesAssign(f) {
		return false
	}
	// An object that was found in a field does not remember its parent, which may be any that has escaped.
	return o.depth > 0 || r.selfOrParent(o, func(f escapeState) bool { return f.escaped && f.order <= r.beansSetUpTo })
}

// selfOrParent reports whether the test holds for an object or, if that is an input, for one that it is part
// of. For order.customer that is order, and for a session attribute also the session.
func (r *run) selfOrParent(o *object, test func(escapeState) bool) bool {
	if test(r.escapes[o.allocSite]) {
		return true
	}
	if o.input.kind != input {
		return false
	}
	for name := o.input; strings.Contains(name.text, "."); {
		name.text = name.text[:strings.LastIndexByte(name.text, '.')]
		if owner := r.inputs[name]; owner != nil && test(r.escapes[owner.allocSite]) {
			return true
		}
	}
	return o.input.source == model.FromSession && test(r.escapes[r.session.allocSite])
}
