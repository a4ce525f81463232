// Package metamorphic rewrites Java applications in ways that keep their meaning, and finds the accesses that
// the analysis of a rewritten one has lost. Only tests use it.
//
// A [Rewriting] changes a few places that a seed picks. Changing them all would prove less, since one place that
// the analysis does not understand makes a transaction touch everything, which hides what another place loses.
//
// The rewritings do not use the analyzer's resolution of names and types, so they cannot share its mistakes. They
// have a small one of their own, and leave alone what it cannot tell.
//
//	application.go  the applications under test, as files
//	rewriting.go    the list of rewritings, and how edits are picked and applied
//	node.go         syntax trees
//	index.go        classes and variables, and what a name refers to
//	types.go        the types of expressions
//	rename.go       new names for variables, members, classes and packages
//	names.go        the names to pick from, and those that must stay
//	locals.go       var, and locals that are inlined or introduced
//	extract.go      expressions and statements that move to a new method
//	containers.go   values that pass through a container or an identity method
//	compare.go      whether one analysis covers another
package metamorphic
