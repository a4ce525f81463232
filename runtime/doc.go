// Package runtime runs an application's operations on several databases, and keeps them serializable.
//
// A generated router turns an operation's inputs into a [Route]. A [Node] runs the operation by it:
// at once if it is commutative or local, and in its server's turn on the belt if it is global.
// docs/belt.md states the guarantee, and what happens when something fails.
//
// # Routing
//
// A router holds a [Table] of the application's transactions. For each operation it turns the
// inputs that matter into keys, with the constructor that suits their columns, and calls [Table.Route]:
//
//	column                        Routing          constructor
//	integer                       ByInteger        Int, Uint; Decimal for a string
//	text, older collations        ByText           Text
//	text, UCA 5.2 or later        ByUnicodeText    UnicodeText
//	BINARY, VARBINARY, BLOB       ByBytes          Bytes
//
// Values that the column finds equal route to the same server. NULL, zero, the empty string and
// empty bytes all route to server 0, so a caller may pass a zero value for NULL.
//
// Rows are stored where their keys route, so the mapping from values to servers is part of the
// stored format and never changes. docs/routing.md defines it.
//
// # Files
//
//	key.go, decimal.go, table.go   routing
//	node.go                        starting and stopping a node
//	run.go, stay.go                one operation: run by the node, or by the caller on connections of its own
//	turn.go                        the queue of global operations, and this server's turn
//	driver.go                      the log, the clock and other servers' turns, around the protocol in internal/belt
//	journal.go, serverrow.go       the runtime's own tables
//	releases.go                    the record with which a caller lets several plans share a database
//	store.go, log.go               what a node needs of a database and of a log
//
// Everything here is safe for concurrent use.
package runtime
