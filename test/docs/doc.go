// Package docs tests the documentation against the repository: its links must resolve, and what it
// quotes must be what the sources hold and what eliac prints.
//
// Two conventions make a quotation checkable. A code block marked "console" starts with a line
// "$ eliac ARGUMENTS", which is run at the root of the repository, and goes on with the output, in
// which a line "…" stands for any lines. Every other code block of docs/concepts.md is a run of
// whole lines from testdata/postcards, or from its instrumented copy.
package docs
