package analyzer_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/analyzer"
	"elia/analyzer/model"
)

// app returns an archive with one class, whose method runs the statement that the Java expression gives.
func app(expression string) string {
	return "-- src/App.java --\nimport java.sql.*;\nclass App {\n  void f(javax.sql.DataSource d, int x) throws Exception {\n" +
		"    d.getConnection().createStatement().execute(" + expression + ");\n  }\n}\n"
}

const (
	schemaFile = "-- schema.sql --\n" + defaultSchema + "\n"
	// keyedSchemaFile draws no diagnostic.
	keyedSchemaFile = schemaFile + "ALTER TABLE a ADD PRIMARY KEY (id);\n"
	byID            = `"SELECT v FROM a WHERE id = " + x`
)

func expect(t *testing.T, options analyzer.Options, want ...string) *model.Application {
	t.Helper()
	app := analyze(t, options)
	if diff := cmp.Diff(want, summary(app)); diff != "" {
		t.Error(diff)
	}
	return app
}

func TestUnusableInput(t *testing.T) {
	good := app(byID) + schemaFile
	for name, c := range map[string]struct {
		archive string
		options analyzer.Options
		want    string
	}{
		"no Java":         {archive: schemaFile, want: "no Java sources"},
		"no transactions": {archive: "-- A.java --\nclass A {}\n" + schemaFile, want: "no transactions"},
		"no schema":       {archive: app(byID), want: "no schema"},
		"all excluded":    {good, analyzer.Options{Exclude: []string{"src/**"}}, "Left out: src (matches the excluded pattern src/**)"},
		"bad pattern":     {good, analyzer.Options{Exclude: []string{"["}}, "no valid pattern"},
		"missing schema":  {good, analyzer.Options{Schema: []string{"gone.sql"}}, "gone.sql: no such file"},
		"missing filter":  {good, analyzer.Options{Filters: []string{"gone.properties"}}, "gone.properties: no such file"},
		"unknown entry":   {good, analyzer.Options{Entries: []string{"App.g"}}, `"App.g" matches no method`},
		"bad encoding":    {good, analyzer.Options{Encoding: "klingon"}, "unknown encoding"},
		"bad collation":   {good, analyzer.Options{Collation: "?"}, "is no collation"},
		"rival schemas":   {archive: good + "-- z.sql --\n\nCREATE TABLE a (id TEXT);", want: "z.sql:2: table a is defined differently at schema.sql:1"},
		"two databases":   {archive: app(byID) + "-- all.sql --\nCREATE TABLE x.a (id INT);\nCREATE TABLE y.a (k INT);", want: "database alone"},
		"two dialects": {
			archive: app(byID) + "-- oracle/V1.sql --\nCREATE TABLE a (id INT);\n-- sqlite/V1.sql --\nCREATE TABLE a (k INT);",
			want:    "Candidates: oracle/V1.sql, sqlite/V1.sql",
		},
		"missing token": {
			archive: app("@sql.get@") + schemaFile + "-- sql.properties --\nsql.get=1\n",
			want:    "src/App.java:4: the build token @sql.get@ has no value\nName the properties files",
		},
	} {
		t.Run(name, func(t *testing.T) {
			c.options.Dir = unpack(t, c.archive)
			_, err := analyzer.Analyze(c.options)
			if _, ok := errors.AsType[*model.InputError](err); !ok || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want an input error with %q", err, c.want)
			}
		})
	}
}

func TestFilters(t *testing.T) {
	dir := unpack(t, app(`@sql.get@ + x + " -- me@example.org"`)+schemaFile+
		"-- sql.properties --\nsql.get=\"SELECT v FROM @table@ \" +\\\n  \"WHERE id = \"\ntable=b\n-- later.properties --\ntable: a\n")
	filters := []string{filepath.Join(dir, "sql.properties"), filepath.Join(dir, "later.properties")}
	got := expect(t, analyzer.Options{Dir: dir, Filters: filters}, "App.f: a[id = x]")
	if at := got.Transactions[0].Reads[0].Position.String(); at != "src/App.java:4" {
		t.Errorf("the statement is at %s", at)
	}
}

func TestSchemaFromJavaStrings(t *testing.T) {
	expect(t, analyzer.Options{Dir: unpack(t, app(`"INSERT INTO a VALUES (" + x + ", 1)"`)+`-- Setup.java --
import javax.servlet.http.*;
class Setup {
  static final String[] MORE = {"CREATE UNIQUE INDEX u" + " ON a (k)"};
  public static void main(String[] args) throws Exception {
    StringBuilder ddl = new StringBuilder("CREATE TABLE a (id INT");
    java.sql.DriverManager.getConnection("").createStatement().execute(ddl.append(", k INT)").toString());
  }
}`)}, "App.f: a[id = x AND k = 1] a[k = 1]")
}

func TestEntriesAndWrappers(t *testing.T) {
	dir := unpack(t, app(byID)+keyedSchemaFile+`-- Find.java --
package procedures;
class Find extends org.example.Procedure {
  final org.example.Sql get = new org.example.Sql("SELECT v FROM a WHERE k = ? AND id = ?");
  void run(java.sql.Connection c, int x, int y) throws Exception {
    java.sql.PreparedStatement s = prepare(c, get, y);
    s.setInt(2, x);
    s.executeQuery();
  }
}`)
	got := expect(t, analyzer.Options{Dir: dir, Entries: []string{"procedures.*.run"}, Wrappers: []model.Wrapper{
		{Call: "new Sql", Text: new(0)}, {Call: "Procedure.prepare", SQL: new(1), ValuesFrom: new(2)},
	}}, "Find.run: a[k = y AND id = x]")
	if len(got.Skipped) != 1 || got.Skipped[0].Name != "App.f" || len(got.Diagnostics) != 1 || got.Diagnostics[0].Code != model.NotAnEntry {
		t.Errorf("skipped %v, diagnostics %v", got.Skipped, got.Diagnostics)
	}
}

func TestAWrapperThatMatchesNothingIsReported(t *testing.T) {
	got := analyze(t, analyzer.Options{Dir: unpack(t, app(byID)+keyedSchemaFile), Wrappers: []model.Wrapper{{Call: "Db.run", SQL: new(0)}}})
	if len(got.Diagnostics) != 1 || got.Diagnostics[0].Code != model.UnusedWrapper {
		t.Error(got.Diagnostics)
	}
}

func TestFoldersThatAreLeftOut(t *testing.T) {
	class := func(path, pkg string) string {
		return strings.Replace(strings.Replace(app(byID), "src/App.java --\n", path+" --\npackage "+pkg+";\n", 1), "class App", "class In"+pkg, 1)
	}
	dir := unpack(t, schemaFile+class("src/test/java/shop/App.java", "shop")+class("target/shop/App.java", "shop")+class("build/App.java", "build"))
	if err := os.Symlink("..", filepath.Join(dir, "src", "loop")); err != nil {
		t.Fatal(err)
	}
	got := expect(t, analyzer.Options{Dir: dir}, "Inbuild.f: a[id = x]")
	if skipped := fmt.Sprint(got.Skipped); skipped != "[{src/test src/test tests} {target target build output}]" {
		t.Error(skipped)
	}
}

func TestRandomStringsDoNotMultiply(t *testing.T) {
	var letters []string
	for c := 'A'; c <= 'z'; c++ {
		letters = append(letters, strconv.Quote(string(c)))
	}
	archive := strings.Replace(app(`"SELECT id FROM b WHERE name = '"`+strings.Repeat(" + word(x)", 200)+` + "'"`), "class App {", `class App {
  static String word(int n) {
    String[] letters = {`+strings.Join(letters, ", ")+`};
    String s = "";
    for (int i = 0; i < n; i++) s = s.concat(letters[(int) (Math.random() * n)]);
    return s;
  }`, 1)
	if got := analyze(t, analyzer.Options{Dir: unpack(t, archive+schemaFile)}); len(got.Transactions[0].Writes) > 0 {
		t.Error(summary(got))
	}
}

func TestManyOptionalAssignmentsStayKnown(t *testing.T) {
	text := `"UPDATE a SET k = 1"` + strings.Repeat(` + (x > 0 ? ", v = ?" : "") + (x > 1 ? ",k=?" : "")`, 15) + ` + " WHERE id = " + x`
	expect(t, analyzer.Options{Dir: unpack(t, app(text)+schemaFile)}, "App.f: a[id = x]")
}

func TestHugeInputEnds(t *testing.T) {
	optional := func(n int) string {
		var b strings.Builder
		for i := range n {
			fmt.Fprintf(&b, ` + (x > %d ? " AND k <> %[1]d" : "")`, i)
		}
		return byID + b.String()
	}
	for name, c := range map[string]struct{ expression, want string }{
		"long chain":   {byID + strings.Repeat(` + " "`, 2000), "App.f: a[id = x]"},
		"deep SQL":     {`"SELECT ` + strings.Repeat("(", 9000) + `1` + strings.Repeat(")", 9000) + `"`, "App.f: *"},
		"long decimal": {`"SELECT 1.` + strings.Repeat("1", 200) + ` FROM a"`, "App.f: a"},
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, analyzer.Options{Dir: unpack(t, app(c.expression)+schemaFile)}, c.want)
		})
	}
	got := analyze(t, analyzer.Options{Dir: unpack(t, app(optional(40))+schemaFile)})
	for _, read := range got.Transactions[0].Reads {
		if !strings.HasPrefix(read.Condition.String(), "id = x") || got.Coverage != (model.Coverage{Sites: 1, Resolved: 1}) {
			t.Fatalf("with 40 optional clauses: %s, coverage %v", read.Condition, got.Coverage)
		}
	}
	deep := strings.Repeat("(", 20000) + byID + strings.Repeat(")", 20000)
	expect(t, analyzer.Options{Dir: unpack(t, app(deep)+schemaFile)}, "App.f: *", "src/App.java: *")
}
