package rwset

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// readArchive returns the schema in the first section of a file, and the other sections.
func readArchive(tb testing.TB, path string) (*schema.Schema, []txtar.File) {
	tb.Helper()
	archive, err := txtar.ParseFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return buildSchema(tb, string(archive.Files[0].Data)), archive.Files[1:]
}

func buildSchema(tb testing.TB, ddl string) *schema.Schema {
	tb.Helper()
	db, _, err := schema.Build([]schema.Script{{Position: model.Position{File: "schema.sql"}, Text: ddl}}, schema.DefaultCollation)
	if err != nil {
		tb.Fatal(err)
	}
	return db
}

func lines(section txtar.File) []string {
	return strings.Split(strings.TrimSpace(string(section.Data)), "\n")
}

var placeholder = regexp.MustCompile(`\?y?`)

// withInputs binds the input x to each ?, and y to each ?y.
func withInputs(text string) sqltext.Execution {
	var e sqltext.Execution
	e.Text.Text = placeholder.ReplaceAllStringFunc(text, func(mark string) string {
		e.Bound = append(e.Bound, []sqltext.Value{{Kind: sqltext.Input, Text: cmp.Or(mark[1:], "x"), Form: sqltext.IntegerForm}})
		return "?"
	})
	return e
}

func TestCorpus(t *testing.T) {
	db, sections := readArchive(t, "testdata/corpus.txtar")
	for _, section := range sections {
		for _, text := range lines(section) {
			set := NewCollector(db).Collect([]sqltext.Execution{withInputs(text)})
			sets := Finish([]*Set{set})[0]
			if got := summary(sets); got != section.Name || set.Diagnostics != nil {
				t.Errorf("%s\n got %s %v\nwant %s", text, got, set.Diagnostics, section.Name)
			} else if lost := lostColumn(db, text, sets); lost != "" {
				t.Errorf("%s\nhas no access to %s", text, lost)
			}
		}
	}
}

// summary lists the tables of the accesses, and marks those where all accesses keep to the input x.
func summary(sets Sets) string {
	keyed := map[string]bool{}
	for verb, accesses := range map[string][]model.Access{"read ": sets.Reads, "write ": sets.Writes} {
		for _, a := range accesses {
			hasKey := false
			for left, right := range ImpliedEqualities(a.Condition) {
				hasKey = hasKey || strings.HasSuffix(left.Name, "id") && right.Kind == sat.Input && right.Name == "x"
			}
			others, seen := keyed[verb+a.Table]
			keyed[verb+a.Table] = hasKey && (others || !seen)
		}
	}
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(keyed)) {
		if keyed[name] {
			name += "[x]"
		}
		parts = append(parts, name)
	}
	return cmp.Or(strings.Join(parts, ", "), "nothing")
}

// lostColumn returns a column of an accessed table that the statement mentions and no access has. An INSERT
// mentions columns that it does not access, and so does DEFAULT(v).
func lostColumn(db *schema.Schema, text string, sets Sets) string {
	tokens, accesses := sqltext.Lex(text), slices.Concat(sets.Reads, sets.Writes)
	if tokens[0].Is("INSERT", "REPLACE") {
		return ""
	}
	for i, token := range tokens {
		name := token.Name()
		isColumn := slices.ContainsFunc(accesses, func(a model.Access) bool { return db.Table(a.Table).Column(name) != nil })
		// N'a' is a string, {d …} a date, and n is also an alias.
		if isColumn && token.MayBeName() && name != "n" && !tokens.At(i-1).Is("{", "@") && !tokens.At(i+1).Is("(") &&
			!slices.ContainsFunc(accesses, func(a model.Access) bool { return slices.Contains(a.Columns, name) }) {
			return name
		}
	}
	return ""
}
