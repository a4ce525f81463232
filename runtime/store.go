package runtime

import (
	"context"
	"database/sql"
)

// Store is one server's database. Packages sqlite and mariadb implement it, and only a [Node] calls it.
type Store interface {
	// Kind names the form of the changes that the store captures, with its version. All servers must agree on it.
	Kind() string
	// Prepare readies the database, and is safe to repeat. It fails, naming each one, if there are
	// tables whose changes it cannot ship. Tables whose names start with "elia_" are never shipped.
	Prepare(ctx context.Context, setup Setup) error
	// Begin starts a SERIALIZABLE transaction that ends with ctx. The database must hold its locks
	// until it ends, so that transactions are serialised in the order in which they come to commit.
	Begin(ctx context.Context, mode Mode) (Tx, error)
	// Classify tells what an error of the database means.
	Classify(err error) Failure
}

// Setup is what a store must know before it serves.
type Setup struct {
	// Each id that the database generates must have the remainder Server when divided by Servers.
	Server  Server
	Servers int
	// Tables are the CREATE TABLE IF NOT EXISTS statements of the runtime's own tables.
	Tables []string
}

// Mode tells what a transaction is for.
type Mode uint8

// The modes.
const (
	// ReadOnly transactions fail if they write.
	ReadOnly Mode = iota
	// ReadWrite transactions write what stays on this server.
	ReadWrite
	// Capture transactions record their changes.
	Capture
	// Replay transactions apply other servers' changes. Triggers and foreign keys do not fire in them.
	Replay
)

// Tx is a transaction of a store.
type Tx interface {
	// SQL returns the transaction as an operation uses it. Committing through it fails, and rolls back.
	SQL() *sql.Tx
	// Err returns the error with which the database has rolled the transaction back, if it has.
	// Every later statement fails with it too, so an operation that ignores an error commits nothing.
	Err() error
	// Changes returns the rows that a Capture transaction has changed, with those of cascades and
	// triggers: whole inserted rows, the keys of deleted ones, and the changed columns of updated ones.
	Changes(ctx context.Context) ([]byte, error)
	// Apply makes the changes of one transaction on another server. An insert overwrites, a missing
	// row is no error, and a stale row that holds a needed unique value is deleted.
	Apply(ctx context.Context, changes []byte) error
	// Commit returns once the transaction is durable.
	Commit() error
	// Rollback does nothing if the transaction has ended.
	Rollback()
}

// Outgoing is the part of a capturing transaction that a node needs in order to put its changes in
// the outbox and commit it.
type Outgoing interface {
	// Changes and Commit are those of [Tx].
	Changes(ctx context.Context) ([]byte, error)
	Commit() error
	// Exec runs a statement of the node's, whose arguments are integers and bytes, and counts the rows that it changed.
	Exec(ctx context.Context, statement string, args ...any) (int64, error)
}

// storeTx makes a Tx an Outgoing.
type storeTx struct{ Tx }

func (tx storeTx) Exec(ctx context.Context, statement string, args ...any) (int64, error) {
	result, err := tx.SQL().ExecContext(ctx, statement, args...)
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}

// Failure is a kind of error of a database.
type Failure uint8

// The kinds of failure.
const (
	OtherFailure Failure = iota
	// Conflict is a deadlock or a lock that was not granted in time. Running the transaction again may succeed.
	Conflict
	// DuplicateKey is the violation of a primary or unique key.
	DuplicateKey
)
