package analyzer_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/txtar"

	"elia/analyzer"
	"elia/analyzer/model"
)

const defaultSchema = "CREATE TABLE a (id INT, k INT, v INT); CREATE TABLE b (id INT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(9));"

// unpack writes the files of a txtar archive to a new folder.
func unpack(t *testing.T, archive string) string {
	t.Helper()
	dir := t.TempDir()
	for _, file := range txtar.Parse([]byte(archive)).Files {
		path := filepath.Join(dir, file.Name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, file.Data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func analyze(t *testing.T, options analyzer.Options) *model.Application {
	t.Helper()
	app, err := analyzer.Analyze(options)
	if err != nil {
		t.Fatal(err)
	}
	return app
}

// summary lists each transaction as its name and the distinct rows that it touches.
func summary(app *model.Application) []string {
	var lines []string
	for _, t := range app.Transactions {
		var rows []string
		for _, a := range slices.Concat(t.Reads, t.Writes) {
			if a.Condition.IsTrue() {
				rows = append(rows, a.Table)
			} else {
				rows = append(rows, a.Table+"["+a.Condition.String()+"]")
			}
		}
		slices.Sort(rows)
		lines = append(lines, t.Name+": "+strings.Join(slices.Compact(rows), " "))
	}
	return lines
}

var wantComment = regexp.MustCompile(`(?m)// want (.*)$`)

// TestSources analyses each archive in testdata. Its "// want" comments list all its transactions.
func TestSources(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.txtar")
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			archive, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			var want []string
			for _, match := range wantComment.FindAllSubmatch(archive, -1) {
				want = append(want, string(match[1]))
			}
			got := summary(analyze(t, analyzer.Options{Dir: unpack(t, string(archive)+"-- default.sql --\n"+defaultSchema)}))
			slices.Sort(want)
			slices.Sort(got)
			if diff := cmp.Diff(want, got); diff != "" {
				t.Error(diff)
			}
		})
	}
}
