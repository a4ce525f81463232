package sqlite

import (
	"testing"

	"elia/runtime"
)

const generate = "INSERT INTO t DEFAULT VALUES RETURNING id"

func TestEachSpellingOfAGeneratedKey(t *testing.T) {
	for _, columns := range []string{
		"id INTEGER PRIMARY KEY",
		"id integer primary key autoincrement",
		"id INTEGER CONSTRAINT pk PRIMARY/* KEY */KEY ASC ON CONFLICT FAIL NOT NULL -- AUTOINCREMENT\n",
		"\"primary\" DEFAULT 'it''s PRIMARY KEY', [autoincrement], `key`, primaryé, id INTEGER PRIMARY KEY, n",
		"id INTEGER, n, PRIMARY KEY ((id) DESC) ON CONFLICT ABORT",
	} {
		t.Run(columns, func(t *testing.T) {
			store := prepared(t, "CREATE TABLE t ("+columns+"); INSERT INTO t (id) VALUES (5)")
			must(t, store.Prepare(t.Context(), second))
			tx := begin(t, store, runtime.ReadWrite)
			expect(t, tx.SQL().QueryRow(generate), "7")
			expect(t, tx.SQL().QueryRow(generate), "10")
			must(t, tx.Commit())
			expect(t, store.DB().QueryRow("PRAGMA integrity_check"), "ok")
		})
	}
}

func TestIDsFollowWhateverMovedTheHighest(t *testing.T) {
	tx := begin(t, prepared(t, simple), runtime.Capture)
	statement, err := tx.SQL().Prepare(generate)
	must(t, err)
	defer statement.Close()
	for _, step := range [][2]string{
		{"INSERT INTO t VALUES (-1, 1), (0, 2)", "1"},
		{"INSERT INTO t VALUES (11, 3), (12, 4)", "13"},
		{"UPDATE t SET id = 50 WHERE id = 13", "52"},
		{"INSERT OR IGNORE INTO t (n) VALUES (1)", "58"},
		{"SAVEPOINT a; INSERT INTO t VALUES (99, 5); ROLLBACK TO a", "61"},
		{"DELETE FROM t", "64"},
	} {
		must(t, exec(tx, step[0]))
		expect(t, statement.QueryRow(), step[1])
	}
}

func TestASecondIDInAStatementIsRefused(t *testing.T) {
	store := prepared(t, simple+`INSERT INTO t VALUES (1, 0);
		CREATE TABLE source (id INTEGER PRIMARY KEY);
		CREATE TRIGGER copy AFTER INSERT ON source BEGIN INSERT INTO t (n) VALUES (NEW.id); END`)
	tx := begin(t, store, runtime.ReadWrite)
	for _, statement := range []string{
		"INSERT INTO t (n) VALUES (1), (2)",
		"INSERT OR FAIL INTO t (n) VALUES (1), (2)",
		"INSERT OR IGNORE INTO t (n) VALUES (0), (2)",
		"INSERT INTO t VALUES (7, 1), (NULL, 2)",
		"INSERT INTO source VALUES (1), (2)",
	} {
		wantError(t, exec(tx, statement), "only one id for table t")
	}
	must(t, exec(tx, "INSERT INTO source DEFAULT VALUES"))
	expect(t, tx.SQL().QueryRow(allIDs), "1,4")
}

// The application's trigger could stop the row's later triggers, and with them the check.
func TestTriggersCannotHideAMisplacedID(t *testing.T) {
	store := prepared(t, simple+"CREATE TRIGGER stop AFTER INSERT ON t BEGIN SELECT RAISE(IGNORE); END")
	tx := begin(t, store, runtime.ReadWrite)
	wantError(t, exec(tx, "INSERT INTO t (n) VALUES (1), (2)"), "only one id")
}
