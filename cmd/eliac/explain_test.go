package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"elia/analyzer"
	"elia/internal/eliac/explain"
	"elia/runtime"
)

func TestExplain(t *testing.T) {
	s := notesSession(t)
	s.run("explain app Rate.run", exitDone, "Rate.run is local (Rate.java:3)", "Writes Rate.java:5: notes (stars) where id = :id AND owner = :owner",
		"With id, the global share would be 37.5% instead of 0.0%: Rate.run would need the token", "notes.stars, met only on its own server by Mine.run, Rate.run")
	s.run("explain app Mine", exitDone, "Unshipped writes that it runs beside Mine.java:5: notes.stars, written by Rate.run")
	s.class("Get", "SELECT stars FROM notes WHERE id = ?", "note")
	s.run("explain app Rate.run", exitDone, "Get.run reads notes.stars by another key", "column: notes.stars",
		"write: Rate.java:5: UPDATE notes SET stars = ?", "meets: Get.java:5: SELECT stars FROM notes WHERE id = ?", "meet at the notes row with id =")
	s.run("explain app Rate.run --servers 1", exitDone)
	s.run("explain app run", exitDone, "Get.run is local", "Mine.run is local")
	s.run("explain app Rate.rum", exitUnusable, "no transaction is named Rate.rum Did you mean Rate.run?")
	s.run("explain app", exitUnusable, "takes two arguments")
}

func TestExamplesReallyRouteApart(t *testing.T) {
	auction, err := filepath.Abs("../../testdata/auction")
	if err != nil {
		t.Fatal(err)
	}
	s := newSession(t, analyzer.Open)
	// The nearest values that differ, 100 and 104, share a server of four.
	s.application(notes+"CREATE TABLE users (name VARCHAR(9) PRIMARY KEY, town VARCHAR(9), age INT);", map[string]method{
		"Rate": {"UPDATE notes SET stars = 1 WHERE id = ? AND owner = ? AND id = 100 <id <owner"},
		"Get":  {"SELECT stars FROM notes WHERE id = ? <id"}, "Mine": {"SELECT stars FROM notes WHERE owner = ? AND owner >= 104 <owner"},
		"Age": {"UPDATE users SET age = 1 WHERE name = ? AND town = ? <name <town"},
		"Who": {"SELECT age FROM users WHERE name = ? <name"}, "Town": {"SELECT age FROM users WHERE town = ? <town"},
	})
	for _, file := range []string{"app/Age.java", "app/Who.java", "app/Town.java"} {
		s.write(file, strings.NewReplacer("int ", "String ", "setInt", "setString").Replace(s.read(file)))
	}
	for _, dir := range []string{"app", auction} {
		for _, servers := range []int{2, 4, 7} {
			flags := fmt.Sprint(" --format json --servers ", servers)
			s.run("analyze "+dir+flags, exitDone)
			plan, seen := decode[planDocument](s).Transactions, 0
			s.run("explain "+dir+" *"+flags, exitDone)
			for _, x := range decode[struct{ Transactions []explain.Explanation }](s).Transactions {
				for _, c := range x.Uncovered {
					if seen++; c.Example == nil || c.Example.Writer.Server == c.Example.Other.Server {
						t.Fatalf("%s: %+v has the example %v", x.Name, c, c.Example)
					}
					for _, o := range []explain.Operation{c.Example.Writer, c.Example.Other} {
						if got := serverOf(o, plan, servers); got != o.Server {
							t.Errorf("%v really routes to %d of %d", o, got, servers)
						}
					}
				}
			}
			if seen < 2 {
				t.Errorf("%s has only %d examples", dir, seen)
			}
		}
	}
}

func serverOf(o explain.Operation, plan []verdict, servers int) int {
	key := plan[slices.IndexFunc(plan, func(v verdict) bool { return v.Name == o.Transaction })].Key
	i := slices.IndexFunc(o.Inputs, func(v explain.Value) bool { return v.Name == key })
	switch {
	case key == "":
		return o.Server
	case i < 0:
		return -1
	case o.Inputs[i].Literal[0] == '\'':
		return int(runtime.Text(strings.Trim(o.Inputs[i].Literal, "'")).Server(servers))
	}
	return int(runtime.Decimal(o.Inputs[i].Literal).Server(servers))
}

func TestColourAndControlCharacters(t *testing.T) {
	s := notesSession(t)
	s.class("Odd", "SELECT stars FROM notes WHERE 'ESC[31m\u202e' = ?", "x")
	s.write("app/Odd.java", strings.Replace(s.read("app/Odd.java"), "ESC", `\033`, 1))
	for _, line := range []string{"explain app Rate.run", "advise app", "analyze app"} {
		if s.run(line, exitDone); strings.ContainsAny(s.stdout, "\x1b\u202e") {
			t.Errorf("%s prints %q", line, s.stdout)
		}
	}
	terminal, err := os.OpenFile("/dev/ptmx", os.O_RDWR, 0)
	if err != nil {
		t.Skip("there is no terminal to be had:", err)
	}
	defer terminal.Close()
	t.Setenv("TERM", "xterm")
	for noColor, want := range map[string]bool{"": true, "1": false} {
		t.Setenv("NO_COLOR", noColor)
		text := explain.Explanation{Name: "A\x1b[2J", Class: "global"}.Text(program{stdout: terminal}.terminal())
		if strings.Contains(string(text), "\x1b[31mglobal\x1b[0m") != want || strings.Contains(string(text), "\x1b[2J") {
			t.Errorf("with NO_COLOR=%s: %q", noColor, text)
		}
	}
}

func TestAnExampleClaimsOnlyWhatTheSolverSaw(t *testing.T) {
	s := newSession(t, analyzer.Open)
	s.application(notes, map[string]method{
		"Rate": {"UPDATE notes SET stars = 1 WHERE id = ? <id"}, "Odd": {"SELECT stars FROM notes WHERE id % 2 = 0"},
	})
	const caveat = "takes into account only how columns that no transaction updates compare"
	s.run("explain app Rate.run", exitDone, "may meet at the notes row", caveat)
	s.run("explain app Rate.run --format json", exitDone, caveat)
	s.run("analyze app --format html", exitDone, "may meet at the notes row", caveat)
	if s.run("explain app Odd.run", exitDone); strings.Contains(s.stdout, "takes into account") {
		t.Errorf("a caveat with no example:\n%s", s.stdout)
	}
}

func TestAShortenedListSaysSo(t *testing.T) {
	const notice = "There may be more"
	for reads, cut := range map[int]bool{15: false, 20: true} {
		s, scans := newSession(t, analyzer.Open), method{}
		for i := range reads {
			scans = append(scans, fmt.Sprint("SELECT stars FROM notes WHERE owner = ", i))
		}
		s.application(notes, map[string]method{"Rate": {"UPDATE notes SET stars = 1 WHERE id = ? <id"}, "Scan": scans})
		for line, phrase := range map[string]string{
			"explain app Rate.run":               notice + " conflicts with Scan.run",
			"explain app Scan.run":               notice + " conflicts with Rate.run",
			"explain app Rate.run --format json": `"unlisted": [ "Scan.run" ]`,
			"analyze app --format html":          notice,
		} {
			if s.run(line, exitDone); strings.Contains(strings.Join(strings.Fields(s.stdout), " "), phrase) != cut {
				t.Errorf("with %d reads, whether %s prints %q is not %t", reads, line, phrase, cut)
			}
		}
	}
}

func TestNearMissesOfEveryFormOfName(t *testing.T) {
	s := notesSession(t)
	s.write("app/Rate.java", "package org.notes;\n"+s.read("app/Rate.java"))
	for typed, meant := range map[string]string{
		"Rates": "Rate", "rate": "Rate", "Mines.*": "Mine", "notes.Rates": "notes.Rate", "org.notes.Rate.rum": "org.notes.Rate.run",
	} {
		s.run("explain app "+typed, exitUnusable, "Did you mean "+meant+"?")
		s.run("explain app "+meant, exitDone)
	}
}

// An unknown write makes the analysis drop the conditions of other statements. No output may blame those.
func TestUnknownSQLIsNamedAsTheCause(t *testing.T) {
	for statement, cause := range map[string]string{
		"?": "Odd.run runs unknown SQL",
		"UPDATE notes SET tagg = 1 WHERE id = ? <id": "Odd.run runs unknown SQL on notes",
	} {
		s := newSession(t, analyzer.Open)
		s.application(notes, map[string]method{"Rate": rate, "Get": {"SELECT stars FROM notes WHERE id = ? <id"}})
		s.run("check app --update", exitDone)
		s.application(notes, map[string]method{"Odd": {"SELECT tag FROM notes", statement}})
		output := func(line string, status int) string {
			s.run(line, status)
			return strings.Join(strings.Fields(s.stdout), " ")
		}
		says(t, output("analyze app", exitDone), "Rate.run global - "+cause+" (Odd.java:5)", "!by no input")
		says(t, output("check app", exitFound), "is now global: "+cause, "!by no input")
		says(t, output("explain app Rate.run", exitDone), "Key "+cause+" (Odd.java:5), which may change any column",
			"so no key can pick rows of notes", "!by no input", "!none is compared")
		says(t, output("explain app Get.run", exitDone), cause, "!keeps from being local", "!none is compared")
		says(t, output("explain app Odd.run", exitDone), "keeps from being local", "!by no input")

		// Two readers of the whole table leave no advice for the writer.
		s.application(notes, map[string]method{"Sum": {"SELECT SUM(stars) FROM notes"}, "Best": {"SELECT MAX(stars) FROM notes"}})
		says(t, output("advise app", exitDone), "Rate.run is global: "+cause, "!Rate.run meets")
	}
}

func TestAnUnknownQueryHidesNoOtherCause(t *testing.T) {
	s := newSession(t, analyzer.Open)
	s.application(notes, map[string]method{"Rate": rate, "Reset": {"UPDATE notes SET tag = 0"}, "Odd": {"SELECT tagg FROM notes WHERE id = ? <id"}})
	s.run("analyze app", exitDone, "Rate.run global - Odd.run runs unknown SQL on notes", "Reset.run global - writes notes.tag by no input")
}
