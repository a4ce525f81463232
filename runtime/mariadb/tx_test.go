package mariadb

import (
	"errors"
	"strings"
	"sync"
	"testing"

	"elia/internal/testkit/mariadbtest"
	"elia/runtime"
)

var twoRows = []string{"CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, n INT)", "INSERT INTO t VALUES (1, 0), (2, 0)"}

func (d *database) expectEnded(tx runtime.Tx, cause error, want runtime.Failure) {
	d.t.Helper()
	if cause == nil || d.Classify(cause) != want {
		d.t.Fatalf("the error %v is not of kind %d", cause, want)
	}
	_, next := tx.SQL().Exec("INSERT INTO t VALUES (9, 9)")
	for _, err := range []error{tx.Err(), next, tx.Commit()} {
		if !errors.Is(err, cause) {
			d.t.Errorf("got %v, want %v", err, cause)
		}
	}
}

func TestDeadlockEndsTheTransaction(t *testing.T) {
	d := start(t, twoRows...)
	txs := [2]runtime.Tx{d.begin(runtime.Capture, "UPDATE t SET n = 1 WHERE id = 1"), d.begin(runtime.Capture, "UPDATE t SET n = 1 WHERE id = 2")}
	var errs [2]error
	var both sync.WaitGroup
	for i, tx := range txs {
		both.Go(func() { errs[i] = tx.SQL().QueryRow("SELECT n FROM t WHERE id = ?", 2-i).Scan(new(int)) })
	}
	both.Wait()
	victim := 0
	if errs[0] == nil {
		victim = 1
	}
	d.expectEnded(txs[victim], errs[victim], runtime.Conflict)
	must(t, txs[1-victim].Commit())
	d.expect("SELECT SUM(n) FROM t", "1")
}

func TestLockWaitTimeoutEndsTheTransaction(t *testing.T) {
	d := create(t, "?innodb_lock_wait_timeout=0", twoRows...).prepare()
	d.begin(runtime.ReadOnly, "SELECT n FROM t WHERE id = 2")
	tx := d.begin(runtime.ReadWrite, "UPDATE t SET n = 1 WHERE id = 1")
	_, err := tx.SQL().Exec("UPDATE t SET n = 1 WHERE id = 2")
	d.expectEnded(tx, err, runtime.Conflict)
	d.expect("SELECT SUM(n) FROM t", "0")
}

// With no time allowed for a lock, any wait between these transactions is an error.
func TestCapturesDoNotWaitForEachOther(t *testing.T) {
	d := create(t, "?innodb_lock_wait_timeout=0", twoRows...).prepare()
	var txs []runtime.Tx
	for range 6 {
		txs = append(txs, d.begin(runtime.Capture))
	}
	for round := range 3 {
		for i, tx := range txs[round:] {
			if i != 2 {
				_, err := tx.SQL().Exec("INSERT INTO t (n) VALUES (?), (?)", i, i)
				must(t, err)
			}
			_, err := tx.Changes(t.Context())
			must(t, err)
		}
		must(t, txs[round].Commit())
	}
	for _, tx := range txs[3:] {
		must(t, tx.Commit())
	}
	d.expect("SELECT COUNT(*) FROM elia_changes", "0")
}

// How much of a table a statement touches sways the optimizer towards scanning, and locking, all of it.
func TestShippingLocksOnlyItsOwnRows(t *testing.T) {
	schema := []string{
		"CREATE TABLE a (id INT PRIMARY KEY)", "INSERT INTO a VALUES (1), (2), (3)",
		"CREATE TABLE b (id INT PRIMARY KEY, a INT, FOREIGN KEY (a) REFERENCES a (id) ON DELETE CASCADE)", "INSERT INTO b VALUES (-2, 2), (-3, 3)",
	}
	const impatient, other = "?innodb_lock_wait_timeout=0", "UPDATE b SET a = NULL WHERE id = -3"
	origin, replica := create(t, impatient, schema...).prepare(), create(t, impatient, schema...).prepare()
	origin.begin(runtime.Capture, other)
	replica.begin(runtime.ReadWrite, other)
	for _, n := range []int{0, 1, 3, 20, 150} {
		origin.ship(replica, "INSERT INTO b SELECT seq, 1 FROM "+mariadbtest.Sequence(0, n))
		origin.ship(replica, "DELETE FROM a WHERE id = 1", "INSERT INTO a VALUES (1)")
	}
	replica.expect("SELECT id FROM b", "-2; -3")
}

func TestLocalTransactionsCostNoFurtherStatements(t *testing.T) {
	d := start(t, twoRows...)
	for _, mode := range []runtime.Mode{runtime.ReadOnly, runtime.ReadWrite} {
		var counts [2]int
		for i := range counts {
			tx := d.begin(mode)
			must(t, tx.SQL().QueryRow("SHOW SESSION STATUS LIKE 'Questions'").Scan(new(string), &counts[i]))
			must(t, tx.Commit())
		}
		if got := counts[1] - counts[0]; got != 3 {
			t.Errorf("mode %d: a transaction of one query took %d statements", mode, got)
		}
	}
}

func TestModesDoNotStarveEachOther(t *testing.T) {
	d := create(t, "", twoRows...)
	d.Store = open(t, d.dsn, Connections(1))
	d.prepare()
	for mode := range runtime.Replay + 1 {
		d.begin(mode, "SELECT 1")
	}
}

func TestSurvivesACrashOfTheServer(t *testing.T) {
	origin, replica := start(t, twoRows...), start(t, twoRows...)
	origin.ship(replica, "INSERT INTO t (n) VALUES (1)")
	tx := origin.begin(runtime.Capture, "UPDATE t SET n = 7")
	shared.Server(t).Crash(t)
	_, err := tx.SQL().Exec("UPDATE t SET n = 8")
	origin.expectEnded(tx, err, runtime.OtherFailure)

	origin.ship(replica, "INSERT INTO t (n) VALUES (2)")
	for _, d := range []*database{origin, replica} {
		d.expect("SELECT id % 3, n FROM t", "1 0; 1 1; 1 2; 2 0")
	}
}

func TestOperationsStayInTheirTransaction(t *testing.T) {
	d := start(t, append([]string{
		"CREATE PROCEDURE adds() UPDATE t SET n = TRUNCATE(n + 1, 0)",
		"CREATE PROCEDURE commits() COMMIT",
		"CREATE PROCEDURE quotes() BEGIN DO 'it''s'; COMMIT; END",
		`CREATE FUNCTION escapes() RETURNS INT BEGIN DO 'it\'s'; DELETE FROM test.t; RETURN 0; END`,
		"SET sql_mode = 'NO_BACKSLASH_ESCAPES'", `CREATE PROCEDURE slants() BEGIN DO '\'; COMMIT; END`, "SET sql_mode = DEFAULT",
		"CREATE PROCEDURE nests() CALL commits",
		"CREATE PROCEDURE hides() BEGIN DECLARE CONTINUE HANDLER FOR SQLEXCEPTION DO 0; CALL adds(); END",
		"CREATE FUNCTION leaves() RETURNS INT BEGIN DELETE FROM test.t; RETURN 0; END",
	}, twoRows...)...)
	d.begin(runtime.Capture, "/* COMMIT */ select 'test.t'", "-- x\n#y\n(SELECT 1)", "SET @a = IF(1, 2, 3), @b = ', c'",
		"SAVEPOINT a", "ROLLBACK WORK TO a", "CALL adds",
		"SELECT /*+ SET_VAR(sort_buffer_size = 1000000) */ '/*+ SET_VAR(sql_mode = 0) */'", "SELECT 1 FROM mysql.db").Rollback()
	for _, statement := range []string{
		"COMMIT", " rollback work", "BEGIN", "START TRANSACTION", "/*! COMMIT */", "/*M!999999 SELECT */ COMMIT", "TRUNCATE t",
		"CREATE TABLE u (n INT)", "LOCK TABLES t WRITE", "SET autocommit = 0", "SET @@autocommit = 0", "SET @a = 1, foreign_key_checks = 0",
		"SET STATEMENT max_statement_time = 1 FOR COMMIT", "EXECUTE IMMEDIATE 'COMMIT'", "USE test", "DO @`Elia_capture` := NULL", "",
		"CALL nests()", "CALL hides()", "CALL unknown()", "DELETE FROM `test` . t", "SELECT leaves()",
		"EXPLAIN ANALYZE SELECT leaves()", "CALL quotes()", "CALL slants()", "SELECT escapes()", "DELETE /*+ SET_VAR(foreign_key_checks = 0) */ FROM t",
		"INSERT /*+ BKA(t) set_var ( `Auto_increment_offset`=2) */ INTO t (n) VALUES (1)",
	} {
		tx := d.begin(runtime.Capture, "UPDATE t SET n = 1")
		_, err := tx.SQL().Exec(statement)
		if err == nil || !strings.Contains(err.Error(), "an operation cannot run") {
			t.Fatalf("%s: error %v", statement, err)
		}
		d.expectEnded(tx, err, runtime.OtherFailure)
	}
	d.expect("SELECT SUM(n) FROM t", "0")
}

func TestErrorsInTheDataUndoOneStatement(t *testing.T) {
	d := start(t, "CREATE TABLE t (id INT PRIMARY KEY, n INT NOT NULL CHECK (n >= 0), j JSON, day DATE, s CHAR(1) CHARSET latin1, e ENUM('a'))",
		"CREATE VIEW small AS SELECT id, n FROM t WHERE n < 9 WITH CHECK OPTION", "CREATE VIEW ids AS SELECT id FROM t",
		"CREATE TABLE place (id INT PRIMARY KEY, p POINT"+mariadbtest.Either("", " SRID 4326")+")")
	for _, statement := range append([]string{
		"INSERT INTO t (id) VALUES (2)", "INSERT INTO ids VALUES (2)", "UPDATE t SET n = NULL", "UPDATE t SET n = -1", "UPDATE t SET n = 'x'",
		"UPDATE t SET n = 1 / 0", "UPDATE t SET n = 1e20", "UPDATE t SET j = '{'", "UPDATE t SET day = 'x'", "UPDATE t SET s = 'ab'",
		"UPDATE t SET s = '😀'", "UPDATE t SET e = 'b'", "UPDATE small SET n = 9", "INSERT INTO place VALUES (1, 'x')",
		"UPDATE t SET day = STR_TO_DATE('x', '%Y')", "SELECT 1 FROM t WHERE s = '😀'",
	}, mariadbtest.Either(nil, []string{"SELECT 1 FROM t WHERE day = 'x'", "INSERT INTO place VALUES (1, POINT(1, 1))"})...) {
		tx := d.begin(runtime.Capture, "INSERT INTO t (id, n) VALUES (1, 1)")
		if _, err := tx.SQL().Exec(statement); err == nil || tx.Err() != nil {
			t.Errorf("%s: error %v, and the transaction has %v", statement, err, tx.Err())
		}
		tx.Rollback()
	}
}
