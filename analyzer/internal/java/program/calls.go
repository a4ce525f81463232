package program

// A lambda takes the types of its parameters from the method that it is passed to, and that method is chosen
// by the types of the arguments. So a call is lowered in this order: the receiver, the arguments that are no
// lambdas, the choice of overloads, and then the lambdas.
//
//	db.each("SELECT ...", row -> row.getInt(1));   // each(String, RowReader) gives row its type
//
// A lambda becomes a Method of its own, named like outer$1. A method reference becomes lambdas that make the
// call, so later stages know only one kind of closure.

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"elia/analyzer/internal/java/syntax"
)

func isClosure(n *syntax.Node) bool { return n.Is("lambda_expression") || n.Is("method_reference") }

// arguments lowers the arguments of a call of a method or constructor of owner. result is the type that the
// call's context wants.
func (l *lowerer) arguments(list *syntax.Node, owner Type, method string, result Type) []Expr {
	nodes := list.List()
	args := make([]Expr, len(nodes))
	for i, n := range nodes {
		switch parameters := n.Get("parameters"); {
		case !isClosure(n):
			args[i] = l.expr(n)
		case parameters == nil:
			args[i] = &Closure{arity: -1}
		case parameters.Is("identifier"):
			args[i] = &Closure{arity: 1}
		default:
			args[i] = &Closure{arity: len(parameters.List())}
		}
	}
	for i, n := range nodes {
		if isClosure(n) {
			want, consumed := lambdaTarget(owner, method, args, i, result)
			args[i] = l.exprAs(n, want)
			for _, m := range closureOf(args[i]).Variants {
				m.consumed = consumed
			}
		}
	}
	return args
}

// lambdaTarget returns the interface that a lambda among the arguments implements, and whether a library
// consumes it. If the overloads disagree about the lambda's parameters, the interface is unknown.
func lambdaTarget(owner Type, method string, args []Expr, i int, result Type) (want Type, consumed bool) {
	candidates := owner.methodsFor(method, args)
	if method == ConstructorName {
		candidates = owner.constructorsFor(args)
	}
	if len(candidates) == 0 {
		candidates = owner.libraryOverloads(method, args)
	}
	if len(candidates) == 0 {
		// A library can hand a lambda back under an interface of the application only through a type argument.
		return Type{}, owner.Name != "" && owner.Class == nil && len(owner.Args) == 0 && len(result.Args) == 0
	}
	consumed = !slices.ContainsFunc(candidates, func(m *Method) bool { return m.Class != nil || m.parameterType(i).Variable != "" })
	for k, m := range candidates {
		in := infer(m, owner, args)
		if m.parameterType(i).Variable != "" && len(result.Args) > 0 { // as in Map.of("/buy", this::buy)
			in.found = infer(m, owner, nil).found
			in.unify(m.Result.Type, result)
		}
		t := in.typeOf(m.parameterType(i))
		if k == 0 {
			want = t
		} else if !slices.EqualFunc(want.functionParameters(), t.functionParameters(), Type.same) {
			return Type{}, consumed
		}
	}
	return want, consumed
}

// functionParameters returns the types of the parameters of a lambda that has the type.
func (t Type) functionParameters() []Type {
	function := t.function()
	if function == nil {
		return nil
	}
	in := infer(function, t, nil)
	types := make([]Type, len(function.Params))
	for i, p := range function.Params {
		types[i] = in.typeOf(p.Type)
	}
	return types
}

func (m *Method) parameterType(i int) Type {
	if last := len(m.Params) - 1; m.Varargs && i >= last {
		return m.Params[last].Type.Element()
	}
	return m.Params[i].Type
}

func (l *lowerer) invocation(n *syntax.Node, want Type) Expr {
	name, object := n.Get("name").String(), n.Get("object")
	var receiver Expr
	if object == nil {
		receiver = l.implicitReceiver(name)
	} else {
		receiver = l.qualifier(object, Type{})
	}
	owner, super := receiver.Type(), n.First("super") != nil
	if super {
		receiver, owner = l.super(receiver)
	}
	args := l.arguments(n.Get("arguments"), owner, name, want)
	at := n.Get("name")
	if at == nil {
		at = n
	}
	if super {
		return l.add(l.resolve(&Call{Kind: Direct, Receiver: receiver, Owner: owner, Name: name, Args: args}), at)
	}
	if _, static := receiver.(*typeName); !static && object != nil {
		if c := l.extension(receiver, name, args); c != nil {
			receiver, args = &typeName{typed{c.Type()}}, append([]Expr{receiver}, args...)
		}
	}
	call := l.invoke(at, receiver, name, args)
	if n.Get("type_arguments") != nil && !call.t.Known() {
		call.t = Type{} // it may be one of the application's
	}
	return call
}

// implicitReceiver finds the class or import that an unqualified method name belongs to.
func (l *lowerer) implicitReceiver(name string) Expr {
	for c := l.class; c != nil; c = c.Outer {
		if len(c.Type().methods(name)) > 0 || c.Type().HasLibraryMethod(name) {
			return &This{c}
		}
	}
	owners, heir := l.staticOwners(name), l.heir()
	_, imported := l.class.File.imports[name]
	for _, owner := range owners {
		// An inherited method hides one that is imported on demand. The application's own is still followed, for its SQL.
		if len(owner.methods(name)) > 0 || owner.HasLibraryMethod(name) && (imported || heir == nil) {
			return &typeName{typed{owner}}
		}
		if imported && owner.Opaque() {
			break // an import by name hides those on demand
		}
	}
	owners = slices.DeleteFunc(owners, func(owner Type) bool { return !owner.Opaque() })
	switch {
	case len(owners) == 1 && heir == nil, len(owners) > 0 && imported:
		return &typeName{typed{owners[0]}}
	case len(owners) > 1 && heir == nil:
		return &typeName{typed{LibraryType}}
	}
	return &This{cmp.Or(heir, l.class)}
}

// heir returns the innermost class that may inherit members which the sources and the signatures do not show.
func (l *lowerer) heir() *Class {
	c := l.class
	for c != nil && !c.Type().HasOpaqueAncestor() {
		c = c.Outer
	}
	return c
}

// invoke makes a call from a receiver and arguments that are lowered already.
func (l *lowerer) invoke(at *syntax.Node, receiver Expr, name string, args []Expr) *Call {
	call := &Call{Receiver: receiver, Owner: receiver.Type(), Name: name, Args: args}
	switch receiver := receiver.(type) {
	case *typeName:
		call.Kind, call.Receiver = Direct, nil
		if name == "join" && call.Owner.Named("String") && len(args) == 2 {
			countElementRead(args[1], 1)
		}
	case *packageName:
		call.Receiver = l.inherited(receiver)
	case *Local:
		if name == "append" {
			receiver.Var.Assigned = append(receiver.Var.Assigned, args...)
		}
	}
	return l.add(l.resolve(call), at)
}

// resolve finds the overloads of a call and its result type.
func (l *lowerer) resolve(call *Call) *Call {
	call.Declared = call.Owner.methodsFor(call.Name, call.Args)
	if len(call.Declared) == 0 {
		call.Overloads = call.Owner.libraryOverloads(call.Name, call.Args)
		call.t = l.libraryResult(call)
		return call
	}
	if !slices.ContainsFunc(call.Declared, func(other *Method) bool { return !other.Static && !other.Private }) {
		call.Kind = Direct
	}
	call.t = resultType(call.Declared, call)
	return call
}

func (l *lowerer) creation(n *syntax.Node) Expr {
	var outer Expr
	t := l.typeOf(n.Get("type"))
	if first := n.At(0); first != nil && first.Field == "" && !strings.HasSuffix(first.Kind, "annotation") {
		outer = l.expr(first)
		if member := l.program.memberClass(outer.Type().Class, t.Name); member != nil {
			t = member.Type()
		}
	}
	return l.create(n, t, outer, n.First("class_body"))
}

// create lowers new T(…) with an optional anonymous body.
func (l *lowerer) create(n *syntax.Node, t Type, outer Expr, body *syntax.Node) Expr {
	args := l.arguments(n.Get("arguments"), t, ConstructorName, Type{})
	if body != nil {
		t = l.program.declareLocal(body, l.scope, t, args).Type()
	}
	return l.construct(n, t, outer, args)
}

func (l *lowerer) construct(at *syntax.Node, t Type, outer Expr, args []Expr) Expr {
	if t.Class != nil {
		for _, v := range t.Class.Captures {
			l.capture(v)
		}
	}
	call := &Call{Kind: New, Receiver: outer, Owner: t, Name: ConstructorName, Args: args, Declared: t.constructorsFor(args), Overloads: t.libraryOverloads(ConstructorName, args)}
	call.t = createdType(call)
	return l.add(call, at)
}

// newLambda declares a lambda of the current method. want is the interface that it implements, declare adds
// its parameters, and lower returns its body.
func (l *lowerer) newLambda(n *syntax.Node, want Type, declare func(*Method), lower func(*lowerer) Stmt) *Method {
	named := l.method
	for named.Kind == Lambda {
		named = named.Parent
	}
	named.lambdas++
	m := l.program.newMethod(l.class, named.Name+"$"+strconv.Itoa(named.lambdas), Lambda, n)
	m.Parent, m.Static, m.implements = l.method, l.method.Static, want
	declare(m)
	if types := want.functionParameters(); len(types) == len(m.Params) {
		for i, v := range m.Params {
			if !v.Type.Known() {
				v.Type = types[i]
			}
		}
	}
	inner := newLowerer(l.scope, m)
	m.Body = &Labeled{inner.exit, lower(inner)}
	return m
}

func (l *lowerer) lambda(n *syntax.Node, want Type) Expr {
	m := l.newLambda(n, want, func(m *Method) {
		if parameters := n.Get("parameters"); parameters.Is("identifier") {
			m.param(parameters.Text, Type{})
		} else {
			l.parameters(m, parameters)
		}
	}, func(inner *lowerer) Stmt {
		if body := n.Get("body"); body.Is("block") {
			return inner.statement(body)
		}
		return set(inner.method.Result, discarded(inner.expr(n.Get("body"))))
	})
	return &Closure{typed: typed{want}, Variants: []*Method{m}}
}

// reference lowers A::m to a lambda for each number of arguments that it may be called with.
func (l *lowerer) reference(n *syntax.Node, want Type) Expr {
	qualifier, name := l.qualifier(n.At(0), Type{}), ConstructorName
	if last := n.At(-1); len(n.List()) > 1 && last.Is("identifier") {
		name = last.Text
	}
	_, unbound := qualifier.(*typeName)
	owner, closure := qualifier.Type(), &Closure{typed: typed{want}}
	super := n.First("super") != nil
	if super {
		qualifier, owner = l.super(qualifier)
		unbound = false
	}
	bound := l.temporary(owner)
	for _, form := range referenceForms(owner, name, unbound, want) {
		closure.Variants = append(closure.Variants, l.newLambda(n, want, func(m *Method) {
			for range form.arity {
				m.param("", Type{})
			}
		}, func(inner *lowerer) Stmt {
			args, receiver := locals(inner.method.Params), qualifier
			switch {
			case name == ConstructorName:
				return set(inner.method.Result, inner.construct(n, owner, nil, args))
			case super:
				return set(inner.method.Result, inner.add(inner.resolve(&Call{Kind: Direct, Receiver: receiver, Owner: owner, Name: name, Args: args}), n))
			case form.onFirst:
				receiver, args = &Cast{typed{owner}, args[0]}, args[1:]
			case !unbound:
				inner.capture(bound)
				receiver = &Local{bound}
			}
			return set(inner.method.Result, discarded(inner.invoke(n, receiver, name, args)))
		}))
	}
	if unbound {
		return closure
	}
	if _, inherited := qualifier.(*packageName); inherited {
		qualifier = l.inherited(qualifier)
	}
	return &Sequence{set(bound, qualifier), closure}
}

// discarded marks a call that is all of a lambda, unless the lambda is known to return its result.
func discarded(e Expr) Expr {
	if call, ok := e.(*Call); ok {
		call.Discarded = !call.In.Interface().IsFunction() || call.In.Interface().FunctionResult().Named("void")
	}
	return e
}

// referenceForm is one reading of a method reference. onFirst makes the first argument the receiver.
type referenceForm struct {
	arity   int
	onFirst bool
}

// referenceForms returns the ways in which a reference to a method may be called. unbound is set if a type
// stands before the colons. A method with no known signature may take up to two arguments.
func referenceForms(owner Type, name string, unbound bool, want Type) []referenceForm {
	methods := append(owner.methods(name), owner.libraryMethods(name)...)
	if name == ConstructorName && owner.Class != nil {
		methods = owner.Class.constructors
	}
	var forms []referenceForm
	add := func(form referenceForm) {
		function := want.function()
		if (function == nil || len(function.Params) == form.arity) && !slices.Contains(forms, form) {
			forms = append(forms, form)
		}
	}
	for _, m := range methods {
		form := referenceForm{arity: len(m.Params)}
		if unbound && !m.Static && name != ConstructorName {
			form = referenceForm{form.arity + 1, true}
		}
		add(form)
		if function := want.function(); m.Varargs && function != nil && len(function.Params) >= form.arity-1 {
			add(referenceForm{len(function.Params), form.onFirst && len(function.Params) > 0})
		}
	}
	if forms != nil {
		return forms
	}
	for arity := range max(3, len(want.functionParameters())+1) {
		// For a library's type the receiver may as well count as an argument, which is no less cautious.
		add(referenceForm{arity, unbound && arity > 0 && owner.Class != nil && name != ConstructorName})
	}
	return forms
}
