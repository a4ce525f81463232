package program

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/syntax"
)

// Passing is code of the application that a library's method may run before it returns.
type Passing struct {
	// Arg is the argument that may be the code. It is Registered if the library got it earlier.
	Arg    int
	Bodies []*Method
}

// Registered is the Arg of listeners and loaders.
const Registered = -1

var (
	callbackNames = []string{"run", "call", "accept", "apply", "get", "test", "compute", "invoke", "iterator", "hasNext", "next", "compare",
		"applyAsInt", "applyAsLong", "createPreparedStatement", "setValues", "mapRow", "extractData", "processRow", "doInConnection",
		"getBatchSize", "handle", "handleResult"}
	// callbackTypes end the names of what a library runs on the caller's thread.
	callbackTypes = []string{"Consumer", "Function", "Operator", "Predicate", "Supplier", "Comparator",
		"RowMapper", "ResultSetExtractor", "RowCallbackHandler", "ResultSetHandler", "StatementSetter", "TransactionCallback"}
	// storing methods of collections take an element.
	storing = []string{"put", "putIfAbsent", "add", "addFirst", "addLast", "offer", "push", "set", "replace", "of", "ofNullable", "asList",
		"singleton", "singletonList", "singletonMap", "getOrDefault", "orElse", ConstructorName}
	// visiting methods hand each element to a function.
	visiting = []string{"forEach", "forEachOrdered", "forEachRemaining", "ifPresent", "ifPresentOrElse", "map", "flatMap", "mapToInt", "mapToLong",
		"filter", "peek", "removeIf", "anyMatch", "allMatch", "noneMatch"}
)

// Callbacks returns the methods through which a library runs an instance as a task, a function or a sequence.
func (c *Class) Callbacks() []*Method {
	if !c.Type().HasLibraryAncestor() {
		return nil
	}
	return slices.DeleteFunc(c.Callable(callbackNames...), func(m *Method) bool { return m.Name == "get" && len(m.Params) > 0 })
}

// lambdaFor returns the type of a lambda that a library's collection is given. If it has no name, its Args are those of the parameters.
func (t Type) lambdaFor(method string) Type {
	switch element := t.Element(); {
	case slices.Contains(storing, method) && element.functional():
		return element
	case slices.Contains(visiting, method) && element.Known() && !slices.ContainsFunc(t.Lineage(), func(a Type) bool { return a.Class == nil && len(a.Args) > 1 }):
		return Type{Args: []Type{element}}
	}
	return Type{}
}

func (t Type) isCallback() bool {
	return t.Class == nil && t.Dims == 0 && slices.ContainsFunc(callbackTypes, func(suffix string) bool { return strings.HasSuffix(t.Name, suffix) })
}

// passings returns what a call of a library may run, beyond the lambdas and objects that it is seen to get.
func (k linker) passings(call *Call) (all []Passing) {
	keeps := slices.Contains(storing, call.Name) || slices.ContainsFunc([]string{"add", "set", "register", "remove", "requireNonNull"}, func(prefix string) bool {
		return strings.HasPrefix(call.Name, prefix) && call.Name != "removeIf"
	})
	for i, arg := range call.Args {
		if t := arg.Type(); !keeps && !IsClosure(arg) && slices.ContainsFunc(t.Lineage(), Type.isCallback) {
			bodies := slices.Clone(k.lambdas[t.Name])
			for _, c := range k.implementers[t.Name] {
				bodies = append(bodies, c.Callbacks()...)
			}
			all = append(all, Passing{i, distinct(bodies)})
		}
	}
	var registered []*Method
	if held, ok := call.Receiver.(*Select); ok && held.Field.Type.Class == nil && !held.Field.Type.Named("ThreadLocal") {
		for _, value := range held.Field.assigned {
			registered = append(registered, loaders(value)...)
		}
	}
	for _, m := range k.listeners[call.Name] {
		if len(call.Args) == 1 && (len(m.Params) != 1 || call.Args[0].Type().Class == nil || m.Params[0].Type.Class == nil || mayBe(call.Args[0].Type(), m.Params[0].Type)) {
			registered = append(registered, m)
		}
	}
	if registered != nil {
		all = append(all, Passing{Registered, registered})
	}
	return all
}

func mayBe(a, b Type) bool {
	return a.extends(b) || b.extends(a) || a.Class.Interface || b.Class.Interface
}

// loaders returns the code that goes into an object which a library builds, such as a cache.
func loaders(e Expr) (bodies []*Method) {
	call, ok := e.(*Call)
	if !ok || len(call.Declared) > 0 {
		return nil
	}
	for _, arg := range call.Args {
		if bound, ok := arg.(*Sequence); ok {
			arg = bound.Result
		}
		// A lambda with a type is an element, which its own calls find.
		if closure, ok := arg.(*Closure); ok && !closure.Type().Known() {
			bodies = append(bodies, closure.Variants...)
		} else if made, ok := arg.(*Call); ok && made.Kind == New && made.Owner.Class != nil {
			bodies = append(bodies, made.Owner.Class.Callable("load", "loadAll", "create", "get", "apply")...)
		}
		bodies = append(bodies, loaders(arg)...)
	}
	return append(bodies, loaders(call.Receiver)...)
}

// publisher returns the name of the library method that runs a listener on its caller's thread, or "".
func (m *Method) publisher() string {
	marked := func(name string) bool { return slices.Contains(m.Annotations, name) }
	switch {
	case m.Kind != Ordinary || m.Body == nil || marked("Async"):
	case marked("EventListener"), marked("TransactionalEventListener"), m.Name == "onApplicationEvent":
		return "publishEvent"
	case marked("Subscribe"):
		return "post"
	case slices.ContainsFunc(m.node.Get("parameters").List(), func(n *syntax.Node) bool { return slices.Contains(annotations(n), "Observes") }):
		return "fire"
	}
	return ""
}
