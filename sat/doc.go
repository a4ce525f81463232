// Package sat decides whether a condition on a row can hold, and for which values. The optimizer asks it
// whether two operations can touch the same row, and whether they still can if their keys differ.
//
// A [Cond] is a formula of AND and OR, with no negation, over comparisons of [Term] values: columns, inputs,
// generated ids and constants. With a prime on the inputs of the second operation,
//
//	id = x AND id = y′              is satisfiable: the two can touch one row
//	id = x AND id = y′ AND x <> y′  is not: they can do so only if x = y′
//
// The package is a small SMT solver for equality and order. Every order is taken as dense, and a query that
// takes too long counts as satisfiable. So an answer can err only toward "satisfiable", which costs an
// application coordination but never correctness.
//
// # Files
//
//	term.go       terms and domains
//	cond.go       building, inspecting and printing conditions
//	solve.go      the loop between the SAT solver and the theory solver
//	gophersat.go  the SAT solver
//	theory.go     the theory solver, which checks a conjunction of comparisons
//	model.go      values for a satisfiable condition
//	project.go    removing columns from a condition
package sat
