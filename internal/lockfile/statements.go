package lockfile

// This file has the parts of the format that version 2 added. With them a server can tell whether two
// plans fit, and what it may take on trust, without the application's sources.

import (
	"slices"

	"elia/internal/text/inputerr"
	"elia/internal/text/yamlfile"
)

// HasStatements reports whether every entry has its statements, as none of version 1 does.
func (l *Lock) HasStatements() bool {
	return !slices.ContainsFunc(l.Entries, func(e *Entry) bool { return e.Statements == nil })
}

// Statement is one statement of a transaction, with its read and write sets.
type Statement struct {
	// SQL is for people. It may be cut short, and has … for what the analysis does not know.
	SQL    string   `yaml:"sql"`
	Reads  []Access `yaml:"reads,omitempty"`
	Writes []Access `yaml:"writes,omitempty"`
}

func readStatement(item yamlfile.Value) (s Statement) {
	item.Fields(
		yamlfile.Required("sql", func(v yamlfile.Value) { s.SQL = v.Text() }),
		yamlfile.Optional("reads", func(v yamlfile.Value) { s.Reads = readList(v, readAccess) }),
		yamlfile.Optional("writes", func(v yamlfile.Value) { s.Writes = readList(v, readAccess) }),
	)
	return s
}

// Access is some columns of the rows that meet a condition.
type Access struct {
	Table   string   `yaml:"table"`
	Columns []string `yaml:"columns,flow"`
	// Where is empty for all rows. Package placement writes and parses it.
	Where string `yaml:"where,omitempty"`
	// Insert marks the write of a new row.
	Insert bool `yaml:"insert,omitempty"`
	// Unchanged has the columns of an update that keep their value.
	Unchanged []string `yaml:"unchanged,omitempty,flow"`
	// Via names the constraints, triggers and routines that make the access for the statement.
	Via string `yaml:"via,omitempty"`
	// WhereAt is where the file gives Where. It is zero for a lock that was not read from a file.
	WhereAt inputerr.Position `yaml:"-"`
}

func readAccess(item yamlfile.Value) (a Access) {
	item.Fields(
		yamlfile.Required("table", func(v yamlfile.Value) { a.Table = v.Text() }),
		yamlfile.Required("columns", func(v yamlfile.Value) { a.Columns = v.Texts() }),
		yamlfile.Optional("where", func(v yamlfile.Value) { a.Where, a.WhereAt = v.Text(), v.Position() }),
		yamlfile.Optional("insert", func(v yamlfile.Value) { a.Insert = v.OneOf("false", "true") == 1 }),
		yamlfile.Optional("unchanged", func(v yamlfile.Value) { a.Unchanged = v.Texts() }),
		yamlfile.Optional("via", func(v yamlfile.Value) { a.Via = v.Text() }),
	)
	if len(a.Columns) == 0 {
		item.Fail("an access has no columns", restore)
	}
	return a
}

// Trust lets a transaction touch columns in a way that the guard would otherwise refuse.
type Trust struct {
	Table   string   `yaml:"table"`
	Columns []string `yaml:"columns,flow"`
	Because Reason   `yaml:"because"`
}

// Reason is the fact about the application's code that a Trust rests on.
type Reason string

// The reasons.
const (
	// Unused means that a * returns the columns, and that the code does not take them from the result.
	Unused Reason = "unused"
	// Cursor means that the code changes the columns through a result set. The driver then names rows by
	// their primary key, which may not show where they are placed.
	Cursor Reason = "cursor"
	// Fetched means that such a result set only reads the columns. The driver may read them again by the primary
	// key, and may write them back as they were.
	Fetched Reason = "fetched"
)

// Untrusted returns those of a table's columns that the list does not have for the reason.
func Untrusted(trusted []Trust, because Reason, table string, columns []string) []string {
	for _, t := range trusted {
		if t.Because == because && t.Table == table {
			columns = slices.DeleteFunc(slices.Clone(columns), func(name string) bool { return slices.Contains(t.Columns, name) })
		}
	}
	return columns
}

func readTrust(item yamlfile.Value) (t Trust) {
	item.Fields(
		yamlfile.Required("table", func(v yamlfile.Value) { t.Table = v.Text() }),
		yamlfile.Required("columns", func(v yamlfile.Value) { t.Columns = v.Texts() }),
		yamlfile.Required("because", func(v yamlfile.Value) { t.Because = readChoice(v, Unused, Cursor, Fetched) }),
	)
	return t
}

// Table is what the plan assumes of one table. Names are in lower case.
type Table struct {
	Name    string   `yaml:"name"`
	Columns []Column `yaml:"columns,flow"`
	// Constraints describes its generated id, unique keys, foreign keys and triggers. They are only ever compared as text.
	Constraints []string `yaml:"constraints,omitempty"`
}

// Column is a column of a Table.
type Column struct {
	Name string `yaml:"name"`
	// Type says how its values compare, such as "integer" or "text utf8mb4_bin". It is empty if the plan assumes nothing of that.
	Type string `yaml:"type,omitempty"`
}

func readTable(item yamlfile.Value) (t Table) {
	item.Fields(
		yamlfile.Required("name", func(v yamlfile.Value) { t.Name = v.Text() }),
		yamlfile.Required("columns", func(v yamlfile.Value) { t.Columns = readList(v, readColumn) }),
		yamlfile.Optional("constraints", func(v yamlfile.Value) { t.Constraints = v.Texts() }),
	)
	return t
}

func readColumn(item yamlfile.Value) (c Column) {
	item.Fields(
		yamlfile.Required("name", func(v yamlfile.Value) { c.Name = v.Text() }),
		yamlfile.Optional("type", func(v yamlfile.Value) { c.Type = v.Text() }),
	)
	return c
}
