package program

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"elia/analyzer/internal/java/syntax"
)

// scope is a place in the sources, with the names that are visible there. Scopes nest: a block in a method,
// in a class, and perhaps in the method or class around that.
type scope struct {
	program *Program
	parent  *scope
	class   *Class
	// method is nil in the scope of a class's own members.
	method *Method
	// vars and classes are the local ones that this scope has declared so far.
	vars    []*Var
	classes []*Class
}

func (p *Program) classScope(c *Class) *scope {
	s := &scope{program: p, class: c, parent: c.enclosing}
	if c.enclosing == nil && c.Outer != nil {
		s.parent = p.classScope(c.Outer)
	}
	return s
}

func (s *scope) nested() *scope {
	return &scope{program: s.program, parent: s, class: s.class, method: s.method}
}

// typeOf resolves a type as it is written.
func (s *scope) typeOf(n *syntax.Node) Type {
	if n == nil {
		return Type{}
	}
	switch n.Kind {
	case "array_type":
		return withDims(s.typeOf(n.Get("element")), n.Get("dimensions"))
	case "annotated_type", "wildcard":
		if last := n.At(-1); last != nil && !strings.HasSuffix(last.Kind, "annotation") && n.First("super") == nil {
			return s.typeOf(last)
		}
		return Type{}
	case "generic_type":
		t := s.typeOf(n.At(0))
		for _, arg := range n.First("type_arguments").List() {
			t.Args = append(t.Args, s.typeOf(arg))
		}
		if t.Args == nil {
			t.Args = []Type{{}} // a diamond
		}
		return t
	case "integral_type", "floating_point_type", "boolean_type", "void_type":
		return Type{Name: n.Text}
	}
	if s.infers(n) {
		return Type{}
	}
	return s.namedType(dotted(n))
}

// infers reports whether a declaration leaves its type to be inferred.
func (s *scope) infers(n *syntax.Node) bool {
	return n.String() == "var" || n.String() == "val" && s.class.File.Imports("lombok")
}

func withDims(t Type, dimensions *syntax.Node) Type {
	for _, n := range dimensions.List() {
		if n.Text == "[" {
			t.Dims++
		}
	}
	return t
}

func (s *scope) namedType(name string) Type {
	qualifier, last := splitName(name)
	if qualifier == "" {
		t, _ := s.simpleType(name)
		return t
	}
	if c := s.program.find(name, s.class.File); c != nil {
		return c.Type()
	}
	if _, outer := splitName(qualifier); capitalised(outer) {
		t := s.namedType(qualifier)
		if member := s.program.memberClass(t.Class, last); member != nil {
			return member.Type()
		}
		return t.nested(last)
	}
	return libraryType(last, []string{qualifier})
}

// nested returns a library's type that is declared in t or in one of its supertypes.
func (t Type) nested(name string) Type {
	var outers []string
	for _, ancestor := range t.Supertypes() {
		if ancestor.Class == nil {
			outers = append(outers, ancestor.QualifiedNames()...)
		}
	}
	if found := libraryType(name, outers); found.Library != nil {
		return found
	}
	return Type{Name: name, Packages: append([]string{}, t.QualifiedNames()...)}
}

func capitalised(name string) bool {
	first, _ := utf8.DecodeRuneInString(name)
	return unicode.IsUpper(first)
}

// simpleType resolves an unqualified name, and reports whether anything declares or imports it.
func (s *scope) simpleType(name string) (Type, bool) {
	for at := s; at != nil; at = at.parent {
		if t, ok := at.ownType(name); ok {
			return t, true
		}
	}
	file := s.class.File
	packages := file.packages()
	qualifier, imported := file.imports[name]
	if imported {
		packages = []string{qualifier}
	}
	for _, p := range packages {
		if c := s.program.find(qualify(p, name), file); c != nil {
			return c.Type(), true
		}
	}
	if implicit := libraryClasses["java.lang."+name]; implicit != nil && !imported {
		return implicit.Type(), false
	}
	return libraryType(name, packages), imported
}

// ownType finds a local class, a type variable or a member class that this very scope declares.
func (s *scope) ownType(name string) (Type, bool) {
	for _, c := range s.classes {
		if c.Name == name {
			return c.Type(), true
		}
	}
	params := s.class.typeParams
	if s.method != nil {
		params = s.method.typeParams
	}
	for _, param := range params {
		if param.First("type_identifier").String() == name {
			t := Type{}
			// The bound is resolved outside the scope, because it may mention the variable.
			if bound := dotted(param.First("type_bound").At(0)); bound != "" && bound != name {
				t = (&scope{program: s.program, class: &Class{File: s.class.File, Outer: s.class}}).boundType(bound, s.class)
			}
			t.Variable = name
			return t, true
		}
	}
	if s.method == nil {
		if member := s.program.memberClass(s.class, name); member != nil {
			return member.Type(), true
		}
	}
	return Type{}, false
}

func parameterNames(typeParams []*syntax.Node) []string {
	names := make([]string, len(typeParams))
	for i, param := range typeParams {
		names[i] = param.First("type_identifier").String()
	}
	return names
}

// boundType resolves the bound of a type variable. One that is itself a variable stays unknown.
func (s *scope) boundType(name string, in *Class) Type {
	for c := in; c != nil; c = c.Outer {
		if member := s.program.memberClass(c, name); member != nil {
			return member.Type()
		}
	}
	if t := s.namedType(name); t.Class != nil || t.Library != nil || len(t.Packages) == 1 && t.Packages[0] != in.File.Package {
		return t
	}
	return Type{}
}

// memberClass finds a nested class, inherited ones included.
func (p *Program) memberClass(c *Class, name string) *Class {
	var seen []*Class
	for queue := []*Class{c}; len(queue) > 0; queue = queue[1:] {
		c := queue[0]
		if c == nil || slices.Contains(seen, c) {
			continue
		}
		if member := c.members[name]; member != nil {
			return member
		}
		seen = append(seen, c)
		p.resolveSupers(c)
		for _, super := range c.supers {
			queue = append(queue, super.Class)
		}
	}
	return nil
}

// find returns the class of a qualified name. Of several, as in a project with modules, it takes the nearest.
func (p *Program) find(qualified string, from *File) *Class {
	var best *Class
	longest := -1
	for _, c := range p.byName[qualified] {
		n := 0
		for n < len(from.Path) && n < len(c.File.Path) && from.Path[n] == c.File.Path[n] {
			n++
		}
		if n > longest {
			best, longest = c, n
		}
	}
	return best
}

// field finds a field of the type or its supertypes.
func (t Type) field(name string) *Field {
	for _, ancestor := range t.Supertypes() {
		if ancestor.Class == nil || ancestor.Dims > 0 {
			continue
		}
		for _, f := range ancestor.Class.Fields {
			if f.Name == name {
				return f
			}
		}
	}
	return nil
}

// staticOwners returns the types from which the file may import a static member.
func (s *scope) staticOwners(member string) []Type {
	var owners []Type
	for _, wanted := range []string{member, "*"} {
		for _, imported := range s.class.File.statics {
			if imported.member == wanted {
				owners = append(owners, s.namedType(imported.class))
			}
		}
	}
	return owners
}

// capture makes a variable available in every lambda and local class between its owner and this scope.
func (s *scope) capture(v *Var) {
	for at := s; at != nil && at.method != v.owner; at = at.parent {
		list := &at.class.Captures
		if at.method != nil {
			if at.method.Kind != Lambda {
				continue
			}
			list = &at.method.Captures
		}
		if !slices.Contains(*list, v) {
			*list = append(*list, v)
		}
	}
}
