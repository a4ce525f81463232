package schema

import (
	"testing"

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
	fuzztest.Run(f, 5000, ddlSeeds, func(t *testing.T, ddl string) {
		scripts, _ := Choose([]Script{{Text: ddl}, {}})
		s, _, err := Build(scripts, DefaultCollation)
		if err != nil {
			return
		}
		for _, table := range s.Tables() {
			if table.Unparsed == nil && table.validate() != nil {
				t.Errorf("table %s: %v", table.Name, table.validate())
			}
		}
	})
}
