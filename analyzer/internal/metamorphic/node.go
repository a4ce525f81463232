package metamorphic

import "slices"

func (n *node) text() string {
	if n == nil {
		return ""
	}
	return n.file.text[n.start:n.end]
}

func (n *node) is(kinds ...string) bool { return n != nil && slices.Contains(kinds, n.kind) }

func (n *node) list() []*node {
	if n == nil {
		return nil
	}
	return n.children
}

// get returns the first child under a field name.
func (n *node) get(field string) *node {
	for _, c := range n.list() {
		if c.field == field {
			return c
		}
	}
	return nil
}

// first returns the first child of one of the kinds.
func (n *node) first(kinds ...string) *node {
	for _, c := range n.list() {
		if c.is(kinds...) {
			return c
		}
	}
	return nil
}

// following returns the siblings after the node.
func (n *node) following() []*node {
	return n.parent.children[slices.Index(n.parent.children, n)+1:]
}

// enclosing returns the nearest ancestor of one of the kinds.
func (n *node) enclosing(kinds ...string) *node {
	for n != nil {
		n = n.parent
		if n.is(kinds...) {
			break
		}
	}
	return n
}

func (n *node) enclosingClass() *class {
	for n = n.parent; n != nil; n = n.parent {
		if n.class != nil {
			return n.class
		}
	}
	return nil
}

// enclosingMethod returns the method that a node is in, perhaps within lambdas. It is nil in a constructor or an
// initialiser.
func (n *node) enclosingMethod() *node {
	if m := n.enclosing("method_declaration", "class_body"); m.is("method_declaration") {
		return m
	}
	return nil
}

// has reports whether the node or a descendant passes a test.
func (n *node) has(test func(*node) bool) bool {
	return n != nil && (test(n) || slices.ContainsFunc(n.children, func(c *node) bool { return c.has(test) }))
}

func (n *node) hasKind(kinds ...string) bool {
	return n.has(func(d *node) bool { return d.is(kinds...) })
}

func (n *node) contains(other *node) bool {
	return n.file == other.file && n.start <= other.start && other.end <= n.end
}

func (n *node) hasModifier(keyword string) bool {
	return slices.ContainsFunc(n.first("modifiers").list(), func(m *node) bool { return m.text() == keyword })
}

// annotations returns the simple names of a declaration's annotations.
func (n *node) annotations() (names []string) {
	for _, m := range n.first("modifiers").list() {
		if m.is("annotation", "marker_annotation") {
			_, name := splitName(m.get("name").text())
			names = append(names, name)
		}
	}
	return names
}

func (n *node) declaredType() string { return n.get("type").text() + n.get("dimensions").text() }

func (n *node) refersTo(v *variable) {
	if v != nil {
		n.variable, v.uses = v, append(v.uses, n)
	}
}

// isExpression reports whether an identifier stands where a variable could.
func (n *node) isExpression() bool {
	switch {
	case n.field == "name" || n.field == "field" || n.field == "key":
		return false
	case n.parent.is("method_reference"):
		return n == n.parent.children[0]
	}
	return !n.parent.is("scoped_identifier", "package_declaration", "import_declaration", "labeled_statement",
		"break_statement", "continue_statement", "record_pattern")
}

// isAssigned reports whether an expression is the target of an assignment, an increment or a decrement.
func (n *node) isAssigned() bool {
	if n.parent.is("parenthesized_expression") {
		return n.parent.isAssigned()
	}
	return n.parent.is("update_expression") || n.parent.is("assignment_expression") && n.field == "left"
}

// statement returns the statement of a block that holds the node, if another can be put before it.
func (n *node) statement() *node {
	for ; n.parent != nil && n.class == nil; n = n.parent {
		if n.parent.is("block", "constructor_body") && !n.is("explicit_constructor_invocation") {
			return n
		}
	}
	return nil
}

// mayBeConstant reports whether the node is in a place where the compiler may need a constant.
func (n *node) mayBeConstant() bool {
	for ; n != nil && !n.is("argument_list", "block"); n = n.parent {
		declaration := n.is("local_variable_declaration", "field_declaration")
		narrow := slices.Contains([]string{"byte", "short", "char"}, n.get("type").text())
		if n.is("switch_label", "annotation", "constant_declaration", "annotation_type_element_declaration") || declaration && (narrow || n.hasModifier("final")) {
			return true
		}
	}
	return false
}
