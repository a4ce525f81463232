package library

// The rule for an unknown call needs to know what the call's operands lead to, also where the interpreter never
// saw them made:
//
//	class Context { Map<String, Object> values = new HashMap<>(); }
//	context.values.put("db", connection);   // in one method
//	Workflow.start(context);                // in another: it can reach the connection
//
// So a flow-insensitive analysis runs once over the whole program. It has a node for each variable, field and
// expression, and an edge wherever a value may flow. A node does not tell an object from its contents: it has the
// traits and the code of everything that can be reached from its values. Because this takes no budget, a call
// that can reach the database is known to, however little of the program the interpreter follows.
//
// An expression whose type is a class of the application needs no edges. Its node is that of the class, which
// has what the fields of the class and its subclasses have. A store into a container flows backwards to where the
// container came from, and so reaches every alias.
//
// What a method hands from a parameter to its result goes back only to the call that passed it. Otherwise one
// statement that passes through a helper such as trim(text) would make every trimmed string a statement. The
// method is the two-phase one of Horwitz, Reps and Binkley's slicing, with a summary edge from argument to call.

import (
	"math/big"

	"elia/analyzer/internal/java/program"
)

// traits are the kinds of thing that a value may lead to.
type traits uint16

const (
	// handle is a connection, or anything as good as one.
	handle traits = 1 << iota
	// statementText is text that reads as a statement. The next two are such text after it has passed through one
	// field and through two, where a constant counts as none and a container as two. It is not followed further:
	// a store of settings that holds one statement would make a statement of every name in the application.
	statementText
	storedStatement
	restoredStatement
	// fragmentText is a fragment of a statement. See [IsFragment].
	fragmentText
	// bean is an object of the application.
	bean
	// foreign is an object that a library with no model has made, and whose methods may so do anything.
	foreign
	// The rest are the kinds of body, by the convention under which a library would call them. They are no traits
	// of a node, which lists its bodies, but say what an edge carries and what a call runs.

	// implicitCode is what any collection may call, such as equals, iterator and a comparator.
	implicitCode
	// functionCode is lambdas, and the methods that may override a library's.
	functionCode
	// containerCode is the other methods of the application's own collections, which their inherited ones call.
	containerCode
	printingCode
	accessorCode
	// fillingCode is what a library runs to make an object from a row or a document: setters and constructors.
	fillingCode
	// hookCode is the functionCode that no source calls, in an object that the application makes itself. It can only
	// be there for a library, which may find it under any parameter.
	hookCode
	// reflectiveCode is all other methods.
	reflectiveCode

	anyStatement = statementText | storedStatement | restoredStatement
	anyText      = anyStatement | fragmentText
	anyValue     = handle | anyText | bean | foreign
	anyCode      = implicitCode | functionCode | containerCode | printingCode | accessorCode | fillingCode | hookCode | reflectiveCode
	everything   = anyValue | anyCode
)

// contents is what a node leads to.
type contents struct {
	has traits
	// code has a bit for each of graph.bodies.
	code big.Int
}

type node struct {
	// all is what the node leads to in any call of its method. own is the part that does not come from the
	// method's parameters, and so goes back to every caller.
	all, own contents
	// accepts is what may flow to the node beyond what its type says.
	accepts traits
	// keeps is what a library's object may have been given besides. A universal node, one whose type is Object or a
	// variable, mixes the values of all who use a generic class. So an object comes out of one with only what those
	// of its own type have had when they went in. mixed has the nodes for that, by type and supertypes.
	keeps     traits
	mixed     []*node
	universal bool
	// heap is set for a field, and for a node that stands for many objects. It belongs to no method.
	heap bool
	// distance is how many fields this one counts as on the way of a statement's text.
	distance uint8
	out      []edge
	// origins lead back to the nodes whose objects this one may share, and store is the node that feeds all of them.
	origins []edge
	store   *node
	queued  bool
}

type edge struct {
	to      *node
	carries traits
	kind    edgeKind
}

type edgeKind uint8

const (
	// anywhere edges carry all that their source has to all who use their target.
	anywhere edgeKind = iota
	// local edges stay within one call of a method.
	local
	// entering edges lead from an argument to a parameter, and leaving ones from a result to a call.
	entering
	leaving
)

// graph is the result of the analysis.
type graph struct {
	cl          *Classifier
	variables   map[*program.Var]*node
	fields      map[*program.Field]*node
	expressions map[program.Expr]*node
	// instances stands for the objects of exactly a class, and subtypes for those of a class and its subclasses.
	instances, subtypes map[*program.Class]*node
	// injected has, by its qualified name, all that a container may supply for a library's type.
	injected map[string]*node
	// registered has, by package, the code that a library with no model may have been handed earlier.
	registered map[string]*node
	// mixed has the nodes of that name, by a type's simple name.
	mixed map[string]*node
	// statements are the keys of the properties that hold a statement.
	statements []string
	// wired has the methods that XML names.
	wired *node
	// printable has the printingCode of every class.
	printable *node
	// attributes stands for every request, session and servlet context.
	attributes *node
	// lambdas has the node of each lambda's object.
	lambdas map[*program.Method]*node
	// stores are the edges into containers. They wait until all origins are known.
	stores   []pendingStore
	passages []passage
	// queue has the nodes that have grown. Those with many edges wait in hubs until it is empty, so that they pass on
	// much at a time.
	queue, hubs []*node
	callbacks
}

type pendingStore struct {
	from      *node
	container *node
}

// flow adds an edge within a method. Either node may be nil, for a value that leads to nothing.
func (g *graph) flow(from, to *node, carries traits) { g.connect(from, to, carries, local) }

// connect adds an edge that carries as much as its target takes from such a source.
func (g *graph) connect(from, to *node, carries traits, kind edgeKind) {
	switch {
	case from == nil || to == nil:
	case from.universal:
		g.link(from, edge{to, carries & to.accepts, kind})
		if to.mixed != nil {
			g.link(to.mixed[0], edge{to, carries & to.keeps, anywhere})
		}
	default:
		for _, mixed := range from.mixed {
			if to.universal {
				g.link(from, edge{mixed, carries & from.keeps, anywhere})
			}
		}
		g.link(from, edge{to, carries & (to.accepts | to.keeps), kind})
	}
}

func (g *graph) link(from *node, e edge) {
	if e.to.heap {
		e.kind = anywhere
	}
	if from != e.to && e.carries != 0 {
		from.out = append(from.out, e)
		g.enqueue(from)
	}
}

// assign adds the edge of an assignment, after which both nodes may have the same container. A node that stands
// for all objects of its type needs none.
func (g *graph) assign(from, to *node, kind edgeKind) {
	if from == nil || to == nil || to.isShared() {
		return
	}
	g.connect(from, to, everything, kind)
	if from.isContainer() && to.isContainer() {
		if kind != local || to.heap {
			kind = anywhere
		}
		to.origins = append(to.origins, edge{to: from, kind: kind})
	}
}

func (n *node) isShared() bool { return n.store == n }

func (n *node) isContainer() bool { return (n.accepts|n.keeps)&anyCode != 0 }

// put notes that a value is stored in a container.
func (g *graph) put(value, container *node) {
	if value != nil && container != nil && container.isContainer() {
		g.stores = append(g.stores, pendingStore{value, container})
		// What is stored in an element that is taken out again must reach that element's other aliases.
		if value.isContainer() && !value.isShared() && !container.isShared() {
			container.origins = append(container.origins, edge{to: value, kind: local})
		}
	}
}

// linkStores adds the edges of all stores.
func (g *graph) linkStores() {
	var work []*node
	storeOf := func(n *node) *node {
		if n.store == nil {
			n.store, work = &node{accepts: n.accepts, keeps: n.keeps, mixed: n.mixed, universal: n.universal}, append(work, n)
		}
		return n.store
	}
	for _, s := range g.stores {
		g.flow(s.from, storeOf(s.container), everything)
	}
	for ; len(work) > 0; work = work[1:] {
		n := work[0]
		g.flow(n.store, n, everything)
		for _, origin := range n.origins {
			// A store through a wider type says nothing of what a class's own fields hold.
			if !origin.to.isShared() || origin.to == g.attributes {
				g.connect(n.store, storeOf(origin.to), everything, origin.kind)
			}
		}
	}
	g.stores = nil
}

// passage is one parameter of one call's target, which may lead to the call's result.
type passage struct {
	argument, parameter, result, call *node
	// carried is what its summary edges carry so far.
	carried traits
}

// linkPassages adds the summary edges. One may complete the path of another, so it goes on until none is new.
func (g *graph) linkPassages() {
	for changed := true; changed; {
		changed = false
		paths := map[*node]map[*node]traits{}
		for i, p := range g.passages {
			if paths[p.parameter] == nil {
				paths[p.parameter] = localPaths(p.parameter)
			}
			if carries := paths[p.parameter][p.result]; carries&^p.carried != 0 {
				g.passages[i].carried, changed = p.carried|carries, true
				g.flow(p.argument, p.call, carries)
			}
		}
	}
	g.passages = nil
}

// localPaths returns what the local edges can carry from a node to each other.
func localPaths(from *node) map[*node]traits {
	carried := map[*node]traits{from: everything}
	for work := []*node{from}; len(work) > 0; work = work[1:] {
		for _, e := range work[0].out {
			if more := carried[work[0]] & e.carries &^ carried[e.to]; e.kind == local && more != 0 {
				carried[e.to], work = carried[e.to]|more, append(work, e.to)
			}
		}
	}
	return carried
}

// give makes a node a source of some traits.
func (g *graph) give(n *node, has traits) {
	if n != nil && has != 0 {
		n.all.has, n.own.has = n.all.has|has, n.own.has|has
		g.enqueue(n)
	}
}

func (g *graph) enqueue(n *node) {
	const manyEdges = 16
	switch {
	case n.queued || n.all.has == 0 && n.all.code.Sign() == 0:
	case len(n.out) > manyEdges:
		n.queued, g.hubs = true, append(g.hubs, n)
	default:
		n.queued, g.queue = true, append(g.queue, n)
	}
}

// propagate carries traits and code along the edges until nothing changes.
func (g *graph) propagate() {
	carry := func(from, to *contents, e edge) {
		has := from.has & e.carries
		has = has&^anyStatement | (has&anyStatement<<e.to.distance)&anyStatement
		grew := has&^to.has != 0
		to.has |= has
		if e.carries&anyCode != 0 && from.code.Sign() != 0 && addBits(&to.code, &from.code, g.ofKinds(e.carries)) {
			grew = true
		}
		if grew {
			g.enqueue(e.to)
		}
	}
	var nothing contents
	for len(g.queue)+len(g.hubs) > 0 {
		if len(g.queue) == 0 {
			g.queue, g.hubs = g.hubs, nil
		}
		n := g.queue[0]
		n.queued, g.queue = false, g.queue[1:]
		for _, e := range n.out {
			toAll, toOwn := &n.all, &n.own
			switch e.kind {
			case anywhere:
				toOwn = &n.all
			case leaving:
				toAll = &n.own
			case entering:
				toOwn = &nothing
			case local:
			}
			carry(toAll, &e.to.all, e)
			carry(toOwn, &e.to.own, e)
		}
	}
}

// addBits sets the bits that from and mask share, and reports whether any was new. It works in place, since it
// runs for every edge.
func addBits(to, from, mask *big.Int) (grew bool) {
	have, offered, allowed := to.Bits(), from.Bits(), mask.Bits()
	for i := min(len(offered), len(allowed)) - 1; i >= 0; i-- {
		word := offered[i] & allowed[i]
		if word != 0 && i >= len(have) {
			have = append(have, make([]big.Word, i+1-len(have))...)
		}
		if word != 0 && word&^have[i] != 0 {
			have[i], grew = have[i]|word, true
		}
	}
	to.SetBits(have)
	return grew
}

// known returns the node of an expression, and adds none. It is nil if the expression leads to nothing.
func (g *graph) known(e program.Expr) *node { return g.expressions[e] }

func (g *graph) traitsOf(e program.Expr) traits { return g.known(e).traits() }

func (n *node) traits() traits {
	if n == nil {
		return 0
	}
	return n.all.has
}

// MayBeSQL reports whether the value of an expression may lead to a statement's text or to a fragment of one.
func (cl *Classifier) MayBeSQL(e program.Expr) bool { return cl.graph.traitsOf(e)&anyText != 0 }

// MayBeStatement reports whether the value of an expression may lead to a statement's text.
func (cl *Classifier) MayBeStatement(e program.Expr) bool {
	return cl.graph.traitsOf(e)&anyStatement != 0 || looksLikeSQL(e)
}

// MayGetSQL is MayBeSQL for a variable that holds text.
func (cl *Classifier) MayGetSQL(v *program.Var) bool {
	return v.Type.Class == nil && cl.graph.variables[v].traits()&anyText != 0
}

// MayHoldSQL is MayBeSQL for a field that holds text, itself or in a library's container.
func (cl *Classifier) MayHoldSQL(f *program.Field) bool {
	return f.Type.Class == nil && RoleOf(f.Type) == Other && cl.graph.fields[f].traits()&anyText != 0
}

// MayBeBean reports whether an expression may be, or lead to, an object of the application.
func (cl *Classifier) MayBeBean(e program.Expr) bool {
	t := e.Type()
	return !program.IsClosure(e) && (cl.graph.traitsOf(e)&bean != 0 || t.Name == "" || t.Named("Object"))
}

// MayHoldBean is MayBeBean for a field.
func (cl *Classifier) MayHoldBean(f *program.Field) bool {
	return f.Type.Class != nil || cl.graph.fields[f].traits()&bean != 0
}
