// Package library decides what each call with no source may do.
//
// The default is anything: such a call may change all that its operands reach, run every function among that,
// and use any connection or SQL text among that. A model is an exception to this rule. It is a row in a table, by
// qualified type and method, and gives the call an [Effect]:
//
//	{"org.slf4j.*", "", is(Reads)},
//	{"java.sql.DriverManager", "getConnection", is(Open)},
//
// An effect is an operation, and the places of the arguments that it takes. Package flow interprets operations,
// so a library whose calls fit them needs no change there. A model is trusted, so a wrong one gives a wrong plan
// and no diagnostic. docs/contributing.md says how to add one. The types of a library's results come from its
// signatures, which package program has.
//
// [Classify] takes these steps:
//
//  1. It gives each call its effect, from the user's models, the table, or the rule.
//  2. It builds a graph of what each expression may lead to, and marks the unknown calls that can reach the database.
//  3. It finds the code with SQL that each library call may run, and adds it to the call graph.
//
// None of this has a budget, so whether a method may run SQL never depends on how much of it is interpreted.
//
// # Files
//
// The table:
//
//	effect.go       the operations, and the Effect that describes a call
//	models.go       rows, and how a call finds its row
//	models_*.go     the rows: the JDK, JDBC, Spring, frameworks that reach the database, and other libraries
//	templates.go    the parts that the arguments of JdbcTemplate and its kin play
//	web.go          servlets and other web frameworks
//	declared.go     the user's models
//	roles.go        which types are connections, statements and so on
//	jdk.go          the calls of strings, numbers and collections whose values the interpreter follows
//
// The rule:
//
//	classify.go     the steps
//	unknown.go      when an unknown call reaches the database, and its diagnostics
//	operands.go     what a call may do with each operand
//	graph.go        what an expression may lead to
//	graph_build.go  the nodes of a program, and the edges of its classes and expressions
//	graph_calls.go  the edges of its calls
//	callbacks.go    the code that a library may run
//	conventions.go  which of that code each call runs
//	sqlpatterns.go  whether a text looks like SQL
//	sites.go        the calls that use the database, and the methods that lead to them
//
// Code that frameworks supply or drive:
//
//	mappers.go      MyBatis, and other interfaces that a framework implements
//	entities.go     entities and repositories
//	annotations.go  the annotations that are known, and the methods that a library may call
//	containers.go   the annotations, filters and proxies that begin transactions
//	ondemand.go     the code that Java or a container runs when it is first needed
//	advice.go       aspects and interceptors
//
// The file implementations.go has the application's own implementations of JDBC, and overrides.go its subclasses of
// templates. waits.go finds the calls that wait for a network, a clock or another thread, by the rows in models_waits.go.
package library
