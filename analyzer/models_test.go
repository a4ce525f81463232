package analyzer_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"elia/analyzer"
	"elia/analyzer/model"
	"elia/internal/eliac/config" //nolint:depguard // The models are written as a user would write them.
)

// withModels analyses a class shop.App that has the imports and the members, under a list of models. Rows.wipe
// deletes a row of b.
func withModels(t *testing.T, models, imports, members string) *model.Application {
	t.Helper()
	dir := unpack(t, keyedSchemaFile+"-- elia.yaml --\nmodels: ["+models+"]\n-- App.java --\npackage shop;\nimport java.sql.*;\n"+imports+`
class App `+members+`
class Rows {
  static Connection open() { return DriverManager.getConnection(""); }
  static void get(Connection c, int x) { PreparedStatement s = c.prepareStatement("SELECT v FROM a WHERE id = ?"); s.setInt(1, x); s.executeQuery(); }
  static void wipe(Connection c) { c.createStatement().execute("DELETE FROM b WHERE id = 1"); }
}`)
	settings, err := config.Read(filepath.Join(dir, config.FileName), dir)
	if err != nil {
		t.Fatal(err)
	}
	return analyze(t, analyzer.Options{Dir: dir, Wrappers: settings.Wrappers, Entries: []string{"App.f"}})
}

// inF returns the body of a class whose method f reads the row x of a on the connection c, and then runs the code.
func inF(code, members string) string {
	return "{\n  void f(int x) { Connection c = Rows.open(); Rows.get(c, x); " + code + " }\n" + members + "}"
}

func TestModels(t *testing.T) {
	const (
		row, both, all = "a[id = x]", "a[id = x] b[id = 1]", "*"
		lib            = "import org.lib.Lib;"
		bean           = "static class Bean { int id; }"
		viaBean        = "{ void f(int x) { Bean b = new Bean(); b.id = x; Lib.use(b); Rows.get(Rows.open(), b.id); }" + bean + "}"
		ownHelper      = "static class Own { static void run(Connection c, String s) { Rows.wipe(c); } }"
		callsOwn       = `Own.run(c, "");`
		listens        = "Lib lib = new Lib(); App() { lib.add(() -> Rows.wipe(Rows.open())); }"
	)
	use := func(effect string) string { return "{call: org.lib.Lib.use, effect: " + effect + "}" }
	for name, c := range map[string]struct {
		models, imports, members string
		// want has the rows of App.f, and warning a part of the one diagnostic about a model.
		want, warning string
	}{
		"no model":        {"", lib, inF("Lib.use(c);", ""), all, ""},
		"reads":           {use("reads"), lib, viaBean, row, ""},
		"keeps":           {use("keeps"), lib, inF("Lib.use(c);", ""), row, ""},
		"runs":            {use("runs"), lib, inF("Lib.use(() -> Rows.wipe(c), c);", ""), both, ""},
		"changes":         {use("changes"), lib, viaBean, "a", ""},
		"commits":         {use("commits"), lib, inF("Lib.use(c);", ""), row, ""},
		"closes":          {use("closes"), lib, inF("Lib.use(c);", ""), row, ""},
		"database":        {use("database"), lib, inF("Lib.use();", ""), all, ""},
		"opens":           {use("opens"), lib, "{ void f(int x) { var c = Lib.use(); Rows.get(c, x); } }", row, ""},
		"opens, and leak": {use("opens"), lib, "{ void f(int x) { var c = Lib.use(); Lib.other(c); } }", "*", ""},
		"returns": {
			"{call: org.lib.Lib.use, returns: org.springframework.jdbc.core.JdbcTemplate}", lib,
			`{ void f(int x) { Lib.use().update("DELETE FROM a WHERE id = ?", x); } }`, row, "",
		},
		"sql": {"{call: Lib.use, sql: 0, values_from: 1}", lib, `{ void f(int x) { Lib.use("DELETE FROM a WHERE id = ?", x); } }`, row, ""},
		"sql with its values in a list": {
			"{call: Lib.use, sql: 0, values_from: 1}", lib, inF(`Lib.use("DELETE FROM b WHERE id = 1 AND name IN (?, ?)", java.util.List.of("p", "q"));`, ""), both, "",
		},
		"sql that returns a statement": {
			"{call: Lib.use, sql: 0, returns: java.sql.PreparedStatement}", lib,
			`{ void f(int x) { var s = Lib.use("DELETE FROM a WHERE id = ?"); s.setInt(1, x); s.execute(); } }`, row, "",
		},
		"text": {"{call: Lib.use, text: 0}", lib, inF(`c.createStatement().execute(Lib.use("DELETE FROM b WHERE id = 1"));`, ""), both, ""},

		"star":            {"{call: org.lib.Lib.*, effect: reads}", lib, inF("Lib.use(c); new Lib(c).other(c);", ""), row, ""},
		"new":             {"{call: new org.lib.Lib, effect: reads}", lib, inF("new Lib(c);", ""), row, ""},
		"inherited":       {use("reads"), lib, "extends Lib " + inF("use(c);", ""), row, ""},
		"super":           {"{call: new org.lib.Lib, effect: reads}", lib, inF("new Own(c);", "static class Own extends Lib { Own(Connection c) { super(c); } }"), row, ""},
		"nested":          {"{call: org.lib.Lib.In.use, effect: reads}", lib, inF("Lib.In.use(c);", ""), row, ""},
		"nested import":   {"{call: org.lib.Lib.In.use, effect: reads}", "import org.lib.Lib.In;", inF("In.use(c);", ""), row, ""},
		"wildcard":        {use("reads"), "import org.lib.*; import org.other.*;", inF("Lib.use(c);", ""), row, ""},
		"static":          {use("reads"), "import static org.lib.Lib.use;", inF("use(c);", ""), row, ""},
		"static wildcard": {use("reads"), "import static org.lib.Lib.*;", inF("use(c);", ""), row, ""},
		"source":          {"{call: shop.App.fill, effect: reads}", lib, "{ void fill(Bean b) { Lib.use(b); }" + strings.Replace(viaBean[1:], "Lib.use(b)", "fill(b)", 1), row, ""},
		"other package":   {use("reads"), "import org.other.Lib;", inF("Lib.use(c);", ""), all, `the model of org.lib.Lib.use matches no call`},
		"no package":      {"{call: Lib.use, effect: reads}", lib, inF("Lib.use(c);", ""), all, "with its package"},

		"a name wins over a star": {"{call: org.lib.Lib.*, effect: reads}, " + use("database"), lib, inF("Lib.use(); Lib.other();", ""), all, ""},
		"SQL wins over no SQL":    {use("reads") + ", " + use("database"), lib, inF("Lib.use();", ""), all, "another model"},
		"a star and another supertype": {
			"{call: org.lib.Lib.*, effect: reads}", lib, "extends org.other.Base implements Lib " + inF("save(c);", ""), all, "matches no call",
		},
		"a star and a subclass": {
			"{call: shop.App.Base.*, effect: reads}", lib, inF("sub.save(c);", "Sub sub; interface Base {} interface Sub extends Base { void save(Connection c); }"), all, "matches no call",
		},

		"reads, with SQL in the source":   {"{call: shop.App.Own.run, effect: reads}", "", inF(callsOwn, ownHelper), both, "runs SQL"},
		"a star, with SQL in the source":  {"{call: shop.App.Own.*, effect: changes}", "", inF(callsOwn, ownHelper), both, "runs SQL"},
		"commits, with SQL in the source": {"{call: shop.App.Own.run, effect: commits}", "", inF(callsOwn, ownHelper), both, "runs SQL"},
		"text, with SQL in the source":    {"{call: Own.run, text: 1}", "", inF(callsOwn, ownHelper), both, "runs SQL"},
		"new, with SQL in the source": {
			"{call: new shop.App.Own, effect: reads}", "", inF("new Own(c);", "static class Own { Own(Connection c) { Rows.wipe(c); } }"), both, "runs SQL",
		},
		"reads, with SQL in an override": {use("reads"), lib, inF("lib.use(c);", "Lib lib; static class Own implements Lib { public void use(Connection c) { Rows.wipe(c); } }"), both, ""},
		"closes, with SQL in an override": {
			use("closes"), lib, inF("lib.use(c);", "Lib lib; static class Own implements Lib { public void use(Connection c) { Rows.wipe(c); } }"), all, "runs SQL",
		},
		"reads, with SQL in a lambda":  {use("reads"), lib, inF("Lib.use(() -> Rows.wipe(c));", ""), both, ""},
		"closes, with SQL in a lambda": {use("closes"), lib, inF("Lib.use(() -> Rows.wipe(c));", ""), both, ""},
		"reads, of JDBC":               {"{call: java.sql.Statement.execute, effect: reads}", "", inF("Rows.wipe(c);", ""), both, "runs SQL"},
		"reads, of a mapper": {
			"{call: shop.App.M.*, effect: reads}", "import org.apache.ibatis.annotations.*;",
			inF("m.wipe();", `M m; interface M { @Delete("DELETE FROM b WHERE id = 1") void wipe(); }`), both, "runs SQL",
		},
		"changes may keep a connection": {use("changes"), lib, inF("Lib lib = new Lib(); lib.use(c); lib.other();", ""), all, ""},
		"runs what was kept":            {"{call: org.lib.Lib.add, effect: keeps}, " + use("runs"), lib, inF("lib.use();", listens), both, ""},
		"keeps changes nothing":         {use("keeps"), lib, viaBean, row, ""},
		"runs changes nothing":          {use("runs"), lib, viaBean, row, ""},
		"runs an override":              {use("runs"), lib, "extends Lib " + inF("use();", "@Override protected void work() { Rows.wipe(Rows.open()); }"), both, ""},
		"keeps runs nothing kept":       {"{call: org.lib.Lib.*, effect: keeps}", lib, inF("lib.use();", listens), row, ""},
	} {
		t.Run(name, func(t *testing.T) {
			got := withModels(t, c.models, c.imports, c.members)
			rows := strings.TrimPrefix(summary(got)[0], "App.f: ")
			if rows != c.want && (c.want != all || !strings.HasPrefix(rows, all)) {
				t.Errorf("App.f touches %s, want %s", rows, c.want)
			}
			warnings := slices.DeleteFunc(slices.Clone(got.Diagnostics), func(d model.Diagnostic) bool { return d.Code != model.UnusedWrapper })
			if c.warning == "" && len(warnings) > 0 || c.warning != "" && (len(warnings) != 1 || !strings.Contains(warnings[0].Message, c.warning)) {
				t.Errorf("got %v, want a warning with %q", warnings, c.warning)
			}
		})
	}
}

// The Go API has no reader that refuses a model, so one that makes no sense gets the cautious answer.
func TestOddModels(t *testing.T) {
	dir := unpack(t, keyedSchemaFile+`-- App.java --
class App { void f(int x) { org.lib.Lib.use("DELETE FROM a WHERE id = ?", x); } }`)
	const use = "org.lib.Lib.use"
	for _, w := range []model.Wrapper{
		{}, {Call: use}, {Call: "*", Effect: model.Reads}, {Call: ".", SQL: new(0)}, {Call: "new ", Text: new(0)}, {Call: "new *", Effect: model.Reads},
		{Call: use, SQL: new(-1)}, {Call: use, SQL: new(-2)}, {Call: use, Text: new(-1)}, {Call: use, SQL: new(9)},
		{Call: use, SQL: new(0), ValuesFrom: new(-2)}, {Call: use, SQL: new(0), ValuesFrom: new(0)}, {Call: use, SQL: new(0), ValuesFrom: new(9)},
		{Call: use, ValuesFrom: new(1)}, {Call: use, Effect: "sings"}, {Call: use, Effect: model.Reads, SQL: new(0)}, {Call: use, Text: new(0), SQL: new(9), Effect: model.Reads},
		{Call: use, Returns: "."}, {Call: use, Returns: "int[]"}, {Call: use, Returns: "?"},
	} {
		if got := summary(analyze(t, analyzer.Options{Dir: dir, Wrappers: []model.Wrapper{w}})); !slices.Contains([]string{"App.f: a", "App.f: *", "App.f: * a"}, got[0]) {
			t.Errorf("%+v: got %v", w, got)
		}
	}
}

// A helper that is called twice on one connection is part of its caller's transaction, which the models delimit.
func TestModelsDelimitTransactions(t *testing.T) {
	dir := unpack(t, keyedSchemaFile+`-- App.java --
import java.sql.*;
import org.lib.Pool;
class App {
  void f(int x) { var c = Pool.take(); get(c, x); get(c, 1); Pool.save(c); Pool.giveBack(c); }
  void get(Connection c, int x) { c.createStatement().execute("SELECT v FROM a WHERE id = " + x); }
}`)
	expect(t, analyzer.Options{Dir: dir, Wrappers: []model.Wrapper{
		{Call: "org.lib.Pool.take", Effect: model.Opens}, {Call: "org.lib.Pool.save", Effect: model.Commits}, {Call: "org.lib.Pool.giveBack", Effect: model.Closes},
	}}, "App.f: a[id = 1] a[id = x]")
}
