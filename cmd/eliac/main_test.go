package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/analyzer"
	"elia/analyzer/model"
	"elia/internal/testkit/modeltest"
)

// session runs commands in an empty working directory that has the folder "app".
type session struct {
	*testing.T
	analyze        func(analyzer.Options) (*analyzer.Draft, error)
	stdout, stderr string
}

func newSession(t *testing.T, analyze func(analyzer.Options) (*analyzer.Draft, error)) *session {
	t.Helper()
	t.Chdir(t.TempDir())
	s := &session{T: t, analyze: analyze}
	s.write("app/README", "")
	return s
}

// modelSession stands in for the analyzer, which it expects to find one writer and the diagnostics.
func modelSession(t *testing.T, diagnostics ...model.Diagnostic) *session {
	t.Helper()
	return newSession(t, func(analyzer.Options) (*analyzer.Draft, error) {
		set := modeltest.Transaction("Notes.set", "write notes.body id=id")
		return &analyzer.Draft{Application: &model.Application{Transactions: []*model.Transaction{set}, Diagnostics: diagnostics}}, nil
	})
}

func (s *session) write(path, content string) {
	s.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		s.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		s.Fatal(err)
	}
}

func (s *session) read(path string) string {
	s.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		s.Fatal(err)
	}
	return string(content)
}

// run checks the exit status of a command line, and that it prints the phrases on either stream.
func (s *session) run(line string, status int, phrases ...string) {
	s.Helper()
	var stdout, stderr strings.Builder
	got := program{&stdout, &stderr, s.analyze}.run(strings.Fields(line))
	s.stdout, s.stderr = stdout.String(), stderr.String()
	if got != status || status == exitUnusable && s.stdout != "" {
		s.Fatalf("eliac %s: exit %d, want %d\nstdout: %s\nstderr: %s", line, got, status, s.stdout, s.stderr)
	}
	for _, phrase := range phrases {
		if !strings.Contains(strings.Join(strings.Fields(s.stdout+s.stderr), " "), phrase) {
			s.Errorf("eliac %s does not print %q:\n%s%s", line, phrase, s.stdout, s.stderr)
		}
	}
}

var verbs = []string{"analyze app", "check app --update", "generate app -o router"}

func TestUsage(t *testing.T) {
	s := modelSession(t)
	s.run("--help", exitDone, "analyze", "generate", "check", "Examples:")
	s.run("--version", exitDone, "eliac ")
	s.run("completion bash", exitDone, "__eliac")
	s.run("__complete check app --format g", exitDone, "github")
	for line, phrase := range map[string]string{
		"":                               "name a command",
		"analyse app":                    "Did you mean this? analyze",
		"analyze":                        "Run 'eliac analyze --help'",
		"analyze app app":                "takes one argument",
		"analyze app --format pdf":       "use one of text, json, yaml",
		"analyze app --servers 0":        "--servers must be 1 or more",
		"analyze nowhere":                "nowhere: no such folder",
		"analyze app/README":             "app/README: not a folder",
		"analyze app --config none":      "none: no such config file",
		"analyze app --config app":       "app: cannot be read: is a directory",
		"analyze app --baseline none":    "none: no such lock file",
		"analyze app -o none/plan":       "none/plan: cannot be written",
		"analyze app -o app":             "app: cannot be written: is a directory",
		"check app":                      "Create it with eliac check DIR --update",
		"check app --update --accept x":  "give either --update",
		"instrument app":                 "instrument needs -o",
		"instrument app -o app/out":      "may not lie inside each other",
		"instrument app -o .":            "may not lie inside each other",
		"generate app":                   "generate needs -o",
		"generate app -o app/README":     "app/README: cannot make this folder",
		"generate app -o x --package go": `"go" is not a Go package name`,
	} {
		s.run(line, exitUnusable, phrase)
	}
	if left, _ := os.ReadDir("."); len(left) != 1 {
		t.Errorf("failed runs left %v", left)
	}
}

func TestAPanicIsAShortMessage(t *testing.T) {
	s := newSession(t, func(analyzer.Options) (*analyzer.Draft, error) { panic("oops") })
	if s.run("analyze app", exitUnusable, "internal error: oops"); strings.Contains(s.stderr, "goroutine") {
		t.Error(s.stderr)
	}
}

func TestFlagsWinOverTheConfig(t *testing.T) {
	s := modelSession(t)
	var got analyzer.Options
	analyze := s.analyze
	s.analyze = func(options analyzer.Options) (*analyzer.Draft, error) {
		got = options
		got.Progress = nil
		return analyze(options)
	}
	for _, path := range []string{"app/db/a.sql", "app/in-dir.sql", "app/both.sql", "both.sql"} {
		s.write(path, "")
	}
	s.write("app/elia.yaml", "servers: 8\nschema: [db/a.sql]\nentries: [A.*]\nexclude: [old/**]\nencoding: gbk\n")

	s.run("analyze app", exitDone, "on 8 servers")
	want := analyzer.Options{Dir: "app", Schema: []string{"app/db/a.sql"}, Entries: []string{"A.*"}, Exclude: []string{"old/**"}, Encoding: "gbk"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	s.run("analyze app --servers 4 --schema in-dir.sql --schema both.sql --entry B.b(int,int) --collation c", exitDone, "on 4 servers")
	want.Schema, want.Entries, want.Collation = []string{"app/in-dir.sql", "both.sql"}, []string{"B.b(int,int)"}, "c"
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestBadInputStopsEveryVerbAndChangesNoFile(t *testing.T) {
	for _, c := range [][3]string{
		{"app/elia.yaml", "\nserver: 2\n", `app/elia.yaml:2: unknown key "server"`},
		{"app/elia.yaml", "filters: [gone]\n", "app/elia.yaml:1: cannot find app/gone"},
		{"app/elia.yaml", "weights: {Notes.sat: 2}\n", "Did you mean Notes.set?"},
		{"app/elia.lock.yaml", "", "app/elia.lock.yaml:1: damaged lock file"},
	} {
		s := modelSession(t)
		s.write(c[0], c[1])
		s.write("plan", "old")
		for _, line := range append(verbs, "analyze app -o plan") {
			s.run(line, exitUnusable, c[2])
		}
		if s.read("plan") != "old" || s.read(c[0]) != c[1] || exists("router") {
			t.Error("a failed run changed a file")
		}
	}
}

func TestAMisnamedConfigIsNotIgnored(t *testing.T) {
	s := modelSession(t)
	s.write("app/elia.yml", "servers: 2")
	s.run("analyze app", exitUnusable, "Rename it to elia.yaml")
	s.run("analyze app --config app/elia.yml", exitDone, "2 servers")
}

func TestStrict(t *testing.T) {
	s := modelSession(t, model.Diagnostic{Code: model.PastedValue})
	s.run("analyze app --strict", exitDone)

	s = modelSession(t, model.Diagnostic{Code: model.UnknownSQL, Position: model.Position{File: "A.java", Line: 9}})
	for _, line := range append(verbs, "analyze app --format yaml", "analyze app --format json") {
		s.run(line+" --strict", exitFound, "A.java", "1 place could not be analysed")
	}
	if !json.Valid([]byte(s.stdout)) || exists("router") || exists("app/elia.lock.yaml") {
		t.Errorf("the result must be whole, and no router or lock written:\n%s", s.stdout)
	}
	for _, line := range verbs {
		s.run(line, exitDone)
	}
	s.run("check app --strict --format github", exitFound, "::warning file=app/A.java,line=9,title=eliac unknown-sql::")
	s.run("check app --strict --format json", exitFound, `"passed": false`)
}

func TestStrictForeseesATableThatEliadRefuses(t *testing.T) {
	s := newSession(t, analyzer.Open)
	s.write("app/A.java", `class A {
  void log(javax.sql.DataSource d, int user) throws Exception {
    java.sql.PreparedStatement s = d.getConnection().prepareStatement("INSERT INTO log VALUES (?, 1)");
    s.setInt(1, user);
    s.execute();
  }
}`)
	const table = "CREATE TABLE log (user INT, n INT);\n"
	s.write("app/schema.sql", table)
	s.run("analyze app", exitDone, "table log has no primary key")
	s.run("generate app -o out", exitDone, "eliad will refuse 1 table")
	for _, line := range []string{"analyze app", "instrument app -o copy"} {
		s.run(line+" --strict", exitFound, "schema.sql:1", "no-primary-key", "eliad will refuse 1 table")
	}
	s.write("app/schema.sql", table+"ALTER TABLE log ADD row_id BIGINT AUTO_INCREMENT PRIMARY KEY INVISIBLE;")
	s.run("analyze app --strict", exitDone)
}

func TestAnotherNumberOfServersNeedsAccepting(t *testing.T) {
	s := modelSession(t)
	s.run("check app --baseline lock.yaml --update", exitDone, "Wrote lock.yaml")
	const check = "check app --baseline lock.yaml --servers 8"
	s.run(check+" --format github", exitFound, "::error file=lock.yaml,line=20,title=eliac servers-changed::")
	s.run("generate app -o router --baseline lock.yaml --servers 8", exitDone, "warning: this router has 1 regression")
	s.run(check+" --accept server", exitUnusable, "Did you mean servers?")
	s.run(check+" --accept servers", exitDone, "Accepted: the number of servers changed from 4 to 8")
	s.run(check, exitDone, "No regression")
}

func TestCheckSaysWhenTheDigestChanges(t *testing.T) {
	s := modelSession(t)
	s.run("check app --update", exitDone)
	if s.run("check app", exitDone); strings.Contains(s.stdout, "digest") {
		t.Error(s.stdout)
	}
	s.write("app/elia.lock.yaml", strings.Replace(s.read("app/elia.lock.yaml"), "key: id", "key: note", 1))
	s.run("check app", exitDone, "No regression", "the plan's digest changes")
}

func TestGenerate(t *testing.T) {
	s := modelSession(t)
	for folder, name := range map[string]string{"gen/Shop-Router": "shoprouter", "2024": "router", "main": "router", "type": "router"} {
		s.run("generate app -o "+folder, exitDone, "require elia v0.0.0 replace elia => ")
		if !strings.Contains(s.read(folder+"/router.go"), "\npackage "+name+"\n") {
			t.Errorf("%s is not package %s", folder, name)
		}
	}
	s.run("generate app -o main --package again", exitDone)
	if !strings.Contains(s.read("main/router.go"), "\npackage again\n") {
		t.Error("a generated file was not replaced")
	}
	s.write("mine/router.go", "package mine\n")
	if s.run("generate app -o mine", exitUnusable, "will not replace it"); s.read("mine/router.go") != "package mine\n" {
		t.Error("the user's file was replaced")
	}
}

func TestGoModAdvice(t *testing.T) {
	for source, want := range map[string]string{
		"/opt/elia": "=> /opt/elia\n", "/my apps/elia": `=> "/my apps/elia"`, "": "Put the folder of your checkout",
	} {
		if got := goModAdvice(source); !strings.Contains(got, want) {
			t.Errorf("for %q:\n%s", source, got)
		}
	}
}
