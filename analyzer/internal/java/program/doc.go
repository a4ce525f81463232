// Package program lowers Java syntax trees to a small typed intermediate form, with resolved names and a call
// graph.
//
// The form is a tree of statements ([Stmt]) and expressions ([Expr]), with far fewer kinds than Java has, so
// that the interpreter in package flow needs few cases. Every return, break, continue and yield is a [Jump]
// to the end of a [Labeled] statement, every loop is a [Loop], && and || are a [Conditional], and what the
// Java compiler or Lombok would add is written out. The body of
//
//	int sum(int[] xs) {
//	    int s = 0;
//	    for (int x : xs) s += x;
//	    return s;
//	}
//
// becomes, without the labels that nothing jumps to,
//
//	Labeled exit {
//	    s = 0
//	    all = xs; i = 0
//	    Loop i < Length(all) { x = Index(all, i++); s += x }
//	    result = s; Jump exit
//	}
//
// There is no class path, but the signatures of common libraries are built in. A [Type] is therefore one of the
// application's classes, a library's with signatures, one that is known only by its name, or unknown.
// Where types do not
// decide a question, the answer is the cautious one: a [Call] has every overload and every target that may
// fit. Syntax that has no form of its own becomes an [Opaque], so that the calls in it still count.
//
// [Build] takes these passes, each over all files or classes:
//
//  1. It parses the files, and names their classes.
//  2. It resolves the supertypes, and then declares the fields and methods.
//  3. It lowers the bodies. This resolves names and overloads, and declares the lambdas and local classes
//     that it meets.
//  4. It links the call graph, and drops the syntax trees.
//
// A Program does not change after that, but for its caches for what the analyzer marks as named by pages and
// XML, and for the edges that package library adds. It is not safe for concurrent use.
//
// # Files
//
// The data:
//
//	program.go      files, classes, fields, methods and variables
//	ir.go           statements and expressions
//	generics.go     type variables, and their inference
//	types.go        static types, and whether an argument fits a parameter
//
// Declaring and lowering:
//
//	build.go        the passes
//	declare.go      classes and their members
//	implicit.go     the members that the Java compiler adds
//	lombok*.go      the members that Lombok adds
//	names.go        scopes, and the look-up of names
//	modules.go      the packages that importing a module makes visible, by modules.txt
//	method.go       the body of a method, constructor or initialiser
//	statements.go   statements
//	switch.go       switch statements and expressions
//	patterns.go     patterns, and where their variables are in scope
//	expressions.go  expressions
//	calls.go        calls, lambdas and method references
//	dispatch.go     overloads, overriding and virtual dispatch
//	braces.go       the offsets that instrumenting a method needs
//	trace.go        the source lines that tracing a method needs
//
// The call graph:
//
//	callgraph.go    the targets of calls
//	listeners.go    the listeners that publishing an event runs
//	callerindex.go  the transitive callers of a method
//
// The rest:
//
//	properties.go   a bean's properties, as a library reads them
//	signatures.go   the signatures of the JDK and of common libraries
//	libraries.go    the look-up of members in those
package program
