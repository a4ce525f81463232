package txguard

import (
	"context"
	"database/sql/driver"
	"fmt"
	"sync/atomic"
)

// Connector wraps a driver's connector so that [Begin] can guard its transactions.
// The driver must implement the context methods of database/sql/driver.
func Connector(inner driver.Connector) driver.Connector { return connector{inner} }

type connector struct{ driver.Connector }

func (c connector) Connect(ctx context.Context) (driver.Conn, error) {
	inner, err := c.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	full, ok := inner.(fullConn)
	if !ok {
		_ = inner.Close()
		return nil, fmt.Errorf("txguard: %T lacks the context methods", inner)
	}
	return &conn{fullConn: full}, nil
}

type fullConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.ExecerContext
	driver.QueryerContext
	driver.Pinger
	driver.SessionResetter
	driver.Validator
}

type conn struct {
	fullConn
	tx atomic.Pointer[Tx] // nil outside a guarded transaction
}

func (c *conn) BeginTx(ctx context.Context, opts driver.TxOptions) (driver.Tx, error) {
	inner, err := c.fullConn.BeginTx(ctx, opts)
	tx, guarded := ctx.Value(txKey{}).(*Tx)
	if err != nil || !guarded {
		return inner, err
	}
	tx.guarded = true
	c.tx.Store(tx)
	return driverTx{inner, c}, nil
}

func (c *conn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	if err := c.beforeStatement(ctx, query); err != nil {
		return nil, err
	}
	result, err := c.fullConn.ExecContext(ctx, query, args)
	return result, c.observe(err)
}

func (c *conn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	if err := c.beforeStatement(ctx, query); err != nil {
		return nil, err
	}
	return c.guardRows(c.fullConn.QueryContext(ctx, query, args))
}

func (c *conn) PrepareContext(ctx context.Context, query string) (driver.Stmt, error) {
	if tx := c.tx.Load(); tx != nil && tx.Err() != nil {
		return nil, tx.Err()
	}
	inner, err := c.fullConn.PrepareContext(ctx, query)
	if err != nil {
		return nil, c.observe(err)
	}
	full, ok := inner.(fullStmt)
	if !ok {
		_ = inner.Close()
		return nil, fmt.Errorf("txguard: %T lacks the context methods", inner)
	}
	return &stmt{full, c, query}, nil
}

func (c *conn) CheckNamedValue(value *driver.NamedValue) error {
	if checker, ok := c.fullConn.(driver.NamedValueChecker); ok {
		return checker.CheckNamedValue(value)
	}
	return driver.ErrSkip
}

type fullStmt interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
}

type stmt struct {
	fullStmt
	conn  *conn
	query string
}

func (s *stmt) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	if err := s.conn.beforeStatement(ctx, s.query); err != nil {
		return nil, err
	}
	result, err := s.fullStmt.ExecContext(ctx, args)
	return result, s.conn.observe(err)
}

func (s *stmt) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	if err := s.conn.beforeStatement(ctx, s.query); err != nil {
		return nil, err
	}
	return s.conn.guardRows(s.fullStmt.QueryContext(ctx, args))
}

func (s *stmt) CheckNamedValue(value *driver.NamedValue) error {
	if checker, ok := s.fullStmt.(driver.NamedValueChecker); ok {
		return checker.CheckNamedValue(value)
	}
	return s.conn.CheckNamedValue(value)
}
