package sqlite

import (
	"testing"

	"elia/runtime"
	"elia/runtime/internal/rowchange"
	"elia/runtime/internal/storetest"
)

// ship runs a script on origin, applies its changes to replica, and returns them.
func ship(t *testing.T, origin, replica *Store, script string) []rowchange.Change {
	t.Helper()
	tx := begin(t, origin, runtime.Capture)
	must(t, exec(tx, script))
	encoded, err := tx.Changes(t.Context())
	must(t, err)
	must(t, tx.Commit())
	tx = begin(t, replica, runtime.Replay)
	must(t, tx.Apply(t.Context(), encoded))
	must(t, tx.Commit())
	changes, err := rowchange.Decode(encoded)
	must(t, err)
	return changes
}

// Triggers that change their own table or give up halfway, rows that are their own parent, and each
// way to resolve a conflict.
func TestRandomStatementsWithTriggersAndConflicts(t *testing.T) {
	for name, kind := range map[string]string{"rowid": "", "without rowid": " WITHOUT ROWID"} {
		t.Run(name, func(t *testing.T) {
			storetest.RunRandom(t, open, storetest.Workload{
				Schema: []string{`CREATE TABLE t (u UNIQUE, n, id INTEGER PRIMARY KEY, s AS (n + 1) STORED,
						up REFERENCES t ON UPDATE CASCADE ON DELETE SET NULL, v AS (n * 2))` + kind + `;
					CREATE TABLE "a ""log""" (n, "it's" TEXT COLLATE NOCASE, k, PRIMARY KEY (k, "it's" COLLATE BINARY))` + kind + `;
					CREATE VIEW w AS SELECT id, n FROM t;
					CREATE TRIGGER a AFTER INSERT ON t WHEN NEW.n = 1 BEGIN UPDATE t SET n = 2 WHERE id = NEW.id; END;
					CREATE TRIGGER b BEFORE UPDATE ON t WHEN NEW.n = 3 BEGIN
						REPLACE INTO "a ""log""" VALUES (OLD.n, 'x', OLD.id), (OLD.u, 'X', OLD.id);
						SELECT RAISE(IGNORE) WHERE OLD.id = 2;
					END;
					CREATE TRIGGER c AFTER UPDATE ON t WHEN NEW.n = 4 BEGIN
						DELETE FROM "a ""log""" WHERE k = NEW.id AND "it's" = 'x' COLLATE BINARY;
						SELECT RAISE(FAIL, 'fail') WHERE NEW.id = 3;
						SELECT RAISE(ABORT, 'abort') WHERE NEW.id = 5;
					END;
					CREATE TRIGGER d INSTEAD OF DELETE ON w BEGIN UPDATE t SET n = OLD.n % 6 + 1 WHERE id = OLD.id; END`},
				Compared: []string{"t", `"a ""log"""`},
				Statements: []string{
					"INSERT INTO t VALUES (#, #, #, NULL)",
					"INSERT OR FAIL INTO t VALUES (NULL, #, #, NULL), (#, #, #, NULL)",
					"INSERT OR IGNORE INTO t VALUES (#, #, #, NULL), (#, #, #, #)",
					"INSERT INTO t VALUES (#, #, #, NULL) ON CONFLICT DO UPDATE SET n = excluded.n RETURNING id",
					"REPLACE INTO t VALUES (#, #, #, NULL), (#, #, #, #)",
					"UPDATE t SET up = id WHERE id <= #",
					"UPDATE OR REPLACE t SET id = # WHERE id = #",
					"UPDATE OR REPLACE t SET u = # WHERE id >= #",
					"UPDATE OR FAIL t SET u = u % 6 + 1 WHERE id >= #",
					"UPDATE OR ROLLBACK t SET u = # WHERE id = #",
					"UPDATE t SET n = # WHERE id <= #",
					"UPDATE t SET n = #; SAVEPOINT b; DELETE FROM t; ROLLBACK TO b; UPDATE t SET u = # WHERE id = #",
					"DELETE FROM w WHERE id <= #",
					"DELETE FROM t WHERE id = #",
				},
			})
		})
	}
}

// Any column may hold any storage class, and the driver parses the text of a DATETIME.
func TestValuesKeepTheirStorageClass(t *testing.T) {
	columns := []string{"a", "r", "i", "s", "d"}
	dump := "SELECT group_concat(id"
	for _, c := range columns {
		dump += " || ' ' || typeof(" + c + ") || quote(" + c + ") || hex(" + c + ")"
	}
	dump += ", ';' ORDER BY id) FROM t"
	const schema = "CREATE TABLE t (id INTEGER PRIMARY KEY, a, r REAL, i INT, s TEXT, d DATETIME, other DEFAULT 0)"
	origin, replica := prepared(t, schema), prepared(t, schema)
	for _, v := range []string{
		"1", "1.0", "'1'", "x'31'", "NULL", "''", "x''", "0.0", "-0.0", "9e999", "5e-324", "0.1 + 0.2", "9007199254740993",
		"-9223372036854775808", "CAST(x'61ff0062' AS TEXT)", "'2024-01-02T03:04:05.600+07:00'", "zeroblob(3)",
	} {
		values := "(" + v + ", " + v + ", " + v + ", " + v + ", " + v + ")"
		ship(t, origin, replica, "UPDATE t SET (a, r, i, s, d) = "+values+" WHERE id = 1;"+
			"INSERT INTO t (a, r, i, s, d) VALUES "+values)
		var want string
		must(t, origin.DB().QueryRow(dump).Scan(&want))
		expect(t, replica.DB().QueryRow(dump), want)
		for _, change := range ship(t, origin, replica, "UPDATE t SET other = other + 1") {
			if len(change.Set) != 1 {
				t.Errorf("after %s, an update of one column ships %v", v, change.Set)
			}
		}
	}
}

// A row that is older than a column does not store it.
func TestAddedColumnsAreNoChange(t *testing.T) {
	const schema = simple + `INSERT INTO t VALUES (1, 1);
		ALTER TABLE t ADD a DEFAULT 'x'; ALTER TABLE t ADD r REAL DEFAULT 2; ALTER TABLE t ADD b DEFAULT 5`
	origin, replica := prepared(t, schema), prepared(t, schema)
	if changes := ship(t, origin, replica, "UPDATE t SET b = NULL"); len(changes) != 1 || len(changes[0].Set) != 1 {
		t.Errorf("got %v", changes)
	}
	expect(t, replica.DB().QueryRow("SELECT a || r || quote(b) FROM t"), "x2.0NULL")
}

func TestUnshippableRowsCannotCommit(t *testing.T) {
	store := prepared(t, simple+"CREATE TABLE loose (k TEXT PRIMARY KEY)")
	_, err := store.DB().Exec("ALTER TABLE t ADD c; CREATE TABLE late (id INTEGER PRIMARY KEY)")
	must(t, err)
	for statement, want := range map[string]string{
		"INSERT INTO loose VALUES (NULL)": "table loose: cannot ship a row with NULL in its primary key",
		"INSERT INTO t VALUES (1, 1, 1)":  "table t: its definition has changed",
		"INSERT INTO late VALUES (NULL)":  "table late: its definition has changed",
	} {
		tx := begin(t, store, runtime.Capture)
		must(t, exec(tx, statement))
		_, err := tx.Changes(t.Context())
		wantError(t, err, want)
		wantError(t, tx.Commit(), want)
	}
}

func TestFailedReplayKeepsTriggersAndRows(t *testing.T) {
	store := prepared(t, simple+"INSERT INTO t VALUES (1, 1); CREATE TRIGGER r AFTER DELETE ON t BEGIN SELECT 1; END")
	byID, byN := []rowchange.Field{{Column: "id", Value: rowchange.Int(1)}}, []rowchange.Field{{Column: "n"}}
	tx := begin(t, store, runtime.Replay)
	wantError(t, tx.Apply(t.Context(), rowchange.Encode([]rowchange.Change{
		{Op: rowchange.Delete, Table: "t", Key: byID}, {Op: rowchange.Delete, Table: "t", Key: byN},
	})), "table t: its primary key differs")
	wantError(t, tx.Commit(), "primary key differs")
	expect(t, store.DB().QueryRow(allIDs), "1")
	expect(t, store.DB().QueryRow("SELECT name FROM sqlite_schema WHERE type = 'trigger'"), "r")
}

func TestReplayKeepsTheOrderOfTriggers(t *testing.T) {
	schema := simple + "CREATE TABLE log (id INTEGER PRIMARY KEY, fired); INSERT INTO log VALUES (1, '');"
	for _, name := range []string{"b", "c", "a"} {
		schema += "CREATE TRIGGER " + name + " AFTER INSERT ON t BEGIN UPDATE log SET fired = fired || '" + name + "'; END;"
	}
	one, other := prepared(t, schema), prepared(t, schema)
	ship(t, one, other, "INSERT INTO t VALUES (1, 1)")
	ship(t, other, one, "INSERT INTO t VALUES (2, 2)")
	expect(t, one.DB().QueryRow("SELECT fired FROM log"), "acbacb")
}
