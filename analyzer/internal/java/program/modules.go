package program

import (
	_ "embed"
	"maps"
	"slices"
	"strings"
	"sync"

	"elia/analyzer/internal/java/syntax"
)

// module is what importing a module makes visible: the packages that it exports, and all that the modules which it
// requires transitively do.
type module struct{ exports, requires []string }

//go:embed modules.txt
var moduleTable string

var libraryModules = sync.OnceValue(func() map[string]*module {
	modules := map[string]*module{}
	var m *module
	for line := range strings.Lines(moduleTable) {
		switch line[0] {
		case '#':
		case ' ':
			for word := range strings.FieldsSeq(line) {
				if name, required := strings.CutPrefix(word, "+"); required {
					m.requires = append(m.requires, name)
				} else {
					m.exports = append(m.exports, name)
				}
			}
		default:
			m = &module{}
			modules[strings.TrimSpace(line)] = m
		}
	}
	return modules
})

// importModules turns each import of a module into imports on demand of its packages. They come after the file's
// other imports, which shadow them.
func importModules(files []*File) {
	if !slices.ContainsFunc(files, func(f *File) bool { return len(f.modules) > 0 }) {
		return
	}
	modules := maps.Clone(libraryModules())
	for _, f := range files {
		if n := f.root.First("module_declaration"); n != nil {
			modules[dotted(n.Get("name"))] = readModule(n)
		}
	}
	for _, f := range files {
		queue := slices.Clone(f.modules)
		for i := 0; i < len(queue); i++ {
			m := modules[queue[i]]
			if m == nil {
				// By convention a module is named for its main package. It may pass on any part of the platform.
				m = &module{exports: []string{queue[i]}, requires: []string{"java.se"}}
			}
			f.wildcards, queue = appendNew(f.wildcards, m.exports), appendNew(queue, m.requires)
		}
	}
}

func appendNew(list, more []string) []string {
	for _, name := range more {
		if !slices.Contains(list, name) {
			list = append(list, name)
		}
	}
	return list
}

func readModule(declaration *syntax.Node) *module {
	m := &module{}
	transitive := func(modifier *syntax.Node) bool { return modifier.Text == "transitive" }
	for _, n := range declaration.Get("body").List() {
		switch {
		case n.Is("exports_module_directive"):
			m.exports = append(m.exports, dotted(n.Get("package")))
		case n.Is("requires_module_directive") && slices.ContainsFunc(n.All("modifiers"), transitive):
			m.requires = append(m.requires, dotted(n.Get("module")))
		}
	}
	return m
}
