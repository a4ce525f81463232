package flow

import (
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

// A bean that was exposed may come back with no identity, and then go to a library that sets its fields.

// beanHolders are the library types behind which a bean may be.
var beanHolders = []string{"Object", "Serializable", "Optional", "Iterable", "Collection", "List", "Set", "Map", "ArrayList", "HashMap"}

func isStray(a alt) bool { return a.kind <= lost && !a.number }

func mayBeBean(e program.Expr) bool {
	if _, null := e.(*program.Null); null || program.IsClosure(e) {
		return false
	}
	t := e.Type()
	t.Dims = 0
	return t.Name == "" || t.Class != nil || t.Named(beanHolders...)
}

// fillExposed notes that a library may have set the fields of any object that is exposed by now.
func (r *run) fillExposed() {
	if r.filled < r.exposures {
		r.filled = r.exposures
		r.facts++
	}
}

// mayBeFilled reports whether that may have happened to a field.
func (r *run) mayBeFilled(o *object, f *program.Field) bool {
	if r.filled == 0 || f.Final && o.name.kind != input || library.RoleOf(f.Type) != library.Other || o.name.kind != input && r.engine.isClosed(f) {
		return false
	}
	// Whose field an object was found in is not kept, so its owner may be any.
	return o.depth > 0 || r.anyOwner(o, func(f fate) bool { return f.exposed && f.exposure <= r.filled })
}

// anyOwner tests the fate of an object and, if it is an input, of all that it is part of.
func (r *run) anyOwner(o *object, test func(fate) bool) bool {
	if test(r.fates[o.origin]) {
		return true
	}
	if o.name.kind != input {
		return false
	}
	for name := o.name; strings.Contains(name.text, "."); {
		name.text = name.text[:strings.LastIndexByte(name.text, '.')]
		if owner := r.inputs[name]; owner != nil && test(r.fates[owner.origin]) {
			return true
		}
	}
	return o.name.source == model.FromSession && test(r.fates[r.session.origin])
}
