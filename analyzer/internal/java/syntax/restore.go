package syntax

import (
	"slices"
	"strings"
)

// restore gives a node the shape that it has in Java, where respelling or the grammar gave it another. Its
// children have been restored. A name that respelling inserted has no text.
func restore(n *Node) {
	switch n.Kind {
	case "identifier", "type_identifier":
		n.Text = withoutIgnorable(n.Text)
	case "expression_statement":
		restoreConstructorCall(n)
	case "resource":
		if n.Text == "this" && len(n.Children) == 1 {
			n.Children[0].Kind = "this"
		}
	case "pattern":
		if several := n.First("record_pattern"); several != nil && several.At(0).String() == "" {
			n.Children = several.First("record_pattern_body").List()
		}
	case "annotation_type_body":
		for _, member := range n.Children {
			if record := member.Get("body").First("record_declaration"); record != nil && member.Get("name").String() == "" {
				member.Kind = record.Kind
				member.Children = append(only(member.Children, "modifiers"), record.Children...)
			}
		}
	case "formal_parameters":
		// A receiver is only a place for annotations. The grammar takes some for a parameter.
		n.Children = slices.DeleteFunc(n.Children, func(p *Node) bool {
			return p.Is("receiver_parameter") || p.Get("name").String() == "this"
		})
	case "method_reference":
		// The grammar reads Q.super::m as if super were a type in Q. It gets the shape of Q.super.m().
		if q := n.First("scoped_type_identifier"); q != nil && q == n.At(0) && q.At(-1).String() == "super" {
			q.At(-1).Kind = "super"
			n.Children = slices.Concat(q.Children, n.Children[1:])
		}
	case "method_declaration":
		gatherAnnotations(n)
	}
}

func only(nodes []*Node, kind string) []*Node {
	return slices.DeleteFunc(slices.Clone(nodes), func(n *Node) bool { return n.Kind != kind })
}

// restoreConstructorCall turns a statement that calls a method named this or super into the call of a constructor.
func restoreConstructorCall(n *Node) {
	call := n.First("method_invocation")
	if name := call.Get("name"); name.String() == "this" || name.String() == "super" {
		name.Kind, name.Field = name.Text, "constructor"
		n.Kind, n.Children = "explicit_constructor_invocation", call.Children
	}
}

// gatherAnnotations moves the annotations that follow a method's type parameters to its modifiers.
func gatherAnnotations(n *Node) {
	isAnnotation := func(c *Node) bool { return strings.HasSuffix(c.Kind, "annotation") }
	first := slices.IndexFunc(n.Children, isAnnotation)
	if first < 0 {
		return
	}
	modifiers := n.First("modifiers")
	if modifiers == nil {
		modifiers = &Node{Kind: "modifiers", Line: n.Line, Offset: n.Offset}
		n.Children = slices.Insert(n.Children, 0, modifiers)
	}
	for _, c := range n.Children {
		if isAnnotation(c) {
			modifiers.Children, modifiers.Broken = append(modifiers.Children, c), modifiers.Broken || c.Broken
		}
	}
	n.Children = slices.DeleteFunc(n.Children, isAnnotation)
}

// misplacedConstructor returns a compact constructor in the body that a node has, unless it is a record's first. The
// grammar allows any number in any class.
func misplacedConstructor(n *Node) *Node {
	members := n.First("class_body")
	if n.Is("enum_body_declarations") {
		members = n
	}
	allowed := n.Is("record_declaration")
	for _, member := range members.List() {
		if member.Is("compact_constructor_declaration") {
			if !allowed {
				return member
			}
			allowed = false
		}
	}
	return nil
}

// restoreFile checks the top level of a file, where the grammar allows any statement, and returns the line of
// the first that Java does not allow, or 0. If there are methods or fields, it is a compact source file: they
// and the classes beside them become the members of a class that has no name.
func restoreFile(root *Node) (errorLine int) {
	var header, members []*Node
	compact := false
	for _, n := range root.Children {
		switch n.Kind {
		case "package_declaration", "import_declaration", "module_declaration":
			header = append(header, n)
			continue
		case "local_variable_declaration":
			n.Kind, compact = "field_declaration", true
		case "method_declaration":
			compact = true
		case "class_declaration", "interface_declaration", "enum_declaration", "record_declaration", "annotation_type_declaration":
		default:
			return n.Line
		}
		members = append(members, n)
	}
	if compact {
		start := members[0].Offset
		class := Node{Kind: "class_declaration", Text: root.Text[start-root.Offset:], Line: members[0].Line, Offset: start}
		body := class
		body.Kind, body.Field, body.Children = "class_body", "body", members
		class.Children = []*Node{&body}
		root.Children = slices.Concat(header, []*Node{&class})
	}
	return 0
}
