package main

import (
	"strings"
	"testing"
	"unicode"

	"elia/analyzer"
)

func TestTraceGoesToStderrAndLeavesThePlan(t *testing.T) {
	s := notesSession(t)
	s.run("analyze app --format json", exitDone)
	plan := s.stdout
	s.run("analyze app --format json --trace Mine.run", exitDone)
	if s.stdout != plan {
		t.Errorf("the plan with --trace is\n%s\nand without it\n%s", s.stdout, plan)
	}
	const want = `
Mine.java:5: s.execute();
  > executes "SELECT stars FROM notes WHERE owner = ?" from Mine.java:5
  >   ?1 = input user
`
	if !strings.Contains(s.stderr, want) || strings.Contains(s.stderr, "Rate") {
		t.Errorf("stderr must have only Mine.run, with%s\nbut is\n%s", want, s.stderr)
	}
}

func TestTraceOfNoMethod(t *testing.T) {
	s := notesSession(t)
	s.run("analyze app --trace Mine.walk", exitUnusable, `the pattern "Mine.walk" to trace matches no method`, "Write it as Class.method")
	s.run("analyze app --trace=", exitUnusable, `the pattern "" to trace matches no method`)
}

func TestTraceIsPrintedWhenTheAnalysisFails(t *testing.T) {
	s := newSession(t, analyzer.Open)
	s.class("Mine", "SELECT stars FROM notes WHERE owner = ?", "user")
	s.run("analyze app --trace Mine.run", exitUnusable, "?1 = input user", "no schema")
}

func TestTraceHasNoControlCharacters(t *testing.T) {
	s := notesSession(t)
	s.write("app/Odd\x1b[2J\n.java", "class Odd { javax.sql.DataSource pool; void run() throws Exception {\n"+
		"pool.getConnection().createStatement().execute(\"DELETE FROM notes -- \x1b[31m\a\u009b\u202e\\r\"); } }\n")
	s.run("analyze app --trace Odd.run", exitDone, `executes "DELETE FROM notes -- \x1b[31m\a\u009b\u202e\r" from Odd[2J .java:2`)
	if strings.ContainsFunc(s.stderr, func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) }) {
		t.Errorf("%q", s.stderr)
	}
}
