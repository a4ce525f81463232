package observed

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"elia/analyzer/model"
)

var (
	enabled = flag.Bool("observe", false, "fetch libraries with Maven, and run the applications on them")
	cases   = flag.String("observe.cases", "", "run the .txtar files in this `folder`, in place of the samples and our own cases")
	seed    = flag.Uint64("observe.seed", 1, "picks the rows and the arguments")
	rounds  = flag.Int("observe.rounds", 8, "how often each method is called")
	verbose = flag.Bool("observe.calls", false, "log each call with its statements")
)

const testdata = "../../testdata"

// count is how much was held against a prediction narrower than "everything".
type count struct{ applications, transactions, statements int }

// floors has the least that must be compared for each library, and minRows that for changed rows. They lie a little
// under what is reached, so that a fault in the wiring cannot leave the test with nothing to find.
var floors = map[string]count{
	"JDBC":        {150, 320, 5500},
	"Spring JDBC": {120, 200, 2000},
	"MyBatis":     {16, 27, 230},
	"DbUtils":     {3, 8, 85},
}

const minRows = 3200

// minGuarded is the least number of statements that the guard must pass under a plan that partitions something.
const minGuarded = 2500

// totals sums up a run.
type totals struct {
	compared                           map[string]count
	applications, ran, rows, guarded   int
	transactions, transactionsCompared int
	// notRun lists the applications that were not run, by the stage that failed.
	notRun map[string][]string
}

func TestApplications(t *testing.T) {
	env := newEnvironment(t)
	sum := totals{compared: map[string]count{}, notRun: map[string][]string{}}
	var paths []string
	if *cases == "" {
		paths = []string{testdata + "/postcards", testdata + "/bookstore", testdata + "/auction"}
	}
	folder := cmp.Or(*cases, testdata+"/cases")
	archives, err := filepath.Glob(filepath.Join(folder, "*.txtar"))
	if err != nil || len(archives) == 0 {
		t.Fatalf("no .txtar file in %s; a relative path starts at test/observed", folder)
	}
	paths = append(paths, archives...)
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".txtar")
		t.Run(name, func(t *testing.T) {
			sum.applications++
			app, failure := env.observe(t, unpack(t, path))
			if failure != nil {
				sum.notRun[failure.stage] = append(sum.notRun[failure.stage], fmt.Sprintf("%s: %.200s", name, strings.Join(strings.Fields(failure.cause), " ")))
				if !slices.Contains(archives, path) {
					t.Fatalf("the sample %s: %s", failure.stage, failure.cause)
				}
				t.SkipNow()
			}
			sum.check(t, app)
		})
	}
	t.Log(sum)
	// The floors are for all of our own applications, of which -run may have picked some.
	if *cases != "" || sum.applications < len(paths) {
		if sum.ran == 0 {
			t.Error("no application could be run")
		}
		return
	}
	for library, floor := range floors {
		if got := sum.compared[library]; got.applications < floor.applications || got.transactions < floor.transactions || got.statements < floor.statements {
			t.Errorf("%s: compared %+v, want at least %+v", library, got, floor)
		}
	}
	if sum.guarded < minGuarded {
		t.Errorf("the guard checked %d statements, want at least %d", sum.guarded, minGuarded)
	}
	if sum.rows < minRows {
		t.Errorf("compared %d versions of changed rows, want at least %d", sum.rows, minRows)
	}
}

// unpack returns the folder of an application, which is the path itself unless that is a case.
func unpack(t *testing.T, path string) string {
	t.Helper()
	if filepath.Ext(path) != ".txtar" {
		return path
	}
	archive, err := txtar.ParseFile(path)
	check(t, err)
	files, err := txtar.FS(archive)
	check(t, err)
	dir := t.TempDir()
	check(t, os.CopyFS(dir, files))
	return dir
}

// check reports the first finding on each subject, and adds the application to the totals.
func (sum *totals) check(t *testing.T, app *application) {
	t.Helper()
	reported := map[string]bool{}
	byLibrary := map[string]map[*model.Transaction]int{}
	compared := map[*model.Transaction]bool{}
	for _, c := range app.calls {
		if *verbose {
			t.Logf("%v ran %q, and threw %s", c, c.Statements, cmp.Or(c.Thrown, "nothing"))
		}
		inStatements, comparisons := app.checkStatements(c)
		inRows, rows := app.checkRows(c)
		for _, f := range slices.Concat(inStatements, inRows) {
			if !reported[f.subject] {
				reported[f.subject] = true
				t.Errorf("not predicted: %s\n%s", f.subject, f.detail)
			}
		}
		refused, guarded := app.checkGuard(c)
		for _, f := range refused {
			if !reported[f.subject] {
				reported[f.subject] = true
				t.Errorf("refused, although the plan allows it: %s\n%s", f.subject, f.detail)
			}
		}
		sum.rows, sum.guarded = sum.rows+rows, sum.guarded+guarded
		for _, one := range comparisons {
			if byLibrary[one.statement.Library] == nil {
				byLibrary[one.statement.Library] = map[*model.Transaction]int{}
			}
			byLibrary[one.statement.Library][one.transaction]++
			compared[one.transaction] = true
		}
	}
	for library, statements := range byLibrary {
		total := sum.compared[library]
		total.applications++
		total.transactions += len(statements)
		for _, n := range statements {
			total.statements += n
		}
		sum.compared[library] = total
	}
	sum.ran++
	sum.transactions += len(app.transactions)
	sum.transactionsCompared += len(compared)
	for _, tx := range app.transactions {
		if !compared[tx] && !slices.ContainsFunc(tx.Reads, isEverything) {
			t.Logf("%s was not compared: %s", tx.Name, app.whyIdle(tx))
		}
	}
}

// whyIdle tells why no statement of a transaction was compared.
func (app *application) whyIdle(tx *model.Transaction) string {
	for _, c := range app.calls {
		if strings.HasSuffix(tx.Method, c.method) {
			return cmp.Or(c.Thrown, "its calls reached no SQL, or an input could not be read")
		}
	}
	return "it is no method that can be called"
}

func (sum totals) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "ran %d of %d applications, and compared %d of their %d transactions and %d versions of changed rows\n",
		sum.ran, sum.applications, sum.transactionsCompared, sum.transactions, sum.rows)
	fmt.Fprintf(&b, "the guard checked %d statements under plans that partition something\n", sum.guarded)
	for _, library := range slices.Sorted(maps.Keys(sum.compared)) {
		n := sum.compared[library]
		fmt.Fprintf(&b, "%s: %d statements of %d transactions in %d applications\n", library, n.statements, n.transactions, n.applications)
	}
	for _, stage := range slices.Sorted(maps.Keys(sum.notRun)) {
		fmt.Fprintf(&b, "not run, because it %s: %d\n  %s\n", stage, len(sum.notRun[stage]), strings.Join(sum.notRun[stage], "\n  "))
	}
	return b.String()
}
