package library

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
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

var libraryRoles = map[string]Role{
	"JdbcTemplate": Template, "JdbcOperations": Template,
	"NamedParameterJdbcTemplate": NamedTemplate, "NamedParameterJdbcOperations": NamedTemplate,
	"JdbcClient": Client, "StatementSpec": Spec, "SimpleJdbcInsert": Inserter, "QueryRunner": Runner,
}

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
