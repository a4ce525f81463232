// Package mariadbtest runs a private MariaDB server for the length of a test.
//
// If the environment variable ELIA_TEST_MYSQLD is the path of a mysqld, that MySQL runs in its
// place. If it is the path of a mariadbd, that MariaDB runs in place of the installed one.
package mariadbtest

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/go-sql-driver/mysql"

	"elia/internal/testkit/mariadbd"
)

const (
	database      = "test"
	mysqlVariable = "ELIA_TEST_MYSQLD"

	folderNotEmpty = 1010
)

// Server is a running server with one empty database.
type Server struct {
	// DB is a pool of root connections to that database. It closes with the test.
	DB *sql.DB
	// DSN opens further pools with the "mysql" driver.
	DSN string

	daemon    *mariadbd.Server
	databases atomic.Int64
}

// Start starts a server and stops it when the test ends. The options are added
// to its command line, as in "--auto-increment-increment=3".
//
// If MariaDB is not installed, Start skips the test. With CI=true in the
// environment it fails instead, because nobody would notice the skip.
func Start(tb testing.TB, options ...string) *Server {
	tb.Helper()
	server := &Server{daemon: &mariadbd.Server{Program: program(tb), Dir: tempDir(tb), Options: options}}
	tb.Cleanup(server.daemon.Kill)
	if err := install(tb.Context(), server.daemon); err != nil {
		tb.Fatalf("%v", err)
	}
	server.Restart(tb)
	server.DB, server.DSN = server.create(tb, database)
	return server
}

// MySQL reports whether [Start] runs MySQL in place of MariaDB.
func MySQL() bool {
	daemon := os.Getenv(mysqlVariable)
	return daemon != "" && filepath.Base(daemon) != "mariadbd"
}

func program(tb testing.TB) mariadbd.Program {
	tb.Helper()
	if MySQL() {
		return mariadbd.MySQL(os.Getenv(mysqlVariable))
	}
	const smallLog = "--innodb-log-file-size=8M"
	if daemon := os.Getenv(mysqlVariable); daemon != "" {
		return mariadbd.MariaDBAt(daemon, smallLog)
	}
	found, err := mariadbd.MariaDB(smallLog)
	if err != nil && os.Getenv("CI") == "true" {
		tb.Fatalf("%v, and CI=true requires it", err)
	}
	if err != nil {
		tb.Skipf("%v", err)
	}
	return found
}

// Kill ends the server with SIGKILL, and leaves it down until [Server.Restart].
func (s *Server) Kill(testing.TB) { s.daemon.Kill() }

// Restart starts a killed server again on the same data and socket, and waits until it answers.
func (s *Server) Restart(tb testing.TB) {
	tb.Helper()
	// A test's own context has ended by the time that its clean-ups run.
	if err := s.daemon.Start(context.WithoutCancel(tb.Context())); err != nil {
		tb.Fatalf("%v", err)
	}
}

// Crash kills the server, and starts it again at once.
func (s *Server) Crash(tb testing.TB) {
	tb.Helper()
	s.Kill(tb)
	s.Restart(tb)
}

// NewDatabase creates a further empty database, and returns its pool and DSN. It is dropped when the test ends.
func (s *Server) NewDatabase(tb testing.TB) (*sql.DB, string) {
	tb.Helper()
	name := fmt.Sprint("test_", s.databases.Add(1))
	tb.Cleanup(func() {
		// A busy MariaDB may leave its backup of a trigger file (.TRG-) in the folder, which goes with the server.
		_, err := s.DB.Exec("DROP DATABASE IF EXISTS " + name)
		if err != nil && !errors.Is(err, &mysql.MySQLError{Number: folderNotEmpty}) {
			tb.Error(err)
		}
	})
	return s.create(tb, name)
}

func (s *Server) create(tb testing.TB, name string) (*sql.DB, string) {
	tb.Helper()
	root := s.open(tb, "")
	defer func() { _ = root.Close() }()
	if _, err := root.Exec("CREATE DATABASE " + name + " CHARACTER SET utf8mb4"); err != nil {
		tb.Fatal(err)
	}
	db := s.open(tb, name)
	tb.Cleanup(func() { _ = db.Close() })
	return db, s.daemon.Config(name).FormatDSN()
}

func (s *Server) open(tb testing.TB, name string) *sql.DB {
	tb.Helper()
	db, err := sql.Open("mysql", s.daemon.Config(name).FormatDSN())
	if err != nil {
		tb.Fatal(err)
	}
	return db
}

// tempDir stands in for t.TempDir, whose names can be too long for a socket.
func tempDir(tb testing.TB) string {
	tb.Helper()
	dir, err := os.MkdirTemp(parentFolder(), "mariadb") //nolint:usetesting // see above
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() {
		if err := os.RemoveAll(dir); err != nil {
			tb.Error(err)
		}
	})
	return dir
}
