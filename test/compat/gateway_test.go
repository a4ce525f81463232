package compat

import (
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"

	"elia/internal/testkit/programtest"
)

// answer is the gateway's to one query: the first row by column, or the number of an error.
type answer struct {
	Query string
	Row   map[string]string
	Error uint16
}

// heldColumns are those of an answer whose values do not depend on the moment.
var heldColumns = []string{"class", "server", "discarded", "state", "plan", "name"}

var (
	statusOfAll       = holding("servers servers[].server servers[].state servers[].plan")
	statusWithOneDown = holding("servers servers[].server")
)

// eliadAnswersAsItDid covers what clients and operators ask of a cluster that runs the release's lock file.
// The queries begin with the digest that the release gave that file.
func eliadAnswersAsItDid(t *testing.T, r release, m *mariaDB) {
	t.Helper()
	c := newEliads(t, r, "log-dir.yaml", t.TempDir(), m, m.newShops(t, r, 3))
	c.start(t, 0, 1)
	c.requireStatus(t, r, 1, statusWithOneDown)
	c.start(t, 2)
	c.requireStatus(t, r, 0, statusOfAll)
	if _, err := os.Stat(filepath.Join(c.dir, "data", "log")); err != nil {
		t.Errorf("the log is not in log.dir: %v", err)
	}

	var answers []answer
	r.decode(t, "eliad/answers.json", &answers)
	db := c.client(t, 0)
	for _, want := range answers {
		if got := ask(t, db, want.Query); !got.keeps(want) {
			t.Errorf("%s: got %v and error %d, want %v and error %d", want.Query, got.Row, got.Error, want.Row, want.Error)
		}
	}

	for _, path := range []string{"/healthz", "/readyz"} {
		_, err := programtest.Get(c.adminPorts[0], path)
		check(t, err)
	}
	metrics, err := programtest.Get(c.adminPorts[0], "/metrics")
	check(t, err)
	for _, series := range r.lines(t, "eliad/metrics.txt") {
		if !strings.Contains(metrics, "\n"+series+" ") {
			t.Errorf("the metric %s is gone", series)
		}
	}

	// A second process for one server fails, since the first has its ports.
	for status, args := range map[int][]string{
		0: {"status", c.file, "--format", "text"}, 1: {"serve", c.file, "--server", "1"}, 2: {"serve", c.file, "--server", "3"},
	} {
		if got := programtest.RunIn(t, "", programtest.Eliad(t), args...); got.Status != status {
			t.Errorf("eliad %s has the exit status %d, want %d\n%s", args, got.Status, status, got.Stderr)
		}
	}
}

func (c *eliads) requireStatus(t *testing.T, r release, exitStatus int, held contract) {
	t.Helper()
	got := programtest.RunIn(t, "", programtest.Eliad(t), "status", c.file, "--format", "json")
	if got.Status != exitStatus {
		t.Fatalf("eliad status has the exit status %d, want %d\n%s%s", got.Status, exitStatus, got.Stdout, got.Stderr)
	}
	held.require(t, r, "eliad/status.json", []byte(got.Stdout))
}

func (a answer) keeps(recorded answer) bool {
	for column := range recorded.Row {
		if _, present := a.Row[column]; !present {
			return false
		}
	}
	for _, column := range heldColumns {
		if want, present := recorded.Row[column]; present && a.Row[column] != want {
			return false
		}
	}
	return a.Error == recorded.Error
}

func ask(t *testing.T, db *sql.DB, query string) answer {
	t.Helper()
	a := answer{Query: query, Row: map[string]string{}}
	result, err := db.Query(query)
	if refusal, refused := errors.AsType[*mysql.MySQLError](err); refused {
		a.Error = refusal.Number
		return a
	}
	check(t, err)
	defer result.Close()
	if result.Next() {
		columns, err := result.Columns()
		check(t, err)
		cells := make([]any, len(columns))
		for i := range cells {
			cells[i] = new(sql.NullString)
		}
		check(t, result.Scan(cells...))
		for i, column := range columns {
			a.Row[column] = cells[i].(*sql.NullString).String
		}
	}
	check(t, result.Err())
	return a
}
