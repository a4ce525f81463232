package schema

import (
	"slices"
	"testing"
)

const (
	keyed      = "CREATE TABLE t (a INT, b INT, UNIQUE k (a));"
	dropKey    = "ALTER TABLE t DROP KEY k;"
	addTrigger = "CREATE TRIGGER x AFTER DELETE ON t FOR EACH ROW DO 1;"

	// These are the outcomes of a script with dropKey and addTrigger.
	leftOut  = "a integer, b integer, unique[a]"
	applied  = "a integer, b integer, on delete"
	onlyAdds = "a integer, b integer, unique[a], on delete"
)

func TestOnlyAConventionLeavesOutAnUndoScript(t *testing.T) {
	for _, c := range [][3]string{
		{"V1.1__a.sql", "U1_1__a.sql", leftOut},
		{"1_a.up.sql", "1_a.down.sql", leftOut},
		{"1-a-up.sql", "1-a-down.sql", leftOut},
		{"1_a/up.sql", "1_a/down.sql", leftOut},
		{"001.do.a.sql", "001.undo.a.sql", leftOut},
		{"0001.a.sql", "0001.a.rollback.sql", leftOut},
		{"deploy/a.sql", "revert/a.sql", leftOut},

		{"V1__a.sql", "V2__stock_rollback.sql", applied},
		{"V1__a.sql", "V2__count.down.sql", applied},
		{"1_a.up.sql", "2_undo.up.sql", applied},
		{"1_a.sql", "2_countdown.sql", applied},

		{"V1__a.sql", "U2__a.sql", onlyAdds},
		{"V1__a.sql", "V1__a_rollback.sql", onlyAdds},
		{"1_a.up.sql", "2_count.down.sql", onlyAdds},
		{"1_a.sql", "1_a_rollback.sql", onlyAdds},
		{"1_a.sql", "2_revert_a.sql", onlyAdds},
		{"1_a.sql", "2_aRollback.sql", onlyAdds},
		{"schema.sql", "mark-down.sql", onlyAdds},
		{"V1__a.sql", "R__rollback.sql", onlyAdds},
		{"001_a.sql", "V1__b.sql", onlyAdds},
	} {
		if got := describe(t, c[0], keyed, c[1], dropKey+addTrigger); got != c[2] {
			t.Errorf("%s beside %s: got %s, want %s", c[1], c[0], got, c[2])
		}
	}
}

func TestAScriptInDoubtTakesNothingAway(t *testing.T) {
	for script, want := range map[string]string{
		"DROP TABLE t; CREATE TABLE t (b TEXT UNIQUE, c INT UNIQUE)":          leftOut + ", unique[b]",
		"RENAME TABLE t TO u; ALTER TABLE t CHANGE a c INT, MODIFY b INT":     leftOut,
		"ALTER TABLE t ADD c INT FIRST, ADD FOREIGN KEY (b) REFERENCES t (a)": "c integer, " + leftOut + ", child t[a]",
		"DROP TABLE t; CREATE VIEW t AS SELECT 1":                             "unparsed",
		"ALTER TABLE t MODIFY a TEXT":                                         "unparsed",
	} {
		for _, name := range []string{"rollback/1.sql", "undo.sql"} {
			if got := describe(t, "schema.sql", keyed, name, script); got != want {
				t.Errorf("%s in %s: got %s, want %s", script, name, got, want)
			}
		}
	}
	scripts, _ := Choose(scriptsOf([]string{"1.sql", "CREATE TABLE t (a INT KEY)", "1_undo.sql", "\nDROP TABLE t; DROP TABLE u"}))
	if _, notes, _ := Build(scripts, DefaultCollation); len(notes) != 1 || notes[0].Position.String() != "1_undo.sql:2" {
		t.Errorf("got %v", notes)
	}
}

func TestSectionsOfAMigration(t *testing.T) {
	const liquibase = "--liquibase formatted sql\n--changeset me:1\n" + keyed + "\n"
	for script, want := range map[string]string{
		keyed + "\n-- //@UNDO\n" + dropKey + addTrigger:                                                                  leftOut,
		"-- +goose Up\n" + keyed + "\n-- +goose Down\n" + dropKey + addTrigger:                                           leftOut,
		"-- +migrate Down\n" + dropKey + "\n-- +migrate Up\n" + keyed + addTrigger:                                       onlyAdds,
		"-- migrate:up\n" + keyed + "\n-- migrate:down\n" + dropKey + "\n-- migrate:up transaction:false\n" + addTrigger: onlyAdds,
		"# --- !Ups\n" + keyed + "\n# --- !Downs\n" + dropKey + "\n-- !Ups\n" + addTrigger + "\n-- !Downs\n" + dropKey:   onlyAdds,
		keyed + "\n-- migrate:down-time is short\n" + dropKey + addTrigger:                                               applied,

		liquibase + "--changeset me:2\nALTER TABLE t FORCE\n--rollback " + dropKey + "\n--comment: it's new\n--changeset me:3\n" + addTrigger: onlyAdds,
		liquibase + "--changeset me:2 dbms:h2,oracle\n" + dropKey + addTrigger:                                                                leftOut,
		liquibase + "--changeset me:2 dbms:!mysql, !mariadb\n" + dropKey + addTrigger:                                                         leftOut,
		liquibase + "--changeset me:2 dbms:!h2\n" + dropKey + addTrigger:                                                                      onlyAdds,
		liquibase + "--changeset me:2 context:test\n" + dropKey + addTrigger:                                                                  onlyAdds,
		liquibase + "--changeset me:2\nALTER TABLE t FORCE\n--changeset me:3\n" + dropKey + addTrigger:                                        applied,
	} {
		if got := describe(t, "1.sql", script); got != want {
			t.Errorf("%s\n got %s\nwant %s", script, got, want)
		}
	}
}

func TestADropThatMayNotComeLastRemovesNoTrigger(t *testing.T) {
	const drop = "DROP TRIGGER IF EXISTS x;"
	for _, c := range []struct {
		files []string
		want  string
	}{
		{[]string{"V1__a.sql", keyed + addTrigger, "V2__b.sql", drop}, leftOut},
		{[]string{"V1__a.sql", keyed + addTrigger, "R__b.sql", drop}, onlyAdds},
		{[]string{"V1__a.sql", keyed + addTrigger, "R__b.sql", drop + "CREATE TRIGGER x AFTER INSERT ON t FOR EACH ROW DO 1"}, leftOut + ", on insert"},
		{[]string{"Setup.java", keyed + addTrigger + drop + dropKey}, onlyAdds},
	} {
		if got := describe(t, c.files...); got != c.want {
			t.Errorf("%q: got %s, want %s", c.files, got, c.want)
		}
	}
}

func TestCompareNames(t *testing.T) {
	for _, names := range [][]string{
		{"V1__z.sql", "V1_1__a.sql", "V1.2__a.sql", "V1_10__a.sql", "V2__USER__a.sql", "V2__z.sql", "V2.1__a.sql", "v3__a.sql", "V10__a.sql", "R__a.sql"},
		{"2_z.sql", "2.1_a.sql", "10-a.sql", "USER__a.sql", "a.sql"},
	} {
		if !slices.IsSortedFunc(names, CompareNames) {
			t.Error(slices.SortedFunc(slices.Values(names), CompareNames))
		}
	}
}
