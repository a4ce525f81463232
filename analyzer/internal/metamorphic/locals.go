package metamorphic

import (
	"slices"
	"strings"
)

// spellVar leaves the types of locals, resources and loop variables to the compiler.
func spellVar(r *rewriter) {
	r.change(pick(r, []int{r.few(), len(r.nodes)}), func(n *node) []edit {
		v := n.variable
		if !v.isLocal() || v.name != n || v.typ == "" || v.typ != v.declaration.get("type").text() {
			return nil
		}
		toVar := replace(v.declaration.get("type"), "var")
		if v.declaration.is("enhanced_for_statement") {
			if r.isElementType(v.declaration.get("value"), v.typ) && !v.isAssigned() {
				return []edit{toVar}
			}
			return nil
		}
		value := v.initialiser()
		switch {
		case value == nil || v.isAssigned() && r.typeOf(value) != v.typ:
		case r.hasOwnType(value, v.typ):
			return []edit{toVar}
		case value.is("object_creation_expression") && value.first("class_body") == nil && r.isExactLibraryType(v.typ, n.file):
			// List<T> x = new ArrayList<>() becomes var x = new ArrayList<T>().
			class, diamond := strings.CutSuffix(value.get("type").text(), "<>")
			if arguments := typeArguments(v.typ); diamond && arguments != "" && !strings.Contains(arguments, "?") {
				return []edit{toVar, replace(value.get("type"), class+"<"+arguments+">")}
			}
		case value.is("lambda_expression", "method_reference"):
			return []edit{toVar, insertBefore(value, "("+v.typ+") ")}
		}
		return nil
	})
}

// initialiser returns that of a resource, or of a local which has a declaration to itself.
func (v *variable) initialiser() *node {
	d := v.declaration
	if d.is("resource") || d.is("local_variable_declaration") && d.get("declarator") == d.children[len(d.children)-1] {
		return v.name.parent.get("value")
	}
	return nil
}

func (x *index) isElementType(elements *node, typ string) bool {
	all := x.typeOf(elements)
	collections := []string{"Iterable", "Collection", "List", "ArrayList", "Set"}
	return all == typ+"[]" || slices.Contains(collections, erasure(all)) && typeArguments(all) == typ
}

// inlineLocals replaces a local by its initialiser, if its only use is the next thing that happens.
func inlineLocals(r *rewriter) {
	r.change(len(r.nodes), func(n *node) []edit {
		v := n.variable
		if !v.isLocal() || v.name != n || len(v.uses) != 1 || !v.declaration.parent.is("block") || len(v.declaration.annotations()) > 0 {
			return nil
		}
		use, value, next := v.uses[0], v.initialiser(), v.declaration.following()
		if value == nil || len(next) == 0 || use.statement() != next[0] || !use.isOperand() || !use.runsFirst() ||
			!r.hasOwnType(value, v.typ) || value.hasKind("assignment_expression", "update_expression") {
			return nil
		}
		text := value.text()
		if !value.is("method_invocation", "object_creation_expression", "string_literal", "identifier") {
			text = "(" + text + ")"
		}
		return []edit{replace(v.declaration, ""), replace(use, text)}
	})
}

// introduceLocals breaks a chain of calls, and keeps the receiver in a var.
func introduceLocals(r *rewriter) {
	r.change(r.few(), func(n *node) []edit {
		if n.field != "object" || !n.isOperand() || !r.isValue(n) || n.variable.isLocal() || n.statement() == nil || !n.runsFirst() ||
			n.hasKind("assignment_expression", "update_expression") {
			return nil
		}
		name := r.newName("local")
		return []edit{insertBefore(n.statement(), "var "+name+" = "+n.text()+"; "), replace(n, name)}
	})
}

// isValue reports whether a receiver is certain to be an expression, and not the name of a class or a package.
func (x *index) isValue(receiver *node) bool {
	return receiver.lastName().variable != nil || receiver.is("method_invocation", "object_creation_expression", "parenthesized_expression", "array_access")
}

// runsFirst reports whether an expression is evaluated exactly once by its statement, and before anything that
// could affect it or be affected by it.
func (n *node) runsFirst() bool {
	for statement := n.statement(); n != statement; n = n.parent {
		p := n.parent
		switch {
		case p.is("expression_statement", "return_statement", "local_variable_declaration", "variable_declarator", "argument_list",
			"method_invocation", "object_creation_expression", "parenthesized_expression", "cast_expression", "field_access"):
		case p.is("if_statement", "ternary_expression") && n.field == "condition":
		case p.is("binary_expression") && (n.field == "left" || p.get("operator").text() == "+"):
		default:
			return false
		}
		for _, before := range p.children[:slices.Index(p.children, n)] {
			if !before.isInert() {
				return false
			}
		}
	}
	return true
}

// isInert reports whether a part of a statement does nothing, and has a value that no call can change.
func (n *node) isInert() bool {
	return n.field == "name" || n.field == "type" || n.field == "operator" || n.is("modifiers", "this") || n.isTypeName() ||
		strings.HasSuffix(n.kind, "_literal") || n.variable.isLocal() && !n.parent.is("binary_expression")
}
