// Package apisource writes the exported API of a module as the source of one Go package.
//
// The source has a declaration for each exported name of each importable package, and for each type of
// the module that those mention, internal ones too. A name takes its package's path as a prefix:
//
//	type Analyzer_model_Position struct{ File string; Line int }
//	type Runtime_gateway_Endpoint = runtime_internal_protocol_Endpoint
//
// Only the names that a program can write begin with a capital. Given two such packages, apidiff
// therefore lets a type move to another package as long as the names of it stay valid, and it still
// compares that type's fields and methods. Given the module's own packages, it would report every move
// as a break, and would not look into an internal type at all.
//
// Source text, unlike export data, stays readable by later versions of Go.
package apisource

import (
	"bytes"
	"fmt"
	"go/constant"
	"go/format"
	"go/token"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// Write returns the source for some packages of the module.
func Write(packages []*types.Package) ([]byte, error) {
	w := &writer{mentioned: map[string]*types.Package{}, imports: map[string]bool{}, seen: map[types.Object]bool{}}
	for _, pkg := range packages {
		for _, name := range pkg.Scope().Names() {
			if token.IsExported(name) {
				w.require(pkg.Scope().Lookup(name))
			}
		}
	}
	for len(w.queue) > 0 {
		object := w.queue[0]
		w.queue = w.queue[1:]
		w.declare(object)
	}
	var file bytes.Buffer
	file.WriteString("package api\n\n")
	for _, path := range slices.Sorted(maps.Keys(w.imports)) {
		fmt.Fprintf(&file, "import %s %q\n", identifier(path), path)
	}
	file.Write(w.body.Bytes())
	return format.Source(file.Bytes())
}

type writer struct {
	body bytes.Buffer
	// mentioned has the module's packages by path, and imports the paths of the others.
	mentioned map[string]*types.Package
	imports   map[string]bool
	// seen has the objects that are declared, or wait for that in the queue.
	seen  map[types.Object]bool
	queue []types.Object
}

// require makes sure that an object gets its declaration, and returns the name that it has there.
func (w *writer) require(object types.Object) string {
	if !w.seen[object] {
		w.seen[object] = true
		w.queue = append(w.queue, object)
	}
	path := object.Pkg().Path()
	name := identifier(strings.TrimPrefix(path, modulePrefix)) + "_" + object.Name()
	if object.Exported() && importable(path) {
		return strings.ToUpper(name[:1]) + name[1:]
	}
	return name
}

var notInIdentifier = regexp.MustCompile(`\W`)

func identifier(path string) string { return notInIdentifier.ReplaceAllString(path, "_") }

func (w *writer) declare(object types.Object) {
	name := w.require(object)
	switch object := object.(type) {
	case *types.Const:
		var typ string
		if basic, ok := object.Type().(*types.Basic); !ok || basic.Info()&types.IsUntyped == 0 {
			typ = w.spell(object.Type())
		}
		fmt.Fprintf(&w.body, "const %s %s = %s\n", name, typ, literal(object.Val()))
	case *types.Var:
		fmt.Fprintf(&w.body, "var %s %s\n", name, w.spell(object.Type()))
	case *types.Func:
		fmt.Fprintf(&w.body, "func %s%s\n", name, w.signature(object))
	case *types.TypeName:
		if alias, ok := object.Type().(*types.Alias); ok {
			fmt.Fprintf(&w.body, "type %s%s = %s\n", name, w.typeParams(alias.TypeParams(), true), w.spell(alias.Rhs()))
		} else {
			w.declareType(name, object.Type().(*types.Named))
		}
	}
}

// literal keeps a fraction such as 1/3 from being read back as a division of integers.
func literal(value constant.Value) string {
	if value.Kind() == constant.Float {
		return strings.Replace(value.ExactString(), "/", ".0/", 1)
	}
	return value.ExactString()
}

func (w *writer) declareType(name string, t *types.Named) {
	fmt.Fprintf(&w.body, "type %s%s ", name, w.typeParams(t.TypeParams(), true))
	if fields, ok := t.Underlying().(*types.Struct); ok {
		w.writeStruct(fields)
	} else {
		fmt.Fprintln(&w.body, w.spell(t.Underlying()))
	}
	for method := range t.Methods() {
		if !method.Exported() {
			continue
		}
		receiver := name + w.typeParams(method.Signature().RecvTypeParams(), false)
		if _, pointer := method.Signature().Recv().Type().(*types.Pointer); pointer {
			receiver = "*" + receiver
		}
		fmt.Fprintf(&w.body, "func (%s) %s%s\n", receiver, method.Name(), w.signature(method))
	}
}

// writeStruct leaves out the private fields, but keeps the one thing that a program can notice of
// them: whether they bar == on the struct.
func (w *writer) writeStruct(s *types.Struct) {
	w.body.WriteString("struct {\n")
	barsEquality := false
	for field := range s.Fields() {
		switch {
		case field.Embedded():
			fmt.Fprintln(&w.body, w.spell(field.Type()))
		case field.Exported():
			fmt.Fprintln(&w.body, field.Name(), w.spell(field.Type()))
		case !types.Comparable(field.Type()):
			barsEquality = true
		}
	}
	if barsEquality {
		w.body.WriteString("_ [0]func()\n")
	}
	w.body.WriteString("}\n")
}

// inventedName matches the name, such as #rv1, that the compiler gives to some results that have none in the source.
var inventedName = regexp.MustCompile(`#\w+`)

func (w *writer) signature(f *types.Func) string {
	return inventedName.ReplaceAllString(strings.TrimPrefix(w.spell(f.Type()), "func"), "_")
}

func (w *writer) typeParams(list *types.TypeParamList, withConstraints bool) string {
	var params []string
	for param := range list.TypeParams() {
		text := param.Obj().Name()
		if withConstraints {
			text += " " + w.spell(param.Constraint())
		}
		params = append(params, text)
	}
	if len(params) == 0 {
		return ""
	}
	return "[" + strings.Join(params, ", ") + "]"
}

// ownType matches a type of the module as spell first writes it: <elia/sat>.Cond.
var ownType = regexp.MustCompile(`<([\w./-]+)>\.([\pL\pN_]+)`)

// spell writes a type, and requires the module's types in it. go/types lets the caller choose how a
// package is written but not how a name is, so this marks the module's packages and then replaces them.
func (w *writer) spell(t types.Type) string {
	text := types.TypeString(t, func(pkg *types.Package) string {
		if !strings.HasPrefix(pkg.Path(), modulePrefix) {
			w.imports[pkg.Path()] = true
			return identifier(pkg.Path())
		}
		w.mentioned[pkg.Path()] = pkg
		return "<" + pkg.Path() + ">"
	})
	return ownType.ReplaceAllStringFunc(text, func(marked string) string {
		match := ownType.FindStringSubmatch(marked)
		return w.require(w.mentioned[match[1]].Scope().Lookup(match[2]))
	})
}
