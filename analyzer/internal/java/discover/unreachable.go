package discover

import (
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
)

func isMain(m *program.Method) bool {
	return m.Name == "main" && m.Static && m.Kind == program.Ordinary
}

// isServletHandler reports whether a container calls the method. One that its own class calls, as doPost may
// call doGet, is left to that caller.
func (f *finder) isServletHandler(m *program.Method) bool {
	return library.IsServletMethod(m) && !slices.ContainsFunc(f.sites.SureCallers(m), func(caller *program.Method) bool { return caller.Class == m.Class })
}

// unreachableMethods finds the methods that no operation runs, each with the reason: unused private ones and,
// in a web application, the offline tools that only a main method reaches.
func (f *finder) unreachableMethods() map[*program.Method]string {
	web := f.Pages || slices.ContainsFunc(f.Program.Files, library.UsesWebFramework)
	var mains, roots []*program.Method
	if web {
		mains = slices.DeleteFunc(slices.Clone(f.Program.Methods), func(m *program.Method) bool { return !isMain(m) })
	}
	fromMain := program.Reachable(mains, program.Callees)
	reflective := slices.ContainsFunc(f.Program.Files, library.MayCallPrivateMethods)
	for _, m := range f.Program.Methods {
		// Java's own serialisation calls private methods, and so may code that did not parse.
		private := m.Private && !reflective && !slices.ContainsFunc(m.Annotations, library.MayMarkHandler) && m.Class.File.ErrorLine == 0 &&
			m.Kind == program.Ordinary && !library.MayBeSerialisationHook(m) && !library.TakesRequest(m) && !f.namedInAnnotations[m.Name]
		inner := m.Kind == program.Lambda || m.Class.Anonymous
		if !fromMain[m] && !private && !inner || fromMain[m] && !isMain(m) && f.mayServe(m) {
			roots = append(roots, m)
		}
	}
	live, reasons := program.Reachable(roots, program.Callees), map[*program.Method]string{}
	for _, m := range f.Program.Methods {
		switch {
		case live[m]:
		case fromMain[m]:
			reasons[m] = "an offline tool: only a main method reaches it"
		default:
			reasons[m] = "private code that nothing calls"
		}
	}
	return reasons
}

// mayServe reports whether a method that a main reaches may also run while the application serves requests.
func (f *finder) mayServe(m *program.Method) bool {
	if f.calledFromOutside(m) || library.TakesRequest(m) {
		return true
	}
	// A main that starts an embedded server hands it its handlers.
	return (m.Kind == program.Lambda || m.Class.Anonymous) && (library.MayEmbedServer(m.Class.File) || m.Parent != nil && library.KeepsRunning(m.Parent))
}
