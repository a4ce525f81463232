package model

import patterns "elia/internal/text/pattern"

// Wrapper is the user's model of a method that the analysis cannot see through, such as a database helper or a
// library's method. It has one of Text, SQL and Effect, or only Returns. Arguments count from 0.
type Wrapper struct {
	// Call is "Class.method", "new Class" or, with an Effect, "Class.*". Only with Text or SQL may the package be
	// left out.
	Call string
	// Text is the argument that holds SQL text, if the call only carries text. Its result then stands for that
	// text.
	Text *int
	// SQL is the argument that holds a statement which the call prepares or runs.
	SQL *int
	// ValuesFrom is the first of the arguments that are bound to the placeholders in order.
	ValuesFrom *int
	Position   Position
	// Effect is what a call that takes no SQL does.
	Effect Effect
	// Returns is the qualified name of the result's type.
	Returns string
}

// Effect is what a method with no source does. docs/eliac.md explains each.
type Effect string

// The effects.
const (
	Reads    Effect = "reads"
	Keeps    Effect = "keeps"
	Runs     Effect = "runs"
	Changes  Effect = "changes"
	Opens    Effect = "opens"
	Commits  Effect = "commits"
	Closes   Effect = "closes"
	Database Effect = "database"
)

// Match reports whether a pattern names the transaction. See MatchMethod.
func Match(pattern string, t *Transaction) bool {
	return patterns.Match(pattern, t.Name, t.Signature)
}

// MatchMethod reports whether a pattern names the method with the given signature, such as
// "shop.Carts.add(int)". The pattern may leave out the parameter types and any part of the package,
// and * in it stands for any run of characters.
func MatchMethod(pattern, signature string) bool { return patterns.MatchMethod(pattern, signature) }
