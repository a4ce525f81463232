package program

// The call graph comes from class hierarchy analysis: a virtual call may run the method of any class of the
// application that is a subtype of the receiver's static type, and any lambda that implements that type.
//
//	interface Store { void put(int id); }
//	class SqlStore implements Store { public void put(int id) { ... } }
//	Store fake = id -> { };
//
//	store.put(1);          // targets: SqlStore.put and the lambda
//	lookUp("x").put(1);    // type unknown: every visible put that could take an int
//
// The graph also has edges that are no calls in the sources, since a library may run what it is given: from a
// method to the lambdas and anonymous classes that are written in it, to the callbacks of the objects that it
// creates, to the lambdas in the fields that it uses, and to the listeners of the events that it publishes.
// Package library adds the edges to what the operands of a library's method lead to.

import (
	"slices"

	"elia/analyzer/internal/java/syntax"
)

// linker finds the targets of calls by the class hierarchy.
type linker struct {
	*Program
	// byMethodName has the instance methods and lambdas that a call of each name may run, for receivers of
	// unknown type.
	byMethodName map[string][]*Method
	// implementers and lambdas are indexed by the simple name of each of their supertypes.
	implementers map[string][]*Class
	lambdas      map[string][]*Method
	// listeners are indexed by the method that publishes to them.
	listeners map[string][]listener
	// builders has the methods with Lombok's @Builder, by the name of the method that starts the builder.
	builders map[string][]*Method
	// runsAsync is set if Spring is told to run methods with @Async on other threads.
	runsAsync bool
	// untyped are the lambdas that the application may call, and whose interface is not known.
	untyped []*Method
}

// link finds the targets of all calls, fills in Callees and Callers, and lets go of the syntax trees.
func (p *Program) link() {
	k := linker{
		Program: p, byMethodName: map[string][]*Method{}, implementers: map[string][]*Class{}, lambdas: map[string][]*Method{}, listeners: map[string][]listener{},
		builders: map[string][]*Method{},
	}
	for _, c := range p.Classes {
		k.runsAsync = k.runsAsync || slices.Contains(c.Annotations, "EnableAsync")
		for _, t := range c.Type().Supertypes() {
			k.implementers[t.Name] = append(k.implementers[t.Name], c)
		}
	}
	slices.SortStableFunc(p.Methods, func(a, b *Method) int { return a.Position.Compare(b.Position) })
	for _, m := range p.Methods {
		if m.Kind == Ordinary && !m.Static && m.Body != nil {
			k.byMethodName[m.Name] = append(k.byMethodName[m.Name], m)
		}
		k.noteListener(m)
		if function := m.HeldAs().function(); function != nil {
			k.byMethodName[function.Name] = append(k.byMethodName[function.Name], m)
		}
		if m.HeldAs().Known() {
			for _, t := range m.implements.Supertypes() {
				k.lambdas[t.Name] = append(k.lambdas[t.Name], m)
			}
		} else if m.Kind == Lambda && !m.consumed {
			k.untyped = append(k.untyped, m)
		}
	}
	for _, m := range p.Methods {
		if m.Parent != nil && (m.Kind == Lambda || m.Class.Anonymous) {
			m.Parent.Callees = append(m.Parent.Callees, m)
		}
		for _, call := range m.Calls {
			call.Targets = k.targets(call)
			m.Callees = append(m.Callees, call.Targets...)
			if len(call.Declared) == 0 {
				call.Listeners = k.listenersOf(call)
				m.Callees = append(m.Callees, call.Listeners...)
			}
			if call.Kind == New && call.Owner.Class != nil {
				m.Callees = append(m.Callees, call.Owner.Class.Callbacks()...)
			}
		}
	}
	// A lambda in a field may go to any library, or be composed with another.
	for _, c := range p.Classes {
		for _, f := range c.Fields {
			if closure, ok := f.Initial.(*Closure); ok {
				for _, user := range f.Users {
					user.Callees = append(user.Callees, closure.Variants...)
				}
			}
		}
	}
	for _, m := range p.Methods {
		m.Callees = distinct(m.Callees)
		for _, callee := range m.Callees {
			callee.Callers = append(callee.Callers, m)
		}
		m.node, m.typeParams = nil, syntax.Detach(m.typeParams)
	}
	for _, f := range p.Files {
		f.root = nil
	}
	for _, c := range p.Classes {
		c.node, c.typeParams = &syntax.Node{Kind: c.node.Kind, Line: c.node.Line}, syntax.Detach(c.typeParams)
	}
}

// distinct removes repeated methods in place, and keeps the order.
func distinct(methods []*Method) []*Method {
	seen := make(map[*Method]bool, len(methods))
	return slices.DeleteFunc(methods, func(m *Method) bool {
		repeated := seen[m]
		seen[m] = true
		return repeated
	})
}

// targets returns the bodies that a call may run.
func (k linker) targets(call *Call) []*Method {
	if call.Kind != Virtual {
		return slices.DeleteFunc(slices.Clone(call.Declared), func(m *Method) bool { return m.Body == nil })
	}
	owner := call.Owner
	var targets []*Method
	// The sources compile, so if the receiver's class has no such method, either its type was inferred
	// wrongly or Lombok delegates the call. The method is then found by its name.
	if len(call.Declared) == 0 && owner.declaresAll(call.Name) {
		owner = Type{}
	}
	if !owner.Known() {
		for _, m := range k.byMethodName[call.Name] {
			visible := !m.Private || m.Class.File == call.In.Class.File
			overriding := m.Public && m.Class.Type().HasLibraryAncestor()
			if visible && (owner.Name == "" || overriding) && len(overloads([]*Method{m}, call.Args)) > 0 {
				targets = append(targets, m)
			}
		}
		return targets
	}
	for _, c := range k.implementers[owner.Name] {
		if c.Type().extends(owner) {
			targets = append(targets, k.Applicable(c, call)...)
		}
	}
	if call.Functional() {
		for _, m := range k.lambdas[owner.Name] {
			if len(m.Params) == len(call.Args) && m.implements.extends(owner) {
				targets = append(targets, m)
			}
		}
	}
	if owner.Class != nil && call.Functional() && owner.hasOneAbstractMethod() {
		for _, m := range k.untyped {
			if len(m.Params) == len(call.Args) {
				targets = append(targets, m)
			}
		}
	}
	return distinct(targets)
}

// hasOneAbstractMethod reports whether an interface of the application leaves room for a lambda.
func (t Type) hasOneAbstractMethod() bool {
	function := t.function()
	return t.Class.Interface && function != nil && !slices.ContainsFunc(t.Class.Methods, func(m *Method) bool {
		return m.abstract && m.Name != function.Name && !objectType.HasLibraryMethod(m.Name)
	})
}

// NewGroup returns a method that stands for some others.
func NewGroup(bodies []*Method) *Method {
	group := &Method{Kind: Group, Class: &Class{Name: "library", File: &File{}}, Name: "callbacks", Result: &Var{}}
	for _, m := range bodies {
		group.AddCallee(m)
	}
	return group
}

// AddCallee adds an edge to the call graph, from a method to code that a library runs for it.
func (m *Method) AddCallee(callee *Method) {
	m.Callees, callee.Callers = append(m.Callees, callee), append(callee.Callers, m)
}

// Reachable returns the given nodes and all that the edges lead to from them.
func Reachable[T comparable](from []T, edges func(T) []T) map[T]bool {
	reached := map[T]bool{}
	stack := slices.Clone(from)
	for len(stack) > 0 {
		m := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if !reached[m] {
			reached[m] = true
			stack = append(stack, edges(m)...)
		}
	}
	return reached
}

// MethodsWhere lists the methods that pass a test, in the order of the sources.
func (p *Program) MethodsWhere(test func(*Method) bool) []*Method {
	return slices.DeleteFunc(slices.Clone(p.Methods), func(m *Method) bool { return !test(m) })
}

// MethodsWithCall lists the methods whose own bodies have a call that passes a test.
func (p *Program) MethodsWithCall(test func(*Call) bool) []*Method {
	return p.MethodsWhere(func(m *Method) bool { return slices.ContainsFunc(m.Calls, test) })
}

// LeadsToCall reports whether a method, or any that it leads to, has a call that passes a test.
func (m *Method) LeadsToCall(test func(*Call) bool) bool {
	for callee := range Reachable([]*Method{m}, Callees) {
		if slices.ContainsFunc(callee.Calls, test) {
			return true
		}
	}
	return false
}

// Callers is the edge from a method to those that call it.
func Callers(m *Method) []*Method { return m.Callers }

// Callees is the edge from a method to those that it calls.
func Callees(m *Method) []*Method { return m.Callees }
