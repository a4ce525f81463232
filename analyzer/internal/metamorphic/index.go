package metamorphic

import (
	"maps"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"elia/analyzer/internal/java/syntax"
)

// index is what the rewritings know of an application.
type index struct {
	// files are the Java files that can be rewritten, and opaque has the text of all others by path.
	files  []*file
	opaque map[string]string
	// nodes lists those of all files, parents first.
	nodes     []*node
	classes   []*class
	variables []*variable
	// typeVariables has the names of all type parameters.
	typeVariables map[string]bool
}

type file struct {
	path, text string
	root       *node
}

// node is a syntax node that knows its place. Its methods accept nil.
type node struct {
	kind, field string
	file        *file
	start, end  int
	parent      *node
	children    []*node
	// class is set if the node is the body of one.
	class *class
	// scoped lists the locals and parameters whose scope ends within this node.
	scoped []*variable
	// variable is what an identifier declares or refers to, if that is a variable of the application.
	variable *variable
}

// class is a class, interface, enum or record of the application. An anonymous one has no name.
type class struct {
	name string
	// declaration is the parent of its body.
	declaration *node
	supertypes  []string
	fields      []*variable
	methods     []*node
}

// variable is a local, a parameter or a field.
type variable struct {
	name, declaration *node
	// typ is the type as the declaration spells it, and empty if it is inferred.
	typ string
	// owner is the class of a field.
	owner *class
	// from and to bound the scope of any other variable.
	from, to int
	uses     []*node
}

func newIndex(files map[string]string) *index {
	x := &index{opaque: map[string]string{}, typeVariables: map[string]bool{}}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if !x.parse(name, files[name]) {
			x.opaque[name] = files[name]
		}
	}
	for _, n := range x.nodes {
		x.declare(n)
	}
	for _, n := range x.nodes {
		if n.variable == nil && n.is("identifier") && n.isExpression() {
			n.refersTo(x.lookUp(n))
		}
	}
	// Children come after their parents, and the type of a.b is needed to resolve a.b.c.
	for _, n := range slices.Backward(x.nodes) {
		if n.is("field_access") {
			n.get("field").refersTo(x.fieldOf(x.classOf(n.get("object")), n.get("field").text()))
		}
	}
	return x
}

// parse adds a file if it is Java whose methods are all in classes. A rewritten file has its Unicode escapes
// replaced, so that must not make new ones.
func (x *index) parse(name, text string) bool {
	if path.Ext(name) != ".java" || !utf8.ValidString(text) {
		return false
	}
	root, errorLine := syntax.Parse(text)
	f := &file{path: name, text: syntax.Unescape(text)}
	if errorLine != 0 || root.First("method_declaration") != nil || syntax.Unescape(f.text) != f.text || !isVerbatim(root, f.text) {
		return false
	}
	f.root = x.add(f, root, nil)
	x.files = append(x.files, f)
	return true
}

// isVerbatim reports whether each node's text is that at its offset, which edits rely on. The parser tidies some, such
// as a name with invisible characters.
func isVerbatim(n *syntax.Node, text string) bool {
	return strings.HasPrefix(text[n.Offset:], n.Text) && !slices.ContainsFunc(n.Children, func(c *syntax.Node) bool { return !isVerbatim(c, text) })
}

func (x *index) add(f *file, from *syntax.Node, parent *node) *node {
	n := &node{kind: from.Kind, field: from.Field, file: f, start: from.Offset, end: from.Offset + len(from.Text), parent: parent}
	x.nodes = append(x.nodes, n)
	for _, child := range from.Children {
		n.children = append(n.children, x.add(f, child, n))
	}
	return n
}

// declare records the class, member or variable that a node declares.
func (x *index) declare(n *node) {
	p := n.parent
	switch n.kind {
	case "class_body", "interface_body", "enum_body", "annotation_type_body":
		x.declareClass(n)
	case "method_declaration":
		n.enclosingClass().methods = append(n.enclosingClass().methods, n)
	case "type_parameter":
		x.typeVariables[n.first("type_identifier").text()] = true
	case "enum_constant":
		x.declareField(n.enclosingClass(), n.get("name"), n, n.enclosingClass().name)
	case "variable_declarator":
		typ := p.get("type").text() + n.get("dimensions").text()
		switch {
		case p.is("field_declaration", "constant_declaration"):
			x.declareField(n.enclosingClass(), n.get("name"), p, typ)
		case p.is("spread_parameter"):
			x.declareLocal(n.get("name"), p, p.children[len(p.children)-2].text()+"[]", p.parent.parent)
		case p.parent.is("switch_block_statement_group"):
			x.declareLocal(n.get("name"), p, typ, p.parent.parent)
		default:
			x.declareLocal(n.get("name"), p, typ, p.parent)
		}
	case "formal_parameter":
		if !p.parent.is("record_declaration") {
			x.declareLocal(n.get("name"), n, n.declaredType(), p.parent)
		}
	case "catch_formal_parameter":
		x.declareLocal(n.get("name"), n, "", p)
	case "resource":
		if n.get("name") != nil {
			x.declareLocal(n.get("name"), n, n.declaredType(), p.parent).to = p.parent.get("body").end
		}
	case "enhanced_for_statement":
		x.declareLocal(n.get("name"), n, n.declaredType(), n).from = n.get("body").start
	case "identifier":
		switch {
		case p.is("lambda_expression") && n.field == "parameters", p.is("inferred_parameters"):
			x.declareLocal(n, n, "", n.enclosing("lambda_expression"))
		case p.is("instanceof_expression") && n.field == "name", p.is("type_pattern", "record_pattern_component"):
			// The true scope of a pattern's variable follows the flow of control, and lies within this one.
			x.declareLocal(n, p, "", n.enclosing("block", "constructor_body", "program"))
		}
	}
}

func (x *index) declareClass(body *node) {
	d := body.parent
	c := &class{declaration: d}
	switch {
	case d.is("object_creation_expression"):
		c.supertypes = []string{d.get("type").text()}
	case d.is("enum_constant"):
		c.supertypes = []string{d.enclosingClass().name}
	default:
		c.name = d.get("name").text()
	}
	for _, part := range d.children {
		switch {
		case part.is("superclass"):
			c.supertypes = append(c.supertypes, part.children[0].text())
		case part.is("super_interfaces", "extends_interfaces"):
			for _, t := range part.children[0].children {
				c.supertypes = append(c.supertypes, t.text())
			}
		case part.is("formal_parameters"):
			for _, component := range part.children {
				if component.is("formal_parameter") {
					x.declareField(c, component.get("name"), component, component.declaredType())
				}
			}
		}
	}
	body.class, x.classes = c, append(x.classes, c)
}

func (x *index) declareVariable(name, declaration *node, typ string) *variable {
	if typ == "var" || typ == "val" {
		typ = ""
	}
	name.variable = &variable{name: name, declaration: declaration, typ: typ}
	x.variables = append(x.variables, name.variable)
	return name.variable
}

func (x *index) declareField(c *class, name, declaration *node, typ string) {
	v := x.declareVariable(name, declaration, typ)
	v.owner, c.fields = c, append(c.fields, v)
}

func (x *index) declareLocal(name, declaration *node, typ string, scope *node) *variable {
	v := x.declareVariable(name, declaration, typ)
	v.from, v.to, scope.scoped = name.start, scope.end, append(scope.scoped, v)
	return v
}

// lookUp returns the variable that a simple name refers to, or nil.
func (x *index) lookUp(name *node) *variable {
	for scope := name.parent; scope != nil; scope = scope.parent {
		for _, v := range slices.Backward(scope.scoped) {
			if v.name.text() == name.text() && v.from <= name.start && name.end <= v.to {
				return v
			}
		}
		if v := x.fieldOf(scope.class, name.text()); v != nil {
			return v
		}
	}
	return nil
}

// lineage returns a class and all its supertypes in the application. It is empty for nil.
func (x *index) lineage(c *class) []*class {
	if c == nil {
		return nil
	}
	all := []*class{c}
	for i := 0; i < len(all); i++ {
		for _, name := range all[i].supertypes {
			if super := x.classNamed(name, all[i].declaration.file); super != nil && !slices.Contains(all, super) {
				all = append(all, super)
			}
		}
	}
	return all
}

func (x *index) fieldOf(c *class, name string) *variable {
	for _, c := range x.lineage(c) {
		for _, f := range c.fields {
			if f.name.text() == name {
				return f
			}
		}
	}
	return nil
}

func (x *index) methodsOf(c *class, name string) (found []*node) {
	for _, c := range x.lineage(c) {
		for _, m := range c.methods {
			if m.get("name").text() == name {
				found = append(found, m)
			}
		}
	}
	return found
}

// classNamed returns the application's class that a type stands for in a file, or nil for a library's.
func (x *index) classNamed(typ string, in *file) *class {
	typ = erasure(typ)
	qualifier, name := splitName(typ)
	if qualifier == "" {
		qualifier, _ = splitName(in.importOf(name))
	}
	var found *class
	for _, c := range x.classes {
		if c.name != name || name == "" {
			continue
		}
		home := c.declaration.file
		outer := c.declaration.enclosingClass()
		_, last := splitName(qualifier)
		switch {
		case qualifier != "" && qualifier != home.packageName() && (outer == nil || outer.name != last):
		case home == in:
			return c
		case found == nil || home.packageName() == in.packageName():
			found = c
		}
	}
	return found
}

// splitName splits a name at its last dot.
func splitName(name string) (qualifier, simple string) {
	i := strings.LastIndex(name, ".")
	return name[:max(i, 0)], name[i+1:]
}

func (f *file) packageName() string {
	return f.root.first("package_declaration").first("identifier", "scoped_identifier").text()
}

// importOf returns the qualified name under which the file imports a simple one, if it does.
func (f *file) importOf(name string) string {
	for _, n := range f.root.children {
		if imported := n.first("scoped_identifier"); n.is("import_declaration") && imported.get("name").text() == name {
			return imported.text()
		}
	}
	return ""
}

// isAssigned reports whether anything but its initialiser gives the variable a value.
func (v *variable) isAssigned() bool { return slices.ContainsFunc(v.uses, (*node).isAssigned) }

func (v *variable) isLocal() bool { return v != nil && v.owner == nil }
