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
	"slices"
	"strconv"
	"strings"

	"elia/analyzer/internal/java/syntax"
)

func isClosure(n *syntax.Node) bool { return n.Is("lambda_expression") || n.Is("method_reference") }

// arguments lowers the arguments of a call. choose returns the overloads that fit, and holder is the type in
// which the types of their parameters are resolved.
func (l *lowerer) arguments(list *syntax.Node, holder Type, method string, choose func([]Expr) []*Method) []Expr {
	nodes := list.List()
	args := make([]Expr, len(nodes))
	for i, n := range nodes {
		args[i] = (&Closure{})
		if !isClosure(n) {
			args[i] = l.expr(n)
		}
	}
	for i, n := range nodes {
		if !isClosure(n) {
			continue
		}
		var want Type
		if declared := choose(args); len(declared) > 0 {
			want = holder.memberType(declared[0].Class, declared[0].parameterType(i))
		} else {
			want = l.program.generatedParameter(holder, method, i, len(args))
			if !want.Known() {
				want = holder.lambdaFor(method)
			}
		}
		args[i] = l.exprAs(n, want)
	}
	return args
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
	holder := owner
	if _, static := receiver.(*typeName); static && owner.Class == nil {
		holder = want // as in Map.of("/buy", this::buy)
	}
	args := l.arguments(n.Get("arguments"), holder, name, func(args []Expr) []*Method { return owner.methodsFor(name, args) })
	at := n.Get("name")
	if at == nil {
		at = n
	}
	if super {
		return l.add(l.resolve(&Call{Kind: Direct, Receiver: receiver, Owner: owner, Name: name, Args: args}), at)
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
		if len(c.Type().methods(name)) > 0 {
			return &This{c}
		}
	}
	owners := l.staticOwners(name)
	for _, owner := range owners {
		if len(owner.methods(name)) > 0 {
			return &typeName{typed{owner}}
		}
	}
	if _, imported := l.class.File.imports[name]; len(owners) > 0 && (imported || !l.class.Type().HasLibraryAncestor()) {
		if owners[0].Class == nil {
			return &typeName{typed{owners[0]}}
		}
	}
	return &This{l.class}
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
		call.Receiver = unknown(Type{}) // a field that a library declares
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
		call.t = l.libraryResult(call)
		return call
	}
	m := call.Declared[0]
	if !slices.ContainsFunc(call.Declared, func(other *Method) bool { return !other.Static && !other.Private }) {
		call.Kind = Direct
	}
	if !slices.ContainsFunc(call.Declared, func(other *Method) bool { return !other.Result.Type.same(m.Result.Type) }) {
		call.t = m.resultOf(call)
	}
	return call
}

// resultOf returns the method's result type at a call. If that is one of the method's own type variables, it
// is inferred only from an argument of type Class, as for get(Order.class).
func (m *Method) resultOf(call *Call) Type {
	t := m.Result.Type
	if !slices.ContainsFunc(m.typeParams, func(n *syntax.Node) bool { return n.First("type_identifier").String() == t.Variable }) {
		return call.Owner.memberType(m.Class, t)
	}
	for i, p := range m.Params[:min(len(m.Params), len(call.Args))] {
		if given := call.Args[i].Type().Element(); p.Type.Named("Class") && p.Type.Element().Variable == t.Variable && given.Known() {
			given.Dims += t.Dims
			return given
		}
	}
	return t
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
	args := l.arguments(n.Get("arguments"), t, ConstructorName, t.constructorsFor)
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
	return l.add(&Call{typed: typed{t}, Kind: New, Receiver: outer, Owner: t, Name: ConstructorName, Args: args, Declared: t.constructorsFor(args)}, at)
}

// abstractMethod returns the one method that a lambda of an application's interface implements.
func (t Type) abstractMethod() *Method {
	for _, ancestor := range t.Supertypes() {
		if ancestor.Class != nil && ancestor.Class.Interface {
			for _, m := range ancestor.Class.Methods {
				if m.Kind == Ordinary && m.node.Get("body") == nil {
					return m
				}
			}
		}
	}
	return nil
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
	abstract := want.abstractMethod()
	for i, v := range m.Params {
		switch {
		case v.Type.Known():
		case abstract != nil && len(abstract.Params) == len(m.Params):
			v.Type = want.memberType(abstract.Class, abstract.Params[i].Type)
		case i < len(want.Args) && (want.Name == "" && len(m.Params) == len(want.Args) || want.Named("Consumer", "BiConsumer", "Function", "BiFunction", "Predicate")):
			v.Type = want.Args[i]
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
		return set(inner.method.Result, inner.expr(n.Get("body")))
	})
	return &Closure{typed{want}, []*Method{m}}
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
			return set(inner.method.Result, inner.invoke(n, receiver, name, args))
		}))
	}
	if unbound {
		return closure
	}
	if _, inherited := qualifier.(*packageName); inherited {
		qualifier = unknown(Type{})
	}
	return &Sequence{set(bound, qualifier), closure}
}

// referenceForm is one reading of a method reference. onFirst makes the first argument the receiver.
type referenceForm struct {
	arity   int
	onFirst bool
}

// referenceForms returns the ways in which a reference to a method may be called. unbound is set if a type
// stands before the colons. A library's method is not seen, so it may take up to two arguments.
func referenceForms(owner Type, name string, unbound bool, want Type) []referenceForm {
	var forms []referenceForm
	methods := owner.methods(name)
	if name == ConstructorName && owner.Class != nil {
		methods = owner.Class.constructors
	}
	for _, m := range methods {
		form := referenceForm{arity: len(m.Params)}
		if unbound && !m.Static && m.Kind == Ordinary {
			form = referenceForm{form.arity + 1, true}
		}
		if !slices.Contains(forms, form) {
			forms = append(forms, form)
		}
	}
	if forms != nil {
		return forms
	}
	for arity := range 3 {
		if abstract := want.abstractMethod(); abstract == nil || len(abstract.Params) == arity {
			forms = append(forms, referenceForm{arity, unbound && arity > 0 && name != ConstructorName && !owner.isValueType()})
		}
	}
	return forms
}
