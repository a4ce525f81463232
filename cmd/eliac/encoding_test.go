package main

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"

	"elia/analyzer"
)

// wordFiles is an application with a word for § in each kind of file. The word ends strings and
// lines, and is part of names that two files must agree on.
var wordFiles = map[string]string{
	"app/schema.sql":     "CREATE TABLE `t§` (id INT PRIMARY KEY COMMENT '§',\n v INT, s TEXT);\n",
	"app/sql.properties": "note=§\nget=SELECT v FROM t§ \\\n  WHERE id = ?\n",
	"app/elia.yaml":      "filters: [sql.properties]\nweights: {\"A.set§\": 3}\n",
	"app/A.java": `import java.sql.*;
public class A {
  public void set§(int id) throws SQLException {
    String note = "§"; PreparedStatement s = DriverManager.getConnection("").prepareStatement("UPDATE t§ SET v = 1 WHERE id = ?");
    s.setInt(1, id); s.execute();
  }
  public Object get(int id) throws SQLException {
    PreparedStatement s = DriverManager.getConnection("").prepareStatement("@get@");
    s.setInt(1, id); return s.executeQuery();
  }
}
`,
}

// backslashWord ends in a character whose second byte in GBK is a backslash.
const backslashWord = "新旧誠"

func (s *session) writeWord(path, word string) {
	s.Helper()
	s.write(path, strings.ReplaceAll(wordFiles[path], "§", word))
}

func wordSession(t *testing.T, word string) *session {
	t.Helper()
	s := newSession(t, analyzer.Open)
	for path := range wordFiles {
		s.writeWord(path, word)
	}
	s.run("analyze app --strict", exitDone, "A.get local id", "A.set"+word+" local id")
	return s
}

func (s *session) encode(path string, e encoding.Encoding) {
	s.Helper()
	text, err := e.NewEncoder().String(strings.ReplaceAll(s.read(path), "\n", "\r\n"))
	if err != nil {
		s.Fatal(err)
	}
	s.write(path, text)
}

func (s *session) json(flags string) string {
	s.Helper()
	s.run("analyze app --format json "+flags, exitDone)
	return s.stdout
}

func TestEncodingsGiveTheSamePlan(t *testing.T) {
	for name, c := range map[string]struct {
		encoding    encoding.Encoding
		word, flags string
	}{
		"CRLF":              {encoding.Nop, backslashWord, ""},
		"marked UTF-8":      {unicode.UTF8BOM, backslashWord, ""},
		"UTF-16LE":          {unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), backslashWord, ""},
		"unmarked UTF-16BE": {unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), backslashWord, ""},
		"Latin-1":           {charmap.ISO8859_1, "café", ""},
		"GBK":               {simplifiedchinese.GBK, "新旧", ""},
		"GBK backslash":     {simplifiedchinese.GBK, backslashWord, "--encoding GBK"},
	} {
		t.Run(name, func(t *testing.T) {
			s := wordSession(t, c.word)
			want := s.json("")
			for path := range wordFiles {
				s.encode(path, c.encoding)
				if diff := cmp.Diff(want, s.json(c.flags)); diff != "" {
					t.Errorf("%s: %s", path, diff)
				}
				s.writeWord(path, c.word)
			}
		})
	}
}

func TestEscapesGiveTheSamePlan(t *testing.T) {
	s := wordSession(t, backslashWord)
	want := s.json("")
	escaped := strings.Trim(fmt.Sprintf("%+q", backslashWord), `"`)
	for _, path := range []string{"app/A.java", "app/sql.properties", "app/elia.yaml"} {
		s.writeWord(path, escaped)
		if diff := cmp.Diff(want, s.json("")); diff != "" {
			t.Errorf("%s: %s", path, diff)
		}
	}
}

func TestAGuessThatMattersIsReported(t *testing.T) {
	s := wordSession(t, backslashWord)
	for _, name := range []string{"A.java", "schema.sql", "sql.properties"} {
		s.encode("app/"+name, simplifiedchinese.GBK)
		s.run("analyze app", exitDone, "A.get local id", name+": warning: the file was read as GBK", "--encoding")
		if n := strings.Count(s.stdout, "[guessed-encoding]"); n != 1 {
			t.Errorf("%s: %d warnings", name, n)
		}
		s.writeWord("app/"+name, backslashWord)
	}
}

func TestMapperDeclaresItsEncoding(t *testing.T) {
	s := wordSession(t, "表")
	s.write("app/M.java", "public interface M { void clear(int id); }")
	s.write("app/B.java", `public class B { M m; @org.springframework.transaction.annotation.Transactional public void clear(int id) { m.clear(id); } }`)
	s.write("app/M.xml", `<?xml version="1.0" encoding="Shift_JIS"?>
<mapper namespace="M"><update id="clear">UPDATE t表 SET s = '表', v = 0 WHERE id = #{id}</update></mapper>`)
	s.encode("app/M.xml", japanese.ShiftJIS)
	s.run("analyze app --strict", exitDone, "B.clear local id")
}

func TestLinkLoopsEnd(t *testing.T) {
	s := wordSession(t, "x")
	want := s.json("")
	for link, target := range map[string]string{"app/self": ".", "app/up": "..", "app/a": "b", "app/b": "a", "app/Z.java": "A.java"} {
		if err := os.Symlink(target, link); err != nil {
			t.Skip(err)
		}
	}
	for _, flags := range []string{"", "--schema app/self"} {
		if diff := cmp.Diff(want, s.json(flags)); diff != "" {
			t.Error(diff)
		}
	}
	if err := os.Symlink("Loop.java", "app/Loop.java"); err != nil {
		t.Fatal(err)
	}
	s.run("analyze app", exitUnusable, "Loop.java", "Mend the link")
}
