package model

// Anchor locates a piece of source text, for instrumenting: Text, with what stands Before and After it on its
// line. The analysis sees a file after its filters and escapes have been replaced, so columns would be of no
// use, and the text must be searched for in the file itself.
type Anchor struct {
	Position            Position
	Before, Text, After string
	// Package is the file's Java package. Lines is the number of lines that the file had for the analysis.
	Package string
	Lines   int
}

// Body describes a transaction's method, so that it can be instrumented to announce its operations to the
// gateway.
type Body struct {
	// Obstacle says why the method cannot be instrumented. If it is set, nothing else is.
	Obstacle string
	// FrameName is the method's name in a stack trace.
	FrameName string
	// Open and Close enclose the method's statements.
	Open, Close Anchor
	// Monitor is the expression that a synchronized method locks, and Synchronized its modifier.
	Monitor      string
	Synchronized Anchor
	// Managed is set if a container or a caller commits after the method has returned.
	Managed bool
	// Request and Session are paths to the HTTP request and the HTTP session: a parameter or "this", and then
	// fields. Each is nil unless there is exactly one shortest such path.
	Request, Session []string
	// ShapesRequest is set if asking for a request parameter on entry could change what the method reads later.
	ShapesRequest bool
	// Includes names the other transactions that it calls. Its read and write sets include theirs.
	Includes []string
}
