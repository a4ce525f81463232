// Package txguard makes it safe to hand a plain [sql.Tx] to an operation.
//
// The operation cannot commit, and cannot go on once the database has rolled the transaction
// back: its next statement would otherwise run, and commit, on its own. The guard sits between
// database/sql and the driver, and adds no round trips.
package txguard

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
	"sync/atomic"
)

// ErrCommit is the result of committing through [Tx.SQL].
var ErrCommit = errors.New("an operation must not commit its own transaction; it was rolled back")

// Hooks are what a store knows about its database. Either may be nil. They run while database/sql
// holds the connection, so they may use conn, the driver's own connection, but not the [sql.Tx].
type Hooks struct {
	// Before runs before each execution of a statement, and twice if the driver asks to have it
	// prepared first. An error refuses the statement, and keeps the transaction from committing.
	Before func(ctx context.Context, conn driver.Conn, query string) error
	// EndsTransaction sees each error of a statement or of its rows, and tells whether it ended the transaction.
	EndsTransaction func(conn driver.Conn, err error) bool
}

// Beginner is a [sql.DB] that was opened on a [Connector], or one of its [sql.Conn].
type Beginner interface {
	BeginTx(ctx context.Context, opts *sql.TxOptions) (*sql.Tx, error)
}

// Tx is a guarded transaction.
type Tx struct {
	sql   *sql.Tx
	hooks Hooks
	// guarded is set by the connection, and so shows that the database was opened on a Connector.
	guarded bool
	// commitAllowed is set by [Tx.Commit]. A commit that reaches the driver without it is the operation's.
	commitAllowed atomic.Bool
	// ended has the first error that ended the transaction, or nil.
	ended atomic.Pointer[error]
}

type (
	txKey      struct{}
	trustedKey struct{}
)

// Begin starts a guarded transaction. Those begun directly on db are not guarded.
func Begin(ctx context.Context, db Beginner, opts *sql.TxOptions, hooks Hooks) (*Tx, error) {
	tx := &Tx{hooks: hooks}
	var err error
	tx.sql, err = db.BeginTx(context.WithValue(ctx, txKey{}, tx), opts)
	if err != nil {
		return nil, err
	}
	if !tx.guarded {
		tx.Rollback()
		return nil, errors.New("txguard: the database was not opened on a Connector")
	}
	return tx, nil
}

// Trusted marks the statements that run with the returned context as the store's own, which skip [Hooks.Before].
func Trusted(ctx context.Context) context.Context {
	return context.WithValue(ctx, trustedKey{}, true)
}

// SQL returns the transaction as an operation uses it.
func (tx *Tx) SQL() *sql.Tx { return tx.sql }

// Err returns the error that has ended the transaction, if one has.
func (tx *Tx) Err() error {
	if err := tx.ended.Load(); err != nil {
		return *err
	}
	return nil
}

// Fail makes every later statement and the commit fail with err, unless an earlier error does.
func (tx *Tx) Fail(err error) { tx.ended.CompareAndSwap(nil, &err) }

// Commit commits, or rolls back and returns [Tx.Err] if there is one.
func (tx *Tx) Commit() error {
	tx.commitAllowed.Store(true)
	err := tx.sql.Commit()
	if err != nil && tx.Err() != nil {
		return tx.Err()
	}
	return err
}

// Rollback does nothing if the transaction has ended.
func (tx *Tx) Rollback() {
	_ = tx.sql.Rollback() // it fails if the database has rolled back already, or is gone
}

// driverTx is the transaction as database/sql sees it.
type driverTx struct {
	inner driver.Tx
	conn  *conn
}

func (d driverTx) Commit() error {
	tx := d.conn.tx.Swap(nil)
	if !tx.commitAllowed.Load() {
		tx.Fail(ErrCommit)
	}
	if err := tx.Err(); err != nil {
		_ = d.inner.Rollback() // as in Tx.Rollback
		return err
	}
	return d.inner.Commit()
}

func (d driverTx) Rollback() error {
	d.conn.tx.Store(nil)
	return d.inner.Rollback()
}

// beforeStatement returns why the connection may not run a statement now, or nil.
func (c *conn) beforeStatement(ctx context.Context, query string) error {
	tx := c.tx.Load()
	if tx == nil {
		return nil
	}
	if tx.Err() == nil && tx.hooks.Before != nil && ctx.Value(trustedKey{}) == nil {
		if err := tx.hooks.Before(ctx, c.fullConn, query); err != nil {
			tx.Fail(err)
		}
	}
	return tx.Err()
}

// observe passes on the outcome of a call to the driver, and notes if it ended the transaction.
func (c *conn) observe(err error) error {
	//nolint:errorlint // database/sql compares these two by identity; a wrapped EOF is a broken connection
	if err == nil || err == io.EOF || err == driver.ErrSkip {
		return err
	}
	if tx := c.tx.Load(); tx != nil && tx.hooks.EndsTransaction != nil && tx.hooks.EndsTransaction(c.fullConn, err) {
		tx.Fail(err)
	}
	return err
}
