package rwset_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/txtar"

	"elia/analyzer/model"
	"elia/internal/sql/rwset"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
)

// TestSets reads testdata/sets.txtar. A case is a paragraph of statements, each run by a transaction
// of its own, and then the sets of the first, indented. :name is an integer input and $name a string.
func TestSets(t *testing.T) { checkSets(t, "testdata/sets.txtar") }

func TestRoutines(t *testing.T) { checkSets(t, "testdata/routines.txtar") }

func TestDialect(t *testing.T) { checkSets(t, "testdata/dialect.txtar") }

func TestInvisibleColumns(t *testing.T) { checkSets(t, "testdata/invisible.txtar") }

func TestUnparsed(t *testing.T) { checkSets(t, "testdata/unparsed.txtar") }

func checkSets(t *testing.T, path string) {
	t.Helper()
	archive, err := txtar.ParseFile(path)
	if err != nil {
		t.Fatal(err)
	}
	db, _, err := schema.Build([]schema.Script{{Position: model.Position{File: "schema.sql"}, Text: string(archive.Files[0].Data)}}, schema.DefaultCollation)
	if err != nil {
		t.Fatal(err)
	}
	for _, section := range archive.Files[1:] {
		t.Run(section.Name, func(t *testing.T) {
			for paragraph := range strings.SplitSeq(strings.TrimSpace(string(section.Data)), "\n\n") {
				var sets []*rwset.Set
				var want []string
				for line := range strings.SplitSeq(paragraph, "\n") {
					if expected, ok := strings.CutPrefix(line, "  "); ok {
						want = append(want, expected)
					} else if !strings.HasPrefix(line, "#") {
						sets = append(sets, rwset.NewCollector(db).Collect([]sqltext.Execution{execution(line)}))
					}
				}
				slices.Sort(want)
				if diff := cmp.Diff(want, qualifiedName(rwset.Finish(sets)[0], sets[0].Diagnostics)); diff != "" {
					t.Errorf("%s\n%s", paragraph, diff)
				}
			}
		})
	}
}

func execution(line string) sqltext.Execution {
	var e sqltext.Execution
	words := strings.Fields(strings.NewReplacer("(:", "( :", "($", "( $", ",", " ,", ")", " )").Replace(line))
	for i, word := range words {
		if form := map[byte]sqltext.Form{':': sqltext.IntegerForm, '$': sqltext.StringForm}[word[0]]; form != sqltext.AnyForm {
			words[i], e.Bound = "?", append(e.Bound, []sqltext.Value{{Kind: sqltext.Input, Text: word[1:], Form: form}})
		}
	}
	e.Text.Text = strings.Join(words, " ")
	return e
}

func qualifiedName(sets rwset.Sets, diagnostics []model.Diagnostic) []string {
	var lines []string
	for verb, accesses := range map[string][]model.Access{"read": sets.Reads, "write": sets.Writes} {
		for _, a := range accesses {
			line := verb + " " + a.Table + " " + strings.ReplaceAll(strings.Join(a.Columns, ","), model.Existence, "∃")
			if !a.Condition.IsTrue() {
				line += " where " + a.Condition.String()
			}
			lines = append(lines, line)
		}
	}
	for _, d := range diagnostics {
		lines = append(lines, string(d.Code))
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}
