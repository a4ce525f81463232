package releases

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"elia/internal/testkit/programtest"
)

const (
	releasedCommit = "fbe355264556691544e6b60f6a0d3bb1d2960a8f"
	// releasedFiles has the shop, and what that release's eliac made of it.
	releasedFiles = "../compat/testdata/v1"
)

// releasedEliad builds the first release's server. A copy of the sources or a shallow clone cannot, and skips the
// test. With CI set, a full clone that lacks the commit fails it, since nobody would notice the skip.
func releasedEliad(t *testing.T) string {
	t.Helper()
	git := func(args ...string) (string, error) {
		out, err := exec.Command("git", append([]string{"-C", "../.."}, args...)...).Output()
		return strings.TrimSpace(string(out)), err
	}
	dir := t.TempDir()
	archive := filepath.Join(dir, "release.tar")
	if _, err := git("archive", "--output", archive, releasedCommit); err != nil {
		const missing = "the repository's history lacks the first release; run git fetch origin " + releasedCommit
		if shallow, _ := git("rev-parse", "--is-shallow-repository"); shallow == "false" && os.Getenv("CI") == "true" {
			t.Fatal(missing)
		}
		t.Skip(missing)
	}
	programtest.Run(t, "tar", "-xf", archive, "-C", dir)
	// With -trimpath the build cache finds the packages again, although the folder is new each time.
	build := exec.Command("go", "build", "-C", dir, "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", "eliad", "./cmd/eliad")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("build the released eliad: %v\n%s", err, out)
	}
	return filepath.Join(dir, "eliad")
}

// A build is an instrumented copy of the shop.
type build struct{ dir string }

func (b build) lock() string    { return filepath.Join(b.dir, "elia.lock.yaml") }
func (b build) classes() string { return filepath.Join(b.dir, "classes") }

func copyOf(t *testing.T, folder string) string {
	t.Helper()
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(filepath.Join(releasedFiles, folder))))
	return dir
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	check(t, err)
	return string(content)
}

func write(t *testing.T, path, content string) {
	t.Helper()
	check(t, os.WriteFile(path, []byte(content), 0o600))
}

func (b build) compile(t *testing.T) build {
	t.Helper()
	write(t, filepath.Join(b.dir, "src/shop/Load.java"), read(t, "testdata/Load.java"))
	programtest.Javac(t, b.dir, "-J-XX:TieredStopAtLevel=1", "-d", b.classes())
	return b
}

// builds has the shop in the order of its releases.
type builds struct {
	// released was instrumented by the first release, and relocked is the same sources under today's eliac.
	released, relocked build
	// next adds Counters.
	next build
	// misplacing finds an item's views by another column, under the same parameter. It is never compiled.
	misplacing build
}

func makeBuilds(t *testing.T) builds {
	t.Helper()
	eliac, sources := programtest.Eliac(t), copyOf(t, "shop")
	release := func(verdict string) build {
		t.Helper()
		if out := programtest.Run(t, eliac, "check", sources, "--update"); !strings.Contains(out, "This change "+verdict) {
			t.Fatalf("eliac check does not say that the change %s:\n%s", verdict, out)
		}
		b := build{t.TempDir()}
		programtest.Run(t, eliac, "instrument", sources, "-o", b.dir, "--strict")
		return b
	}
	all := builds{released: build{copyOf(t, "instrumented")}.compile(t), relocked: release("rolls out").compile(t)}
	write(t, filepath.Join(sources, "src/shop/Counters.java"), read(t, "testdata/Counters.java"))
	all.next = release("rolls out").compile(t)
	shop := filepath.Join(sources, "src/shop/Shop.java")
	write(t, shop, strings.NewReplacer("+ 1 WHERE id = ?", "+ 1 WHERE price = ?", "views FROM item WHERE id", "views FROM item WHERE price").Replace(read(t, shop)))
	all.misplacing = release("moves data")
	return all
}
