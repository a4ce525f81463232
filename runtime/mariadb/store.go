// Package mariadb keeps a server's data in an unmodified MariaDB or MySQL.
//
// It captures changes with triggers. They record each row change of a global operation in a table,
// inside the operation's transaction, so that what is rolled back is never shipped. Other servers make
// the same changes in the same order, with foreign keys and the application's triggers switched off.
// The server that ran an operation is its origin, and the others are replicas. See docs/mariadb.md.
//
//	at the start    schema.go reads the schema, refuse.go and privileges.go check it, and install.go
//	                and trigger.go install the triggers that capture.go and cascade.go write
//	on the origin   tx.go or guest.go runs an operation, statement.go, namedlock.go and effects.go check its
//	                SQL, and records.go reads its changes, once drift.go has found the schema unchanged
//	on a replica    apply.go makes the changes
//	on both         column.go and json.go carry values without loss, session.go sets up connections with
//	                what settings.go has read, and health.go notices changes to the schema and the settings
package mariadb

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"github.com/go-sql-driver/mysql"

	"elia/runtime"
	"elia/runtime/internal/rowchange"
)

// valueFormat is the version of the way in which column types map to values.
const valueFormat = 1

var errNotServing = errors.New("mariadb: the store is closed, or was not prepared")

// Store is a database on a MariaDB or MySQL server.
type Store struct {
	config      *mysql.Config
	connections int
	captures    atomic.Uint64 // counts capturing transactions, from a random start

	mu      sync.Mutex // orders Prepare, Uninstall and Close
	closed  bool
	serving atomic.Pointer[preparedState] // nil before Prepare, and after Uninstall or Close
}

var _ runtime.Store = (*Store)(nil)

// preparedState is what one call of Prepare has set up.
type preparedState struct {
	setup    runtime.Setup
	schema   *schema
	settings settings
	objects  objects
	pools    pools
	drift    *driftDetector
	health   healthCheck
}

// Option adjusts a store.
type Option func(*Store)

// Connections limits the connections for each of read-only, local and global operations.
// The default is 32. Replay has four more of its own.
func Connections(n int) Option { return func(s *Store) { s.connections = n } }

// Open returns the store at a DSN of github.com/go-sql-driver/mysql, such as
// "user:password@tcp(host:3306)/shop". It does not connect until [Store.Prepare].
func Open(dsn string, options ...Option) (*Store, error) {
	config, err := mysql.ParseDSN(dsn)
	if err != nil {
		return nil, fmt.Errorf("mariadb: %w", err)
	}
	s := &Store{config: config, connections: 32}
	for _, option := range options {
		option(s)
	}
	switch {
	case config.DBName == "":
		return nil, errors.New("mariadb: the DSN names no database")
	case config.MultiStatements:
		return nil, errors.New("mariadb: remove multiStatements from the DSN: a second statement could commit")
	case s.connections < 1:
		return nil, fmt.Errorf("mariadb: cannot work with %d connections", s.connections)
	}
	config.Logger = &mysql.NopLogger{} // it would print a line for each connection that a restart breaks
	// The database may still be rolling back the change records of an earlier process, whose ids must not be used again.
	s.captures.Store(rand.Uint64N(1 << 60))
	return s, nil
}

// Kind implements [runtime.Store].
func (*Store) Kind() string { return fmt.Sprintf("mariadb/%d.%d", rowchange.Version, valueFormat) }

// Prepare implements [runtime.Store]. It changes nothing in a database that it refuses.
func (s *Store) Prepare(ctx context.Context, setup runtime.Setup) error {
	if setup.Server < 0 || int(setup.Server) >= setup.Servers || setup.Servers > math.MaxUint16 {
		return fmt.Errorf("mariadb: cannot generate ids for server %d of %d", setup.Server, setup.Servers)
	}
	return s.administer(ctx, func(db admin) error {
		schema, err := db.inspect(ctx)
		if err != nil {
			return err
		}
		if err := db.install(ctx, schema, setup.Tables); err != nil {
			return err
		}
		next := &preparedState{setup: setup, schema: schema, settings: db.settings}
		next.pools, err = openPools(s.config, setup, db.settings, s.connections)
		if err != nil {
			return err
		}
		next.drift, err = newDriftDetector(ctx, next.pools[runtime.Capture], schema)
		if err == nil {
			next.objects, err = readObjects(ctx, next.pools[runtime.Capture])
		}
		if err != nil {
			next.pools.close()
			return err
		}
		s.serve(next)
		return nil
	})
}

// Uninstall removes the triggers and the table that the store installed, and restores the
// application's triggers. The tables of [runtime.Setup] stay. No node may be using the database.
func (s *Store) Uninstall(ctx context.Context) error {
	return s.administer(ctx, func(db admin) error {
		s.serve(nil)
		return db.uninstall(ctx)
	})
}

// Close closes the connections. Transactions that have begun may still end.
func (s *Store) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	s.serve(nil)
	return nil
}

// serve makes new transactions use next, which may be nil, and closes the pools that they used before.
func (s *Store) serve(next *preparedState) {
	if last := s.serving.Swap(next); last != nil {
		last.pools.close()
	}
}

// administer runs work on a connection of its own, whose session it may change.
func (s *Store) administer(ctx context.Context, work func(admin) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return errNotServing
	}
	if err := withAdmin(ctx, s.config, work); err != nil {
		return fmt.Errorf("mariadb: database %s: %w", s.config.DBName, err)
	}
	return nil
}
