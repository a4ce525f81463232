// Package runtime decides where an operation runs and whether it needs the token.
//
// A generated router holds a [Table] of the application's transactions. For each
// operation it turns the inputs that matter into keys, with the constructor that
// suits their columns, and calls [Table.Route]:
//
//	column                        Routing          constructor
//	integer                       ByInteger        Int, Uint; Decimal for a string
//	text, older collations        ByText           Text
//	text, UCA 5.2 or later        ByUnicodeText    UnicodeText
//	BINARY, VARBINARY, BLOB       ByBytes          Bytes
//
// Values that the column finds equal route to the same server. NULL, zero, the
// empty string and empty bytes all route to server 0, so a caller may pass a
// zero value for NULL.
//
// Rows are stored where their keys route, so the mapping from values to servers
// is part of the stored format and never changes. docs/routing.md defines it.
//
// Everything here is safe for concurrent use.
package runtime
