// Package model is what the analyzer finds in an application: transactions with their read and write sets. It
// is plain data and links without cgo.
//
// An [Application] has a [Transaction] for each method that runs as one. A transaction has the [Input] values
// that could be its key, and an [Access] for each part of a table that it may read or write.
//
//	model.go       applications, transactions, inputs and accesses
//	diagnostic.go  warnings and errors
//	config.go      wrappers, and the patterns that name transactions
//	body.go        what instrumenting needs to know of a method
//	wait.go        the calls that keep a transaction waiting
//	edit.go        the hypothetical changes that advice tries
package model

import (
	"slices"
	"strings"

	"elia/internal/text/inputerr"
	"elia/sat"
)

// Application is the result of an analysis. Its lists are in a stable order.
type Application struct {
	Transactions []*Transaction
	Skipped      []Skipped
	Diagnostics  []Diagnostic
	Coverage     Coverage
	Tables       []Table
	// Connects locates the DriverManager of each call of getConnection. It is filled only if the analysis was
	// asked for bodies.
	Connects []Anchor
}

// Coverage counts the calls that send SQL in some transaction, and those whose statements are all known.
type Coverage struct{ Sites, Resolved int }

// Position is a place in a file: its File, relative to the analysed folder and with forward
// slashes, and its Line, which is 0 when the whole file is meant.
type Position = inputerr.Position

// Transaction is a method that runs as one database transaction, with everything that it calls.
type Transaction struct {
	// Name is the shortest of the method's names that is unique in the application.
	Name string
	// Method is plain Class.method.
	Method string
	// Signature adds the package and the parameter types. Unlike Name, it never changes when other methods are
	// added.
	Signature string
	Position  Position
	// Inputs are those that the conditions compare with a column, in the order of declaration.
	Inputs []Input
	Reads  []Access
	Writes []Access
	// Waits are the calls at which it may wait for something other than its database, as far as they are known.
	Waits []Wait
	// Body is nil unless the analysis was asked for it.
	Body *Body
}

// ReadOnly reports whether the transaction writes nothing.
func (t *Transaction) ReadOnly() bool { return len(t.Writes) == 0 }

// Source tells where an operation gets an input from.
type Source uint8

// The sources of inputs.
const (
	FromParameter Source = iota
	FromRequest
	FromSession
)

// ValueType is the form in which a router takes an input.
type ValueType uint8

// The forms of inputs.
const (
	Integer ValueType = iota
	String
	Bytes
)

// Routing names a routing function of the runtime.
type Routing string

// The routing functions.
const (
	ByInteger     Routing = "integer"
	ByText        Routing = "text"
	ByUnicodeText Routing = "unicode-text"
	ByBytes       Routing = "bytes"
)

// Input is a value that is known when an operation starts and that could pick its server.
// A value that meets columns of two routings is listed once for each.
type Input struct {
	Name    string
	Source  Source
	Type    ValueType
	Routing Routing
	// Domains are those in which the conditions compare the input. Values that are equal in any
	// of them route alike.
	Domains []sat.Domain
}

const (
	// Everything is the table and the column of an access that was not understood.
	Everything = "*"
	// Existence is the column that says whether a row is there.
	Existence = "(existence)"
)

// Access is one entry of a read or write set: some columns of the rows that meet a condition.
type Access struct {
	Table   string
	Columns []string
	// Condition mentions only columns of Table that no transaction updates.
	Condition sat.Cond
	// Insert marks the write of a new row. Two inserts can conflict only through a unique key, whose lookup is
	// a separate read.
	Insert bool
	// Coarse is set if the statement disagrees with the schema, and so counts as touching all of its tables.
	Coarse bool
	// Unchanged has the columns of an update that keep their value, as in SET a = a.
	Unchanged []string
	// Unused has further columns that a * returns. They are no part of the read, because the code does not take them.
	Unused []string
	// Cursor is set if the code changes rows through the statement's result. The driver then sends statements of
	// its own, which find those rows by their primary key.
	Cursor bool
	// Via is the names from Constraints as one phrase, for display. AddConstraint keeps it up to date.
	// A program may also set it, to names that are joined by ", and ", which then replace the list.
	Via string
	// constraints is the list that Via was rendered from, unless a program has set Via since.
	constraints []string
	Position    Position
	// Statement is the SQL, or one of its variants, with … for what is not known.
	Statement string
}

const constraintSeparator = ", and "

// Constraints returns the names of the keys, checks, triggers and routines that make the access on the
// statement's behalf, such as "the primary key". It is empty if the statement makes the access itself.
func (a *Access) Constraints() []string {
	if a.Via == "" {
		return nil
	}
	if a.Via == strings.Join(a.constraints, constraintSeparator) {
		return slices.Clone(a.constraints)
	}
	// Via was set directly, so the text is all that is known.
	return strings.Split(a.Via, constraintSeparator)
}

// AddConstraint adds a name to Constraints, unless it is there already, and renders Via again.
func (a *Access) AddConstraint(name string) {
	names := a.Constraints()
	if slices.Contains(names, name) {
		return
	}
	names = append(names, name)
	a.constraints, a.Via = names, strings.Join(names, constraintSeparator)
}

// SharedColumn returns a column that both accesses touch, if there is one. An access that was not understood
// shares a column with every other.
func (a *Access) SharedColumn(b *Access) (string, bool) {
	switch {
	case a.Table == Everything:
		return b.Columns[len(b.Columns)-1], true
	case b.Table == Everything:
		return a.Columns[len(a.Columns)-1], true
	case a.Table != b.Table:
		return "", false
	}
	// Existence comes first in a list, and a real column makes a better message, so search from the end.
	for _, column := range slices.Backward(a.Columns) {
		if slices.Contains(b.Columns, column) {
			return column, true
		}
	}
	return "", false
}

// Skipped is code that may run SQL but is not part of the plan.
type Skipped struct {
	Name     string
	Position Position
	Reason   string
}
