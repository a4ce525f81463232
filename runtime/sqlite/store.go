// Package sqlite keeps one server's data in a SQLite file, with no cgo and no other process.
//
// Open the file, load the schema and seed through [Store.DB], and hand the store to a node.
package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"

	modernc "modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"elia/runtime"
	"elia/runtime/internal/rowchange"
	"elia/runtime/internal/txguard"
)

// Store is a [runtime.Store] that runs one transaction at a time.
type Store struct {
	dsn   string
	plain *sql.DB

	// lock is a mutex that can be waited for with a context. Each transaction holds it, and it guards
	// the fields below. Even a reader takes it: on a snapshot, it could come to commit after a writer
	// that it did not see, and the node would give it the wrong place in the serial order.
	lock   chan struct{}
	tables map[string]*table
	// Each mode has a connection of its own, since foreign keys and TEMP triggers belong to one.
	pools map[runtime.Mode]*sql.DB
}

var _ runtime.Store = (*Store)(nil)

const settings = "_pragma=busy_timeout(5000)&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)" +
	"&_pragma=foreign_keys(ON)&_pragma=temp_store(MEMORY)&_txlock=immediate&_time_format=sqlite"

// Open opens the database at path, and creates it if there is none.
func Open(path string) (*Store, error) {
	if path == "" || path == ":memory:" {
		return nil, errors.New("sqlite: a store needs the path of a file")
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, fmt.Errorf("sqlite: open %s: %w", path, err)
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: settings}
	s := &Store{dsn: uri.String(), lock: make(chan struct{}, 1)}
	base, err := modernc.NewConnector(s.dsn)
	if err != nil {
		return nil, fmt.Errorf("sqlite: open %s: %w", path, err)
	}
	s.plain = sql.OpenDB(base)
	if err := s.plain.Ping(); err != nil {
		return nil, errors.Join(fmt.Errorf("sqlite: open %s: %w", path, err), s.plain.Close())
	}
	return s, nil
}

// DB returns ordinary connections to the file, which close with the store. Use them to load the
// schema and seed before the node starts, and afterwards only to read: their writes are not shipped.
func (s *Store) DB() *sql.DB { return s.plain }

// Close waits for the running transaction, if there is one, and closes the file.
func (s *Store) Close() error {
	s.lock <- struct{}{}
	defer s.release()
	return errors.Join(s.closePools(), s.plain.Close())
}

func (s *Store) closePools() (err error) {
	for _, db := range s.pools {
		err = errors.Join(err, db.Close())
	}
	s.pools = nil
	return err
}

func (s *Store) acquire(ctx context.Context) error {
	select {
	case s.lock <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *Store) release() { <-s.lock }

// Kind implements [runtime.Store].
func (*Store) Kind() string { return fmt.Sprintf("sqlite/%d", rowchange.Version) }

// Prepare implements [runtime.Store]. It adds AUTOINCREMENT to each INTEGER PRIMARY KEY that lacks it.
func (s *Store) Prepare(ctx context.Context, setup runtime.Setup) error {
	if int(setup.Server) < 0 || int(setup.Server) >= setup.Servers {
		return fmt.Errorf("sqlite: there is no server %d among %d", setup.Server, setup.Servers)
	}
	if err := s.acquire(ctx); err != nil {
		return err
	}
	defer s.release()
	if err := s.closePools(); err != nil {
		return fmt.Errorf("sqlite: %w", err)
	}
	if err := s.prepareSchema(ctx, setup); err != nil {
		return fmt.Errorf("sqlite: %w", err)
	}
	base, err := modernc.NewConnector(s.dsn)
	if err != nil {
		return fmt.Errorf("sqlite: %w", err)
	}
	s.pools = map[runtime.Mode]*sql.DB{}
	for _, mode := range []runtime.Mode{runtime.ReadOnly, runtime.ReadWrite, runtime.Capture, runtime.Replay} {
		db := sql.OpenDB(txguard.Connector(connector{base, mode, setup, s.tables}))
		db.SetMaxOpenConns(1)
		s.pools[mode] = db
		if err := db.PingContext(ctx); err != nil {
			return errors.Join(fmt.Errorf("sqlite: %w", err), s.closePools())
		}
	}
	return nil
}

func (s *Store) prepareSchema(ctx context.Context, setup runtime.Setup) error {
	tx, err := s.plain.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // it fails after a commit
	s.tables, err = readTables(ctx, tx)
	if err != nil {
		return err
	}
	for _, statement := range setup.Tables {
		if _, err := tx.ExecContext(ctx, statement); err != nil {
			return fmt.Errorf("create the runtime's tables: %w", err)
		}
	}
	if err := addSequences(ctx, tx, s.tables); err != nil {
		return err
	}
	return tx.Commit()
}

// Classify implements [runtime.Store].
func (*Store) Classify(err error) runtime.Failure {
	failure, ok := errors.AsType[*modernc.Error](err)
	if !ok {
		return runtime.OtherFailure
	}
	switch code := failure.Code(); {
	case code&0xff == sqlite3.SQLITE_BUSY:
		return runtime.Conflict
	case code == sqlite3.SQLITE_CONSTRAINT_PRIMARYKEY, code == sqlite3.SQLITE_CONSTRAINT_UNIQUE:
		return runtime.DuplicateKey
	}
	return runtime.OtherFailure
}
