package metamorphic

// A type is the text that spells it, and the empty string is a type that is not known.

import (
	"slices"
	"strings"
	"unicode"
)

// boxes has the class for each primitive type.
var boxes = map[string]string{
	"boolean": "Boolean", "byte": "Byte", "char": "Character", "short": "Short",
	"int": "Integer", "long": "Long", "float": "Float", "double": "Double",
}

// libraryResults has the types of methods of the JDK and the servlet API that the cases often call.
var libraryResults = map[string]string{
	"getInt": "int", "parseInt": "int", "executeUpdate": "int", "size": "int", "length": "int", "intValue": "int",
	"getLong": "long", "parseLong": "long", "longValue": "long",
	"getString": "String", "getParameter": "String", "toString": "String", "trim": "String", "substring": "String",
}

func isPrimitive(typ string) bool { return boxes[typ] != "" }

// erasure drops the type arguments. It keeps the brackets of an array.
func erasure(typ string) string {
	if open := strings.Index(typ, "<"); open >= 0 {
		return typ[:open] + typ[strings.LastIndex(typ, ">")+1:]
	}
	return typ
}

func typeArguments(typ string) string {
	_, rest, _ := strings.Cut(typ, "<")
	return strings.TrimSuffix(rest, ">")
}

func isCapitalised(name string) bool { return name != "" && unicode.IsUpper(rune(name[0])) }

// typeOf returns the static type of an expression. It may be spelled as in another file.
func (x *index) typeOf(n *node) string {
	switch n.kind {
	case "string_literal":
		return "String"
	case "decimal_integer_literal":
		if strings.HasSuffix(strings.ToLower(n.text()), "l") {
			return "long"
		}
		return "int"
	case "identifier":
		if n.variable.isLocal() {
			return n.variable.typ
		}
		if n.variable != nil {
			return x.unlessGeneric(n.variable.typ)
		}
	case "field_access":
		return x.typeOf(n.get("field"))
	case "parenthesized_expression":
		return x.typeOf(n.children[0])
	case "cast_expression":
		return n.get("type").text()
	case "object_creation_expression":
		if n.first("class_body") == nil && !strings.HasSuffix(n.get("type").text(), "<>") {
			return n.get("type").text()
		}
	case "array_access":
		if element, ok := strings.CutSuffix(x.typeOf(n.get("array")), "[]"); ok {
			return element
		}
	case "binary_expression":
		if n.get("operator").text() == "+" && (x.typeOf(n.get("right")) == "String" || x.typeOf(n.get("left")) == "String") {
			return "String"
		}
	case "method_invocation":
		return x.resultOf(n)
	}
	return ""
}

// unlessGeneric returns a type if it has no type variable, which would mean something else where it is used.
func (x *index) unlessGeneric(typ string) string {
	if slices.ContainsFunc(word.FindAllString(typ, -1), func(w string) bool { return x.typeVariables[w] }) {
		return ""
	}
	return typ
}

func (x *index) resultOf(call *node) string {
	targets := x.targets(call)
	if len(targets) == 0 {
		if name := call.get("name").text(); !x.declaresMethod(name) && call.get("object") != nil {
			return libraryResults[name]
		}
		return ""
	}
	typ := targets[0].declaredType()
	if slices.ContainsFunc(targets, func(m *node) bool { return m.declaredType() != typ }) {
		return ""
	}
	return x.unlessGeneric(typ)
}

func (x *index) declaresMethod(name string) bool {
	return slices.ContainsFunc(x.classes, func(c *class) bool {
		return slices.ContainsFunc(c.methods, func(m *node) bool { return m.get("name").text() == name })
	})
}

// callParts returns the receiver and the name of a call or a method reference. Both are nil for another node.
func (n *node) callParts() (receiver, name *node) {
	switch {
	case n.is("method_invocation"):
		return n.get("object"), n.get("name")
	case n.is("method_reference") && len(n.children) > 1 && n.children[len(n.children)-1].is("identifier"):
		return n.children[0], n.children[len(n.children)-1]
	}
	return nil, nil
}

// targets returns the application's methods among which the compiler picks that of a call, if they are known.
func (x *index) targets(call *node) []*node {
	receiver, name := call.callParts()
	if receiver != nil {
		return x.methodsOf(x.classOf(receiver), name.text())
	}
	for c := call.enclosingClass(); c != nil; c = c.declaration.enclosingClass() {
		if found := x.methodsOf(c, name.text()); found != nil {
			return found
		}
	}
	return nil
}

// classOf returns the application's class that a receiver has or names, or nil.
func (x *index) classOf(receiver *node) *class {
	switch {
	case receiver.is("this"):
		return receiver.enclosingClass()
	case receiver.is("super"):
		if lineage := x.lineage(receiver.enclosingClass()); len(lineage) > 1 {
			return lineage[1]
		}
	}
	return x.classNamed(x.receiverType(receiver), receiver.file)
}

// receiverType returns the type that a receiver has or names.
func (x *index) receiverType(receiver *node) string {
	if receiver.isTypeName() {
		return receiver.text()
	}
	return x.typeOf(receiver)
}

// isTypeName reports whether a receiver looks like the name of a class, and is no variable of the application.
func (n *node) isTypeName() bool {
	if n.is("field_access") {
		return n.get("field").isTypeName()
	}
	return n.is("type_identifier") || n.is("identifier") && n.variable == nil && isCapitalised(n.text())
}

// hasOwnType reports whether an expression that a variable of the type is given would do as well without the
// variable's type to guide it: calls on it pick the same methods, and so do calls that it is passed to.
func (x *index) hasOwnType(value *node, typ string) bool {
	if own := x.typeOf(value); own != "" {
		return own == typ
	}
	if !value.is("method_invocation") || x.declaresMethod(value.get("name").text()) {
		return false
	}
	// A call that is given T.class returns a T.
	for _, argument := range value.get("arguments").children {
		if argument.text() == typ+".class" {
			return true
		}
	}
	return x.isExactLibraryType(typ, value.file) && !strings.Contains(typ, "<") && !infersResult(value)
}

// isExactLibraryType reports whether a type is a library's, and not one that is declared to widen or box a value.
func (x *index) isExactLibraryType(typ string, in *file) bool {
	general := []string{"", "Object", "Number", "CharSequence", "Comparable", "Serializable", "AutoCloseable"}
	for primitive, box := range boxes {
		general = append(general, primitive, box)
	}
	return !slices.Contains(general, erasure(typ)) && x.classNamed(typ, in) == nil && x.unlessGeneric(typ) != ""
}

// infersResult reports whether a library's method is one whose result type comes from where the result goes.
func infersResult(call *node) bool {
	return slices.Contains([]string{"selectOne", "selectList", "selectMap", "readValue", "fromJson"}, call.get("name").text())
}

// targetType returns the type that an initialiser or a returned value is converted to.
func (n *node) targetType() string {
	switch {
	case n.field == "value" && n.parent.is("variable_declarator", "resource"):
		return n.parent.get("name").variable.typ
	case n.parent.is("return_statement"):
		return n.enclosing("method_declaration", "lambda_expression").declaredType()
	}
	return ""
}

// isOperand reports whether an expression is read where any other of its type could stand.
func (n *node) isOperand() bool {
	p := n.parent
	switch {
	case p == nil || n.is("super", "array_initializer") || n.isTypeName():
		return false
	case p.is("argument_list", "return_statement"):
	case p.is("variable_declarator", "resource") && n.field == "value":
	case p.is("method_invocation") && n.field == "object":
	case p.is("binary_expression") && n.field != "operator" && p.get("operator").text() == "+":
	default:
		return false
	}
	return !n.mayBeConstant()
}

// spelledType returns the type of an operand in a form that is valid at its place.
func (x *index) spelledType(n *node) string {
	typ := x.typeOf(n)
	if n.variable.isLocal() || n.is("object_creation_expression", "cast_expression") || isPrimitive(typ) || typ == "String" {
		return typ
	}
	if n.is("lambda_expression", "method_reference") && n.parent.is("argument_list") && n.parent.parent.is("method_invocation") {
		targets, place := x.targets(n.parent.parent), slices.Index(n.parent.children, n)
		if len(targets) == 1 && targets[0].file == n.file && place < len(targets[0].get("parameters").children) {
			return x.unlessGeneric(targets[0].get("parameters").children[place].declaredType())
		}
	}
	return ""
}
