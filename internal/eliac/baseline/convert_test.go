package baseline

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/analyzer/model"
	"elia/internal/lockfile"
	"elia/optimizer"
)

const notesLock = `# The plan that eliac check compares with. Change it with --update or --accept, not by hand.
version: 2
transactions:
  - name: get
    signature: app.get()
    class: local
    key: owner
    routing: integer
    writes: []
    statements:
      - sql: …
        reads:
          - table: notes
            columns: [body]
            where: owner = :owner
  - name: set
    signature: app.set()
    class: local
    key: owner
    routing: integer
    writes: [notes]
    placement:
      - table: notes
        columns: [body]
        by: {owner: integer}
    statements:
      - sql: …
        writes:
          - table: notes
            columns: [body]
            where: owner = :owner AND id = :id
servers: 4
`

func TestFormat(t *testing.T) {
	if diff := cmp.Diff(notesLock, encode(t, notes.lock(t))); diff != "" {
		t.Error(diff)
	}
}

func TestTheFileSpellsAllThatTheAnalysisDoes(t *testing.T) {
	var got []string
	for c := range optimizer.Global + 1 {
		got = append(got, string(storedClass(c)))
	}
	for _, r := range []model.Routing{model.ByInteger, model.ByText, model.ByUnicodeText, model.ByBytes} {
		got = append(got, string(storedRouting(r)))
	}
	got = append(got, model.Everything, model.Existence)
	want := []string{
		string(lockfile.Commutative), string(lockfile.Local), string(lockfile.LocalGlobal), string(lockfile.Global),
		string(lockfile.ByInteger), string(lockfile.ByText), string(lockfile.ByUnicodeText), string(lockfile.ByBytes),
		lockfile.Everything, lockfile.Existence,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
