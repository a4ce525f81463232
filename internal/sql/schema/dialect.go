package schema

// This file picks the MySQL or MariaDB scripts from a tree that has schemas for several databases.
//
// Each script's dialect is guessed from its path, and from words that only one dialect has. Another dialect's
// scripts are left out only if one of them creates a table that a MySQL script creates too, which shows that
// they are alternatives:
//
//	db/mysql/schema.sql  CREATE TABLE owners …  kept
//	db/h2/schema.sql     CREATE TABLE owners …  left out
//	db/oracle/feed.sql   CREATE TABLE prices …  kept: "oracle" may mean something else here
//
// The scripts in an upgrade folder are left out too, if the installation script already has their changes.

import (
	"cmp"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/sql/sqllex"
	"elia/internal/sql/sqltext"
)

const mysqlDialect = "MySQL"

// dialectNames has the words by which paths name a database.
var dialectNames = map[string]string{
	"mysql": mysqlDialect, "mariadb": mysqlDialect, "maria": mysqlDialect, "innodb": mysqlDialect,
	"postgres": "PostgreSQL", "postgresql": "PostgreSQL", "pgsql": "PostgreSQL", "pg": "PostgreSQL",
	"h2": "H2", "hsql": "HSQLDB", "hsqldb": "HSQLDB", "derby": "Derby", "sqlite": "SQLite", "db2": "Db2", "oracle": "Oracle",
	"mssql": "SQL Server", "sqlserver": "SQL Server", "sybase": "Sybase", "firebird": "Firebird", "cockroachdb": "CockroachDB",
}

// dialectWords has words that a CREATE TABLE has in just one dialect.
var dialectWords = map[string]string{
	"varchar2": "Oracle", "bigserial": "PostgreSQL", "bytea": "PostgreSQL", "jsonb": "PostgreSQL", "timestamptz": "PostgreSQL",
	"autoincrement": "SQLite", "varchar_ignorecase": "HSQLDB", "longvarchar": "HSQLDB", "uniqueidentifier": "SQL Server", "ntext": "SQL Server",
}

var (
	pathWord      = regexp.MustCompile(`db2|h2|[a-z]+`)
	upgradeFolder = regexp.MustCompile(`(?i)(?:^|/)upgrades?/`)
)

// scriptSummary is what a script's path and tokens show, without parsing it.
type scriptSummary struct {
	// dialect is empty if nothing shows it.
	dialect string
	// tables are those that the script creates.
	tables []string
	// upgrade is set if the script is in a folder of upgrades from older versions.
	upgrade bool
	// createsPrograms is set if it creates a trigger, a routine or a view.
	createsPrograms bool
	// namedByFile is set if the file's own name tells its dialect.
	namedByFile bool
}

func summarize(script Script) scriptSummary {
	s := scriptSummary{upgrade: upgradeFolder.MatchString(script.Position.File)}
	var hinted string
	engine := false
	for tokens := range sqltext.Split(script.Text) {
		h, ok := readHeader(tokens)
		s.createsPrograms = s.createsPrograms || h.verb == "create" && slices.Contains([]string{"trigger", "procedure", "function", "view"}, h.object)
		if !ok || h.verb != "create" || h.object != "table" {
			continue
		}
		s.tables = append(s.tables, h.name)
		engine = engine || tokens[min(tokens.Closing(h.rest), len(tokens)):].Find("ENGINE") >= 0
		for i := h.rest; i < len(tokens); i++ {
			switch t := tokens[i]; {
			case t.Kind != sqllex.Word, tokens[i-1].Is("(", ","): // a name
			case t.Is("IDENTITY") && tokens[i-1].Is("AS"):
				hinted = "standard SQL"
			case dialectWords[t.Name()] != "":
				hinted = dialectWords[t.Name()]
			case t.Is("AUTO_INCREMENT") && hinted == "":
				hinted = mysqlDialect
			}
		}
	}
	// The path outranks a hint in the content, since H2 also has AUTO_INCREMENT. The last dialect in the path
	// counts, unless MySQL is among them: otherwise mysql/V2__sync_from_oracle.sql would be lost.
	s.dialect = hinted
	for _, word := range pathWord.FindAllString(strings.ToLower(script.Position.File), -1) {
		s.dialect = cmp.Or(dialectNames[word], s.dialect)
		if dialectNames[word] == mysqlDialect {
			break
		}
	}
	s.namedByFile = slices.ContainsFunc(pathWord.FindAllString(strings.ToLower(path.Base(script.Position.File)), -1), func(word string) bool { return dialectNames[word] != "" })
	// Apart from MySQL, only H2 accepts an ENGINE option.
	if engine && s.dialect != "H2" {
		s.dialect = mysqlDialect
	}
	return s
}

// Choose picks the scripts that make up the MySQL or MariaDB schema, with a note if it leaves any out.
// With no MySQL script it keeps all, and Build fails if they disagree.
func Choose(scripts []Script) ([]Script, []model.Diagnostic) {
	if len(scripts) < 2 {
		return scripts, nil
	}
	all := make([]scriptSummary, len(scripts))
	// mysqlTables maps each table to the first MySQL script that creates it, upgrades aside.
	mysqlTables := map[string]string{}
	for i, script := range scripts {
		all[i] = summarize(script)
		for _, table := range all[i].tables {
			if all[i].dialect == mysqlDialect && !all[i].upgrade && mysqlTables[table] == "" {
				mysqlTables[table] = script.Position.File
			}
		}
	}
	// A word in a path may mean something else, so another dialect counts only if it has one of those tables.
	otherDialects, chosen, upgraded := map[string]bool{}, "", false
	for _, s := range all {
		shared := slices.IndexFunc(s.tables, func(table string) bool { return mysqlTables[table] != "" })
		switch foreign := s.dialect != "" && s.dialect != mysqlDialect; {
		case foreign && shared >= 0:
			otherDialects[s.dialect], chosen = true, cmp.Or(chosen, mysqlTables[s.tables[shared]])
		case !foreign && s.upgrade && len(s.tables) > 0:
			// If the installation script has a table of the last upgrade that creates any, it is taken to
			// have all upgrades.
			upgraded = shared >= 0
			if upgraded {
				chosen = cmp.Or(chosen, mysqlTables[s.tables[shared]])
			}
		}
	}
	// A folder of MySQL migrations is kept whole, even if the name of one of them mentions another database.
	migrations := map[string]bool{}
	for i, script := range scripts {
		if folder, name := path.Split(script.Position.File); all[i].dialect == mysqlDialect && versioned.MatchString(name) && !all[i].namedByFile {
			migrations[folder] = true
		}
	}
	var kept []Script
	for i, script := range scripts {
		folder, name := path.Split(script.Position.File)
		foreign := otherDialects[all[i].dialect] && (!migrations[folder] || !versioned.MatchString(name))
		// An upgrade with a trigger, routine or view is kept, because nothing shows that the installation has
		// that too.
		if !foreign && (!upgraded || !all[i].upgrade || all[i].createsPrograms) {
			kept = append(kept, script)
		}
	}
	if len(kept) == len(scripts) {
		return scripts, nil
	}
	purposes := slices.Sorted(maps.Keys(otherDialects))
	if upgraded {
		purposes = append(purposes, "upgrades from older versions")
	}
	return kept, []model.Diagnostic{{
		Severity: model.Note, Code: model.ChosenSchema, Position: model.Position{File: chosen},
		Message: "this is taken as the MySQL or MariaDB schema, and the scripts for " + strings.Join(purposes, ", ") + " are left out; --schema names another",
	}}
}
