package program

// The analyzer has no class path, so it carries the signatures of the JDK and of common libraries with it. They
// give types to chains of calls, to variables declared with var, and to the parameters of lambdas. They say
// nothing of what a method does; package library has that.
//
// signatures/signatures.txt has a line for each type, with its supertypes, and below it an indented line for
// each signature, with the members that have it:
//
//	interface java.util.function.Function<'T,'R>
//	 function ('T)'R apply
//	 static <'T>()java.util.function.Function<'T,'T> identity
//
// A quote marks a type variable, and a wildcard is written as its bound. Types of java.lang have no package.
// The function of an interface is the method that a lambda implements. A partial type is one whose own members
// are not listed.

import (
	_ "embed"
	"strings"
)

//go:generate signatures/generate
//go:embed signatures/signatures.txt
var signatures string

// libraryClasses finds a class by its qualified name. It never changes, so all programs share it.
var libraryClasses = readSignatures(signatures)

// LibraryClass is a class or interface of a library whose signatures are known.
type LibraryClass struct {
	Name, Qualified string
	Interface       bool
	// Partial is set if only the supertypes are known, so that the class may have any further method.
	Partial bool

	variables []string
	supers    []Type
	// ancestors is the result of Type.Supertypes.
	ancestors []Type
	// methods and fields are those that the class declares itself.
	methods  map[string][]*Method
	fields   map[string]Type
	function *Method
}

// Type returns the class as a type with no arguments.
func (c *LibraryClass) Type() Type { return Type{Name: c.Name, Library: c} }

// IsGeneric reports whether the class has type parameters.
func (c *LibraryClass) IsGeneric() bool { return len(c.variables) > 0 }

// LibraryTypeNamed returns the library's type that has a qualified name, whether its signatures are known or not.
func LibraryTypeNamed(qualified string) Type {
	if c := libraryClasses[qualified]; c != nil {
		return c.Type()
	}
	qualifier, name := splitName(qualified)
	return Type{Name: name, Packages: []string{qualifier}}
}

// signatureReader parses one word of the file at a time. The file is part of the program and a test reads it
// back, so the reader does not report errors.
type signatureReader struct {
	classes map[string]*LibraryClass
	rest    string
}

func readSignatures(text string) map[string]*LibraryClass {
	r := signatureReader{classes: map[string]*LibraryClass{}}
	// A signature may mention a class that is declared further down.
	for line := range strings.Lines(text) {
		if line[0] != ' ' && line[0] != '#' {
			words := strings.Fields(line)
			qualified, _, _ := strings.Cut(words[1], "<")
			_, name := splitName(qualified)
			r.classes[qualified] = &LibraryClass{
				Name: name, Qualified: qualified, Interface: words[0] == "interface", Partial: words[0] == "partial",
				methods: map[string][]*Method{}, fields: map[string]Type{},
			}
		}
	}
	var c *LibraryClass
	for line := range strings.Lines(text) {
		switch words := strings.Fields(line); line[0] {
		case '#':
		case ' ':
			r.members(c, words[0], words[1], words[2:])
		default:
			declared := r.parse(words[1])
			c = declared.Library
			c.variables = variableNames(declared.Args)
			for _, super := range words[2:] {
				c.supers = append(c.supers, r.parse(super))
			}
		}
	}
	for _, c := range r.classes {
		c.ancestors = c.Type().collectSupertypes()
	}
	return r.classes
}

func variableNames(types []Type) []string {
	var names []string
	for _, t := range types {
		names = append(names, t.Variable)
	}
	return names
}

func (r *signatureReader) members(c *LibraryClass, kind, signature string, names []string) {
	if kind == "field" {
		for _, name := range names {
			c.fields[name] = r.parse(signature)
		}
		return
	}
	r.rest = signature
	shared := Method{Declarer: c, Public: true, Static: kind == "static", Varargs: strings.Contains(signature, "...")}
	shared.variables = variableNames(r.list("<", ">"))
	for _, t := range r.list("(", ")") {
		shared.Params = append(shared.Params, &Var{Type: t})
	}
	shared.Result = &Var{Type: r.next()}
	for _, name := range names {
		m := shared
		m.Name = name
		c.methods[name] = append(c.methods[name], &m)
		if kind == "function" {
			c.function = &m
		}
	}
}

func (r *signatureReader) parse(word string) Type {
	r.rest = word
	return r.next()
}

func (r *signatureReader) skip(prefix string) (found bool) {
	r.rest, found = strings.CutPrefix(r.rest, prefix)
	return found
}

// list reads types between two brackets, if the first comes next.
func (r *signatureReader) list(open, end string) []Type {
	var types []Type
	if r.skip(open) {
		for !r.skip(end) {
			types = append(types, r.next())
			r.skip(",")
		}
	}
	return types
}

func (r *signatureReader) next() Type {
	end := strings.IndexAny(r.rest, "<>,)[")
	if end < 0 {
		end = len(r.rest)
	}
	name := strings.TrimSuffix(r.rest[:end], "...")
	r.rest = r.rest[len(name):]
	t := r.named(name)
	t.Args = r.list("<", ">")
	for r.skip("[]") || r.skip("...") {
		t.Dims++
	}
	return t
}

func (r *signatureReader) named(name string) Type {
	if variable, ok := strings.CutPrefix(name, "'"); ok {
		return Type{Variable: variable}
	}
	qualifier, last := splitName(name)
	if qualifier == "" {
		if !capitalised(name) {
			return Type{Name: name}
		}
		qualifier = "java.lang"
	}
	if c := r.classes[qualifier+"."+last]; c != nil {
		return c.Type()
	}
	return Type{Name: last, Packages: []string{qualifier}}
}
