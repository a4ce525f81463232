package metamorphic

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// extractExpressions moves expressions to methods of their own.
func extractExpressions(r *rewriter) {
	r.change(r.few(), func(n *node) []edit {
		if !n.isOperand() || n.is("identifier") {
			return nil
		}
		typ := cmp.Or(n.targetType(), r.spelledType(n))
		// A method that only opens a connection leaves the transaction with its caller.
		if typ == "" || typ != "Connection" && !r.keepsTransaction([]*node{n}) {
			return nil
		}
		call, method := r.extract([]*node{n}, typ, "return "+n.text()+";")
		if call == "" {
			return nil
		}
		return []edit{replace(n, call), method}
	})
}

// extractStatements moves up to three statements in a row to a method of their own. It returns the variable that they
// declare for later statements, if there is one.
func extractStatements(r *rewriter) {
	r.change(r.few(), func(n *node) []edit {
		if !n.parent.is("block") {
			return nil
		}
		rest := n.following()
		code := append([]*node{n}, rest[:min(len(rest), r.random.IntN(3))]...)
		last := code[len(code)-1]
		if !r.keepsTransaction(code) || slices.ContainsFunc(code, (*node).mayJump) {
			return nil
		}
		typ, body, assignment := "void", n.file.text[n.start:last.end], ""
		for _, v := range n.parent.scoped {
			if v.from < n.start || v.from > last.end {
				continue
			}
			if v.declaration.first("modifiers") != nil {
				return nil
			}
			if slices.ContainsFunc(v.uses, func(use *node) bool { return use.start >= last.end }) {
				if assignment != "" || v.typ == "" || v.initialiser() == nil {
					return nil
				}
				typ, body, assignment = v.typ, body+" return "+v.name.text()+";", v.typ+" "+v.name.text()+" = "
			}
		}
		call, method := r.extract(code, typ, body)
		if call == "" {
			return nil
		}
		return []edit{{n.file, n.start, last.end, assignment + call + ";"}, method}
	})
}

// mayJump reports whether a statement may end other than by reaching its end or by an exception from a call.
func (n *node) mayJump() bool {
	if n.is("lambda_expression", "class_body") {
		return false
	}
	return n.is("return_statement", "break_statement", "continue_statement", "yield_statement", "throw_statement") ||
		slices.ContainsFunc(n.children, (*node).mayJump)
}

// keepsTransaction reports whether the code's method still marks the bounds of a transaction once the code has moved
// out. If not, the new method rightly becomes the transaction, and has other inputs.
func (x *index) keepsTransaction(code []*node) bool {
	method := code[0].enclosingMethod()
	if method == nil {
		return false
	}
	if slices.Contains(method.annotations(), "Transactional") ||
		method.hasModifier("public") && slices.Contains(method.enclosingClass().declaration.annotations(), "Transactional") {
		return true
	}
	for scope := code[0].parent; scope != method.parent; scope = scope.parent {
		for _, v := range scope.scoped {
			if v.declaration.end <= code[0].start && code[0].end <= v.to && (v.typ == "Connection" || v.typ == "SqlSession") {
				return true
			}
		}
	}
	plain := []string{"String", "StringBuilder", "Integer", "Long", "List", "Map", "PreparedStatement", "Statement", "ResultSet"}
	return !slices.ContainsFunc(code, func(n *node) bool {
		return n.has(func(n *node) bool {
			receiver, name := n.callParts()
			return n.is("object_creation_expression") && x.classNamed(n.get("type").text(), n.file) != nil ||
				name != nil && (receiver == nil || !slices.Contains(plain, erasure(x.receiverType(receiver))))
		})
	})
}

// extract returns the call that stands for some code, and the edit that declares its method. That is private, static,
// or in a new class. The call is empty if the code cannot move.
func (r *rewriter) extract(code []*node, result, body string) (call string, declaration edit) {
	method := code[0].enclosingMethod()
	if method == nil || method.get("type_parameters") != nil || slices.Contains(method.annotations(), "SneakyThrows") ||
		method.hasKind("class_declaration", "record_declaration", "enum_declaration", "interface_declaration") {
		return "", edit{}
	}
	free, ok := freeVariables(code, method)
	throws, known := code[0].handledExceptions()
	if !ok || !known {
		return "", edit{}
	}
	var parameters, arguments []string
	for _, v := range free {
		parameters, arguments = append(parameters, v.typ+" "+v.name.text()), append(arguments, v.name.text())
	}
	name := r.newName("extracted")
	call = name + "(" + strings.Join(arguments, ", ") + ")"
	text := fmt.Sprintf("%s %s(%s)%s { %s }", result, name, strings.Join(parameters, ", "), throws, body)
	static := method.hasModifier("static") || r.needsNoInstance(code, method)
	switch form := r.random.IntN(3); {
	case static && form == 0:
		class := r.newName("Extracted")
		return class + "." + call, insertAfter(method, "\n  static class "+class+" { static "+text+" }")
	case static && form == 1 || method.hasModifier("static"):
		return call, insertAfter(method, "\n  private static "+text)
	}
	return call, insertAfter(method, "\n  private "+text)
}

// freeVariables returns the method's variables that the code uses and does not declare. It fails if one is assigned or
// has no spelled type, or if a pattern declares a variable.
func freeVariables(code []*node, method *node) (free []*variable, ok bool) {
	for _, part := range code {
		failed := part.has(func(n *node) bool {
			v := n.variable
			if !v.isLocal() || !method.contains(v.name) {
				return false
			}
			if v.name.start >= code[0].start {
				return v.declaration.is("instanceof_expression", "type_pattern", "record_pattern_component")
			}
			if !slices.Contains(free, v) {
				free = append(free, v)
			}
			return v.typ == "" || n.isAssigned()
		})
		if failed {
			return nil, false
		}
	}
	return free, true
}

// handledExceptions returns a throws clause with all that may be thrown at a node. That is not known in a lambda, unless
// it has a handler of its own, nor if a handler throws its exception again, whose type then depends on the calls.
func (n *node) handledExceptions() (clause string, known bool) {
	var types []string
	for ; !n.is("method_declaration"); n = n.parent {
		if n.parent.is("lambda_expression") {
			if types == nil {
				return "", false
			}
			break
		}
		if !n.parent.is("try_statement", "try_with_resources_statement") || n.is("catch_clause", "finally_clause") {
			continue
		}
		for _, handler := range n.parent.children {
			if handler.is("catch_clause") {
				if slices.ContainsFunc(handler.scoped[0].uses, func(use *node) bool { return use.parent.is("throw_statement") }) {
					return "", false
				}
				for _, t := range handler.children[0].first("catch_type").children {
					types = append(types, t.text())
				}
			}
		}
	}
	for _, t := range n.first("throws").list() {
		types = append(types, t.text())
	}
	if types == nil {
		return "", true
	}
	return " throws " + strings.Join(types, ", "), true
}

// needsNoInstance reports whether code of an instance method could be in a static one.
func (x *index) needsNoInstance(code []*node, method *node) bool {
	owner := method.enclosingClass().declaration
	if !owner.parent.is("program") || owner.get("type_parameters") != nil {
		return false
	}
	return !slices.ContainsFunc(code, func(n *node) bool {
		return n.has(func(n *node) bool {
			switch {
			case n.is("method_invocation") && n.get("object") == nil:
				targets := x.targets(n)
				return targets == nil || slices.ContainsFunc(targets, func(m *node) bool { return !m.hasModifier("static") })
			case n.is("type_identifier"):
				c := x.classNamed(n.text(), n.file)
				return c != nil && !c.declaration.parent.is("program") && c.declaration.is("class_declaration") && !c.declaration.hasModifier("static")
			case n.is("identifier") && n.isExpression() && !n.variable.isLocal() && !n.isTypeName():
				return n.variable == nil || !n.variable.declaration.hasModifier("static")
			}
			return n.is("this", "super")
		})
	})
}
