package library

// A library's method may run code of the application before it returns, and any SQL in that code belongs to the
// caller's transaction:
//
//	jdbc.query(sql, this.mapper);   // any RowMapper that the field may hold
//	cache.get(id);                  // the loader that the cache was built with
//	"order " + order;               // Order.toString
//	json.writeValueAsString(order); // the getters of Order, and of all that it holds
//
// The graph tells which bodies an operand leads to, and the call's model which kinds of them it runs. Only the
// bodies that touch SQL are listed. The interpreter runs the others when it sees their objects escape.

import (
	"math/big"
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
)

// Callback is code of the application that a library's method may run.
type Callback struct {
	// Operand is the index, among the call's [Operands], of the one that leads to the code. It is NoArgument if
	// the library got the code earlier.
	Operand int
	Bodies  []*program.Method
}

// callbacks is the part of the graph that lists bodies.
type callbacks struct {
	bodies []*program.Method
	// listed has the bit of each of them.
	listed map[*program.Method]int
	// sure has the callers of each body that are known to run it, if they have it: those that call it in the
	// sources, and those that hand it to a library with a model as a function.
	sure map[*program.Method][]*program.Method
	// kinds has the kinds of each body, and byKinds caches ofKinds.
	kinds   []traits
	byKinds map[traits]*big.Int
	// hooks has the nodes of the packages whose annotations each method carries.
	hooks map[*program.Method][]*node
	// annotations has the qualified names of those annotations.
	annotations map[string]bool
	// mixedIn has the names of the annotated methods with no body, whose annotations a serialiser may apply to
	// another class's methods of those names.
	mixedIn map[string]bool
	// targeted has the methods that a call in the sources may run. The call graph also gives a method that a library
	// may run to whoever makes its object.
	targeted map[*program.Method]bool
	// found has the callbacks of each call, and edges those that were added to the call graph.
	found map[*program.Call][]Callback
	edges map[callEdge]bool
	// groups caches grouped, by the bytes of its argument.
	groups map[string][]*program.Method
	// selected caches bodiesAt until more bodies are listed.
	selected map[selection][]*program.Method
}

type selection struct {
	from  *node
	kinds traits
}

type callEdge struct{ caller, callee *program.Method }

func newCallbacks() callbacks {
	return callbacks{
		listed: map[*program.Method]int{}, sure: map[*program.Method][]*program.Method{}, hooks: map[*program.Method][]*node{},
		annotations: map[string]bool{}, mixedIn: map[string]bool{}, targeted: map[*program.Method]bool{},
		edges: map[callEdge]bool{}, groups: map[string][]*program.Method{},
	}
}

// annotated notes that a library with no model may run a method that carries one of its annotations, which a file names.
func (g *graph) annotated(m *program.Method, names []string, in *program.File) {
	for _, name := range names {
		annotation := in.TypeNamed(name)
		for _, qualified := range annotation.QualifiedNames() {
			g.annotations[qualified] = true
			if annotation.Library == nil && MayMarkHandler(name) && !isPlainAnnotation(annotation) && !isEntry(m) && len(m.Callers) == 0 {
				g.hooks[m] = append(g.hooks[m], nodeFor(g.registered, libraryOf(qualified)))
			}
		}
	}
}

// isAnnotation reports whether the program uses a library's type as an annotation, whose methods only return its values.
func (g *graph) isAnnotation(t program.Type) bool {
	return slices.ContainsFunc(t.QualifiedNames(), func(name string) bool { return g.annotations[name] })
}

// ofKinds returns the bits of the bodies that have one of some kinds.
func (g *graph) ofKinds(kinds traits) *big.Int {
	if g.byKinds[kinds] == nil {
		set := new(big.Int)
		for bit, has := range slices.Backward(g.kinds) {
			if has&kinds != 0 {
				set.SetBit(set, bit, 1)
			}
		}
		g.byKinds[kinds] = set
	}
	return g.byKinds[kinds]
}

// addCallbacks lists the bodies that touch SQL and were not listed yet, and finds the calls that run them. It
// reports whether there were any.
func (g *graph) addCallbacks(touchesSQL map[*program.Method]bool) bool {
	before := len(g.bodies)
	list := func(m *program.Method, in *program.Class, holders ...*node) {
		bit, listed := g.listed[m]
		if !touchesSQL[m] && !changesWhenRead(m, in) || listed && bit < before {
			return
		}
		if !listed {
			bit, g.bodies, g.kinds = len(g.bodies), append(g.bodies, m), append(g.kinds, 0)
			g.listed[m], g.sure[m] = bit, slices.Clone(m.Callers)
		}
		g.kinds[bit] |= kindOf(m, in)
		if m.Kind == program.Ordinary && !g.targeted[m] && !isComponent(in) && !in.Type().IsA(entryTypes...) && !isEntry(m) {
			if kindOf(m, in) == functionCode && !m.NamedInXML && !m.Annotated("Transactional") && !in.Type().IsA(taskTypes...) {
				g.kinds[bit] |= hookCode
			}
			if g.mixedIn[m.Name] && len(m.Params) == 0 {
				g.kinds[bit] |= accessorCode
			}
		}
		for _, n := range holders {
			n.all.code.SetBit(&n.all.code, bit, 1)
			n.own.code.SetBit(&n.own.code, bit, 1)
			g.enqueue(n)
		}
	}
	for _, c := range g.cl.program.Classes {
		for _, m := range c.InstanceMethods() {
			holders := append(slices.Clip(g.hooks[m]), g.instances[c])
			if m.NamedInXML && !m.NamedAsAdvice {
				holders = append(holders, g.wired)
			}
			list(m, c, holders...)
		}
		for _, m := range c.Methods {
			if m.Kind == program.Constructor && (len(m.Params) == 0 || len(m.Callers) == 0) && !isComponent(c) || isFactory(m) {
				list(m, c, g.instances[c])
			}
		}
		// Serialisation and Lombok's methods call private ones, in each class that an object has.
		for _, ancestor := range c.Type().Supertypes() {
			if ancestor.Class == nil {
				continue
			}
			for _, m := range ancestor.Class.Methods {
				if m.Private && (MayBeSerialisationHook(m) || slices.Contains(m.Annotations, "Include")) {
					list(m, c, g.instances[c])
				}
			}
		}
	}
	for _, m := range g.cl.program.Methods {
		if m.Kind == program.Lambda {
			list(m, m.Class, g.lambdas[m])
		}
	}
	if len(g.bodies) == before {
		return false
	}
	g.byKinds, g.selected = map[traits]*big.Int{}, map[selection][]*program.Method{}
	g.propagate()
	g.found = map[*program.Call][]Callback{}
	for _, m := range g.cl.program.Methods {
		for _, call := range m.Calls {
			g.findCallbacks(call)
		}
	}
	return true
}

func (g *graph) findCallbacks(call *program.Call) {
	op, runsKept := g.cl.effects[call].Op, g.cl.effects[call].mayRunKept()
	if op == None {
		return
	}
	for i, operand := range Operands(call) {
		if n := g.known(operand); n != nil && n.all.code.Sign() != 0 && !program.IsClosure(operand) {
			kinds := kindsRun(call, op, i)
			if i < len(call.Args) && op != Stores && call.Name != program.ForEachName && operand.Type().Class != nil {
				kinds |= hookCode
			}
			if runsKept {
				kinds |= functionCode
			} else if g.cl.effects[call].declared != nil && i == len(call.Args) {
				kinds &^= functionCode
			}
			g.addCallback(call, i, n, kinds)
		}
	}
	// A library that is given a class may make objects of it, and set their properties.
	if op != Reads && op != Stores && op != Ignore {
		for _, arg := range call.Args {
			for _, t := range describedBy(arg.Type()) {
				g.makeObjects(call, t)
			}
		}
	}
	if op == RunMapper || op == RunTemplate || op == RunWrapper || op == Execute {
		g.fill(call, call.Type())
	}
	if op == Reads && slices.Contains(loggingLibraries, libraryOf(call.Owner.Qualified())) {
		for _, backend := range loggingLibraries {
			if n := g.registered[backend]; n != nil {
				g.addCallback(call, NoArgument, n, anyCode)
			}
		}
	}
	// A library that calls into the application's objects may also have found some by their types or annotations.
	if t := provider(call); (op == Unknown || runsKept || op == Changes || op == Serialises || hasPlugIns(t)) && t.Class == nil && (call.Name == program.AnnotationName || !g.isAnnotation(t)) {
		for _, qualified := range t.QualifiedNames() {
			for _, n := range []*node{g.registered[packageOfName(qualified)], g.registered[libraryOf(qualified)]} {
				if n != nil && !strings.HasPrefix(qualified, "java.") {
					g.addCallback(call, NoArgument, n, anyCode)
				}
			}
		}
	}
}

// describedBy returns the types that a Class stands for, or a type token such as new TypeReference<List<Line>>() {}.
func describedBy(t program.Type) []program.Type {
	if t.Named("Class") {
		return t.Args
	}
	if t.Class != nil && t.Class.Anonymous && len(t.Class.InstanceMethods()) == 0 && len(t.Supertypes()) > 1 {
		t = t.Supertypes()[1]
	} else if !t.IsA(typeTokens...) {
		return nil
	}
	return t.Args
}

var typeTokens = []string{"com.fasterxml.jackson.core.type.TypeReference", "org.springframework.core.ParameterizedTypeReference", "com.google.gson.reflect.TypeToken"}

// makeObjects notes that a call runs the code with which a library makes and fills the objects of a type.
func (g *graph) makeObjects(call *program.Call, t program.Type) {
	if n := g.subtypes[t.Class]; n != nil {
		g.addCallback(call, NoArgument, n, accessorCode|fillingCode)
	}
	for _, arg := range t.Args {
		g.makeObjects(call, arg)
	}
}

// fill notes that a query runs the code with which a library makes the objects of its result.
func (g *graph) fill(call *program.Call, result program.Type) {
	// A function of the application's that is given the rows makes its objects in the sources.
	if n := g.subtypes[result.Class]; n != nil && !slices.ContainsFunc(call.Args, func(arg program.Expr) bool { return makesRows(arg, result) }) {
		g.addCallback(call, NoArgument, n, fillingCode)
	}
	for _, arg := range result.Args {
		g.fill(call, arg)
	}
}

func makesRows(arg program.Expr, row program.Type) bool {
	return program.IsClosure(arg) || arg.Type().Class != nil && arg.Type().Class != row.Class && arg.Type().IsFunction()
}

// hasPlugIns reports whether a type runs a function at once, between the listeners that it was set up with.
func hasPlugIns(t program.Type) bool {
	return t.IsA("org.springframework.retry.support.RetryTemplate")
}

// loggingLibraries hand records to one another, and so to the application's appenders for any of them.
var loggingLibraries = []string{"org.slf4j.**", "ch.qos.**", "org.apache.log4j.**", "org.apache.logging.**", "java.util.logging.**"}

// addCallback notes that a call runs the bodies of some kinds that a node leads to.
func (g *graph) addCallback(call *program.Call, operand int, n *node, kinds traits) {
	bodies := g.bodiesAt(n, kinds)
	if operand == NoArgument || operand == len(call.Args) {
		// A target of the call itself runs with the call's own arguments.
		bodies = slices.DeleteFunc(slices.Clone(bodies), func(m *program.Method) bool { return slices.Contains(call.Targets, m) || m == call.In })
	}
	for _, m := range bodies {
		if e := (callEdge{call.In, m}); !g.edges[e] {
			g.edges[e] = true
			call.In.AddCallee(m)
			if bit, listed := g.listed[m]; listed && g.kinds[bit]&functionCode != 0 && g.cl.effects[call].Op != Unknown {
				g.sure[m] = append(g.sure[m], call.In)
			}
		}
	}
	if len(bodies) > 0 {
		g.found[call] = append(g.found[call], Callback{operand, bodies})
	}
}

// bodiesAt lists the bodies of some kinds that a node leads to.
func (g *graph) bodiesAt(n *node, kinds traits) []*program.Method {
	if n.all.code.Sign() == 0 {
		return nil
	}
	bodies, known := g.selected[selection{n, kinds}]
	if !known {
		bodies = g.grouped(new(big.Int).And(g.ofKinds(kinds), &n.all.code))
		g.selected[selection{n, kinds}] = bodies
	}
	return bodies
}

// maxListed is how many bodies a callback lists one by one.
const maxListed = 16

// grouped lists the bodies that have the bits. In a large application thousands of calls may run the same
// hundreds of bodies, so those share one method that stands for them all.
func (g *graph) grouped(code *big.Int) []*program.Method {
	key := string(code.Bytes())
	if bodies, known := g.groups[key]; known {
		return bodies
	}
	var bodies []*program.Method
	for bit, m := range g.bodies {
		if code.Bit(bit) == 1 {
			bodies = append(bodies, m)
		}
	}
	if len(bodies) > maxListed {
		bodies = []*program.Method{program.NewGroup(bodies)}
	}
	g.groups[key] = bodies
	return bodies
}

// Callbacks returns the code that touches SQL and that a library may run for a call.
func (cl *Classifier) Callbacks(call *program.Call) []Callback { return cl.graph.found[call] }

// SureCallers is [Sites.Callers] without the libraries that merely might run the method. Its SQL counts in those
// too, but it may as well be a transaction of its own.
func (cl *Classifier) SureCallers(m *program.Method) []*program.Method {
	callers, listed := cl.graph.sure[m]
	if !listed {
		callers = m.Callers
	}
	return slices.DeleteFunc(slices.Clone(callers), func(caller *program.Method) bool { return cl.modelled[caller] })
}
