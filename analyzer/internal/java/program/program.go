package program

import (
	"slices"
	"strings"
	"unicode"

	"elia/analyzer/internal/java/syntax"
	"elia/analyzer/internal/source"
	"elia/analyzer/model"
)

// Program is all the Java of an application.
type Program struct {
	Files []*File
	// Classes includes nested, local and anonymous classes.
	Classes []*Class
	// Methods includes constructors, initialisers and lambdas, in the order of the sources.
	Methods []*Method

	resultTypes ResultTypes
	// trace picks the methods to trace. It is nil if there are none.
	trace func(*Method) bool
	// byName finds classes by their qualified names. Several modules may each have a class of one name.
	byName map[string][]*Class
	// annotations finds those that the application declares by their simple names.
	annotations map[string][]*Annotation
	// composed caches the results of WithMetaAnnotation.
	composed map[string][]string
	// dispatch and properties cache the results of Dispatch and Properties.
	dispatch   map[dispatchKey]*Method
	properties map[*Class][]Property
	// lombokConfigs are the lombok.config files.
	lombokConfigs []source.File
}

// File is one source file.
type File struct {
	Path, Package string
	Text          string
	// ErrorLine is that of the first syntax error, or 0.
	ErrorLine int

	// Connects has the offset of each DriverManager on which getConnection is called.
	Connects []int

	// root is nil once the program is linked.
	root *syntax.Node
	// imports maps each imported simple name to its qualifier.
	imports map[string]string
	// wildcards lists the qualifiers of the imports that end in a star.
	wildcards []string
	// modules lists the imported modules, whose packages are among the wildcards.
	modules []string
	// statics lists the static imports, which are also in one of the above.
	statics []staticImport
}

type staticImport struct{ class, member string }

// Imports reports whether the file imports anything from under one of the packages.
func (f *File) Imports(packages ...string) bool {
	for _, qualifier := range f.imports {
		if under(qualifier, packages) {
			return true
		}
	}
	return slices.ContainsFunc(f.wildcards, func(p string) bool { return under(p, packages) })
}

// TypeNamed returns the library's type that the simple name of an annotation means in the file.
func (f *File) TypeNamed(name string) Type {
	if qualifier, imported := f.imports[name]; imported {
		return libraryType(name, []string{qualifier})
	}
	if end := strings.Index(f.Text, "."+name); end > 0 {
		start := strings.LastIndexFunc(f.Text[:end], func(c rune) bool { return c != '.' && !unicode.IsLetter(c) && !unicode.IsDigit(c) })
		if start >= 0 && f.Text[start] == '@' { // it is written with its package
			return libraryType(name, []string{f.Text[start+1 : end]})
		}
	}
	return libraryType(name, f.packages())
}

// Mentions reports whether the file imports from one of the packages, or spells out an annotation of one.
func (f *File) Mentions(packages ...string) bool {
	return slices.ContainsFunc(packages, func(p string) bool { return strings.Contains(f.Text, "@"+p+".") }) || f.Imports(packages...)
}

// packages returns those whose types the file can name with no import of their own.
func (f *File) packages() []string { return append([]string{f.Package}, f.wildcards...) }

// under reports whether a package is one of the given ones, or lies below one.
func under(name string, packages []string) bool {
	return slices.ContainsFunc(packages, func(p string) bool {
		rest, ok := strings.CutPrefix(name, p)
		return ok && (rest == "" || rest[0] == '.')
	})
}

// Class is a class, interface, enum or record of the application.
type Class struct {
	// Name is the simple name. An anonymous class is numbered, as in Outer$1.
	Name      string
	Qualified string
	File      *File
	// Outer is the class in which this one is written, or nil.
	Outer     *Class
	Interface bool
	Enum      bool
	Anonymous bool
	// MappedInXML is set if a mapping file of JPA or Hibernate names a class of that name.
	MappedInXML bool
	// Annotations are simple names, here and in a Method.
	Annotations []string
	Fields      []*Field
	// Methods are those that the class declares itself, with its constructors and initialisers but not its
	// lambdas.
	Methods []*Method
	// Captures are the local variables of enclosing methods that the class uses.
	Captures []*Var

	// node keeps only its kind and line once the program is linked.
	node       *syntax.Node
	typeParams []*syntax.Node
	// members are the nested classes by their simple names.
	members      map[string]*Class
	constructors []*Method
	// initialisers are those of an instance, in the order in which Java runs them.
	initialisers []*Method
	// delegates are the fields with Lombok's @Delegate.
	delegates []*Field
	// anonymous counts the anonymous classes that are written in this one, to number them.
	anonymous int
	// enclosing is the scope in which a local or anonymous class is declared.
	enclosing *scope

	// supers are the direct supertypes. resolved is set as soon as the search for them begins, so that a cycle ends.
	supers   []Type
	resolved bool
	// ancestors caches Type.Supertypes.
	ancestors []Type
	// instanceMethods and callbacks cache the methods of those names.
	instanceMethods, callbacks []*Method
	// generated are the members that Lombok adds, as if they were written.
	generated []*syntax.Node
}

// Type returns the class as a type.
func (c *Class) Type() Type { return Type{Name: c.Name, Class: c} }

// IsRecord reports whether the class is a record, whose fields not even reflection can set.
func (c *Class) IsRecord() bool { return c.node.Is("record_declaration") }

// Position returns where the class is declared.
func (c *Class) Position() model.Position {
	return model.Position{File: c.File.Path, Line: c.node.Line}
}

// Field is a field of a class.
type Field struct {
	Class         *Class
	Name          string
	Type          Type
	Static, Final bool
	// Injected is set if a framework or a page may assign the field.
	Injected bool
	// SharesName is set if a superclass or subclass declares a field of the same name.
	SharesName bool
	// Writers are the methods that assign the field, and Users those that mention it.
	Writers, Users []*Method
	// Mutators are the writers that may change the field after its object or class is initialised. A field with
	// none keeps its first value, unless it is injected.
	Mutators []*Method
	// Initial is the expression in its declaration, or nil.
	Initial Expr
	// Assigned lists the expressions that are assigned to it anywhere.
	Assigned []Expr

	// uses counts the places that name the field, its initialiser included. elementReads counts those
	// that only read the elements or the length of its array.
	uses, elementReads int
}

// ConstantArray reports whether the field has an array literal whose elements nothing can replace.
func (f *Field) ConstantArray() bool {
	literal, ok := f.Initial.(*Array)
	return ok && literal.Size == nil && f.Type.Dims == 1 && !f.Injected && f.uses == f.elementReads+1
}

// countElementRead adds change to the count of element reads, if the array is a field. A store to an element
// is first lowered as a read, and takes that back with -1. It returns the array.
func countElementRead(array Expr, change int) Expr {
	if selected, ok := array.(*Select); ok {
		selected.Field.elementReads += change
	}
	return array
}

// MethodKind tells how a method came to be.
type MethodKind uint8

// The kinds of method.
const (
	Ordinary MethodKind = iota
	Constructor
	// Initialiser is an initialiser block, or the assignment in a field's declaration.
	Initialiser
	Lambda
	// Group stands for a call of any of its Callees, with any arguments. It has no body and is not in Program.Methods.
	Group
)

// Method is a body of code that can be called, or the signature of a library's method.
type Method struct {
	// Class is nil for a library's method, which has a Declarer instead.
	Class           *Class
	Declarer        *LibraryClass
	Name            string
	Kind            MethodKind
	Params          []*Var
	Varargs         bool
	Static, Private bool
	Public          bool
	Annotations     []string
	Position        model.Position
	// Result is the variable that a return statement assigns.
	Result *Var
	// Body is nil for an abstract method.
	Body Stmt
	// Calls are those of the body itself, not of the lambdas and classes in it.
	Calls []*Call
	// Stores are its assignments to the elements of arrays, and to fields that the sources do not declare.
	Stores []*Assign
	// Callees and Callers are the edges of the call graph. Besides the targets of its calls, a method's callees
	// are the lambdas and callbacks that it creates or hands to a library.
	Callees, Callers []*Method
	// Parent is the method in which a lambda or a local class is written.
	Parent *Method
	// Captures are the variables of enclosing methods that a lambda uses.
	Captures []*Var
	// Strings are the outermost string literals and concatenations of the body.
	Strings []Located
	// AnnotationValues holds, for each annotation of a method without a body, the expressions of its value
	// element.
	AnnotationValues map[string][]Expr
	// NamedInXML is set if XML has a container call a method of that name, and NamedAsAdvice if it does so as
	// advice. NamedInMapper is set if an expression of MyBatis calls one.
	NamedInXML, NamedAsAdvice, NamedInMapper bool
	// Event is the type of event that a listener with one parameter hears, and otherwise the zero Type.
	Event Type
	// ReadOnly is set if its own @Transactional, or else its class's, says that it only reads.
	ReadOnly bool
	// Broken is set if the body has a syntax error.
	Broken bool
	// Traced is set if the method's interpretation is to be printed. Its Body is then a TracedBody, or nil.
	Traced bool

	// Braces is zero unless the body has them.
	Braces Braces

	// node is nil once the program is linked.
	node       *syntax.Node
	typeParams []*syntax.Node
	// variables are the names of its type parameters.
	variables []string
	// abstract is set for a method of the application that is written without a body.
	abstract bool
	// implements is the interface that a lambda stands for, if that is known.
	implements Type
	// consumed is set for a lambda that a library takes in order to run it, and not to hand it back.
	consumed bool
	// lambdas counts the lambdas that are written in the method, to number them.
	lambdas int
}

func (m *Method) declarer() Type {
	if m.Class != nil {
		return m.Class.Type()
	}
	return m.Declarer.Type()
}

// Interface returns the interface that a lambda stands for, or the zero Type if that is not known.
func (m *Method) Interface() Type { return m.implements }

// HeldAs returns the interface under which other code may hold a lambda. It is the zero Type if that is not
// known, or if only the library that gets the lambda holds it.
func (m *Method) HeldAs() Type {
	if m.consumed {
		return Type{}
	}
	return m.implements
}

// Located is an expression with its line.
type Located struct {
	Expr Expr
	Line int
}

// String returns Class.method.
func (m *Method) String() string { return m.Class.Name + "." + m.Name }

// Signature returns the qualified name with the parameter types.
func (m *Method) Signature() string {
	types := make([]string, len(m.Params))
	for i, p := range m.Params {
		types[i] = p.Type.String()
	}
	return m.Class.Qualified + "." + m.Name + "(" + strings.Join(types, ", ") + ")"
}

// Annotated reports whether the method has the annotation, or takes it from its class or from a method that it overrides.
func (m *Method) Annotated(name string) bool {
	if slices.Contains(m.Annotations, name) {
		return true
	}
	if m.Private || m.Static || m.Kind != Ordinary {
		return false
	}
	for _, t := range m.Class.Type().Supertypes() {
		if t.Class != nil && (slices.Contains(t.Class.Annotations, name) || slices.ContainsFunc(t.Class.Methods, func(base *Method) bool {
			return m.overrides(base) && slices.Contains(base.Annotations, name)
		})) {
			return true
		}
	}
	return false
}

// Var is a parameter or a local variable. One that lowering has added has no name.
type Var struct {
	Name string
	Type Type
	// Annotations are those of a parameter.
	Annotations []string
	// Alias is the name that a @Param annotation gives it.
	Alias string
	// Assigned lists the expressions that are assigned or appended to it anywhere.
	Assigned []Expr

	// owner is the method that declares it. A lambda that captures it shares the Var.
	owner *Method
}
