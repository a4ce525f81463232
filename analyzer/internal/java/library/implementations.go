package library

// An application may implement JDBC itself, as a pool or a logging proxy does. The model of the API's call then
// stands for the method, which is not interpreted.

import (
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// implementedAPI returns the effect of a call of the application's own implementation of JDBC or of a request,
// such as a pool's connection. It is None for any other call, and for a method that is no operation.
func implementedAPI(call *program.Call) Effect {
	if role := RoleOf(call.Owner); role == Other || role >= Client || !call.Owner.HasLibraryMethod(call.Name) {
		return effectOf(None)
	}
	if e := lookUp(call); e.Op > Ignore {
		return e
	}
	return effectOf(None)
}

// ImplementsAPI reports whether a method only implements a database API, as the methods of a pool or a proxy
// do. Such a method is not interpreted: the model of the API's call stands for it.
func ImplementsAPI(m *program.Method) bool { return hasAPIShape(m) && !hasOwnAccess(m) }

// extendsAPI reports whether a method implements a database API and also sends a statement of its own, which so
// runs within its callers' transactions.
func extendsAPI(m *program.Method) bool { return hasAPIShape(m) && hasOwnAccess(m) }

var accessesTable = regexp.MustCompile(`(?is)^\s*(?:insert|replace|update|delete|call)\s|^\s*select\s.*\sfrom\s`)

// hasOwnAccess reports whether a method, or a static or private one that it calls, has a statement that uses a table,
// unlike a pool's SELECT 1.
func hasOwnAccess(m *program.Method) bool {
	accesses := func(arg program.Expr) bool {
		text := literalText(arg, 0)
		return accessesTable.MatchString(text) && IsStatement(text) && !strings.HasSuffix(strings.ToLower(strings.TrimSpace(text)), " dual")
	}
	for helper := range program.Reachable([]*program.Method{m}, func(m *program.Method) []*program.Method {
		return slices.DeleteFunc(slices.Clone(m.Callees), func(callee *program.Method) bool { return !callee.Static && !callee.Private })
	}) {
		if slices.ContainsFunc(helper.Strings, func(s program.Located) bool { return accesses(s.Expr) }) ||
			slices.ContainsFunc(helper.Calls, func(call *program.Call) bool { return slices.ContainsFunc(call.Args, accesses) }) {
			return true
		}
	}
	return false
}

func hasAPIShape(m *program.Method) bool {
	t := m.Class.Type()
	if m.Name == "invoke" && t.IsA("java.lang.reflect.InvocationHandler") {
		forwards := func(call *program.Call) bool {
			return call.Name == "invoke" && len(call.Args) > 0 && RoleOf(call.Args[0].Type()) != Other
		}
		return slices.ContainsFunc(m.Calls, forwards) &&
			!slices.ContainsFunc(m.Calls, func(call *program.Call) bool { return len(call.Declared) == 0 && lookUp(call).RunsSQL() })
	}
	if m.Kind != program.Ordinary || RoleOf(t) == Other {
		return false
	}
	args := make([]program.Expr, len(m.Params))
	for i, v := range m.Params {
		args[i] = &program.Local{Var: v}
	}
	return implementedAPI(&program.Call{Owner: t, Name: m.Name, Args: args, In: m}).Op != None
}

// removals are the methods of the JDK's collections that hand an element to one caller alone.
var removals = sqltext.Set(`pop poll pollFirst pollLast take takeFirst takeLast remove removeFirst removeLast`)

// ObtainsConnection reports whether a call gives its caller a connection that no other method is using: a new one,
// or one that a pool of the application's takes out of its collection.
func (cl *Classifier) ObtainsConnection(call *program.Call) bool {
	opens := func(call *program.Call) bool { return cl.effects[call].Op == Open }
	removes := func(call *program.Call) bool {
		return removals[call.Name] && call.Owner.Class == nil && call.Owner.IsA("java.util.Collection") && RoleOf(call.Type()) == Connection
	}
	lends := func(m *program.Method) bool {
		return RoleOf(m.Result.Type) == Connection && slices.ContainsFunc(m.Calls, removes) && !slices.ContainsFunc(m.Result.Assigned, func(e program.Expr) bool {
			return !comesFrom(e, func(call *program.Call) bool { return opens(call) || removes(call) }, 0)
		})
	}
	return opens(call) || len(call.Targets) == 1 && lends(call.Targets[0])
}
