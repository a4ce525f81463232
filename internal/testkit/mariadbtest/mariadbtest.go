// Package mariadbtest runs a private MariaDB server for the length of a test.
//
// The server reads no option file, keeps its data in a temporary folder and
// listens on a Unix socket only, so tests can run side by side and beside an
// installed service. If the environment variable ELIA_TEST_MYSQLD names a
// mysqld, MySQL runs in its place.
package mariadbtest

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"elia/internal/testkit/childproc"

	"github.com/go-sql-driver/mysql"
)

const (
	database      = "test"
	startTimeout  = time.Minute
	mysqlVariable = "ELIA_TEST_MYSQLD"

	folderNotEmpty = 1010
)

// Server is a running server with one empty database.
type Server struct {
	// DB is a pool of root connections to that database. It closes with the test.
	DB *sql.DB
	// DSN opens further pools with the "mysql" driver.
	DSN string

	socket, log string
	command     []string
	databases   atomic.Int64
	kill        func() error // returns once the process has exited
}

// Start starts a server and stops it when the test ends. The options are added
// to its command line, as in "--auto-increment-increment=3".
//
// If MariaDB is not installed, Start skips the test. With CI=true in the
// environment it fails instead, because nobody would notice the skip.
func Start(tb testing.TB, options ...string) *Server {
	tb.Helper()
	install := installMariaDB
	if MySQL() {
		install = installMySQL
	}
	dir := tempDir(tb)
	common := []string{
		"--no-defaults",
		"--datadir=" + filepath.Join(dir, "data"),
		"--tmpdir=" + dir, // a starting server deletes the temporary tables that it finds there
	}
	if os.Geteuid() == 0 {
		common = append(common, "--user=root")
	}

	server := &Server{socket: filepath.Join(dir, "socket"), log: filepath.Join(dir, "log")}
	private := []string{"--skip-networking", "--socket=" + server.socket}
	server.command = slices.Concat(install(tb, common), private, options)
	tb.Cleanup(func() { server.stop(tb) })
	server.launch(tb)
	server.DB, server.DSN = server.create(tb, database)
	return server
}

// MySQL reports whether [Start] runs MySQL in place of MariaDB.
func MySQL() bool { return os.Getenv(mysqlVariable) != "" }

// installMariaDB fills the data folder, and returns the command that serves it.
func installMariaDB(tb testing.TB, common []string) []string {
	tb.Helper()
	daemon, installer := program(tb, "mariadbd"), program(tb, "mariadb-install-db")
	common = append(common, "--innodb-log-file-size=8M")
	run(tb, installer, slices.Concat(common, []string{"--auth-root-authentication-method=normal", "--skip-test-db"}))
	return slices.Concat([]string{daemon}, common)
}

// installMySQL does the same for MySQL. Its binary log stays on, as it is by default.
func installMySQL(tb testing.TB, common []string) []string {
	tb.Helper()
	daemon := os.Getenv(mysqlVariable)
	// Some builds have another default character set than Oracle's.
	common = append(common, "--innodb-redo-log-capacity=32M", "--character-set-server=utf8mb4", "--collation-server=utf8mb4_0900_ai_ci")
	run(tb, daemon, slices.Concat(common, []string{"--initialize-insecure"}))
	return slices.Concat([]string{daemon}, common, []string{
		"--loose-mysqlx=OFF", "--log-bin-trust-function-creators", "--loose-innodb-native-foreign-keys=ON",
	})
}

func run(tb testing.TB, name string, arguments []string) {
	tb.Helper()
	if out, err := exec.Command(name, arguments...).CombinedOutput(); err != nil {
		tb.Fatalf("%s: %v\n%s", name, err, out)
	}
}

// Crash kills the server with SIGKILL, and starts it again on the same data and socket.
func (s *Server) Crash(tb testing.TB) {
	tb.Helper()
	s.stop(tb)
	s.launch(tb)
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
	return db, dsn(s.socket, name)
}

func (s *Server) open(tb testing.TB, name string) *sql.DB {
	tb.Helper()
	db, err := sql.Open("mysql", dsn(s.socket, name))
	if err != nil {
		tb.Fatal(err)
	}
	return db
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

// launch starts the process and waits until it answers.
func (s *Server) launch(tb testing.TB) {
	tb.Helper()
	file, err := os.Create(s.log)
	if err != nil {
		tb.Fatal(err)
	}
	defer func() { _ = file.Close() }() // the child writes to its own copy
	cmd := exec.Command(s.command[0], s.command[1:]...)
	cmd.Stdout, cmd.Stderr = file, file
	childproc.DieWithParent(cmd)
	if err := cmd.Start(); err != nil {
		tb.Fatal(err)
	}
	exited := make(chan struct{})
	go func() {
		_ = cmd.Wait() // the log says more than the status
		close(exited)
	}()
	s.kill = func() error {
		if err := cmd.Process.Kill(); err != nil && !errors.Is(err, os.ErrProcessDone) {
			return err
		}
		<-exited
		return nil
	}

	db := s.open(tb, "")
	defer func() { _ = db.Close() }()
	if err := await(db, exited); err != nil {
		out, _ := os.ReadFile(s.log) // the test fails either way
		tb.Fatalf("the server did not start: %v\n%s", err, out)
	}
}

// stop kills the process. A clean shutdown would only take longer.
func (s *Server) stop(tb testing.TB) {
	tb.Helper()
	if s.kill == nil {
		return
	}
	if err := s.kill(); err != nil {
		tb.Errorf("stop the server: %v", err)
	}
}

func await(db *sql.DB, exited <-chan struct{}) error {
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
	return nil
}

func dsn(socket, name string) string {
	config := mysql.NewConfig()
	config.User, config.Net, config.Addr, config.DBName = "root", "unix", socket, name
	return config.FormatDSN()
}
