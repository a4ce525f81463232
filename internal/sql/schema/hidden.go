package schema

// This file looks for signs of DDL that the builder does not get to see as statements.

import (
	"errors"
	"path"
	"regexp"
	"strings"

	"elia/analyzer/model"
	"elia/internal/sql/sqllex"
	"elia/internal/sql/sqltext"
)

// checkComplete warns of a statement that shows that other statements may be missed.
func (b *builder) checkComplete(tokens sqllex.Tokens, text string, at model.Position) {
	last := tokens[len(tokens)-1]
	if _, closed := sqllex.MySQL.Lexeme(last.Text); !closed && (last.Kind == sqllex.Quoted || last.Kind == sqllex.QuotedName) {
		b.warn(at, "a quote is never closed, so the rest of the script is not read; check its backslashes and its encoding")
	}
	if tokens[0].Is("SET") && strings.Contains(strings.ToUpper(tokens.String()), "NO_BACKSLASH_ESCAPES") && strings.Contains(text, `\'`) {
		b.warn(at, "the script turns backslash escapes off and has a backslash before a quote, so its strings are misread; use a dump made with --no-data")
	}
	if file, ok := sqltext.SourcedFile(tokens); ok && !b.files[path.Base(strings.ReplaceAll(file, `\`, "/"))] {
		b.warn(at, "the script runs "+file+", which is not read; add it with --schema")
	}
}

var (
	embeddedChange  = regexp.MustCompile(`(?is)\b(?:alter\s+(?:(?:online|ignore)\s+)*table(?:\s+if\s+exists)?|create\s+(?:or\s+replace\s+)?unique\s+index\s[^;(]*?\bon)\s+(?:[^\s.(]+\.)?[\x60"]?([^\s\x60"'(;]*)[^;]*`)
	embeddedTrigger = regexp.MustCompile(`(?is)\bcreate\s[^;]*?\btrigger\s[^;]*?\b(?:before|after)\s[^;]*?\bon\s+(?:[^\s.]+\.)?[\x60"]?([^\s\x60"';]*)`)
)

// checkEmbeddedDDL looks for a constraint or a trigger that is added from inside another statement, such as a routine
// or the text of a PREPARE. Whether that runs is not known, so its table is marked as not understood.
func (b *builder) checkEmbeddedDDL(tokens sqllex.Tokens, at model.Position) {
	text := tokens.String()
	mark := func(name string, ddl sqllex.Tokens) {
		if t := b.tables[strings.ToLower(name)]; t != nil {
			b.markUnparsed(t, ddl, at, errors.New("a routine or prepared statement changes it"))
		} else if name == "" {
			b.warn(at, "a routine or prepared statement adds a constraint or a trigger to a table whose name it computes; use a dump as the schema")
		}
	}
	for _, match := range embeddedChange.FindAllStringSubmatch(text, -1) {
		if ddl := sqltext.Lex(strings.NewReplacer("'", " ", `"`, " ").Replace(match[0])); ddl.Find("UNIQUE", "PRIMARY", "REFERENCES", "COLLATE", "UPDATE") >= 0 {
			mark(match[1], ddl)
		}
	}
	for _, match := range embeddedTrigger.FindAllStringSubmatch(text, -1) {
		mark(match[1], nil)
	}
}
