package program

// This file has what lowering and linking must know of libraries: the types of collections' elements, and the
// functional interfaces. It cannot be in package library, which imports this one. Knowledge that is needed
// only later belongs there.

import (
	"slices"
	"strings"
)

// ResultTypes gives the result type of a library's method, or the zero Type if it is not known.
type ResultTypes func(receiver Type, method string) Type

var (
	// callbackNames are the methods by which a library runs an object of the application.
	callbackNames = []string{"run", "call", "accept", "apply", "get", "test", "compute", "invoke", "iterator", "hasNext", "next", "compare",
		"applyAsInt", "applyAsLong", "createPreparedStatement", "setValues", "mapRow", "extractData", "processRow", "doInConnection",
		"getBatchSize", "handle", "handleResult"}
	// callbackTypes are the suffixes of the interfaces that a library runs on its caller's thread.
	callbackTypes = []string{"Consumer", "Function", "Operator", "Predicate", "Supplier", "Comparator",
		"RowMapper", "ResultSetExtractor", "RowCallbackHandler", "ResultSetHandler", "StatementSetter", "TransactionCallback"}
	// storingMethods are those of collections that take an element.
	storingMethods = []string{"put", "putIfAbsent", "add", "addFirst", "addLast", "offer", "push", "set", "replace", "of", "ofNullable", "asList",
		"singleton", "singletonList", "singletonMap", "getOrDefault", "orElse", ConstructorName}
	// visitingMethods hand each element to a function.
	visitingMethods = []string{"forEach", "forEachOrdered", "forEachRemaining", "ifPresent", "ifPresentOrElse", "map", "flatMap", "mapToInt", "mapToLong",
		"filter", "peek", "removeIf", "anyMatch", "allMatch", "noneMatch"}
)

var (
	// elementGetters return one element of their receiver.
	elementGetters = []string{
		"get", "getFirst", "getLast", "getOrDefault", "getValue", "next", "nextElement", "elementAt", "firstElement", "lastElement",
		"peek", "poll", "pop", "take", "removeFirst", "removeLast", "pollFirst", "pollLast", "orElse", "orElseGet", "orElseThrow", "computeIfAbsent",
	}
	// elementViews return something else that holds the same elements.
	elementViews = []string{"iterator", "listIterator", "elements", "values", "stream", "filter", "findFirst", "findAny", "subList"}
)

// libraryResult returns the result type of a call that no method of the application declares.
func (l *lowerer) libraryResult(call *Call) Type {
	if t := l.program.resultTypes(call.Owner, call.Name); t.Name != "" {
		return t
	}
	element := call.Owner.Element()
	switch {
	case call.Name == "toString":
		return StringType
	case element.Known() && slices.Contains(elementGetters, call.Name):
		return element
	case element.Known() && slices.Contains(elementViews, call.Name):
		return Type{Name: "Iterable", Args: []Type{element}}
	case slices.Contains([]string{"getBean", "getInstance", "getMapper", "cast"}, call.Name) && len(call.Args) > 0 && call.Args[len(call.Args)-1].Type().Named("Class"):
		return call.Args[len(call.Args)-1].Type().Element()
	case call.Name == "valueOf" && call.Owner.Class != nil:
		return call.Owner
	}
	// A library can return a type of the application only if it was given one.
	mentionsOurs := func(t Type) bool { return t.Name == "" || t.Class != nil || len(t.Args) > 0 }
	if mentionsOurs(call.Owner) || slices.ContainsFunc(call.Args, func(arg Expr) bool { return mentionsOurs(arg.Type()) }) {
		return Type{}
	}
	return LibraryType
}

// functionNames returns the names by which a lambda of the type may be called on an object of unknown type.
func (t Type) functionNames() []string {
	if m := t.abstractMethod(); m != nil {
		return []string{m.Name}
	}
	for _, f := range [][2]string{{"Runnable", "run"}, {"Callable", "call"}, {"Consumer", "accept"}, {"Function", "apply"}, {"Operator", "apply"}, {"Predicate", "test"}} {
		if strings.HasSuffix(t.Name, f[0]) {
			return f[1:]
		}
	}
	return nil
}

// Functional reports whether the call would run the body of a lambda, if its receiver is one.
func (c *Call) Functional() bool {
	if len(c.Declared) > 0 {
		return c.Declared[0].Body == nil
	}
	return !slices.Contains([]string{"toString", "equals", "hashCode", "getClass", "andThen", "compose", "negate", "and", "or", "reversed"}, c.Name)
}

// isMap reports whether a library's type holds one value for each key.
func (t Type) isMap() bool {
	return t.Named("Hashtable", "Entry") || t.Class == nil && (strings.HasSuffix(t.Name, "Map") || strings.HasSuffix(t.Name, "Cache")) && !strings.Contains(t.Name, "Multi")
}

// functional reports whether a lambda may have the type.
func (t Type) functional() bool {
	return t.abstractMethod() != nil || t.Named("Runnable", "Callable") || t.isCallback()
}
