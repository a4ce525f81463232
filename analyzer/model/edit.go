package model

import "elia/sat"

// EditKind is a kind of small change to an application.
type EditKind uint8

// The kinds of edit, and the fields that each uses.
const (
	// AddKey makes Column of Table equal Input, in the statement of Transaction at Position: as one more
	// condition of a WHERE, or as the value of an INSERT.
	AddKey EditKind = iota
	// Unselect takes Column of Table out of the select list of that statement.
	Unselect
	// GenerateID makes Column, the primary key of Table, AUTO_INCREMENT. It removes the COUNT and MAX queries
	// that may compute its new ids.
	GenerateID
	// UseID is like AddKey, but makes Column equal the id that the database generates for the table named by
	// Via. It goes with a GenerateID of that table.
	UseID
	// DropConstraint removes the accesses of the constraint named by Via, which is one of Access.Constraints.
	// If Table is set, it removes only the accesses to that table.
	DropConstraint
	// Freeze takes Column of Table out of every SET list, which makes the column immutable.
	Freeze
	// LeaveOut removes the statements at Position that were not understood.
	LeaveOut
)

// Edit is a hypothetical change to an application. The analyzer can give the read and write sets that would
// result, without the sources being touched.
type Edit struct {
	Kind EditKind
	// Transaction is an index into Application.Transactions.
	Transaction               int
	Position                  Position
	Table, Column, Input, Via string
}

// Leeway describes how one statement uses one of its tables, in more detail than an Access does. It shows which
// edits of the statement are possible, and what they would assume.
type Leeway struct {
	// Returned has the columns that appear only in the select list, and so could be left out.
	Returned []string
	// Selected is the number of items in the select list.
	Selected int
	// MayFeed is set if the result may flow into a later statement, because one takes a value that the code computes.
	MayFeed bool
	// Computed has the columns that the statement equates with a value which is not an input, such as one that
	// was looked up.
	Computed []string
	// Moving has the columns that it equates with an input, but that some transaction updates. They are not
	// immutable, so conditions on them are dropped.
	Moving []string
	// Picks is set if it equates some column with an input or a computed value. Repeated is set if the
	// statement names the table more than once.
	Picks, Repeated bool
	// Counter is set for a COUNT or MAX that may compute the id of a new row, and for the INSERT of that row.
	Counter *Counter
	// NewIDs maps each column whose value may be such a computed id to the table whose id it is.
	NewIDs map[string]string
}

// Counter is a primary key whose next value a transaction may compute from the existing rows, as by MAX(id) +
// 1.
type Counter struct {
	Column string
	// AutoIncrement is set if the schema says so, and Supplied if the INSERT has a value for the column.
	AutoIncrement, Supplied bool
	// Assumed is set for a query whose result passes through the code, which may use it for anything.
	Assumed bool
}

// Table is a table of the schema.
type Table struct {
	Name     string
	Columns  []string
	Position Position
	// Domains tells how the values of each column compare. It is empty for a type of which nothing is concluded.
	Domains []sat.Domain
	// Constraints describes, in sorted order, its generated id, unique keys, foreign keys and triggers.
	Constraints []string
}
