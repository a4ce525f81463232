package packaging

import (
	"os"
	"slices"
	"strings"
	"testing"

	"elia/internal/testkit/programtest"
)

const checkout = "../.."

// The linter checks each import by itself. This checks all that a program reaches through them.
func TestWhatIsLinked(t *testing.T) {
	const (
		solver     = "github.com/crillab/gophersat"
		sqlParser  = "github.com/pingcap/tidb"
		javaParser = "github.com/smacker/go-tree-sitter"
	)
	neverShipped := []string{"elia/internal/testkit", "elia/examples", "elia/bench", "elia/test", "testing"}
	for root, forbidden := range map[string][]string{
		"elia/cmd/eliac":         {"elia/internal/eliad", "elia/runtime/gateway"},
		"elia/cmd/eliad":         {"elia/internal/eliac", "elia/optimizer", "elia/codegen", javaParser},
		"elia/internal/lockfile": {"elia/optimizer", "elia/analyzer", solver, sqlParser, javaParser},
		"elia/internal/sql/...":  {"elia/optimizer", javaParser},
	} {
		if err := programtest.DependOn(root); err != nil {
			t.Fatal(err)
		}
		linked := strings.Fields(programtest.Run(t, "go", "list", "-deps", root))
		for _, path := range slices.Concat(neverShipped, forbidden) {
			i := slices.IndexFunc(linked, func(p string) bool { return p == path || strings.HasPrefix(p, path+"/") })
			if i >= 0 {
				t.Errorf("%s links %s", root, linked[i])
			}
		}
	}
}

func TestTopFolders(t *testing.T) {
	names := func(folder string) (all []string) {
		entries, err := os.ReadDir(checkout + "/" + folder)
		if err != nil {
			t.Fatal(err)
		}
		for _, entry := range entries {
			all = append(all, entry.Name())
		}
		return all
	}
	if got := names("cmd"); !slices.Equal(got, []string{"eliac", "eliad"}) {
		t.Errorf("cmd holds %q; it is for the two shipped programs alone", got)
	}
	if got := names("internal"); len(got) > 8 {
		t.Errorf("internal holds %q; docs/architecture.md says where a new package belongs", got)
	}
}
