package mariadb

import (
	"context"
	"testing"
	"time"

	"elia/runtime"
)

// changedNow does not let Changed give a verdict that it has kept.
func (d *database) changedNow() error {
	h := &d.serving.Load().health
	h.mu.Lock()
	h.expires = time.Time{}
	h.mu.Unlock()
	return d.Changed(d.t.Context())
}

func TestEveryChangeOfTheSchemaIsNoticedWithoutAWrite(t *testing.T) {
	const view, procedure = "VIEW v AS SELECT id FROM t", "CREATE PROCEDURE p() DO 1"
	d := start(t, append([]string{"CREATE TABLE u (id INT PRIMARY KEY)", procedure}, append(twoRows, "CREATE "+view)...)...)
	d.admin("INSERT INTO t (n) VALUES (1)", "TRUNCATE u", "ANALYZE TABLE t", "OPTIMIZE TABLE t")
	must(t, d.changedNow())
	for _, c := range []struct {
		name         string
		change, undo []string
	}{
		{"table t", []string{"ALTER TABLE t ADD more INT"}, []string{"ALTER TABLE t DROP more"}},
		{"table t", []string{"ALTER TABLE t MODIFY n BIGINT"}, []string{"ALTER TABLE t MODIFY n INT"}},
		{"table t", []string{"CREATE UNIQUE INDEX i ON t (id, n)"}, []string{"DROP INDEX i ON t"}},
		{"table u", []string{"ALTER TABLE u ADD CONSTRAINT f FOREIGN KEY (id) REFERENCES t (id)"}, []string{"ALTER TABLE u DROP FOREIGN KEY f"}},
		{"table u", []string{"RENAME TABLE u TO w"}, []string{"RENAME TABLE w TO u"}},
		{"table w", []string{"CREATE TABLE w (id INT)"}, []string{"DROP TABLE w"}},
		{"view v", []string{"ALTER VIEW v AS SELECT n FROM t"}, []string{"ALTER " + view}},
		{"procedure p", []string{"DROP PROCEDURE p", "CREATE PROCEDURE p() COMMIT"}, []string{"DROP PROCEDURE p", procedure}},
		{"trigger late", []string{"CREATE TRIGGER late BEFORE UPDATE ON t FOR EACH ROW DO 0"}, []string{"DROP TRIGGER late"}},
		{"event e", []string{"CREATE EVENT e ON SCHEDULE EVERY 1 DAY DO DO 0"}, []string{"DROP EVENT e"}},
	} {
		d.admin(c.change...)
		expectError(t, d.changedNow(), c.name+" has changed since the node started")
		d.admin(c.undo...)
		if err := d.changedNow(); err != nil {
			t.Fatalf("after %q: %v", c.undo, err)
		}
	}
	d.admin("DROP TABLE u", "CREATE TABLE u (id INT PRIMARY KEY)")
	expectError(t, d.changedNow(), "trigger elia_", "has changed")
	must(t, d.prepare().Changed(t.Context()))
}

func TestVerdictIsKeptWhileTheDatabaseCannotBeAsked(t *testing.T) {
	d := create(t, "", twoRows...)
	d.Store = open(t, d.dsn, Connections(1))
	d.prepare().admin("ALTER TABLE t ADD more INT")
	expectError(t, d.changedNow(), "table t")

	d.begin(runtime.ReadOnly) // takes the only connection
	d.serving.Load().health.expires = time.Time{}
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	expectError(t, d.Changed(ctx), "table t")
}
