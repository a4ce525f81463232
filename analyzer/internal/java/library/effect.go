package library

import (
	"slices"

	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// Op is what a call does.
type Op uint8

// The operations. Those before None are of libraries that have no part in the database, from the one that may do
// most to the one that may do least. Any of them may call equals, hashCode and the like on its operands.
const (
	// Unknown is the zero value, and may do anything. See unknown.go.
	Unknown Op = iota
	// Changes may also set the fields of the objects that it is given, and call their accessors.
	Changes
	// Keeps may keep its arguments in its receiver or its result. It may run the functions among them, and those
	// that the receiver has kept, at any time.
	Keeps
	// Applies calls a function. If a library with no model may have made that, the call is Unknown.
	Applies
	// Defers may keep its arguments, and may run those that it takes as functions at any time.
	Defers
	// Stores is a container's method. It may keep its arguments, and runs those that it takes as functions at once.
	Stores
	// Serialises is Reads, and calls getters.
	Serialises
	// Reads neither keeps nor changes its operands, and may print them.
	Reads
	// None is a call of the application's own code.
	None
	// Ignore is a call on a database object that changes nothing of interest.
	Ignore
	// Open obtains a new connection.
	Open
	// CurrentConnection fetches a connection that a caller may have opened.
	CurrentConnection
	// AutoCommit begins a transaction if its argument is false.
	AutoCommit
	Commit
	Rollback
	Close
	// Prepare makes a statement of the receiving connection, with the text in argument Text if there is one.
	Prepare
	// Bind gives a placeholder of the receiving statement a value. Argument 0 is its number, and argument 1 the value.
	Bind
	// Execute runs the receiving statement, or the text in argument Text.
	Execute
	// RunWrapper prepares the text in argument Text, binds the arguments from Values on, and executes.
	RunWrapper
	// RunTemplate has a library prepare, bind and run a statement, as [TemplateArgs] describes.
	RunTemplate
	// RunMapper runs the statements of a MyBatis mapper's method, or those whose id is in argument Text.
	RunMapper
	// BindParams is a call of JdbcClient's param or params. The interpreter tells its forms apart by that name.
	BindParams
	// NewInsert, ConfigureInsert and ExecuteInsert make, configure and run an INSERT that a library builds.
	NewInsert
	ConfigureInsert
	ExecuteInsert
	// UpdateColumn gives a column of an updatable result set a new value.
	UpdateColumn
	// WriteRow updates, inserts or deletes the current row of such a result set.
	WriteRow
	// GeneratedKeys returns the ids that the receiving statement made.
	GeneratedKeys
	// CurrentResult returns a statement's result set, and ResultStatement a result set's statement.
	CurrentResult
	ResultStatement
	// ReadColumn reads from a result set the column that argument 0 names. ReadAnyColumn may read any.
	ReadColumn
	ReadAnyColumn
	// Unwrap returns its receiver.
	Unwrap
	// WrapText returns an object that stands for the text in argument Text.
	WrapText
	// GetSession returns the HTTP session of the operation. It, Parameter and Attribute must stay
	// in this order, because the interpreter tests for the range.
	GetSession
	// Parameter reads the request parameter that argument 0 names, and Attribute the session attribute.
	Parameter
	Attribute
	// SetAttribute may change the session attribute that argument 0 names, or any if there is no argument.
	SetAttribute
	// Forwards hands the request to another servlet or page, which may change any attribute.
	Forwards
	// Unsupported reaches the database in a way that is not modelled. Text is its SQL, if it has any.
	Unsupported
)

// NoArgument stands in place of an argument's index if the call has no such argument.
const NoArgument = -1

// Effect describes what a call does. The zero Effect is that of a call which may do anything.
type Effect struct {
	Op Op
	// Text is the index of the argument that holds the SQL, and Values that of the first argument
	// that is bound to a placeholder. Each may be NoArgument.
	Text, Values int
	// Form is how a Bind sends an input whose own type is not known.
	Form sqltext.Form
	// Exact is set if a Bind sends the value as it is. Otherwise the placeholder's value is unknown.
	Exact bool
	// Converts is set if a Bind or a RunTemplate asks the driver for another SQL type. Only an integer keeps its value then.
	Converts bool
	// Null is set for a Bind of NULL, and NotNull for one that cannot send it.
	Null, NotNull bool
	// Template describes the arguments of a RunTemplate.
	Template TemplateArgs
	// Obstacle says why a call is Unsupported.
	Obstacle sqltext.Obstacle
	// Unchanged has a bit for each argument that a Changes only reads.
	Unchanged uint8
	// Leak says how an Unknown call may reach the database.
	Leak Leak
	// declared is the user's model that gave the effect, if one did.
	declared *model.Wrapper
}

// effectOf returns the effect of an operation that takes neither SQL nor values from its arguments.
func effectOf(op Op) Effect { return Effect{Op: op, Text: NoArgument, Values: NoArgument} }

// RunsSQL reports whether the call may send a statement to the database.
func (e Effect) RunsSQL() bool {
	return e.Leak != NoLeak || slices.Contains([]Op{Execute, RunWrapper, RunTemplate, RunMapper, ExecuteInsert, WriteRow, Unsupported}, e.Op)
}
