// Package explain gives the whole reason for a transaction's class and key: its accesses, what each other key
// would cost, and its conflicts, with an example of each uncovered one. An [Explanation] is plain data, which
// the text output, the JSON output and the HTML page all show.
//
//	explain.go  building an Explanation
//	example.go  finding two operations that show a conflict
//	text.go     printing for a terminal
package explain
