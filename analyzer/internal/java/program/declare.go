package program

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"elia/analyzer/internal/java/syntax"
	"elia/analyzer/model"
)

// isClass reports whether a node declares a class. An annotation counts as one only if it holds constants or classes.
func isClass(n *syntax.Node) bool {
	if n.Is("annotation_type_declaration") {
		return slices.ContainsFunc(n.Get("body").List(), func(member *syntax.Node) bool { return member.Is("constant_declaration") || isClass(member) })
	}
	return slices.Contains([]string{"class_declaration", "interface_declaration", "enum_declaration", "record_declaration"}, n.Kind)
}

// declare names a class and those nested in it. around is nil unless it is local or anonymous.
func (p *Program) declare(n *syntax.Node, f *File, outer *Class, enclosing *scope) *Class {
	c := &Class{
		Name: n.Get("name").String(), File: f, Outer: outer, Interface: n.Is("interface_declaration"), Enum: n.Is("enum_declaration"),
		Annotations: annotations(n), node: n, typeParams: n.Get("type_parameters").List(), enclosing: enclosing,
		members: map[string]*Class{},
	}
	c.Interface = c.Interface || n.Is("annotation_type_declaration")
	if outer == nil && n.Get("name") == nil {
		// The class of a compact source file is named for the file.
		c.Name = strings.TrimSuffix(path.Base(f.Path), ".java")
	}
	c.generated = lombokMembers(c)
	switch {
	case n.Is("class_body"):
		outer.anonymous++
		suffix := "$" + strconv.Itoa(outer.anonymous)
		c.Name, c.Qualified, c.Anonymous = outer.Name+suffix, outer.Qualified+suffix, true
	case outer != nil:
		c.Qualified = outer.Qualified + "." + c.Name
	default:
		c.Qualified = qualify(f.Package, c.Name)
	}
	p.Classes = append(p.Classes, c)
	if enclosing == nil {
		p.byName[c.Qualified] = append(p.byName[c.Qualified], c)
	}
	for _, member := range c.body() {
		if isClass(member) {
			c.members[member.Get("name").String()] = p.declare(member, f, c, nil)
		}
	}
	return c
}

// declareLocal declares and lowers a class that is written inside a method. super is set for an anonymous one.
func (p *Program) declareLocal(n *syntax.Node, s *scope, super Type, args []Expr) *Class {
	first := len(p.Classes)
	c := p.declare(n, s.class.File, s.class, s)
	if c.Anonymous {
		c.supers, c.resolved = []Type{super}, true
	} else {
		s.classes = append(s.classes, c)
	}
	classes := p.Classes[first:]
	for _, c := range classes {
		p.resolveSupers(c)
	}
	for _, c := range classes {
		p.declareMembers(c)
		p.declareDelegates(c)
	}
	if c.Anonymous {
		for _, arg := range args {
			c.constructors[0].param("", arg.Type())
		}
	}
	for _, c := range classes {
		for _, m := range c.Methods {
			m.Parent = s.method
		}
		p.lowerClass(c)
	}
	return c
}

// body returns the members of a class.
func (c *Class) body() []*syntax.Node {
	if c.node.Is("class_body") {
		return c.node.List()
	}
	body := c.node.Get("body")
	return slices.Concat(body.List(), body.First("enum_body_declarations").List(), c.generated)
}

func annotations(n *syntax.Node) []string {
	var names []string
	for _, modifier := range n.First("modifiers").List() {
		if strings.HasSuffix(modifier.Kind, "annotation") {
			_, name := splitName(dotted(modifier.Get("name")))
			names = append(names, name)
		}
	}
	return names
}

// annotationValues returns the value element of each annotation, with an array spread out.
func annotationValues(n *syntax.Node) map[string][]*syntax.Node {
	var values map[string][]*syntax.Node
	for _, modifier := range n.First("modifiers").List() {
		for _, value := range modifier.Get("arguments").List() {
			if value.Is("element_value_pair") {
				if value.Get("key").String() != "value" {
					continue
				}
				value = value.Get("value")
			}
			if values == nil {
				values = map[string][]*syntax.Node{}
			}
			_, name := splitName(dotted(modifier.Get("name")))
			values[name] = []*syntax.Node{value}
			if value.Is("element_value_array_initializer") {
				values[name] = value.List()
			}
		}
	}
	return values
}

// annotationText returns an annotation of a declaration as it is written, or "".
func annotationText(n *syntax.Node, annotation string) string {
	for _, modifier := range n.First("modifiers").List() {
		if _, name := splitName(dotted(modifier.Get("name"))); name == annotation {
			return modifier.Text
		}
	}
	return ""
}

var readOnly = regexp.MustCompile(`\breadOnly\s*=\s*true\s*[,)]`)

func hasModifier(n *syntax.Node, word string) bool {
	return slices.ContainsFunc(n.First("modifiers").List(), func(m *syntax.Node) bool { return m.Text == word })
}

func (p *Program) resolveSupers(c *Class) {
	if c.resolved {
		return
	}
	c.resolved = true
	s := p.classScope(c)
	var supers []Type
	for _, n := range slices.Concat(c.node.Get("superclass").List(),
		c.node.Get("interfaces").At(0).List(), c.node.First("extends_interfaces").At(0).List()) {
		supers = append(supers, s.typeOf(n))
	}
	switch {
	case c.Enum:
		supers = append(supers, LibraryTypeNamed("java.lang.Enum"))
	case c.node.Is("record_declaration"):
		supers = append(supers, LibraryTypeNamed("java.lang.Record"))
	case c.node.Is("annotation_type_declaration"):
		supers = append(supers, s.namedType("java.lang.annotation.Annotation"))
	}
	c.supers = supers
}

func (p *Program) newMethod(c *Class, name string, kind MethodKind, n *syntax.Node) *Method {
	m := &Method{Class: c, Name: name, Kind: kind, node: n, Position: model.Position{File: c.File.Path, Line: n.Line}, Braces: bracesOf(n)}
	m.Result = &Var{owner: m}
	p.Methods = append(p.Methods, m)
	switch kind {
	case Lambda:
		return m
	case Constructor:
		c.constructors = append(c.constructors, m)
	}
	c.Methods = append(c.Methods, m)
	return m
}

func (m *Method) param(name string, t Type) *Var {
	v := &Var{Name: name, Type: t, owner: m}
	m.Params = append(m.Params, v)
	return v
}

func (p *Program) declareMembers(c *Class) {
	s := p.classScope(c)
	if c.node.Is("record_declaration") {
		var components Method
		s.parameters(&components, c.node.Get("parameters"))
		for _, v := range components.Params {
			c.Fields = append(c.Fields, &Field{Class: c, Name: v.Name, Type: v.Type, Final: true})
		}
	}
	for _, n := range c.body() {
		switch n.Kind {
		case "field_declaration", "constant_declaration":
			s.declareFields(n)
		case "enum_constant":
			s.addField(&Field{Class: c, Name: n.Get("name").String(), Type: c.Type(), Static: true, Final: true}, n)
		case "method_declaration":
			s.declareMethod(n, n.Get("name").String(), Ordinary)
		case "constructor_declaration":
			s.declareMethod(n, ConstructorName, Constructor)
		case "static_initializer":
			p.newMethod(c, "<clinit>", Initialiser, n).Static = true
		case "block":
			c.initialisers = append(c.initialisers, p.newMethod(c, ConstructorName, Initialiser, n))
		}
	}
	s.declareImplicit()
}

// ConstructorName is the Name of a constructor and of a call to one.
const ConstructorName = "<init>"

func (s *scope) declareFields(n *syntax.Node) {
	c := s.class
	for _, d := range n.All("declarator") {
		f := &Field{
			Class: c, Name: d.Get("name").String(), Type: withDims(s.typeOf(n.Get("type")), d.Get("dimensions")),
			Static: c.Interface || hasModifier(n, "static"), Final: c.Interface || hasModifier(n, "final"),
			Injected: slices.ContainsFunc(annotations(n), func(name string) bool { return name != "SuppressWarnings" && name != "Deprecated" }),
		}
		if d.Get("value") == nil {
			d = nil
		}
		s.addField(f, d)
		s.declareLombok(f, n)
	}
}

// addField adds a field, and a method that runs its initialiser if it has one.
func (s *scope) addField(f *Field, initialiser *syntax.Node) {
	c := s.class
	c.Fields = append(c.Fields, f)
	if initialiser == nil {
		return
	}
	m := s.program.newMethod(c, f.Name, Initialiser, initialiser)
	m.Static = f.Static
	if !m.Static {
		c.initialisers = append(c.initialisers, m)
	}
}

func (s *scope) declareMethod(n *syntax.Node, name string, kind MethodKind) {
	m := s.program.newMethod(s.class, name, kind, n)
	if at := n.Get("name"); at != nil {
		m.Position.Line = at.Line
	}
	m.Static, m.Private, m.Public = hasModifier(n, "static"), hasModifier(n, "private"), hasModifier(n, "public") || s.class.Interface
	m.Annotations, m.typeParams = annotations(n), n.Get("type_parameters").List()
	m.ReadOnly = readOnly.MatchString(cmp.Or(annotationText(n, "Transactional"), annotationText(s.class.node, "Transactional")))
	m.variables, m.abstract = parameterNames(m.typeParams), n.Get("body") == nil
	inside := s.nested()
	inside.method = m
	m.Result.Type = withDims(inside.typeOf(n.Get("type")), n.Get("dimensions"))
	inside.parameters(m, n.Get("parameters"))
}

func (s *scope) parameters(m *Method, list *syntax.Node) {
	for _, n := range list.List() {
		var v *Var
		switch n.Kind {
		case "formal_parameter":
			v = m.param(n.Get("name").String(), withDims(s.typeOf(n.Get("type")), n.Get("dimensions")))
		case "spread_parameter":
			v = m.param(n.At(-1).Get("name").String(), s.typeOf(n.At(-2)))
			v.Type.Dims++
			m.Varargs = true
		default:
			v = m.param(n.Text, Type{})
		}
		v.Annotations = annotations(n)
		if alias := annotationValues(n)["Param"]; len(alias) == 1 {
			// A name that a constant gives is not known, and no path in a statement is taken to mean the parameter.
			v.Alias = "?"
			if alias[0].Is("string_literal") {
				v.Alias = syntax.StringValue(alias[0].Text)
			}
		}
	}
}
