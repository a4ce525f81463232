package library

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
)

// Request says which argument of a Send plays which part. Each is NoArgument if there is none.
type Request struct {
	// Connection is the one to use. If there is none, Own tells whether the library opens one or joins the caller's.
	Connection int
	Own        bool
	// Creator is a callback that makes the statement of a connection, in place of a text.
	Creator int
	// The arguments from Effect.Values up to ValuesEnd are bound in order.
	ValuesEnd int
	// Named holds the values of placeholders such as :id, if HasNames is set.
	Named    int
	HasNames bool
	// Binder is a callback that gets the statement, and Reader one that gets the result.
	Binder, Reader int
}

var libraryRoles = map[string]Role{
	"JdbcTemplate": Template, "JdbcOperations": Template,
	"NamedParameterJdbcTemplate": NamedTemplate, "NamedParameterJdbcOperations": NamedTemplate,
	"JdbcClient": Client, "StatementSpec": Spec, "SimpleJdbcInsert": Inserter, "QueryRunner": Runner,
}

func send(text int) Effect {
	return Effect{Op: Send, Text: text, Values: NoArgument, Request: Request{
		Connection: NoArgument, Creator: NoArgument, Named: NoArgument, Binder: NoArgument, Reader: NoArgument,
	}}
}

// libraryEffect returns None for a call that it does not know, which then counts as not analysed.
func (r Role) libraryEffect(call *program.Call) Effect {
	runs := program.HasAnyPrefix(call.Name, "query", "update", "batch", "execute", "insert") && len(call.Args) > 0
	switch {
	case r == Inserter:
		return inserter(call)
	case r == Client && call.Name == "sql" && len(call.Args) == 1:
		return Effect{Op: Prepare, Text: 0, Values: NoArgument}
	case r == Spec:
		return spec(call)
	case !runs:
	case r == Template:
		return template(call)
	case r == NamedTemplate && len(call.Args) > 1 && call.Name != "execute":
		e := send(0)
		if e.Request.HasNames = true; !isCallback(call.Args[1]) {
			e.Request.Named = 1
		}
		return withReader(e, call)
	case r == Runner:
		return runner(call)
	}
	return plain(None)
}

// isCallback reports whether an argument is code, or a class, that a library is handed.
func isCallback(arg program.Expr) bool {
	if program.IsClosure(arg) {
		return true
	}
	named := func(name string) bool {
		return name == "Class" || program.HasAnySuffix(name, "Mapper", "Extractor", "Handler", "Setter", "Creator")
	}
	if call, ok := arg.(*program.Call); ok && len(call.Declared) == 0 && named(call.Owner.Name) {
		return true
	}
	return slices.ContainsFunc(arg.Type().Lineage(), func(t program.Type) bool { return t.Class == nil && t.Dims == 0 && named(t.Name) })
}

func withReader(e Effect, call *program.Call) Effect {
	if last := len(call.Args) - 1; strings.HasPrefix(call.Name, "query") && last > e.Text && isCallback(call.Args[last]) {
		e.Request.Reader = last
	}
	return e
}

// withValues binds the arguments from an index on. Only the first counts if it is an array, or if
// a callback follows, which variable arguments would not allow.
func withValues(e Effect, call *program.Call, from int) Effect {
	if n := len(call.Args); from < n {
		e.Values, e.Request.ValuesEnd = from, n
		if t := call.Args[from].Type(); t.Dims > 0 && t.Name != "byte" || e.Request.Reader > from {
			e.Request.ValuesEnd = from + 1
		}
	}
	return e
}

func template(call *program.Call) Effect {
	args, last := call.Args, len(call.Args)-1
	e := withReader(send(0), call)
	switch {
	case call.Name == "execute":
		if last > 0 || isCallback(args[0]) || !args[0].Type().Named("String") && args[0].Type().Known() {
			return plain(None)
		}
		return e
	case isCallback(args[0]):
		e.Text, e.Request.Creator = NoArgument, 0
		if last == 2 {
			e.Request.Binder = 1
		}
		return e
	case last == 0:
		return e
	case call.Name == "batchUpdate":
		if t := args[1].Type(); !isCallback(args[last]) && (!t.Known() || t.Named("String")) {
			return plain(None)
		}
		if isCallback(args[last]) {
			e.Request.Binder = last
		}
		return e
	case isCallback(args[1]) && (call.Name == "update" || e.Request.Reader > 1):
		e.Request.Binder = 1
		return e
	case isCallback(args[1]), e.Request.Reader == NoArgument && slices.Contains([]string{"query", "queryForObject", "queryForStream"}, call.Name) && args[1].Type().Dims == 0:
		e.Request.Reader = 1
		return withValues(e, call, 2)
	}
	return withValues(e, call, 1)
}

func runner(call *program.Call) Effect {
	e := send(0)
	if RoleOf(call.Args[0].Type()) == Connection {
		e.Text, e.Request.Connection = 1, 0
	}
	e.Request.Own = true
	if e.Text >= len(call.Args) || !call.Args[e.Text].Type().Named("String") && call.Args[e.Text].Type().Known() {
		return plain(None)
	}
	next := e.Text + 1
	if next < len(call.Args) && !call.Args[0].Type().Known() && call.Args[next].Type().Named("String") {
		return plain(None) // the first may be a connection
	}
	switch e = withReader(e, call); {
	case strings.Contains(strings.ToLower(call.Name), "batch"):
		return e
	case next < len(call.Args) && (isCallback(call.Args[next]) || call.Name != "update" && e.Request.Reader == NoArgument):
		if e.Request.Reader = next; call.Name != "query" {
			e.Request.Reader = NoArgument // it reads the generated keys, or several results
		}
		if call.Name == "execute" && !isCallback(call.Args[next]) {
			return withValues(e, call, next)
		}
		return withValues(e, call, next+1)
	}
	return withValues(e, call, next)
}

func spec(call *program.Call) Effect {
	switch {
	case strings.HasPrefix(call.Name, "param"):
		return plain(Supply)
	case call.Name == "query" || call.Name == "update":
		e := send(NoArgument)
		if e.Request.HasNames = true; call.Name == "query" && len(call.Args) == 1 {
			e.Request.Reader = 0
		}
		return e
	}
	return plain(Unwrap) // options such as withFetchSize
}

func inserter(call *program.Call) Effect {
	switch {
	case call.Kind == program.New:
		return plain(NewInsert)
	case program.HasAnyPrefix(call.Name, "with", "using", "setTableName", "setGeneratedKeyName", "setColumnNames"):
		return plain(Shape)
	case strings.HasPrefix(call.Name, "execute") && len(call.Args) > 0:
		return plain(Insert)
	}
	return plain(None)
}
