package analyzer_test

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"elia/analyzer"
	"elia/analyzer/internal/java/flow"
	"elia/analyzer/internal/metamorphic"
	"elia/analyzer/model"
	"elia/internal/eliac/config" //nolint:depguard // The cases are analysed with their own settings.
)

var (
	firstSeed = flag.Uint64("seed", 1, "the first seed of the metamorphic tests")
	seedCount = flag.Uint64("seeds", 1, "how many seeds the metamorphic tests try")
	onlyCase  = flag.String("case", "", "the `name` of the only application that the metamorphic tests try")
	keepDir   = flag.String("keep", "", "a `folder` in which the metamorphic tests leave each application that fails, before and after")
)

// original is an application with its analysis.
type original struct {
	metamorphic.Application
	dir      string
	analysis *model.Application
}

// TestMetamorphic changes the application or the budgets in ways that must never remove an access.
func TestMetamorphic(t *testing.T) {
	// Thousands of small analyses keep little alive, and would spend a third of their time collecting garbage.
	percent := debug.SetGCPercent(800)
	t.Cleanup(func() { debug.SetGCPercent(percent) })
	originals := readOriginals(t)
	for _, rewriting := range metamorphic.Rewritings() {
		t.Run(rewriting.Name, func(t *testing.T) {
			t.Parallel()
			testRewriting(t, rewriting, originals)
		})
	}
	lower := func(name string, choose func(*rand.Rand) []string) {
		t.Run("budget-"+name, func(t *testing.T) {
			t.Parallel()
			testBudgets(t, choose, originals)
		})
	}
	budgets := budgetNames()
	for _, name := range budgets {
		lower(name, func(random *rand.Rand) []string {
			// There are many budgets, so a seed tries each of them alone on a third of the applications.
			if random.IntN(3) > 0 {
				return nil
			}
			return []string{name}
		})
	}
	// Some budgets have an effect on a small application only once another is lowered too.
	lower("some", func(random *rand.Rand) []string {
		return slices.DeleteFunc(slices.Clone(budgets), func(string) bool { return random.IntN(2) == 0 })
	})
	lower("all", func(*rand.Rand) []string { return budgets })
}

func readOriginals(t *testing.T) (originals []original) {
	t.Helper()
	own, err1 := metamorphic.ReadArchives("testdata")
	cases, err2 := metamorphic.ReadArchives("../testdata/cases")
	samples, err3 := metamorphic.ReadSamples("../testdata")
	if err := errors.Join(err1, err2, err3); err != nil {
		t.Fatal(err)
	}
	for _, app := range own {
		app.Files["default.sql"] = defaultSchema
	}
	for _, app := range slices.Concat(own, cases, samples) {
		if *onlyCase != "" && app.Name != *onlyCase {
			continue
		}
		o := original{Application: app, dir: t.TempDir()}
		err := app.Write(o.dir)
		if err == nil {
			o.analysis, err = analyzeWithin(o.dir, flow.DefaultBudgets())
		}
		if err != nil {
			t.Fatalf("%s: %v", app.Name, err)
		}
		originals = append(originals, o)
	}
	if originals == nil {
		t.Fatalf("no application is named %s", *onlyCase)
	}
	return originals
}

func testRewriting(t *testing.T, rewriting metamorphic.Rewriting, originals []original) {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "app")
	changed := 0
	for seed := *firstSeed; seed < *firstSeed+*seedCount; seed++ {
		for _, o := range originals {
			rewritten, differs := rewriting.Apply(o.Application, seed)
			if !differs {
				continue
			}
			changed++
			if err := errors.Join(os.RemoveAll(dir), rewritten.Write(dir)); err != nil {
				t.Fatal(err)
			}
			analysis, err := analyzeWithin(dir, flow.DefaultBudgets())
			o.compare(t, seed, rewriting.Name, rewritten, analysis, err)
		}
	}
	share := float64(changed) / float64(*seedCount) / float64(len(originals))
	t.Logf("changed %.0f%% of %d applications", 100*share, len(originals))
	if share < rewriting.MinShare && *onlyCase == "" {
		t.Errorf("it must change at least %.0f%%", 100*rewriting.MinShare)
	}
}

// budgetNames lists the fields of the budgets, so that a new one is tested from the start.
func budgetNames() (names []string) {
	for _, field := range reflect.VisibleFields(reflect.TypeFor[flow.Budgets]()) {
		if !field.Anonymous {
			names = append(names, field.Name)
		}
	}
	return names
}

// testBudgets lowers the budgets that choose names: to 0, to 1, or to random values of any magnitude.
func testBudgets(t *testing.T, choose func(*rand.Rand) []string, originals []original) {
	t.Helper()
	for seed := *firstSeed; seed < *firstSeed+*seedCount; seed++ {
		for _, o := range originals {
			random := metamorphic.Random(seed, t.Name()+"/"+o.Name)
			budgets, level := flow.DefaultBudgets(), random.Int64N(3)
			var settings []string
			for _, name := range choose(random) {
				field, value := reflect.ValueOf(&budgets).Elem().FieldByName(name), level
				if level == 2 {
					value += random.Int64N(2 << random.IntN(8))
				}
				field.SetInt(max(min(value, field.Int()-1), 0))
				settings = append(settings, fmt.Sprint(name, "=", field.Int()))
			}
			if settings != nil {
				analysis, err := analyzeWithin(o.dir, budgets)
				o.compare(t, seed, strings.Join(settings, " "), o.Application, analysis, err)
			}
		}
	}
}

// compare fails the test if the analysis after a change has failed, or has lost an access.
func (o original) compare(t *testing.T, seed uint64, change string, changed metamorphic.Application, analysis *model.Application, err error) {
	t.Helper()
	var lost []string
	if err != nil {
		lost = []string{"the analysis fails: " + err.Error()}
	} else {
		lost = metamorphic.Lost(o.analysis, analysis, changed)
	}
	if len(lost) == 0 {
		return
	}
	t.Errorf("%s with seed %d and %s:\n%s\nTo get the sources, before and after: go test ./analyzer -run '^%s$' -case %s -seed %d -keep /some/folder",
		o.Name, seed, change, strings.Join(lost, "\n"), t.Name(), o.Name, seed)
	if *keepDir != "" {
		dir := filepath.Join(*keepDir, fmt.Sprint(o.Name, ".", filepath.Base(t.Name()), ".", seed))
		if err := errors.Join(o.Write(filepath.Join(dir, "before")), changed.Write(filepath.Join(dir, "after"))); err != nil {
			t.Error(err)
		}
	}
}

// analyzeWithin analyses a folder with the settings of its config. A panic becomes an error, so that the failure names
// its seed.
func analyzeWithin(dir string, budgets flow.Budgets) (_ *model.Application, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	settings, err := config.Read(filepath.Join(dir, config.FileName), dir)
	if errors.Is(err, fs.ErrNotExist) {
		settings = &config.Config{}
	} else if err != nil {
		return nil, err
	}
	paths := func(from []config.Path) (all []string) {
		for _, p := range from {
			all = append(all, p.Path)
		}
		return all
	}
	draft, err := analyzer.OpenWithBudgets(analyzer.Options{
		Dir: dir, Schema: paths(settings.Schema), Filters: paths(settings.Filters), Exclude: settings.Exclude,
		Entries: settings.Entries, Wrappers: settings.Wrappers, Encoding: settings.Encoding, Collation: settings.Collation,
	}, budgets)
	if err != nil {
		return nil, err
	}
	return draft.Application, nil
}
