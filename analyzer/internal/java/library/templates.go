package library

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
)

// TemplateArgs says which argument of a RunTemplate plays which part. Each index is NoArgument if there is none.
type TemplateArgs struct {
	// Connection is the connection to use.
	Connection int
	// OpensConnection is set if, without one, the library opens its own and does not join its caller's transaction.
	OpensConnection bool
	// Creator is a callback that gets a connection and returns the statement. The call then has no text.
	Creator int
	// ValuesEnd ends the arguments that are bound in order. They start at Effect.Values, and it is unused without that.
	ValuesEnd int
	// Named is a map or a bean with the values of placeholders such as :id.
	Named int
	// HasNames is set if the text may have such placeholders.
	HasNames bool
	// Binder is a callback that gets the statement, and Reader one that gets the result set.
	Binder, Reader int
}

// runTemplate returns a RunTemplate whose SQL is in the given argument, and which has no other arguments yet.
func runTemplate(text int) Effect {
	return Effect{Op: RunTemplate, Text: text, Values: NoArgument, Template: TemplateArgs{
		Connection: NoArgument, Creator: NoArgument, Named: NoArgument, Binder: NoArgument, Reader: NoArgument,
	}}
}

// libraryEffect models the libraries on top of JDBC. It returns None for a call that it does not know. Such a
// call is then Unsupported, provided that its type is listed in frameworks.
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
		e := runTemplate(0)
		e.Template.HasNames = true
		if !isCallback(call.Args[1]) {
			e.Template.Named = 1
		}
		return withReader(e, call)
	case r == Runner:
		return runner(call)
	}
	return effectOf(None)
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
	return slices.ContainsFunc(arg.Type().Supertypes(), func(t program.Type) bool { return t.Class == nil && t.Dims == 0 && named(t.Name) })
}

// withReader takes the last argument of a query for its reader, if it is a callback.
func withReader(e Effect, call *program.Call) Effect {
	if last := len(call.Args) - 1; strings.HasPrefix(call.Name, "query") && last > e.Text && isCallback(call.Args[last]) {
		e.Template.Reader = last
	}
	return e
}

// withValues binds the arguments from an index on. Only the first counts if it is an array, or if
// a callback follows, which variable arguments would not allow.
func withValues(e Effect, call *program.Call, from int) Effect {
	if n := len(call.Args); from < n {
		e.Values, e.Template.ValuesEnd = from, n
		if t := call.Args[from].Type(); t.Dims > 0 && t.Name != "byte" || e.Template.Reader > from {
			e.Template.ValuesEnd = from + 1
		}
	}
	return e
}

// template models JdbcTemplate. Its overloads are told apart by which arguments are callbacks.
func template(call *program.Call) Effect {
	args, last := call.Args, len(call.Args)-1
	e := withReader(runTemplate(0), call)
	switch {
	case call.Name == "execute":
		if last > 0 || isCallback(args[0]) || !args[0].Type().Named("String") && args[0].Type().Known() {
			return effectOf(None)
		}
		return e
	case isCallback(args[0]):
		e.Text, e.Template.Creator = NoArgument, 0
		if last == 2 {
			e.Template.Binder = 1
		}
		return e
	case last == 0:
		return e
	case call.Name == "batchUpdate":
		if t := args[1].Type(); !isCallback(args[last]) && (!t.Known() || t.Named("String")) {
			return effectOf(None)
		}
		if isCallback(args[last]) {
			e.Template.Binder = last
		}
		return e
	case isCallback(args[1]) && (call.Name == "update" || e.Template.Reader > 1):
		e.Template.Binder = 1
		return e
	case isCallback(args[1]), e.Template.Reader == NoArgument && slices.Contains([]string{"query", "queryForObject", "queryForStream"}, call.Name) && args[1].Type().Dims == 0:
		e.Template.Reader = 1
		return withValues(e, call, 2)
	}
	return withValues(e, call, 1)
}

// runner models the QueryRunner of DbUtils, whose methods take an optional connection, the SQL, a handler for
// the result if they have one, and the values.
func runner(call *program.Call) Effect {
	e := runTemplate(0)
	if RoleOf(call.Args[0].Type()) == Connection {
		e.Text, e.Template.Connection = 1, 0
	}
	e.Template.OpensConnection = true
	if e.Text >= len(call.Args) || !call.Args[e.Text].Type().Named("String") && call.Args[e.Text].Type().Known() {
		return effectOf(None)
	}
	next := e.Text + 1
	if next < len(call.Args) && !call.Args[0].Type().Known() && call.Args[next].Type().Named("String") {
		return effectOf(None) // the first may be a connection
	}
	e = withReader(e, call)
	switch {
	case strings.Contains(strings.ToLower(call.Name), "batch"):
		return e
	case next < len(call.Args) && (isCallback(call.Args[next]) || call.Name != "update" && e.Template.Reader == NoArgument):
		e.Template.Reader = next
		if call.Name != "query" {
			e.Template.Reader = NoArgument // it reads the generated keys, or several results
		}
		if call.Name == "execute" && !isCallback(call.Args[next]) {
			return withValues(e, call, next)
		}
		return withValues(e, call, next+1)
	}
	return withValues(e, call, next)
}

// spec models the statement that JdbcClient.sql returns.
func spec(call *program.Call) Effect {
	switch {
	case strings.HasPrefix(call.Name, "param"):
		return effectOf(BindParams)
	case call.Name == "query" || call.Name == "update":
		e := runTemplate(NoArgument)
		e.Template.HasNames = true
		if call.Name == "query" && len(call.Args) == 1 {
			e.Template.Reader = 0
		}
		return e
	}
	return effectOf(Unwrap) // options such as withFetchSize
}

// inserter models SimpleJdbcInsert.
func inserter(call *program.Call) Effect {
	switch {
	case call.Kind == program.New:
		return effectOf(NewInsert)
	case program.HasAnyPrefix(call.Name, "with", "using", "setTableName", "setGeneratedKeyName", "setColumnNames"):
		return effectOf(ConfigureInsert)
	case strings.HasPrefix(call.Name, "execute") && len(call.Args) > 0:
		return effectOf(ExecuteInsert)
	}
	return effectOf(None)
}

// The methods by which a template calls an object that it gets as each of the callbacks of [TemplateArgs].
var (
	CreatorMethods = []string{"createPreparedStatement"}
	BinderMethods  = []string{"setValues"}
	ReaderMethods  = []string{"mapRow", "extractData", "processRow", "handle"}
	// BatchMethods are those of a batch's binder that do not get the statement.
	BatchMethods = []string{"getBatchSize", "isBatchExhausted"}
)

// ReadsLazily reports whether a RunTemplate hands rows to its reader only when the caller asks for them,
// which may be after later statements.
func ReadsLazily(call *program.Call) bool {
	return call.Name == "queryForStream" || RoleOf(call.Owner) == Spec
}

// NewBeanSource reports whether a call creates a source of named values that reads the properties of its one argument.
func NewBeanSource(call *program.Call) bool {
	return call.Kind == program.New && len(call.Args) == 1 && call.Owner.Named("BeanPropertySqlParameterSource", "SimplePropertySqlParameterSource")
}

// NewMapSource reports whether a call creates a source of named values that holds entries of its own: a copy of
// its one argument, or else its arguments in pairs.
func NewMapSource(call *program.Call) bool {
	return call.Kind == program.New && call.Owner.Named("MapSqlParameterSource")
}

// The settings of a SimpleJdbcInsert. Each is a part of the names of the methods that give it.
const (
	TableSetting        = "Table"
	GeneratedKeySetting = "GeneratedKey"
	ColumnSetting       = "Column"
)

// InsertSetting returns the setting that a ConfigureInsert gives, or "" for one that changes no table or column.
func InsertSetting(call *program.Call) string {
	for _, setting := range []string{TableSetting, GeneratedKeySetting, ColumnSetting} {
		if strings.Contains(call.Name, setting) {
			return setting
		}
	}
	return ""
}
