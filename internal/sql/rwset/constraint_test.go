package rwset_test

import (
	"slices"
	"strings"
	"testing"

	"elia/internal/sql/rwset"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
)

func TestEachConstraintOfAnAccessIsOneName(t *testing.T) {
	const ddl = "CREATE TABLE p (x INT, y INT, PRIMARY KEY (x, y));" +
		"CREATE TABLE c (a INT, b INT, `and more` INT, FOREIGN KEY (a, `and more`) REFERENCES p (x, y), FOREIGN KEY (a, b) REFERENCES p (x, y))"
	db, _, err := schema.Build([]schema.Script{{Text: ddl}}, schema.DefaultCollation)
	if err != nil {
		t.Fatal(err)
	}
	set := rwset.NewCollector(db).Collect([]sqltext.Execution{execution("INSERT INTO c VALUES (:a, :b, :b)")})
	reads := rwset.Finish([]*rwset.Set{set})[0].Reads
	if len(reads) != 1 {
		t.Fatalf("the two equal lookups are not listed as one: %+v", reads)
	}
	want := []string{"the foreign key from c (a, and more) to p", "the foreign key from c (a, b) to p"}
	if got := reads[0]; !slices.Equal(got.Constraints(), want) || got.Via != strings.Join(want, ", and ") {
		t.Errorf("got %q, shown as %q; want %q", got.Constraints(), got.Via, want)
	}
}
