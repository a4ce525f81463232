package config

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/analyzer/model"
)

func TestModelsAndWrappersAreOneList(t *testing.T) {
	got, err := read(t, `wrappers:
  - {call: Db.run, sql: 0}
models:
  - {call: org.lib.Log.*, effect: reads}
  - {call: org.lib.Pool.get, returns: javax.sql.DataSource}
`)
	if err != nil {
		t.Fatal(err)
	}
	at := func(line int) model.Position { return model.Position{File: FileName, Line: line} }
	want := []model.Wrapper{
		{Call: "Db.run", SQL: new(0), Position: at(2)},
		{Call: "org.lib.Log.*", Effect: model.Reads, Position: at(4)},
		{Call: "org.lib.Pool.get", Returns: "javax.sql.DataSource", Position: at(5)},
	}
	if diff := cmp.Diff(want, got.Wrappers); diff != "" {
		t.Error(diff)
	}
}

func TestMistakesInModels(t *testing.T) {
	for entry, want := range map[string]string{
		"a.B.c":                                    "an item of models must be a mapping",
		"{call: a.B.c}":                            "the model of a.B.c needs exactly one of text and sql, or else effect or returns",
		"{call: a.B.c, effect: read}":              "unknown effect \"read\"\nUse one of reads, keeps, runs, changes, opens, commits, closes, database.",
		"{call: a.B.c, effects: reads}":            "unknown key \"effects\"\nDid you mean effect?",
		"{call: a.B.c(int), effect: reads}":        "cannot tell which call a.B.c(int) is",
		"{call: a.B.c, sql: -1}":                   "sql must be a whole number, 0 or more",
		"{call: a.B.c, sql: 0, effect: runs}":      "the model of a.B.c has both an effect and an argument with SQL",
		"{call: a.B.c, text: 0, values_from: 1}":   "values_from of a.B.c must name",
		"{call: a.B.c, returns: TYPE}":             "cannot tell which type TYPE is",
		"{call: a.B.c, returns: java.util.Set<T>}": "cannot tell which type java.util.Set<T> is",
		"{call: new a.B, returns: a.C}":            "the model of new a.B cannot have returns",
		"{call: a.B.get*, effect: reads}":          "cannot tell which calls a.B.get* are",
		"{call: a.B.*, sql: 0}":                    "cannot tell which calls a.B.* are",
		"{call: new a.*, effect: reads}":           "cannot tell which calls new a.* are",
	} {
		if _, err := read(t, "models:\n  - {call: A.b, sql: 0}\n  - "+entry); err == nil || !strings.HasPrefix(err.Error(), FileName+":3: "+want) {
			t.Errorf("%s: got %v, want %s", entry, err, want)
		}
	}
}
