package library

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
)

// newGraph adds the edges of a whole program, and propagates the traits.
func newGraph(cl *Classifier, properties map[string][]string) *graph {
	g := &graph{
		cl: cl, variables: map[*program.Var]*node{}, fields: map[*program.Field]*node{}, expressions: map[program.Expr]*node{},
		instances: map[*program.Class]*node{}, subtypes: map[*program.Class]*node{}, injected: map[string]*node{}, registered: map[string]*node{},
		lambdas: map[*program.Method]*node{}, attributes: sharedNode(), wired: sharedNode(), printable: sharedNode(),
		mixed: map[string]*node{}, callbacks: newCallbacks(),
	}
	for key, values := range properties {
		if slices.ContainsFunc(values, IsStatement) {
			g.statements = append(g.statements, key)
		}
	}
	for _, c := range cl.program.Classes {
		g.class(c)
	}
	for _, m := range cl.program.Methods {
		g.method(m)
	}
	g.linkStores()
	g.linkPassages()
	g.propagate()
	return g
}

// sharedNode returns a node that stands for many objects, and so is where the stores into any of them end.
func sharedNode() *node {
	n := &node{accepts: everything, heap: true}
	n.store = n
	return n
}

func nodeFor[K comparable](nodes map[K]*node, key K) *node {
	if nodes[key] == nil {
		nodes[key] = sharedNode()
	}
	return nodes[key]
}

// class links the instances of a class to its fields, and to the types under which others may hold them.
func (g *graph) class(c *program.Class) {
	n, t := nodeFor(g.instances, c), c.Type()
	if !c.Enum && !c.Anonymous {
		g.give(n, bean)
	}
	g.flow(n, g.printable, printingCode)
	if isHandle(t) || g.cl.isMarkedMapper(c) {
		g.give(n, handle)
	}
	// A class that uses the database itself keeps its connections and its SQL for its own methods.
	private := g.cl.UsesDatabase(c)
	for _, ancestor := range t.Supertypes() {
		if ancestor.Class == nil {
			g.offer(n, ancestor)
			if ancestor.IsA(containerTypes...) {
				g.flow(n, nodeFor(g.mixed, ancestor.Name), containerCode)
			}
			continue
		}
		g.flow(n, nodeFor(g.subtypes, ancestor.Class), everything)
		for _, f := range ancestor.Class.Fields {
			if field := g.field(f); !f.Static && !private {
				g.flow(field, n, exposed(f.Type))
			}
		}
	}
	for _, m := range c.InstanceMethods() {
		if len(m.Params) == 0 && kindOf(m, c)&implicitCode != 0 {
			g.flow(g.variable(m.Result), n, exposed(m.Result.Type)|implicitCode) // as from iterator
		} else if len(m.Params) == 0 {
			g.flow(g.variable(m.Result), n, exposed(m.Result.Type))
		}
		// A library may look for its own annotations among the application's objects.
		g.annotated(m, m.Annotations, c.File)
		for _, own := range g.cl.program.Composition(m.Annotations) {
			g.annotated(m, own.Annotations, own.File)
		}
		// A library may publish events of its own types.
		if event := m.Event; event.Opaque() && !isContainerEvent(event) {
			for _, qualified := range event.QualifiedNames() {
				g.hooks[m] = append(g.hooks[m], nodeFor(g.registered, libraryOf(qualified)))
			}
		}
	}
}

// exposed returns what an object passes on of a part that has a type. A library finds the part's properties, and
// can call it only through an interface of its own.
func exposed(t program.Type) traits {
	has := handle | bean | printingCode | accessorCode | fillingCode
	if t.Named("String") || IsTextBuffer(t) || t.Name == "String" && t.Dims > 0 {
		has |= anyText
	}
	if t.Dims = 0; t.Class == nil && t.IsFunction() && !t.IsA(containerTypes...) {
		return has | functionCode
	}
	for _, arg := range t.Args {
		has |= exposed(arg)
	}
	return has
}

// offer notes that a container may supply a node's objects wherever a library's type is asked for, and that the
// library itself may find them if it has no model.
func (g *graph) offer(n *node, t program.Type) {
	if t.Named("Object", "Serializable", "Cloneable", "Comparable", "Enum", "Record") {
		return
	}
	for _, qualified := range t.QualifiedNames() {
		g.flow(n, nodeFor(g.injected, qualified), everything)
		if !t.IsA(entryTypes...) {
			g.flow(n, nodeFor(g.registered, libraryOf(qualified)), functionCode)
		}
	}
}

func (g *graph) method(m *program.Method) {
	external := isExternal(m)
	if m.Body == nil && slices.ContainsFunc(m.Annotations, MayMarkHandler) && StatementAnnotation(m) == "" {
		g.mixedIn[m.Name] = true
	}
	for _, p := range m.Params {
		if n := g.variable(p); external {
			g.supply(p.Type, n)
		}
	}
	if IsAdvice(m) {
		g.advice(m)
	}
	if result := g.variable(m.Result); result != nil && m.Result.Type.Class == nil && slices.ContainsFunc(m.Annotations, isProducer) {
		for _, t := range m.Result.Type.Supertypes() {
			g.offer(result, t)
		}
	}
	if m.Kind == program.Lambda {
		n := nodeFor(g.lambdas, m)
		g.flow(g.variable(m.Result), n, exposed(m.Result.Type))
		for _, t := range m.HeldAs().Supertypes() {
			if t.Class != nil {
				g.flow(n, nodeFor(g.subtypes, t.Class), everything)
			} else if t.Opaque() && isSetUp(m.Parent) {
				g.offer(n, t) // it is a plug-in, as a class of that type would be
			}
		}
	}
	for _, s := range m.Strings {
		g.give(g.of(s.Expr), textTraits(s.Expr))
	}
	for _, store := range m.Stores {
		switch target := store.Target.(type) {
		case *program.Index:
			g.put(g.of(store.Value), g.of(target.Array))
		case *program.Opaque:
			for _, f := range target.Fields {
				g.assign(g.of(store.Value), g.field(f), local)
			}
			for _, holder := range target.Operands {
				g.put(g.of(store.Value), g.of(holder))
			}
		}
	}
	for _, call := range m.Calls {
		g.call(call)
	}
}

// advice lets any object arrive where advice gets the arguments or the result of a call, since it may print them.
func (g *graph) advice(m *program.Method) {
	for _, p := range m.Params {
		if p.Type.Name == "Object" {
			g.link(g.printable, edge{to: g.variable(p), carries: printingCode})
		}
	}
	for _, call := range m.Calls {
		if isJoinPoint(call.Owner) && (call.Name == "proceed" || call.Name == "getArgs") && g.of(call) != nil {
			g.link(g.printable, edge{to: g.of(call), carries: printingCode})
		}
	}
}

// isExternal reports whether a framework may call a method, and so supply its arguments.
func isExternal(m *program.Method) bool {
	return m.Kind != program.Lambda && (len(m.Callers) == 0 || slices.ContainsFunc(m.Annotations, MayMarkHandler) || m.OverriddenLibrary(m.Class) != nil)
}

func isProducer(annotation string) bool {
	return annotation == "Bean" || annotation == "Produces" || annotation == "Provides"
}

func textTraits(e program.Expr) (has traits) {
	text := literalText(e, 0)
	if IsStatement(text) {
		has |= statementText
	}
	if IsFragment(text) {
		has |= fragmentText
	}
	return has
}

// supply gives a node all the objects of a type that a container could inject.
func (g *graph) supply(t program.Type, n *node) {
	if n == nil || n.isShared() {
		return
	}
	t.Dims = 0
	for _, qualified := range t.QualifiedNames() {
		g.flow(nodeFor(g.injected, qualified), n, everything&^containerCode)
	}
	if t.IsFunction() && !t.IsA(containerTypes...) {
		g.flow(g.wired, n, functionCode) // an adapter may call any method that XML names
	}
	for _, arg := range heldTypes(t) {
		g.supply(arg, n)
	}
}

// heldTypes returns the type arguments that stand for what an object of the type holds or makes.
func heldTypes(t program.Type) []program.Type {
	switch {
	case len(t.Args) == 0, t.Named("Class"):
		return nil
	case t.Library != nil && t.IsFunction() && !t.IsA("java.lang.Iterable"):
		return []program.Type{t.FunctionResult()}
	}
	return t.Args
}

// newNode returns the node for a variable or an expression of a type, or nil if such a value leads to nothing.
// The node is a shared one if the type alone decides what it leads to.
func (g *graph) newNode(t program.Type) *node {
	switch {
	case t.Dims == 0 && isConcrete(t):
		return nodeFor(g.subtypes, t.Class)
	case t.Class == nil && hasAttributes(t):
		return g.attributes
	}
	has := accepts(t)
	if has == 0 && t.Class == nil {
		return nil
	}
	n := &node{accepts: has}
	n.universal = n.accepts == everything && (t.Library == nil && !t.Opaque() || t.Variable != "" || t.Name == "Object" || t.IsA(containerTypes...))
	if t.Library != nil && t.IsA(containerTypes...) {
		n.keeps = functionCode | containerCode // a view, or a collection of the application's
	}
	if n.accepts&foreign != 0 {
		n.keeps |= handle | functionCode | implicitCode
		if len(t.Args) > 0 {
			n.keeps |= containerCode
		}
	}
	for _, ancestor := range t.Supertypes() {
		if n.keeps != 0 && !n.universal && t.Known() {
			n.mixed = append(n.mixed, nodeFor(g.mixed, ancestor.Name))
		}
	}
	g.declare(t, n)
	return n
}

func isConcrete(t program.Type) bool { return t.Class != nil && !t.Class.Interface && t.Variable == "" }

// accepts returns what a value of a type may lead to, beyond what declare finds in the type itself.
func accepts(t program.Type) traits {
	t.Dims = 0
	switch {
	case t.Numeric() || t.Primitive() || t.Named("void", "Class", "null") || isConcrete(t):
		return 0
	case t.Named("String"):
		return anyText
	case IsPlainValue(t):
		return 0
	case IsTextBuffer(t):
		return anyText | implicitCode
	case t.Class != nil:
		return functionCode | implicitCode | handle // a lambda, or a proxy
	case t.Name == "" || t.Variable != "" || t.Named("Object", "Serializable", "Comparable", "CharSequence"):
		return everything
	}
	// The objects of the application that a library's object can hand back show in its type arguments.
	all := foreign | bean
	switch {
	case t.Library != nil && t.IsA(containerTypes...):
		all = implicitCode
	case t.IsA("java.lang.Appendable"):
		all |= anyText
	case t.IsFunction():
		all |= functionCode | implicitCode
	}
	if t.Library != nil && t.Library.IsGeneric() && len(t.Args) == 0 {
		return everything
	}
	for _, arg := range heldTypes(t) {
		all |= accepts(arg)
	}
	return all
}

// containerTypes hold nothing but their elements, and perhaps a comparator.
var containerTypes = []string{"java.lang.Iterable", "java.util.Map", "java.util.Map.Entry", "java.util.Iterator", "java.util.Optional", "java.util.stream.BaseStream"}

// declare gives a node what its type says that it leads to.
func (g *graph) declare(t program.Type, n *node) {
	t.Dims = 0
	if t.Class != nil {
		g.link(nodeFor(g.subtypes, t.Class), edge{to: n, carries: everything})
	}
	if t.Class == nil && isHandle(t) {
		g.give(n, handle)
	}
	if t.IsA("org.apache.ibatis.jdbc.SQL", "org.apache.ibatis.jdbc.AbstractSQL") {
		g.give(n, statementText)
	}
	for _, arg := range heldTypes(t) {
		g.declare(arg, n)
	}
}

func (g *graph) variable(v *program.Var) *node {
	n, seen := g.variables[v]
	if !seen {
		n = g.newNode(v.Type)
		g.variables[v] = n
		for _, e := range v.Assigned {
			g.assign(g.of(e), n, local)
		}
		if len(v.Assigned) > 1 && (v.Type.Named("String") || IsTextBuffer(v.Type)) {
			g.give(n, textTraits(&program.Local{Var: v}))
		}
	}
	return n
}

func (g *graph) field(f *program.Field) *node {
	n, seen := g.fields[f]
	if !seen {
		n = g.newNode(f.Type)
		g.fields[f] = n
		if n != nil && !n.isShared() {
			n.heap, n.distance = true, distance(f)
		}
		for _, e := range f.Assigned {
			g.assign(g.of(e), n, local)
		}
		if f.Injected && (f.Initial == nil || !f.Final) || len(f.Writers) == 0 {
			g.supply(f.Type, n)
			if f.Type.Named("String") {
				g.give(n, g.settingTraits(f.Class.File))
			}
			// A function that the application does not supply comes from a library.
			if f.Injected && f.Type.Class == nil && f.Type.IsFunction() && !g.isImplemented(f.Type) {
				g.give(n, foreign)
			}
		}
	}
	return n
}

// settingTraits returns what a setting may be that a file reads: a statement, if the file names the key of one.
func (g *graph) settingTraits(file *program.File) traits {
	if slices.ContainsFunc(g.statements, func(key string) bool { return strings.Contains(file.Text, key) }) {
		return statementText
	}
	return 0
}

// isImplemented reports whether a class of the application, or the result of one of its methods, has a library's type.
func (g *graph) isImplemented(t program.Type) bool {
	p := g.cl.program
	return slices.ContainsFunc(p.Classes, func(c *program.Class) bool { return c.Type().IsA(t.Qualified()) }) ||
		slices.ContainsFunc(p.Methods, func(m *program.Method) bool {
			return m.Result.Type.IsA(t.Qualified()) && slices.ContainsFunc(m.Annotations, isProducer)
		})
}

func distance(f *program.Field) uint8 {
	switch {
	case !f.Type.Named("String") && f.Type.IsA(containerTypes...):
		return 2
	case f.Final && f.Initial != nil:
		return 0
	}
	return 1
}

// of returns the node of an expression.
func (g *graph) of(e program.Expr) *node {
	n, seen := g.expressions[e]
	if seen {
		return n
	}
	switch e := e.(type) {
	case *program.Local:
		n = g.variable(e.Var)
	case *program.Select:
		n = g.field(e.Field)
		if e.Field.Type.Variable != "" && e.Type().Variable == "" {
			field := n
			n = g.newNode(e.Type())
			g.assign(field, n, local)
		}
	case *program.Sequence:
		n = g.of(e.Result)
	case *program.Assign:
		n = g.of(e.Value)
	case *program.Call:
		// The call's own edges are added with its method's.
		switch {
		case e.IsNewOfOurs():
			n = nodeFor(g.instances, e.Owner.Class)
		case e.Type().Name == "" && g.cl.effects[e].Op == Unknown:
			n = g.newNode(program.LibraryType)
		default:
			n = g.newNode(e.Type())
			if n != nil && !n.isShared() && len(e.Declared)+len(e.Targets) == 0 && (len(e.Overloads) == 0 || e.Kind == program.New || len(Operands(e)) == 0) {
				n.universal = false // it has only what this one call was given
			}
		}
	case *program.Closure:
		n = &node{accepts: everything}
		for _, m := range e.Variants {
			g.flow(nodeFor(g.lambdas, m), n, everything)
		}
	default:
		n = g.newNode(e.Type())
		g.expressions[e] = n
		for _, part := range parts(e) {
			g.assign(g.of(part), n, local)
		}
		g.describe(e, n)
	}
	g.expressions[e] = n
	return n
}

// parts returns the operands whose values an expression may have or hold.
func parts(e program.Expr) []program.Expr {
	switch e := e.(type) {
	case *program.Index:
		return []program.Expr{e.Array}
	case *program.Binary:
		return []program.Expr{e.Left, e.Right}
	case *program.Conditional:
		return []program.Expr{e.Then, e.Else}
	case *program.Cast:
		return []program.Expr{e.Operand}
	case *program.Array:
		return e.Elements
	case *program.Opaque:
		return e.Operands
	}
	return nil
}

// describe adds what an expression leads to that does not come from its parts.
func (g *graph) describe(e program.Expr, n *node) {
	switch e := e.(type) {
	case *program.Cast:
		if !e.Operand.Type().Known() && !program.IsClosure(e.Operand) || e.Operand.Type().Named("Object") {
			g.supply(e.Type(), n)
		}
	case *program.Opaque:
		for _, f := range e.Fields {
			g.assign(g.field(f), n, local)
		}
	}
}
