package compat

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/internal/testkit/programtest"
	"elia/runtime"
	v1 "elia/test/compat/testdata/v1/router"
)

// release is a folder of fixtures under testdata.
type release struct {
	name string
	// checksum is the SHA-256 of the folder's SHA256SUMS, so that listing a changed fixture anew fails too.
	checksum string
	// table is that of the router that the release generated.
	table *runtime.Table
}

var releases = []release{
	{name: "v1", checksum: "6c38dd16701fc0e4c7197dc4542877449716281684a21b86a75dcc8a55550bc5", table: &v1.Table},
}

func TestMain(m *testing.M) {
	if err := setSecrets(); err != nil {
		log.Fatal(err)
	}
	os.Exit(programtest.Main(m))
}

func TestFixturesAreAsRecorded(t *testing.T) {
	t.Parallel()
	folders, err := os.ReadDir("testdata")
	check(t, err)
	if len(folders) != len(releases) {
		t.Errorf("testdata has %d folders, and the suite lists %d releases", len(folders), len(releases))
	}
	for _, r := range releases {
		t.Run(r.name, func(t *testing.T) {
			const list = "SHA256SUMS"
			if got := checksum(r.read(t, list)); got != r.checksum {
				t.Errorf("%s has the checksum %s, and was recorded with %s", list, got, r.checksum)
			}
			recorded, found := map[string]string{}, map[string]string{}
			for _, line := range r.lines(t, list) {
				sum, name, _ := strings.Cut(line, "  ")
				recorded[name] = sum
			}
			check(t, fs.WalkDir(os.DirFS(r.path(".")), ".", func(name string, entry fs.DirEntry, err error) error {
				if err == nil && !entry.IsDir() && name != list {
					found[name] = checksum(r.read(t, name))
				}
				return err
			}))
			if diff := cmp.Diff(recorded, found); diff != "" {
				t.Errorf("fixtures are frozen, so restore these and mend the product instead (-recorded +found):\n%s", diff)
			}
		})
	}
}

func checksum(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }

func (r release) path(name string) string { return filepath.Join("testdata", r.name, name) }

func (r release) read(t *testing.T, name string) []byte {
	t.Helper()
	return readFile(t, r.path(name))
}

func (r release) lines(t *testing.T, name string) []string {
	t.Helper()
	return strings.Split(strings.TrimSuffix(string(r.read(t, name)), "\n"), "\n")
}

// requireText fails the test unless a program has printed what it printed with the release.
func (r release) requireText(t *testing.T, name, got string) {
	t.Helper()
	if diff := cmp.Diff(string(r.read(t, name)), got); diff != "" {
		t.Errorf("against %s (-recorded +today):\n%s", name, diff)
	}
}

func (r release) decode(t *testing.T, name string, into any) {
	t.Helper()
	check(t, json.Unmarshal(r.read(t, name), into))
}

// copyTo copies folders of fixtures into dir, each over those before it.
func (r release) copyTo(t *testing.T, dir string, folders ...string) {
	t.Helper()
	for _, folder := range folders {
		check(t, fs.WalkDir(os.DirFS(r.path(folder)), ".", func(name string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				writeFile(t, filepath.Join(dir, name), r.read(t, filepath.Join(folder, name)))
			}
			return err
		}))
	}
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	check(t, err)
	return content
}

func writeFile(t *testing.T, path string, content []byte) {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(path), 0o700))
	check(t, os.WriteFile(path, content, 0o600))
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
