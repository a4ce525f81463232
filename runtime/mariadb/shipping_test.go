package mariadb

import (
	"context"
	"database/sql"
	"fmt"
	"strings"
	"testing"

	"elia/internal/testkit/mariadbtest"
	"elia/runtime"
	"elia/runtime/internal/storetest"
)

func openEmpty(t *testing.T) (runtime.Store, *sql.DB) {
	t.Helper()
	d := create(t, "")
	if mariadbtest.MySQL() {
		return checkAsTrigger{d}, d.root
	}
	return d.Store, d.root
}

// checkAsTrigger moves a CHECK that MySQL cannot switch off into a trigger, as the manual advises.
type checkAsTrigger struct{ *database }

func (d checkAsTrigger) Prepare(ctx context.Context, setup runtime.Setup) error {
	err := d.Store.Prepare(ctx, setup)
	if err == nil || !strings.Contains(err.Error(), "constraint t_chk_1 of t") {
		return err
	}
	d.admin("ALTER TABLE t ALTER CHECK t_chk_1 NOT ENFORCED")
	for _, event := range []string{"INSERT", "UPDATE"} {
		d.admin(fmt.Sprintf("CREATE TRIGGER check_%s BEFORE %[1]s ON t FOR EACH ROW "+
			"IF NEW.low > NEW.high THEN SIGNAL SQLSTATE '45000'; END IF", event))
	}
	return d.Store.Prepare(ctx, setup)
}

func TestConformance(t *testing.T) { storetest.Run(t, storetest.MariaDB, openEmpty) }

func TestRandomWorkloads(t *testing.T) {
	for name, workload := range map[string]storetest.Workload{
		"trees": {
			Schema: []string{
				`CREATE TABLE node (id INT PRIMARY KEY, up INT,
					FOREIGN KEY (up) REFERENCES node (id) ON DELETE CASCADE ON UPDATE CASCADE)`,
				`CREATE TABLE pin (id INT PRIMARY KEY, node INT, next INT,
					FOREIGN KEY (node) REFERENCES node (id) ON DELETE CASCADE ON UPDATE SET NULL,
					FOREIGN KEY (next) REFERENCES pin (id) ON DELETE SET NULL ON UPDATE SET NULL)`,
				"CREATE TABLE hold (node INT PRIMARY KEY, FOREIGN KEY (node) REFERENCES node (id))",
			},
			Statements: []string{
				"INSERT IGNORE INTO node VALUES (#, NULL), (#, #), (#, #), (#, #)", "REPLACE INTO node VALUES (#, NULL)",
				"UPDATE node SET up = # WHERE id = #", "UPDATE IGNORE node SET id = # WHERE id > #",
				"UPDATE node SET id = #, up = # WHERE id = #", "DELETE FROM node WHERE id = #", "DELETE IGNORE FROM node WHERE id > #",
				"INSERT IGNORE INTO pin VALUES (#, #, NULL), (#, #, #), (#, #, #)", "UPDATE IGNORE pin SET id = #, next = #",
				"UPDATE IGNORE pin SET next = #", "DELETE IGNORE node, pin FROM node JOIN pin ON pin.id = node.id WHERE node.id > #",
				"INSERT INTO hold VALUES (#)", "DELETE FROM hold",
			},
			Compared: []string{"node", "pin", "hold"},
		},
		"keys": {
			Schema: []string{
				`CREATE TABLE a (name VARCHAR(9) PRIMARY KEY, u INT UNIQUE, n INT,
					at TIMESTAMP(6) DEFAULT NOW(6) ON UPDATE NOW(6))`,
				`CREATE TABLE b (name VARCHAR(9), part INT, n INT, at DATETIME(6) ON UPDATE NOW(6), PRIMARY KEY (name, part),
					FOREIGN KEY (name) REFERENCES a (name) ON DELETE CASCADE ON UPDATE CASCADE)`,
				`CREATE TABLE c (id INT NOT NULL UNIQUE, name VARCHAR(9), part INT,
					FOREIGN KEY (name, part) REFERENCES b (name, part) ON DELETE SET NULL ON UPDATE CASCADE)`,
				"CREATE TRIGGER bends BEFORE UPDATE ON b FOR EACH ROW SET NEW.part = NEW.part % 2",
				"CREATE TRIGGER follows AFTER UPDATE ON a FOR EACH ROW UPDATE b SET n = n + 1 WHERE name = NEW.name",
			},
			Statements: []string{
				"INSERT IGNORE INTO a (name, u, n) VALUES ('k#', #, #), ('K#', NULL, #)", "REPLACE INTO a (name, u) VALUES ('K#', #)",
				"INSERT IGNORE INTO a (name, u) VALUES ('k#', #) ON DUPLICATE KEY UPDATE u = #, name = 'K#'",
				"UPDATE a SET name = UPPER(name) WHERE name > 'k#'", "UPDATE a SET name = LOWER(name)", "UPDATE a SET n = #",
				"UPDATE IGNORE a SET name = 'k#', n = #", "UPDATE IGNORE a SET u = #, n = #", "DELETE FROM a WHERE u = #",
				"INSERT IGNORE INTO b SELECT LOWER(name), #, 0, NULL FROM a", "UPDATE IGNORE b SET part = part + #",
				"REPLACE INTO c SELECT # + part, UPPER(name), part FROM b", "UPDATE IGNORE c SET id = #",
				"UPDATE IGNORE c JOIN a ON a.u = c.id SET c.id = c.id + #, a.u = #",
			},
			Compared: []string{"a", "b", "c"},
		},
	} {
		t.Run(name, func(t *testing.T) { storetest.RunRandom(t, openEmpty, workload) })
	}
}

func TestDeepestCascade(t *testing.T) {
	schema := []string{
		"CREATE TABLE t (id INT PRIMARY KEY, up INT, FOREIGN KEY (up) REFERENCES t (id) ON DELETE CASCADE)",
		"INSERT INTO t SELECT seq, NULLIF(seq - 1, 0) FROM " + mariadbtest.Sequence(1, 20),
	}
	origin, replica := start(t, schema...), start(t, schema...)
	for id := 1; ; id++ {
		tx, statement := origin.begin(runtime.ReadWrite), fmt.Sprint("DELETE FROM t WHERE id = ", id)
		_, err := tx.SQL().Exec(statement)
		if tx.Rollback(); err == nil {
			origin.ship(replica, statement)
			break
		}
		expectError(t, err, mariadbtest.Either("t_ibfk_1", "exceeds max depth"))
	}
	replica.expect("SELECT COUNT(*) FROM t", "5")
}

func TestCascadeSeesRowsNewerThanItsTransaction(t *testing.T) {
	schema := []string{
		"CREATE TABLE a (id INT PRIMARY KEY)", "INSERT INTO a VALUES (1), (2)",
		"CREATE TABLE b (id INT PRIMARY KEY, FOREIGN KEY (id) REFERENCES a (id) ON DELETE CASCADE)",
		"CREATE TABLE c (id INT PRIMARY KEY, FOREIGN KEY (id) REFERENCES b (id) ON DELETE CASCADE)",
	}
	origin, replica := start(t, schema...), start(t, schema...)
	tx := origin.begin(runtime.Capture, "SELECT * FROM a WHERE id = 2")
	origin.ship(replica, "INSERT INTO b VALUES (1)", "INSERT INTO c VALUES (1)")
	_, err := tx.SQL().Exec("DELETE FROM a WHERE id = 1")
	must(t, err)
	replica.receive(tx)
	replica.expect("SELECT * FROM b UNION SELECT * FROM c", "")
}

func TestStaleRowWithALongUniqueValueIsReplaced(t *testing.T) {
	schema := "CREATE TABLE t (id INT PRIMARY KEY, u TEXT" + mariadbtest.Either(" UNIQUE)", ", UNIQUE ((SHA2(u, 256))))")
	origin, replica := start(t, schema), start(t, schema)
	replica.admin("INSERT INTO t VALUES (7, 'a'), (8, 'b'), (9, 'c')")
	origin.ship(replica, "INSERT INTO t VALUES (1, 'a'), (2, 'x')", "UPDATE t SET u = 'b' WHERE id = 2")
	replica.expect("SELECT * FROM t", "1 a; 2 b; 9 c")
}

func TestReplicaKeepsItsOwnColumns(t *testing.T) {
	const schema = `CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, u VARCHAR(9), own INT, n INT, hidden INT INVISIBLE,
		twice INT AS (2 * n) STORED UNIQUE, total INT AS (n + own), at DATETIME ON UPDATE NOW(), UNIQUE (u(1)))`
	origin, replica := create(t, "?timestamp=86400&time_zone='%2B00:00'", schema).prepare(), start(t, schema)
	const all = "SELECT id, u, own, hidden, twice, total, at FROM t"
	origin.ship(replica, "INSERT INTO t (u, own, n, hidden) VALUES ('a', 0, 1, 7), ('b', 0, 2, 8)", "UPDATE t SET id = 0, at = at WHERE id = 1")
	replica.admin("UPDATE t SET own = 10, at = '2000-01-01'")

	origin.ship(replica, "UPDATE t SET u = 'x', at = at WHERE id = 0", "UPDATE t SET u = 'a' WHERE id = 4", "UPDATE t SET u = 'b', at = at WHERE id = 0")
	replica.expect(all, "0 b 10 7 2 11 2000-01-01 00:00:00; 4 a 10 8 4 12 1970-01-02 00:00:00")

	// Two stale rows are in the way: by a prefix, and by a generated column.
	replica.admin("INSERT INTO t (id, u, n) VALUES (8, 'cd', 8), (9, 'z', 3)")
	origin.ship(replica, "UPDATE t SET u = 'ce', n = 3, at = at WHERE id = 0")
	replica.expect(all, "0 ce 10 7 6 13 2000-01-01 00:00:00; 4 a 10 8 4 12 1970-01-02 00:00:00")
}

func TestManyAndLargeRows(t *testing.T) {
	const limit = 1 << 20
	table := mariadbtest.Either("`é ``t`", "`e ``t`")
	schema := "CREATE TABLE " + table + " (id INT PRIMARY KEY, `b?` LONGBLOB, s LONGTEXT CHARACTER SET latin1)"
	root := create(t, "")
	root.admin(fmt.Sprint("SET GLOBAL max_allowed_packet = ", limit))
	defer root.admin("SET GLOBAL max_allowed_packet = DEFAULT")
	origin, replica := start(t, schema), create(t, "?interpolateParams=true", schema).prepare()
	origin.ship(replica,
		"INSERT INTO "+table+" SELECT seq, REPEAT(X'ff00', seq), '' FROM "+mariadbtest.Sequence(1, 1500),
		fmt.Sprintf("INSERT INTO %s VALUES (0, REPEAT(X'ff', %d), REPEAT(_latin1 X'e9', %[2]d))", table, limit/2-20),
		"DELETE FROM "+table+" WHERE id % 5 = 1")
	replica.expectCopy(origin, table)

	for _, statement := range []string{"UPDATE %s SET `b?` = REPEAT('x', %d) WHERE id = 0", "INSERT IGNORE INTO %s VALUES (-1, REPEAT('x', %d), '')"} {
		tx := origin.begin(runtime.Capture, fmt.Sprintf(statement, table, limit))
		_, err := tx.Changes(t.Context())
		expectError(t, err, "max_allowed_packet")
		expectError(t, tx.Commit(), "max_allowed_packet")
	}
}

func TestApplyIsStrict(t *testing.T) {
	origin := start(t, "CREATE TABLE t (id INT PRIMARY KEY, s VARCHAR(9))")
	changes, err := origin.begin(runtime.Capture, "INSERT INTO t VALUES (1, 'a')", "UPDATE t SET s = 'long'").Changes(t.Context())
	must(t, err)
	for columns, want := range map[string]string{
		"id INT PRIMARY KEY, s VARCHAR(2)":          "too long",
		"id INT PRIMARY KEY, s INT":                 "cannot hold",
		"id INT PRIMARY KEY, s VARCHAR(9), n INT":   "columns or its key differ",
		"id INT NOT NULL, s VARCHAR(9) PRIMARY KEY": "columns or its key differ",
	} {
		replica := start(t, "CREATE TABLE t ("+columns+")")
		tx := replica.begin(runtime.Replay)
		expectError(t, tx.Apply(t.Context(), changes), "table t", want)
		expectError(t, tx.Commit(), want)
		replica.expect("SELECT * FROM t", "")
	}
}

func TestIndexesThatTheOptimizerMayNotUse(t *testing.T) {
	hidden := mariadbtest.Either("IGNORED", "INVISIBLE")
	schema := []string{
		"CREATE TABLE a (id INT PRIMARY KEY)", "INSERT INTO a VALUES (1)",
		"CREATE TABLE b (id INT PRIMARY KEY, a INT, KEY (a) " + hidden + ", FOREIGN KEY (a) REFERENCES a (id) ON DELETE CASCADE)",
	}
	origin, replica := start(t, schema...), start(t, schema...)
	origin.ship(replica, "INSERT INTO b VALUES (1, 1), (2, NULL)", "DELETE FROM a")
	replica.expect("SELECT id FROM b", "2")
}

// A value that outgrows the packet limit on its way into a change record must not pass for NULL, or for unchanged.
func TestValuesOverThePacketLimitAreErrors(t *testing.T) {
	d := create(t, "", "CREATE TABLE t (id INT PRIMARY KEY, b LONGBLOB, s LONGTEXT, j JSON)",
		"CREATE TABLE big AS SELECT 1 AS id, REPEAT('x', 2000000) AS a, REPEAT('y', 2000000) AS b, JSON_ARRAY(REPEAT(CHAR(1 USING utf8mb4), 300000)) AS j",
		"ALTER TABLE big ADD PRIMARY KEY (id)", "INSERT INTO t SELECT 1, a, a, NULL FROM big", "SET GLOBAL max_allowed_packet = 1048576")
	defer d.admin("SET GLOBAL max_allowed_packet = DEFAULT")
	d.prepare()
	for _, statement := range []string{
		"INSERT INTO t (id, b) SELECT 2, b FROM big", "INSERT INTO t (id, s) SELECT 2, b FROM big", "INSERT INTO t (id, j) SELECT 2, j FROM big",
		"UPDATE t SET b = (SELECT b FROM big)", "UPDATE t SET s = (SELECT b FROM big)", "UPDATE t SET j = (SELECT j FROM big)",
	} {
		tx := d.begin(runtime.Capture, statement)
		if changes, err := tx.Changes(t.Context()); err == nil || !strings.Contains(err.Error(), "max_allowed_packet") {
			t.Errorf("%s: error %v, and %d bytes of changes: %.60q", statement, err, len(changes), changes)
		}
		tx.Rollback()
	}
}
