package library

import (
	"regexp"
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

// template models the methods of JdbcTemplate, of its variant with names, and of the QueryRunner of DbUtils. The
// type of each parameter tells its part. If the call may mean overloads that disagree, only the SQL is known.
func template(call *program.Call) Effect {
	var e Effect
	for i, m := range call.Overloads {
		next := templateOverload(call, m)
		switch {
		case i == 0 || next == e:
			e = next
		case e.Op == RunTemplate && next.Op == RunTemplate && e.Text == next.Text && e.Text != NoArgument:
			agreed := runTemplate(e.Text)
			agreed.Template.Connection, agreed.Template.OpensConnection, agreed.Template.HasNames = e.Template.Connection, e.Template.OpensConnection, e.Template.HasNames
			e = agreed
		case call.Args[0].Type().Known() || next.Op == RunTemplate && next.Text == 0:
			// Text of unknown type is unknown SQL, which covers the other readings.
			if e = next; call.Args[0].Type().Known() {
				return effectOf(Unknown)
			}
		}
	}
	return e
}

func templateOverload(call *program.Call, m *program.Method) Effect {
	const core = "org.springframework.jdbc.core."
	e := runTemplate(NoArgument)
	q := &e.Template
	q.HasNames, q.OpensConnection = call.Owner.IsA(core+"namedparam.NamedParameterJdbcOperations"), call.Owner.IsA("org.apache.commons.dbutils.QueryRunner")
	for i, p := range m.Params[:min(len(m.Params), len(call.Args))] {
		switch t := p.Type; {
		case t.Named("String"):
			e.Text = i
		case RoleOf(t) == Connection:
			q.Connection = i
		case t.IsA(core + "PreparedStatementCreator"):
			q.Creator = i
		case t.IsA(core+"PreparedStatementSetter", core+"BatchPreparedStatementSetter", core+"ParameterizedPreparedStatementSetter"):
			q.Binder = i
		case t.IsA(core+"RowMapper", core+"ResultSetExtractor", core+"RowCallbackHandler"):
			q.Reader = i
		case t.IsA("org.apache.commons.dbutils.ResultSetHandler"):
			if call.Name == "query" { // the others read the generated keys, or several results
				q.Reader = i
			}
		case t.IsA("java.util.Map", core+"namedparam.SqlParameterSource"):
			q.Named = i
		case t.Name == "Object" && t.Dims <= 1:
			e.Values, q.ValuesEnd = i, i+1
			if m.Varargs && i == len(m.Params)-1 {
				q.ValuesEnd = len(call.Args)
			}
		case t.Name == "int" && t.Dims == 1:
			e.Converts = true
			if !KeepsIntegers(call.Args[i]) {
				e.Values = NoArgument
			}
		case t.IsFunction() && !t.IsA("java.lang.Iterable"):
			return effectOf(Unknown) // a callback that gets the statement to run as it likes
		}
	}
	if e.Text == NoArgument && q.Creator == NoArgument {
		return effectOf(Unknown)
	}
	return e
}

func queryForNumber(call *program.Call) Effect {
	if len(call.Args) == 0 {
		return effectOf(Unknown)
	}
	e := runTemplate(0)
	if n := len(call.Args); n > 1 && (n == 2 || call.Args[1].Type().Dims == 0) {
		e.Values, e.Template.ValuesEnd = 1, n
	}
	return e
}

// runSpec models the methods that run the statement which JdbcClient.sql returns.
func runSpec(call *program.Call) Effect {
	e := runTemplate(NoArgument)
	e.Template.HasNames = true
	if call.Name == "query" && len(call.Args) == 1 {
		e.Template.Reader = 0
	}
	return e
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

const namedParameters = "org.springframework.jdbc.core.namedparam."

// NewBeanSource reports whether a call creates a source of named values that reads the properties of its one argument.
func NewBeanSource(call *program.Call) bool {
	return call.Kind == program.New && len(call.Args) == 1 && call.Owner.Class == nil &&
		call.Owner.IsA(namedParameters+"BeanPropertySqlParameterSource", namedParameters+"SimplePropertySqlParameterSource")
}

// NewMapSource reports whether a call creates a source of named values that holds entries of its own: a copy of
// its one argument, or else its arguments in pairs.
func NewMapSource(call *program.Call) bool {
	return call.Kind == program.New && call.Owner.Class == nil && call.Owner.IsA(namedParameters+"MapSqlParameterSource")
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

var namedPlaceholder = regexp.MustCompile(`(?s)'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|` + "`[^`]*`" + `|--[^\n]*|/\*.*?\*/|::|:[A-Za-z_][\w.]*`)

// NumberNames turns each :name of a text into ?, and returns the names in order.
func NumberNames(s string) (string, []string) {
	var names []string
	numbered := namedPlaceholder.ReplaceAllStringFunc(s, func(match string) string {
		if match[0] != ':' || match == "::" {
			return match
		}
		names = append(names, match[1:])
		return "?"
	})
	return numbered, names
}
