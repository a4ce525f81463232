package program

import (
	"slices"
	"strings"
)

// Property is how a library reads a property of a bean: by any of Getters, or else from Field.
type Property struct {
	Name    string
	Type    Type
	Getters []*Method
	Field   *Field
}

// Properties lists those of a type of the application. Getters includes the subclasses' overrides.
func (p *Program) Properties(t Type) []Property {
	if t.Class == nil || t.Dims > 0 {
		return nil
	}
	if known, ok := p.properties[t.Class]; ok {
		return known
	}
	var list []Property
	add := func(property Property) {
		if !slices.ContainsFunc(list, func(other Property) bool { return strings.EqualFold(other.Name, property.Name) }) {
			list = append(list, property)
		}
	}
	supertypes := slices.DeleteFunc(slices.Clone(t.Supertypes()), func(a Type) bool { return a.Class == nil })
	for _, ancestor := range supertypes {
		for _, m := range ancestor.Class.Methods {
			if name := propertyName(m); name != "" {
				add(Property{name, t.memberType(m.Class, m.Result.Type), p.overriders(t.Class, m), t.field(name)})
			}
		}
	}
	for _, ancestor := range supertypes {
		for _, f := range ancestor.Class.Fields {
			// A library prefers a getter, which the object's own class may have.
			if !f.Static && !p.subclassHasGetter(t.Class, f.Name) {
				add(Property{Name: f.Name, Type: t.memberType(f.Class, f.Type), Field: f})
			}
		}
	}
	p.properties[t.Class] = list
	return list
}

func (p *Program) subclassHasGetter(c *Class, name string) bool {
	return slices.ContainsFunc(p.Classes, func(sub *Class) bool {
		return sub.Extends(c) && slices.ContainsFunc(sub.Methods, func(m *Method) bool { return strings.EqualFold(propertyName(m), name) })
	})
}

// IsAccessor reports whether a library that works on beans may call the method, to read or set a property.
func (m *Method) IsAccessor() bool {
	rest, setter := strings.CutPrefix(m.Name, "set")
	return propertyName(m) != "" || setter && capitalised(rest) && len(m.Params) == 1 || len(m.Params) == 0 && len(m.Annotations) > 0 && !m.Result.Type.Named("void")
}

func propertyName(m *Method) string {
	if m.Kind != Ordinary || m.Static || len(m.Params) > 0 {
		return ""
	}
	for _, prefix := range []string{"get", "is"} {
		if rest, ok := strings.CutPrefix(m.Name, prefix); ok && capitalised(rest) {
			return strings.ToLower(rest[:1]) + rest[1:]
		}
	}
	if m.Class.node.Is("record_declaration") && m.Class.Type().field(m.Name) != nil {
		return m.Name
	}
	return ""
}

func (p *Program) overriders(c *Class, m *Method) []*Method {
	var bodies []*Method
	for _, sub := range p.Classes {
		if !sub.Extends(c) {
			continue
		}
		if body := p.Dispatch(sub, m); body != nil && !slices.Contains(bodies, body) {
			bodies = append(bodies, body)
		}
	}
	return bodies
}

// BodiesNamed returns the bodies of the class's methods with one of the names.
func (c *Class) BodiesNamed(names ...string) []*Method {
	var found []*Method
	for _, name := range names {
		found = append(found, slices.DeleteFunc(c.Type().methods(name), func(m *Method) bool { return m.Body == nil || m.Static || m.Private })...)
	}
	return found
}
