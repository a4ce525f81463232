package program

import (
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/internal/java/syntax"
)

// listener is a method that a library runs on the thread that publishes an event.
type listener struct {
	*Method
	// event is the type that it listens for, or the zero Type if it may be any.
	event Type
	// possible is set if the method only has an annotation that a jar may have composed from a listener's.
	possible bool
}

var builderName = regexp.MustCompile(`builderMethodName\s*=\s*"(\w+)"`)

// knownPublishers are the packages in which no annotation makes a listener, other than those that noteListener names.
var knownPublishers = []string{"java", "javax", "jakarta", "lombok", "org.springframework", "io.swagger"}

// noteListener indexes a listener by the library's method that publishes to it.
func (k linker) noteListener(m *Method) {
	// An annotation counts if it is composed into one of the application's, or is on a method that m overrides.
	marked := func(name string) bool {
		return m.Kind == Ordinary && slices.ContainsFunc(k.WithMetaAnnotation(name), m.Annotated)
	}
	unknown := func(name string) bool {
		return slices.ContainsFunc(m.Class.File.TypeNamed(name).QualifiedNames(), func(q string) bool { return !under(q, knownPublishers) })
	}
	if settings := annotationText(m.node, "Builder"); settings != "" && m.Body != nil {
		name := "builder"
		if match := builderName.FindStringSubmatch(settings); match != nil {
			name = match[1]
		}
		k.builders[name] = append(k.builders[name], m)
	}
	var publisher string
	l := listener{Method: m}
	switch {
	case m.Body == nil || k.runsAsync && marked("Async"):
	case marked("EventListener"), marked("TransactionalEventListener"), m.Name == "onApplicationEvent", m.implements.IsA("org.springframework.context.ApplicationListener"):
		publisher = "publishEvent"
	case marked("Subscribe"):
		publisher = "post"
	case slices.ContainsFunc(m.node.Get("parameters").List(), func(n *syntax.Node) bool { return slices.Contains(annotations(n), "Observes") }):
		publisher = "fire"
	case m.Kind == Ordinary && len(m.Params) == 1 && m.Params[0].Type.Class != nil && slices.ContainsFunc(m.Annotations, unknown):
		publisher, l.possible = "publishEvent", true
	case m.Kind == Ordinary && len(m.Params) == 0:
		for _, name := range m.Annotations {
			if values := annotationValues(m.node)[name]; len(values) == 1 && values[0].Is("class_literal") && unknown(name) {
				publisher, l.possible, l.event = "publishEvent", true, k.classScope(m.Class).typeOf(values[0].At(0))
			}
		}
	}
	if publisher == "" {
		return
	}
	named := annotationValues(m.node)["EventListener"]
	if len(m.Params) == 1 {
		l.event = m.Params[0].Type
	} else if len(named) == 1 && named[0].Is("class_literal") {
		l.event = k.classScope(m.Class).typeOf(named[0].At(0))
	}
	if !l.possible {
		m.Event = l.event
	}
	k.listeners[publisher] = append(k.listeners[publisher], l)
}

// listenersOf returns the listeners that a call may run.
func (k linker) listenersOf(call *Call) (bodies []*Method) {
	for _, name := range call.named {
		bodies = append(bodies, k.byMethodName[name]...)
	}
	// A builder that Lombok generates for a method or a constructor ends in a call of that.
	for _, m := range k.builders[call.Name] {
		if call.Owner.Class != nil && call.Owner.Class.Extends(m.Class) {
			bodies = append(bodies, m)
		}
	}
	// That of @SuperBuilder runs the initialisers of each class's fields.
	if c := call.Owner.Class; c != nil && call.Name == "builder" && slices.Contains(c.Annotations, "SuperBuilder") {
		for _, t := range c.Type().Supertypes() {
			if t.Class != nil {
				bodies = append(bodies, t.Class.initialisers...)
			}
		}
	}
	// A library with no signatures may publish any event that it is given.
	for _, l := range k.listeners["publishEvent"] {
		if !l.possible && l.event.Class != nil && call.Name != "publishEvent" && call.Owner.Opaque() &&
			slices.ContainsFunc(call.Args, func(arg Expr) bool { return arg.Type().extends(l.event) }) {
			bodies = append(bodies, l.Method)
		}
	}
	if len(call.Args) != 1 {
		return bodies
	}
	all := k.listeners[strings.Replace(call.Name, "multicastEvent", "publishEvent", 1)]
	// What a listener returns is published in turn.
	chains := slices.ContainsFunc(all, func(l listener) bool {
		return l.Kind == Ordinary && !l.Result.Type.Named("void") && l.receives(call.Args[0].Type())
	})
	for _, l := range all {
		if chains && !l.possible || l.receives(call.Args[0].Type()) {
			bodies = append(bodies, l.Method)
		}
	}
	return bodies
}

// receives reports whether an event of that static type may go to the listener.
func (l listener) receives(event Type) bool {
	event, l.event = event.boxed(), l.event.boxed()
	if l.possible {
		return event.extends(l.event)
	}
	if event.Class == nil || l.event.Class != nil || !l.event.Known() || l.event.Named("Object") || l.event.Name == "PayloadApplicationEvent" ||
		LibraryTypeNamed("org.springframework.context.ApplicationEvent").extends(l.event) {
		return mayOverlap(event, l.event)
	}
	// It listens for a library's own type of event. An event of the application is one only if it extends a library's type.
	return event.extends(l.event) || event.HasOpaqueAncestor() || event.Class.Interface
}

// mayOverlap reports whether one object can have both types.
func mayOverlap(a, b Type) bool {
	exact := func(t Type) bool {
		return t.Variable == "" && (t.isValueType() || t.Class != nil && !t.Class.Interface)
	}
	return !exact(a) || !exact(b) || a.extends(b) || b.extends(a)
}
