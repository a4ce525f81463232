// Package clustertest gives tests three servers' databases, and a fourth to replay their history on.
package clustertest

import (
	"database/sql"
	"fmt"
	"path/filepath"
	"testing"

	"github.com/go-sql-driver/mysql"

	"elia/internal/testkit/mariadbtest"
	"elia/runtime"
	"elia/runtime/mariadb"
	"elia/runtime/sqlite"
	"elia/test/history/cluster"
)

const servers = 3

// Databases all hold the same rows at first, and close with the test.
type Databases struct {
	Stores []runtime.Store
	// Plain are ordinary connections to the database of each store.
	Plain []*sql.DB
	// Single belongs to no server.
	Single *sql.DB
}

// Load creates the tables and rows of one database. It may run several statements in one call.
type Load func(db *sql.DB) error

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func open(tb testing.TB, driver, dsn string, load Load) *sql.DB {
	tb.Helper()
	db, err := sql.Open(driver, dsn)
	must(tb, err)
	tb.Cleanup(func() { must(tb, db.Close()) })
	db.SetMaxOpenConns(1) // each connection to :memory: is a database
	must(tb, load(db))
	return db
}

// SQLite makes the databases in temporary files.
func SQLite(tb testing.TB, load Load) Databases {
	tb.Helper()
	d := Databases{Single: open(tb, "sqlite", ":memory:?_pragma=foreign_keys(ON)", load)}
	for range servers {
		store, err := sqlite.Open(filepath.Join(tb.TempDir(), "db"))
		must(tb, err)
		tb.Cleanup(func() { must(tb, store.Close()) })
		must(tb, load(store.DB()))
		d.Stores, d.Plain = append(d.Stores, store), append(d.Plain, store.DB())
	}
	return d
}

// MariaDB makes the databases on a private server, or skips the test as [mariadbtest.Start] does.
func MariaDB(tb testing.TB, load Load) Databases {
	tb.Helper()
	server := mariadbtest.Start(tb)
	create := func(name string) (dsn string, db *sql.DB) {
		_, err := server.DB.Exec("CREATE DATABASE " + name + " CHARACTER SET utf8mb4")
		must(tb, err)
		config, err := mysql.ParseDSN(server.DSN)
		must(tb, err)
		config.DBName, config.ClientFoundRows = name, true
		dsn, config.MultiStatements = config.FormatDSN(), true
		return dsn, open(tb, "mysql", config.FormatDSN(), load)
	}
	var d Databases
	_, d.Single = create("single")
	for number := range servers {
		dsn, db := create(fmt.Sprint("server", number))
		store, err := mariadb.Open(dsn)
		must(tb, err)
		tb.Cleanup(func() { must(tb, store.Close()) })
		d.Stores, d.Plain = append(d.Stores, store), append(d.Plain, db)
	}
	return d
}

// Start runs a plan on the stores until the test ends.
func (d Databases) Start(tb testing.TB, table *runtime.Table) *cluster.Cluster {
	tb.Helper()
	c, err := cluster.Start(tb.Context(), table, d.Stores, tb.TempDir())
	must(tb, err)
	tb.Cleanup(func() { must(tb, c.Stop()) })
	return c
}
