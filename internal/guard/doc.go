// Package guard checks each statement that really runs against the cluster's placement, so that a mistake of
// the analysis or of a client is an error and never lost data. Package placement states the three rules.
//
// Say that carts are placed by their id, and that server 2 of 3 gets
//
//	UPDATE carts SET total = 12.50 WHERE id = 7
//
// One pass of the lexer splits that into a shape and its values:
//
//	UPDATE carts SET total = ? WHERE id = ?      12.50, 7
//
// The first time that a shape is seen, the analyzer's own code derives its accesses, with those of constraints,
// triggers, views and routines. Those that matter are kept: here a write of carts.total where id is the second
// value. Each later statement of the shape only has its values put in. 7 routes to server 1, so this one is refused.
//
// An analysis of a shape knows less than one of the whole text. So before a statement is refused, it is analysed
// again with the kinds of its values, and then with its literals.
//
//	guard.go     the check of one statement
//	shape.go     from text to a shape and values
//	value.go     values, and how they compare and route
//	analysis.go  from a shape to its checks
//	cache.go     the shapes that are kept
//	rules.go     one check on the rows of one statement
//	breach.go    what it finds, and how that is worded
//	schema.go    the database's schema, as the analysis needs it
package guard
