package program

import (
	"slices"
	"strings"
)

// Type is a static type. The zero Type is unknown: it may be any, also one of the application.
type Type struct {
	// Name is the simple name.
	Name string
	// Class is set for a type of the application.
	Class *Class
	// Packages are those that a library's type may come from, by the imports of its file.
	Packages []string
	// Args are the type arguments.
	Args []Type
	// Dims is the number of array dimensions. The other fields describe the elements.
	Dims int
	// Variable names the type variable that this stands for. The other fields describe its bound.
	Variable string
}

// Common types.
var (
	StringType  = Type{Name: "String"}
	IntType     = Type{Name: "int"}
	BooleanType = Type{Name: "boolean"}
	// LibraryType is some type that a library declares.
	LibraryType = Type{Name: "?"}
	// someNumber is a number or a truth value of a type that is not known.
	someNumber = Type{Name: "Number", Variable: "?"}
	nullType   = Type{Name: "null"}
)

func (t Type) String() string {
	name := t.Name
	if t.Variable != "" {
		name = t.Variable
	}
	return name + strings.Repeat("[]", t.Dims)
}

// Known reports whether it is known which type this is. It is not for the zero Type and for LibraryType.
func (t Type) Known() bool { return t.Name != "" && t.Name != LibraryType.Name }

// Named reports whether the type is a primitive or library type with one of the simple names.
func (t Type) Named(names ...string) bool {
	return t.Class == nil && t.Dims == 0 && slices.Contains(names, t.Name)
}

// From reports whether a library's type may come from under one of the packages.
func (t Type) From(packages ...string) bool {
	return slices.ContainsFunc(t.Packages, func(p string) bool { return under(p, packages) })
}

// Element returns the type of what an array or a collection holds.
func (t Type) Element() Type {
	if t.Dims > 0 {
		t.Dims--
		return t
	}
	for _, ancestor := range t.Supertypes() {
		if ancestor.Class == nil && len(ancestor.Args) > 0 {
			if len(ancestor.Args) > 1 && !ancestor.isMap() {
				break
			}
			return t.substitute(ancestor.Args[len(ancestor.Args)-1])
		}
	}
	return Type{}
}

// join returns the type of an expression that has either type: the more general of the two, or the zero Type
// if neither extends the other.
func (t Type) join(u Type) Type {
	switch {
	case u.extends(t) || u.Name == nullType.Name:
		return t
	case t.extends(u) || t.Name == nullType.Name:
		return u
	}
	return Type{}
}

// Supertypes returns the type itself and then its supertypes, as far as the sources name them, with
// superclasses first. The caller must not change the list.
func (t Type) Supertypes() []Type {
	if t.Class == nil || t.Dims > 0 {
		return []Type{t}
	}
	c := t.Class
	if c.ancestors == nil {
		list := []Type{c.Type()}
		for _, interfaces := range []bool{false, true} {
			for i := 0; i < len(list); i++ {
				list = list[i].appendSupers(list, interfaces)
			}
		}
		c.ancestors = list
	}
	return c.ancestors
}

// appendSupers appends the direct supertypes that the list lacks, with their type arguments filled in. It
// leaves out the application's interfaces unless interfaces is set.
func (t Type) appendSupers(list []Type, interfaces bool) []Type {
	if t.Class == nil {
		return list
	}
	for _, super := range t.Class.supers {
		seen := slices.ContainsFunc(list, func(other Type) bool { return other.same(super) })
		if !seen && (interfaces || super.Class == nil || !super.Class.Interface) {
			list = append(list, t.substitute(super))
		}
	}
	return list
}

// same compares two types without their type arguments.
func (t Type) same(u Type) bool { return t.Name == u.Name && t.Class == u.Class && t.Dims == u.Dims }

func (t Type) extends(u Type) bool { return slices.ContainsFunc(t.Supertypes(), u.same) }

// HasLibraryAncestor reports whether the type extends or implements a library's type that has methods of its
// own. It may then inherit methods that are not seen, and a library may call its overrides.
func (t Type) HasLibraryAncestor() bool {
	return slices.ContainsFunc(t.Supertypes(), func(a Type) bool {
		return a.Class == nil && !a.Named("Object", "Serializable", "Cloneable")
	})
}

// substitute replaces the type variables of t's class in the type of one of its members.
func (t Type) substitute(member Type) Type {
	if t.Class == nil || len(t.Args) != len(t.Class.typeParams) || len(t.Args) == 0 {
		return member
	}
	for i, param := range t.Class.typeParams {
		if member.Variable == param.First("type_identifier").String() && t.Args[i].Known() {
			arg := t.Args[i]
			arg.Dims += member.Dims
			return arg
		}
	}
	member.Args = slices.Clone(member.Args)
	for i, arg := range member.Args {
		member.Args[i] = t.substitute(arg)
	}
	return member
}

// memberType returns the type that a member declared in a class has when it is reached through t.
func (t Type) memberType(in *Class, member Type) Type {
	for _, ancestor := range t.Supertypes()[1:] {
		if ancestor.Class == in {
			member = ancestor.substitute(member)
		}
	}
	return t.substitute(member)
}

var boxes = map[string]string{
	"byte": "Byte", "short": "Short", "char": "Character", "int": "Integer",
	"long": "Long", "float": "Float", "double": "Double", "boolean": "Boolean",
}

// Primitive reports whether the type is one of Java's primitives.
func (t Type) Primitive() bool { return t.Class == nil && t.Dims == 0 && boxes[t.Name] != "" }

// Bits returns the width of an integer type or its box, and 0 for any other type.
func (t Type) Bits() int {
	switch {
	case t.Named("long", "Long"):
		return 64
	case t.Named("int", "Integer"):
		return 32
	case t.Named("short", "Short"):
		return 16
	case t.Named("byte", "Byte"):
		return 8
	}
	return 0
}

// Numeric reports whether a value of the type prints as a number or a truth value.
func (t Type) Numeric() bool {
	return t.Bits() > 0 || t.Named("float", "double", "boolean", "Float", "Double", "Boolean", "BigDecimal", "BigInteger", "Number")
}

// isValueType reports whether the type is a primitive, a box or String. None of these has subtypes.
func (t Type) isValueType() bool {
	return t.Primitive() || t.Named("String", "Byte", "Short", "Character", "Integer", "Long", "Float", "Double", "Boolean")
}

// applicability tells whether an argument can be passed as a parameter. The values are ordered, so that min
// combines them.
type applicability uint8

const (
	no applicability = iota
	maybe
	yes
)

// assignable tells whether an argument can be passed as a parameter. It says yes only if no boxing is needed.
func assignable(arg, param Type) applicability {
	switch {
	case arg.Variable != "":
		return maybe // it may be anything within its bound
	case arg.Known() && arg.same(param):
		return yes
	case arg.Name == nullType.Name && param.Primitive():
		return no
	case !arg.Known() || arg.Name == nullType.Name || param.Variable != "" && param.Dims <= arg.Dims:
		return maybe
	case param.Named("Object"):
		if arg.Primitive() {
			return maybe
		}
		return yes
	case arg.Dims > 0 && param.Dims > 0:
		return assignable(arg.Element(), param.Element())
	case arg.Dims != param.Dims && !param.Named("Serializable"):
		return no
	case arg.extends(param):
		return yes
	case arg.isValueType() && param.isValueType():
		return converts(arg, param)
	case param.Class != nil, param.isValueType():
		return no
	case arg.isValueType() && !param.Named("Number", "CharSequence", "Comparable", "Serializable"):
		return no
	case arg.Class != nil && !arg.HasLibraryAncestor() && !param.Named("Enum", "Record", "Comparable", "Serializable"):
		return no
	}
	return maybe
}

// converts tells whether widening or boxing leads from one value type to another.
func converts(arg, param Type) applicability {
	widening := []string{"byte", "short", "char", "int", "long", "float", "double"}
	from := slices.IndexFunc(widening, func(name string) bool { return arg.Name == name || arg.Name == boxes[name] })
	to := slices.Index(widening, param.Name)
	switch {
	case boxes[arg.Name] == param.Name || boxes[param.Name] == arg.Name:
		return maybe
	case from < 0 || to < from:
		return no
	case arg.Primitive():
		return yes
	}
	return maybe
}
