package library

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
)

// row is an entry of the table of models. It gives some methods of some types their effect.
type row struct {
	// types are qualified names, with spaces between them. A name that ends in .* stands for the types of that one
	// package. A name with no dot is in the package of the name before it.
	types string
	// methods are names, with spaces between them. With none, the row is for all methods that no other row names.
	methods string
	model   modelFunc
}

// modelFunc returns the effect of a call that a row matches.
type modelFunc func(*program.Call) Effect

// is returns the model of a call whose effect is the operation, whatever its arguments are.
func is(op Op) modelFunc { return func(*program.Call) Effect { return effectOf(op) } }

// rowKey names a method of a type. method is "" for a row that names none.
type rowKey struct{ qualified, method string }

// table has all the rows that are built in.
var table = index(jdkModels, jdbcModels, webModels, springModels, frameworkModels, commonModels)

func index(lists ...[]row) map[rowKey]modelFunc {
	all := map[rowKey]modelFunc{}
	for _, r := range slices.Concat(lists...) {
		methods := strings.Fields(r.methods)
		if len(methods) == 0 {
			methods = []string{""}
		}
		for _, name := range qualifiedNames(r.types) {
			for _, method := range methods {
				all[rowKey{name, method}] = r.model
			}
		}
	}
	return all
}

// qualifiedNames spells out a list such as "java.util.List Set".
func qualifiedNames(list string) []string {
	names, qualifier := strings.Fields(list), ""
	for i, name := range names {
		if dot := strings.LastIndexByte(name, '.'); dot >= 0 {
			qualifier = name[:dot+1]
		} else {
			names[i] = qualifier + name
		}
	}
	return names
}

// lookUp returns the effect of a call that no method of the application declares. It is Unknown unless a row
// says otherwise.
func lookUp(call *program.Call) Effect {
	if len(call.Overloads) > 0 && call.Overloads[0].Declarer.Qualified == "java.lang.Object" {
		return table[rowKey{"java.lang.Object", ""}](call)
	}
	if call.Thrown && call.Owner.Class == nil {
		return effectOf(Reads)
	}
	if model := modelOf(provider(call), call.Name); model != nil {
		return model(call)
	}
	return effectOf(Unknown)
}

// provider returns the library's type from which a call's receiver has the method. A class of the application
// may extend several, and what is known of one says nothing of another's methods.
func provider(call *program.Call) program.Type {
	if call.Owner.Class == nil {
		return call.Owner
	}
	ancestors := call.Owner.Supertypes()
	i := slices.IndexFunc(ancestors, func(t program.Type) bool { return t.Class == nil && t.HasLibraryMethod(call.Name) })
	if i < 0 {
		i = slices.IndexFunc(ancestors, func(t program.Type) bool { return t.Opaque() && frameworkOf(t) != "" })
	}
	if i < 0 {
		i = slices.IndexFunc(ancestors, program.Type.Opaque)
	}
	if i < 0 {
		return call.Owner
	}
	return ancestors[i]
}

// modelOf finds the row for a method of a library's type, or returns nil. A row that names the method comes
// first, then one for the whole type, and then one for its package. The rows of a supertype count for the
// methods that the signatures show the type to have.
func modelOf(t program.Type, method string) modelFunc {
	if t.Dims > 0 {
		return is(Stores)
	}
	if !t.Known() {
		return table[rowKey{unknownType, method}]
	}
	if t.Class != nil {
		return nil
	}
	ancestors := t.Supertypes()
	if t.Opaque() && !t.HasLibraryMethod(method) {
		ancestors = ancestors[:1]
	}
	for _, name := range []string{method, ""} {
		for _, ancestor := range ancestors {
			for _, qualified := range ancestor.QualifiedNames() {
				if model := table[rowKey{qualified, name}]; model != nil {
					return model
				}
			}
		}
	}
	return table[rowKey{packageOf(t) + ".*", ""}]
}

// unknownType stands in the table for a receiver whose type is not known.
const unknownType = "?.?"

// packageOf returns the package of a library's type, or "" if the imports leave several open.
func packageOf(t program.Type) string {
	names := t.QualifiedNames()
	if len(names) != 1 {
		return ""
	}
	return packageOfName(names[0])
}

// libraryOf returns the packages of one library, as the start of a qualified name. Large publishers have many.
func libraryOf(qualified string) string {
	parts, n := strings.Split(packageOfName(qualified), "."), 2
	if len(parts) > 2 && slices.Contains([]string{"springframework", "apache", "eclipse", "google", "github", "alibaba", "fasterxml", "util"}, parts[1]) {
		n = 3
	}
	return strings.Join(parts[:min(n, len(parts))], ".") + ".**"
}

// packageOfName cuts a qualified name off before the first class, which starts with a capital.
func packageOfName(qualified string) string {
	parts := strings.Split(qualified, ".")
	end := slices.IndexFunc(parts, func(part string) bool { return part != "" && part[:1] != strings.ToLower(part[:1]) })
	if end < 0 {
		end = len(parts) - 1
	}
	return strings.Join(parts[:end], ".")
}
