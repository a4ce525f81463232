package library

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
)

// TransactionAnnotations returns the annotations that make a container run a method in a transaction. They
// include the program's own annotations that carry @Transactional.
func TransactionAnnotations(p *program.Program) []string {
	return append(p.WithMetaAnnotation("Transactional"), "DSTransactional", "GlobalTransactional", "UnitOfWork", "TransactionAttribute", "Stateless", "Stateful", "MessageDriven")
}

// IsSingletonEJB reports whether a method belongs to a singleton EJB, and so runs in a transaction. Other
// frameworks have a @Singleton that means no such thing.
func IsSingletonEJB(m *program.Method) bool {
	return m.Annotated("Singleton") && m.Class.File.Imports("javax.ejb", "jakarta.ejb")
}

// ConfiguresTransactionAdvice reports whether a file sets up Spring to put transactions around methods that
// have no annotation.
func ConfiguresTransactionAdvice(file *program.File) bool {
	return strings.Contains(file.Text, "org.springframework.transaction.interceptor") &&
		(strings.Contains(file.Text, "TransactionInterceptor") || strings.Contains(file.Text, "TransactionProxyFactoryBean"))
}

var proceedingMethods = []string{"doFilter", "invoke", "invokeSuper", "proceed", "service"}

// Proceeds reports whether a call may be the one by which a filter or a proxy runs the code that it wraps.
func Proceeds(call *program.Call) bool {
	return len(call.Declared) == 0 && slices.Contains(proceedingMethods, call.Name)
}

// IsFilter reports whether a class is a servlet filter, which runs around the handler of a request.
func IsFilter(c *program.Class) bool {
	return c.Type().IsA("javax.servlet.Filter", "jakarta.servlet.Filter", "org.springframework.web.filter.OncePerRequestFilter", "org.springframework.web.filter.GenericFilterBean")
}

// RequestHooks returns the methods of a listener or an interceptor that run before a request's handler, and after it.
func RequestHooks(c *program.Class) (before, after []*program.Method) {
	if !c.Type().IsA(entryTypes...) && !c.Type().HasOpaqueAncestor() {
		return nil, nil
	}
	return c.BodiesNamed("requestInitialized", "preHandle"), c.BodiesNamed("requestDestroyed", "postHandle", "afterCompletion")
}

// Begins reports whether a call may begin a transaction.
func (cl *Classifier) Begins(call *program.Call) bool {
	op := cl.effects[call].Op
	return op == AutoCommit || op == Open || op < None && (call.Name == "getTransaction" || call.Name == "begin")
}

// UsesJTA reports whether a method, or one that it calls, ends a transaction of JTA.
func UsesJTA(m *program.Method) bool {
	return m.LeadsToCall(func(call *program.Call) bool { return call.Name == "commit" && call.Owner.IsA(jtaTypes...) })
}

var jtaTypes = qualifiedNames("javax.transaction.UserTransaction TransactionManager jakarta.transaction.UserTransaction TransactionManager")

// MayDispatchToServlet reports whether a call forwards or includes a path that is not known to be a page's.
func (cl *Classifier) MayDispatchToServlet(call *program.Call) bool {
	if cl.effects[call].Op != Forwards || call.Name == "doFilter" {
		return false
	}
	dispatcher, ok := call.Receiver.(*program.Call)
	if !ok || len(dispatcher.Args) != 1 {
		return true
	}
	path := literalText(dispatcher.Args[0], 0)
	return !strings.Contains(path, ".jsp") && !strings.Contains(path, ".htm")
}

var inertAnnotations = []string{"Override", "SuppressWarnings", "Deprecated", "SafeVarargs", "SneakyThrows"}

// MayMarkHandler reports whether an annotation may make a framework call its method. Any may, but for those
// that speak only to the compiler or to a checker.
func MayMarkHandler(annotation string) bool {
	return !slices.Contains(inertAnnotations, annotation) &&
		!strings.Contains(strings.ToLower(annotation), "null") && !strings.HasPrefix(annotation, "Visible")
}
