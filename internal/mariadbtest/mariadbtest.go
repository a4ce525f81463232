// Package mariadbtest runs a private MariaDB server for the length of a test.
//
// The server reads no option file, keeps its data in a temporary folder and
// listens on a Unix socket only, so tests can run side by side and beside an
// installed service.
package mariadbtest

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"
)

const (
	database     = "test"
	startTimeout = time.Minute
)

// Server is a running mariadbd with one empty database.
type Server struct {
	// DB is a pool of root connections to that database. It closes with the test.
	DB *sql.DB
	// DSN opens further pools with the "mysql" driver.
	DSN string
}

// Start starts a server and stops it when the test ends. The options are added
// to its command line, as in "--auto-increment-increment=3".
//
// If MariaDB is not installed, Start skips the test. With CI=true in the
// environment it fails instead, because nobody would notice the skip.
func Start(tb testing.TB, options ...string) *Server {
	tb.Helper()
	daemon, installer := program(tb, "mariadbd"), program(tb, "mariadb-install-db")
	dir := tempDir(tb)

	common := []string{
		"--no-defaults",
		"--datadir=" + filepath.Join(dir, "data"),
		"--tmpdir=" + dir, // a starting server deletes the temporary tables that it finds there
		"--innodb-log-file-size=8M",
	}
	if os.Geteuid() == 0 {
		common = append(common, "--user=root")
	}
	install := slices.Concat(common, []string{"--auth-root-authentication-method=normal", "--skip-test-db"})
	if out, err := exec.Command(installer, install...).CombinedOutput(); err != nil {
		tb.Fatalf("mariadb-install-db: %v\n%s", err, out)
	}

	socket, log := filepath.Join(dir, "socket"), filepath.Join(dir, "log")
	private := []string{"--skip-networking", "--socket=" + socket}
	exited := launch(tb, exec.Command(daemon, slices.Concat(common, private, options)...), log)
	if err := createDatabase(dsn(socket, ""), exited); err != nil {
		out, _ := os.ReadFile(log) // the test fails either way
		tb.Fatalf("mariadbd did not start: %v\n%s", err, out)
	}

	server := &Server{DSN: dsn(socket, database)}
	db, err := sql.Open("mysql", server.DSN)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = db.Close() })
	server.DB = db
	return server
}

// daemonFolder holds mariadbd on Debian, where it is not on an ordinary user's PATH.
var daemonFolder = "/usr/sbin"

func program(tb testing.TB, name string) string {
	tb.Helper()
	for _, candidate := range []string{name, filepath.Join(daemonFolder, name)} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	if os.Getenv("CI") == "true" {
		tb.Fatalf("%s is not installed, and CI=true requires it", name)
	}
	tb.Skipf("%s is not installed", name)
	return ""
}

// tempDir stands in for t.TempDir, whose names can be too long for a socket.
func tempDir(tb testing.TB) string {
	tb.Helper()
	dir, err := os.MkdirTemp("", "mariadb") //nolint:usetesting // see above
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

// launch starts the process and returns a channel that closes when it exits.
func launch(tb testing.TB, cmd *exec.Cmd, log string) <-chan struct{} {
	tb.Helper()
	file, err := os.Create(log)
	if err != nil {
		tb.Fatal(err)
	}
	defer func() { _ = file.Close() }() // the child writes to its own copy
	cmd.Stdout, cmd.Stderr = file, file
	dieWithParent(cmd)
	if err := cmd.Start(); err != nil {
		tb.Fatal(err)
	}
	exited := make(chan struct{})
	go func() {
		_ = cmd.Wait() // the log says more than the status
		close(exited)
	}()
	tb.Cleanup(func() {
		// The data is thrown away, so a clean shutdown would only take longer.
		if err := cmd.Process.Kill(); err != nil && !errors.Is(err, os.ErrProcessDone) {
			tb.Errorf("stop mariadbd: %v", err)
			return
		}
		<-exited
	})
	return exited
}

// createDatabase waits until the server answers, then creates the database.
func createDatabase(dsn string, exited <-chan struct{}) error {
	db, err := sql.Open("mysql", dsn)
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }()

	deadline := time.After(startTimeout)
	for err := db.Ping(); err != nil; err = db.Ping() {
		select {
		case <-exited:
			return errors.New("the process exited")
		case <-deadline:
			return fmt.Errorf("no answer after %v: %w", startTimeout, err)
		case <-time.After(20 * time.Millisecond):
		}
	}
	_, err = db.Exec("CREATE DATABASE " + database + " CHARACTER SET utf8mb4")
	return err
}

func dsn(socket, name string) string {
	config := mysql.NewConfig()
	config.User, config.Net, config.Addr, config.DBName = "root", "unix", socket, name
	return config.FormatDSN()
}
