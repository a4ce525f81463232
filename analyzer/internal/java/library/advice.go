package library

import (
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
)

var adviceAnnotations = []string{"Before", "After", "AfterReturning", "AfterThrowing", "Around"}

// interceptorTypes are the interfaces whose methods a proxy runs around those of another object.
var interceptorTypes = []string{
	"java.lang.reflect.InvocationHandler", "org.aopalliance.intercept.MethodInterceptor", "org.springframework.aop.MethodBeforeAdvice",
	"org.springframework.aop.AfterReturningAdvice", "org.springframework.cglib.proxy.MethodInterceptor", "net.sf.cglib.proxy.MethodInterceptor",
	"org.springframework.aop.ThrowsAdvice", "io.micronaut.aop.MethodInterceptor", "io.micronaut.aop.Interceptor",
}

// interceptsCalls reports whether a method is the handler of a proxy, or is run within each transaction.
func interceptsCalls(m *program.Method) bool {
	if m.Kind == program.Lambda {
		return m.Interface().IsA(interceptorTypes...)
	}
	if m.Kind == program.Ordinary && m.Class.Type().IsA("org.springframework.transaction.TransactionExecutionListener") {
		return slices.Contains([]string{"afterBegin", "beforeCommit", "beforeRollback"}, m.Name)
	}
	return slices.Contains([]string{"invoke", "intercept", "before", "afterReturning", "afterThrowing"}, m.Name) && m.Class.Type().IsA(interceptorTypes...)
}

// IsAdvice reports whether a method is an aspect's advice or an interceptor, which a container runs around other
// methods. Configuration may make advice of any method, which shows by the join point that it takes.
func IsAdvice(m *program.Method) bool {
	aspect := m.NamedAsAdvice || m.Class.File.Mentions("org.aspectj") &&
		slices.ContainsFunc(m.Annotations, func(name string) bool { return slices.Contains(adviceAnnotations, name) })
	wired := m.Public && len(m.Callers) == 0 && len(m.Params) > 0 && m.Params[0].Type.IsA("org.aspectj.lang.JoinPoint")
	// The advice that an aspect inherits from a library may call any method that it overrides.
	inherited := m.Kind == program.Ordinary && m.MayOverrideOpaque(m.Class) && (slices.Contains(m.Class.Annotations, "Aspect") ||
		slices.ContainsFunc(m.Class.Type().Supertypes(), func(t program.Type) bool {
			return packageOf(t) == "org.springframework.aop.interceptor" && strings.HasSuffix(t.Name, "Interceptor")
		}))
	decorates := m.Kind == program.Ordinary && m.Public && slices.Contains(m.Class.Annotations, "Decorator")
	// CDI tells of the scope of each transaction while that is still open.
	observes := len(m.Params) > 0 && slices.Contains(m.Params[0].Annotations, "Observes") && strings.Contains(m.Class.File.Text, "TransactionScoped.class") &&
		(slices.Contains(m.Params[0].Annotations, "BeforeDestroyed") || slices.Contains(m.Params[0].Annotations, "Initialized"))
	return m.Body != nil && (observes || aspect || wired || inherited || decorates || extendsAPI(m) || slices.Contains(m.Annotations, "AroundInvoke") || interceptsCalls(m) && !ImplementsAPI(m))
}

// Advice is a method of an aspect or an interceptor, which can get at the values of the calls that it surrounds.
// Pointcuts are not read, so those may be any calls of an object that a container supplies.
type Advice struct {
	Method *program.Method
	// ReplacesArguments is set if it may pass on others, and ReplacesResult if it may return another.
	ReplacesArguments, ReplacesResult bool
}

// FindAdvice returns all advice.
func (cl *Classifier) FindAdvice() []Advice {
	var all []Advice
	for _, m := range cl.program.Methods {
		if !IsAdvice(m) {
			continue
		}
		advice := Advice{Method: m, ReplacesResult: slices.ContainsFunc(m.Result.Assigned, func(e program.Expr) bool { return !comesFrom(e, Proceeds, 0) })}
		for callee := range program.Reachable([]*program.Method{m}, joinPointUsers) {
			advice.ReplacesArguments = advice.ReplacesArguments || len(callee.Stores) > 0 || slices.ContainsFunc(callee.Calls, cl.mayReplaceArguments)
		}
		all = append(all, advice)
	}
	return all
}

// mayReplaceArguments reports whether a call in advice passes on arguments of its own, or may write into their array.
func (cl *Classifier) mayReplaceArguments(call *program.Call) bool {
	switch {
	case isJoinPoint(call.Owner) && (call.Name == "proceed" || call.Name == "setParameters"):
		return len(call.Args) > 0 && !passesOnArguments(call.Args[0], 0)
	case Proceeds(call):
		return len(call.Args) > 1 && !passesOnArguments(call.Args[1], 0)
	}
	for i, arg := range call.Args {
		if t := arg.Type(); t.Dims > 0 && t.Name == "Object" && cl.effects[call].Op < None && cl.UseOf(call, i) != Read && call.Name != "stream" {
			return true
		}
	}
	return false
}

// MayReplaceResult reports whether a proxy may answer a call in place of the method, as a cache does.
func (cl *Classifier) MayReplaceResult(call *program.Call) bool {
	return slices.ContainsFunc(slices.Concat(call.Declared, call.Targets), func(m *program.Method) bool {
		return len(m.Annotations) > 0 && len(cl.UnknownAnnotations(m)) > 0
	})
}

func isJoinPoint(t program.Type) bool {
	return t.IsA("org.aspectj.lang.JoinPoint", "org.aopalliance.intercept.MethodInvocation", "javax.interceptor.InvocationContext", "jakarta.interceptor.InvocationContext")
}

// joinPointUsers returns the callees that advice may hand its join point or the array of arguments.
func joinPointUsers(m *program.Method) []*program.Method {
	return slices.DeleteFunc(slices.Clone(m.Callees), func(callee *program.Method) bool {
		return callee.Parent != m && !slices.ContainsFunc(callee.Params, func(p *program.Var) bool { return isJoinPoint(p.Type) || p.Type.Name == "Object" && p.Type.Dims > 0 })
	})
}

// maxAdviceSteps bounds the variables that are followed to see where a value comes from.
const maxAdviceSteps = 4

// comesFrom reports whether an expression is null, or just what a call that passes a test has returned.
func comesFrom(e program.Expr, test func(*program.Call) bool, depth int) bool {
	switch e := e.(type) {
	case *program.Null:
		return true
	case *program.Local:
		return depth < maxAdviceSteps && len(e.Var.Assigned) > 0 && !slices.ContainsFunc(e.Var.Assigned, func(v program.Expr) bool { return !comesFrom(v, test, depth+1) })
	case *program.Call:
		return test(e)
	}
	return false
}

// passesOnArguments reports whether an expression is just the array of the advised call's own arguments.
func passesOnArguments(e program.Expr, depth int) bool {
	switch e := e.(type) {
	case *program.Local:
		return depth < maxAdviceSteps && !slices.ContainsFunc(e.Var.Assigned, func(v program.Expr) bool { return !passesOnArguments(v, depth+1) })
	case *program.Call:
		return isJoinPoint(e.Owner) && len(e.Args) == 0
	}
	return false
}

// MayBeProxied reports whether a call's receiver has a type that a container wraps in proxies: one of the
// application's, or a template.
func (cl *Classifier) MayBeProxied(call *program.Call) bool {
	return call.Owner.Class != nil || len(call.Targets) > 0 && !call.Owner.Known() || cl.effects[call].Op == RunTemplate && cl.advisesTemplates
}

var templatePointcut = regexp.MustCompile(`(?i)"[^"\n]*(?:jdbc|dbutils|org\.springframework\.\.)[^"\n]*"`)
