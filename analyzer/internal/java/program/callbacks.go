package program

// A library's method may run code of the application before it returns, and any SQL in that code belongs to
// the caller's transaction. The interpreter follows a lambda or an object whose creation it has seen. This
// file finds, from types alone, the code that it cannot see arrive:
//
//	jdbc.query(sql, this.mapper);   // any RowMapper of the application that may have this type
//	cache.get(id);                  // the loader that the field cache was built with
//	events.publishEvent(order);     // the listeners for that type of event; see listeners.go

import (
	"slices"
	"strings"
)

// Callback is code of the application that a library's method may run before it returns.
type Callback struct {
	// Arg is the index of the argument that may be the code. It is Registered if the library got the code
	// earlier.
	Arg    int
	Bodies []*Method
}

// Registered is the Arg of listeners and loaders.
const Registered = -1

// Callbacks returns the methods through which a library runs an instance as a task, a function or a sequence.
func (c *Class) Callbacks() []*Method {
	if !c.Type().HasLibraryAncestor() {
		return nil
	}
	return slices.DeleteFunc(c.BodiesNamed(callbackNames...), func(m *Method) bool { return m.Name == "get" && len(m.Params) > 0 })
}

// lambdaFor returns the type of a lambda that is passed to a method of a library's collection. If the result
// has no name, its Args are the types of the lambda's parameters.
func (t Type) lambdaFor(method string) Type {
	switch element := t.Element(); {
	case method == "forEach" && t.isMap() && len(t.Args) == 2:
		return Type{Args: t.Args}
	case slices.Contains(storingMethods, method) && element.functional():
		return element
	case slices.Contains(visitingMethods, method) && element.Known() && !slices.ContainsFunc(t.Supertypes(), func(a Type) bool { return a.Class == nil && len(a.Args) > 1 }):
		return Type{Args: []Type{element}}
	}
	return Type{}
}

func (t Type) isCallback() bool {
	return t.Class == nil && t.Dims == 0 && HasAnySuffix(t.Name, callbackTypes...)
}

// callbacksOf returns what a call of a library may run, beyond the lambdas and objects that it is seen to get.
func (k linker) callbacksOf(call *Call) (all []Callback) {
	keeps := slices.Contains(storingMethods, call.Name) ||
		HasAnyPrefix(call.Name, "add", "set", "register", "remove", "requireNonNull") && call.Name != "removeIf"
	for i, arg := range call.Args {
		if t := arg.Type(); !keeps && !IsClosure(arg) && slices.ContainsFunc(t.Supertypes(), Type.isCallback) {
			all = append(all, Callback{i, k.functions(arg)})
		}
	}
	registered := k.listenersOf(call)
	if held, ok := call.Receiver.(*Select); ok && held.Field.Type.Class == nil && !held.Field.Type.Named("ThreadLocal") {
		registered = append(registered, held.Field.loaders()...)
	}
	if strings.HasSuffix(call.Owner.Name, "LoadingCache") {
		registered = append(registered, k.cacheLoaders...)
	}
	if registered != nil {
		all = append(all, Callback{Registered, registered})
	}
	return all
}

// functions returns the bodies that an expression of a function's type may have.
func (k linker) functions(e Expr) (bodies []*Method) {
	if held, ok := e.(*Select); ok {
		bodies = held.Field.loaders()
		// A final field that holds a library's own object, made from classes and strings alone, has none of the application's code.
		made, ok := held.Field.Initial.(*Call)
		if ok && held.Field.Final && made.Kind == New && made.Owner.Class == nil && !slices.ContainsFunc(made.Args, func(arg Expr) bool { return !arg.Type().Named("Class", "String") }) {
			return bodies
		}
	}
	t := e.Type()
	for _, m := range k.lambdas[t.Name] {
		if len(t.Args) != len(m.implements.Args) || !m.implements.same(t) || slices.EqualFunc(t.Args, m.implements.Args, mayOverlap) {
			bodies = append(bodies, m)
		}
	}
	for _, c := range k.implementers[t.Name] {
		bodies = append(bodies, c.Callbacks()...)
	}
	return distinct(bodies)
}

// mayOverlap reports whether one object can have both types.
func mayOverlap(a, b Type) bool {
	exact := func(t Type) bool {
		return t.Variable == "" && (t.isValueType() || t.Class != nil && !t.Class.Interface)
	}
	return !exact(a) || !exact(b) || a.extends(b) || b.extends(a)
}

// loaders returns the code that went into the library's objects which the field may hold.
func (f *Field) loaders() []*Method { return loadersOf(f.assigned, 0) }

// loadersOf returns the code that goes into objects which a library builds, such as a cache.
func loadersOf(values []Expr, depth int) (bodies []*Method) {
	const maxDepth = 3
	for _, e := range values {
		switch e := e.(type) {
		case *Sequence:
			bodies = append(bodies, loadersOf([]Expr{e.Result}, depth)...)
		case *Local:
			if depth < maxDepth {
				bodies = append(bodies, loadersOf(e.Var.Assigned, depth+1)...)
			}
		case *Closure:
			// Other lambdas with a type are found by their own calls.
			if t := e.Type(); !t.Known() || t.Named("CacheLoader") {
				bodies = append(bodies, e.Variants...)
			}
		case *Call:
			if e.Kind == New && e.Owner.Class != nil && e.Owner.HasLibraryAncestor() {
				bodies = append(bodies, e.Owner.Class.BodiesNamed("load", "loadAll", "create")...)
			} else if len(e.Declared) == 0 {
				bodies = append(bodies, loadersOf(append([]Expr{e.Receiver}, e.Args...), depth)...)
			}
		}
	}
	return bodies
}
