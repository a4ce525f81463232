package library

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
)

// servlet models the methods of a request and a session that supply or change a transaction's inputs.
func servlet(r Role, call *program.Call) Effect {
	switch name, arity := call.Name, len(call.Args); {
	case r == WebRequest && name == "getParameter" && arity == 1:
		return effectOf(Parameter)
	case r == WebRequest && name == "getSession":
		return effectOf(GetSession)
	case r == Session && (name == "getAttribute" || name == "getValue") && arity == 1:
		return effectOf(Attribute)
	case r == Session && slices.Contains([]string{"setAttribute", "putValue", "removeAttribute", "removeValue", "invalidate"}, name):
		return effectOf(SetAttribute)
	}
	return effectOf(None)
}

// IsServlet reports whether a class is a servlet, whose one instance serves all requests at once.
func IsServlet(c *program.Class) bool { return isSubtype(c.Type(), "HttpServlet", "GenericServlet") }

var servletMethods = []string{"doGet", "doPost", "doPut", "doDelete", "doPatch", "service", "doFilter"}

// IsServletMethod reports whether a method may be one by which a container hands a request to a servlet or a filter.
func IsServletMethod(m *program.Method) bool {
	return slices.Contains(servletMethods, m.Name) && m.Class.Type().HasLibraryAncestor()
}

// TakesRequest reports whether a servlet that dispatches by reflection could call the method.
func TakesRequest(m *program.Method) bool {
	return slices.ContainsFunc(m.Params, func(v *program.Var) bool { return strings.HasSuffix(v.Type.Name, "Request") })
}

var bodyMethods = []string{"setCharacterEncoding", "getInputStream", "getReader", "parseRequest"}

// ReadsRequestBody reports whether a call reads a request's body, or decides how it is read. Such a call fails
// or misleads once a parameter has been asked for.
func ReadsRequestBody(call *program.Call) bool { return slices.Contains(bodyMethods, call.Name) }

var (
	webPackages = []string{
		"javax.servlet", "jakarta.servlet", "org.springframework.web", "javax.ws.rs", "jakarta.ws.rs",
		"org.apache.struts", "org.apache.struts2", "com.opensymphony.xwork2", "javax.faces", "jakarta.faces",
	}
	embeddedServerPackages = []string{"io", "spark", "org.eclipse.jetty", "org.springframework", "com.sun.net"}
)

// UsesWebFramework reports whether a file shows that its application serves HTTP requests.
func UsesWebFramework(file *program.File) bool { return file.Imports(webPackages...) }

// MayEmbedServer reports whether a file may start a server and hand it lambdas as its handlers.
func MayEmbedServer(file *program.File) bool {
	return UsesWebFramework(file) || file.Imports(embeddedServerPackages...)
}
