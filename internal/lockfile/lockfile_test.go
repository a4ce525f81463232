package lockfile

import (
	"strings"
	"testing"
)

const setLock = `version: 2
transactions:
  - name: set
    signature: app.set()
    class: local
    key: k
    routing: integer
    writes: [notes]
    placement:
      - {table: notes, columns: [body], by: {id: integer}}
    statements:
      - sql: UPDATE notes SET body = ? WHERE id = ?
        reads: [{table: notes, columns: [(existence)], where: 'id = :k'}]
        writes: [{table: notes, columns: [body], where: 'id = :k'}]
servers: 4
`

func digests(t *testing.T, replacements ...string) (digest, version1, identity string) {
	t.Helper()
	lock, err := Parse(FileName, strings.NewReplacer(replacements...).Replace(setLock))
	if err != nil {
		t.Fatal(err)
	}
	digest, err = lock.Digest()
	if err != nil {
		t.Fatal(err)
	}
	version1, _ = lock.Version1().Digest()
	return digest, version1, lock.Version1Identity()
}

func TestDigestCoversWhereWritesArePlaced(t *testing.T) {
	digest, version1, identity := digests(t)
	// Deployed builds carry the first two, and databases store the third.
	if got := digest + " " + version1 + " " + identity; got != "fedec5e42c58d43e bf3bfa4a5cfa101a bf3bfa4a5cfa101a 4fcee8bacd6ff207" {
		t.Errorf("the digests are %s", got)
	}
	byOwner, byOwnerVersion1, byOwnerIdentity := digests(t, "id = ", "owner = ", "{id:", "{owner:")
	if byOwner == digest || byOwnerIdentity == identity || byOwnerVersion1 != version1 {
		t.Errorf("a writer by another column has the digests %s, %s and %s", byOwner, byOwnerVersion1, byOwnerIdentity)
	}
	if other, _, _ := digests(t, "[(existence)]", "[(existence), title]"); other == digest {
		t.Error("a further read keeps the digest")
	}
	if other, _, _ := digests(t, "servers:", "    trusted: [{table: notes, columns: [body], because: unused}]\nservers:"); other == digest {
		t.Error("a further trust keeps the digest")
	}
	if same, _, _ := digests(t, "UPDATE notes", "update  notes"); same != digest {
		t.Error("the text of a statement changes the digest")
	}
}

func TestALockOfMixedVersionsHasNoDigest(t *testing.T) {
	lock, err := Parse(FileName, strings.Replace(setLock, "servers:", "  - {name: get, signature: app.get(), class: local, writes: []}\nservers:", 1))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := lock.Digest(); err == nil || !strings.Contains(err.Error(), "--update") {
		t.Errorf("got %v", err)
	}
}
