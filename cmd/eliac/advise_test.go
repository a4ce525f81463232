package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/analyzer"
)

func decode[T any](s *session) (document T) {
	s.Helper()
	if err := json.Unmarshal([]byte(s.stdout), &document); err != nil {
		s.Fatal(err)
	}
	return document
}

type verdict struct {
	Name, Class, Key string
	Guard            []string
}

type planDocument struct {
	GlobalShare  float64 `json:"global_share"`
	Transactions []verdict
}

type adviceDocument struct {
	Advice []struct {
		GlobalShare float64 `json:"global_share"`
		AtMost      bool    `json:"at_most"`
		Steps       []struct{ Rule, File, Message string }
		Changes     []verdict
	}
	Stuck []struct{ Message string }
}

// method is statements with what is bound to each, as in "SELECT … id = ? <id". A name that starts with _ is no parameter,
// and + is the key that the statement before has generated.
type method []string

func (s *session) application(schema string, methods map[string]method) {
	s.Helper()
	s.write("app/schema.sql", schema)
	for name, statements := range methods {
		var body string
		var parameters []string
		for _, statement := range statements {
			parts := strings.Split(statement, " <")
			text := fmt.Sprintf("%q", parts[0])
			if parts[0] == "?" {
				text = `System.getenv("SQL")`
			}
			body += "    "
			if slices.Contains(parts[1:], "+") {
				body += "ResultSet keys = s.getGeneratedKeys(); keys.next(); int key = keys.getInt(1); "
			}
			body += "s = c.prepareStatement(" + text + ");"
			for i, value := range parts[1:] {
				switch {
				case value[0] == '_':
					value = "s.hashCode()"
				case value == "+":
					value = "key"
				case !slices.Contains(parameters, "int "+value):
					parameters = append(parameters, "int "+value)
				}
				body += fmt.Sprintf(" s.setInt(%d, %s);", i+1, value)
			}
			body += " s.execute(); System.out.println(s.getResultSet());\n"
		}
		s.write("app/"+name+".java", fmt.Sprintf(`import java.sql.*;
public class %s {
  public void run(%s) throws SQLException { try (Connection c = DriverManager.getConnection("")) { PreparedStatement s;
%s  } }
}`, name, strings.Join(parameters, ", "), body))
	}
}

const notes = "CREATE TABLE notes (id INT PRIMARY KEY, owner INT, stars INT, tag INT);\n"

var rate = method{"UPDATE notes SET stars = 1 WHERE id = ? <id"}

// adviceCase is an application whose best advice is one step, and the same with that step taken.
type adviceCase struct {
	schema, newSchema string
	before, after     map[string]method
	rule, words       string
	atMost            bool
}

func (c adviceCase) follow(t *testing.T) {
	t.Helper()
	s := newSession(t, analyzer.Open)
	if c.schema == "" {
		c.schema = notes
	}
	s.application(c.schema, c.before)
	s.run("analyze app --format json", exitDone)
	want := decode[planDocument](s)
	s.run("advise app --format json", exitDone)
	advice := decode[adviceDocument](s).Advice
	if len(advice) == 0 || len(advice[0].Steps) != 1 || advice[0].Steps[0].Rule != c.rule || !strings.Contains(advice[0].Steps[0].Message, c.words) ||
		advice[0].GlobalShare >= want.GlobalShare || advice[0].AtMost != c.atMost {
		t.Fatalf("got the advice %s", s.stdout)
	}
	want.GlobalShare = advice[0].GlobalShare
	for _, change := range advice[0].Changes {
		want.Transactions[slices.IndexFunc(want.Transactions, func(v verdict) bool { return v.Name == change.Name })] = change
	}
	if c.newSchema != "" {
		c.schema = c.newSchema
	}
	s.application(c.schema, c.after)
	s.run("analyze app --format json", exitDone)
	if diff := cmp.Diff(want, decode[planDocument](s)); diff != "" {
		t.Errorf("-predicted +real:\n%s", diff)
	}
}

func TestFollowingAdviceGivesThePredictedPlan(t *testing.T) {
	for name, c := range map[string]adviceCase{
		"a scan": {
			before: map[string]method{"Rate": rate, "Sum": {"SELECT SUM(stars) FROM notes"}},
			after:  map[string]method{"Sum": {"SELECT SUM(stars) FROM notes WHERE id = ? <id"}},
			rule:   "needs-key", words: "Sum.run needs a key: let it touch only rows whose notes.id is a new input id",
		},
		"a key that a reader looks up, behind a join": {
			schema: notes + "CREATE TABLE links (note INT PRIMARY KEY);",
			before: map[string]method{"Rate": rate, "Top": {"SELECT 1 FROM notes JOIN links ON note = id WHERE stars > 0 AND note = ? <_"}},
			after:  map[string]method{"Top": {"SELECT 1 FROM notes JOIN links ON note = id WHERE stars > 0 AND note = ? <id"}},
			rule:   "needs-key", words: "works out the value for notes.id itself", atMost: true,
		},
		"a key that a writer looks up": {
			before: map[string]method{"Rate": {"UPDATE notes SET stars = 1 WHERE id = ? <_"}, "Get": {"SELECT stars FROM notes WHERE id = ? <id"}},
			after:  map[string]method{"Rate": rate},
			rule:   "needs-key", words: "Rate.run needs a key", atMost: true,
		},
		"a selected column": {
			before: map[string]method{"Rate": rate, "List": {"SELECT id, stars FROM notes WHERE tag = ? ORDER BY id <tag"}},
			after:  map[string]method{"List": {"SELECT id FROM notes WHERE tag = ? ORDER BY id <tag"}},
			rule:   "selected-column", words: "List.run selects notes.stars but does not filter, join or sort by it; leave it out",
		},
		"a maximum": {
			newSchema: strings.Replace(notes, "KEY", "KEY AUTO_INCREMENT", 1),
			before: map[string]method{
				"Add": {"SELECT MAX(id) + 1 FROM notes", "INSERT INTO notes (id, stars) VALUES (?, 0) <_"}, "Get": {"SELECT stars FROM notes WHERE id = ? <id"},
			},
			after: map[string]method{"Add": {"INSERT INTO notes (stars) VALUES (0)"}},
			rule:  "generated-id", words: "if this only serves to find the new notes.id, drop it; make the column AUTO_INCREMENT", atMost: true,
		},
		"a unique key": {
			schema:    "CREATE TABLE notes (id INT PRIMARY KEY AUTO_INCREMENT, owner INT, tag INT UNIQUE);",
			newSchema: "CREATE TABLE notes (id INT PRIMARY KEY AUTO_INCREMENT, owner INT, tag INT);",
			before:    map[string]method{"Add": {"INSERT INTO notes (owner, tag) VALUES (?, ?) <owner <tag"}, "Mine": {"SELECT tag FROM notes WHERE owner = ? <owner"}},
			rule:      "constraint", words: "the unique key on tag",
		},
		"a moving column": {
			before: map[string]method{
				"Rate": {"UPDATE notes SET stars = 1 WHERE owner = ? <owner"}, "Mine": {"SELECT stars FROM notes WHERE owner = ? <owner"},
				"Edit": {"UPDATE notes SET owner = ?, tag = 1 WHERE id = ? <owner <id"},
			},
			after: map[string]method{"Edit": {"UPDATE notes SET tag = 1 WHERE id = ? <id"}},
			rule:  "moving-column", words: "this updates notes.owner",
		},
		"an unknown statement": {
			before: map[string]method{"Rate": rate, "Odd": {"SELECT tag FROM notes", "?"}},
			after:  map[string]method{"Odd": {"SELECT tag FROM notes", "SELECT 1"}},
			rule:   "unknown-statement", words: "make this statement known", atMost: true,
		},
	} {
		t.Run(name, c.follow)
	}
}

func TestAdviceIsRankedByWeightAndKeepsToSmallChanges(t *testing.T) {
	s := newSession(t, analyzer.Open)
	methods := map[string]method{
		"Rate": {"UPDATE notes SET stars = 1 WHERE id = ? <id"}, "Stars": {"SELECT id FROM notes ORDER BY stars"},
		"Tag": {"UPDATE notes SET tag = 1 WHERE id = ? <id"}, "Tags": {"SELECT tag FROM notes"},
	}
	s.application(notes, methods)
	s.write("traffic.csv", "transaction,count\nTag.run,6\nRate.run,2\n")
	s.run("advise app --weights traffic.csv", exitDone, "1. Saves 60.0 points, to 20.0%: Tag.run becomes local on id.", "3. Saves 20.0 points")
	if strings.Contains(s.stdout, "Stars.run selects") {
		t.Errorf("a column that orders the rows cannot just be left out:\n%s", s.stdout)
	}
	maps.Copy(methods, map[string]method{"Best": {"SELECT MAX(stars) FROM notes"}})
	s.application(notes, methods)
	s.run("advise app --format json", exitDone)
	if d := decode[adviceDocument](s); len(d.Stuck) != 1 || d.Stuck[0].Message != "Rate.run meets Best.run and Stars.run over notes.stars" || math.Abs(d.Advice[0].GlobalShare-0.2) > 1e-9 {
		t.Errorf("got %s", s.stdout)
	}
	notesSession(t).run("advise app", exitDone, "nothing to save")
}
