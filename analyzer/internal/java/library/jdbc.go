package library

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// Role is the part that an object plays in JDBC or the servlet API.
type Role uint8

// The roles.
const (
	Other Role = iota
	DataSource
	Connection
	Statement
	ResultSet
	WebRequest
	Session
	// Template, NamedTemplate, Client, Spec and Inserter are Spring's, and Runner is that of DbUtils.
	Template
	NamedTemplate
	Client
	Spec
	Inserter
	Runner
)

var drivers = []string{"java.sql", "javax.sql", "com.mysql", "org.mariadb", "org.gjt.mm.mysql"}

// RoleOf returns the role of a static type.
func RoleOf(t program.Type) Role {
	lineage := []program.Type{t}
	if t.Class != nil {
		lineage = t.Supertypes() // which would allocate for any other
	}
	for _, a := range lineage {
		switch {
		case a.Class != nil || a.Dims > 0:
		case a.Named("PreparedStatement", "CallableStatement"), strings.HasSuffix(a.Name, "Statement") && a.From(drivers...):
			return Statement
		case strings.HasSuffix(a.Name, "Connection") && a.From(drivers...) && !strings.Contains(a.Name, "URL") && !a.Named("PooledConnection", "XAConnection"):
			return Connection
		case a.Named("ResultSet"):
			return ResultSet
		case strings.HasSuffix(a.Name, "DataSource"), a.Named("DriverManager", "PooledConnection", "XAConnection"):
			return DataSource
		case a.Named("HttpServletRequest", "ServletRequest"):
			return WebRequest
		case a.Named("HttpSession"):
			return Session
		case libraryRoles[a.Name] != Other:
			return libraryRoles[a.Name]
		}
	}
	return Other
}

// guessRole knows a receiver of unknown type by a method that only JDBC has.
func guessRole(call *program.Call) Role {
	switch {
	case len(call.Targets) > 0 && call.Owner.Name == "":
		return Other
	case slices.Contains([]string{"prepareStatement", "prepareCall", "createStatement", "setAutoCommit"}, call.Name):
		return Connection
	case slices.Contains([]string{"executeQuery", "executeUpdate", "executeLargeUpdate", "executeBatch", "addBatch"}, call.Name):
		return Statement
	}
	return Other
}

func sqlType(name string) program.Type { return program.Type{Name: name, Packages: drivers[:1]} }

// ResultType is the program.Library of JDBC, servlets, strings and numbers.
func ResultType(receiver program.Type, method string) program.Type {
	role := RoleOf(receiver)
	switch {
	case method == "getConnection" && (role == DataSource || role == Statement):
		return sqlType("Connection")
	case method == "prepareStatement", method == "prepareCall", method == "createStatement" && role == Connection:
		return sqlType("Statement")
	case role == Statement && slices.Contains([]string{"executeQuery", "getResultSet", "getGeneratedKeys"}, method):
		return sqlType("ResultSet")
	case role == ResultSet && method == "getStatement":
		return sqlType("Statement")
	case role == WebRequest && method == "getSession":
		return program.Type{Name: "HttpSession"}
	case role == WebRequest && method == "getParameter", role == ResultSet && method == "getString":
		return program.StringType
	case role == ResultSet && slices.Contains([]string{"getInt", "getLong", "getShort", "getByte", "getDouble", "getFloat", "getBoolean"}, method):
		return program.Type{Name: strings.ToLower(method[len("get"):])}
	case role == ResultSet && method == "getBigDecimal":
		return program.Type{Name: "BigDecimal"}
	case role == Client && method == "sql", role == Spec && strings.HasPrefix(method, "param"):
		return program.Type{Name: "StatementSpec"}
	case role == Inserter && program.HasAnyPrefix(method, "with", "using"):
		return receiver
	case method == "addValue" && receiver.Named("MapSqlParameterSource"):
		return receiver
	case method == "getJdbcTemplate", method == "getNamedParameterJdbcTemplate", method == "getHibernateTemplate", method == "getSqlSession":
		return program.Type{Name: method[len("get"):]}
	}
	return jdkResult(receiver, method)
}

func (r Role) effect(call *program.Call) Effect {
	name := call.Name
	switch {
	case r >= Template:
		return r.libraryEffect(call)
	case r == Other || call.Kind == program.New || name == program.ConstructorName:
		return effectOf(None)
	case r == WebRequest || r == Session:
		return servlet(r, call)
	case r == DataSource:
		if name == "getConnection" {
			return effectOf(Open)
		}
		return effectOf(None)
	case name == "unwrap":
		return effectOf(Unwrap)
	case r == Connection:
		return connection(call)
	case r == Statement:
		return statement(call)
	}
	return resultSet(call)
}

func connection(call *program.Call) Effect {
	e := effectOf(Ignore)
	switch call.Name {
	case "prepareStatement", "prepareCall", "clientPrepareStatement", "serverPrepareStatement":
		e.Op = Prepare
		if len(call.Args) > 0 {
			e.Text = 0
		}
	case "createStatement":
		e.Op = Prepare
	case "setAutoCommit":
		e.Op = AutoCommit
	case "commit":
		e.Op = Commit
	case "rollback":
		if len(call.Args) == 0 {
			e.Op = Rollback
		}
	case "close":
		e.Op = Close
	}
	return e
}

var (
	integerSetters = []string{"setInt", "setLong", "setShort", "setByte"}
	stringSetters  = []string{"setString", "setNString"}
)

func statement(call *program.Call) Effect {
	e, name, arity := effectOf(Ignore), call.Name, len(call.Args)
	switch {
	case name == "executeBatch" || name == "executeLargeBatch": // addBatch has counted its statements
	case strings.HasPrefix(name, "execute") || name == "addBatch":
		e.Op = Execute
		if arity > 0 {
			e.Text = 0
		}
	case name == "getGeneratedKeys":
		e.Op = GeneratedKeys
	case name == "getResultSet":
		e.Op = CurrentResult
	case name == "getConnection":
		e.Op = CurrentConnection
	case strings.HasPrefix(name, "set") && arity >= 2:
		e.Op, e.Null = Bind, name == "setNull"
		switch {
		case slices.Contains(integerSetters, name):
			e.Form, e.Exact, e.NotNull = sqltext.IntegerForm, true, true
		case slices.Contains(stringSetters, name):
			e.Form, e.Exact = sqltext.StringForm, true
		case name == "setBytes":
			e.Form, e.Exact = sqltext.BytesForm, true
		default:
			e.Converts = name == "setObject" && arity > 2
			e.Exact = name == "setObject" || name == "setBigDecimal" || name == "setBoolean"
		}
	}
	return e
}

var cursorGetters = []string{"getRow", "getType", "getFetchSize", "getFetchDirection", "getConcurrency", "getWarnings", "getHoldability"}

func resultSet(call *program.Call) Effect {
	switch name := call.Name; {
	case name == "updateRow" || name == "insertRow" || name == "deleteRow":
		return effectOf(WriteRow)
	case strings.HasPrefix(name, "update") && len(call.Args) > 0:
		return effectOf(UpdateColumn)
	case slices.Contains(cursorGetters, name):
	case name == "getStatement":
		return effectOf(ResultStatement)
	case strings.HasPrefix(name, "get") && len(call.Args) > 0:
		return effectOf(ReadColumn)
	case strings.HasPrefix(name, "get"), name == "findColumn":
		return effectOf(ReadAnyColumn)
	}
	return effectOf(Ignore)
}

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
