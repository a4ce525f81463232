package soundness

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

var runMutants = flag.Bool("mutants", false, "check that the test fails without each rule of the analysis")

// mutantBudget is how many applications a mutant may pass before it counts as missed.
const mutantBudget = 500

// A mutant is the analyzer without one rule of docs/analysis.md, or without a part of one.
type mutant struct {
	name    string
	patches []patch
}

// A patch replaces the one place in a file of rwset that has the old text. In the new text, OLD
// stands for that, and OFF for whether its mutant is the chosen one. So one build serves them all.
type patch struct{ file, old, new string }

var mutants = []mutant{
	{"rule 1, no existence column", []patch{
		{"finish.go", "columns = append(columns, more...)", `OLD
			if i := slices.Index(columns, model.Existence); OFF && i >= 0 && a.row != nil {
				if a.write {
					columns = append(columns, a.row.table.Names()...)
				}
				columns = slices.DeleteFunc(columns, func(name string) bool { return name == model.Existence })
			}`},
	}},
	{"rule 2, WHERE and ON read nothing", []patch{
		{"query.go", "b.where = st.condition(where, b.scope, true)", `OLD
			for _, rel := range b.scope.relations {
				if OFF && rel.row != nil {
					rel.row.read = nil
				}
			}`},
	}},
	{"rule 3, unique keys read nothing", []patch{
		{"constraint.go", lookUp, `if OFF && strings.HasPrefix(via, "the unique key") { return }; OLD`},
	}},
	{"rule 3, foreign keys read nothing", []patch{
		{"constraint.go", lookUp, `if OFF && strings.HasPrefix(via, "the foreign key") { return }; OLD`},
	}},
	{"rule 4, updated columns identify rows", []patch{
		{"finish.go", "!updated[c]", "(OFF || OLD)"},
	}},
	{"rule 5, ON narrows the preserved side", []patch{
		{"from.go", "j.left.pushDown(context)", "if OFF { context = matched }; OLD"},
	}},
	{"rule 5, NOT of the unknown is false", []patch{
		{"condition.go", "return st.condition(e.V, s, !want)", "if OFF && st.condition(e.V, s, want).ID() == sat.True().ID() { return sat.False() }; OLD"},
	}},
}

const lookUp = "st.record(access{row: r, columns: append([]string{model.Existence}, columns...), cond: cond, via: via})"

const (
	mutantVariable = "ELIA_MUTANT"
	switchSource   = "package rwset\n\nimport \"os\"\n\nvar chosenMutant = os.Getenv(\"" + mutantVariable + "\")\n"
)

// patched returns the files that hold the mutants, by their absolute paths.
func patched(t *testing.T) map[string]string {
	t.Helper()
	dir, err := filepath.Abs("../../internal/sql/rwset")
	must(t, err)
	files := map[string]string{filepath.Join(dir, "mutant.go"): switchSource}
	for _, m := range mutants {
		for _, p := range m.patches {
			path := filepath.Join(dir, p.file)
			if files[path] == "" {
				source, err := os.ReadFile(path)
				must(t, err)
				files[path] = string(source)
			}
			if n := strings.Count(files[path], p.old); n != 1 {
				t.Fatalf("the patch for %q no longer applies: rwset/%s has %q %d times, not once. Update it in mutants_test.go.", m.name, p.file, p.old, n)
			}
			text := strings.NewReplacer("OLD", p.old, "OFF", fmt.Sprintf("chosenMutant == %q", m.name)).Replace(p.new)
			files[path] = strings.Replace(files[path], p.old, text, 1)
		}
	}
	return files
}

// buildMutants compiles this package's tests against the patched analyzer, and leaves the tree as it is.
func buildMutants(t *testing.T) (binary string) {
	t.Helper()
	dir, replace := t.TempDir(), map[string]string{}
	for path, source := range patched(t) {
		replace[path] = filepath.Join(dir, filepath.Base(path))
		must(t, os.WriteFile(replace[path], []byte(source), 0o600))
	}
	description, err := json.Marshal(struct{ Replace map[string]string }{replace})
	must(t, err)
	overlay, binary := filepath.Join(dir, "overlay.json"), filepath.Join(dir, "mutants.test")
	must(t, os.WriteFile(overlay, description, 0o600))
	if out, err := exec.CommandContext(t.Context(), "go", "test", "-c", "-vet=off", "-overlay", overlay, "-o", binary).CombinedOutput(); err != nil {
		t.Fatalf("the patches in mutants_test.go no longer compile: %v\n%s", err, out)
	}
	return binary
}

func TestMutantsStillApply(t *testing.T) { patched(t) }

func TestEachMissingRuleIsCaught(t *testing.T) {
	if !*runMutants {
		t.Skip("it builds the analyzer again; run it with -mutants")
	}
	binary := buildMutants(t)
	for _, m := range mutants {
		t.Run(m.name, func(t *testing.T) {
			t.Parallel()
			cmd := exec.CommandContext(t.Context(), binary, "-test.run=^TestClusterRepliesLikeOneDatabase$",
				fmt.Sprint("-applications=", mutantBudget), fmt.Sprint("-from=", *firstSeed), "-guard=false")
			cmd.Env = append(os.Environ(), mutantVariable+"="+m.name)
			out, err := cmd.CombinedOutput()
			if err == nil {
				t.Fatalf("%d applications ran without a wrong reply", mutantBudget)
			}
			// A crash or a refused plan would prove nothing.
			var application, seed uint64
			report := string(out)
			_, err = fmt.Sscanf(report[max(0, strings.Index(report, "application ")):], failureFormat, &application, &seed)
			if err != nil || !strings.Contains(report, " differs: ") {
				t.Fatalf("it failed, but not by a wrong reply:\n%s", report)
			}
			if err := trySeed(t.Context(), seed, &statistics{}); err != nil {
				t.Fatalf("seed %d fails with every rule on, too:\n%v", seed, err)
			}
			t.Logf("caught by application %d, of seed %d", application, seed)
		})
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
