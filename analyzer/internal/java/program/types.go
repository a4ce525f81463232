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
	// Library is set for a library's type whose signatures are known.
	Library *LibraryClass
	// Packages are those that any other type of a library may come from, by the imports of its file.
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
	StringType  = LibraryTypeNamed("java.lang.String")
	objectType  = LibraryTypeNamed("java.lang.Object")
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

// Named reports whether the type is a primitive, or a type of the JDK, with one of the simple names.
func (t Type) Named(names ...string) bool {
	return t.Class == nil && t.Dims == 0 && slices.Contains(names, t.Name) &&
		(t.Library == nil && t.Packages == nil || t.Library != nil && strings.HasPrefix(t.Library.Qualified, "java."))
}

// QualifiedNames returns the names that the type may have. There are several if a file imports whole packages,
// and the signatures have the type in none of them.
func (t Type) QualifiedNames() []string {
	switch {
	case t.Dims > 0 || !t.Known():
		return nil
	case t.Class != nil:
		return []string{t.Class.Qualified}
	case t.Library != nil:
		return []string{t.Library.Qualified}
	}
	names := make([]string, len(t.Packages))
	for i, p := range t.Packages {
		names[i] = qualify(p, t.Name)
	}
	return names
}

// Qualified returns the type's qualified name, or its simple name if the package is not certain.
func (t Type) Qualified() string {
	if names := t.QualifiedNames(); len(names) == 1 {
		return names[0]
	}
	return t.Name
}

// IsA reports whether the type or one of its supertypes is a library's type with one of the qualified names.
func (t Type) IsA(names ...string) bool {
	if t.Dims > 0 || t.Class == nil && t.Library == nil && len(t.Packages) == 0 {
		return false
	}
	return slices.ContainsFunc(t.Supertypes(), func(a Type) bool {
		if a.Library != nil {
			return a.Dims == 0 && slices.Contains(names, a.Library.Qualified)
		}
		return a.Class == nil && slices.ContainsFunc(names, func(name string) bool {
			return strings.HasSuffix(name, a.Name) && slices.Contains(a.QualifiedNames(), name)
		})
	})
}

// Element returns the type of what an array or an Iterable holds.
func (t Type) Element() Type {
	if t.Dims > 0 {
		t.Dims--
		return t
	}
	if args := t.as(LibraryTypeNamed("java.lang.Iterable")).Args; len(args) == 1 && args[0].Known() {
		return args[0]
	}
	return Type{}
}

// join returns the type of an expression that has either type: the more general of the two, or the zero Type
// if neither extends the other.
func (t Type) join(u Type) Type {
	switch {
	case u.Name == nullType.Name:
		return t
	case t.Name == nullType.Name:
		return u
	case u.extends(t):
		u = u.as(t)
	case t.extends(u):
		t = t.as(u)
	default:
		return Type{}
	}
	if len(t.Args) != len(u.Args) {
		t.Args = nil
	}
	t.Args = slices.Clone(t.Args)
	for i, arg := range t.Args {
		t.Args[i] = arg.join(u.Args[i])
	}
	return t
}

// Supertypes returns the type and then its supertypes, as far as the sources and the signatures name them, with
// superclasses first. Object is left out. The type arguments of a class are not filled in; see memberType. The
// caller must not change the list.
func (t Type) Supertypes() []Type {
	switch {
	case t.Dims > 0:
	case t.Library != nil:
		return t.Library.ancestors
	case t.Class != nil:
		if t.Class.ancestors == nil {
			t.Class.ancestors = t.Class.Type().collectSupertypes()
		}
		return t.Class.ancestors
	}
	return []Type{t}
}

func (t Type) collectSupertypes() []Type {
	list := []Type{t}
	for _, interfaces := range []bool{false, true} {
		for i := 0; i < len(list); i++ {
			list = list[i].appendSupers(list, interfaces)
		}
	}
	return list
}

// appendSupers appends the direct supertypes that the list lacks, with their type arguments filled in. It
// leaves out interfaces unless interfaces is set.
func (t Type) appendSupers(list []Type, interfaces bool) []Type {
	var supers []Type
	if t.Class != nil {
		supers = t.Class.supers
	} else if t.Library != nil {
		supers = t.Library.supers
	}
	for _, super := range supers {
		if !slices.ContainsFunc(list, super.same) && (interfaces || !super.isInterface()) {
			list = append(list, t.substitute(super))
		}
	}
	return list
}

// same compares two types without their type arguments.
func (t Type) same(u Type) bool {
	return t.Name == u.Name && t.Class == u.Class && t.Dims == u.Dims && (t.Library == u.Library || t.Library == nil || u.Library == nil)
}

func (t Type) extends(u Type) bool { return slices.ContainsFunc(t.Supertypes(), u.same) }

// HasLibraryAncestor reports whether the type extends or implements a library's type that has methods of its
// own. It may then inherit methods that are not seen, and a library may call its overrides.
func (t Type) HasLibraryAncestor() bool {
	return slices.ContainsFunc(t.Supertypes(), func(a Type) bool {
		return a.Class == nil && !a.Named("Object", "Serializable", "Cloneable", "Record")
	})
}

// HasOpaqueAncestor reports whether the type may inherit methods that neither the sources nor the signatures show.
func (t Type) HasOpaqueAncestor() bool { return slices.ContainsFunc(t.Supertypes(), Type.Opaque) }

var boxes = map[string]string{
	"byte": "Byte", "short": "Short", "char": "Character", "int": "Integer",
	"long": "Long", "float": "Float", "double": "Double", "boolean": "Boolean",
}

// Primitive reports whether the type is one of Java's primitives.
func (t Type) Primitive() bool { return t.Class == nil && t.Dims == 0 && boxes[t.Name] != "" }

// boxed returns the box of a primitive, and any other type as it is.
func (t Type) boxed() Type {
	if t.Primitive() {
		return LibraryTypeNamed("java.lang." + boxes[t.Name])
	}
	return t
}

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
	case arg.Library != nil && param.Library != nil:
		return no
	case arg.Class != nil && param.Library != nil && !arg.HasOpaqueAncestor():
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
