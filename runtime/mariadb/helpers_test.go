package mariadb

import (
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"testing"

	"elia/internal/testkit/mariadbtest"
	"elia/runtime"
)

var shared mariadbtest.Shared

func TestMain(m *testing.M) {
	defer shared.Stop()
	m.Run()
}

var setup = runtime.Setup{Server: 1, Servers: 3}

// database is a store on a new database, with a root connection to it.
type database struct {
	*Store
	t    *testing.T
	root *sql.DB
	dsn  string
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// create loads a schema. The store, whose DSN ends with params, is not prepared.
func create(t *testing.T, params string, schema ...string) *database {
	t.Helper()
	d := &database{t: t}
	d.root, d.dsn = shared.Server(t).NewDatabase(t)
	d.root.SetMaxOpenConns(1) // so that a SET lasts
	d.admin(schema...)
	d.Store = open(t, d.dsn+params)
	return d
}

func open(t *testing.T, dsn string, options ...Option) *Store {
	t.Helper()
	store, err := Open(dsn, options...)
	must(t, err)
	t.Cleanup(func() { must(t, store.Close()) })
	return store
}

func start(t *testing.T, schema ...string) *database {
	t.Helper()
	return create(t, "", schema...).prepare()
}

func (d *database) prepare() *database {
	d.t.Helper()
	must(d.t, d.Prepare(d.t.Context(), setup))
	return d
}

// admin runs statements past the store.
func (d *database) admin(statements ...string) {
	d.t.Helper()
	for _, statement := range statements {
		if _, err := d.root.Exec(statement); err != nil {
			d.t.Fatalf("%s: %v", statement, err)
		}
	}
}

func (d *database) begin(mode runtime.Mode, statements ...string) runtime.Tx {
	d.t.Helper()
	tx, err := d.Begin(d.t.Context(), mode)
	must(d.t, err)
	d.t.Cleanup(tx.Rollback)
	for _, statement := range statements {
		if _, err := tx.SQL().Exec(statement); err != nil {
			d.t.Fatalf("%s: %v", statement, err)
		}
	}
	return tx
}

// ship commits statements as a global operation, and applies its changes to the replica.
func (d *database) ship(replica *database, statements ...string) {
	d.t.Helper()
	replica.receive(d.begin(runtime.Capture, statements...))
}

// receive commits another server's Capture transaction, and applies its changes.
func (d *database) receive(tx runtime.Tx) {
	d.t.Helper()
	changes, err := tx.Changes(d.t.Context())
	must(d.t, err)
	must(d.t, tx.Commit())
	tx = d.begin(runtime.Replay)
	must(d.t, tx.Apply(d.t.Context(), changes))
	must(d.t, tx.Commit())
}

// rows returns the sorted result of a query, as in "1 a; 2 b".
func (d *database) rows(query string) string {
	d.t.Helper()
	rows, err := fetch(d.t.Context(), d.root, query)
	must(d.t, err)
	lines := make([]string, len(rows))
	for i, row := range rows {
		lines[i] = strings.Join(row, " ")
	}
	slices.Sort(lines)
	return strings.Join(lines, "; ")
}

func (d *database) expect(query, want string) {
	d.t.Helper()
	if got := d.rows(query); got != want {
		d.t.Errorf("%s:\n got %.2000q\nwant %.2000q", query, got, want)
	}
}

// expectCopy compares the stored bytes of a table, which no session's settings affect.
func (d *database) expectCopy(origin *database, table string) {
	d.t.Helper()
	checksum := func(of *database) (sum uint64) {
		must(d.t, of.root.QueryRow("CHECKSUM TABLE "+table+" EXTENDED").Scan(new(string), &sum))
		return sum
	}
	if checksum(d) != checksum(origin) {
		d.t.Errorf("%s differs:\n got %.2000q\nwant %.2000q", table, d.rows("SELECT * FROM "+table), origin.rows("SELECT * FROM "+table))
	}
}

func expectError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(fmt.Sprint(err), part) {
			t.Errorf("got the error %v\nwant one with %q", err, part)
		}
	}
}
