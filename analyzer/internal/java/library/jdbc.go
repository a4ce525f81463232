package library

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// connection models java.sql.Connection.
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

// statement models java.sql.Statement and its subtypes.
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
