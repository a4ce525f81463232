package schema

// This file tells from its tokens for which database a script is written, and what it defines. It needs no grammar.

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"elia/internal/sql/sqllex"
	"elia/internal/sql/sqltext"
)

// foreignTypes has the types of column that MySQL and MariaDB lack, each with a database that has it.
var foreignTypes = map[string]string{
	"varchar2": "Oracle", "nvarchar2": "Oracle", "number": "Oracle", "raw": "Oracle",
	"bigserial": "PostgreSQL", "smallserial": "PostgreSQL", "bytea": "PostgreSQL", "jsonb": "PostgreSQL", "timestamptz": "PostgreSQL",
	"citext": "PostgreSQL", "tsvector": "PostgreSQL",
	"uniqueidentifier": "SQL Server", "ntext": "SQL Server", "datetime2": "SQL Server", "datetimeoffset": "SQL Server", "smalldatetime": "SQL Server",
	"varchar_ignorecase": "HSQLDB", "longvarchar": "HSQLDB", "longvarbinary": "HSQLDB", "identity": "H2",
	"dbclob": "Db2", "vargraphic": "Db2", "decfloat": "Db2", "clob": standardSQL, "nclob": standardSQL,
}

const standardSQL = "standard SQL"

// foreignPhrases has runs of tokens that no statement of MySQL or MariaDB has. A ^ stands for the start of the
// statement, and a _ for any token.
var foreignPhrases = map[string][]string{
	"SQL Server": {
		"table [", "dbo .", "char ( max )", "varchar ( max )", "nvarchar ( max )", "varbinary ( max )", "identity ( _ ,", "key clustered", "key nonclustered",
		"^ go", "^ set ansi_nulls", "^ set quoted_identifier", "create or alter",
	},
	"Oracle": {"= : new .", "( : new .", "into : new .", ": new . _ : =", "create or replace editionable"},
	"PostgreSQL": {
		"language plpgsql", "returns trigger", "^ create extension", "^ create domain", "^ alter table only _ add", "^ alter table only _ .",
		"row execute procedure", "row execute function", "^ set search_path", "pg_catalog .", "text [ ]",
	},
	"SQLite":    {"key autoincrement", "^ pragma", ") without rowid"},
	"H2":        {"^ create cached table", "^ create memory table", "^ create alias", "^ drop table _ if exists"},
	"Db2":       {"for bit data", "organize by", "null with default", "mode db2sql"},
	standardSQL: {"as identity", "with time zone", "without time zone", "^ comment on"},
}

type phrase struct {
	words   []string
	dialect string
}

// phrasesByWord lists the foreign phrases by their first word.
var phrasesByWord = func() map[string][]phrase {
	index := map[string][]phrase{}
	for _, dialect := range slices.Sorted(maps.Keys(foreignPhrases)) {
		for _, text := range foreignPhrases[dialect] {
			words := strings.Fields(text)
			index[words[0]] = append(index[words[0]], phrase{words, dialect})
		}
	}
	return index
}()

// signs is what a script's tokens show.
type signs struct {
	// foreign names a database whose syntax the script has, if MySQL and MariaDB lack that.
	foreign string
	// engine is set by an ENGINE option, which beside them only H2 accepts.
	engine bool
	// client is set by what only their own clients and tools accept.
	client bool
	// autoIncrement is set by AUTO_INCREMENT, which H2 has too.
	autoIncrement bool
	// tables are those that the script creates.
	tables []string
	// addsAccesses is set if it may define a trigger, routine, view, event or constraint, other than the primary key of a new table.
	addsAccesses bool
}

var clientCommand = regexp.MustCompile(`(?im)^[ \t]*(?:delimiter[ \t]+\S|/\*M?!\d|set[ \t]+(?:session[ \t]+|@@)?sql_mode\b)`)

// AddsAccesses reports whether a script may define a trigger, routine, view, event or constraint.
func AddsAccesses(script string) bool { return readSigns(script).addsAccesses }

func readSigns(text string) signs {
	var s signs
	for _, section := range sections(text) {
		// Such commands come early, and the rows of a dump can be long.
		s.client = s.client || clientCommand.MatchString(section.text[:min(len(section.text), 1<<20)])
		for tokens := range sqltext.Split(section.text) {
			s.readStatement(tokens)
		}
	}
	return s
}

func (s *signs) readStatement(tokens sqllex.Tokens) {
	s.matchPhrases("^", tokens)
	if tokens[0].Is("INSERT", "REPLACE", "UPDATE", "DELETE", "SELECT") {
		return
	}
	for i, t := range tokens {
		if t.Kind == sqllex.Word || t.Kind == sqllex.Punctuation {
			s.matchPhrases(t.Name(), tokens[i+1:])
		}
		// Other databases can create a table inside a block.
		if t.Is("TABLE") && tokens[max(i-3, 0):i].Find("CREATE") >= 0 && tokens[max(i-3, 0):i].Find("TEMPORARY") < 0 {
			s.readTable(withoutIfExists(tokens[i+1:]))
		}
	}
	h, _ := readHeader(tokens)
	s.addsAccesses = s.addsAccesses || h.verb == "create" && slices.Contains([]string{"trigger", "procedure", "function", "view", "event"}, h.object) ||
		tokens.Find("UNIQUE", "REFERENCES", "CHECK") >= 0 || h.verb == "alter" && tokens.Find("PRIMARY", "UPDATE", "AS") >= 0
}

func (s *signs) matchPhrases(first string, rest sqllex.Tokens) {
	for _, p := range phrasesByWord[first] {
		matches := len(rest) >= len(p.words)-1
		for i := 1; matches && i < len(p.words); i++ {
			matches = p.words[i] == "_" || rest[i-1].Is(p.words[i])
		}
		if matches {
			s.noteForeign(p.dialect)
		}
	}
}

// noteForeign keeps the first dialect that is more than standard SQL.
func (s *signs) noteForeign(dialect string) {
	if s.foreign == "" || s.foreign == standardSQL {
		s.foreign = cmp.Or(dialect, s.foreign)
	}
}

// readTable reads what follows CREATE TABLE.
func (s *signs) readTable(rest sqllex.Tokens) {
	name, open := qualifiedName(rest, 0)
	// SQL Server and SQLite put names in brackets.
	if end := rest.Find("("); end > 0 && rest[end-1].Is("]") {
		start := end - 1
		for start > 0 && !rest[start-1].Is("[") {
			start--
		}
		name, open = strings.ToLower(rest[start:end-1].String()), end
	}
	s.tables = append(s.tables, name)
	end := rest.Closing(open)
	if !rest.At(open).Is("(") || end == len(rest) {
		return
	}
	s.engine = s.engine || rest[end:].Find("ENGINE") >= 0
	for _, item := range rest[open+1 : end].Items() {
		if len(item) < 2 || isConstraint(item) {
			continue
		}
		s.autoIncrement = s.autoIncrement || item[1:].Find("AUTO_INCREMENT") >= 0
		if item[1].Kind == sqllex.Word {
			s.noteForeign(foreignTypes[item[1].Name()])
		}
		if at := item.FindTopLevel("IDENTITY"); at > 1 && at < len(item) && !item[at-1].Is("REFERENCES") {
			s.noteForeign(standardSQL)
		}
	}
}
