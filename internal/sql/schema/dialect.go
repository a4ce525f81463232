package schema

// This file picks the MySQL or MariaDB scripts from a tree that has schemas for several databases.
//
// Each script's dialect is guessed from its path, and from syntax that MySQL lacks. A word in a path may mean
// something else, so it never suffices to leave a script out. See scriptChooser.isAlternative for what does:
//
//	db/mysql/schema.sql  CREATE TABLE owners …  kept
//	db/h2/schema.sql     CREATE TABLE owners …  left out
//	db/oracle/feed.sql   CREATE TABLE prices …  kept
//
// The scripts in an upgrade folder are left out too, if the installation script has their changes and they could add
// no access.

import (
	"cmp"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/model"
)

const mysqlDialect = "MySQL"

// dialectNames has the words by which paths name a database.
var dialectNames = map[string]string{
	"mysql": mysqlDialect, "mariadb": mysqlDialect, "maria": mysqlDialect, "innodb": mysqlDialect,
	"postgres": "PostgreSQL", "postgresql": "PostgreSQL", "pgsql": "PostgreSQL", "pg": "PostgreSQL",
	"h2": "H2", "hsql": "HSQLDB", "hsqldb": "HSQLDB", "derby": "Derby", "sqlite": "SQLite", "db2": "Db2", "oracle": "Oracle",
	"mssql": "SQL Server", "sqlserver": "SQL Server", "sybase": "Sybase", "firebird": "Firebird", "cockroachdb": "CockroachDB",
}

var (
	pathWord      = regexp.MustCompile(`db2|h2|sql[-_ ]?server|[a-z]+`)
	upgradeFolder = regexp.MustCompile(`(?i)(?:^|/)upgrades?/`)
	wordBreaks    = strings.NewReplacer("-", "", "_", "", " ", "")
)

// candidate is a script, with what its path and tokens show.
type candidate struct {
	Script
	signs
	// dialect is empty if nothing shows it.
	dialect string
	// pathDialect is the one that the path names, and namedByFile is set if the file's own name has one.
	pathDialect string
	namedByFile bool
	// pattern is the path without the names of databases. The scripts for one job have the same.
	pattern string
	// upgrade is set if the script is in a folder of upgrades from older versions.
	upgrade bool
}

func newCandidate(script Script) *candidate {
	c := &candidate{Script: script, signs: readSigns(script.Text), upgrade: upgradeFolder.MatchString(script.Position.File)}
	// The last dialect in the path counts, unless MySQL is among them: otherwise mysql/V2__sync_from_oracle.sql would be lost.
	c.pattern = pathWord.ReplaceAllStringFunc(strings.ToLower(script.Position.File), func(word string) string {
		named := dialectNames[wordBreaks.Replace(word)]
		if named == "" {
			return word
		}
		if c.pathDialect != mysqlDialect {
			c.pathDialect = named
		}
		return "*"
	})
	c.namedByFile = strings.Contains(path.Base(c.pattern), "*")
	c.dialect = cmp.Or(c.pathDialect, c.foreign)
	if c.engine && c.dialect != "H2" || c.client || c.autoIncrement && c.dialect == "" {
		c.dialect = mysqlDialect
	}
	return c
}

func (c *candidate) isForeign() bool { return c.dialect != "" && c.dialect != mysqlDialect }

// seriesFolder returns the folder of a migration, or "" for any other script.
func (c *candidate) seriesFolder() string {
	if !versioned.MatchString(path.Base(c.Position.File)) {
		return ""
	}
	return path.Dir(c.Position.File)
}

// otherDatabase is the dialect of a script for a database whose name is not known here.
const otherDatabase = "other databases"

// yieldToNamedScripts deals with each script that shows no dialect, and creates a table which one that is named for
// MySQL creates too. If it stands to that as ddl-generic.sql does to ddl-mysql.sql, and has no further table, it is
// for another database. Any other is in doubt.
func yieldToNamedScripts(all []*candidate) (notes []model.Diagnostic) {
	creators := map[string]*candidate{}
	for _, c := range all {
		for _, table := range c.tables {
			if c.pathDialect == mysqlDialect && !c.isForeign() && !c.upgrade && c.Doubt == "" {
				creators[table] = c
			}
		}
	}
	for _, c := range all {
		shared := slices.IndexFunc(c.tables, func(table string) bool { return creators[table] != nil })
		if shared < 0 || c.isForeign() || c.pathDialect != "" || c.engine || c.client || c.upgrade || c.seriesFolder() != "" {
			continue
		}
		named := creators[c.tables[shared]]
		hasMore := slices.ContainsFunc(c.tables, func(table string) bool { return creators[table] == nil })
		before, after, _ := strings.Cut(named.pattern, "*")
		word, hasPrefix := strings.CutPrefix(c.pattern, before)
		word, hasSuffix := strings.CutSuffix(word, after)
		if hasPrefix && hasSuffix && !hasMore && !strings.ContainsAny(word, "/._-") {
			c.dialect = otherDatabase
			continue
		}
		c.Doubt = named.Position.File + " is named for MySQL or MariaDB and has some of its tables"
		notes = append(notes, note(c.Position, "the script can only add to the schema, because "+c.Doubt+"; --schema names another"))
	}
	return notes
}

// scriptChooser holds the evidence that all the scripts together give.
type scriptChooser struct {
	// creators maps each table to the first script that creates it and may be MySQL's, upgrades aside.
	creators map[string]*candidate
	// patterns maps the pattern of each script that is named for MySQL to that script.
	patterns map[string]*candidate
	// series has the folders of migrations that may be MySQL's.
	series map[string]bool
	// rivals has the dialects in which one of those tables is created too, and rivalFolders the folders of such scripts,
	// where they are named for the dialect.
	rivals, rivalFolders map[string]bool
	// chosen is the script that the note points at.
	chosen string
	// sure is set if some table is created by a script that is known to be MySQL's.
	sure bool
}

func newScriptChooser(all []*candidate) *scriptChooser {
	s := &scriptChooser{
		creators: map[string]*candidate{}, patterns: map[string]*candidate{},
		series: map[string]bool{}, rivals: map[string]bool{}, rivalFolders: map[string]bool{},
	}
	for _, c := range all {
		if c.isForeign() {
			continue
		}
		if c.pathDialect == mysqlDialect {
			s.patterns[c.pattern] = c
		}
		if c.seriesFolder() != "" && !c.namedByFile && len(c.tables) > 0 {
			s.series[c.seriesFolder()] = true
		}
		for _, table := range c.tables {
			if first := s.creators[table]; !c.upgrade && c.Doubt == "" && (first == nil || first.dialect == "" && c.dialect != "") {
				s.creators[table], s.sure = c, s.sure || c.dialect == mysqlDialect
			}
		}
	}
	for _, c := range all {
		if creator := s.creatorOfAny(c); c.isForeign() && creator != nil && !s.series[c.seriesFolder()] {
			s.rivals[c.dialect], s.chosen = true, cmp.Or(s.chosen, creator.Position.File)
			if c.pathDialect != "" && !c.namedByFile {
				s.rivalFolders[path.Dir(c.Position.File)] = true
			}
		}
	}
	return s
}

// creatorOfAny returns a script of the schema that creates one of the tables that c creates, or nil.
func (s *scriptChooser) creatorOfAny(c *candidate) *candidate {
	for _, table := range c.tables {
		if creator := s.creators[table]; creator != nil {
			return creator
		}
	}
	return nil
}

// isAlternative reports whether a script is for another database.
func (s *scriptChooser) isAlternative(c *candidate) bool {
	// A folder of MySQL migrations is kept whole, even if the name of one of them mentions another database.
	if !c.isForeign() || s.series[c.seriesFolder()] && s.patterns[c.pattern] == nil {
		return false
	}
	return s.creatorOfAny(c) != nil || s.patterns[c.pattern] != nil || s.rivalFolders[path.Dir(c.Position.File)] ||
		s.rivals[c.dialect] && (c.foreign != "" || !c.addsAccesses && len(c.tables) == 0) ||
		s.sure && c.foreign != "" && c.pathDialect != ""
}

// lastInstalledUpgrade returns the index of the last upgrade that creates a table, if the installation script has
// that table and so the changes up to there. Otherwise it returns -1.
func (s *scriptChooser) lastInstalledUpgrade(all []*candidate) int {
	for i, c := range slices.Backward(all) {
		if !c.upgrade || s.isAlternative(c) || len(c.tables) == 0 {
			continue
		}
		if creator := s.creatorOfAny(c); creator != nil {
			s.chosen = cmp.Or(s.chosen, creator.Position.File)
			return i
		}
		break
	}
	return -1
}

// Choose picks the scripts that make up the MySQL or MariaDB schema, with a note if it leaves out another database's.
// If none may be MySQL's it keeps all, and Build fails if they disagree.
func Choose(scripts []Script) ([]Script, []model.Diagnostic) {
	scripts = withoutUndoScripts(doubtMisnamed(scripts))
	if len(scripts) < 2 || slices.ContainsFunc(scripts, func(s Script) bool { return s.Named }) {
		return scripts, nil
	}
	all := make([]*candidate, len(scripts))
	for i, script := range scripts {
		all[i] = newCandidate(script)
	}
	notes := yieldToNamedScripts(all)
	s := newScriptChooser(all)
	installed := s.lastInstalledUpgrade(all)
	var kept []Script
	purposes := map[string]bool{}
	for i, c := range all {
		switch {
		case s.isAlternative(c):
			purposes[c.dialect] = true
			if c.foreign == "" && c.addsAccesses {
				notes = append(notes, note(c.Position, "the script is left out as one for "+c.dialect+", though MySQL might run it; if it is deployed, add it with --schema"))
			}
			continue
		case c.upgrade && i <= installed && !c.addsAccesses:
			purposes["upgrades from older versions"] = true
			continue
		case c.upgrade && installed >= 0:
			c.Doubt = "the installation script may have its changes already"
		case s.rivals[c.dialect] && !s.series[c.seriesFolder()]:
			c.Doubt = "its path suggests that it is for " + c.dialect
		}
		kept = append(kept, c.Script)
	}
	if len(purposes) > 0 {
		notes = append(notes, note(model.Position{File: cmp.Or(s.chosen, kept[0].Position.File)}, "this is taken as the MySQL or MariaDB schema, and the scripts for "+
			strings.Join(slices.Sorted(maps.Keys(purposes)), ", ")+" are left out; --schema names another"))
	}
	return kept, notes
}

func note(at model.Position, message string) model.Diagnostic {
	return model.Diagnostic{Severity: model.Note, Code: model.ChosenSchema, Position: at, Message: message}
}
