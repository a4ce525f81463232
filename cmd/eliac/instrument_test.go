package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"

	"elia/analyzer"
	"elia/internal/testkit/programtest"
)

func (s *session) files(dir string) map[string]string {
	s.Helper()
	all := map[string]string{}
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			all[path] = s.read(path)
		}
		return err
	})
	if err != nil {
		s.Fatal(err)
	}
	return all
}

var addedCode = regexp.MustCompile(` elia\.shim\.Elia\.enter\(.*\); try \{|\} finally \{ elia\.shim\.Elia\.exit\(\); \} `)

func TestInstrumentOnlyAddsToLines(t *testing.T) {
	for name, c := range map[string]struct {
		word     string
		encoding encoding.Encoding
	}{
		"UTF-8 with a mark": {"é", unicode.UTF8BOM}, "Latin-1": {"é", charmap.ISO8859_1}, "GBK": {backslashWord, simplifiedchinese.GBK},
		"UTF-16": {"𠀀", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
	} {
		t.Run(name, func(t *testing.T) {
			s := wordSession(t, c.word)
			original := strings.ReplaceAll(s.read("app/A.java"), "\n", "\r\n")
			s.encode("app/A.java", c.encoding)
			before := s.files("app")
			s.run("instrument app -o out --strict", exitDone, "Instrumented 2 of 2 transactions")
			if diff := cmp.Diff(before, s.files("app")); diff != "" {
				t.Errorf("the sources were changed:\n%s", diff)
			}
			copied, err := c.encoding.NewDecoder().String(s.read("out/A.java"))
			if err != nil || len(addedCode.FindAllString(copied, -1)) != 4 {
				t.Fatalf("%v:\n%s", err, copied)
			}
			if diff := cmp.Diff(original, strings.ReplaceAll(addedCode.ReplaceAllString(copied, ""), "elia.shim.Driver", "DriverManager")); diff != "" {
				t.Errorf("more than the announcements differs:\n%s", diff)
			}
		})
	}
}

const shapes = `package shop;
import java.sql.*;
import javax.servlet.http.*;
public class Shapes extends HttpServlet {
  static class Note { int id; }
  static void star(Connection c, Object id) throws SQLException {
    PreparedStatement s = c.prepareStatement("UPDATE notes SET stars = 1 WHERE id = ?"); s.setObject(1, id); s.execute();
  }
  static Connection open() throws SQLException { return java.sql.DriverManager.getConnection("org.mariadb.jdbc.Driver is no URL"); }
  public Shapes(int id) throws Exception { super(); Class.forName("org.mariadb.jdbc.Driver"); star(open(), id); }
  public static synchronized int locked(int id) throws SQLException { star(open(), id); return 1; }
  public void bean(Note note) throws SQLException { star(open(), note.id); }
  protected void doGet(HttpServletRequest in, HttpServletResponse out) {
    try { star(open(), Integer.parseInt(in.getParameter("a\"b@c"))); } catch (SQLException e) { return; }
  }
  protected void doPost(HttpServletRequest in, HttpServletResponse out) {
    try { star(open(), (Integer) in.getSession().getAttribute("user")); } catch (SQLException e) { return; }
  }
}
`

func TestInstrumentShapesOfMethods(t *testing.T) {
	s := newSession(t, analyzer.Open)
	s.write("app/schema.sql", "CREATE TABLE notes (id INT PRIMARY KEY, stars INT);\n")
	s.write("app/src/shop/Shapes.java", shapes)
	s.write("app/context.xml", `<Resource driverClassName="com.mysql.jdbc.Driver"/>`)
	s.run("instrument app -o out --strict", exitDone, "5 of 5", "5 local", "Compile src/elia/shim with", "context.xml")
	for _, want := range []string{
		`super(); elia.shim.Elia.enter("Shapes.<init>", id); try { Class.forName("elia.shim.Driver");`,
		`return elia.shim.Driver.getConnection("org.mariadb.jdbc.Driver is no URL")`,
		`static  int locked(int id) throws SQLException { elia.shim.Elia.enter("Shapes.locked", id); try { synchronized (Shapes.class) {`,
		`elia.shim.Elia.field(note, "id")`, `elia.shim.Elia.parameter(in, "a\"b\100c")`, `elia.shim.Elia.attribute(in, "user")`,
	} {
		if got := s.read("out/src/shop/Shapes.java"); !strings.Contains(got, want) {
			t.Errorf("the copy lacks %s:\n%s", want, got)
		}
	}
	if got := s.read("out/context.xml"); got != `<Resource driverClassName="elia.shim.Driver"/>` {
		t.Errorf("the pool would not ask the shim: %s", got)
	}
	servlets, javac := programtest.Jar(t, "servlet-api", "libservlet-api-java"), programtest.Installed(t, "javac", "default-jdk-headless")
	programtest.Run(t, javac, "--release", "8", "-cp", servlets, "-sourcepath", "out/src", "-d", t.TempDir(), "out/src/shop/Shapes.java")
}

func TestInstrumentReportsWhatItCannotDo(t *testing.T) {
	s := notesSession(t)
	s.write("app/page.jsp", `<% java.sql.DriverManager.getConnection("").createStatement().executeQuery("SELECT 1 FROM notes"); %>`)
	s.run("instrument app -o out", exitDone, "page.jsp is not instrumented, so eliad will refuse", "the plan is not the one in")
	if err := os.Remove("app/page.jsp"); err != nil {
		t.Fatal(err)
	}
	s.write("app/Late.java", "import java.sql.*;\npublic class Late {\n  Object all = DriverManager.getConnection(\"\").createStatement().executeQuery(\"SELECT id FROM notes\");\n}")
	s.run("instrument app -o strict --strict", exitFound, "is not instrumented", "could not be instrumented")
	if exists("strict") {
		t.Error("--strict wrote a copy")
	}
}

func TestInstrumentAgainLosesNothing(t *testing.T) {
	s := notesSession(t)
	s.write("mine/notes.txt", "mine")
	s.run("instrument app -o mine", exitUnusable, "files that eliac instrument did not write")
	s.run("instrument app -o out", exitDone)
	if s.read("out/elia.lock.yaml") != s.read("app/elia.lock.yaml") {
		t.Error("the copy has another plan")
	}
	s.run("instrument out -o twice", exitUnusable, "instrumented already")

	s.write("out/target/Rate.class", "built")
	if err := os.Remove("app/README"); err != nil {
		t.Fatal(err)
	}
	s.run("instrument app -o out", exitDone)
	if exists("out/README") || !exists("out/target/Rate.class") {
		t.Error("a second run must drop what the sources lost, and keep what a build added")
	}

	s.write("out/Mine.java", "edited")
	s.write("app/Mine.java", s.read("app/Mine.java")+"// new\n")
	s.write("app/new.txt", "")
	before := s.files("out")
	s.run("instrument app -o out", exitUnusable, "Mine.java: the file was changed in the copy")
	if diff := cmp.Diff(before, s.files("out")); diff != "" {
		t.Errorf("a refused run changed the copy:\n%s", diff)
	}
}
