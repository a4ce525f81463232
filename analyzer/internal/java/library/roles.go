package library

import "elia/analyzer/internal/java/program"

// Role is the part that an object plays in a database library or the servlet API.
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
	// Client is Spring's JdbcClient, Spec the statement that it makes, and Inserter a SimpleJdbcInsert.
	Client
	Spec
	Inserter
)

var roles = map[string]Role{
	"javax.sql.CommonDataSource": DataSource, "javax.sql.PooledConnection": DataSource,
	"java.sql.Connection": Connection, "java.sql.Statement": Statement, "java.sql.ResultSet": ResultSet,
	"com.mysql.jdbc.Connection": Connection, "com.mysql.jdbc.Statement": Statement,
	"com.mysql.jdbc.PreparedStatement": Statement, "com.mysql.jdbc.CallableStatement": Statement,
	"javax.servlet.ServletRequest": WebRequest, "jakarta.servlet.ServletRequest": WebRequest,
	"javax.servlet.http.HttpSession": Session, "jakarta.servlet.http.HttpSession": Session,
	"org.springframework.jdbc.core.simple.JdbcClient":               Client,
	"org.springframework.jdbc.core.simple.JdbcClient.StatementSpec": Spec,
	"org.springframework.jdbc.core.simple.SimpleJdbcInsert":         Inserter,
}

// RoleOf returns the role of a static type.
func RoleOf(t program.Type) Role {
	if t.Dims > 0 || t.Class == nil && t.Library == nil && t.Packages == nil {
		return Other
	}
	for _, a := range t.Supertypes() {
		if a.Library != nil && roles[a.Library.Qualified] != Other {
			return roles[a.Library.Qualified]
		}
		for _, p := range a.Packages {
			if p == "com.mysql.jdbc" && roles[p+"."+a.Name] != Other {
				return roles[p+"."+a.Name]
			}
		}
	}
	return Other
}

// isHandle reports whether an object of the type is a way to the database.
func isHandle(t program.Type) bool {
	role := RoleOf(t)
	return role == DataSource || role == Connection || role == Statement || frameworkOf(t) != ""
}

// jdbcTypes gives the type of an object that the interpreter has seen made.
var jdbcTypes = map[Role]string{Connection: "java.sql.Connection", Statement: "java.sql.CallableStatement", ResultSet: "java.sql.ResultSet"}
