package txguard

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"modernc.org/sqlite"
)

type file string

func (f file) Connect(context.Context) (driver.Conn, error) { return f.Driver().Open(string(f)) }
func (file) Driver() driver.Driver                          { return &sqlite.Driver{} }

var errRefused = errors.New("refused")

// begin starts a transaction that has inserted one row, in which an overflow is fatal and a
// DELETE is refused. The function counts the rows that were committed.
func begin(t *testing.T) (*Tx, func() int) {
	t.Helper()
	db := sql.OpenDB(Connector(file(filepath.Join(t.TempDir(), "db"))))
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { _ = db.Close() })
	if _, err := db.Exec("CREATE TABLE t (n INTEGER PRIMARY KEY)"); err != nil {
		t.Fatal(err)
	}
	tx, err := Begin(t.Context(), db, nil, Hooks{
		Before: func(_ context.Context, _ driver.Conn, query string) error {
			if strings.HasPrefix(query, "DELETE") {
				return errRefused
			}
			return nil
		},
		EndsTransaction: func(_ driver.Conn, err error) bool { return strings.Contains(err.Error(), "overflow") },
	})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := tx.SQL().Exec("INSERT INTO t VALUES (1)"); err != nil {
		t.Fatal(err)
	}
	return tx, func() (n int) {
		if err := db.QueryRow("SELECT count(*) FROM t").Scan(&n); err != nil {
			t.Fatal(err)
		}
		return n
	}
}

func TestOnlyTheStoreCommits(t *testing.T) {
	tx, count := begin(t)
	if err := tx.SQL().Commit(); !errors.Is(err, ErrCommit) {
		t.Errorf("the operation's commit: %v", err)
	}
	if err := tx.Commit(); !errors.Is(err, ErrCommit) || count() != 0 {
		t.Errorf("the store's commit: %v, with %d rows", err, count())
	}
}

func TestHarmlessErrorsAndTrustedStatementsPass(t *testing.T) {
	tx, count := begin(t)
	if _, err := tx.SQL().Exec("INSERT INTO t VALUES (1)"); err == nil {
		t.Error("a duplicate was accepted")
	}
	if _, err := tx.SQL().ExecContext(Trusted(t.Context()), "DELETE FROM t WHERE n = 2"); err != nil {
		t.Error(err)
	}
	if err := tx.Commit(); err != nil || count() != 1 {
		t.Errorf("commit: %v, with %d rows", err, count())
	}
}

func TestNothingRunsAfterTheEnd(t *testing.T) {
	const overflow = "SELECT abs(-9223372036854775807 - column1) FROM (VALUES (0), (0), (1))"
	const first = "SELECT abs(-9223372036854775807 - 1)"
	prepared := func(query string) func(*sql.Tx) error {
		return func(tx *sql.Tx) error {
			stmt, err := tx.Prepare(query)
			if err != nil {
				return err
			}
			defer stmt.Close()
			_, err = stmt.Exec()
			return err
		}
	}
	for name, end := range map[string]func(*sql.Tx) error{
		"exec":     func(tx *sql.Tx) error { _, err := tx.Exec(first); return err },
		"query":    func(tx *sql.Tx) error { return tx.QueryRow(first).Scan(new(int)) },
		"prepared": prepared(first),
		"refused":  prepared("DELETE FROM t"),
		"later row": func(tx *sql.Tx) error {
			rows, err := tx.Query(overflow)
			if err != nil {
				return errors.New("the error came before Next")
			}
			defer rows.Close()
			for rows.Next() {
			}
			return rows.Err()
		},
	} {
		t.Run(name, func(t *testing.T) {
			tx, count := begin(t)
			early, err := tx.SQL().Prepare("INSERT INTO t VALUES (2) RETURNING n")
			if err != nil {
				t.Fatal(err)
			}
			defer early.Close()
			want := end(tx.SQL())
			if want == nil {
				t.Fatal("no error")
			}
			_, exec := tx.SQL().Exec("INSERT INTO t VALUES (3)")
			_, execEarly := early.Exec()
			for i, got := range []error{
				tx.Err(), exec, execEarly, early.QueryRow().Scan(new(int)),
				tx.SQL().QueryRow("SELECT 1").Scan(new(int)), prepared("SELECT 1")(tx.SQL()), tx.Commit(),
			} {
				if !errors.Is(got, want) {
					t.Errorf("call %d: got %v, want %v", i, got, want)
				}
			}
			if count() != 0 {
				t.Error("rows were committed")
			}
		})
	}
}

func TestBeginNeedsTheConnector(t *testing.T) {
	db := sql.OpenDB(file(":memory:"))
	defer db.Close()
	if _, err := Begin(t.Context(), db, nil, Hooks{}); err == nil {
		t.Error("an unguarded transaction was handed out")
	}
}
