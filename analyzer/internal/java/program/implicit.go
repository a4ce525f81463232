package program

import (
	"slices"

	"elia/analyzer/internal/java/syntax"
)

// declareImplicit adds the members that the compiler writes: default constructors and those of records.
func (s *scope) declareImplicit() {
	c := s.class
	if !c.node.Is("record_declaration") {
		if !c.Interface && len(c.constructors) == 0 {
			s.program.newMethod(c, ConstructorName, Constructor, &syntax.Node{Line: c.node.Line})
		}
		return
	}
	var canonical Method
	for _, f := range c.Fields {
		if !f.Static {
			canonical.param(f.Name, f.Type)
			s.declareGetter(f, f.Name)
		}
	}
	n := c.node.Get("body").First("compact_constructor_declaration")
	if n == nil && slices.ContainsFunc(c.constructors, canonical.sameParameters) {
		return
	}
	if n == nil {
		n = &syntax.Node{Kind: "compact_constructor_declaration", Line: c.node.Line}
	}
	m := s.program.newMethod(c, ConstructorName, Constructor, n)
	m.Varargs = c.node.Get("parameters").At(-1).Is("spread_parameter")
	for _, v := range canonical.Params {
		m.param(v.Name, v.Type)
	}
}

func (s *scope) declareGetter(f *Field, name string) {
	if m := s.accessor(f, name, 0); m != nil {
		m.Result.Type = f.Type
		m.Body = set(m.Result, thisField(f))
	}
}

// accessor declares a getter or setter with no body yet. It returns nil if the class has written that method
// itself.
func (s *scope) accessor(f *Field, name string, arity int) *Method {
	for _, n := range s.class.body() {
		if n.Is("method_declaration") && n.Get("name").String() == name && len(n.Get("parameters").List()) == arity &&
			!slices.Contains(annotations(n), "Tolerate") {
			return nil
		}
	}
	m := s.program.newMethod(s.class, name, Ordinary, &syntax.Node{Line: s.class.node.Line})
	m.Public, f.Users, f.uses = true, append(f.Users, m), f.uses+1
	return m
}

func thisField(f *Field) *Select { return &Select{typed{f.Type}, &This{f.Class}, f} }
