package clusterfile

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"elia/internal/text/inputerr"
)

func TestOlderPlans(t *testing.T) {
	const lock = "version: 2\nservers: 2\ntransactions:\n" +
		"  - {name: new, signature: s, class: global, writes: [], statements: [{sql: s, reads: [{table: t, columns: [a], where: a = 1}]}]}\n"
	older := strings.Replace(lock, "new", "old", 1)
	// The limit is for a transaction that only the older plan has.
	path := write(t, strings.Replace(sample, "stall: 3s", "transactions: {old: {stall: 1s}}", 1)+"older_plans: [v1.yaml]\n")
	put := func(name, content string) {
		if err := os.WriteFile(filepath.Join(filepath.Dir(path), name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	put("elia.lock.yaml", lock)
	cluster, err := Read(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range [][2]string{
		{"", "v1.yaml: no such lock file"},
		{strings.Replace(older, "servers: 2", "servers: 3", 1), "v1.yaml has servers: 3"},
		{strings.Replace(older, "a = 1", "a >", 1), "v1.yaml:4: damaged lock file"},
	} {
		if c[0] != "" {
			put("v1.yaml", c[0])
		}
		_, err := cluster.ReadLocks()
		if _, unusable := errors.AsType[*inputerr.Error](err); !unusable || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("got %v, want %s", err, c[1])
		}
	}
	put("v1.yaml", older)
	if locks, err := cluster.ReadLocks(); err != nil || len(locks) != 2 || locks[0].Entries[0].Name != "new" {
		t.Errorf("got %v, %v", locks, err)
	}
}
