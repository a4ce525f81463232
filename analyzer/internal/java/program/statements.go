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
		return &Eval{l.expr(n.At(0))}
	case "if_statement":
		return &If{l.expr(n.Get("condition")), l.statement(n.Get("consequence")), l.statement(n.Get("alternative"))}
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
		return Block{&Eval{unknown(Type{}, l.expr(n.At(0)))}, &Jump{}}
	case "synchronized_statement":
		return Block{&Eval{l.expr(n.At(0))}, l.statement(n.Get("body"))}
	case "assert_statement":
		return &If{unknown(BooleanType), &Eval{l.opaque(n, Type{})}, Block{}}
	}
	if isClass(n) {
		l.program.declareLocal(n, l.scope, Type{}, nil)
		return Block{}
	}
	return &Eval{l.expr(n)}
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
			return &Jump{label}
		}
	}
	return Block{}
}

// within lowers a statement under a new label, which is among the targets while lower runs.
func within(targets *[]*Label, name string, lower func() Stmt) Stmt {
	label := &Label{name}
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
	if !n.Is("while_statement") { // the variables of a while's pattern outlive it
		defer l.enter()()
	}
	body := func() Stmt {
		return within(&l.continues, name, func() Stmt {
			return within(&l.continues, "", func() Stmt { return l.statement(n.Get("body")) })
		})
	}
	return within(&l.breaks, "", func() Stmt {
		switch n.Kind {
		case "do_statement":
			return &Loop{Body: Block{body(), &If{l.expr(n.Get("condition")), Block{}, jump(l.breaks, "")}}}
		case "enhanced_for_statement":
			return l.forEach(n, body)
		}
		block, loop := l.statements(n.All("init")), &Loop{}
		if cond := n.Get("condition"); cond != nil {
			loop.Cond = l.expr(cond)
		}
		if _, constant := loop.Cond.(*Int); constant {
			loop.Cond = nil
		}
		loop.Body = Block{body(), l.statements(n.All("update"))}
		return append(block, loop)
	})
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
	return Block{set(all, value), set(i, integer(0)), &Loop{
		Cond: &Binary{typed{BooleanType}, "<", &Local{i}, &Length{typed{IntType}, &Local{all}}},
		Body: Block{set(element, next), body()},
	}}
}

// switchOn lowers a switch. result is nil unless it is an expression.
func (l *lowerer) switchOn(n *syntax.Node, result *Var) Stmt {
	defer l.enter()()
	value := l.expr(n.Get("condition"))
	subject := l.temporary(value.Type())
	lower := func() Stmt {
		sw := &Switch{Partial: result == nil}
		for _, group := range n.Get("body").List() {
			sw.Cases = append(sw.Cases, l.switchCase(group, sw, subject, result != nil))
		}
		return Block{set(subject, value), sw}
	}
	if result == nil {
		return within(&l.breaks, "", lower)
	}
	outer := l.yield
	l.yield = &yieldTarget{&Label{}, result, result.Type}
	defer func() { l.yield = outer }()
	return &Labeled{l.yield.label, lower()}
}

func (l *lowerer) switchCase(group *syntax.Node, sw *Switch, subject *Var, yields bool) Stmt {
	var block Block
	arrow := group.Is("switch_rule")
	for _, n := range group.List() {
		switch {
		case n.Is("switch_label"):
			sw.Partial = sw.Partial && strings.TrimSpace(n.Text[strings.LastIndexByte(n.Text, ',')+1:]) != "default"
			block = append(block, l.bindPattern(n.First("pattern"), &Local{subject}))
			if guard := n.First("guard"); guard != nil {
				block = append(block, &Eval{l.expr(guard.At(0))})
			}
		case arrow && yields && n.Is("expression_statement"):
			block = append(block, l.yielding(n.At(0)))
		default:
			block = append(block, l.statement(n))
		}
	}
	if arrow && !yields {
		block = append(block, jump(l.breaks, ""))
	}
	return block
}

func (l *lowerer) yielding(n *syntax.Node) Stmt {
	if l.yield == nil {
		return &Eval{l.expr(n)}
	}
	value := l.exprAs(n, l.yield.want)
	switch result := l.yield.result; {
	case l.yield.want.Known():
	case len(result.Assigned) == 0:
		result.Type = value.Type()
	default:
		result.Type = result.Type.join(value.Type())
	}
	return Block{set(l.yield.result, value), &Jump{l.yield.label}}
}

// bindPattern declares the variables of a pattern. Those inside a record pattern are unknown.
func (l *lowerer) bindPattern(n *syntax.Node, value Expr) Stmt {
	if (n.Is("type_pattern") || n.Is("record_pattern_component")) && n.At(-1).Is("identifier") {
		t := l.typeOf(n.At(-2))
		return set(l.declareVar(n.At(-1).Text, t), &Cast{typed{t}, value})
	}
	if n.Is("record_pattern") {
		value = unknown(Type{}, value)
	}
	var block Block
	for _, child := range n.List() {
		block = append(block, l.bindPattern(child, value))
	}
	return block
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
