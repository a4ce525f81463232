package gateway_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"

	"elia/internal/testkit/mariadbtest"
	"elia/runtime"
	"elia/runtime/gateway"
	"elia/runtime/internal/protocol"
)

// reply runs a statement, and describes all that a driver would make of the reply.
func (c *rawClient) reply(query string) string {
	c.t.Helper()
	if upper := strings.ToUpper(query); !strings.HasPrefix(upper, "SELECT") && !strings.HasPrefix(upper, "SHOW") {
		c.conn.WriteQuery(query)
		final := must(c.conn.Relay(nil, 0))(c.t)
		if final.Err != nil {
			return fmt.Sprint("error ", final.Err.Number)
		}
		return fmt.Sprintf("%+v", final.Counts())
	}
	result, err := c.conn.Fetch(query)
	if failure, ok := errors.AsType[*protocol.Error](err); ok {
		return fmt.Sprint("error ", failure.Number)
	}
	must(0, err)(c.t)
	var columns []string
	for _, column := range result.Columns {
		columns = append(columns, fmt.Sprintf("%s:%d", column.Name, column.Type))
	}
	return fmt.Sprintf("%q %q", columns, result.Rows)
}

// plainDatabase returns a database with the cluster's schema that no server runs on.
func (c *cluster) plainDatabase() gateway.Endpoint {
	c.t.Helper()
	db, dsn := shared.Server(c.t).NewDatabase(c.t)
	for _, statement := range schema {
		must(db.ExecContext(c.t.Context(), statement))(c.t)
	}
	parsed := must(mysql.ParseDSN(dsn))(c.t)
	return gateway.Endpoint{Address: parsed.Addr, User: parsed.User, Database: parsed.DBName}
}

// compare runs a script through a gateway and on a plain database, and wants the same replies. Calls of
// the gateway's functions go to the gateway alone. Inserts must be on server 1, whose ids the database imitates.
func (c *cluster) compare(home int, plain gateway.Endpoint, script ...string) {
	c.t.Helper()
	through, direct := c.connectRaw(home), c.connectTo(plain)
	direct.do("SET auto_increment_increment = 3", "SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE")
	for i, query := range script {
		if strings.HasPrefix(query, "SELECT elia_") {
			through.do(query)
			continue
		}
		got := strings.ReplaceAll(through.reply(query), c.servers[1].config.Database.Database, plain.Database)
		if want := direct.reply(query); got != want {
			c.t.Errorf("on server %d, statement %d, %s:\n got %s\nwant %s", home, i, query, got, want)
		}
	}
}

// compareEverywhere compares a script in a local and in a global operation, each on the client's own server and on another.
func (c *cluster) compareEverywhere(script ...string) {
	c.t.Helper()
	plain := c.plainDatabase()
	for _, name := range []string{"fill", "buy"} {
		for home := range 2 {
			c.compare(home, plain, append(append([]string{"SELECT elia_begin('" + name + "', 1)"}, script...), "SELECT elia_end()")...)
		}
	}
}

const (
	// warns stores two rows, and skips two with a warning each.
	warns     = "INSERT IGNORE INTO cart VALUES (1, ''), (1, ''), (4, ''), (4, '')"
	emptyCart = "DELETE FROM cart"
)

func TestPreviousStatementIsAsOnADirectConnection(t *testing.T) {
	startCluster(t).compareEverywhere(
		warns, "SELECT ROW_COUNT()", "SELECT row_count ( ) + 1, ROW_COUNT() AS again, 'ROW_COUNT()'", emptyCart, "SELECT ROW_COUNT()", "SHOW WARNINGS",
		warns, "SHOW WARNINGS", "SHOW COUNT(*) WARNINGS", "show warnings limit 1, 5;", "SHOW WARNINGS LIMIT 1", "SHOW ERRORS", "SELECT @@warning_count, @@session.error_count", "SHOW WARNINGS",
		"UPDATE cart SET note = 'a'", "UPDATE cart SET note = ROW_COUNT() WHERE id = 1", "SELECT note FROM cart", "SHOW WARNINGS",
		"INSERT INTO cart VALUES (1, '')", "SHOW ERRORS", "SHOW COUNT(*) ERRORS", "SELECT ROW_COUNT(), @@error_count", emptyCart,
		"BEGIN", warns, "SELECT ROW_COUNT()", "COMMIT", "SELECT ROW_COUNT()", "SHOW WARNINGS", emptyCart,
		"SET autocommit = 0", warns, "COMMIT", "SHOW WARNINGS", "SET autocommit = 1",
		"SELECT id FROM item", "UPDATE cart SET note = 'b'", "SELECT FOUND_ROWS()", "SELECT FOUND_ROWS()",
		"SELECT SQL_CALC_FOUND_ROWS id FROM cart LIMIT 1", "UPDATE cart SET note = 'c'", "SET time_zone = '+01:00'", "SELECT FOUND_ROWS()",
		"SELECT id FROM cart LIMIT 1, 1", "SELECT FOUND_ROWS()", emptyCart,
		"INSERT INTO cart (note) VALUES (''), ('')", "INSERT INTO cart VALUES (-2, '')", "SELECT LAST_INSERT_ID(), @@last_insert_id, @@identity",
		"SELECT LAST_INSERT_ID(77), LAST_INSERT_ID()", emptyCart, "SELECT LAST_INSERT_ID()",
		"SET sql_select_limit = -1", "SHOW WARNINGS", "SET sql_select_limit = DEFAULT",
	)
}

func TestPreviousStatementOutlastsItsOperation(t *testing.T) {
	c := startCluster(t)
	plain := c.plainDatabase()
	const end, elsewhere = "SELECT elia_end()", "SELECT elia_begin('look', 2)"
	for _, begin := range []string{"SELECT elia_begin('fill', 1)", "SELECT elia_begin('buy', 1)"} {
		for home := range 2 {
			c.compare(home, plain,
				begin, warns, end, "SHOW WARNINGS", begin, emptyCart, end, "SELECT ROW_COUNT()",
				begin, "INSERT INTO cart (note) VALUES (''), ('')", "SELECT SQL_CALC_FOUND_ROWS 1 FROM cart LIMIT 1", end,
				elsewhere, "SELECT LAST_INSERT_ID(), FOUND_ROWS()", end, "SELECT LAST_INSERT_ID()",
				begin, emptyCart, "SELECT LAST_INSERT_ID()", end)

			// Drivers ask for warnings only if the last reply has counted some.
			cl := c.connectRaw(home)
			cl.do(begin, warns)
			cl.conn.WriteQuery(end)
			if got := must(cl.conn.Relay(nil, 0))(t).Counts().Warnings; got != 2 {
				t.Errorf("after %s on server %d, the end has %d warnings, want 2", begin, home, got)
			}
			cl.do(begin, emptyCart, end)
		}
	}
}

func TestPreparedStatementsSeeTheSession(t *testing.T) {
	onBothBackends(t, func(t *testing.T, _ *cluster, cl *client) {
		t.Helper()
		ask := must(cl.conn.PrepareContext(t.Context(), "SELECT CONCAT(ROW_COUNT(), ',', @@autocommit + 0, ',', ?)"))(t)
		defer ask.Close()
		cl.do("SELECT elia_begin('buy', 1)")
		for _, step := range [][2]string{{warns, "2,1,a"}, {"SET autocommit = 0", "0,0,a"}, {"DELETE FROM cart WHERE id = 1", "1,0,a"}} {
			cl.do(step[0])
			var got string
			if err := ask.QueryRowContext(t.Context(), "a").Scan(&got); err != nil || got != step[1] {
				t.Errorf("after %s: got %q, %v; want %s", step[0], got, err, step[1])
			}
		}
		cl.do("SET wait_timeout = 77", "DO 1 / 0")
		var name, value string
		var code int
		if !mariadbtest.MySQL() { // which cannot prepare it
			show := must(cl.conn.PrepareContext(t.Context(), "SHOW WARNINGS"))(t)
			defer show.Close()
			if err := show.QueryRowContext(t.Context()).Scan(&name, &code, &value); err != nil || code != 1365 {
				t.Errorf("the warning is %s %d %s, %v; want 1365", name, code, value, err)
			}
		}
		cl.want("SHOW VARIABLES WHERE Variable_name = ?", "wait_timeout,77", "wait_timeout")
		cl.fails("SELECT elia_begin('look', 1)", 9006, "")
		cl.want("SHOW COUNT(*) ERRORS", "1")
	})
}

// transactionVariables returns the names that the database has for the isolation level and for read-only, and does not warn of.
func (c *cluster) transactionVariables() (isolation, readOnly string) {
	if _, err := c.servers[0].db.ExecContext(c.t.Context(), "DO @@transaction_isolation"); err != nil {
		return "tx_isolation", "tx_read_only"
	}
	return "transaction_isolation", "transaction_read_only"
}

func TestVariablesReadBackAsOnADirectConnection(t *testing.T) {
	c := startCluster(t)
	isolation, readOnly := c.transactionVariables()
	reads := []string{
		"SELECT @@autocommit, @@SESSION." + readOnly + " AS ro, @@" + isolation + ", @@local.`wait_timeout`, @@global.autocommit, '@@autocommit'",
		"SELECT@@autocommit+1, IF(@@" + readOnly + ", 'a', 'b') FROM item WHERE id = 1 + @@autocommit ORDER BY @@autocommit",
		"SELECT * FROM (SELECT @@autocommit, @@session_track_schema) t",
		"SHOW VARIABLES WHERE Variable_name IN ('autocommit', 'wait_timeout', 'tx_isolation', 'transaction_isolation', 'tx_read_only', 'transaction_read_only')",
		"SHOW SESSION VARIABLES LIKE 'session_track_s%'", "SHOW GLOBAL VARIABLES LIKE 'autocommit'", "SET @a = @@autocommit", "SELECT @a",
	}
	var script []string
	for _, change := range []string{
		"SET sql_notes = 1", "SET autocommit = 0", "SET SESSION TRANSACTION READ ONLY, ISOLATION LEVEL READ COMMITTED",
		"SET " + readOnly + " = OFF, wait_timeout = 50 + 5, session_track_schema = 'off', session_track_system_variables = 'autocommit'",
		"SET " + isolation + " = 'read-uncommitted', autocommit = @a + 1, wait_timeout = DEFAULT",
		// These hold for the next transaction only.
		"SET TRANSACTION ISOLATION LEVEL REPEATABLE READ", "SET @@" + readOnly + " = 1",
	} {
		script = append(append(script, change, "COMMIT"), reads...)
	}
	// A user variable is on the operation's server, and SET is evaluated on the client's.
	plain := c.plainDatabase()
	c.compare(0, plain, script...)
	for i := range script {
		script[i] = strings.ReplaceAll(script[i], "@a + 1", "@@autocommit + 1")
	}
	c.compareEverywhere(append(script, warns, "SELECT @@autocommit", emptyCart, "BEGIN", "SELECT @@autocommit", "SELECT @@in_transaction", "COMMIT", "SELECT @@in_transaction")...)
}

func TestClientsAreToldTheLowerPacketLimit(t *testing.T) {
	c := startCluster(t, func(config *gateway.Config, _ *runtime.Config) {
		config.Limits.Packet = []int{1 << 20, 1 << 30, 1 << 30}[config.Server]
	})
	ofDatabase := must(text(t.Context(), c.servers[1].db, "SELECT @@max_allowed_packet"))(t)
	for home, want := range []string{"1048576", ofDatabase} {
		cl := c.connect(home)
		for range 2 {
			cl.want("SELECT @@max_allowed_packet AS max_allowed_packet, @@global.max_allowed_packet", want+","+want)
			cl.want("SHOW VARIABLES LIKE 'max_allowed_packet'", "max_allowed_packet,"+want)
			cl.want("SHOW GLOBAL VARIABLES LIKE 'max_allowed_packet'", "max_allowed_packet,"+want)
			cl.do("SELECT elia_end()", "SELECT elia_begin('look', 1)")
		}
	}
}

func TestHarmlessStatementsAreAnsweredAsByTheDatabase(t *testing.T) {
	c := startCluster(t)
	isolation, _ := c.transactionVariables()
	script := []string{
		"SET foreign_key_checks=1, sql_safe_updates=0", "SET FOREIGN_KEY_CHECKS = ON, @@session.unique_checks = TRUE, sql_auto_is_null = 'off'",
		"SET foreign_key_checks = DEFAULT", "SET unique_checks = @@unique_checks, auto_increment_increment = 1 + 2, completion_type = NO_CHAIN",
		"SET @old = @@sql_notes, sql_notes = 0, @new = 5", "SELECT @old, @new, @@sql_notes", "SET sql_notes = 1",
		"SET SQL_QUOTE_SHOW_CREATE = 0, tmp_table_size = 1048576", "SELECT @@sql_quote_show_create, @@tmp_table_size",
		"/*!40101 SET NAMES latin1 */", "/*!40103 SET TIME_ZONE='+02:00' */;", "SET /*!40101 sql_notes = 0, */ /*!99999 nonsense */ sql_warnings = 0",
		"SELECT @@character_set_client, @@time_zone, @@sql_notes", "/*M!100100 SET sql_notes = 1 */", "SELECT @@sql_notes", "SET NAMES utf8mb4",
		"", " \n", ";", "/* ping */", "-- a note", "# a note\n;", "/*!99999 nonsense */", "/* open",
		"SET no_such_variable = 1", "SET autocommit = 2", "SET " + isolation + " = 'eventual'",
	}
	c.compare(0, c.plainDatabase(), script...)
	c.compareEverywhere(script...)

	cl := c.connect(0)
	cl.want("SET foreign_key_checks = ?, sql_safe_updates = ?, time_zone = ?, autocommit = ?", "", 1, 0, "+03:00", false)
	cl.want("SELECT @@time_zone, @@autocommit", "+03:00,0")
	_, err := cl.try("SET time_zone = ?, foreign_key_checks = ?", "+04:00", 0)
	wantError(t, "a change", err, 9005, "foreign_key_checks")
	for _, query := range []string{
		"/*!40014 SET FOREIGN_KEY_CHECKS=0 */", "SET auto_increment_increment = DEFAULT", "SET PASSWORD = ''",
		"/*! SET time_zone = '+04:00' /*!999999 ( */ , foreign_key_checks = 0 /*! /*!999999 ) */", "SET wait_timeout = 1 AS BINARY) FROM cart WHERE CAST((1",
	} {
		cl.fails(query, 9005, "")
	}
	cl.want("SELECT @@time_zone, @@foreign_key_checks", "+03:00,1")
}
