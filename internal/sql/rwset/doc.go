// Package rwset turns SQL statements into read and write sets. docs/analysis.md has the rules.
//
// An entry of such a set is an access: a table, some of its columns, and a condition that holds for every row
// that is touched. A condition may admit too many rows, but never too few, so TRUE is always safe.
//
// The work has two passes. In the first, a [Collector] gives each table reference of a statement a condition,
// which may mention the statement's other tables. For
//
//	SELECT i.qty FROM orders o JOIN items i ON i.order_id = o.id WHERE o.id = :order
//
// both tables get "i.order_id = o.id AND o.id = order". The second pass, [Finish], sees the whole application,
// and so knows which columns are immutable, that is, never updated. It projects each condition onto the
// immutable columns of its own table:
//
//	read orders (existence), id             where id = order
//	read items  (existence), order_id, qty  where order_id = order
//
// A statement that is not understood gets a diagnostic. It counts as the whole of the tables that it names, or as
// everything if those are not certain.
//
// # Files
//
// From text to sets:
//
//	collector.go   the first pass over one transaction
//	set.go         its result
//	unknown.go     statements that are not understood
//	statement.go   the state of one statement's analysis, and the switch over its kinds
//	finish.go      the second pass
//	sent.go        both passes at once, for a statement that a client has sent to the gateway
//
// The parts of a statement:
//
//	scope.go       table references and name resolution
//	condition.go   from an SQL predicate to a sat.Cond
//	input.go       which inputs may appear in a condition
//	from.go        joins, and predicate pushdown
//	query.go       SELECT and subqueries
//	union.go       unions, and VALUES as a table
//	insert.go      INSERT, REPLACE and upserts
//	upsert.go      the new row of an upsert, and the keys that it leaves as they are
//	update.go      UPDATE, DELETE and TRUNCATE
//	view.go        views, and writes through them
//	clauses.go     ANSI_QUOTES and RETURNING
//	constraint.go  what keys, checks and cascades read and write
//	routine.go     procedures, functions and triggers
//	functions.go   the built-in functions
//	library.go     statements that a library or the driver writes
//
// Only for "eliac advise", which asks what a change to the sources would gain:
//
//	edit.go        analysing statements as if a model.Edit had been made
//	probe.go       finding which edits a statement allows
//	nextid.go      queries that compute the next id, such as MAX(id) + 1
//	trackids.go    where such an id is used afterwards
//	equalities.go  the equalities in a condition
package rwset
