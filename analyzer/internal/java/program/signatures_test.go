package program

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// spell writes a type as signatures.txt does.
func spell(t Type) string {
	name := t.Name
	switch {
	case t.Variable != "":
		name = "'" + t.Variable
	case t.Library != nil:
		name = t.Library.Qualified
	case len(t.Packages) > 0:
		name = qualify(t.Packages[0], t.Name)
	}
	if name == "java.lang."+t.Name {
		name = t.Name
	}
	return name + spellArguments(t.Args) + strings.Repeat("[]", t.Dims)
}

func spellArguments(types []Type) string {
	if len(types) == 0 {
		return ""
	}
	names := make([]string, len(types))
	for i, t := range types {
		names[i] = spell(t)
	}
	return "<" + strings.Join(names, ",") + ">"
}

func spellVariables(names []string) string {
	if len(names) == 0 {
		return ""
	}
	return "<'" + strings.Join(names, ",'") + ">"
}

func spellMethod(m *Method) string {
	kind := "method"
	if m.Static {
		kind = "static"
	} else if m.Declarer.function == m {
		kind = "function"
	}
	var params []string
	for _, p := range m.Params {
		params = append(params, spell(p.Type))
	}
	list := strings.Join(params, ",")
	if m.Varargs {
		list = strings.TrimSuffix(list, "[]") + "..."
	}
	return kind + " " + spellVariables(m.variables) + "(" + list + ")" + spell(m.Result.Type)
}

// spellClass returns the lines of a class, with those of its members sorted.
func spellClass(c *LibraryClass) []string {
	head := "class "
	if c.Partial {
		head = "partial "
	} else if c.Interface {
		head = "interface "
	}
	head += c.Qualified + spellVariables(c.variables)
	for _, super := range c.supers {
		head += " " + spell(super)
	}
	members := map[string][]string{}
	for name, t := range c.fields {
		members["field "+spell(t)] = append(members["field "+spell(t)], name)
	}
	for name, overloads := range c.methods {
		for _, m := range overloads {
			members[spellMethod(m)] = append(members[spellMethod(m)], name)
		}
	}
	lines := []string{head}
	for _, signature := range slices.Sorted(maps.Keys(members)) {
		lines = append(lines, " "+signature+" "+strings.Join(slices.Sorted(slices.Values(members[signature])), " "))
	}
	return lines
}

func TestSignaturesAreReadBack(t *testing.T) {
	var got []string
	for _, name := range slices.Sorted(maps.Keys(libraryClasses)) {
		got = append(got, spellClass(libraryClasses[name])...)
	}
	want := strings.Split(strings.TrimSpace(signatures), "\n")[1:] // the first line is a comment
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
