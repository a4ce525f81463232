package schema

import (
	"strings"
	"testing"
)

func TestChoose(t *testing.T) {
	const plain, other = "CREATE TABLE t (a INT)", "CREATE TABLE u (a INT)"
	for _, c := range []struct {
		name  string
		files []string
		want  string
	}{
		{"by folder", []string{"h2/a.sql", plain, "h2/data.sql", "", "mysql/a.sql", plain, "more.sql", other}, "more.sql mysql/a.sql"},
		{"by name", []string{"app_db2.sql", plain, "app_mariadb.sql", plain}, "app_mariadb.sql"},
		{"a path with both", []string{"mysql/1.sql", plain, "mysql/2_oracle.sql", other, "oracle/1.sql", plain}, "mysql/1.sql mysql/2_oracle.sql"},
		{"by content", []string{"a.sql", "CREATE TABLE t (a BIGSERIAL)", "b.sql", plain + " ENGINE=InnoDB"}, "b.sql"},
		{"a word that names no dialect", []string{"V1.sql", plain + " ENGINE=InnoDB", "V2__oracle.sql", other}, "V1.sql V2__oracle.sql"},
		{"none is MySQL", []string{"h2.sql", plain, "oracle.sql", plain}, "h2.sql oracle.sql"},
		{"the only one that may be MySQL", []string{"schema.sql", plain, "schema-postgres.sql", plain}, "schema.sql"},
		{"a database that is not known", []string{"ddl-mysql.sql", plain, "ddl-nuodb.sql", plain}, "ddl-mysql.sql"},
		{"twins", []string{"a.sql", plain, "keys-mysql.sql", "", "keys-sql-server.sql", ""}, "a.sql keys-mysql.sql"},
		{"a migration that is named for its source", []string{"V1__a.sql", plain, "V2__from_oracle.sql", plain}, "V1__a.sql V2__from_oracle.sql"},
		{"the client's commands outrank a name", []string{"mysql.sql", plain, "oracle_feed.sql", plain + ";\nDELIMITER //"}, "mysql.sql oracle_feed.sql"},
		{"upgrades that are installed", []string{"mysql.sql", plain, "upgrade/1.sql", plain}, "mysql.sql"},
		{"upgrades that go further", []string{"mysql.sql", plain, "upgrade/1.sql", plain, "upgrade/2.sql", other}, "mysql.sql upgrade/1.sql upgrade/2.sql"},
	} {
		scripts := scriptsOf(c.files)
		kept, notes := Choose(scripts)
		var names []string
		for _, script := range kept {
			names = append(names, script.Position.File)
		}
		if got := strings.Join(names, " "); got != c.want || (len(notes) == 1) != (len(kept) < len(scripts)) {
			t.Errorf("%s: got %s with %v", c.name, got, notes)
		}
	}
}

func TestOtherDatabasesAreKnownByTheirSyntax(t *testing.T) {
	for _, other := range []string{
		"CREATE TABLE [dbo].[t] ([a] [int] NOT NULL)\nGO\nALTER TABLE [t] ADD UNIQUE ([a])\nGO",
		"IF OBJECT_ID('t') IS NULL\nBEGIN\nCREATE TABLE t (a INT IDENTITY(1,1), b NVARCHAR(MAX))\nEND",
		"CREATE TABLE t (a INT PRIMARY KEY CLUSTERED)",
		`CREATE TABLE "APP"."T" ("A" NUMBER(10,0) NOT NULL ENABLE) TABLESPACE "USERS";` + "\n/",
		"CREATE TABLE t (a INT); CREATE OR REPLACE TRIGGER x BEFORE INSERT ON t FOR EACH ROW BEGIN :NEW.a := 1; END;\n/",
		"CREATE TABLE public.t (a integer);\nALTER TABLE ONLY public.t ADD CONSTRAINT k UNIQUE (a);",
		"CREATE UNLOGGED TABLE IF NOT EXISTS t (a timestamp with time zone, b text[])",
		"CREATE TABLE t (a SERIAL); CREATE FUNCTION f() RETURNS trigger AS $$ BEGIN RETURN NEW; END; $$ LANGUAGE plpgsql;",
		"CREATE TABLE t (a SERIAL); COMMENT ON TABLE t IS 'x'",
		"CREATE CACHED TABLE t (a BIGINT AUTO_INCREMENT)",
		"DROP TABLE t IF EXISTS; CREATE TABLE t (a INTEGER IDENTITY PRIMARY KEY)",
		"PRAGMA foreign_keys = ON; CREATE TABLE [t] (a)",
		"CREATE TABLE t (a INTEGER PRIMARY KEY AUTOINCREMENT)",
		"CREATE TABLE t (a INT NOT NULL GENERATED ALWAYS AS IDENTITY (START WITH 1), b CLOB(1M)) IN space",
		"CREATE TABLE t (a CHAR(8) FOR BIT DATA)",
	} {
		for _, ours := range []string{"CREATE TABLE t (a INT, number INT) ENGINE=InnoDB", "CREATE TABLE t (a INT, number INT, KEY number (number))"} {
			if got := describe(t, "a.sql", other, "b.sql", ours, "c.sql", other); got != "a integer, number integer" {
				t.Errorf("%s: got %s", other, got)
			}
		}
	}
}

func TestAScriptThatCouldAddAccessesIsKeptOrNamed(t *testing.T) {
	const create, trigger = "CREATE TABLE t (a INT)", "CREATE TRIGGER x AFTER DELETE ON t FOR EACH ROW DO 1"
	if got := describe(t, "mysql/a.sql", create, "h2/a.sql", create, "audit_2024_h2.sql", trigger); got != "a integer, on delete" {
		t.Errorf("a word in a name: got %s", got)
	}
	if got := describe(t, "schema-mysql.sql", create, "schema.sql", "CREATE TABLE t (a TEXT UNIQUE);"+trigger); got != "a integer, unique[a], on delete" {
		t.Errorf("a script for no database in particular: got %s", got)
	}
	_, notes := Choose(scriptsOf([]string{"import_mysql.sql", create, "import_oracle.sql", trigger}))
	if len(notes) != 2 || notes[0].Position.File != "import_oracle.sql" {
		t.Errorf("a twin: got %v", notes)
	}
	for _, at := range []string{"upgrade/1.sql", "upgrade/3.sql"} {
		got := describe(t, "z.sql", "CREATE TABLE t (a INT, b INT UNIQUE)", "upgrade/2.sql", create, at, "ALTER TABLE t ADD UNIQUE (a), DROP b, ADD UNIQUE (gone)")
		if got != "a integer, b integer, unique[b], unique[a]" {
			t.Errorf("%s: got %s", at, got)
		}
	}
}
