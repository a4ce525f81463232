package main

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"testing"

	"elia/analyzer"
)

// modelsPlan is what the tests of models look at in the JSON form.
type modelsPlan struct {
	Transactions []struct{ Method, Class string }
	Diagnostics  []struct{ Code, Message string }
}

var shownEntry = regexp.MustCompile(`\{call: [^}]*\}`)

// Each case has one call with no model, which makes Notes.set global. The entry is copied from its diagnostic.
func TestTheEntryInADiagnosticAnswersIt(t *testing.T) {
	const (
		lib    = "import org.lib.Lib;"
		update = `"UPDATE notes SET body = 'x' WHERE id = ?"`
		store  = "var s = c.prepareStatement(" + update + "); s.setInt(1, id); s.execute();"
		bean   = "Note n = new Note(); n.id = id; "
	)
	for name, c := range map[string]struct {
		imports, extends, code, diagnostic string
		// choice is the index of the entry to copy, and result the class to write for TYPE.
		choice int
		result string
	}{
		"connection":         {imports: lib, code: "Lib.watch(c);" + store},
		"constructor":        {imports: lib, code: "new Lib(c);" + store},
		"nested class":       {imports: lib, code: "Lib.Inner.watch(c);" + store},
		"inherited":          {imports: lib, extends: "extends Lib", code: "watch(c);" + store},
		"wildcard imports":   {imports: "import org.lib.*; import java.util.*;", code: "Lib.watch(c);" + store},
		"static import":      {imports: "import static org.lib.Lib.watch;", code: "watch(c);" + store},
		"method reference":   {imports: lib, code: "java.util.Optional.of(c).ifPresent(Lib::watch);" + store},
		"no implementation":  {code: "audit.note(id);" + store},
		"SQL":                {imports: lib, code: "Lib.run(" + update + ", id);"},
		"SQL and connection": {imports: lib, code: "Lib.run(c, " + update + ", id);"},
		"SQL and a class":    {imports: lib, code: "Lib.run(" + update + ", Note.class, id);"},
		"SQL and a lambda":   {imports: lib, code: "Lib.run(" + update + ", row -> 1, id);"},
		"SQL that is logged": {imports: lib, code: `Lib.log("DELETE FROM notes");` + store, choice: 1},
		"SQL in a list":      {imports: lib, code: `Lib.log(java.util.List.of("DELETE FROM notes"));` + store},
		"SQL in a holder":    {imports: lib, code: `new Lib("DELETE FROM notes");` + store},
		"untyped receiver":   {imports: lib, code: "var db = Lib.get(); db.update(" + update + ", id);", result: "org.springframework.jdbc.core.JdbcTemplate"},
		"bean":               {imports: lib, code: bean + "Lib.check(n); id = n.id;" + store, diagnostic: "unknown-call"},
		"inherited, a bean":  {imports: lib, extends: "extends Lib", code: bean + "check(n); id = n.id;" + store, diagnostic: "unknown-call"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSession(t, analyzer.Open)
			s.write("app/schema.sql", "CREATE TABLE notes (id INT PRIMARY KEY, body TEXT);")
			s.write("app/Notes.java", "package shop; import java.sql.*; "+c.imports+`
class Note { int id; }
interface Audit { void note(int id); }
class Notes `+c.extends+` {
  Audit audit;
  void set(int id) { Connection c = DriverManager.getConnection(""); `+c.code+` }
  void get(int id) { var s = DriverManager.getConnection("").prepareStatement("SELECT body FROM notes WHERE id = ?"); s.setInt(1, id); s.execute(); }
}`)
			plan := func(class string) modelsPlan {
				t.Helper()
				s.run("analyze app --format json", exitDone)
				p := decode[modelsPlan](s)
				if !slices.Contains(p.Transactions, struct{ Method, Class string }{"Notes.set", class}) {
					t.Fatalf("Notes.set is not %s: %+v", class, p)
				}
				return p
			}
			before := plan("global").Diagnostics
			if len(before) != 1 || before[0].Code != cmp.Or(c.diagnostic, "unsupported-api") {
				t.Fatalf("got %+v", before)
			}
			t.Log(before[0].Message)
			entries := shownEntry.FindAllString(before[0].Message, -1)
			if len(entries) <= c.choice || c.imports != "" && !strings.Contains(entries[c.choice], "org.lib.Lib") {
				t.Fatalf("the entry is missing, or names another class")
			}
			s.write("app/elia.yaml", "models:\n  - "+strings.Replace(entries[c.choice], "TYPE", c.result, 1))
			if after := plan("local").Diagnostics; len(after) > 0 {
				t.Errorf("%s leaves %+v", entries[c.choice], after)
			}
		})
	}
}
