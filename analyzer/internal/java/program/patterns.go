package program

// A pattern is lowered to assignments of its variables, which run whether or not it matches. They are visible only
// where Java says that it has matched, since elsewhere the name may be a field's:
//
//	if (key instanceof Integer id) { … }    // the pattern's id
//	delete(id);                             // the field
//	if (!(key instanceof Integer id)) return;
//	delete(id);                             // the pattern's

import (
	"slices"

	"elia/analyzer/internal/java/syntax"
)

func (l *lowerer) instanceOf(n *syntax.Node) Expr {
	value, t := l.expr(n.Get("left")), l.typeOf(n.Get("right"))
	subject := l.temporary(value.Type())
	defer l.enter()()
	block := Block{set(subject, value), l.bindPattern(n.Get("pattern"), &Local{subject})}
	if name := n.Get("name"); name != nil {
		block = append(block, l.bindVariable(name.Text, t, &Local{subject}))
	}
	if len(l.vars) > 0 {
		if l.patternVars == nil {
			l.patternVars = map[*syntax.Node][]*Var{}
		}
		l.patternVars[n] = l.vars
	}
	return &Sequence{block, &InstanceOf{typed{BooleanType}, &Local{subject}, t}}
}

// bindPattern declares the variables of a pattern in the current scope, and assigns them.
func (l *lowerer) bindPattern(n *syntax.Node, value Expr) Stmt {
	switch {
	case n.Is("record_pattern"):
		return l.bindRecord(n, value)
	case n.Is("type_pattern"), n.Is("record_pattern_component") && len(n.List()) > 1:
		return l.bindVariable(n.At(-1).String(), l.typeOf(n.At(-2)), value)
	case n.Is("pattern"):
		var block Block
		for _, alternative := range n.List() {
			block = append(block, l.bindPattern(alternative, value))
		}
		return block
	}
	return Block{}
}

func (l *lowerer) bindVariable(name string, t Type, value Expr) Stmt {
	if !t.Known() {
		return set(l.declareVar(name, value.Type()), value)
	}
	return set(l.declareVar(name, t), &Cast{typed{t}, value})
}

// bindRecord matches each component of a record against its pattern.
func (l *lowerer) bindRecord(n *syntax.Node, value Expr) Stmt {
	t := l.typeOf(n.At(0))
	var fields []*Field
	if t.Class != nil {
		fields = slices.DeleteFunc(slices.Clone(t.Class.Fields), func(f *Field) bool { return f.Static })
	}
	var block Block
	for i, pattern := range n.First("record_pattern_body").List() {
		component := unknown(Type{}, value)
		if i < len(fields) {
			component = l.component(pattern, &Cast{typed{t}, value}, fields[i])
		}
		v := l.temporary(component.Type())
		block = append(block, set(v, component), l.bindPattern(pattern, &Local{v}))
	}
	return block
}

// component reads a record's field as a pattern does. An accessor that is written out may do anything, and runs only
// if the match gets that far.
func (l *lowerer) component(at *syntax.Node, record Expr, f *Field) Expr {
	written := func(m *Method) bool { return m.Name == f.Name && len(m.Params) == 0 && m.node.Is("method_declaration") }
	if !slices.ContainsFunc(f.Class.Methods, written) {
		return l.selectField(record, f)
	}
	call := l.invoke(at, record, f.Name, nil)
	return &Conditional{typed{call.Type()}, unknown(BooleanType), call, unknown(call.Type())}
}

// introduced returns the pattern variables that are in scope where a condition, which has been lowered, has an outcome.
func (l *lowerer) introduced(cond *syntax.Node, outcome bool) []*Var {
	if l.patternVars == nil {
		return nil
	}
	switch operator := cond.Get("operator").String(); {
	case cond.Is("parenthesized_expression"):
		return l.introduced(cond.At(0), outcome)
	case operator == "!":
		return l.introduced(cond.Get("operand"), !outcome)
	case operator == "&&" && outcome, operator == "||" && !outcome:
		return slices.Concat(l.introduced(cond.Get("left"), outcome), l.introduced(cond.Get("right"), outcome))
	case outcome:
		return l.patternVars[cond]
	}
	return nil
}

// enterIf opens a scope for code that runs only if a condition has an outcome, and returns the function that closes it.
func (l *lowerer) enterIf(cond *syntax.Node, outcome bool) func() {
	vars := l.introduced(cond, outcome)
	if len(vars) == 0 {
		return func() {}
	}
	leave := l.enter()
	l.vars = slices.Clone(vars)
	return leave
}

func (l *lowerer) exprIf(cond *syntax.Node, outcome bool, n *syntax.Node, want Type) Expr {
	defer l.enterIf(cond, outcome)()
	return l.exprAs(n, want)
}

func (l *lowerer) statementIf(cond *syntax.Node, outcome bool, n *syntax.Node) Stmt {
	defer l.enter()()
	l.vars = slices.Clone(l.introduced(cond, outcome))
	return l.statement(n)
}

// completes reports whether the code after a statement can be reached from it.
func completes(s Stmt) bool {
	switch s := s.(type) {
	case Block:
		return !slices.ContainsFunc(s, func(inner Stmt) bool { return !completes(inner) })
	case *Jump:
		return false
	case *If:
		return completes(s.Then) || completes(s.Else)
	case *Loop:
		return s.Cond != nil
	case *Labeled:
		return s.Label.reached || completes(s.Body)
	case *Switch:
		return s.Partial || len(s.Cases) == 0 || completes(s.Cases[len(s.Cases)-1])
	case *Try:
		return (completes(s.Body) || slices.ContainsFunc(s.Catches, completes)) && completes(s.Finally)
	case *TracedStmt:
		return completes(s.Body)
	}
	return true
}
