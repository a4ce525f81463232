package discover

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
)

var webPackages = []string{
	"javax.servlet", "jakarta.servlet", "org.springframework.web", "javax.ws.rs", "jakarta.ws.rs",
	"org.apache.struts", "org.apache.struts2", "com.opensymphony.xwork2", "javax.faces", "jakarta.faces",
}

func isMain(m *program.Method) bool {
	return m.Name == "main" && m.Static && m.Kind == program.Ordinary
}

func isServletHandler(m *program.Method) bool {
	return slices.Contains([]string{"doGet", "doPost", "doPut", "doDelete", "doPatch", "service", "doFilter"}, m.Name) &&
		m.Class.Type().HasLibraryAncestor() && !slices.ContainsFunc(m.Callers, func(caller *program.Method) bool { return caller.Class == m.Class })
}

// isHandlerMark reports whether an annotation may make a framework call its method.
func isHandlerMark(name string) bool {
	return !slices.Contains([]string{"Override", "SuppressWarnings", "Deprecated", "SafeVarargs", "SneakyThrows"}, name) &&
		!strings.Contains(strings.ToLower(name), "null") && !strings.HasPrefix(name, "Visible")
}

// unreachableMethods finds the methods that no operation runs: unused private ones and, in a web application, offline tools.
func (f *finder) unreachableMethods() map[*program.Method]string {
	web := f.Pages || slices.ContainsFunc(f.Program.Files, func(file *program.File) bool { return file.Imports(webPackages...) })
	var mains, roots []*program.Method
	if web {
		mains = slices.DeleteFunc(slices.Clone(f.Program.Methods), func(m *program.Method) bool { return !isMain(m) })
	}
	fromMain := program.Reachable(mains, program.Callees)
	reflective := slices.ContainsFunc(f.Program.Files, func(file *program.File) bool { return strings.Contains(file.Text, "getDeclaredMethod") })
	for _, m := range f.Program.Methods {
		// Java's own serialisation calls private methods, and so may code that did not parse.
		private := m.Private && !reflective && !slices.ContainsFunc(m.Annotations, isHandlerMark) && m.Class.File.ErrorLine == 0 &&
			m.Kind == program.Ordinary && !strings.HasSuffix(m.Name, "Object") && !takesRequest(m)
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

// takesRequest reports whether a servlet that dispatches by reflection could call the method.
func takesRequest(m *program.Method) bool {
	return slices.ContainsFunc(m.Params, func(v *program.Var) bool { return strings.HasSuffix(v.Type.Name, "Request") })
}

// mayServe reports whether a method that a main reaches may also run while the application serves requests.
func (f *finder) mayServe(m *program.Method) bool {
	if f.calledFromOutside(m) || takesRequest(m) {
		return true
	}
	// A main that starts an embedded server hands it its handlers.
	return (m.Kind == program.Lambda || m.Class.Anonymous) && (m.Class.File.Imports(webPackages...) || m.Class.File.Imports("io", "spark", "org.eclipse.jetty", "org.springframework", "com.sun.net"))
}
