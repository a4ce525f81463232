package library

import (
	"slices"

	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

// Classifier finds the [Effect] of each call of one program. [Classifier.FindSites] must run before
// any other method, since it also finds the program's mappers.
type Classifier struct {
	wrappers []model.Wrapper
	// hasMapperXML reports whether an XML file implements the interface with that qualified name.
	hasMapperXML func(string) bool
	// usesMapperFramework is set if the program imports a framework that could implement a mapper.
	usesMapperFramework bool
	// mapperInterfaces are the program's interfaces that a framework may implement.
	mapperInterfaces []*program.Class
	cache            map[*program.Call]Effect
}

// NewClassifier returns the classifier for a program with the given wrappers and MyBatis namespaces.
func NewClassifier(wrappers []model.Wrapper, hasMapperXML func(namespace string) bool) *Classifier {
	return &Classifier{wrappers: wrappers, hasMapperXML: hasMapperXML, cache: map[*program.Call]Effect{}}
}

// Effect classifies a call by its static types alone.
func (cl *Classifier) Effect(call *program.Call) Effect {
	e, ok := cl.cache[call]
	if !ok {
		e = cl.classify(call)
		cl.cache[call] = e
	}
	return e
}

// EffectOn is Effect for a call whose receiver the interpreter has found to have a role. The role counts only
// if the static type shows none, and no method of the application may be meant.
func (cl *Classifier) EffectOn(call *program.Call, role Role) Effect {
	if role != Other && len(call.Declared) == 0 && RoleOf(call.Owner) == Other {
		return role.effect(call)
	}
	return cl.Effect(call)
}

// classify asks the models in order, and the first answer counts: the user's wrappers, the role of the
// receiver's type, mappers or other libraries, and last the mappers that a receiver's type does not show.
func (cl *Classifier) classify(call *program.Call) Effect {
	for _, w := range cl.wrappers {
		if Matches(w, call) {
			return wrapped(w, call)
		}
	}
	role := RoleOf(call.Owner)
	if !call.Owner.Known() {
		role = guessRole(call)
	}
	// A class of the application may implement JDBC or extend a template, and declare methods of its own.
	// Those are interpreted like any other, unless they are JDBC or servlet operations.
	if e := role.effect(call); e.Op != None && (e.Op != Ignore && role < Template || len(call.Declared) == 0) {
		return e
	}
	fallback := otherCall
	if len(call.Declared) > 0 || call.Kind == program.New && call.Owner.Class != nil {
		fallback = cl.mapperCall
	}
	if e := fallback(call); e.Op != None {
		return e
	}
	return cl.untypedMapperCall(call)
}

// ImplementsAPI reports whether a method only implements a database API, as the methods of a pool or a proxy
// do. Such a method is not interpreted: the model of the API's call stands for it.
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
