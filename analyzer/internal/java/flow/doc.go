// Package flow finds the statements that a method runs, with their text and the values of their placeholders.
//
// It is an abstract interpreter. It executes a method on sets of possible values, takes both arms of each
// branch and joins the results, and inlines each call. For
//
//	void remove(int id, boolean all) {
//	    String sql = "DELETE FROM cart WHERE owner = ?";
//	    if (!all) sql += " AND saved = 0";
//	    PreparedStatement s = pool.getConnection().prepareStatement(sql);
//	    s.setInt(1, id);
//	    s.execute();
//	}
//
// sql holds two texts after the if. The variable s refers to an abstract object that has these texts, and
// whose placeholder 1 then gets the input id. The last line records one [sqltext.Execution] for each text. To
// watch this on any method, run
//
//	eliac analyze DIR --trace Class.method
//
// # The abstract domain
//
// A value is a set of alternatives, and the join of two values is their union. An alternative is one of
// these:
//
//   - a constant: null, an integer, or a text, which may have holes for the parts that are not known
//   - an integer of which only a lower bound is known
//   - an input: exactly what a parameter, a field of one, or a part of the HTTP request held on entry
//   - a key that a statement generated
//   - a reference to an abstract object
//   - data: an unknown value that is not the application's own text, and so is taken not to be SQL
//   - untracked, the zero value: an unknown one that may be anything, SQL included
//
// An abstract object stands for the objects that one allocation site creates in one calling context. It has
// slots for fields, elements, a statement's text and placeholders, and so on. The most recent object of a
// site is kept apart from the older ones, so that a store to it can be a strong update.
//
// A state maps each variable, each slot and each fact, such as that an object has not escaped, to a value. It is
// flow-sensitive and immutable, and has one join. A loop with a known count is unrolled. Any other is iterated,
// with widening, until the state no longer changes.
//
// # Where it stops
//
// The interpreter is meant to over-approximate, under the assumptions in docs/analysis.md. Where it does not
// follow code, it havocs what that code could change:
//
//   - A library's method may do anything with what it can reach, but for what its model rules out.
//   - A call that is past a budget is replaced by the side effects that the call graph allows it, and its SQL
//     comes from a method summary, which holds for any arguments.
//   - A field that the run has not written gets its value from a field summary, which covers all its writers.
//
// An [Engine] holds what is shared by all runs, and a run is the interpretation of one method.
//
// # Files
//
// The domain:
//
//	value.go          alternatives, join and widening
//	text.go           texts with holes
//	optional.go       merging the texts that differ by optional clauses
//	object.go         abstract objects, strong and weak updates
//	facts.go          guarantees, such as that an object has not escaped
//	state.go          the persistent map from cells to values
//
// The interpreter:
//
//	engine.go         the entry points, and the caches
//	run.go            one run, and what its result is made from
//	statements.go     branches, loops and exceptions
//	expressions.go    expressions
//	operators.go      arithmetic, comparisons and casts
//	calls.go          dispatch, inlining and recursion
//	instances.go      creating objects and closures
//	fields.go         reading and writing fields, with aliases
//	executions.go     recording the SQL that is sent, and the columns that are read
//
// Code that is not followed:
//
//	budget.go         the budgets, and which calls are inlined
//	unknown.go        the rule for a call with no source
//	escape.go         what happens to a value that such code gets
//	sideeffects.go    the side effects of a call that is not inlined
//	methodsummary.go  the SQL of such a call
//	fieldsummary.go   what a field holds between operations
//
// Printing the interpretation of a method:
//
//	trace.go          recording it
//	trace_state.go    a state as text
//	trace_print.go    the report
//
// The files lib_*.go apply the models of package library to abstract values. lib_jdbc.go dispatches the
// database operations, and lib_call.go all other calls.
package flow
