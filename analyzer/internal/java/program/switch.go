package program

import (
	"slices"

	"elia/analyzer/internal/java/syntax"
)

// switchOn lowers a switch. result is nil unless it is an expression.
//
// A guard that fails has still run, and leads on to any later case. So the patterns and guards come before the
// [Switch], where each guard may run or not, and the Switch has only the cases' bodies.
func (l *lowerer) switchOn(n *syntax.Node, result *Var) Stmt {
	value := l.expr(n.Get("condition"))
	subject := l.temporary(value.Type())
	defer l.enter()()
	lower := func() Stmt {
		block, sw := Block{set(subject, value)}, &Switch{Partial: result == nil}
		for _, group := range n.Get("body").List() {
			first := len(l.vars)
			for _, label := range group.List() {
				if label.Is("switch_label") {
					block = append(block, l.switchLabel(label, subject))
					sw.Partial = sw.Partial && !demandsEveryCase(label)
				}
			}
			end := len(l.vars)
			sw.Cases = append(sw.Cases, l.switchCase(group, result != nil))
			// A label's variables end with its group. Those that the statements declare go on to the switch's end.
			l.vars = slices.Concat(l.vars[:first], l.vars[end:])
		}
		return append(block, sw)
	}
	if result == nil {
		return within(&l.breaks, "", lower)
	}
	outer := l.yield
	l.yield = &yieldTarget{&Label{reached: true}, result, result.Type}
	defer func() { l.yield = outer }()
	return &Labeled{l.yield.label, lower()}
}

// demandsEveryCase reports whether a switch with the label cannot end without entering a case.
func demandsEveryCase(label *syntax.Node) bool {
	return len(label.List()) == 0 || label.First("pattern") != nil || label.First("null_literal") != nil
}

// switchLabel lowers a label's pattern and guard. Constants run no code, and the interpreter enters every case.
func (l *lowerer) switchLabel(label *syntax.Node, subject *Var) Stmt {
	block := Block{l.bindPattern(label.First("pattern"), &Local{subject})}
	if guard := label.First("guard").At(0); guard != nil {
		block = append(block, &If{unknown(BooleanType), &Eval{l.expr(guard)}, Block{}})
		l.vars = append(l.vars, l.introduced(guard, true)...)
	}
	return block
}

func (l *lowerer) switchCase(group *syntax.Node, yields bool) Stmt {
	body := slices.DeleteFunc(slices.Clone(group.List()), func(n *syntax.Node) bool { return n.Is("switch_label") })
	switch {
	case !group.Is("switch_rule"):
		return l.statements(body)
	case !yields:
		return l.breakAfter(l.statements(body))
	case len(body) == 1 && body[0].Is("expression_statement"):
		return l.yielding(body[0].At(0))
	}
	return l.statements(body)
}

// breakAfter adds the break that an arrow implies.
func (l *lowerer) breakAfter(body Block) Stmt {
	if !completes(body) {
		return body
	}
	return append(body, jump(l.breaks, ""))
}

func (l *lowerer) yielding(n *syntax.Node) Stmt {
	if l.yield == nil {
		// Before Java 14, yield(x) called a method.
		return &Eval{l.invoke(n, l.implicitReceiver("yield"), "yield", []Expr{l.expr(n)})}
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
