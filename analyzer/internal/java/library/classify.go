// Package library is the one seam between the analysis of Java and the libraries that reach a database.
// It maps each call to one of a few operations, and the data-flow analysis knows only those.
package library

import (
	"slices"

	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

// Classifier classifies the calls of one program.
type Classifier struct {
	wrappers []model.Wrapper
	// hasMapperXML reports whether an XML file implements the interface with that qualified name.
	hasMapperXML func(string) bool
	// usesMapperFramework is set if the program uses a framework that could implement a mapper.
	usesMapperFramework bool
	// mapperInterfaces are those of the program that a framework may implement.
	mapperInterfaces []*program.Class
	cache            map[*program.Call]Effect
}

// NewClassifier returns the API for a program with the given wrappers and MyBatis namespaces.
func NewClassifier(wrappers []model.Wrapper, hasMapperXML func(namespace string) bool) *Classifier {
	return &Classifier{wrappers: wrappers, hasMapperXML: hasMapperXML, cache: map[*program.Call]Effect{}}
}

// Effect classifies a call by what the sources alone show.
func (a *Classifier) Effect(call *program.Call) Effect {
	e, ok := a.cache[call]
	if !ok {
		e = a.classify(call)
		a.cache[call] = e
	}
	return e
}

// EffectOn classifies a call whose receiver turned out to have a role that its static type did not show.
func (a *Classifier) EffectOn(call *program.Call, role Role) Effect {
	if role != Other && len(call.Declared) == 0 && RoleOf(call.Owner) == Other {
		return role.effect(call)
	}
	return a.Effect(call)
}

func (a *Classifier) classify(call *program.Call) Effect {
	for _, w := range a.wrappers {
		if Matches(w, call) {
			return wrapped(w, call)
		}
	}
	role := RoleOf(call.Owner)
	if !call.Owner.Known() {
		role = guessRole(call)
	}
	// A class of the application may implement JDBC and add methods of its own.
	if e := role.effect(call); e.Op != None && (e.Op != Ignore && role < Template || len(call.Declared) == 0) {
		return e
	}
	fallback := otherCall
	if len(call.Declared) > 0 || call.Kind == program.New && call.Owner.Class != nil {
		fallback = a.mapperCall
	}
	if e := fallback(call); e.Op != None {
		return e
	}
	return a.untypedMapperCall(call)
}

// ImplementsAPI reports whether a method only implements a database API, as a pool's or a proxy's
// methods do. The calls of that API stand for it.
func ImplementsAPI(m *program.Method) bool {
	t := m.Class.Type()
	if m.Name == "invoke" && isSubtype(t, "InvocationHandler") {
		forwards := func(call *program.Call) bool {
			return call.Name == "invoke" && len(call.Args) > 0 && RoleOf(call.Args[0].Type()) != Other
		}
		return slices.ContainsFunc(m.Calls, forwards) &&
			!slices.ContainsFunc(m.Calls, func(call *program.Call) bool { return RoleOf(call.Owner).effect(call).RunsSQL() })
	}
	args := make([]program.Expr, len(m.Params))
	for i, v := range m.Params {
		args[i] = &program.Local{Var: v}
	}
	if RoleOf(t) >= Template {
		return false
	}
	op := RoleOf(t).effect(&program.Call{Owner: t, Name: m.Name, Args: args}).Op
	return m.Kind == program.Ordinary && op != None && op != Ignore
}

// isSubtype reports whether the type or one of its supertypes is a library's type with one of the names.
func isSubtype(t program.Type, names ...string) bool {
	return slices.ContainsFunc(t.Supertypes(), func(a program.Type) bool { return a.Named(names...) })
}
