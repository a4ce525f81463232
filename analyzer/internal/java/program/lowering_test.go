package program

import (
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"elia/analyzer/internal/java/syntax"
	"elia/analyzer/internal/source"
	"elia/internal/testkit/fuzztest"
)

func buildFiles(files ...source.File) *Program {
	return Build(files, nil, func(*Call) Type { return Type{} }, nil)
}

// effects counts calls by their method's name, and assignments under "=".
type effects map[string]int

func (e effects) addWritten(n *syntax.Node) {
	switch n.Kind {
	case "annotation", "annotation_type_element_declaration":
		return // Java allows only constants in these
	case "switch_label":
		if n = n.First("guard"); n == nil {
			return
		}
	case "method_invocation":
		e[n.Get("name").String()]++
	case "object_creation_expression":
		e[ConstructorName]++
	case "assignment_expression", "update_expression":
		e["="]++
	case "variable_declarator":
		if n.Get("value") != nil {
			e["="]++
		}
	}
	for _, child := range n.Children {
		e.addWritten(child)
	}
}

// addLowered follows every field that holds statements or expressions, so that it needs no list of their kinds.
func (e effects) addLowered(v reflect.Value) {
	switch v.Kind() {
	case reflect.Interface, reflect.Pointer:
		e.addLowered(v.Elem())
	case reflect.Slice:
		for i := range v.Len() {
			e.addLowered(v.Index(i))
		}
	case reflect.Struct:
		switch v.Type() {
		case reflect.TypeFor[Call]():
			e[v.FieldByName("Name").String()]++
		case reflect.TypeFor[Assign]():
			e["="]++
		}
		code := []reflect.Type{reflect.TypeFor[Expr](), reflect.TypeFor[[]Expr](), reflect.TypeFor[Stmt](), reflect.TypeFor[[]Stmt]()}
		for i := range v.NumField() {
			if slices.Contains(code, v.Field(i).Type()) {
				e.addLowered(v.Field(i))
			}
		}
	default:
	}
}

// checkNothingIsLost expects each call and assignment of a file that parses to be in some method's body.
func checkNothingIsLost(t *testing.T, text string) {
	t.Helper()
	p := buildFiles(source.File{Path: "A.java", Text: text})
	root, errorLine := syntax.Parse(text)
	if errorLine != 0 {
		return
	}
	written, lowered := effects{}, effects{}
	written.addWritten(root)
	for _, m := range p.Methods {
		lowered.addLowered(reflect.ValueOf(m.Body))
	}
	for name, count := range written {
		if lowered[name] < count {
			t.Errorf("%q is written %d times, and lowered %d times", name, count, lowered[name])
		}
	}
}

func FuzzLowering(f *testing.F) {
	forms, err := os.ReadFile("../syntax/testdata/forms.txt")
	if err != nil {
		f.Fatal(err)
	}
	archive, err := txtar.ParseFile("../../../testdata/language.txtar")
	if err != nil {
		f.Fatal(err)
	}
	seeds := strings.Split(string(forms), "\n")
	for _, file := range archive.Files {
		seeds = append(seeds, string(file.Data))
	}
	fuzztest.Run(f, 3000, seeds, checkNothingIsLost)
}

func TestModuleImports(t *testing.T) {
	info := source.File{Path: "module-info.java", Text: "module shop { requires transitive java.sql; requires java.naming; exports shop.api; }"}
	for _, c := range []struct{ imports, has, lacks string }{
		{"import module java.sql;", "javax.sql", "java.util"},
		{"import module java.sql.rowset;", "java.util.logging", "java.awt"},
		{"import module spring.jdbc;", "org.springframework.jdbc.core", "java.sql"},
		{"import module shop;", "shop.api", "javax.naming"},
		{"import module shop;", "java.sql", "shop"},
		{"import module com.acme.db;", "java.sql", "org.springframework.jdbc.core"},
		{"import module.*;", "module", "java.sql"},
		{"void main() {}", "java.util", "java.sql"},
	} {
		p := buildFiles(source.File{Path: "A.java", Text: c.imports + " class B { T field; }"}, info)
		packages := p.Classes[len(p.Classes)-1].Fields[0].Type.Packages
		if !slices.Contains(packages, c.has) || slices.Contains(packages, c.lacks) {
			t.Errorf("%s gives %v, which should have %s and lack %s", c.imports, packages, c.has, c.lacks)
		}
	}
}

func TestNoBracesAroundPrologue(t *testing.T) {
	for _, m := range buildFiles(source.File{Text: "class A { A(int a) { f(); this(); } A() { super(); f(); } }"}).Methods {
		if has, want := m.Braces != (Braces{}), len(m.Params) == 0; has != want {
			t.Errorf("%s has braces: %t", m.Signature(), has)
		}
	}
}
