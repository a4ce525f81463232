// Package report prints plans, findings and advice, for people and for programs.
//
// Each result has one type, with a method for each format: [Analysis] for "eliac analyze", [Check] for "eliac
// check", and [Recommendations] for "eliac advise". Names and SQL come from the application's sources, so every
// format escapes them.
//
//	text.go      an Analysis as a table
//	document.go  an Analysis as JSON and YAML
//	reason.go    the short reason for each class
//	unknown.go   the conflicts that are due to SQL which was not understood
//	findings.go  a Check as text, JSON and GitHub annotations
//	sarif.go     a Check as SARIF
//	markdown.go  a Check as Markdown
//	rules.go     the rules that a Check can report
//	advice.go    Recommendations as text and JSON
//	terminal.go  wrapping, colour and small helpers for wording
package report
