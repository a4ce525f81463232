package docs

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"elia/internal/testkit/programtest"
)

const (
	conceptsPage = "docs/concepts.md"
	application  = "testdata/postcards"
)

func TestMain(m *testing.M) { os.Exit(programtest.Main(m)) }

func TestQuotedOutputIsThatOfEliac(t *testing.T) {
	for _, p := range allPages(t) {
		for _, block := range p.blocks {
			if block.language == "console" {
				checkOutput(t, p.path, block)
			}
		}
	}
}

func TestQuotedSourceIsThatOfTheApplication(t *testing.T) {
	instrumented := t.TempDir()
	eliac(t, "instrument", application, "-o", instrumented, "--strict")
	var sources []string
	for _, tree := range []fs.FS{os.DirFS(filepath.Join(root, application)), os.DirFS(instrumented)} {
		for _, name := range files(t, tree, ".java", ".sql", ".yaml") {
			sources = append(sources, read(t, tree, name))
		}
	}
	for _, block := range readPage(t, conceptsPage).blocks {
		holdsBlock := func(source string) bool { return strings.Contains("\n"+source, "\n"+block.text) }
		if block.language != "console" && !slices.ContainsFunc(sources, holdsBlock) {
			t.Errorf("%s:%d: no file of %s has these lines:\n%s", conceptsPage, block.line, application, block.text)
		}
	}
}

func checkOutput(t *testing.T, file string, block codeBlock) {
	t.Helper()
	command, quoted, _ := strings.Cut(block.text, "\n")
	arguments, ok := strings.CutPrefix(command, "$ eliac ")
	if !ok {
		t.Errorf("%s:%d: a console block must start with a run of eliac", file, block.line)
		return
	}
	output := eliac(t, strings.Fields(arguments)...)
	pattern := strings.ReplaceAll(regexp.QuoteMeta(quoted), "…\n", `(?:.*\n)*`)
	if !regexp.MustCompile(`\A` + pattern + `\z`).MatchString(output) {
		t.Errorf("%s:%d: the quoted output is stale; eliac %s prints:\n%s", file, block.line, arguments, output)
	}
}

// eliac returns the output of a run at the root of the repository, which must succeed.
func eliac(t *testing.T, arguments ...string) string {
	t.Helper()
	result := programtest.RunIn(t, root, programtest.Eliac(t), arguments...)
	if result.Status != 0 {
		t.Fatalf("eliac %s: exit status %d\n%s", strings.Join(arguments, " "), result.Status, result.Stderr)
	}
	return result.Stderr + result.Stdout // a terminal shows both, and eliac prints its result last
}
