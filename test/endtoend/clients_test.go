package endtoend

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"elia/internal/lockfile"
	"elia/internal/testkit/programtest"
)

var (
	clients   = flag.Bool("clients", false, "fetch drivers, pools and frameworks with Maven, and compare their behaviour")
	databases = flag.String("databases", "", "the paths of further servers, each a mariadbd or a mysqld, on which to compare them")
)

// stack is one way to run the application of testdata/clients.
type stack struct {
	name string
	// driver is the scheme of its URL, and options is the rest of the URL's query.
	driver, options string
	pool            string
	// autocommit is the pool's default.
	autocommit bool
	// spring is a profile of pom.xml.
	spring string
}

// Each driver meets each pool and each version of Spring. The order matters a little, since a
// stack's place in it picks the one route of the slow checks.
var stacks = []stack{
	{"mysql-text", "mysql", "", "tomcat", true, "spring4"},
	{"mysql-rewritten", "mysql", "&rewriteBatchedStatements=true&allowMultiQueries=true&useAffectedRows=true", "hikari", false, "spring6"},
	{"mysql-prepared", "mysql", "&useServerPrepStmts=true&cachePrepStmts=true&useCursorFetch=true&connectionTimeZone=%2B05:30&forceConnectionTimeZoneToSession=true", "hikari", true, "spring6"},
	{"mariadb-text", "mariadb", "", "hikari", true, "spring4"},
	{"mariadb-rewritten", "mariadb", "&rewriteBatchedStatements=true&allowMultiQueries=true&timezone=-03:00", "tomcat", false, "spring6"},
	{"mariadb-prepared", "mariadb", "&useServerPrepStmts=true&useResetConnection=true", "hikari", true, "spring6"},
}

func TestClientsBehaveAsTheyDoDirectly(t *testing.T) {
	if !*clients {
		t.Skip("it needs Maven and the network; run make clients")
	}
	app := buildClients(t)
	t.Run("default", app.compare)
	for server := range strings.FieldsSeq(*databases) {
		t.Run(filepath.Base(server), func(t *testing.T) {
			t.Setenv("ELIA_TEST_MYSQLD", server)
			app.compare(t)
		})
	}
}

// clientsApp is the application of testdata/clients, compiled as it is and instrumented.
type clientsApp struct {
	original, instrumented application
	// libraries has the class path of each profile of pom.xml.
	libraries map[string]string
}

func buildClients(t *testing.T) clientsApp {
	t.Helper()
	sources, out := layOutClients(t), filepath.Join(t.TempDir(), "out")
	app := clientsApp{
		original:     application{dir: sources, classes: t.TempDir()},
		instrumented: application{dir: out, classes: t.TempDir(), lock: filepath.Join(out, "elia.lock.yaml")},
		libraries:    map[string]string{},
	}
	programtest.Run(t, programtest.Eliac(t), "instrument", sources, "-o", out, "--strict")
	checkClasses(t, app.instrumented.lock)
	for _, spring := range []string{"spring4", "spring6"} {
		app.libraries[spring] = programtest.MavenClasspath(t, "testdata/clients/pom.xml", "--activate-profiles", spring)
	}
	// What compiles against the old Spring also runs on the new one.
	for _, build := range []application{app.original, app.instrumented} {
		programtest.Javac(t, build.dir, "--release", "8", "-proc:none", "-cp", app.libraries["spring4"], "-d", build.classes)
	}
	return app
}

// compare runs each stack on one database and on a cluster.
func (app clientsApp) compare(t *testing.T) {
	t.Helper()
	schema, err := filepath.Glob(filepath.Join(app.original.dir, "sql", "*.sql"))
	check(t, err)
	c, alone := startCluster(t, app.instrumented.lock, "keyless: spread", schema...), startDatabase(t, schema...)
	tell("The database is version %s.", alone.value(t, "SELECT VERSION()"))
	for number, s := range stacks {
		t.Run(s.name, func(t *testing.T) {
			run := func(build application, scheme string, port int, user, password string) programtest.Result {
				url := fmt.Sprintf("%s%s://127.0.0.1:%d/test?user=%s&password=%s&allowPublicKeyRetrieval=true%s", scheme, s.driver, port, user, password, s.options)
				// Spring 4 makes its proxies through a method of the JDK that is no longer open.
				return programtest.RunIn(t, "", "java", programtest.JavaArgs(build.classes+":"+app.libraries[s.spring],
					"--add-opens=java.base/java.lang=ALL-UNNAMED", "-Duser.timezone=America/St_Johns",
					"clients.runner.Main", url, s.pool, fmt.Sprint(s.autocommit), fmt.Sprint(number))...)
			}
			var direct programtest.Result
			var running sync.WaitGroup
			running.Go(func() { direct = run(app.original, "jdbc:", alone.port, "elia", databasePassword) })
			gateway := run(app.instrumented, "jdbc:elia:", c.servers[0].port, "shop", clientPassword)
			running.Wait()
			compareRuns(t, s, parseRun(t, "direct", direct), parseRun(t, "gateway", gateway))
		})
	}
	checkStoredRows(t, c, alone)
}

// layOutClients returns a copy of the application, in which the checks and their tables have their shared twins.
func layOutClients(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS("testdata/clients")))
	check(t, os.Mkdir(filepath.Join(dir, "src/clients/shared"), 0o777))
	checks, err := filepath.Glob(filepath.Join(dir, "src/clients/owned/*.java"))
	check(t, err)
	twin := strings.NewReplacer("owned", "shared").Replace
	for _, path := range append(checks, filepath.Join(dir, "sql/owned.sql")) {
		text, err := os.ReadFile(path)
		check(t, err)
		check(t, os.WriteFile(dir+twin(strings.TrimPrefix(path, dir)), []byte(twin(string(text))), 0o666))
	}
	return dir
}

// checkClasses fails if a change to the checks or to the analysis has left a route untried.
func checkClasses(t *testing.T, path string) {
	t.Helper()
	lock, err := lockfile.Read(path)
	check(t, err)
	for _, entry := range lock.Sorted() {
		shared := strings.HasPrefix(entry.Signature, "clients.shared.")
		switch {
		case shared && len(*entry.Writes) > 0 && entry.Class != lockfile.Global:
			t.Fatalf("%s is %s, and should be global", entry.Signature, entry.Class)
		case !shared && entry.Name != "Census.count" && (entry.Class != lockfile.Local || entry.Key == ""):
			t.Fatalf("%s is %s with the key %q, and should be local to a key", entry.Signature, entry.Class, entry.Key)
		}
	}
}

// checkStoredRows compares what the cluster has stored with the one database, apart from generated ids.
func checkStoredRows(t *testing.T, c *cluster, alone database) {
	t.Helper()
	for _, table := range []string{"item", "part", "value", "file"} {
		columns := alone.value(t, "SELECT GROUP_CONCAT('IFNULL(CRC32(', column_name, '), -1)' ORDER BY ordinal_position) FROM information_schema.columns "+
			"WHERE table_name = ? AND column_name <> 'id'", "owned_"+table)
		checksum := "SELECT CONCAT(COUNT(*), ' rows, sum ', IFNULL(SUM(CRC32(CONCAT_WS(',', " + columns + "))), 0)) FROM "
		if got, want := c.agree(checksum+"shared_"+table), alone.value(t, checksum+"shared_"+table); got != want {
			t.Errorf("the cluster's shared_%s has %s, and the one database's %s", table, got, want)
		}
		for i, s := range c.servers {
			got, want := s.value(t, checksum+"owned_"+table), alone.value(t, checksum+"owned_"+table+" WHERE k % 3 = ?", i)
			if got != want {
				t.Errorf("server %d's owned_%s has %s, and its share of the one database's %s", i, table, got, want)
			}
		}
	}
}

// observation is one line of a check's report.
type observation struct{ check, route, what, value string }

func (o observation) place() string { return o.check + " " + o.route + ": " + o.what }

// parseRun returns what a run has printed. It fails the test if a check has thrown, since two runs
// that break off at the same line would otherwise agree.
func parseRun(t *testing.T, name string, result programtest.Result) (all []observation) {
	t.Helper()
	var o observation
	for line := range strings.Lines(result.Stdout) {
		line = strings.TrimSuffix(line, "\n")
		if heading, ok := strings.CutPrefix(line, "# "); ok {
			o.check, o.route, _ = strings.Cut(heading, " ")
			continue
		}
		o.what, o.value, _ = strings.Cut(line, ": ")
		if o.what == "thrown" {
			t.Errorf("%s: %s: %s", name, o.place(), o.value)
			continue
		}
		if slices.ContainsFunc(all, func(earlier observation) bool { return earlier.place() == o.place() }) {
			t.Errorf("%s: %s is reported twice", name, o.place())
		}
		all = append(all, o)
	}
	if result.Status != 0 || o.check != "Census.count" {
		t.Fatalf("%s: the run ended in %q with status %d:\n%.4000s", name, o.check, result.Status, result.Stderr)
	}
	return all
}
