package model

// EditKind is a kind of small change to an application.
type EditKind uint8

// The kinds of edit, and the fields that each uses.
const (
	// AddKey ties Column of Table to Input, in the statement of Transaction at Position.
	AddKey EditKind = iota
	// Unselect takes Column of Table out of the select list of that statement.
	Unselect
	// GenerateID makes Table's key AUTO_INCREMENT, and drops the counts and maxima that may find its new ids.
	GenerateID
	// UseID is like AddKey, but ties Column to the id that a GenerateID has the transaction get for the table Via.
	UseID
	// DropConstraint removes the one that Table's accesses name as their Via.
	DropConstraint
	// Freeze takes Column of Table out of every SET list.
	Freeze
	// LeaveOut removes the statements at Position that were not understood.
	LeaveOut
)

// Edit is a change that can be tried without touching the sources.
type Edit struct {
	Kind EditKind
	// Transaction is a place in the application's list.
	Transaction               int
	Position                  Position
	Table, Column, Input, Via string
}

// Leeway tells what an edit could do with one table of one statement.
type Leeway struct {
	// Returned has the columns that are only in the select list.
	Returned []string
	// Selected counts all that is in that list. MayFeed is set if a later statement takes a value that the code works out.
	Selected int
	MayFeed  bool
	// Computed has the columns that it sets equal to a value which is no input, such as one that was looked up.
	Computed []string
	// Moving has the columns that it sets equal to an input, but that some transaction updates.
	Moving []string
	// Picks is set if any equality narrows its rows, and Repeated if it names the table twice.
	Picks, Repeated bool
	// Counter is set for a count or maximum that may find the id of a new row, and for the INSERT of that row.
	Counter *Counter
	// NewIDs has the columns whose value may be an id that was found so, each with the table whose id it is.
	NewIDs map[string]string
}

// Counter is a primary key whose new values a transaction may work out from the rows that are there.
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
}
