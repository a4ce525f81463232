package program

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/syntax"
)

func (l *lowerer) statement(n *syntax.Node) Stmt { return l.withSource(n, l.bareStatement(n)) }

func (l *lowerer) bareStatement(n *syntax.Node) Stmt {
	if n == nil {
		return Block{}
	}
	switch n.Kind {
	case "block":
		defer l.enter()()
		return l.statements(n.List())
	case "local_variable_declaration":
		return l.declaration(n)
	case "expression_statement":
		e := l.expr(n.At(0))
		if call, ok := e.(*Call); ok {
			call.Discarded = true
		}
		return &Eval{e}
	case "if_statement":
		return l.ifStatement(n)
	case "while_statement", "do_statement", "for_statement", "enhanced_for_statement":
		return l.loop(n, "")
	case "labeled_statement":
		return l.labeled(n.At(0).String(), n.At(1))
	case "switch_expression":
		return l.switchOn(n, nil)
	case "try_statement", "try_with_resources_statement":
		return l.try(n)
	case "return_statement":
		if n.At(0) == nil {
			return &Jump{l.exit}
		}
		return Block{set(l.method.Result, l.exprAs(n.At(0), l.method.Result.Type)), &Jump{l.exit}}
	case "break_statement":
		return jump(l.breaks, n.At(0).String())
	case "continue_statement":
		return jump(l.continues, n.At(0).String())
	case "yield_statement":
		return l.yielding(n.At(0))
	case "throw_statement":
		return l.throw(n.At(0))
	case "synchronized_statement":
		return Block{&Eval{l.expr(n.At(0))}, l.statement(n.Get("body"))}
	case "assert_statement":
		// Assertions may be turned off.
		holds := l.expr(n.At(0))
		return &If{unknown(BooleanType), &If{holds, Block{}, l.throw(n.At(1))}, Block{}}
	}
	if isClass(n) {
		l.program.declareLocal(n, l.scope, Type{}, nil)
		return Block{}
	}
	return &Eval{l.expr(n)}
}

func (l *lowerer) throw(n *syntax.Node) Stmt {
	thrown := l.expr(n)
	if made, ok := thrown.(*Call); ok && made.Kind == New {
		made.Thrown = true
	}
	return Block{&Eval{unknown(Type{}, thrown)}, &Jump{}}
}

func (l *lowerer) ifStatement(n *syntax.Node) Stmt {
	cond := n.Get("condition")
	s := &If{l.expr(cond), l.statementIf(cond, true, n.Get("consequence")), l.statementIf(cond, false, n.Get("alternative"))}
	// If only one branch leads on, what the condition matched for that branch stays in scope.
	if vars := l.introduced(cond, true); len(vars) > 0 && completes(s.Then) && !completes(s.Else) {
		l.vars = append(l.vars, vars...)
	}
	if vars := l.introduced(cond, false); len(vars) > 0 && completes(s.Else) && !completes(s.Then) {
		l.vars = append(l.vars, vars...)
	}
	return s
}

func (l *lowerer) statements(nodes []*syntax.Node) Block {
	block := make(Block, len(nodes))
	for i, n := range nodes {
		block[i] = l.statement(n)
		if n.Is("local_variable_declaration") && slices.Contains(annotations(n), "Cleanup") && len(l.vars) > 0 {
			closing := &Eval{l.invoke(n, &Local{l.vars[len(l.vars)-1]}, "close", nil)}
			return append(block[:i+1], &Try{Body: l.statements(nodes[i+1:]), Finally: closing})
		}
	}
	return block
}

func (l *lowerer) declaration(n *syntax.Node) Stmt {
	var block Block
	for _, d := range n.All("declarator") {
		block = append(block, l.variable(n.Get("type"), d))
	}
	return block
}

// variable declares a local variable or a resource.
func (l *lowerer) variable(tp, declarator *syntax.Node) Stmt {
	v := l.declareVar(declarator.Get("name").String(), withDims(l.typeOf(tp), declarator.Get("dimensions")))
	if declarator.Get("value") == nil {
		return Block{}
	}
	value := l.exprAs(declarator.Get("value"), v.Type)
	if l.infers(tp) {
		v.Type = value.Type()
	}
	return set(v, value)
}

// jump leaves the innermost statement that has the label. For a break or continue with no label, the name is
// "", which only loops and switches have.
func jump(targets []*Label, name string) Stmt {
	for _, label := range slices.Backward(targets) {
		if label.name == name {
			label.reached = true
			return &Jump{label}
		}
	}
	return Block{}
}

// within lowers a statement under a new label, which is among the targets while lower runs.
func within(targets *[]*Label, name string, lower func() Stmt) Stmt {
	label := &Label{name: name}
	*targets = append(*targets, label)
	defer func() { *targets = (*targets)[:len(*targets)-1] }()
	return &Labeled{label, lower()}
}

func (l *lowerer) labeled(name string, n *syntax.Node) Stmt {
	return within(&l.breaks, name, func() Stmt {
		if n != nil && (strings.HasSuffix(n.Kind, "for_statement") || n.Is("while_statement") || n.Is("do_statement")) {
			return l.loop(n, name)
		}
		return l.statement(n)
	})
}

func (l *lowerer) loop(n *syntax.Node, name string) Stmt {
	cond, leave := n.Get("condition"), l.enter()
	// broken tells whether the body has a break that leaves this loop.
	broken := false
	s := within(&l.breaks, "", func() Stmt {
		exit := l.breaks[len(l.breaks)-1]
		body := func() Stmt {
			defer func() { broken = exit.reached }()
			return within(&l.continues, name, func() Stmt {
				return within(&l.continues, "", func() Stmt { return l.statementIf(cond, true, n.Get("body")) })
			})
		}
		switch n.Kind {
		case "do_statement":
			first, again := body(), l.expr(cond)
			if alwaysTrue(again) {
				return &Loop{Body: first}
			}
			return &Loop{Body: Block{first, &If{again, Block{}, jump(l.breaks, "")}}}
		case "enhanced_for_statement":
			return l.forEach(n, body)
		}
		block, loop := l.statements(n.All("init")), &Loop{}
		if cond != nil {
			loop.Cond = l.expr(cond)
		}
		if alwaysTrue(loop.Cond) {
			loop.Cond = nil
		}
		first := body()
		defer l.enterIf(cond, true)()
		loop.Body = Block{first, l.statements(n.All("update"))}
		return append(block, loop)
	})
	leave()
	if !broken {
		l.vars = append(l.vars, l.introduced(cond, false)...)
	}
	return s
}

func alwaysTrue(cond Expr) bool {
	constant, ok := cond.(*Int)
	return ok && constant.Value != 0
}

// forEach counts through the elements, so that a loop over a known array can be unrolled like any other.
func (l *lowerer) forEach(n *syntax.Node, body func() Stmt) Stmt {
	value := countElementRead(l.expr(n.Get("value")), 1)
	all, i := l.temporary(value.Type()), l.temporary(IntType)
	element := l.declareVar(n.Get("name").String(), withDims(l.typeOf(n.Get("type")), n.Get("dimensions")))
	if !element.Type.Known() {
		element.Type = all.Type.Element()
	}
	if all.Type.Class != nil && all.Type.Dims == 0 {
		iterator := l.invoke(n, value, "iterator", nil)
		all.Type = iterator.Type()
		return Block{set(all, iterator), &Loop{
			Cond: l.invoke(n, &Local{all}, "hasNext", nil),
			Body: Block{set(element, l.invoke(n, &Local{all}, "next", nil)), body()},
		}}
	}
	next := &Index{typed{element.Type}, &Local{all}, &Assign{Target: &Local{i}, Op: "+", Value: integer(1), Post: true}}
	start := Block{set(all, value), set(i, integer(0))}
	if all.Type.Dims == 0 {
		iterate := &Call{Kind: Direct, Owner: LibraryTypeNamed("java.lang.Iterable"), Name: ForEachName, Args: []Expr{&Local{all}}}
		start = append(start, &Eval{l.add(iterate, n)})
	}
	return Block{start, &Loop{
		Cond: &Binary{typed{BooleanType}, "<", &Local{i}, &Length{typed{IntType}, &Local{all}}},
		Body: Block{set(element, next), body()},
	}}
}

func (l *lowerer) try(n *syntax.Node) Stmt {
	try := &Try{Body: l.resources(n.Get("resources").List(), n.Get("body"))}
	for _, clause := range n.List() {
		switch clause.Kind {
		case "catch_clause":
			leave := l.enter()
			caught := clause.First("catch_formal_parameter")
			v := l.declareVar(caught.Get("name").String(), l.typeOf(caught.First("catch_type").At(0)))
			for _, other := range caught.First("catch_type").List() {
				if t := l.typeOf(other); v.Type.Class != nil || t.Class != nil {
					v.Type = v.Type.join(t)
				}
			}
			try.Catches = append(try.Catches, Block{set(v, unknown(v.Type)), l.statement(clause.Get("body"))})
			leave()
		case "finally_clause":
			try.Finally = l.statement(clause.At(0))
		}
	}
	return try
}

// resources lowers try-with-resources to one Try for each resource, whose finally block closes it.
func (l *lowerer) resources(list []*syntax.Node, body *syntax.Node) Stmt {
	if len(list) == 0 {
		return l.statement(body)
	}
	defer l.enter()()
	var open Stmt = Block{}
	var resource Expr
	if n := list[0]; n.Get("value") != nil {
		open = l.withSource(n, l.variable(n.Get("type"), n))
		resource = &Local{l.vars[0]}
	} else {
		resource = l.expr(n.At(0))
	}
	rest := l.resources(list[1:], body)
	return Block{open, &Try{Body: rest, Finally: &Eval{l.invoke(list[0], resource, "close", nil)}}}
}
