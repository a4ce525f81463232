package sqlite

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"

	modernc "modernc.org/sqlite"

	"elia/runtime"
)

// connector opens the connection of one mode. database/sql replaces a connection after some
// errors, so all that one needs is set up here.
type connector struct {
	driver.Connector
	mode   runtime.Mode
	setup  runtime.Setup
	tables map[string]*table
}

// driverConn is what we need of the driver's connection, whose type is not exported.
type driverConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.ExecerContext
	driver.QueryerContext
	driver.Pinger
	driver.SessionResetter
	driver.Validator
	modernc.HookRegisterer
	modernc.AuthorizerRegisterer
}

// conn tells the transaction that runs on it what SQLite does. database/sql serialises its calls.
type conn struct {
	driverConn
	tx          *transaction  // nil between transactions
	rolledBack  bool          // SQLite has rolled tx back
	idAlignment []driver.Stmt // run before each statement of an operation: see ids.go
}

func (c connector) Connect(ctx context.Context) (driver.Conn, error) {
	opened, err := c.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	inner, ok := opened.(driverConn)
	if !ok {
		return nil, errors.Join(fmt.Errorf("%T lacks the hooks that the store needs", opened), opened.Close())
	}
	result := &conn{driverConn: inner}
	if err := c.configure(ctx, result); err != nil {
		return nil, errors.Join(err, result.Close())
	}
	return result, nil
}

func (c connector) configure(ctx context.Context, conn *conn) error {
	var script string
	var idAlignment []string
	switch c.mode {
	case runtime.ReadOnly:
		script = "PRAGMA query_only = ON"
	case runtime.Replay:
		// A CHECK on several columns could refuse a shipped value because another column is stale.
		script = "PRAGMA foreign_keys = OFF; PRAGMA ignore_check_constraints = ON"
	case runtime.ReadWrite, runtime.Capture:
		script, idAlignment = idTriggers(c.tables, c.setup), idAlignmentStatements(c.tables, c.setup)
		if c.mode == runtime.Capture {
			script += markTriggers(c.tables)
		}
		conn.RegisterPreUpdateHook(conn.observe)
	}
	if _, err := conn.ExecContext(ctx, script, nil); err != nil {
		return err
	}
	for _, query := range idAlignment {
		statement, err := conn.PrepareContext(ctx, query)
		if err != nil {
			return err
		}
		conn.idAlignment = append(conn.idAlignment, statement)
	}
	conn.RegisterRollbackHook(func() { conn.rolledBack = true })
	return conn.RegisterAuthorizer(conn.authorize)
}

func (c *conn) Close() (err error) {
	for _, statement := range c.idAlignment {
		err = errors.Join(err, statement.Close())
	}
	return errors.Join(err, c.driverConn.Close())
}

func (c *conn) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	// The driver would interrupt a commit when ctx ends, and leave its outcome in doubt.
	inner, err := c.driverConn.BeginTx(context.WithoutCancel(ctx), options)
	if err != nil {
		return nil, err
	}
	c.tx, c.rolledBack = ctx.Value(transactionKey{}).(*transaction), false
	return driverTx{inner, c}, nil
}

type driverTx struct {
	inner driver.Tx
	conn  *conn
}

func (d driverTx) Commit() error   { return d.end(d.inner.Commit) }
func (d driverTx) Rollback() error { return d.end(d.inner.Rollback) }

func (d driverTx) end(finish func() error) error {
	defer d.conn.tx.release()
	d.conn.tx = nil
	return finish()
}

// authorize refuses the statements with which an operation would end its transaction, or change
// the database or the connection in a way that is not shipped.
func (c *conn) authorize(action modernc.AuthorizerActionCode, first, second, _, _ string) modernc.AuthorizerReturnCode {
	allowed := c.tx == nil
	switch action {
	case modernc.AuthSelect, modernc.AuthRead, modernc.AuthRecursive, modernc.AuthSavepoint,
		modernc.AuthInsert, modernc.AuthUpdate, modernc.AuthDelete:
		allowed = true
	case modernc.AuthFunction:
		// These would count the store's own statements too.
		allowed = second != "changes" && second != "total_changes"
	case modernc.AuthPragma:
		allowed = allowed || first == "defer_foreign_keys"
	case modernc.AuthCreateTrigger, modernc.AuthDropTrigger:
		allowed = allowed || c.tx.mode == runtime.Replay
	}
	if allowed {
		return modernc.AuthorizerOK
	}
	return modernc.AuthorizerDeny
}

// observe is the pre-update hook.
func (c *conn) observe(event modernc.SQLitePreUpdateData) {
	if c.tx == nil {
		return
	}
	if err := c.tx.record(&event); err != nil {
		c.tx.Fail(fmt.Errorf("sqlite: table %s: %w", event.TableName, err))
	}
}
