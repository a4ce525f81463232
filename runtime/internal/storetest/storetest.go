// Package storetest checks that a [runtime.Store] keeps the promises of its interface.
package storetest

import (
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"testing"

	"elia/runtime"
)

// Dialect spells what the databases spell differently.
type Dialect struct {
	id     string // the type of a generated primary key
	upsert string // between an INSERT and the assignments for a row whose id exists
}

// The dialects.
var (
	SQLite  = Dialect{"INTEGER PRIMARY KEY", "ON CONFLICT (id) DO UPDATE SET"}
	MariaDB = Dialect{"BIGINT AUTO_INCREMENT PRIMARY KEY", "ON DUPLICATE KEY UPDATE"}
)

// Open returns a store that has not been prepared, on a new and empty database, and ordinary
// connections to that database. Both must close when the test ends.
type Open func(t *testing.T) (runtime.Store, *sql.DB)

// Run runs each check as a subtest.
func Run(t *testing.T, dialect Dialect, open Open) {
	t.Helper()
	for _, check := range []struct {
		name string
		run  func(*suite)
	}{
		{"PrepareRepeats", prepareRepeats},
		{"ReadOnlyCannotWrite", readOnlyCannotWrite},
		{"OnlyCommitCommits", onlyCommitCommits},
		{"TransactionEndsWithContext", transactionEndsWithContext},
		{"ReadersHoldTheirLocks", readersHoldTheirLocks},
		{"DuplicatesAreClassified", duplicatesAreClassified},
		{"IDsHaveTheServersRemainder", idsHaveTheServersRemainder},
		{"ValuesArriveUnchanged", valuesArriveUnchanged},
		{"UndoneChangesDoNotShip", undoneChangesDoNotShip},
		{"CascadesAndTriggersRunOnce", cascadesAndTriggersRunOnce},
		{"StaleReplicas", staleReplicas},
		{"DamagedChangesAreRefused", damagedChangesAreRefused},
		{"RandomStatementsLeaveEqualTables", randomStatementsLeaveEqualTables},
	} {
		t.Run(check.name, func(t *testing.T) { check.run(&suite{t, dialect, open}) })
	}
}

type suite struct {
	*testing.T
	Dialect
	open Open
}

func (s *suite) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

const (
	servers  = 3
	ownTable = "CREATE TABLE IF NOT EXISTS elia_own (n BIGINT NOT NULL PRIMARY KEY)"
)

// server is a prepared store.
type server struct {
	*suite
	runtime.Store
	db    *sql.DB
	setup runtime.Setup
}

// start loads a schema, in which $id stands for the type of a generated key, and prepares the store.
func (s *suite) start(number runtime.Server, schema ...string) *server {
	s.Helper()
	store, db := s.open(s.T)
	for _, statement := range schema {
		_, err := db.ExecContext(s.Context(), strings.ReplaceAll(statement, "$id", s.id))
		s.must(err)
	}
	setup := runtime.Setup{Server: number, Servers: servers, Tables: []string{ownTable}}
	s.must(store.Prepare(s.Context(), setup))
	return &server{s, store, db, setup}
}

// pair starts an origin and a replica.
func (s *suite) pair(schema ...string) (origin, replica *server) {
	s.Helper()
	return s.start(1, schema...), s.start(2, schema...)
}

func (s *server) begin(mode runtime.Mode) runtime.Tx {
	s.Helper()
	tx, err := s.Begin(s.Context(), mode)
	s.must(err)
	s.Cleanup(tx.Rollback)
	return tx
}

// exec runs statements. Those that start with "!" must fail.
func (s *server) exec(tx runtime.Tx, statements ...string) {
	s.Helper()
	for _, statement := range statements {
		query, fails := strings.CutPrefix(statement, "!")
		if _, err := tx.SQL().ExecContext(s.Context(), query); fails != (err != nil) {
			s.Fatalf("%s: error %v", statement, err)
		}
	}
}

// write commits statements on this server alone.
func (s *server) write(statements ...string) {
	s.Helper()
	tx := s.begin(runtime.ReadWrite)
	s.exec(tx, statements...)
	s.must(tx.Commit())
}

// capture commits statements and returns their changes.
func (s *server) capture(statements ...string) []byte {
	s.Helper()
	tx := s.begin(runtime.Capture)
	s.exec(tx, statements...)
	return s.finish(tx)
}

func (s *server) finish(tx runtime.Tx) []byte {
	s.Helper()
	changes, err := tx.Changes(s.Context())
	s.must(err)
	s.must(tx.Commit())
	return changes
}

// apply replays the changes of transactions as one turn.
func (s *server) apply(turn ...[]byte) {
	s.Helper()
	tx := s.begin(runtime.Replay)
	for _, changes := range turn {
		s.must(tx.Apply(s.Context(), changes))
	}
	s.must(tx.Commit())
}

// rows returns the sorted result of a query, as in "1 a; 2 NULL".
func (s *server) rows(query string) string {
	s.Helper()
	rows, err := s.db.QueryContext(s.Context(), query)
	s.must(err)
	defer rows.Close()
	columns, err := rows.Columns()
	s.must(err)
	var lines []string
	for rows.Next() {
		values := make([]any, len(columns))
		for i := range values {
			values[i] = new(sql.NullString)
		}
		s.must(rows.Scan(values...))
		for i, value := range values {
			values[i] = "NULL"
			if text := value.(*sql.NullString); text.Valid {
				values[i] = text.String
			}
		}
		lines = append(lines, strings.TrimSuffix(fmt.Sprintln(values...), "\n"))
	}
	s.must(rows.Err())
	slices.Sort(lines)
	return strings.Join(lines, "; ")
}

func (s *server) expect(query, want string) {
	s.Helper()
	if got := s.rows(query); got != want {
		s.Errorf("server %d: %s:\n got %q\nwant %q", s.setup.Server, query, got, want)
	}
}

// expectCopy checks that tables hold what they hold on another server.
func (s *server) expectCopy(of *server, tables ...string) {
	s.Helper()
	for _, table := range tables {
		s.expect("SELECT * FROM "+table, of.rows("SELECT * FROM "+table))
	}
}
