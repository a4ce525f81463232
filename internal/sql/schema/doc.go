// Package schema builds the tables, keys, constraints, views and routines of a database from its DDL. All names
// are in lower case.
//
// [Choose] picks the MySQL or MariaDB scripts from those of a source tree, and [Build] replays them to a
// [Schema]. The schema holds only what can change a read or write set. It has unique keys, for example, but no
// plain indexes.
//
// A constraint that the schema lacks would hide a conflict, while one too many only costs speed. So where the
// scripts leave doubt, a constraint is kept. A table with DDL that is not understood is marked as Unparsed, and
// any statement that uses it then counts as touching everything.
//
// # Files
//
//	schema.go     the result
//	describe.go   a table as a plan records it
//	types.go      how the values of a column compare, and whether they can be keys
//	capacity.go   which values a column holds
//	collation.go  the same for text
//	dialect.go    choosing among the scripts for several databases
//	signs.go      what a script's tokens show of its database
//	migration.go  the order of migrations, and their undo scripts and sections
//	build.go      replaying scripts, and which script may override which
//	merge.go      definitions that may not be deployed
//	statement.go  applying one statement
//	hidden.go     DDL inside other statements, and in files that are not read
//	table.go      CREATE TABLE, with select.go for one that has a query
//	alter.go      ALTER TABLE
//	repair.go     rewriting DDL so that the parser accepts it, with repair_column.go and repair_alter.go
//	routine.go    procedures, functions and the bodies of triggers
//	event.go      scheduled events
//	rowkey.go     whether eliad can ship a table's rows
package schema
