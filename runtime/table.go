package runtime

import "fmt"

// Class says how much coordination the operations of a transaction need.
type Class uint8

const (
	// Commutative operations conflict with nothing.
	Commutative Class = iota
	// Local operations run at once on their key's server.
	Local
	// LocalGlobal operations are local if their key and guard all route to one
	// server, and global otherwise.
	LocalGlobal
	// Global operations wait for the token on their key's server.
	Global
)

// String returns the name of the class as a plan spells it.
func (c Class) String() string {
	switch c {
	case Commutative:
		return "commutative"
	case Local:
		return "local"
	case LocalGlobal:
		return "local/global"
	case Global:
		return "global"
	}
	return fmt.Sprintf("Class(%d)", uint8(c))
}

// Routing says which constructor makes the [Key] of an input. It follows from
// the column that the input meets, not from the input's own type.
type Routing uint8

const (
	// ByInteger inputs use [Int], [Uint] or [Decimal].
	ByInteger Routing = iota
	// ByText inputs use [Text].
	ByText
	// ByUnicodeText inputs use [UnicodeText].
	ByUnicodeText
	// ByBytes inputs use [Bytes].
	ByBytes
)

// String returns the name of the routing as a plan spells it.
func (r Routing) String() string {
	switch r {
	case ByInteger:
		return "integer"
	case ByText:
		return "text"
	case ByUnicodeText:
		return "unicode-text"
	case ByBytes:
		return "bytes"
	}
	return fmt.Sprintf("Routing(%d)", uint8(r))
}

// Source says where an operation gets an input from.
type Source uint8

const (
	// FromParameter inputs are parameters of the Java method, or their fields.
	FromParameter Source = iota
	// FromRequest inputs are parameters of the HTTP request.
	FromRequest
	// FromSession inputs are attributes of the HTTP session.
	FromSession
)

// Input is an input of a transaction that takes part in routing.
type Input struct {
	Name    string
	Source  Source
	Routing Routing
}

// Transaction is what the plan says about one transaction.
type Transaction struct {
	Name  string
	Class Class
	// Key is the input that picks the server. If it is nil, any server will do.
	Key *Input
	// Guard lists the further inputs that must route to the key's server for an
	// operation of a LocalGlobal transaction to be local.
	Guard []Input
	// ReadOnly reports that the write set is empty.
	ReadOnly bool
}

// Table is a plan for a fixed number of servers. It must not change while in use.
type Table struct {
	Servers      int
	Transactions []Transaction
}

// Route says where and how one operation runs.
type Route struct {
	// Transaction points into the table.
	Transaction *Transaction
	// Class is never LocalGlobal: that choice is made for each operation.
	Class Class
	// Server is AnyServer if the transaction has no key.
	Server Server
}

// Route routes an operation of t.Transactions[transaction]. The keys are the
// values of its key, if it has one, and then of its guard inputs in order.
//
// Route does not allocate. It panics if the transaction does not exist or the
// number of keys is wrong, both of which are mistakes in the calling code.
func (t *Table) Route(transaction int, keys ...Key) Route {
	if transaction < 0 || transaction >= len(t.Transactions) {
		panic(fmt.Sprintf("runtime: no transaction %d in a table of %d", transaction, len(t.Transactions)))
	}
	tx := &t.Transactions[transaction]
	want := len(tx.Guard)
	if tx.Key != nil {
		want++
	}
	if len(keys) != want {
		panic(fmt.Sprintf("runtime: wrong number of keys for %s: got %d, want %d (its key, then its guard)",
			tx.Name, len(keys), want))
	}

	route := Route{Transaction: tx, Class: tx.Class, Server: AnyServer}
	if tx.Key != nil {
		route.Server = keys[0].Server(t.Servers)
	}
	if tx.Class == LocalGlobal {
		route.Class = Global
		if tx.Key != nil && t.allRouteTo(route.Server, keys[1:]) {
			route.Class = Local
		}
	}
	return route
}

func (t *Table) allRouteTo(server Server, keys []Key) bool {
	for _, key := range keys {
		if key.Server(t.Servers) != server {
			return false
		}
	}
	return true
}
