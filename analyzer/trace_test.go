package analyzer_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/txtar"

	"elia/analyzer"
)

var update = flag.Bool("update", false, "write the traces that are printed into testdata/trace")

// trace returns the trace of the methods that match a pattern. It checks that tracing leaves the
// application as it is without, and that a second trace is the same.
func trace(t *testing.T, archive, pattern string) string {
	t.Helper()
	options := analyzer.Options{Dir: unpack(t, archive+"-- default.sql --\n"+defaultSchema)}
	untraced := analyze(t, options)
	var first, second strings.Builder
	for _, out := range []*strings.Builder{&first, &second} {
		options.Trace.Method, options.Trace.To = pattern, out
		if traced := analyze(t, options); !reflect.DeepEqual(untraced, traced) {
			t.Errorf("tracing changes the application:\n%s", cmp.Diff(summary(untraced), summary(traced)))
		}
	}
	if diff := cmp.Diff(first.String(), second.String()); diff != "" {
		t.Errorf("two traces differ:\n%s", diff)
	}
	return first.String()
}

func expectPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("the trace lacks %q:\n%.3000s", phrase, text)
		}
	}
}

// TestTrace traces each archive in testdata/trace. Its first line is the pattern, and its last file the trace.
func TestTrace(t *testing.T) {
	paths, _ := filepath.Glob("testdata/trace/*.txtar")
	if len(paths) == 0 {
		t.Fatal("no archives")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			archive, err := txtar.ParseFile(path)
			if err != nil {
				t.Fatal(err)
			}
			got := trace(t, string(txtar.Format(archive)), strings.TrimSpace(string(archive.Comment)))
			want := &archive.Files[len(archive.Files)-1]
			if *update {
				want.Data = []byte(got)
				if err := os.WriteFile(path, txtar.Format(archive), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			if diff := cmp.Diff(string(want.Data), got); diff != "" {
				t.Errorf("if this change is meant, run the test with -update:\n%s", diff)
			}
		})
	}
}

func TestTracingEveryMethodChangesNothing(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.txtar")
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			archive, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			expectPhrases(t, trace(t, string(archive), "*"), ", as the transaction ")
		})
	}
}

// slowHelper returns an application in which App.slow runs some statements and then calls App.same.
// The budget of a call without SQL lasts for about 1,330 of them.
func slowHelper(statements int) string {
	return `-- App.java --
class App {
  javax.sql.DataSource pool;
  void run(int x) throws Exception { pool.getConnection().createStatement().execute("DELETE FROM a WHERE id = " + slow(x)); }
  static int same(int x) { return x; }
  static int slow(int x) { int n = 0; ` + strings.Repeat("n++; ", statements) + `return same(x); }
}
`
}

func TestTracingUsesNoBudget(t *testing.T) {
	expectPhrases(t, trace(t, slowHelper(1200), "App.slow"), "(result) = input x")
}

func TestTraceSaysWhatIsOnlySummarised(t *testing.T) {
	expectPhrases(t, trace(t, slowHelper(1500), "App.same"), "was never interpreted, only summarised by its possible side effects at 1 call.")
	expectPhrases(t, trace(t, slowHelper(1500), "App.slow"), "does not inline App.same: its arguments escape")

	// Calls nest deeper than the interpreter inlines them.
	var chain strings.Builder
	for i := range 100 {
		fmt.Fprintf(&chain, "void f%d(java.sql.Connection c, int x) throws Exception { f%d(c, x); }\n", i, i+1)
	}
	deep := `-- App.java --
class App {
  javax.sql.DataSource pool;
  void run(int x) throws Exception { f0(pool.getConnection(), x); }
  void f100(java.sql.Connection c, int x) throws Exception { c.createStatement().execute("DELETE FROM a WHERE id = " + x); }
` + chain.String() + "}\n"
	expectPhrases(t, trace(t, deep, "App.f99"), "does not inline App.f100: its arguments escape, and its SQL comes from its summary")
	expectPhrases(t, trace(t, deep, "App.f100"), ", and only summarised at ", "=== App.f100, as the summary of App.f100", `id = ‹number›"`)
}

func TestTraceIsBounded(t *testing.T) {
	var body strings.Builder
	fmt.Fprintf(&body, "String wide = %q;\n", "x"+strings.Repeat("é", 1000))
	for i := range 1500 {
		fmt.Fprintf(&body, "String s%d = %q;\n", i, strings.Repeat("y", 60))
	}
	got := trace(t, `-- App.java --
class App {
  javax.sql.DataSource pool;
  void run() throws Exception { pool.getConnection().createStatement().execute("DELETE FROM a");
`+body.String()+"}}\n", "App.run")
	if len(got) > 260<<10 || !utf8.ValidString(got) {
		t.Errorf("the trace has %d bytes, and is valid UTF-8: %t", len(got), utf8.ValidString(got))
	}
	expectPhrases(t, got, "é … é", "unchanged lines", "The trace ends here, at its limit of 256 KiB.")
}

func TestTraceKeepsTheFirstAndLastCallsOfALoop(t *testing.T) {
	got := trace(t, `-- App.java --
class App {
  javax.sql.DataSource pool;
  void run() throws Exception {
    for (int i = 0; i < 9; i++) pool.getConnection().createStatement().execute("DELETE FROM a WHERE id = " + same(i));
  }
  static int same(int x) { return x; }
}
`, "App.same")
	expectPhrases(t, got, "was interpreted 9 times", "x = 0\n", "x = 1\n", "(visit 9 of this call)", "x = 8\n", "Not shown: 6 more interpretations.")
}
