package library

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
)

// Role is the part that an object plays in a database library or the servlet API. It decides which model is
// asked about the object's methods.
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
	// The roles from Template on belong to libraries on top of JDBC, and libraryRoles names their types.
	// Runner is that of DbUtils, and the others are Spring's.
	Template
	NamedTemplate
	Client
	Spec
	Inserter
	Runner
)

// drivers are the packages of JDBC and of its MySQL drivers. java.sql must come first.
var drivers = []string{"java.sql", "javax.sql", "com.mysql", "org.mariadb", "org.gjt.mm.mysql"}

// libraryRoles gives the role of each type by its simple name.
var libraryRoles = map[string]Role{
	"JdbcTemplate": Template, "JdbcOperations": Template,
	"NamedParameterJdbcTemplate": NamedTemplate, "NamedParameterJdbcOperations": NamedTemplate,
	"JdbcClient": Client, "StatementSpec": Spec, "SimpleJdbcInsert": Inserter, "QueryRunner": Runner,
}

// RoleOf returns the role of a static type.
func RoleOf(t program.Type) Role {
	lineage := []program.Type{t}
	if t.Class != nil {
		lineage = t.Supertypes() // for a library's type this would allocate, and find no more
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

// guessRole gives the role of a receiver whose type is unknown, if the method is one that only JDBC has.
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

// effect classifies a call on an object that has the role. It returns None if the role's model does not know
// the method.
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
