// Package advice finds small changes to an application that lower its global share. docs/eliac.md lists the
// kinds.
//
// It works by generate and test. Heuristics guess which edits would remove a writer's uncovered conflicts. The
// SQL is then analysed and planned again as if those edits had been made, and only that plan says what they
// save. So a bad guess costs time, but never gives a wrong figure.
//
//	advice.go    the search over sets of edits, and its budget
//	guess.go     the heuristics, in the order in which they are tried
//	align.go     the heuristic that changes the other side of a conflict
//	ids.go       the heuristic for ids from MAX or COUNT, and its message
//	messages.go  from edits to findings
package advice
