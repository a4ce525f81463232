// Package programtest builds and runs whole programs for tests: eliac, eliad, and Java applications.
package programtest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// folder holds the programs that have been built.
var folder string

// Main runs a package's tests, removes the programs that they built, and returns the exit status.
// A package that uses [Eliac] or [Eliad] must call it from TestMain.
func Main(m *testing.M) int {
	var err error
	folder, err = os.MkdirTemp("", "elia")
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	defer os.RemoveAll(folder)
	return m.Run()
}

var (
	buildEliac = sync.OnceValue(func() error { return build("eliac") })
	buildEliad = sync.OnceValue(func() error { return build("eliad") })
)

// Eliac returns the path of the compiler, which the first call builds.
func Eliac(tb testing.TB) string {
	tb.Helper()
	check(tb, buildEliac())
	return filepath.Join(folder, "eliac")
}

// Eliad returns the path of the server, which the first call builds.
func Eliad(tb testing.TB) string {
	tb.Helper()
	check(tb, buildEliad())
	return filepath.Join(folder, "eliad")
}

// build leaves cgo on, so that it can use the packages that were compiled for the tests. make build has eliad without it.
func build(name string) error {
	// Without debugging information the linker takes half the time. A stack trace still has its names.
	command := exec.Command("go", "build", "-ldflags=-s -w", "-o", filepath.Join(folder, name), "elia/cmd/"+name)
	out, err := command.CombinedOutput()
	if err != nil {
		return fmt.Errorf("build %s: %w\n%s", name, err, out)
	}
	return DependOn("elia/cmd/" + name)
}

// DependOn makes go test run a test again when the source of these packages changes, or that of
// this module's packages which they import. The cache of test results knows only of the files that
// the test's own process looks at, and not of those that a compiler reads on its behalf.
func DependOn(packages ...string) error {
	const paths = `{{if and .Module .Module.Main}}{{.Module.GoMod}}
{{.Dir}}
{{range .EmbedFiles}}{{$.Dir}}/{{.}}
{{end}}{{end}}`
	out, err := exec.Command("go", append([]string{"list", "-deps", "-f", paths}, packages...)...).Output()
	if err != nil {
		return fmt.Errorf("list the sources of %s: %w", packages, err)
	}
	for line := range strings.Lines(string(out)) {
		// Opening a folder records the size and time of each file in it.
		file, err := os.Open(strings.TrimSuffix(line, "\n"))
		if err != nil {
			return err
		}
		_ = file.Close() // it was not even read
	}
	return nil
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
