package library

import (
	"slices"

	"elia/internal/sql/sqltext"
)

// Op is what a call does with the database.
type Op uint8

// The operations.
const (
	// None is a call that has nothing to do with the database.
	None Op = iota
	// Ignore is a call on a database object that changes nothing of interest.
	Ignore
	// Open obtains a connection, and Borrow fetches one that a caller may have opened.
	Open
	CurrentConnection
	// AutoCommit begins a transaction if its argument is false.
	AutoCommit
	Commit
	Rollback
	Close
	// Prepare makes a statement of the receiving connection, with the text in argument Text if there is one.
	Prepare
	// Bind gives the placeholder that argument 0 numbers the value of argument 1.
	Bind
	// Execute runs the receiving statement, or the text in argument Text.
	Execute
	// RunWrapper prepares the text in argument Text, binds the arguments from Values on, and executes.
	RunWrapper
	// RunTemplate has a library run a statement, as Request describes.
	RunTemplate
	// RunMapper runs the statements of a MyBatis mapper's method, or those that argument Text names.
	RunMapper
	// BindParams gives the receiving statement values: a name or number and a value, or only values.
	BindParams
	// NewInsert, Shape and Insert make, configure and run an INSERT that a library builds.
	NewInsert
	ConfigureInsert
	ExecuteInsert
	// UpdateColumn gives a column of a result a new value, and Change updates, inserts or deletes its row.
	UpdateColumn
	WriteRow
	// GeneratedKeys returns the ids that the receiving statement made.
	GeneratedKeys
	// CurrentResult leads from a statement to its result, and Producer back.
	CurrentResult
	ResultStatement
	// ReadColumn reads the column that argument 0 names from a result, and TakeAll any column.
	ReadColumn
	ReadAnyColumn
	// Unwrap returns its receiver, and Quote stands for the text in argument Text.
	Unwrap
	WrapText
	// GetSession returns the HTTP session of the operation.
	GetSession
	// Parameter and Attribute read an input that argument 0 names, and SetAttribute may change one.
	Parameter
	Attribute
	SetAttribute
	// Unsupported reaches the database in a way that is not modelled. Text is its SQL, if it has any.
	Unsupported
)

// NoArgument is the Text or Values of a call that has none.
const NoArgument = -1

// Effect describes a call.
type Effect struct {
	Op           Op
	Text, Values int
	// Form is how Bind sends an input whose own type is not known. Exact is unset if it may change the value.
	Form  sqltext.Form
	Exact bool
	// Converts is set if the driver is told another type, which only an integer survives.
	Converts bool
	// Null is set for a Bind of NULL, and NotNull for one that cannot send it.
	Null, NotNull bool
	// Template belongs to Send.
	Template TemplateArgs
	// Obstacle says why a call is Unsupported.
	Obstacle sqltext.Obstacle
}

func effectOf(op Op) Effect { return Effect{Op: op, Text: NoArgument, Values: NoArgument} }

// RunsSQL reports whether the call sends a statement to the database.
func (e Effect) RunsSQL() bool {
	return slices.Contains([]Op{Execute, RunWrapper, RunTemplate, RunMapper, ExecuteInsert, WriteRow, Unsupported}, e.Op)
}
