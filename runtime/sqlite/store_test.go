package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"elia/runtime"
	"elia/runtime/internal/storetest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got error %v, want one with %q", err, part)
	}
}

func open(t *testing.T) (runtime.Store, *sql.DB) {
	t.Helper()
	store := load(t, "")
	return store, store.DB()
}

func load(t *testing.T, schema string) *Store {
	t.Helper()
	store, err := Open(filepath.Join(t.TempDir(), "db"))
	must(t, err)
	t.Cleanup(func() { must(t, store.Close()) })
	_, err = store.DB().Exec(schema)
	must(t, err)
	return store
}

var second = runtime.Setup{Server: 1, Servers: 3}

func prepared(t *testing.T, schema string) *Store {
	t.Helper()
	store := load(t, schema)
	must(t, store.Prepare(t.Context(), second))
	return store
}

func begin(t *testing.T, store *Store, mode runtime.Mode) runtime.Tx {
	t.Helper()
	tx, err := store.Begin(t.Context(), mode)
	must(t, err)
	t.Cleanup(tx.Rollback)
	return tx
}

func exec(tx runtime.Tx, statement string) error {
	_, err := tx.SQL().Exec(statement)
	return err
}

func expect(t *testing.T, row *sql.Row, want string) {
	t.Helper()
	var got sql.NullString
	must(t, row.Scan(&got))
	if got.String != want {
		t.Errorf("got %q, want %q", got.String, want)
	}
}

const (
	simple = "CREATE TABLE t (id INTEGER PRIMARY KEY, n UNIQUE);"
	allIDs = "SELECT group_concat(id ORDER BY id) FROM t"
)

func TestConformance(t *testing.T) { storetest.Run(t, storetest.SQLite, open) }

func TestOpen(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "a b?c#d%20.db")
	store, err := Open(path)
	must(t, err)
	if _, err := os.Stat(path); err != nil {
		t.Error(err)
	}
	_, err = store.Begin(t.Context(), runtime.ReadOnly)
	wantError(t, err, "not been prepared")
	wantError(t, store.Prepare(t.Context(), runtime.Setup{Server: 3, Servers: 3}), "no server 3")
	must(t, store.Prepare(t.Context(), second))
	for _, db := range store.pools {
		expect(t, db.QueryRow("SELECT journal_mode || synchronous FROM pragma_journal_mode, pragma_synchronous"), "wal2")
	}
	must(t, store.Close())
	_, err = store.Begin(t.Context(), runtime.ReadOnly)
	wantError(t, err, "closed")

	must(t, os.WriteFile(path, []byte(strings.Repeat("no database ", 100)), 0o600))
	for _, bad := range []string{"", ":memory:", path, filepath.Join(dir, "missing", "db")} {
		_, err := Open(bad)
		wantError(t, err, "sqlite: ")
	}
}

func TestPrepareNamesWhatItCannotShip(t *testing.T) {
	err := load(t, simple+`
		CREATE TABLE keyless (a UNIQUE);
		CREATE VIRTUAL TABLE words USING fts5 (a);
		CREATE TABLE middle (a PRIMARY KEY, b AS (a + 1), c);
		CREATE TABLE elia_keyless (a);
		CREATE VIEW v AS SELECT 1`).Prepare(t.Context(), second)
	const want = `sqlite: cannot ship the changes of these tables:
table words is virtual
table keyless has no primary key
table middle has the virtual column b before an ordinary one: move it to the end, or make it STORED`
	if err == nil || err.Error() != want {
		t.Errorf("got %v\nwant %s", err, want)
	}
}

func TestBeginWaitsNoLongerThanItsContext(t *testing.T) {
	store := prepared(t, simple)
	begin(t, store, runtime.ReadOnly)
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if _, err := store.Begin(ctx, runtime.ReadWrite); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestOperationsStayInsideTheirTransaction(t *testing.T) {
	store := prepared(t, simple)
	for _, mode := range []runtime.Mode{runtime.ReadOnly, runtime.ReadWrite, runtime.Capture} {
		tx := begin(t, store, mode)
		for _, statement := range []string{
			"COMMIT", "SELECT 1; END", "ROLLBACK", "DROP TABLE t", "ALTER TABLE t ADD c", "CREATE TABLE u (a)",
			"CREATE TRIGGER r AFTER INSERT ON t BEGIN SELECT 1; END", "PRAGMA query_only = OFF",
			"ATTACH ':memory:' AS other", "SELECT CHANGES()",
		} {
			wantError(t, exec(tx, statement), "not authorized")
		}
		must(t, tx.Commit())
	}
}

func TestNothingRunsAfterSQLiteRollsBack(t *testing.T) {
	store := prepared(t, simple)
	tx := begin(t, store, runtime.ReadWrite)
	wantError(t, exec(tx, "INSERT OR ROLLBACK INTO t VALUES (1, 1), (2, 1)"), "UNIQUE")
	for _, err := range []error{tx.Err(), exec(tx, "INSERT INTO t VALUES (3, 3)"), tx.Commit()} {
		wantError(t, err, "UNIQUE")
	}
	tx = begin(t, store, runtime.ReadWrite)
	must(t, exec(tx, "INSERT INTO t VALUES (4, 4)"))
	wantError(t, exec(tx, "INSERT INTO t VALUES (5, 4)"), "UNIQUE")
	must(t, tx.Commit())
	expect(t, store.DB().QueryRow(allIDs), "4")
}

func TestFailedCommitFreesTheStore(t *testing.T) {
	store := prepared(t, simple+"CREATE TABLE c (id PRIMARY KEY REFERENCES t DEFERRABLE INITIALLY DEFERRED)")
	tx := begin(t, store, runtime.Capture)
	must(t, exec(tx, "INSERT INTO c VALUES (1)"))
	wantError(t, tx.Commit(), "FOREIGN KEY")
	expect(t, begin(t, store, runtime.Capture).SQL().QueryRow("SELECT count(*) FROM c"), "0")
}

// database/sql drops a connection whose statement was interrupted.
func TestCaptureSurvivesAnInterrupt(t *testing.T) {
	origin, replica := prepared(t, simple), prepared(t, simple)
	tx := begin(t, origin, runtime.Capture)
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	_, err := tx.SQL().ExecContext(ctx, "WITH r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) INSERT INTO t SELECT n, n FROM r")
	wantError(t, err, "deadline")
	tx.Rollback()
	ship(t, origin, replica, "INSERT INTO t (n) VALUES (0)")
	expect(t, replica.DB().QueryRow(allIDs), "1")
}

func TestALockedFileIsAConflict(t *testing.T) {
	store := prepared(t, simple)
	begin(t, store, runtime.ReadWrite)
	_, err := store.DB().Exec("PRAGMA busy_timeout = 0; DELETE FROM t")
	if store.Classify(err) != runtime.Conflict {
		t.Errorf("%v is no conflict", err)
	}
}

func TestOrdinarySQLIsAuthorized(t *testing.T) {
	tx := begin(t, prepared(t, simple), runtime.Capture)
	must(t, exec(tx, "PRAGMA defer_foreign_keys = ON; INSERT INTO t SELECT value, key FROM json_each('[5, 6]')"))
	expect(t, tx.SQL().QueryRow("SELECT last_insert_rowid()"), "6")
	result, err := tx.SQL().Exec("UPDATE t SET n = n + 2")
	must(t, err)
	if affected, err := result.RowsAffected(); affected != 2 {
		t.Errorf("%d rows were affected, error %v", affected, err)
	}
}
