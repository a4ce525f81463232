package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"elia/analyzer"
)

// class writes a class whose one method, run, has the statement on line 5. The statement's
// placeholders take the parameters in order.
func (s *session) class(name, statement string, parameters ...string) {
	s.Helper()
	var binds string
	for i, parameter := range parameters {
		binds += fmt.Sprintf("s.setInt(%d, %s); ", i+1, parameter)
	}
	s.write("app/"+name+".java", fmt.Sprintf(`import java.sql.*;
public class %s {
  public Object run(int %s) throws SQLException {
    try (Connection c = DriverManager.getConnection("jdbc:mariadb:///notes")) {
      PreparedStatement s = c.prepareStatement(%q); %ss.execute();
      return s.getResultSet();
    }
  }
}
`, name, strings.Join(parameters, ", int "), statement, binds))
}

// notesSession has a locked application in which either owner or id could place a note.
func notesSession(t *testing.T) *session {
	t.Helper()
	s := newSession(t, analyzer.Open)
	s.write("app/schema.sql", "CREATE TABLE notes (id INT PRIMARY KEY, owner INT, stars INT);\n")
	s.class("Rate", "UPDATE notes SET stars = ? WHERE id = ? AND owner = ?", "stars", "id", "owner")
	s.class("Mine", "SELECT stars FROM notes WHERE owner = ?", "user")
	s.run("check app --update", exitDone, "2 local")
	return s
}

func TestAnalyzeJava(t *testing.T) {
	s := notesSession(t)
	s.run("analyze app", exitDone, "Rate.run local owner", "Mine.run local user", "Expected global share: 0.0% on 4 servers")
	s.run("analyze app --format json -o plan.json", exitDone)
	var plan struct {
		Transactions []struct{ Name, Class string }
	}
	if err := json.Unmarshal([]byte(s.read("plan.json")), &plan); err != nil || len(plan.Transactions) != 2 || s.stdout != "" {
		t.Errorf("got %v, error %v, stdout %q", plan, err, s.stdout)
	}
}

func TestHarmlessEditsPass(t *testing.T) {
	s := notesSession(t)
	lock := s.read("app/elia.lock.yaml")
	s.write("app/Rate.java", "// A licence.\n\n"+s.read("app/Rate.java"))
	if s.run("check app --update", exitDone); s.read("app/elia.lock.yaml") != lock {
		t.Error("moved lines changed the lock")
	}
	s.class("Rate", "UPDATE notes SET stars = ? WHERE id = ? AND owner = ?", "stars", "note", "author")
	s.class("Mine", "SELECT stars FROM notes WHERE id = ? AND owner = ?", "id", "user")
	s.run("check app", exitDone, "Rate.run was local on owner and is now local on author")
	s.run("analyze app", exitDone, "Rate.run local author")
}

func TestANewReaderIsNamed(t *testing.T) {
	s := notesSession(t)
	s.class("Top", "SELECT id FROM notes WHERE stars > ?", "least")
	s.run("check app", exitFound, "Top.java:5: Rate.run was local on owner and is now global", "--accept Rate.run")
	s.run("check app --format json", exitFound, `"rule": "class-worsened"`, `"file": "Top.java"`)
	s.run("check app --format github", exitFound, "::error file=app/Top.java,line=5,")
	s.run("check app --accept Top.run", exitUnusable, "There are findings for Rate.run")
	s.run("check app --accept Rate.run", exitDone)
	s.run("check app", exitDone, "No regression")
}

func TestAnUpdateThatMovesRowsIsNamed(t *testing.T) {
	s := notesSession(t)
	s.class("Give", "UPDATE notes SET owner = ? WHERE id = ?", "owner", "id")
	s.run("check app", exitFound, "Give.java:5: Rate.run was local", "Give.run updates notes.owner")
	s.run("check app --accept Rate.run", exitFound, "Give.run is new and global")
}

func TestAChangedKeyMisplacesRows(t *testing.T) {
	s := notesSession(t)
	s.class("Mine", "SELECT stars FROM notes WHERE id = ?", "id")
	s.run("check app", exitFound, "Mine.java:5: stored rows would sit on the wrong server", "[rows-misplaced]")
	s.run("check app --update", exitDone, "Accepted: stored rows would sit on the wrong server")
}
