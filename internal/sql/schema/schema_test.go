package schema

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// scriptsOf turns "file", "text" pairs into scripts, in the order in which they are applied.
func scriptsOf(files []string) (scripts []Script) {
	for pair := range slices.Chunk(files, 2) {
		scripts = append(scripts, Script{Position: model.Position{File: pair[0]}, Text: pair[1]})
	}
	slices.SortFunc(scripts, func(a, b Script) int { return CompareNames(a.Position.File, b.Position.File) })
	return scripts
}

// describe builds a schema from "file", "text" pairs and spells its table t.
func describe(t *testing.T, files ...string) string {
	t.Helper()
	scripts, _ := Choose(scriptsOf(files))
	s, _, err := Build(scripts, DefaultCollation)
	if err != nil {
		t.Fatal(err)
	}
	table := s.Table("t")
	switch {
	case table == nil:
		return "missing"
	case table.Unparsed != nil || table.UnparsedChild != nil:
		return "unparsed"
	}
	var parts []string
	for _, c := range table.Columns {
		parts = append(parts, strings.TrimSpace(c.Name+" "+string(c.Type.Domain())))
	}
	for _, k := range table.Unique {
		parts = append(parts, fmt.Sprint("unique", k.Columns))
	}
	for _, fk := range s.Children(table) {
		parts = append(parts, fmt.Sprint("child ", fk.Child.Name, fk.ParentColumns))
	}
	for _, trigger := range table.Triggers {
		parts = append(parts, "on "+string(trigger.Event))
	}
	return strings.Join(parts, ", ")
}

func TestDDL(t *testing.T) {
	for ddl, want := range map[string]string{
		`CREATE TABLE "T" ("Id" SERIAL, rank INT, UNIQUE ("rank")) TYPE=MyISAM`:                                 "id integer, rank integer, unique[id], unique[rank]",
		"CREATE OR REPLACE TABLE db.t (u UUID DEFAULT uuid(), p POINT, KEY (u))":                                "u, p",
		"CREATE TABLE t (a CHAR(1) BINARY, b TEXT CHARSET latin2, c BLOB) CHARSET=utf8":                         "a text utf8mb3_bin, b text latin2_general_ci, c bytes",
		"CREATE DATABASE d COLLATE latin1_bin; USE d\nCREATE TABLE t (a TEXT)":                                  "a text latin1_bin",
		"CREATE TABLE t (a TEXT) COLLATE uca1400_ai_ci":                                                         "a text utf8mb4_uca1400_ai_ci",
		"CREATE TABLE t (a TEXT); ALTER TABLE t CONVERT TO CHARACTER SET gbk":                                   "a text gbk_chinese_ci",
		"CREATE TABLE t (a INT UNIQUE, b INT); ALTER TABLE t CHANGE a c DATE AFTER b, ADD d INT FIRST":          "d integer, b integer, c date, unique[c]",
		"CREATE TABLE t (a INT UNIQUE, b INT UNIQUE); DROP INDEX a ON t":                                        "a integer, b integer, unique[b]",
		"CREATE TABLE s (a INT KEY); CREATE TABLE c (x INT REFERENCES s); RENAME TABLE s TO t":                  "a integer, unique[a], child c[a]",
		"CREATE TABLE s (a INT KEY); CREATE TABLE t LIKE s":                                                     "a integer, unique[a]",
		"ALTER TABLE t ADD UNIQUE (a); CREATE TABLE t (a INT)":                                                  "a integer, unique[a]",
		"CREATE TABLE t (a INT); DROP TABLE IF EXISTS s, t":                                                     "missing",
		"CREATE TABLE t AS SELECT 1 AS a":                                                                       "a",
		"CREATE TABLE t AS SELECT 1 AS a UNION SELECT 2":                                                        "unparsed",
		"CREATE TABLE t (a INT); ALTER TABLE t ADD SOMETHING NEW (a)":                                           "unparsed",
		"CREATE TABLE t (a INT); CREATE TABLE c (x WHAT REFERENCES t (a))":                                      "unparsed",
		"CREATE TABLE t (a INT, b INT, KEY (a) UNIQUE (b))":                                                     "unparsed",
		"CREATE TABLE t (a INT, b INT, PRIMARY KEY (a) FOREIGN KEY (b) REFERENCES t (a))":                       "unparsed",
		"CREATE TABLE t (a INT); ALTER TABLE t ENGINE = InnoDB ADD UNIQUE (a)":                                  "unparsed",
		"CREATE TABLE t (a INT); ALTER TABLE t ENGINE = 'FEDERATED'":                                            "unparsed",
		"CREATE TABLE t (a INT WITH SYSTEM VERSIONING)":                                                         "unparsed",
		"CREATE TABLE t (a INT); ALTER TABLE t ADD SYSTEM VERSIONING":                                           "unparsed",
		"CREATE TABLE t (s DATE, e DATE, PERIOD FOR p (s, e))":                                                  "unparsed",
		"CREATE TABLE t (a INT DEFAULT NEXT VALUE FOR s)":                                                       "unparsed",
		"CREATE TABLE t (a INT, UNIQUE ((b + 1)))":                                                              "unparsed",
		"CREATE TABLE t (a INT); EXECUTE IMMEDIATE 'CREATE TRIGGER x AFTER INSERT ON t FOR EACH ROW DO 1'":      "unparsed",
		"CREATE PROCEDURE p() ALTER IGNORE TABLE t ADD UNIQUE (a); CREATE TABLE t (a INT)":                      "unparsed",
		"CREATE TABLE d.t (a INT UNIQUE); ALTER TABLE e.t DROP KEY a; DROP TABLE d.x, e.t":                      "a integer, unique[a]",
		"CREATE TABLE t (a INT KEY, b INT); CREATE TABLE c (b INT REFERENCES t)":                                "a integer, b integer, unique[a], child c[a], child c[b]",
		"CREATE TABLE t (a\u3000INT);\uFEFFCREATE\u00a0TRIGGER x AFTER DELETE ON t\u00a0 FOR EACH ROW DO 1":     "a integer, on delete",
		"CREATE TABLE ${db}.t (a INT); CREATE TRIGGER x AFTER DELETE ON ${flyway:database}.t FOR EACH ROW DO 1": "a integer, on delete",
		"CREATE TABLE t (a INT); ALTER TABLE t ALTER a DROP DEFAULT, ADD UNIQUE INDEX (a)":                      "a integer, unique[a]",
		"CREATE TABLE t (a INT); ALTER TABLE t ALTER INDEX i INVISIBLE, ADD UNIQUE (a)":                         "a integer, unique[a]",
		"CREATE TABLE t (a INT UNIQUE); CREATE TABLE t (a INT)":                                                 "a integer, unique[a]",
		"CREATE TRIGGER x AFTER DELETE ON s FOR EACH ROW DO 1; CREATE TABLE s (a INT); RENAME TABLE s TO t":     "a integer, on delete",
		"CREATE TABLE t (a INT);\nDELIMITER $$\n/*!50003 CREATE*/ /*!50003 TRIGGER x BEFORE INSERT ON t " +
			"FOR EACH ROW BEGIN DROP TABLE t; END */$$": "a integer, on insert",
	} {
		if got := describe(t, "schema.sql", ddl); got != want {
			t.Errorf("%s\n got %s\nwant %s", ddl, got, want)
		}
	}
}

func TestOnlyAMigrationUndoesAnotherFile(t *testing.T) {
	const create, drop = "CREATE TABLE t (a INT)", "DROP TABLE t"
	if got := describe(t, "create.sql", create, "drop.sql", drop); got != "a integer" {
		t.Errorf("after a clean-up script: %s", got)
	}
	if got := describe(t, "V1__a.sql", create, "V2__b.sql", drop); got != "missing" {
		t.Errorf("after a migration: %s", got)
	}
}

func TestChecksAndGeneratedColumnsKeepTheirColumns(t *testing.T) {
	const ddl = "CREATE TABLE t (a INT, b DATE, length INT, c INT AS (length(b) + a), CHECK (a BETWEEN 1 AND t.length)); ALTER TABLE t CHANGE a x INT"
	s, _, err := Build([]Script{{Text: ddl}}, DefaultCollation)
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(s.Table("t").Checks, s.Table("t").Column("c").Sources); got != "[[x length]] [b x]" {
		t.Error(got)
	}
}

func TestWhatMayHideStatementsIsReported(t *testing.T) {
	for script, want := range map[string]string{
		"INSERT INTO t VALUES (1, 2, 3, 4, 'C:\\');\nCREATE TRIGGER x AFTER DELETE ON t FOR EACH ROW DO 1;": "a quote is never closed",
		"SET sql_mode = 'NO_BACKSLASH_ESCAPES'; DO 'a\\', 'b\\';":                                           "backslash escapes off",
		"source db/triggers.txt;\n": "runs db/triggers.txt, which is not read",
		"\\. triggers.sql":          "runs triggers.sql, which is not read",
		"CREATE TRIGGER x AFTER DELETE ON ${orders} FOR EACH ROW DO 1": "no script creates it",
		"SOURCE ../a.sql\nDO 1":                                  "",
		"SET @s = CONCAT('ALTER TABLE ', @t, ' ADD UNIQUE (a)')": "whose name it computes",
	} {
		_, got, err := Build(scriptsOf([]string{"a.sql", script}), DefaultCollation)
		if err != nil || (len(got) == 0) != (want == "") || len(got) > 0 && (!strings.Contains(got[0].Message, want) || !got[0].Code.Strict()) {
			t.Errorf("%s: got %v, %v", script, got, err)
		}
	}
}

func TestCollationsAreThoseOfTheRuntime(t *testing.T) {
	list, err := os.ReadFile("../../../runtime/testdata/collations.txt")
	if err != nil {
		t.Fatal(err)
	}
	listed := map[string]model.Routing{}
	var charsets, suffixes []string
	for line := range strings.Lines(string(list)) {
		name, routing, _ := strings.Cut(strings.TrimSpace(line), " ")
		charset, suffix, _ := strings.Cut(name, "_")
		listed[name], charsets, suffixes = model.Routing(routing), append(charsets, charset), append(suffixes, suffix)
	}
	for _, charset := range append(charsets, "utf16") {
		for _, suffix := range append(suffixes, "turkish_ci") {
			name := charset + "_" + suffix
			if routing, _ := CollationRouting(name); routing != listed[name] {
				t.Errorf("%s routes by %q here and by %q in the runtime", name, routing, listed[name])
			}
		}
	}
}

func TestTextConstants(t *testing.T) {
	for _, c := range []struct {
		collation, a, b string
		mayBeEqual      bool
	}{
		{"utf8mb4_general_ci", "Bob", "bob ", true},
		{"utf8mb4_general_ci", "bob", "böb", true},
		{"utf8mb4_general_ci", "bob", "rob", false},
		{"utf8mb4_general_ci", "新", "旧", false},
		{"utf8mb4_bin", "Bob", "bob", false},
		{"utf8mb4_turkish_ci", "bob", "rob", true},
	} {
		tp := Type{Kind: Text, Collation: c.collation}
		a, _ := tp.Constant(sqltext.Value{Kind: sqltext.String, Text: c.a})
		b, _ := tp.Constant(sqltext.Value{Kind: sqltext.String, Text: c.b})
		if sat.Satisfiable(sat.Equal(a, b)) != c.mayBeEqual {
			t.Errorf("%+v", c)
		}
	}
}
