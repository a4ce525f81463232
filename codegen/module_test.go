package codegen

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/optimizer"
)

// What testdata/caller.go prints.
const callerOutput = `countries: commutative on -1, 0 allocations
reprice: global on -1, 0 allocations
view 5: local on 2, 0 allocations
view -1: local on 2, 0 allocations
view 1<<63: local on 2, 0 allocations
view "Bob": local on 0, 0 allocations
view "böb ": local on 0, 0 allocations
place 7: global on 1, 0 allocations
store "04", 7: local on 1, 0 allocations
store "04", 8: global on 1, 0 allocations
register "𝐀😀z": global on 1, 0 allocations
find "a": local on 0, 0 allocations
issue agrees with Text: true, 0 allocations
table: 3 servers, 9 transactions; shop.Bids.store(HttpServletRequest) is local/global by "user-id"
`

func TestRouterRunsInAnotherModule(t *testing.T) {
	checkout, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	caller, err := os.ReadFile("testdata/caller.go")
	if err != nil {
		t.Fatal(err)
	}
	// A release ships the runtime alone, in a module that requires nothing.
	release := t.TempDir()
	if err := os.CopyFS(filepath.Join(release, "runtime"), os.DirFS("../runtime")); err != nil {
		t.Fatal(err)
	}
	writeFiles(t, release, map[string]string{"go.mod": "module elia\n\ngo 1.26.0\n"})

	for name, elia := range map[string]string{"checkout": checkout, "release": release} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			writeFiles(t, dir, map[string]string{
				"go.mod":            "module caller\n\ngo 1.26.0\n\nrequire elia v0.0.0\n\nreplace elia => " + strconv.Quote(elia) + "\n",
				"main.go":           string(caller),
				"shop/router.go":    generate(t, shopPlan(), "shop"),
				"awkward/router.go": generate(t, awkwardPlan(), "runtime"),
				"empty/router.go":   generate(t, &optimizer.Plan{Servers: 2}, "empty"),
			})
			goCommand(t, dir, "vet", "./...")
			if diff := cmp.Diff(callerOutput, goCommand(t, dir, "run", ".")); diff != "" {
				t.Errorf("-want +got:\n%s", diff)
			}
		})
	}
}

func writeFiles(t *testing.T, dir string, files map[string]string) {
	t.Helper()
	for name, content := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// goCommand runs go with no network and an empty module cache.
func goCommand(t *testing.T, dir string, arguments ...string) string {
	t.Helper()
	cmd := exec.Command("go", arguments...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), "GOPROXY=off", "GOWORK=off", "GOFLAGS=-mod=readonly", "GOMODCACHE="+t.TempDir())
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("go %s: %v\n%s", arguments[0], err, out)
	}
	return string(out)
}
