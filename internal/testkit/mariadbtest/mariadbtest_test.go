package mariadbtest

import (
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"elia/internal/testkit/mariadbd"
)

func TestServerLivesAsLongAsTheTest(t *testing.T) {
	needServer(t)
	var dsn, datadir string
	t.Run("running", func(t *testing.T) {
		server := Start(t, "--auto-increment-increment=3")
		dsn = server.DSN
		var increment int
		var private bool
		row := server.DB.QueryRow("SELECT @@auto_increment_increment, @@skip_networking, @@datadir")
		if err := row.Scan(&increment, &private, &datadir); err != nil {
			t.Fatal(err)
		}
		if increment != 3 || !private {
			t.Errorf("auto_increment_increment = %d, skip_networking = %t; want 3, true", increment, private)
		}
	})

	db, err := sql.Open("mysql", dsn)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	if db.Ping() == nil {
		t.Error("the server still answers")
	}
	if _, err := os.Stat(datadir); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("%s is left behind: %v", datadir, err)
	}
}

func TestFailedStartShowsTheLog(t *testing.T) {
	needServer(t)
	got := outcome(t, "--no-such-option")
	if !strings.HasPrefix(got, "fail: the server did not start") || !strings.Contains(got, "no-such-option") {
		t.Errorf("got %q, want a failure that names the option", got)
	}
}

func TestMissingServerSkipsExceptInCI(t *testing.T) {
	t.Setenv(mysqlVariable, "")
	t.Setenv("PATH", t.TempDir())
	defer func(folder string) { mariadbd.DaemonFolder = folder }(mariadbd.DaemonFolder)
	mariadbd.DaemonFolder = t.TempDir()

	for ci, want := range map[string]string{
		"":     "skip: mariadbd is not installed",
		"true": "fail: mariadbd is not installed, and CI=true requires it",
	} {
		t.Setenv("CI", ci)
		if got := outcome(t); got != want {
			t.Errorf("CI=%s: got %q, want %q", ci, got, want)
		}
	}
}

func TestMissingMySQLFails(t *testing.T) {
	t.Setenv(mysqlVariable, filepath.Join(t.TempDir(), "mysqld"))
	if got := outcome(t); !strings.HasPrefix(got, "fail: ") || !strings.Contains(got, "mysqld") {
		t.Errorf("got %q, want a failure that names the program", got)
	}
}

func needServer(t *testing.T) {
	t.Helper()
	program(t)
}

// outcome reports how Start would end a test, without ending this one.
func outcome(t *testing.T, options ...string) string {
	t.Helper()
	r := &recorder{TB: t}
	done := make(chan struct{})
	go func() {
		defer close(done)
		Start(r, options...)
	}()
	<-done
	return r.outcome
}

type recorder struct {
	testing.TB
	outcome string
}

func (r *recorder) Fatalf(format string, args ...any) { r.end("fail: " + fmt.Sprintf(format, args...)) }
func (r *recorder) Skipf(format string, args ...any)  { r.end("skip: " + fmt.Sprintf(format, args...)) }

func (r *recorder) end(outcome string) {
	r.outcome = outcome
	runtime.Goexit()
}
