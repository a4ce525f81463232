package storetest

import (
	"math"

	"elia/runtime"
)

func valuesArriveUnchanged(s *suite) {
	origin, replica := s.pair(`CREATE TABLE t (id INT PRIMARY KEY,
		i BIGINT, f DOUBLE, d DECIMAL(20,6), s TEXT, b BLOB, moment DATETIME(6))`)
	rows := [][]any{
		{nil, nil, nil, nil, nil, nil},
		{0, 0.0, "0", "", []byte{}, "1970-01-01 00:00:00"},
		{math.MinInt64, math.MaxFloat64, "-1.000001", "'\"\\\x00 é😀 ", []byte{0, 0xff, 0xc3, '\''}, "2024-02-29 23:59:59.123456"},
		{math.MaxInt64, 0.30000000000000004, "12345678.5", "NULL", []byte("NULL"), "9999-12-31 23:59:59.999999"},
	}
	// Each row is inserted, and then takes the values of each other one.
	for shift := range rows {
		statement := "UPDATE t SET i = ?, f = ?, d = ?, s = ?, b = ?, moment = ? WHERE id = ?"
		if shift == 0 {
			statement = "INSERT INTO t (i, f, d, s, b, moment, id) VALUES (?, ?, ?, ?, ?, ?, ?)"
		}
		tx := origin.begin(runtime.Capture)
		for id := range rows {
			_, err := tx.SQL().Exec(statement, append(rows[(id+shift)%len(rows)], id)...)
			s.must(err)
		}
		replica.apply(origin.finish(tx))
		replica.expectCopy(origin, "t")
	}
}

func undoneChangesDoNotShip(s *suite) {
	origin, replica := s.pair(simple, simpleRow)
	origin.write("INSERT INTO t VALUES (9, 9)")
	if changes := origin.capture(allSimple, "UPDATE t SET n = n", "INSERT INTO elia_own VALUES (1)",
		"!INSERT INTO t VALUES (2, 2), (3, 1)"); len(changes) > 0 {
		s.Errorf("nothing changed, but the changes are %q", changes)
	}
	replica.apply(nil, origin.capture(
		"INSERT INTO t VALUES (2, 2)",
		"!INSERT INTO t VALUES (3, 3), (4, 1)",
		"SAVEPOINT a", "DELETE FROM t",
		"SAVEPOINT b", "INSERT INTO t VALUES (5, 5)", "RELEASE SAVEPOINT b",
		"ROLLBACK TO SAVEPOINT a",
		"INSERT INTO t VALUES (6, 6)",
		"SAVEPOINT c", "UPDATE t SET n = n + 100", "ROLLBACK TO SAVEPOINT c",
	))
	replica.expect(allSimple, "1 1; 2 2; 6 6")
}

// cascadeSchema has cascades of two levels, and a trigger that counts its firings.
var cascadeSchema = []string{
	"CREATE TABLE parent (id INT PRIMARY KEY, u INT UNIQUE, n INT)",
	`CREATE TABLE child (id INT PRIMARY KEY, parent INT, n INT,
		FOREIGN KEY (parent) REFERENCES parent (id) ON DELETE CASCADE ON UPDATE CASCADE)`,
	`CREATE TABLE toy (id INT, part INT, child INT, PRIMARY KEY (part, id),
		FOREIGN KEY (child) REFERENCES child (id) ON DELETE SET NULL ON UPDATE CASCADE)`,
	"CREATE TABLE tally (id INT PRIMARY KEY, n INT)",
	"INSERT INTO tally VALUES (1, 0)",
	"CREATE TRIGGER counts AFTER INSERT ON child FOR EACH ROW BEGIN UPDATE tally SET n = n + 1; END",
}

var cascadeTables = []string{"parent", "child", "toy", "tally"}

func cascadesAndTriggersRunOnce(s *suite) {
	origin, replica := s.pair(cascadeSchema...)
	replica.write("INSERT INTO tally VALUES (2, 0)") // no shipped value will hide a firing here
	replica.apply(origin.capture(
		"INSERT INTO parent VALUES (1, 1, 0), (2, 2, 0), (3, 3, 0)",
		"INSERT INTO child VALUES (1, 1, 0), (2, 2, 0), (3, 3, 0)",
		"INSERT INTO toy VALUES (1, 1, 1), (1, 2, 2), (1, 3, 3)",
		"!INSERT INTO child VALUES (4, 4, 0)",
	))
	replica.expect("SELECT * FROM tally", "1 3; 2 0")

	// The replica's triggers still work, and its own child outlives a parent that is deleted elsewhere.
	replica.write("INSERT INTO child VALUES (9, 1, 0)")
	replica.apply(origin.capture(
		"DELETE FROM parent WHERE id = 1",
		"UPDATE parent SET id = 7 WHERE id = 2",
		"REPLACE INTO parent VALUES (8, 3, 0)",
	))
	replica.expect("SELECT id FROM parent", "7; 8")
	replica.expect("SELECT id, parent FROM child", "2 7; 9 1")
	replica.expect("SELECT part, child FROM toy", "1 NULL; 2 2; 3 NULL")
	replica.expect("SELECT * FROM tally", "1 4; 2 1")
}

func staleReplicas(s *suite) {
	origin, replica := s.pair("CREATE TABLE t (id INT PRIMARY KEY, u INT UNIQUE, low INT, high INT, CHECK (low <= high))")
	for _, c := range []struct{ name, onOrigin, onReplica, shipped, want string }{
		{"other columns stay", "(1, 1, 0, 5)", "(1, 1, 0, 9)", "UPDATE t SET low = 1", "1 1 1 9"},
		{"other columns follow the key", "(1, 1, 0, 5)", "(1, 1, 0, 9)", "UPDATE t SET id = 2", "2 1 0 9"},
		{"a CHECK on stale columns", "(1, 1, 0, 9)", "(1, 1, 0, 5)", "UPDATE t SET low = 7", "1 1 7 5"},
		{"an insert overwrites", "(2, 2, 0, 0)", "(1, 7, 7, 7)", "INSERT INTO t VALUES (1, 1, NULL, 1)", "1 1 NULL 1"},
		{"an update misses", "(1, 1, 0, 5)", "(2, 2, 0, 0)", "UPDATE t SET u = 3", "2 2 0 0"},
		{"a delete misses", "(1, 1, 0, 5)", "(2, 2, 0, 0)", "DELETE FROM t", "2 2 0 0"},
		{"an insert takes a unique value", "(3, 3, 0, 0)", "(2, 1, 0, 0)", "INSERT INTO t VALUES (1, 1, 1, 1)", "1 1 1 1"},
		{"an update takes a unique value", "(1, 1, 0, 0)", "(1, 1, 0, 9), (2, 2, 0, 0)", "UPDATE t SET u = 2", "1 2 0 9"},
		{"an update takes a key", "(1, 1, 0, 0)", "(1, 1, 0, 9), (2, 2, 0, 0)", "UPDATE t SET id = 2", "2 1 0 9"},
	} {
		origin.write("DELETE FROM t", "INSERT INTO t VALUES "+c.onOrigin)
		replica.write("DELETE FROM t", "INSERT INTO t VALUES "+c.onReplica)
		replica.apply(origin.capture(c.shipped))
		if got := replica.rows(allSimple); got != c.want {
			s.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
	replica.exec(replica.begin(runtime.ReadWrite), "!INSERT INTO t VALUES (5, 5, 1, 0)")
}

func damagedChangesAreRefused(s *suite) {
	origin, replica := s.start(1, simple, "CREATE TABLE extra (id INT PRIMARY KEY)"), s.start(2, simple)
	good := origin.capture(simpleRow)
	for _, bad := range [][]byte{good[:len(good)-1], origin.capture("INSERT INTO extra VALUES (1)")} {
		tx := replica.begin(runtime.Replay)
		s.must(tx.Apply(s.Context(), good))
		if tx.Apply(s.Context(), bad) == nil {
			s.Errorf("%q was applied", bad)
		}
		tx.Rollback()
	}
	replica.expect(allSimple, "")
}
