package doctor

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"elia/internal/eliad/clusterfile"
	"elia/internal/testkit/programtest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// folder has a cluster file and what that refers to.
type folder struct {
	t   *testing.T
	dir string
}

func newFolder(t *testing.T) folder {
	t.Helper()
	t.Parallel()
	f := folder{t, t.TempDir()}
	f.write("secret", "s3cret")
	return f
}

func (f folder) write(name, text string) {
	f.t.Helper()
	must(f.t, os.WriteFile(filepath.Join(f.dir, name), []byte(text), 0o600))
}

// cluster reads a file that ends with the text, in which each PORT becomes a free one. Its databases do not run.
func (f folder) cluster(text string) *clusterfile.Cluster {
	f.t.Helper()
	for strings.Contains(text, "PORT") {
		text = strings.Replace(text, "PORT", fmt.Sprint(programtest.FreePort(f.t)), 1)
	}
	f.write("cluster.yaml", `clients: [{user: shop, password: {file: secret}}]
peer_password: {file: secret}
database: {socket: none, name: shop, user: elia}
`+text)
	cluster, err := clusterfile.Read(filepath.Join(f.dir, "cluster.yaml"))
	must(f.t, err)
	return cluster
}

// expect fails unless the findings on a topic are, in order, one for each pattern. A pattern is the start of
// what the text report has, and then any further parts of it, with " … " between them.
func expect(t *testing.T, r Report, topic Topic, patterns ...string) {
	t.Helper()
	var got []string
	for _, f := range r.Findings {
		if f.Remedy == "" || strings.Contains(f.Message+f.Remedy, "s3cret") {
			t.Errorf("a finding needs a remedy, and may have no secret: %+v", f)
		}
		if f.Topic == topic {
			text, _, _ := strings.Cut(Report{Findings: []Finding{f}}.Text(), "\n\n")
			got = append(got, text)
		}
	}
	matches := func(text, pattern string) bool {
		parts := strings.Split(pattern, " … ")
		return strings.HasPrefix(text, parts[0]) && !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(text, part) })
	}
	if !slices.EqualFunc(got, patterns, matches) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(patterns, "\n"))
	}
}
