// Package library holds the analyzer's library models: what it knows of code that has no source. To teach the
// analyzer what a library's type or method does, start here.
//
// The analyzer has no class path. It knows a library's type by its simple name and by the imports of the file
// that uses it, and a method by its name and its arguments. A model answers one of these questions:
//
//	what does a call do with the database?       Classifier.Effect
//	what part does a type play?                  RoleOf
//	what type does a method return?              ResultType
//	may a call keep or change its arguments?     OnlyReads, OnlyRetains, RunsAtOnce, Closes
//	which methods does a container call or wrap? the predicates of containers.go and web.go
//
// The answer to the first is an [Effect]: one of a few operations, such as [Prepare], [Bind] and [Execute],
// and the places of the arguments that it takes. Package flow interprets operations, so a library whose calls
// fit them needs no change there.
//
// A call that has no model may keep and change all that it is given. It is [Unsupported], and so reads and
// writes every table, if it gets a connection, a statement or text that looks like SQL, or if its type is
// listed in unsupported.go. Any other call is taken not to reach the database. A model is trusted, so a wrong
// one gives a wrong plan and no diagnostic.
//
// # Adding a model
//
// Suppose that a library org.example.quickdb has a class QuickDB, whose method run(sql, values...) opens a
// connection, binds the values in order and runs the statement.
//
// First write the tests. Each archive in analyzer/testdata is one application with the table a(id, k, v), and
// a "want" comment names a transaction and the rows that it must be found to touch. Add an archive
// quickdb.txtar for the method that gets a model:
//
//	-- Quick.java --
//	class Quick {
//	  org.example.quickdb.QuickDB db;
//
//	  // want Quick.remove: a[id = x]
//	  void remove(int x) { db.run("DELETE FROM a WHERE id = ?", x); }
//	}
//
// The library's other methods must touch every table, which is written *. Add that test to unknown.txtar,
// because a transaction that may write everything voids the conditions of all others in its application:
//
//	-- QuickOther.java --
//	class QuickOther {
//	  // want QuickOther.wipe: *
//	  void wipe(org.example.quickdb.QuickDB db) { db.truncateAll(); }
//	}
//
// Run them with
//
//	go test ./analyzer -run TestSources
//
// Both fail: Quick.remove touches *, and QuickOther.wipe is not found at all. Three edits make them pass.
//
//  1. In unsupported.go, add a row to frameworks. Every method that gets no model then touches everything,
//     with a diagnostic, unless it is named like one that only configures (see configurationPrefixes).
//  2. In roles.go, add a [Role] named QuickDB after [Runner], and a row to libraryRoles.
//  3. In templates.go, add a case at the top of libraryEffect.
//
// They are, in that order:
//
//	{name: "QuickDB", types: []string{"QuickDB"}},
//
//	"QuickDB": QuickDB,
//
//	case r == QuickDB && call.Name == "run" && len(call.Args) > 0:
//		e := runTemplate(0) // argument 0 is the SQL
//		e.Template.OpensConnection = true
//		return withValues(e, call, 1) // the rest are bound in order
//
// A library whose calls are chained, as in db.statement(sql).bind(1, x).run(), takes more. Give the statement's
// type a role too, and name it in resulttypes.go as the result of statement and of bind. The three calls are
// then a [Prepare], a [Bind] with Exact set, and an [Execute]. JDBC's setters return nothing, so the case of
// Bind in flow/lib_jdbc.go must be made to return the receiver for yours.
//
// To see what the interpreter makes of a call, run
//
//	eliac analyze DIR --trace Quick.remove
//
// A model that decides a plan's classes or keys deserves a case in testdata/cases as well. Only a library
// whose calls fit no [Op] needs more: a new Op, its case in flow's databaseCall, and a place in
// [Effect.RunsSQL] if it sends a statement. If it changes an object, flow/sideeffects.go must also know of
// it, for the calls that are not inlined.
//
// # Files
//
//	effect.go       the operations, and the Effect that describes a call
//	classify.go     the order in which the models are asked
//	roles.go        which types are connections, statements, templates and so on
//	resulttypes.go  the types that library methods return
//	jdbc.go         java.sql
//	templates.go    Spring JDBC and Commons DbUtils
//	mappers.go      MyBatis, and other interfaces that a framework implements
//	wrappers.go     the helpers that a user describes in elia.yaml
//	unsupported.go  libraries that reach the database and have no model, and calls of unknown ones
//	escape.go       what a call may do with its arguments
//	jdk.go          strings, numbers, collections and properties
//	web.go          servlets and other web frameworks
//	containers.go   transaction annotations, aspects and interceptors
//	sqlpatterns.go  whether a text looks like SQL
//	sites.go        the calls of a program that use the database, and the methods that lead to them
//
// # Library names elsewhere
//
// This package imports package program, so the names that it takes to build a program cannot be here.
// program/libraries.go has those of collections and functional interfaces, program/callbacks.go those of
// caches, program/listeners.go the annotations of event listeners, program/lombok.go those of Lombok, and
// program/braces.go the call of DriverManager.
//
// The files flow/lib_*.go say what each method of a string, builder, list, map or JdbcClient statement does
// to an abstract value. They switch on the method's name, because the value is private to that package.
//
// Pages and XML are searched as text, by the patterns in analyzer/unanalysed.go. Package mybatis reads mapper
// files.
package library
