package library

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

var jdbcModels = []row{
	{"java.sql.Connection", "", connection},
	{"java.sql.Statement", "", statement},
	{"java.sql.ResultSet", "", resultSet},
	{"javax.sql.RowSet", "", is(Unknown)},
	{"java.sql.Wrapper", "unwrap", is(Unwrap)},
	{"java.sql.DriverManager javax.sql.DataSource PooledConnection", "getConnection", is(Open)},
	{"java.sql.DatabaseMetaData", "getConnection", is(CurrentConnection)},
	{"java.sql.* javax.sql.*", "", is(Keeps)},
	// A pool's own methods configure it.
	{"javax.sql.CommonDataSource com.zaxxer.hikari.* com.alibaba.druid.pool.DruidDataSource DruidDataSourceFactory com.mchange.v2.c3p0.* " +
		"org.apache.commons.dbcp.* org.apache.commons.dbcp2.* org.apache.tomcat.jdbc.pool.* com.mysql.cj.jdbc.MysqlDataSource " +
		"org.mariadb.jdbc.MariaDbDataSource MariaDbPoolDataSource com.alibaba.druid.spring.boot.autoconfigure.* " +
		"org.springframework.jdbc.datasource.lookup.*", "", is(Stores)},
	{"com.mysql.jdbc.jdbc2.optional.MysqlDataSource org.apache.tomcat.dbcp.dbcp.BasicDataSource org.apache.tomcat.dbcp.dbcp2.BasicDataSource " +
		"org.apache.ibatis.datasource.pooled.PooledDataSource", "getConnection", is(Open)},
	{"com.mysql.cj.jdbc.JdbcConnection", "clientPrepareStatement serverPrepareStatement", prepares},
	// Connector/J 5 has these under the names of the JDBC types that they extend.
	{"com.mysql.jdbc.Connection", "", asJDBC("java.sql.Connection")},
	{"com.mysql.jdbc.Statement PreparedStatement CallableStatement", "", asJDBC("java.sql.CallableStatement")},
	// On a receiver of unknown type, the methods that only JDBC and the templates have are taken for theirs.
	{unknownType, "prepareStatement prepareCall createStatement setAutoCommit", unlessOurs(connection)},
	{unknownType, "executeQuery executeUpdate executeLargeUpdate executeBatch addBatch", unlessOurs(statement)},
	{unknownType, "updateRow insertRow deleteRow", unlessOurs(resultSet)},
	{unknownType, "query queryForList queryForMap queryForObject queryForRowSet queryForStream update batchUpdate execute sql " +
		"selectOne selectList selectMap insert delete withTableName withProcedureName withFunctionName createQuery createNativeQuery", unlessOurs(untypedTemplate)},
}

// asJDBC returns the model of a driver's type that extends one of JDBC's.
func asJDBC(qualified string) modelFunc {
	return func(call *program.Call) Effect {
		t := program.LibraryTypeNamed(qualified)
		switch {
		case !t.HasLibraryMethod(call.Name):
			return unsupported(describe(call) + " of the driver is not analysed")
		case RoleOf(t) == Connection:
			return connection(call)
		}
		return statement(call)
	}
}

// unlessOurs limits a model to the calls that no method of the application may serve.
func unlessOurs(model modelFunc) modelFunc {
	return func(call *program.Call) Effect {
		if len(call.Targets) > 0 && call.Owner.Name == "" {
			return effectOf(Unknown)
		}
		return model(call)
	}
}

func untypedTemplate(call *program.Call) Effect {
	if len(call.Args) == 0 || !call.Args[0].Type().Named("String") {
		return effectOf(Unknown)
	}
	return unsupported(describe(call) + " may run SQL" + harmlessEntry(call))
}

// prepares models a method that makes a statement of its first argument.
func prepares(call *program.Call) Effect {
	if len(call.Args) == 0 {
		return effectOf(Unknown)
	}
	return Effect{Op: Prepare, Text: 0, Values: NoArgument}
}

// closes models a helper that closes what it is given. Only closing a connection or a statement ends their use.
func closes(call *program.Call) Effect {
	if slices.ContainsFunc(call.Args, func(arg program.Expr) bool { return isHandle(arg.Type()) }) {
		return effectOf(Close)
	}
	return effectOf(Ignore)
}

// connection models java.sql.Connection.
func connection(call *program.Call) Effect {
	e := effectOf(Ignore)
	switch call.Name {
	case "prepareStatement", "prepareCall":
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

// statement models java.sql.Statement and its subtypes. It is asked only about the methods that those declare, so
// the start of a name picks from a closed list.
func statement(call *program.Call) Effect {
	e, name, arity := effectOf(Ignore), call.Name, len(call.Args)
	switch {
	case SendsBatch(call): // addBatch has counted its statements
		if arity > 0 {
			return unsupported(describe(call) + " may run SQL" + harmlessEntry(call))
		}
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
			e.Exact = name == "setObject" && (arity == 2 || KeepsIntegers(call.Args[2])) || name == "setBigDecimal" || name == "setBoolean"
		}
	}
	return e
}

// SendsBatch reports whether a call on a statement sends its batch.
func SendsBatch(call *program.Call) bool {
	return call.Name == "executeBatch" || call.Name == "executeLargeBatch"
}

// wideTypes are the types of java.sql.Types to which a driver converts an integer without changing it, or that it
// refuses one for.
var wideTypes = sqltext.Set(`INTEGER BIGINT NUMERIC DECIMAL CHAR VARCHAR LONGVARCHAR NVARCHAR DATE TIME TIMESTAMP BLOB CLOB BINARY VARBINARY`)

// KeepsIntegers reports whether an SQL type, or each in an array of them, is known to be such a type.
func KeepsIntegers(sqlType program.Expr) bool {
	switch e := sqlType.(type) {
	case *program.Array:
		return e.Size == nil && !slices.ContainsFunc(e.Elements, func(element program.Expr) bool { return !KeepsIntegers(element) })
	case *program.Select:
		return e.Field.Final && e.Field.Initial != nil && e.Field.Type.Dims > 0 && KeepsIntegers(e.Field.Initial)
	case *program.Opaque:
		return wideTypes[e.Constant]
	}
	return false
}

// cursorGetters describe a result set, and read no column.
var cursorGetters = []string{"getRow", "getType", "getFetchSize", "getFetchDirection", "getConcurrency", "getWarnings", "getHoldability"}

// resultSet models java.sql.ResultSet.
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

// ReturnsResultSet reports whether an Execute returns the rows that it selects.
func ReturnsResultSet(call *program.Call) bool { return call.Name == "executeQuery" }

// NoteRowChange records in a cursor which change a WriteRow makes.
func NoteRowChange(call *program.Call, cursor *sqltext.Cursor) {
	switch call.Name {
	case "updateRow":
		cursor.Updates = true
	case "insertRow":
		cursor.Inserts = true
	case "deleteRow":
		cursor.Deletes = true
	}
}
