package flow

import (
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

// A bean that was exposed may come back with no identity, and then go to a library that sets its fields.

func mayAliasEscaped(a alt) bool { return a.kind <= untracked && !a.number }

// havocEscapedBeans notes that a library may have set the fields of any object that is exposed by now.
func (r *run) havocEscapedBeans() {
	if r.beansSetUpTo < r.escapeCount {
		r.beansSetUpTo = r.escapeCount
		r.factVersion++
	}
}

// mayBeSetByLibrary reports whether that may have happened to a field.
func (r *run) mayBeSetByLibrary(o *object, f *program.Field) bool {
	if r.beansSetUpTo == 0 || f.Final && o.input.kind != input || library.RoleOf(f.Type) != library.Other || o.input.kind != input && r.engine.onlySourcesAssign(f) {
		return false
	}
	// Whose field an object was found in is not kept, so its owner may be any.
	return o.depth > 0 || r.selfOrParent(o, func(f escapeState) bool { return f.escaped && f.order <= r.beansSetUpTo })
}

// selfOrParent tests the fate of an object and, if it is an input, of all that it is part of.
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
