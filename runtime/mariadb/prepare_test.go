package mariadb

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"elia/internal/testkit/mariadbtest"
	"elia/runtime"
)

func TestPrepareNamesEveryOffender(t *testing.T) {
	other := create(t, "", "CREATE TABLE far (id INT PRIMARY KEY)")
	far := other.config.DBName + ".far"
	offenders := [][2]string{
		{"CREATE TABLE plain (id INT PRIMARY KEY) ENGINE = MyISAM", "table plain uses MyISAM"},
		{"CREATE TABLE heap (id INT UNIQUE)", "table heap has no primary or unique key"},
		{"CREATE TABLE flags (s SET('a') PRIMARY KEY)", "table flags has no primary or unique key"},
		{"CREATE TABLE near (id INT PRIMARY KEY, CONSTRAINT away FOREIGN KEY (id) REFERENCES " + far + " (id))", "foreign key away"},
		{"CREATE PROCEDURE clears() DELETE FROM " + far, ""},
		{"CREATE TRIGGER strays AFTER INSERT ON near FOR EACH ROW CALL clears()", "trigger strays runs clears, which names the database"},
		{"CREATE VIEW hole AS SELECT * FROM " + far, "view hole"},
		{"CREATE EVENT nightly ON SCHEDULE EVERY 1 DAY DO DELETE FROM near", "event nightly"},
		{"CREATE TABLE days (at TIMESTAMP PRIMARY KEY, day DATE AS (DATE(at)) STORED)", "column days.day"},
		{"CREATE TABLE hours (at TIMESTAMP PRIMARY KEY, CONSTRAINT timed FOREIGN KEY (at) REFERENCES days (at) ON DELETE CASCADE)", "foreign key timed"},
		{"CREATE TRIGGER old BEFORE INSERT ON near FOR EACH ROW BEGIN DECLARE s TEXT; END", "trigger old was made when"},
		{"ALTER DATABASE CHARACTER SET latin1", ""},
		{"SET GLOBAL innodb_flush_log_at_trx_commit = 2", "innodb_flush_log_at_trx_commit is 2"},
		{"SET GLOBAL max_allowed_packet = 65536", "max_allowed_packet is 65536"},
	}
	offenders = append(offenders, mariadbtest.Either([][2]string{
		{"CREATE TABLE history (id INT PRIMARY KEY) WITH SYSTEM VERSIONING", "table history keeps a history"},
		{"CREATE TABLE lease (id INT PRIMARY KEY, a DATE, b DATE, PERIOD FOR p (a, b))", "table lease has a period"},
		{"CREATE SEQUENCE numbers", "sequence numbers"},
	}, [][2]string{
		{"CREATE TABLE span (a INT PRIMARY KEY, b INT, CONSTRAINT ordered CHECK (a < b))", "constraint ordered of span"},
		{"CREATE TABLE ticks (`é``` INT PRIMARY KEY)", "the name é` in table ticks"},
		{"SET GLOBAL sync_binlog = 0", "sync_binlog is 0"},
	})...)
	d := create(t, "?sql_mode=''")
	defer d.admin("SET GLOBAL innodb_flush_log_at_trx_commit = 1, GLOBAL max_allowed_packet = DEFAULT, GLOBAL sync_binlog = DEFAULT")
	want := []string{"sql_mode is not strict"}
	for _, offender := range offenders {
		d.admin(offender[0])
		want = append(want, offender[1])
	}
	expectError(t, d.Prepare(t.Context(), setup), want...)
	d.expect("SHOW TABLES LIKE 'elia%'", "")
	_, err := d.Begin(t.Context(), runtime.ReadOnly)
	expectError(t, err, "not prepared")
}

func TestPrepareRefusesCascadesThatItCannotForesee(t *testing.T) {
	d := create(t, "",
		`CREATE TABLE person (id INT PRIMARY KEY, mother INT, father INT,
			FOREIGN KEY (mother) REFERENCES person (id) ON DELETE CASCADE, FOREIGN KEY (father) REFERENCES person (id) ON DELETE CASCADE)`,
		"CREATE TABLE a (id INT PRIMARY KEY)",
		`CREATE TABLE pair (x INT, y INT, PRIMARY KEY (x, y),
			FOREIGN KEY (x) REFERENCES a (id) ON UPDATE CASCADE, FOREIGN KEY (y) REFERENCES a (id) ON UPDATE CASCADE)`)
	expectError(t, d.Prepare(t.Context(), setup), "table person: its cascades take more", "table a: its cascades reach pair through both")
}

func TestChecksThatMySQLCannotSwitchOff(t *testing.T) {
	d := create(t, "", "CREATE TABLE t (a INT PRIMARY KEY, b INT, CONSTRAINT one CHECK (b > 0 AND b <> 'a'), CONSTRAINT two CHECK (a < b))")
	var r refusals
	s, err := readSchema(t.Context(), d.root)
	must(t, err)
	r.checks(s.byName["t"])
	if len(r) != 1 || !strings.HasPrefix(r[0], "constraint two of t") {
		t.Errorf("got %q", r)
	}
}

func TestDocumentedPrivilegesSuffice(t *testing.T) {
	d := create(t, "", twoRows...)
	name := d.config.DBName
	d.admin("CREATE USER app@localhost", "CREATE ROLE worker", "GRANT worker TO app@localhost",
		"SET DEFAULT ROLE worker "+mariadbtest.Either("FOR", "TO")+" app@localhost",
		"GRANT SELECT, INSERT, UPDATE, DELETE, CREATE ON "+name+".* TO app@localhost", "GRANT EVENT ON `test_`.* TO worker")
	defer d.admin("DROP USER app@localhost", "DROP ROLE worker")
	d.Store = open(t, strings.Replace(d.dsn, "root@", "app@", 1))
	expectError(t, d.Prepare(t.Context(), setup), "GRANT TRIGGER, EVENT, EXECUTE, SHOW VIEW ON")

	d.admin("GRANT TRIGGER, EVENT, EXECUTE, SHOW VIEW ON " + name + ".* TO app@localhost")
	d.prepare().ship(d, "UPDATE t SET n = 1")

	d.admin("CREATE TRIGGER roots BEFORE INSERT ON t FOR EACH ROW SET NEW.n = 5")
	expectError(t, d.Prepare(t.Context(), setup), "trigger roots", mariadbtest.Either("SET USER", "SET_"))
	d.admin("INSERT INTO t VALUES (9, 0)")
	d.expect("SELECT n FROM t WHERE id = 9", "5")
	definer := mariadbtest.Either("SET USER", "SET_ANY_DEFINER, SYSTEM_USER")
	if strings.HasPrefix(d.rows("SELECT @@version"), "8.0.") {
		definer = "SET_USER_ID, SYSTEM_USER"
	}
	d.admin("GRANT " + definer + " ON *.* TO app@localhost")
	d.prepare()
}

func TestSchemaChangesAreErrorsUntilPrepared(t *testing.T) {
	for _, c := range []struct {
		name, write string
		change      []string
		atOnce      bool
	}{
		{"table u", "INSERT INTO u VALUES (1)", []string{"CREATE TABLE u (id INT PRIMARY KEY)"}, true},
		{"table t", "UPDATE t SET more = 1", []string{"ALTER TABLE t ADD more INT"}, true},
		{"table t", "INSERT INTO t VALUES (1, 1)", []string{"DROP TABLE t", twoRows[0]}, true},
		{"trigger late", "UPDATE t SET n = 1", []string{"CREATE TRIGGER late BEFORE UPDATE ON t FOR EACH ROW SET NEW.n = NEW.n + 1"}, false},
	} {
		origin, replica := start(t, twoRows...), start(t, twoRows...)
		origin.admin(c.change...)
		replica.admin(c.change...)
		if !c.atOnce {
			origin.serving.Load().drift.verified = time.Now().Add(-driftInterval)
		}
		tx := origin.begin(runtime.Capture, c.write)
		_, err := tx.Changes(t.Context())
		expectError(t, err, c.name, "has changed")
		expectError(t, tx.Commit(), c.name)

		origin.prepare().ship(replica.prepare(), c.write)
		replica.expectCopy(origin, strings.Fields(strings.Replace(c.write, "INSERT ", "", 1))[1])
	}
}

// unusualTriggers each add to a text, in a way that depends on how the trigger was made.
var unusualTriggers = []string{
	"CREATE TABLE t (id INT PRIMARY KEY, s TEXT)",
	"/*!50003 CREATE*/ /*!50017 DEFINER=`" + mariadbtest.Either("mariadb.sys", "mysql.sys") + "`@localhost*/ /*!50003 TRIGGER idle AFTER DELETE ON t FOR EACH ROW DO 0 */",
	`CREATE TRIGGER elia_third BEFORE INSERT ON t FOR EACH ROW SET NEW.s = CONCAT(NEW.s, 'it''s\\') -- comment`,
	"SET NAMES latin1, sql_mode = 'ANSI'",
	"CREATE TRIGGER \"caf\xe9\" BEFORE INSERT ON t FOR EACH ROW PRECEDES elia_third x: BEGIN SET NEW.\"s\" = NEW.s || '\xe9'; LEAVE x; END x;",
	"SET NAMES utf8mb4, sql_mode = " + mariadbtest.Either("'ORACLE'", "'NO_BACKSLASH_ESCAPES'"),
	"CREATE TRIGGER `each row` BEFORE INSERT ON t FOR EACH ROW PRECEDES café " + mariadbtest.Either(
		"DECLARE v TEXT := '😀'; BEGIN :NEW.s := v; END", `SET NEW.s = LEFT('😀\', 1)`),
	"SET sql_mode = DEFAULT",
}

const (
	quirkyText     = `😀éit's\`
	triggerSummary = `SELECT trigger_name, action_order, definer, sql_mode, character_set_client, collation_connection, %s
		FROM information_schema.triggers WHERE trigger_schema = DATABASE()`
)

func TestApplicationTriggersKeepTheirMeaning(t *testing.T) {
	d := create(t, "", unusualTriggers...)
	bodies, stamps := fmt.Sprintf(triggerSummary, "action_statement"), fmt.Sprintf(triggerSummary, "created")
	before := d.rows(bodies)
	installed := d.prepare().rows(stamps)
	d.prepare().expect(stamps, installed)

	replica := start(t, unusualTriggers...)
	d.ship(replica, "INSERT INTO t VALUES (1, '')")
	replica.expect("SELECT s FROM t", quirkyText)

	// A later trigger is the only one to be rewritten, and must still come first.
	d.admin("CREATE TRIGGER late BEFORE INSERT ON t FOR EACH ROW PRECEDES `each row` SET NEW.s = 'overwritten'")
	d.prepare().admin("INSERT INTO t VALUES (2, '')", "DROP TRIGGER late")
	d.expect("SELECT DISTINCT s FROM t", quirkyText)

	must(t, d.Uninstall(t.Context()))
	d.expect(bodies, before)
	d.expect("SHOW TABLES", "t")
}

// MySQL's way of rewriting a trigger is run on either server, and cut short after each step.
func TestRewritingInStepsSurvivesACrash(t *testing.T) {
	for steps := range 3 {
		d, ctx := create(t, "", unusualTriggers...), t.Context()
		must(t, d.administer(ctx, func(db admin) error {
			db.mariaDB = false
			if steps == 2 {
				_, err := db.reconcileTriggers(ctx, nil, func(t trigger) string { return wrapStart + t.body + wrapEnd })
				return err
			}
			all, err := db.readTriggers(ctx)
			must(t, err)
			middle := all[slices.IndexFunc(all, func(t trigger) bool { return t.name == "café" })]
			if err := db.makeBackup(ctx, middle); err != nil || steps == 0 {
				return err
			}
			return db.dropTrigger(ctx, middle.name)
		}))
		d.prepare().admin("INSERT INTO t VALUES (1, '')")
		d.expect("SELECT s FROM t", quirkyText)
		d.expect("SHOW TRIGGERS WHERE `Trigger` = 'elia_spare'", "")
	}
}

func TestOpenRefuses(t *testing.T) {
	for dsn, want := range map[string]string{
		"nonsense":                       "invalid DSN",
		"root@unix(none)/":               "names no database",
		"unix(none)/a?multiStatements=1": "multiStatements",
	} {
		_, err := Open(dsn)
		expectError(t, err, want)
	}
}

func TestPartialRevokesCount(t *testing.T) {
	if !mariadbtest.MySQL() {
		t.Skip("only MySQL revokes a global privilege for one database")
	}
	d := create(t, "", twoRows...)
	d.admin("SET GLOBAL partial_revokes = ON", "CREATE USER most@localhost", "GRANT ALL ON *.* TO most@localhost",
		"REVOKE EVENT ON "+d.config.DBName+".* FROM most@localhost", "REVOKE TRIGGER ON test.* FROM most@localhost")
	defer d.admin("DROP USER most@localhost", "SET GLOBAL partial_revokes = OFF")
	d.Store = open(t, strings.Replace(d.dsn, "root@", "most@", 1))
	expectError(t, d.Prepare(t.Context(), setup), "GRANT EVENT ON")
}

func TestCascadesOutsideInnoDBAreRefused(t *testing.T) {
	if create(t, "").rows("SHOW VARIABLES LIKE 'innodb_native_foreign_keys'") == "" {
		t.Skip("only MySQL 9.6 and later run cascades outside InnoDB")
	}
	server := mariadbtest.Start(t, "--innodb-native-foreign-keys=OFF")
	d := &database{Store: open(t, server.DSN), t: t, root: server.DB}
	d.admin("CREATE TABLE a (id INT PRIMARY KEY)", "CREATE TABLE b (id INT PRIMARY KEY, FOREIGN KEY (id) REFERENCES a (id))")
	d.prepare().admin("CREATE TABLE c (id INT PRIMARY KEY, FOREIGN KEY (id) REFERENCES a (id) ON DELETE CASCADE)")
	expectError(t, d.Prepare(t.Context(), setup), "innodb_native_foreign_keys is OFF")
}
