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

var inertAnnotations = []string{"Override", "SuppressWarnings", "Deprecated", "SafeVarargs", "SneakyThrows"}

// MayMarkHandler reports whether an annotation may make a framework call its method. Any may, but for those
// that speak only to the compiler or to a checker.
func MayMarkHandler(annotation string) bool {
	return !slices.Contains(inertAnnotations, annotation) &&
		!strings.Contains(strings.ToLower(annotation), "null") && !strings.HasPrefix(annotation, "Visible")
}
