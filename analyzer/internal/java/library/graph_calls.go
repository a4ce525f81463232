package library

import (
	"slices"

	"elia/analyzer/internal/java/program"
)

// call adds the edges from a call's operands to its targets and its result.
func (g *graph) call(call *program.Call) {
	result := g.of(call)
	for _, operand := range Operands(call) {
		g.of(operand)
	}
	op := g.cl.effects[call].Op
	for _, m := range slices.Concat(call.Targets, call.Listeners) {
		g.targeted[m] = true
		// The model of a container's method covers the application's implementations, which would mix all their users' values.
		if len(call.Declared) == 0 && op != Applies && m.Kind != program.Lambda && m.OverriddenLibrary(m.Class) != nil {
			continue
		}
		returned := g.variable(m.Result)
		for i, arg := range call.Args {
			if len(m.Params) == 0 {
				break
			}
			p := passage{argument: g.of(arg), parameter: g.variable(m.Params[min(i, len(m.Params)-1)]), result: returned, call: result}
			g.assign(p.argument, p.parameter, entering)
			if p.argument != nil && p.parameter != nil && returned != nil && result != nil && !result.isShared() {
				g.passages = append(g.passages, p)
			}
		}
		if m.Parent != nil {
			g.assign(returned, result, anywhere) // it may return what it has captured
		} else {
			g.assign(returned, result, leaving)
		}
	}
	if g.cl.effects[call].mayKeepAnywhere() {
		op = Unknown
	}
	if op != None {
		g.libraryCall(call, op, result)
	}
}

// libraryCall adds the edges that a library's method may make among its operands and its result.
func (g *graph) libraryCall(call *program.Call, op Op, result *node) {
	var receiver *node
	if call.Receiver != nil {
		receiver = g.of(call.Receiver)
	}
	if result != nil && result.isShared() {
		result = nil
	}
	for _, arg := range call.Args {
		if t := arg.Type(); t.Named("Class") && result != nil { // as for getBean
			g.supply(call.Type(), result)
			if len(t.Args) == 1 && !call.Type().Known() && (isHandle(t.Args[0]) || g.cl.isMarkedMapper(t.Args[0].Class)) {
				g.give(result, handle)
			}
		}
	}
	if call.Owner.IsA("org.springframework.beans.factory.BeanFactory") && result != nil {
		g.give(result, foreign&result.accepts)
	}
	if ReadsPropertiesFile(call) {
		g.give(result, g.settingTraits(call.In.Class.File))
	}
	switch {
	case op == Serialises, op == Reads, op == WrapText:
		g.printingCall(call, receiver, result)
		if op == Serialises && call.Owner.Class == nil { // a client or a serialiser keeps its plug-ins
			g.flow(receiver, result, functionCode)
			if receiver != nil && result != nil && !call.Type().Known() {
				result.origins = append(result.origins, edge{to: receiver})
			}
			for _, arg := range call.Args {
				if !isConcrete(arg.Type()) || arg.Type().HasLibraryAncestor() {
					g.put(g.of(arg), receiver)
				}
			}
		}
		return
	case op == Attribute, op == Unwrap:
		g.flow(receiver, result, everything)
		return
	case op == SetAttribute && len(call.Args) > 1:
		g.put(g.of(call.Args[1]), receiver)
		return
	case op > None:
		if (op == Open || op == CurrentConnection) && result != nil {
			g.give(result, handle)
		}
		for _, arg := range call.Args {
			g.returned(arg, result)
		}
		return
	case op == Unknown && result != nil:
		g.give(result, foreign&result.accepts)
	}
	// The application's own object or function does not hand itself back, and keeps only what its code stores.
	ours := call.Owner.Class != nil && op != Stores || len(call.Targets) > 0 && call.Owner.IsFunction() && call.Functional()
	if ours {
		g.flow(receiver, result, anyValue)
	} else {
		g.assign(receiver, result, local)
	}
	if ours && (!isConcrete(call.Owner) || op == Unknown && !slices.ContainsFunc(call.Args, program.IsClosure)) {
		receiver = nil
	}
	for i, arg := range call.Args {
		switch n := g.of(arg); {
		case !keepsFunctions(call, op) && takesFunction(call, i), op == Unknown && g.belongsToOneCall(arg):
			// The function is not kept, but what it returns may be.
			g.returned(arg, result)
			for _, m := range bodiesOf(arg) {
				g.put(g.variable(m.Result), receiver)
			}
		case op == Stores && call.Receiver == nil && i > 0:
			g.put(n, g.of(call.Args[0])) // as by Collections.addAll
			g.assign(n, result, local)
		case op == Applies && call.Functional(), op == Changes && !takesFunction(call, i):
			g.flow(n, result, anyValue)
		default:
			g.put(n, receiver)
			if op == Unknown {
				g.flow(n, result, everything)
				g.register(call, n)
			} else {
				g.assign(n, result, local)
			}
		}
		// A function may be called with any of the other operands, or with what they hold.
		for _, m := range bodiesOf(arg) {
			for _, other := range slices.DeleteFunc(slices.Clone(Operands(call)), program.IsClosure) {
				for _, p := range m.Params {
					g.assign(g.of(other), g.variable(p), local)
				}
			}
		}
	}
}

// returned lets what a function returns flow to a node.
func (g *graph) returned(function program.Expr, to *node) {
	for _, m := range bodiesOf(function) {
		g.flow(g.variable(m.Result), to, everything)
	}
	if function.Type().IsFunction() {
		g.flow(g.of(function), to, anyValue)
	}
}

// printingCall adds the edges of a method that keeps no object. Text may still go on to its result, or into a buffer.
func (g *graph) printingCall(call *program.Call, receiver, result *node) {
	if t := call.Type(); t.Known() && !t.Named("String", "CharSequence") && !IsTextBuffer(t) && t.Dims == 0 && g.cl.effects[call].Op != WrapText {
		result = nil
	}
	for _, operand := range Operands(call) {
		if operand.Type().Class == nil {
			g.flow(g.of(operand), result, anyText)
		}
	}
	if IsTextBuffer(call.Owner) || call.Owner.IsA("java.lang.Appendable") {
		g.assign(receiver, result, local)
		for _, arg := range call.Args {
			g.put(g.of(arg), receiver)
		}
	}
	if call.Name == "toString" && result != nil {
		g.give(result, textTraits(call))
	}
}

func bodiesOf(e program.Expr) []*program.Method {
	if bound, ok := e.(*program.Sequence); ok {
		e = bound.Result
	}
	if closure, ok := e.(*program.Closure); ok {
		return closure.Variants
	}
	return nil
}

// belongsToOneCall reports whether an argument is a lambda over the variables of a method that uses the database
// itself. It is run for that call of the method, and is not kept for those of others.
func (g *graph) belongsToOneCall(arg program.Expr) bool {
	return slices.ContainsFunc(bodiesOf(arg), func(m *program.Method) bool {
		return !isSetUp(m.Parent) && (m.Parent.Annotated("Transactional") || g.cl.sendsSQL(m.Parent)) &&
			slices.ContainsFunc(m.Captures, func(v *program.Var) bool { return v.Name != "" && !isHandle(v.Type) })
	})
}

// isSetUp reports whether a method runs while the application starts.
func isSetUp(m *program.Method) bool {
	return m.Kind == program.Constructor || m.Kind == program.Initialiser || m.Name == "main" && m.Static ||
		slices.ContainsFunc(m.Annotations, func(name string) bool {
			return isProducer(name) || name == "Autowired" || name == "Inject" || name == "PostConstruct"
		})
}

// register notes that a library with no model may keep a node's code, for any later call into its package.
func (g *graph) register(call *program.Call, n *node) {
	names := provider(call).QualifiedNames()
	if !call.Owner.Known() && isSetUp(call.In) {
		// The object may have come from any library that the method calls.
		for _, other := range call.In.Calls {
			if g.cl.effects[other].Op == Unknown {
				names = slices.Concat(names, provider(other).QualifiedNames())
			}
		}
	}
	for _, qualified := range names {
		carries := functionCode
		if call.Receiver == nil && call.Kind != program.New && isSetUp(call.In) {
			carries |= handle // a static method has nowhere else to keep it
		}
		g.flow(n, nodeFor(g.registered, packageOfName(qualified)), carries)
	}
}
