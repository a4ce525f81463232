package program

import (
	"slices"

	"elia/analyzer/internal/java/syntax"
	"elia/analyzer/model"
)

// lowerer lowers the body of one method.
type lowerer struct {
	*scope
	// exit is the label that a return statement jumps to.
	exit *Label
	// breaks and continues are the labels that those statements may jump to, the innermost last. A label's name
	// is empty unless the source gives one.
	breaks, continues []*Label
	yield             *yieldTarget
	// patternVars has the variables that each instanceof declares.
	patternVars map[*syntax.Node][]*Var
	// inString is set inside a binary expression, so that only a whole concatenation is listed in Method.Strings.
	inString bool
	// traced is set if the method's statements are to keep their place in the source.
	traced bool
}

// yieldTarget is the switch expression that a yield statement leaves.
type yieldTarget struct {
	label  *Label
	result *Var
	// want is the type that the context asks for, if any.
	want Type
}

func newLowerer(enclosing *scope, m *Method) *lowerer {
	s := enclosing.nested()
	s.method, s.vars = m, slices.Clone(m.Params)
	return &lowerer{scope: s, exit: &Label{}, traced: s.program.isTraced(m)}
}

func (p *Program) lowerClass(c *Class) {
	s := p.classScope(c)
	for _, m := range c.Methods {
		if m.Body == nil && (m.Kind != Ordinary || m.node.Get("body") != nil) {
			l := newLowerer(s, m)
			m.Body, m.Broken = &Labeled{l.exit, l.body(m)}, m.node.Broken
		} else if m.Body == nil {
			newLowerer(s, m).annotations(m)
		}
	}
}

func (l *lowerer) annotations(m *Method) {
	m.AnnotationValues = map[string][]Expr{}
	values := annotationValues(m.node)
	for _, name := range m.Annotations {
		for _, n := range values[name] {
			m.AnnotationValues[name] = append(m.AnnotationValues[name], l.expr(n))
		}
	}
}

func (l *lowerer) body(m *Method) Stmt {
	switch n := m.node; {
	case m.Kind == Constructor:
		return l.constructor(m)
	case n.Is("variable_declarator"), n.Is("enum_constant"):
		return l.fieldInitialiser(m.Class.Type().field(m.Name), n)
	case n.Is("static_initializer"):
		return l.statement(n.First("block"))
	case n.Is("block"):
		return l.statement(n)
	}
	if calls := l.annotationCalls(m); calls != nil {
		return append(calls, l.statement(m.node.Get("body")))
	}
	return l.statement(m.node.Get("body"))
}

func (l *lowerer) fieldInitialiser(f *Field, n *syntax.Node) Stmt {
	if n.Is("enum_constant") {
		f.Initial = l.create(n, l.class.Type(), nil, n.Get("body"))
	} else {
		f.Initial = l.exprAs(n.Get("value"), f.Type)
	}
	return &Eval{l.assign(l.selectField(&This{l.class}, f), "", f.Initial)}
}

// constructor spells out what Java runs: another constructor, the initialisers, and then the body.
func (l *lowerer) constructor(m *Method) Stmt {
	var block Block
	body := m.node.Get("body")
	first := body.First("explicit_constructor_invocation")
	if first == nil {
		var args []Expr
		if l.class.Anonymous {
			args = locals(m.Params)
		}
		block = l.chain(m.node, l.superclass(), args, true)
	}
	for _, n := range body.List() {
		if n != first {
			block = append(block, l.statement(n))
			continue
		}
		owner, super := l.class.Type(), n.Get("constructor").Is("super")
		if super {
			owner = l.superclass()
		}
		if outer := n.Get("object"); outer != nil {
			block = append(block, &Eval{unknown(Type{}, l.expr(outer))})
		}
		args := l.arguments(n.Get("arguments"), owner, ConstructorName, Type{})
		block = append(block, l.chain(n, owner, args, super))
	}
	if m.node.Is("compact_constructor_declaration") {
		for _, v := range m.Params {
			block = append(block, &Eval{l.assign(l.selectField(&This{l.class}, l.class.Type().field(v.Name)), "", &Local{v})})
		}
	}
	return block
}

func locals(vars []*Var) []Expr {
	exprs := make([]Expr, len(vars))
	for i, v := range vars {
		exprs[i] = &Local{v}
	}
	return exprs
}

// chain calls another constructor, and after that of the superclass runs the initialisers.
func (l *lowerer) chain(n *syntax.Node, owner Type, args []Expr, super bool) Block {
	var block Block
	direct := func(owner Type, declared []*Method, args []Expr) {
		call := &Call{Kind: Direct, Receiver: &This{l.class}, Owner: owner, Name: ConstructorName, Args: args, Declared: declared}
		call.Overloads = owner.libraryOverloads(ConstructorName, args)
		block = append(block, &Eval{l.add(call, n)})
	}
	if declared := owner.constructorsFor(args); len(declared) > 0 || len(args) > 0 {
		direct(owner, declared, args)
	}
	if super {
		for _, m := range l.class.initialisers {
			direct(l.class.Type(), []*Method{m}, nil)
		}
	}
	return block
}

func (l *lowerer) superclass() Type { return l.class.superclass() }

func (c *Class) superclass() Type {
	if len(c.supers) > 0 && (c.Anonymous || c.node.Get("superclass") != nil) {
		return c.supers[0]
	}
	return objectType
}

// add records a call as one of the current method's, at the line of a node.
func (l *lowerer) add(call *Call, at *syntax.Node) *Call {
	call.In, call.Position = l.method, model.Position{File: l.class.File.Path, Line: at.Line}
	l.method.Calls = append(l.method.Calls, call)
	return call
}

// temporary returns a variable that the source does not name.
func (l *lowerer) temporary(t Type) *Var { return &Var{Type: t, owner: l.method} }

func (l *lowerer) declareVar(name string, t Type) *Var {
	v := l.temporary(t)
	v.Name, l.vars = name, append(l.vars, v)
	return v
}

// enter opens a block, and returns the function that closes it.
func (l *lowerer) enter() func() {
	outer := l.scope
	l.scope = outer.nested()
	return func() { l.scope = outer }
}

// set returns the statement v = value.
func set(v *Var, value Expr) Stmt {
	v.Assigned = append(v.Assigned, value)
	return &Eval{&Assign{Target: &Local{v}, Value: value}}
}

func unknown(t Type, operands ...Expr) Expr { return &Opaque{typed: typed{t}, Operands: operands} }

func integer(n int64) Expr { return &Int{typed{IntType}, n} }
