package sqlite

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"sync"

	"elia/runtime"
	"elia/runtime/internal/txguard"
)

// transaction is a [runtime.Tx].
type transaction struct {
	*txguard.Tx
	mode   runtime.Mode
	tables map[string]*table
	// release lets the next transaction begin. The connection calls it, because a transaction
	// also ends with its context, or through the operation's own Rollback.
	release   func()
	changeLog changeLog // of a Capture transaction
	// triggers are the statements that restore the triggers which a Replay transaction has dropped.
	triggers []string
}

type transactionKey struct{}

// Begin implements [runtime.Store]. It waits until the transactions that came before have ended.
func (s *Store) Begin(ctx context.Context, mode runtime.Mode) (runtime.Tx, error) {
	if err := s.acquire(ctx); err != nil {
		return nil, err
	}
	tx := &transaction{mode: mode, tables: s.tables, release: sync.OnceFunc(s.release)}
	db := s.pools[mode]
	if db == nil {
		tx.release()
		return nil, errors.New("sqlite: the store is closed, or has not been prepared")
	}
	var err error
	tx.Tx, err = txguard.Begin(context.WithValue(ctx, transactionKey{}, tx), db,
		&sql.TxOptions{ReadOnly: mode == runtime.ReadOnly},
		txguard.Hooks{
			Before:          func(ctx context.Context, c driver.Conn, _ string) error { return c.(*conn).alignIDs(ctx) },
			EndsTransaction: func(c driver.Conn, _ error) bool { return c.(*conn).rolledBack },
		})
	if err != nil {
		tx.release()
		return nil, fmt.Errorf("sqlite: begin: %w", err)
	}
	switch mode {
	case runtime.Capture:
		err = tx.exec(ctx, clearMarks)
	case runtime.Replay:
		err = tx.dropTriggers(ctx)
	}
	if err != nil {
		tx.Rollback()
		return nil, fmt.Errorf("sqlite: begin: %w", err)
	}
	return tx, nil
}

// Commit implements [runtime.Tx].
func (tx *transaction) Commit() error {
	for _, statement := range tx.triggers {
		if err := tx.exec(context.Background(), statement); err != nil {
			tx.Fail(fmt.Errorf("sqlite: restore a trigger: %w", err))
			break
		}
	}
	tx.triggers = nil
	return tx.Tx.Commit()
}

// exec runs a statement of the store's own.
func (tx *transaction) exec(ctx context.Context, statement string, args ...any) error {
	_, err := tx.SQL().ExecContext(txguard.Trusted(ctx), statement, args...)
	return err
}
