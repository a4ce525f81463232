package schema

import (
	"slices"
	"strings"
	"testing"

	"elia/analyzer/model"
	"elia/internal/testkit/fuzztest"
)

var ddlSeeds = []string{
	`CREATE OR REPLACE TABLE "t" (a UUID DEFAULT (uuid()), b TEXT CHARSET latin2 AFTER a, KEY (a), UNIQUE ("b"(4))) TYPE=MyISAM`,
	"CREATE TABLE t (a INT KEY, b INT REFERENCES t); ALTER TABLE t ADD (c INT), CHANGE IF EXISTS a d INT FIRST, ALTER b SET DEFAULT 1, DROP b",
	"CREATE TABLE t (a INT); CREATE UNIQUE INDEX i ON t (a); DROP INDEX i ON t; RENAME TABLE t TO u; DROP TABLE u; CREATE VIEW v AS SELECT 1",
	"CREATE TABLE t (a INT); CREATE TRIGGER x BEFORE INSERT ON t FOR EACH ROW BEGIN CALL p(NEW.a); END; CREATE PROCEDURE p(OUT a INT) SET a = 1",
	"CREATE DATABASE d COLLATE latin1_bin; CREATE FUNCTION f(a CHAR(1)) RETURNS CHAR(1) CHARSET utf8 COMMENT '' RETURN a",
}

// FuzzBuild checks that no script crashes the repairs, and that a table is either sound or marked.
func FuzzBuild(f *testing.F) {
	fuzztest.Run(f, 1000, append(corpus(f), ddlSeeds...), func(t *testing.T, ddl string) {
		scripts, _ := Choose([]Script{{Text: ddl}, {}})
		s, diagnostics, err := Build(scripts, DefaultCollation)
		if err != nil {
			return
		}
		for _, table := range s.Tables() {
			if table.Unparsed == nil && table.validate() != nil {
				t.Errorf("table %s: %v", table.Name, table.validate())
			}
			if table.Unparsed != nil && !slices.ContainsFunc(diagnostics, func(d model.Diagnostic) bool { return d.Code == model.UnparsedSchema }) {
				t.Errorf("table %s is marked with no diagnostic", table.Name)
			}
		}
	})
}

// FuzzScriptInDoubt checks that no script takes a key, a child or a trigger from a table, if it may be an undo script.
func FuzzScriptInDoubt(f *testing.F) {
	const base = "CREATE TABLE t (a INT, b INT, UNIQUE k (a)); CREATE TABLE c (x INT, CONSTRAINT f FOREIGN KEY (x) REFERENCES t (a));" + addTrigger
	seeds := append(slices.Clip(ddlSeeds), "DROP TRIGGER x; ALTER TABLE c DROP FOREIGN KEY f; ALTER TABLE t DROP KEY k, DROP a; DROP TABLE c; CREATE OR REPLACE VIEW t AS SELECT 1",
		"--liquibase formatted sql\n--changeset a:b dbms:!h2\nCREATE OR REPLACE TRIGGER x BEFORE INSERT ON t FOR EACH ROW DO 1;\n-- //@UNDO\nDROP TABLE t")
	fuzztest.Run(f, 1500, seeds, func(t *testing.T, script string) {
		for _, name := range []string{"0_undo.sql", "2_undo.sql"} {
			got := describe(t, "1.sql", base, name, script)
			for _, part := range []string{"unique[a]", "child c[a]", "on delete"} {
				if got != "unparsed" && !strings.Contains(got, part) {
					t.Errorf("%s leaves %s", name, got)
				}
			}
		}
	})
}
