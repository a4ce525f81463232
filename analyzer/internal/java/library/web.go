package library

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
)

// webModels are of the servlet API. A request and its session supply a transaction's inputs.
var webModels = slices.Concat(servletModels("javax"), servletModels("jakarta"))

func servletModels(root string) []row {
	servlet, http := root+".servlet.", root+".servlet.http."
	return []row{
		{servlet + "* " + http + "*", "", is(Reads)},
		{servlet + "ServletRequest", "getParameter", withArguments(1, Parameter)},
		{http + "HttpServletRequest", "getSession", is(GetSession)},
		{http + "HttpSession", "getAttribute getValue", withArguments(1, Attribute)},
		{http + "HttpSession", "setAttribute putValue removeAttribute removeValue invalidate", is(SetAttribute)},
		{servlet + "ServletRequest ServletContext", "getAttribute setAttribute", is(Stores)},
		{servlet + "ServletRequestWrapper ServletResponseWrapper", "<init> getRequest getResponse", is(Stores)},
		{servlet + "ServletInputStream", "", is(Keeps)},
		{servlet + "Servlet AsyncContext ServletContext", "service start addServlet addFilter addListener", is(Keeps)},
		// The next servlet or page may do anything to the attributes. Its SQL is a transaction of its own.
		{servlet + "RequestDispatcher FilterChain", "forward include doFilter", is(Forwards)},
	}
}

func withArguments(count int, op Op) modelFunc {
	return func(call *program.Call) Effect {
		if len(call.Args) != count {
			return effectOf(Unknown)
		}
		return effectOf(op)
	}
}

// hasAttributes reports whether an object of the type leads to the attributes of a request, a session or a servlet context.
func hasAttributes(t program.Type) bool {
	role := RoleOf(t)
	return role == WebRequest || role == Session || t.Library != nil && t.IsA("javax.servlet.ServletContext", "jakarta.servlet.ServletContext")
}

// MayChangeSession reports whether a library's method may set the attributes of the HTTP session in ways of its own.
func (cl *Classifier) MayChangeSession(call *program.Call) bool {
	op := cl.effects[call].Op
	// Spring and Shiro find the session through the thread.
	if op < None && slices.Contains([]string{"setAttribute", "removeAttribute"}, call.Name) && !hasAttributes(call.Owner) {
		return true
	}
	return (op == Unknown || op == Unsupported || op == Forwards) && slices.ContainsFunc(Operands(call), func(e program.Expr) bool { return hasAttributes(e.Type()) })
}

// IsServlet reports whether a class is a servlet, whose one instance serves all requests at once.
func IsServlet(c *program.Class) bool {
	return c.Type().IsA("javax.servlet.Servlet", "jakarta.servlet.Servlet")
}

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

// KeepsRunning reports whether a method makes a handler of requests or schedules a task, which no offline tool does.
func KeepsRunning(m *program.Method) bool {
	return slices.ContainsFunc(m.Calls, func(call *program.Call) bool {
		return call.IsNewOfOurs() && call.Owner.IsA(entryTypes...) ||
			strings.HasPrefix(call.Name, "schedule") && call.Owner.IsA("java.util.concurrent.ScheduledExecutorService", "java.util.Timer")
	})
}
