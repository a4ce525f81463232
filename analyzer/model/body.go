package model

// Anchor is a piece of source text with the rest of its line. Filters and escapes have been
// replaced there, so it must be found again in the file itself.
type Anchor struct {
	Position            Position
	Before, Text, After string
	// Package is the file's, and Lines the number of lines that it had for the analysis.
	Package string
	Lines   int
}

// Body is what it takes to make a transaction announce itself.
type Body struct {
	// Obstacle says why that cannot be done. If it is set, nothing else is.
	Obstacle string
	// FrameName is the method's name in a stack trace.
	FrameName string
	// Its statements stand between Open and Close.
	Open, Close Anchor
	// Monitor is the expression that a synchronized method locks, and Synchronized its modifier.
	Monitor      string
	Synchronized Anchor
	// Managed is set if a container or a caller commits after the method has returned.
	Managed bool
	// Request and Session lead from a parameter or "this", through fields, to the HTTP request and
	// session. Each is nil unless there is just one.
	Request, Session []string
	// ShapesRequest is set if asking for a request parameter on entry could change what the method reads later.
	ShapesRequest bool
	// Includes names the other transactions that it calls. Its sets have theirs.
	Includes []string
}
