package compat

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"elia/internal/testkit/programtest"
)

// command is a run of the release's eliac, in a folder whose subfolder app has Folders copied over each other.
type command struct {
	Name    string
	Folders []string
	Args    []string
	Status  int
	// Prints tells whether there was anything on stdout. Stdout names the fixture that has it, if it is JSON or YAML.
	Prints bool
	Stdout string
	// Files has each file that the command wrote, with the fixture that has its content if that is JSON or YAML.
	Files map[string]string
}

// results holds what scripts decide by. It leaves open the wording, the examples, and which statement is blamed.
var results = holding(`
	version servers global_share cost passed
	transactions transactions[].name transactions[].method transactions[].signature transactions[].file transactions[].line
	transactions[].class transactions[].key transactions[].routing transactions[].guard transactions[].read_only transactions[].weight
	transactions[].writes[].table transactions[].writes[].existence
	skipped[].name diagnostics[].code
	findings findings[].rule findings[].name accepted accepted[].rule accepted[].name
	advice[].steps[].rule advice[].steps[].name advice[].changes[].name advice[].changes[].class stuck[].rule stuck[].name
	runs[].results runs[].results[].ruleId runs[].results[].level runs[].results[].partialFingerprints.eliacSubject/v1
	runs[].tool.driver.name runs[].tool.driver.rules[].id`)

// lockFiles holds all that a lock file says but its version, which a migration may raise.
var lockFiles contract = func(path string) bool { return path != "version" }

func (r release) commands(t *testing.T) (all []command) {
	t.Helper()
	r.decode(t, "commands.json", &all)
	return all
}

// replay runs today's eliac in dir as the release's was run, and compares the outcome.
func (c command) replay(t *testing.T, r release, dir string) {
	t.Helper()
	got := programtest.RunIn(t, dir, programtest.Eliac(t), c.Args...)
	if got.Status != c.Status || (got.Stdout != "") != c.Prints || c.Status == 2 && got.Stderr == "" {
		t.Fatalf("eliac %s: the release's exit status was %d, and it used stdout: %t. Today's status is %d\nstdout: %.2000s\nstderr: %.2000s",
			strings.Join(c.Args, " "), c.Status, c.Prints, got.Status, got.Stdout, got.Stderr)
	}
	if c.Stdout != "" {
		results.require(t, r, c.Stdout, []byte(got.Stdout))
	}
	for name, fixture := range c.Files {
		content := readFile(t, filepath.Join(dir, name))
		switch filepath.Ext(fixture) {
		case ".json":
			results.require(t, r, fixture, content)
		case ".yaml":
			lockFiles.require(t, r, fixture, content)
		}
	}
}

func TestEliacAnswersAsItDid(t *testing.T) {
	t.Parallel()
	for _, r := range releases {
		t.Run(r.name, func(t *testing.T) {
			for _, c := range r.commands(t) {
				t.Run(c.Name, func(t *testing.T) {
					dir := t.TempDir()
					r.copyTo(t, filepath.Join(dir, "app"), c.Folders...)
					c.replay(t, r, dir)
				})
			}
		})
	}
}

// Whatever form --update gives the release's lock file, the same changes to the application must get the same findings.
func TestUpdatedLockFileFindsTheSameRegressions(t *testing.T) {
	t.Parallel()
	for _, r := range releases {
		t.Run(r.name, func(t *testing.T) {
			updated := t.TempDir()
			r.copyTo(t, updated, "shop")
			programtest.Run(t, programtest.Eliac(t), "check", updated, "--update")
			lock := readFile(t, filepath.Join(updated, "elia.lock.yaml"))

			regressions := slices.DeleteFunc(r.commands(t), func(c command) bool {
				return c.Status != 1 || c.Args[0] != "check" || c.Stdout == ""
			})
			if len(regressions) == 0 {
				t.Fatal("no regression was recorded")
			}
			for _, c := range regressions {
				t.Run(c.Name, func(t *testing.T) {
					dir := t.TempDir()
					r.copyTo(t, filepath.Join(dir, "app"), c.Folders...)
					writeFile(t, filepath.Join(dir, "app", "elia.lock.yaml"), lock)
					c.replay(t, r, dir)
				})
			}
		})
	}
}
