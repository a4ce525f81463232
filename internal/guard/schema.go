package guard

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/sql/rwset"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqllex"
	"elia/internal/sql/sqltext"
)

// Schema is a database's schema. The guard goes by what the database really has, since that decides what a
// statement touches, whatever the plan assumed. Several guards may share one.
type Schema struct {
	parsed *schema.Schema
	// hasIgnore is set if some routine or trigger has the word IGNORE.
	hasIgnore bool
}

// NewSchema builds a schema from the CREATE statements of its tables, views, routines and triggers. What it
// does not understand of those is no error: a statement that depends on it counts as touching everything.
func NewSchema(definitions []string) (*Schema, error) {
	// A routine's body has semicolons, so the statements get a delimiter that none of them contains.
	delimiter, all := "$$", strings.Join(definitions, "")
	for strings.Contains(all, delimiter) {
		delimiter += "$"
	}
	text := "DELIMITER " + delimiter + "\n" + strings.Join(definitions, "\n"+delimiter+"\n")
	script := schema.Script{Position: model.Position{File: "the database's schema"}, Text: strings.ToValidUTF8(text, "\uFFFD"), Named: true}
	parsed, _, err := schema.Build([]schema.Script{script}, schema.DefaultCollation)
	if err != nil {
		return nil, fmt.Errorf("cannot read the database's schema: %w", err)
	}
	return &Schema{parsed: parsed, hasIgnore: sqllex.Mentions(text, "IGNORE")}, nil
}

// Tables describes the tables as a plan does.
func (s *Schema) Tables() (tables []model.Table) {
	for _, t := range s.parsed.Tables() {
		tables = append(tables, t.Describe())
	}
	return tables
}

// typesOf returns the types of a table's columns. One that it lacks is opaque.
func (s *Schema) typesOf(table string) func(column string) schema.Type {
	return func(column string) schema.Type {
		if t := s.parsed.Table(table); t != nil && t.Column(column) != nil {
			return t.Column(column).Type
		}
		return schema.Type{}
	}
}

// analyse derives a statement's sets. It knows that those with which drivers read settings and metadata touch no data.
func (s *Schema) analyse(sent rwset.Sent, keep func(table, column string) bool) (sets rwset.Sets, understood bool) {
	if !HasVersionComment(sent.Text.Text) {
		outline := sqltext.OutlineOf(sqltext.Lex(sent.Text.Text))
		if outline.Words != nil && !slices.ContainsFunc(outline.Words, s.has) || s.readsOnlyCatalogue(outline) {
			return sets, true
		}
	}
	return sent.Sets(s.parsed, keep)
}

var versionComment = regexp.MustCompile(`/\*(?:M!|!\d)`)

// HasVersionComment reports whether a text may have a comment that only some servers run. One that skips it ends it
// at the first */, even inside what looks like a string. So the tokens do not show all the names in such a text.
func HasVersionComment(text string) bool {
	return strings.Contains(text, "/*") && versionComment.MatchString(text)
}

func (s *Schema) has(name string) bool {
	return s.parsed.Table(name) != nil || s.parsed.View(name) != nil || s.hasRoutine(name)
}

func (s *Schema) hasRoutine(name string) bool {
	return s.parsed.Routine(schema.Function, name) != nil || s.parsed.Routine(schema.Procedure, name) != nil
}

func (s *Schema) readsOnlyCatalogue(outline sqltext.Outline) bool {
	// After WITH, a name may be that of a query on one server and of a table on another.
	return outline.Complete && outline.Query && !slices.Contains(outline.Words, "with") && !slices.ContainsFunc(outline.Words, s.hasRoutine) &&
		!slices.ContainsFunc(outline.Tables, func(name sqltext.Name) bool { return !rwset.IsSystemDatabase(name.Database) })
}

// mayIgnore reports whether a statement, or any routine or trigger that it might run, has the word IGNORE.
func (s *Schema) mayIgnore(text string) bool { return s.hasIgnore || sqllex.Mentions(text, "IGNORE") }
