package rwset_test

import (
	"strings"
	"testing"

	"elia/analyzer/model"
	"elia/internal/sql/rwset"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
)

func TestNamedLocksAreNamed(t *testing.T) {
	db, _, err := schema.Build([]schema.Script{{Position: model.Position{File: "schema.sql"}, Text: `CREATE TABLE job (id INT PRIMARY KEY);
		CREATE VIEW busy AS SELECT IS_USED_LOCK('job') AS holder;
		CREATE PROCEDURE done() DO RELEASE_LOCK('job');
		CREATE TRIGGER queues BEFORE INSERT ON job FOR EACH ROW SET @got = GET_LOCK('job', 0);`}}, schema.DefaultCollation)
	if err != nil {
		t.Fatal(err)
	}
	for statement, want := range map[string]string{
		"SELECT get_lock($name, 0)":   "eliad will refuse GET_LOCK(): a named lock",
		"DO RELEASE_ALL_LOCKS()":      "eliad will refuse RELEASE_ALL_LOCKS()",
		"SELECT holder FROM busy":     "eliad will refuse IS_USED_LOCK()",
		"CALL done()":                 "eliad will refuse RELEASE_LOCK() in the procedure done",
		"INSERT INTO job VALUES (:a)": "eliad will refuse GET_LOCK() in the trigger queues",
	} {
		got := rwset.NewCollector(db).Collect([]sqltext.Execution{execution(statement)}).Diagnostics
		if len(got) != 1 || !got[0].Code.Strict() || !strings.Contains(got[0].Message, want) {
			t.Errorf("%s: got %v, want %q", statement, got, want)
		}
	}
}
