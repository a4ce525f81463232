package schema

import (
	"cmp"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/model"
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

// survey is what a quick look at a script tells.
type survey struct {
	// dialect is empty if nothing gives it away.
	dialect string
	tables  []string
	// upgrade is set if its folder holds the way up from older versions.
	upgrade bool
	// programs is set if it creates a trigger, a routine or a view.
	programs bool
	// named is set if the file's own name tells its dialect.
	named bool
}

func look(script Script) survey {
	s := survey{upgrade: upgradeFolder.MatchString(script.Position.File)}
	var hinted string
	engine := false
	for tokens := range sqltext.Split(script.Text) {
		h, ok := readHeader(tokens)
		s.programs = s.programs || h.verb == "create" && slices.Contains([]string{"trigger", "procedure", "function", "view"}, h.object)
		if !ok || h.verb != "create" || h.object != "table" {
			continue
		}
		s.tables = append(s.tables, h.name)
		engine = engine || tokens[min(tokens.Closing(h.rest), len(tokens)):].Find("ENGINE") >= 0
		for i := h.rest; i < len(tokens); i++ {
			switch t := tokens[i]; {
			case t.Kind != sqltext.Word, tokens[i-1].Is("(", ","): // a name
			case t.Is("IDENTITY") && tokens[i-1].Is("AS"):
				hinted = "standard SQL"
			case dialectWords[t.Name()] != "":
				hinted = dialectWords[t.Name()]
			case t.Is("AUTO_INCREMENT") && hinted == "":
				hinted = mysqlDialect
			}
		}
	}
	// The path outranks a hint, since H2 also has AUTO_INCREMENT. One that names MySQL anywhere is
	// ours, or mysql/V2__sync_from_oracle.sql would be lost.
	s.dialect = hinted
	for _, word := range pathWord.FindAllString(strings.ToLower(script.Position.File), -1) {
		s.dialect = cmp.Or(dialectNames[word], s.dialect)
		if dialectNames[word] == mysqlDialect {
			break
		}
	}
	s.named = slices.ContainsFunc(pathWord.FindAllString(strings.ToLower(path.Base(script.Position.File)), -1), func(word string) bool { return dialectNames[word] != "" })
	// Of the others only H2 accepts an ENGINE.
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
	all := make([]survey, len(scripts))
	// ours has the first MySQL script to install each table.
	ours := map[string]string{}
	for i, script := range scripts {
		all[i] = look(script)
		for _, table := range all[i].tables {
			if all[i].dialect == mysqlDialect && !all[i].upgrade && ours[table] == "" {
				ours[table] = script.Position.File
			}
		}
	}
	// A word in a path may mean something else, so a dialect counts only if it has some of our tables.
	rivals, chosen, upgraded := map[string]bool{}, "", false
	for _, s := range all {
		shared := slices.IndexFunc(s.tables, func(table string) bool { return ours[table] != "" })
		switch foreign := s.dialect != "" && s.dialect != mysqlDialect; {
		case foreign && shared >= 0:
			rivals[s.dialect], chosen = true, cmp.Or(chosen, ours[s.tables[shared]])
		case !foreign && s.upgrade && len(s.tables) > 0:
			// The last upgrade to create a table shows whether the installation has caught up.
			if upgraded = shared >= 0; upgraded {
				chosen = cmp.Or(chosen, ours[s.tables[shared]])
			}
		}
	}
	// A migration is ours if the others in its folder are, whatever its name says.
	migrations := map[string]bool{}
	for i, script := range scripts {
		if folder, name := path.Split(script.Position.File); all[i].dialect == mysqlDialect && versioned.MatchString(name) && !all[i].named {
			migrations[folder] = true
		}
	}
	var kept []Script
	for i, script := range scripts {
		folder, name := path.Split(script.Position.File)
		rival := rivals[all[i].dialect] && (!migrations[folder] || !versioned.MatchString(name))
		// Nothing shows that the installation has an upgrade's trigger.
		if !rival && (!upgraded || !all[i].upgrade || all[i].programs) {
			kept = append(kept, script)
		}
	}
	if len(kept) == len(scripts) {
		return scripts, nil
	}
	purposes := slices.Sorted(maps.Keys(rivals))
	if upgraded {
		purposes = append(purposes, "upgrades from older versions")
	}
	return kept, []model.Diagnostic{{
		Severity: model.Note, Code: model.ChosenSchema, Position: model.Position{File: chosen},
		Message: "this is taken as the MySQL or MariaDB schema, and the scripts for " + strings.Join(purposes, ", ") + " are left out; --schema names another",
	}}
}
