package lockfile

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const notesLock = header + `version: 1
transactions:
  - name: get
    signature: app.get()
    class: local
    key: owner
    routing: integer
    writes: []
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
servers: 4
`

func encode(t *testing.T, lock *Lock) string {
	t.Helper()
	content, err := lock.Encode()
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func read(t *testing.T, content string) (*Lock, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile(FileName, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(FileName)
}

// everyField is a lock file that gives each field of the format a value.
const everyField = header + `version: 2
transactions:
  - name: Bids.place
    signature: auction.Bids.place(int, String)
    class: local/global
    key: user
    routing: integer
    guard: [item]
    guard_routing: [text]
    writes: [bids]
    placement:
      - table: bids
        columns: [(existence)]
        by: {item: text, user_id: integer}
        where: kind = 1
        apart:
          - kind = 2
    trusted:
      - table: items
        columns: [stock]
        because: unused
    statements:
      - sql: INSERT INTO bids VALUES (?, ?, 1)
        reads:
          - table: items
            columns: [(existence)]
        writes:
          - table: bids
            columns: [(existence), kind]
            where: user_id = :user AND kind = 1
            insert: true
            unchanged: [kind]
            via: the trigger audit
left_behind:
  - name: Bids.withdraw
    placement:
      - table: bids
        columns: [withdrawn]
        by: {}
  - name: Bids.emptied
    placement: []
tables:
  - name: bids
    columns: [{name: user_id, type: integer}, {name: at}]
    constraints:
      - unique key (user_id)
servers: 4
`

func TestEveryFieldIsReadBack(t *testing.T) {
	lock, err := read(t, everyField)
	if err != nil {
		t.Fatal(err)
	}
	entry := *lock.Entries[0]
	statement := (*entry.Statements)[0]
	for _, value := range []reflect.Value{
		reflect.ValueOf(*lock), reflect.ValueOf(entry), reflect.ValueOf(entry.Placement[0]), reflect.ValueOf(entry.Trusted[0]),
		reflect.ValueOf(statement), reflect.ValueOf(statement.Writes[0]), reflect.ValueOf(lock.Tables[0]), reflect.ValueOf(lock.Tables[0].Columns[0]),
	} {
		for field, content := range value.Fields() {
			if content.IsZero() {
				t.Errorf("%s.%s is empty: add it to everyField, and read it in format.go", value.Type().Name(), field.Name)
			}
		}
	}
	if diff := cmp.Diff(everyField, encode(t, lock)); diff != "" {
		t.Error(diff)
	}
}

func TestDocsNameEveryKey(t *testing.T) {
	page, err := os.ReadFile("../../docs/eliac.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "### The lock file")
	section, _, _ = strings.Cut(section, "\n## ")
	for _, format := range []reflect.Type{
		reflect.TypeFor[Lock](), reflect.TypeFor[Entry](), reflect.TypeFor[Placement](), reflect.TypeFor[Trust](),
		reflect.TypeFor[Statement](), reflect.TypeFor[Access](), reflect.TypeFor[Table](), reflect.TypeFor[Column](),
	} {
		for field := range format.Fields() {
			key, _, _ := strings.Cut(field.Tag.Get("yaml"), ",")
			if key != "-" && !strings.Contains(section, "`"+key+"`") && !strings.Contains(section, key+":") {
				t.Errorf("docs/eliac.md does not describe the key %s", key)
			}
		}
	}
}

func TestLockWithoutWriteSets(t *testing.T) {
	old := strings.NewReplacer("    writes: []\n", "", "    writes: [notes]\n", "").Replace(notesLock)
	lock, err := read(t, old)
	if err != nil || encode(t, lock) != old {
		t.Fatalf("it does not open whole: %v", err)
	}
	if _, err := lock.Digest(); err == nil || !strings.Contains(err.Error(), "--update") {
		t.Errorf("a gateway could not guard this plan, but got %v", err)
	}
}

func TestDigestFollowsWhatABuildReliesOn(t *testing.T) {
	digests := map[string]string{}
	for _, change := range [][2]string{
		{"", ""}, {"servers: 4", "servers: 5"}, {"class: local", "class: global"}, {"key: owner", "key: id"},
		{"routing: integer", "routing: text"}, {"[notes]", "[notes, log]"}, {"name: get", "name: fetch"},
	} {
		lock, err := read(t, strings.Replace(notesLock, change[0], change[1], 1))
		if err != nil {
			t.Fatal(err)
		}
		digest, err := lock.Digest()
		if err != nil {
			t.Fatal(err)
		}
		if other, seen := digests[digest]; seen {
			t.Errorf("%q and %q have one digest", other, change[1])
		}
		digests[digest] = change[1]
	}
}

func TestWindowsEditorsDoNoHarm(t *testing.T) {
	lock, err := read(t, "\uFEFF"+strings.ReplaceAll(notesLock, "\n", "\r\n"))
	if err != nil || encode(t, lock) != notesLock {
		t.Errorf("error %v", err)
	}
}

func TestEveryTruncationIsNoticed(t *testing.T) {
	for n := range len(notesLock) - 1 {
		if _, err := read(t, notesLock[:n]); err == nil || !strings.Contains(err.Error(), restore) {
			t.Fatalf("cut after %q: error %v", notesLock[:n], err)
		}
	}
}

// The remedy for a damaged file is to restore or delete it, which is wrong for one that may be whole.
func TestAFileThatCannotBeOpenedIsNotCalledDamaged(t *testing.T) {
	_, err := Read(t.TempDir())
	if err == nil || !strings.Contains(err.Error(), "cannot be read") || strings.Contains(err.Error(), "damaged") {
		t.Errorf("got %v", err)
	}
}

func TestDamage(t *testing.T) {
	for _, c := range [][3]string{
		{"  - name: set", "<<<<<<< HEAD\n  - name: set", ":10: damaged lock file: unresolved merge conflict"},
		{"class: local", "class: locall", `:6: damaged lock file: unknown class "locall"`},
		{"class: local", "class: local/global", ":4: damaged lock file: the key and guard of get do not fit"},
		{"key: owner", "kee: owner", `:7: damaged lock file: unknown key "kee"`},
		{"    routing: integer\n", "", ":4: damaged lock file: get has only one of key and routing"},
		{"{owner: integer}", "{owner: float}", `:19: damaged lock file: unknown owner "float"`},
		{"[body]", "[]", ":17: damaged lock file: a placement has no columns"},
		{"class: local", "class: local: x", ":6: damaged lock file: not valid YAML"},
		{"set\n    signature: app.set", "get\n    signature: app.get", ":10: damaged lock file: get was already given on line 4"},
		{"version: 1", "future: yes\nversion: 3", ":3: the lock file has version 3"},
		{"servers: 4", "servers: 0", ":20: damaged lock file: servers must be a whole number, 1 or more"},
	} {
		if _, err := read(t, strings.Replace(notesLock, c[0], c[1], 1)); err == nil || !strings.HasPrefix(err.Error(), FileName+c[2]) {
			t.Errorf("with %q: got %v, want %s", c[1], err, c[2])
		}
	}
}
