package library

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// ResultType returns the type of a library method's result, or the zero Type. It is the [program.ResultTypes]
// of the models, and gives a type to the receivers in a chain of calls and to variables declared with var.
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

func sqlType(name string) program.Type { return program.Type{Name: name, Packages: drivers[:1]} }

var (
	stringMethods = sqltext.Set(`trim strip stripIndent substring toUpperCase toLowerCase concat replace replaceAll replaceFirst format
		formatted valueOf join repeat intern`)
	builderMethods = sqltext.Set(`append insert delete deleteCharAt replace reverse`)
	intMethods     = sqltext.Set(`length size indexOf lastIndexOf hashCode intValue parseInt ordinal executeUpdate`)
	longMethods    = sqltext.Set(`longValue parseLong currentTimeMillis nanoTime`)
)

func jdkResult(receiver program.Type, method string) program.Type {
	switch {
	case receiver.Named("String") && stringMethods[method], method == "substring":
		return program.StringType
	case receiver.Named("StringBuilder", "StringBuffer") && builderMethods[method]:
		return receiver
	case receiver.Numeric() && method == "valueOf":
		return receiver
	case method == "length" && receiver.Named("File", "Blob", "Clob", "RandomAccessFile"):
		return program.Type{Name: "long"}
	case intMethods[method]:
		return program.IntType
	case longMethods[method]:
		return program.Type{Name: "long"}
	case method == "doubleValue" || method == "parseDouble":
		return program.Type{Name: "double"}
	case method == "floatValue" || method == "parseFloat":
		return program.Type{Name: "float"}
	}
	return program.Type{}
}
