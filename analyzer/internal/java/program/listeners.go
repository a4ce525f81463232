package program

import (
	"slices"

	"elia/analyzer/internal/java/syntax"
)

// listener is a method that a library runs on the thread that publishes an event.
type listener struct {
	*Method
	// event is the type that it listens for, or the zero Type if it may be any.
	event Type
}

// noteListener indexes a listener by the library's method that publishes to it.
func (k linker) noteListener(m *Method) {
	marked := func(name string) bool { return slices.Contains(m.Annotations, name) }
	var publisher string
	switch {
	case m.Body == nil || marked("Async"):
	case marked("EventListener"), marked("TransactionalEventListener"), m.Name == "onApplicationEvent", m.implements.Named("ApplicationListener"):
		publisher = "publishEvent"
	case marked("Subscribe"):
		publisher = "post"
	case slices.ContainsFunc(m.node.Get("parameters").List(), func(n *syntax.Node) bool { return slices.Contains(annotations(n), "Observes") }):
		publisher = "fire"
	}
	if publisher == "" {
		return
	}
	l := listener{Method: m}
	named := annotationValues(m.node)["EventListener"]
	if len(m.Params) == 1 {
		l.event = m.Params[0].Type
	} else if len(named) == 1 && named[0].Is("class_literal") {
		l.event = k.classScope(m.Class).typeOf(named[0].At(0))
	}
	k.listeners[publisher] = append(k.listeners[publisher], l)
}

// listenersOf returns the listeners that a call may run.
func (k linker) listenersOf(call *Call) (bodies []*Method) {
	if len(call.Args) != 1 {
		return nil
	}
	all := k.listeners[call.Name]
	// What a listener returns is published in turn.
	chains := slices.ContainsFunc(all, func(l listener) bool {
		return l.Kind == Ordinary && !l.Result.Type.Named("void") && l.receives(call.Args[0].Type())
	})
	for _, l := range all {
		if chains || l.receives(call.Args[0].Type()) {
			bodies = append(bodies, l.Method)
		}
	}
	return bodies
}

// receives reports whether an event of that static type may go to the listener.
func (l listener) receives(event Type) bool {
	if event.Class == nil || l.event.Class != nil || !l.event.Known() || l.event.Named("Object", "Serializable", "EventObject", "ApplicationEvent", "PayloadApplicationEvent") {
		return mayOverlap(event, l.event)
	}
	// It listens for a library's own type of event. An event of the application is one only if it extends a library's type.
	return slices.ContainsFunc(event.Supertypes(), func(t Type) bool { return t.Class == nil && !t.Named("ApplicationEvent", "Serializable") })
}
