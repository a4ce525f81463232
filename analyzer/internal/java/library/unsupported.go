package library

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// framework is a library that reaches the database. Each of its calls that has no model is Unsupported.
type framework struct {
	// name is what a diagnostic calls it.
	name string
	// types are known by their simple names alone.
	types []string
	// ambiguous types have names that other libraries use too. They count only if imported from one of packages.
	ambiguous []string
	packages  []string
}

var frameworks = []framework{
	{name: "Spring JDBC", packages: []string{"org.springframework.jdbc"}, ambiguous: []string{"StoredProcedure", "SqlUpdate", "SqlQuery", "SqlFunction", "ScriptUtils"},
		types: []string{"JdbcTemplate", "JdbcOperations", "NamedParameterJdbcTemplate", "NamedParameterJdbcOperations", "SimpleJdbcTemplate",
			"JdbcClient", "SimpleJdbcInsert", "SimpleJdbcCall", "MappingSqlQuery", "BatchSqlUpdate", "JdbcAggregateTemplate", "ResourceDatabasePopulator"}},
	{name: "Commons DbUtils", types: []string{"QueryRunner", "AsyncQueryRunner"}},
	{name: "MyBatis", types: []string{"SqlSession", "SqlSessionTemplate", "SqlMapClient", "SqlMapClientTemplate", "BaseMapper", "IService", "ServiceImpl"}},
	{name: "JPA", types: []string{"EntityManager", "JPAQueryFactory", "PanacheEntity", "PanacheEntityBase", "PanacheRepository"}},
	{name: "Spring Data", types: []string{"CrudRepository", "ListCrudRepository", "JpaRepository", "PagingAndSortingRepository"},
		ambiguous: []string{"Repository"}, packages: []string{"org.springframework.data"}},
	{name: "Hibernate", types: []string{"HibernateTemplate", "StatelessSession"}, ambiguous: []string{"Session", "SessionFactory"},
		packages: []string{"org.hibernate", "net.sf.hibernate"}},
	{name: "jOOQ", types: []string{"DSLContext", "UpdatableRecord", "UpdatableRecordImpl", "DAOImpl"}, ambiguous: []string{"DSL"}, packages: []string{"org.jooq"}},
	{name: "Jdbi", types: []string{"Jdbi", "DBI"}, ambiguous: []string{"Handle"}, packages: []string{"org.jdbi", "org.skife.jdbi"}},
	{name: "JDBC row sets", types: []string{"RowSet", "JdbcRowSet", "CachedRowSet", "WebRowSet", "CachedRowSetImpl", "JdbcRowSetImpl"}},
	{name: "a database library", ambiguous: []string{"Db", "DB", "Model", "Dao", "Sql2o", "Ebean", "Database", "PersistenceManager", "DatabaseClient"},
		packages: []string{"com.jfinal.plugin.activerecord", "cn.hutool.db", "org.sql2o", "io.ebean", "com.avaje.ebean", "org.javalite.activejdbc",
			"com.j256.ormlite", "javax.jdo", "org.nutz.dao", "org.springframework.r2dbc"}},
}

// configurationPrefixes start the names of methods that configure a framework's object or end its use, and
// run no SQL.
var configurationPrefixes = []string{"set", "with", "using", "close", "getDataSource", "getJdbc", "getMapper", "afterPropertiesSet", "toString", "hashCode", "equals", "getClass"}

// frameworkOf returns the name of the framework that a type or one of its supertypes belongs to, or "".
func frameworkOf(t program.Type) string {
	for _, a := range t.Supertypes() {
		for _, f := range frameworks {
			if a.Named(f.types...) || a.Named(f.ambiguous...) && a.From(f.packages...) {
				return f.name
			}
		}
	}
	return ""
}

// otherCall classifies a call of a library's method that no role's model knows.
func otherCall(call *program.Call) Effect {
	leaks := slices.ContainsFunc(call.Args, func(arg program.Expr) bool {
		role := RoleOf(arg.Type())
		return role == Connection || role == Statement
	})
	text := slices.IndexFunc(call.Args, looksLikeSQL)
	name, manages := frameworkOf(call.Owner), slices.ContainsFunc(call.Owner.Supertypes(), managesTransactions)
	configures := program.HasAnyPrefix(call.Name, configurationPrefixes...) && !program.HasAnyPrefix(call.Name, "withHandle", "withExtension") || call.Name == program.ConstructorName
	switch {
	case name == "MyBatis" && len(call.Args) > 0 && call.Args[0].Type().Named("String") && program.HasAnyPrefix(call.Name, "select", "insert", "update", "delete"):
		return Effect{Op: RunMapper, Text: 0, Values: NoArgument}
	case name == "MyBatis" && call.Name == "commit":
		return effectOf(Commit)
	case name == "MyBatis" && call.Name == "rollback":
		return effectOf(Rollback)
	case name != "" && !configures:
		return unsupported(describe(call)+" of "+name+" is not analysed", text)
	case isSubtype(call.Owner, "ThreadLocal", "InheritableThreadLocal") && call.Name == "get" && RoleOf(call.Type()) == Connection,
		call.Owner.Named("DataSourceUtils") && strings.HasSuffix(call.Name, "etConnection"):
		return effectOf(CurrentConnection)
	case (leaks || manages) && program.HasAnyPrefix(call.Name, "rollback"):
		return effectOf(Rollback)
	case (leaks || manages) && program.HasAnyPrefix(call.Name, "commit"), manages && program.HasAnyPrefix(call.Name, "execute"), call.Owner.Named("QuarkusTransaction"):
		return effectOf(Commit)
	case Closes(call) && leaks:
		return effectOf(Close)
	case OnlyRetains(call):
	case leaks:
		return unsupported(LeakCause(call), NoArgument)
	case text != NoArgument:
		return unsupported("text that looks like SQL goes to "+describe(call)+", which is not in the sources; describe it under wrappers", text)
	case !call.Owner.Known() && len(call.Targets) == 0 && len(call.Args) > 0 && call.Args[0].Type().Named("String") &&
		(program.HasAnyPrefix(call.Name, "queryFor") || slices.Contains([]string{"query", "update", "batchUpdate"}, call.Name)):
		return unsupported(describe(call)+" may run SQL, and the type of its object is not known; keep that in a variable", 0)
	}
	return effectOf(None)
}

// LeakCause is the diagnostic for a connection or statement that goes to a call with no model.
func LeakCause(call *program.Call) string {
	return "a connection or statement goes to " + describe(call) + ", which is not in the sources; describe it under wrappers"
}

func describe(call *program.Call) string {
	switch {
	case call.Name == program.ConstructorName:
		return "new " + call.Owner.Name
	case call.Owner.Known():
		return call.Owner.Name + "." + call.Name
	}
	return call.Name + "()"
}

func unsupported(cause string, text int) Effect {
	return Effect{Op: Unsupported, Text: text, Values: NoArgument, Obstacle: sqltext.Obstacle{Code: model.UnsupportedAPI, Cause: cause}}
}
