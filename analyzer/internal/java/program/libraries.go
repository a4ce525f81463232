package program

// This file resolves names against the signatures of libraries. What a library's method does is not decided here,
// but in package library.

import (
	"regexp"
	"slices"
	"strings"
)

// ResultTypes gives the result type of a call that the signatures do not cover, or the zero Type.
type ResultTypes func(call *Call) Type

// ForEachName is the Name of the call that stands for iterating over its argument, which may run code of the
// application.
const ForEachName = "<foreach>"

// AnnotationName is the Name of the call that stands for what a library does for one of a method's annotations.
// Its Owner is the annotation.
const AnnotationName = "<annotation>"

// codeName matches, in the values of an annotation, the name of a fallback method and a call in an expression language.
// Spring Security passes hasPermission on to the application's evaluator.
var codeName = regexp.MustCompile(`Method\s*=\s*"(\w+)"|[@#)]\w*\.(\w+)\(|\b(hasPermission)\(`)

// codeProperty matches a property in an expression language, which a getter answers.
var codeProperty = regexp.MustCompile(`[@#]\w+((?:\??\.\w+)+)`)

// codeConstant matches a constant that stands for the name of a fallback method.
var codeConstant = regexp.MustCompile(`Method\s*=\s*(?:\w+\.)*([A-Za-z_]\w*)\s*[,)]`)

// constantsNamed returns the words that any file assigns to a name. It goes by the text, since the constant's class may
// not be lowered yet.
func (p *Program) constantsNamed(name string) (words []string) {
	assignment := regexp.MustCompile(`\b` + name + `\s*=\s*"(\w+)"`)
	for _, f := range p.Files {
		if strings.Contains(f.Text, name) {
			for _, match := range assignment.FindAllStringSubmatch(f.Text, -1) {
				words = append(words, match[1])
			}
		}
	}
	return words
}

// annotationCalls returns a call for each annotation on a method, other than an accessor, and for each that names
// code and is composed into one of those.
func (l *lowerer) annotationCalls(m *Method) Block {
	if propertyName(m) != "" {
		return nil
	}
	var calls Block
	add := func(t Type, named []string) {
		calls = append(calls, &Eval{l.add(&Call{Kind: Direct, Owner: t, Name: AnnotationName, named: named}, m.node)})
	}
	for _, name := range m.Annotations {
		if libraryClasses["java.lang."+name] == nil {
			add(m.Class.File.TypeNamed(name), l.program.namesIn(annotationText(m.node, name)))
		}
	}
	for _, own := range l.program.Composition(m.Annotations) {
		for i, name := range own.Annotations {
			if named := l.program.namesIn(own.texts[i]); len(named) > 0 {
				add(own.File.TypeNamed(name), named)
			}
		}
	}
	return calls
}

// namesIn returns the names of the methods that the values of an annotation may have a library call.
func (p *Program) namesIn(annotation string) (names []string) {
	for _, match := range codeName.FindAllStringSubmatch(annotation, -1) {
		names = append(names, match[1]+match[2]+match[3])
	}
	for _, match := range codeConstant.FindAllStringSubmatch(annotation, -1) {
		names = append(names, p.constantsNamed(match[1])...)
	}
	for _, match := range codeProperty.FindAllStringSubmatch(annotation, -1) {
		for _, property := range strings.FieldsFunc(match[1], func(r rune) bool { return r == '.' || r == '?' }) {
			capital := strings.ToUpper(property[:1]) + property[1:]
			names = append(names, "get"+capital, "is"+capital)
		}
	}
	return names
}

// libraryType resolves a simple name that may come from any of some packages.
func libraryType(name string, packages []string) Type {
	for _, p := range packages {
		if c := libraryClasses[qualify(p, name)]; c != nil {
			return c.Type()
		}
	}
	return Type{Name: name, Packages: packages}
}

// Opaque reports whether the type is a library's, and may have methods that the signatures do not list.
func (t Type) Opaque() bool {
	return t.Class == nil && t.Dims == 0 && t.Known() && !t.Primitive() && (t.Library == nil || t.Library.Partial)
}

// libraryMethods returns the methods of that name which the type has from libraries with known signatures.
func (t Type) libraryMethods(name string) []*Method {
	if name == ConstructorName {
		if t.Library == nil {
			return nil
		}
		return t.Library.methods[name]
	}
	var found []*Method
	add := func(c *LibraryClass) {
		for _, m := range c.methods[name] {
			if !slices.ContainsFunc(found, m.sameParameters) {
				found = append(found, m)
			}
		}
	}
	for _, ancestor := range t.Supertypes() {
		if ancestor.Library != nil && ancestor.Dims == 0 {
			add(ancestor.Library)
		}
	}
	add(objectType.Library)
	return found
}

// HasLibraryMethod reports whether the signatures give the type a method of that name.
func (t Type) HasLibraryMethod(name string) bool { return len(t.libraryMethods(name)) > 0 }

// libraryOverloads returns the library's methods that a call with the arguments may mean.
func (t Type) libraryOverloads(name string, args []Expr) []*Method {
	found := overloads(t.libraryMethods(name), args)
	// Java prefers a method that takes the arguments as they are, and then the one with more fixed parameters. It
	// decides that without looking into a lambda.
	return slices.DeleteFunc(slices.Clone(found), func(m *Method) bool {
		return m.Varargs && slices.ContainsFunc(found, func(better *Method) bool {
			fixed := len(better.Params)
			if better.Varargs {
				fixed--
			}
			return fixed >= len(m.Params) && slices.EqualFunc(args[:fixed], better.Params[:fixed], func(arg Expr, p *Var) bool {
				return IsClosure(arg) || assignable(arg.Type(), p.Type) == yes || p.Type.Named("String") && !arg.Type().Known()
			})
		})
	})
}

// libraryField returns the type of a field that the type has from a library, or the zero Type.
func (t Type) libraryField(name string) Type {
	for _, ancestor := range t.Supertypes() {
		if ancestor.Library != nil && ancestor.Library.fields[name].Known() {
			return ancestor.Library.fields[name]
		}
	}
	return Type{}
}

// libraryResult returns the result type of a call that no method of the application declares.
func (l *lowerer) libraryResult(call *Call) Type {
	if t := l.program.resultTypes(call); t.Known() {
		return l.program.typeNamed(t, l.class.File)
	}
	if len(call.Overloads) > 0 {
		return resultType(call.Overloads, call)
	}
	if c := call.Owner.Class; c != nil && c.Enum && call.Name == "values" {
		return Type{Name: c.Name, Class: c, Dims: 1}
	} else if c != nil && c.Enum && call.Name == "valueOf" {
		return c.Type()
	}
	// A library can return a type of the application only if it was given one.
	mentionsOurs := func(t Type) bool { return t.Name == "" || t.Class != nil || len(t.Args) > 0 }
	if mentionsOurs(call.Owner) || slices.ContainsFunc(call.Args, func(arg Expr) bool { return mentionsOurs(arg.Type()) }) {
		return Type{}
	}
	return LibraryType
}

// typeNamed returns the application's class if a model names one, and otherwise the library's type.
func (p *Program) typeNamed(t Type, from *File) Type {
	if c := p.find(t.Qualified(), from); c != nil {
		return c.Type()
	}
	return t
}

// function returns the one method that a lambda of the type implements, or nil.
func (t Type) function() *Method {
	for _, ancestor := range t.Supertypes() {
		switch {
		case ancestor.Dims > 0:
		case ancestor.Library != nil && ancestor.Library.function != nil && t.isInterface():
			return ancestor.Library.function
		case ancestor.Class != nil && ancestor.Class.Interface:
			if i := slices.IndexFunc(ancestor.Class.Methods, func(m *Method) bool { return m.abstract }); i >= 0 {
				return ancestor.Class.Methods[i]
			}
		}
	}
	return nil
}

func (t Type) isInterface() bool {
	return t.Class != nil && t.Class.Interface || t.Library != nil && t.Library.Interface
}

// IsFunction reports whether a lambda may have the type.
func (t Type) IsFunction() bool { return t.function() != nil }

// FunctionResult returns what a lambda of the type returns.
func (t Type) FunctionResult() Type {
	function := t.function()
	return t.as(function.declarer()).substitute(function.Result.Type)
}

// Functional reports whether the call would run the body of a lambda, if its receiver is one.
func (c *Call) Functional() bool {
	if len(c.Declared) > 0 {
		return c.Declared[0].Body == nil
	}
	if function := c.Owner.function(); function != nil {
		return function.Name == c.Name
	}
	return !objectType.HasLibraryMethod(c.Name)
}

// OverriddenLibrary returns the library class with known signatures whose method m may override, or nil.
func (m *Method) OverriddenLibrary(in *Class) *LibraryClass {
	if m.Kind != Ordinary || m.Static || m.Private {
		return nil
	}
	for _, base := range in.Type().libraryMethods(m.Name) {
		if len(base.Params) == len(m.Params) && !base.Static {
			return base.Declarer
		}
	}
	return nil
}

// MayOverrideOpaque reports whether m may override a method of a library's type whose signatures are not known.
// If the class marks any override with @Override, it is taken to mark them all.
func (m *Method) MayOverrideOpaque(in *Class) bool {
	marked := func(m *Method) bool { return slices.Contains(m.Annotations, "Override") }
	return in.Type().HasOpaqueAncestor() && (marked(m) || !slices.ContainsFunc(m.Class.Methods, marked))
}

// InstanceMethods returns the bodies that code outside the class can call on an instance of exactly that class.
// The caller must not change the list.
func (c *Class) InstanceMethods() []*Method {
	if c.instanceMethods != nil {
		return c.instanceMethods
	}
	found := []*Method{}
	for _, ancestor := range c.Type().Supertypes() {
		if ancestor.Class == nil {
			continue
		}
		for _, m := range ancestor.Class.Methods {
			overridden := slices.ContainsFunc(found, func(nearer *Method) bool { return nearer.overrides(m) })
			if m.Kind == Ordinary && m.Body != nil && !m.Static && !m.Private && !overridden {
				found = append(found, m)
			}
		}
	}
	c.instanceMethods = found
	return found
}

// Callbacks returns the methods through which a library with known signatures runs an instance as a task, a
// function or a sequence. The methods of Object and of collections are not among them.
func (c *Class) Callbacks() []*Method {
	if c.callbacks == nil && c.Type().HasLibraryAncestor() {
		c.callbacks = append([]*Method{}, slices.DeleteFunc(slices.Clone(c.InstanceMethods()), func(m *Method) bool {
			base := m.OverriddenLibrary(c)
			return base == nil || base == objectType.Library || base.Type().IsA("java.util.Collection", "java.util.Map")
		})...)
	}
	return c.callbacks
}
