package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"elia/analyzer"
	"elia/internal/testkit/programtest"
)

// casePlan is what the cases look at in the JSON form.
type casePlan struct {
	Transactions []struct {
		Method, Class string
		Key           *string
		Guard         []string
		Reads, Writes []struct{ Table string }
	}
	Diagnostics []struct{ File string }
}

var traceCase = flag.String("trace-method", "", "log the interpreter's trace of this `Class.method` in each case that runs")

// TestCases plans each application under testdata/cases. Its README describes the format.
func TestCases(t *testing.T) {
	paths, err := filepath.Glob("../../testdata/cases/*.txtar")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txtar"), func(t *testing.T) {
			s := newSession(t, analyzer.Open)
			for _, file := range archive.Files {
				s.write(filepath.Join("app", file.Name), string(file.Data))
			}
			if *traceCase != "" {
				s.run("analyze app --trace "+*traceCase, exitDone)
				t.Log(s.stderr)
			}
			s.run("analyze app --format json", exitDone)
			var plan casePlan
			if err := json.Unmarshal([]byte(s.stdout), &plan); err != nil {
				t.Fatal(err)
			}
			for line := range strings.Lines(s.read("app/want")) {
				if got := plan.mismatch(strings.Fields(line)); got != "" {
					t.Errorf("want %s, got %s", strings.TrimSpace(line), got)
				}
			}
		})
	}
}

// mismatch returns what the plan has in place of one expectation, or "".
func (p casePlan) mismatch(want []string) string {
	switch want[0] {
	case "transactions":
		if n := strconv.Itoa(len(p.Transactions)); n != want[1] {
			return n
		}
		return ""
	case "written":
		for _, t := range p.Transactions {
			if slices.ContainsFunc(t.Writes, func(w struct{ Table string }) bool { return w.Table == want[1] || w.Table == "*" }) {
				return ""
			}
		}
		return "no writer"
	case "diagnostic":
		if !slices.ContainsFunc(p.Diagnostics, func(d struct{ File string }) bool { return strings.HasSuffix(d.File, want[1]) }) {
			return "none"
		}
		return ""
	}
	got := "no such transaction"
	for _, t := range p.Transactions {
		if t.Method != want[0] {
			continue
		}
		if want[1] == "reads" || want[1] == "writes" {
			if got = tablesMismatch(want, t.Reads, t.Writes); got != "" {
				return got
			}
			continue
		}
		key := "-"
		if t.Key != nil {
			key = *t.Key
		}
		keys := "keys=" + strings.Join(slices.Sorted(slices.Values(append(t.Guard, key))), ",")
		if t.Class != want[1] || len(want) > 2 && want[2] != "key="+key && want[2] != keys {
			return fmt.Sprint(t.Class, " key=", key, " ", keys)
		}
		got = ""
	}
	return got
}

// tablesMismatch holds a transaction to exactly the tables that it must write, or to at least those that it must read.
func tablesMismatch(want []string, reads, writes []struct{ Table string }) string {
	accesses := writes
	if want[1] == "reads" {
		accesses = reads
	}
	got := map[string]bool{}
	for _, a := range accesses {
		got[strings.ToLower(a.Table)] = true
	}
	tables := strings.FieldsFunc(want[2], func(c rune) bool { return c == ',' || c == '-' })
	if got["*"] || want[1] == "writes" && len(got) != len(tables) || slices.ContainsFunc(tables, func(name string) bool { return !got[name] }) {
		return fmt.Sprint(slices.Sorted(maps.Keys(got)))
	}
	return ""
}

func TestSamples(t *testing.T) {
	for name, summary := range map[string]string{
		"bookstore": "4 commutative, 13 local, 3 global",
		"auction":   "4 commutative, 15 local, 4 local/global, 3 global",
	} {
		t.Run(name, func(t *testing.T) {
			dir := filepath.Join("../../testdata", name)
			s := &session{T: t, analyze: analyzer.Open}
			s.run("analyze --strict "+dir, exitDone, summary)
			s.run("check "+dir, exitDone)

			servlets := programtest.Jar(t, "servlet-api", "libservlet-api-java")
			programtest.Javac(t, filepath.Join(dir, "src"), "--release", "8", "-Xlint:all,-options,-path", "-Werror", "-cp", servlets, "-d", t.TempDir())
		})
	}
}
