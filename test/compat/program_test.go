package compat

import (
	"encoding/json"
	"path/filepath"
	"testing"

	"elia/internal/testkit/programtest"
)

// goRun compiles one of the release's Go programs against today's packages, and returns what it prints.
func (r release) goRun(t *testing.T, program string, flags []string, args ...string) string {
	t.Helper()
	pkg, executable := "./"+r.path("programs/"+program), filepath.Join(t.TempDir(), program)
	programtest.Run(t, "go", append(append([]string{"build", "-ldflags=-s -w", "-o", executable}, flags...), pkg)...)
	check(t, programtest.DependOn(pkg))
	return programtest.Run(t, executable, args...)
}

func TestGoProgramRunsAsItDid(t *testing.T) {
	t.Parallel()
	for _, r := range releases {
		t.Run(r.name, func(t *testing.T) {
			r.requireText(t, "programs/library.txt", r.goRun(t, "library", nil, r.path("shop"), t.TempDir()))
		})
	}
}

func TestGeneratedRouterRoutesAsItDid(t *testing.T) {
	t.Parallel()
	for _, r := range releases {
		t.Run(r.name, func(t *testing.T) {
			r.requireText(t, "programs/routes.txt", r.goRun(t, "routes", nil))
		})
	}
}

// A build that generates its router each time gets today's, which must suit the callers of the release's.
func TestRouterGeneratedAgainServesTheSameCallers(t *testing.T) {
	t.Parallel()
	for _, r := range releases {
		t.Run(r.name, func(t *testing.T) {
			dir := t.TempDir()
			programtest.Run(t, programtest.Eliac(t), "generate", r.path("shop"), "-o", filepath.Join(dir, "other"), "--package", "router")
			overlay, err := json.Marshal(struct{ Replace map[string]string }{
				map[string]string{r.path("router/router.go"): filepath.Join(dir, "other", "router.go")},
			})
			check(t, err)
			writeFile(t, filepath.Join(dir, "overlay.json"), overlay)
			r.requireText(t, "programs/routes.txt", r.goRun(t, "routes", []string{"-overlay", filepath.Join(dir, "overlay.json")}))
		})
	}
}

// eliac knows its own output by a header in the router, and by a list of files in the instrumented copy.
func TestEliacReplacesWhatTheReleaseWrote(t *testing.T) {
	t.Parallel()
	for _, r := range releases {
		t.Run(r.name, func(t *testing.T) {
			for verb, folder := range map[string]string{"generate": "router", "instrument": "instrumented"} {
				dir := t.TempDir()
				r.copyTo(t, dir, folder)
				// With another number of servers, the files have to change.
				programtest.Run(t, programtest.Eliac(t), verb, r.path("shop"), "-o", dir, "--servers", "5")
			}
		})
	}
}
