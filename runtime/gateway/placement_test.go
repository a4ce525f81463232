package gateway_test

import (
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"
	"github.com/prometheus/client_golang/prometheus/testutil"

	"elia/internal/lockfile"
	"elia/internal/lockfile/placement"
	"elia/runtime"
	"elia/runtime/gateway"
)

// withGuard adds a bank to the schema and to the plan. Accounts are on every server, and their balances are placed by id.
func withGuard(t *testing.T) func(*gateway.Config, *runtime.Config) {
	t.Helper()
	writes := func(routing lockfile.Routing, table, column, where string) *lockfile.Entry {
		write := lockfile.Access{Table: table, Columns: []string{column}, Where: where, Insert: column == lockfile.Existence}
		return &lockfile.Entry{Name: table, Class: lockfile.Local, Key: "k", Routing: routing, Statements: &[]lockfile.Statement{{Writes: []lockfile.Access{write}}}}
	}
	regions := must(placement.Regions{}.With(&lockfile.Lock{Entries: []*lockfile.Entry{
		writes(lockfile.ByInteger, "account", "balance", "id = :k"),
		writes(lockfile.ByInteger, "fee", lockfile.Existence, "id = generated(fee)"),
		writes(lockfile.ByText, "user", lockfile.Existence, "name = :k AS `text utf8mb4_general_ci`"),
	}}))(t)
	return func(g *gateway.Config, _ *runtime.Config) {
		config := mysql.NewConfig()
		config.Net, config.Addr, config.User, config.DBName = "unix", g.Database.Address, g.Database.User, g.Database.Database
		direct := must(connect(t, config))(t)
		direct.do(
			"CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL DEFAULT 1000, name TEXT)",
			"INSERT INTO account (id) VALUES (1), (2), (4)",
			"CREATE TABLE fee (id INT AUTO_INCREMENT PRIMARY KEY, account INT, item INT, FOREIGN KEY (item) REFERENCES item (id) ON DELETE CASCADE)",
			"CREATE TRIGGER charge AFTER INSERT ON fee FOR EACH ROW BEGIN SET @charged = 'it''s; so'; UPDATE account SET balance = balance - 1 WHERE id = NEW.account; END",
			"CREATE VIEW rich AS SELECT a.id, a.balance FROM account a WHERE a.balance > 100",
			"CREATE FUNCTION balance_of(a INT) RETURNS INT READS SQL DATA RETURN (SELECT balance FROM account WHERE id = a)",
			"ALTER DATABASE CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci",
			"CREATE TABLE user (name VARCHAR(20) PRIMARY KEY)",
			"CREATE PROCEDURE visits(who VARCHAR(20)) SELECT COUNT(*) FROM user WHERE name = who",
			"CREATE TABLE session (id INT PRIMARY KEY)",
		)
		direct.close()
		p := g.Plan
		if p.Guard == gateway.GuardOff {
			p.Guard, p.Regions = gateway.GuardRefuse, regions
			for i := range p.Writes {
				if len(p.Writes[i]) > 0 {
					p.Writes[i] = append(p.Writes[i], "account", "fee", "user")
				}
			}
			p.Partitioned = append(p.Partitioned, gateway.Partitioned{Table: "user", Rows: true}, gateway.Partitioned{Table: "session", Rows: true})
		}
	}
}

const balances = "SELECT balance FROM account ORDER BY id"

func TestAnotherServersDataIsRefused(t *testing.T) {
	t.Parallel()
	for home, name := range []string{"forwarded", "own server"} {
		t.Run(name, func(t *testing.T) {
			c := startCluster(t, withGuard(t))
			cl := c.connect(home)
			cl.do("SET autocommit = 0", "SELECT elia_begin('fill', 1)")
			for _, query := range []string{
				"UPDATE account SET balance = balance + 500 WHERE id = 2",
				"SELECT balance FROM account WHERE id IN (1, 2)",
				"SELECT a.balance FROM item i JOIN account a ON a.id = i.id WHERE i.id = 2",
				"UPDATE account SET balance = (SELECT b FROM (SELECT balance b FROM account WHERE id = 2 LIMIT 1) x) WHERE id = 1",
				"INSERT INTO fee (account) VALUES (1), (2)",
				"SELECT * FROM rich WHERE id = 2",
				"SET @b = balance_of(2)",
			} {
				cl.do("UPDATE account SET balance = balance - 500 WHERE id = 1")
				cl.fails(query, 9010, "fill runs on server 1")
				// An application that ignores the error commits nothing.
				cl.fails("COMMIT", 9010, "account.balance in rows that server 2 owns")
			}
			_, err := cl.try("UPDATE account SET balance = ? WHERE id = ?", 1, 2)
			wantError(t, "a prepared statement", err, 9010, "server 2 owns")
			cl.do("ROLLBACK", "SELECT elia_end()", "SET autocommit = 1")

			// The key and the guard are swapped, so the operation is global on the recipient's server.
			cl.do("SELECT elia_begin('give', 2, 1)")
			cl.fails("UPDATE account SET balance = balance - 500 WHERE id = 1", 9010, "give runs on server 2, and changes account.balance in rows that server 1 owns")
			cl.do("SELECT elia_end()", "SELECT elia_begin('buy', 1)")
			cl.fails("DELETE FROM item WHERE id = 1", 9010, "changes rows of fee that other servers may own")
			cl.do("SELECT elia_end()")
			c.wantStored(balances, "1000;1000;1000", "1000;1000;1000", "1000;1000;1000")

			cl.do("SELECT elia_begin('fill', 1)", "BEGIN", "INSERT INTO fee (account) VALUES (1), (4)")
			cl.want("UPDATE account SET balance = balance + ? WHERE id = ?", "", 2, 4.0)
			cl.want("SELECT balance, balance_of(4), name IS NULL FROM rich JOIN account USING (id, balance) WHERE id = ?", "999,1001,1", "1")
			// A mistake is the database's to report, and undoes only its statement.
			cl.fails("SELECT balance FROM account WHERE id = 1 AND", 1064, "")
			cl.fails("SELECT nothing FROM account WHERE id = 1", 1054, "")
			cl.do("SHOW CREATE TABLE account", "SELECT column_name AS account FROM information_schema.columns WHERE table_name = 'fee' LIMIT 0", "COMMIT", "SELECT elia_end()")
			c.wantStored(balances, "1000;1000;1000", "999;1000;1001", "1000;1000;1000")
		})
	}
}

func TestTheGuardReadsTheClientsCharacterSet(t *testing.T) {
	c := startCluster(t, withGuard(t))
	cl := c.connect(0)
	cl.do("SET NAMES latin1", "SELECT elia_begin('greet', X'4dc3bc6c6c6572')", "INSERT INTO user VALUES ('M\xfcller')")
	cl.do("SET NAMES utf8mb4", "SET collation_connection = ascii_general_ci")
	cl.fails("INSERT INTO user VALUES ('Müller')", 9010, "")
	cl.do("SET collation_connection = utf8mb3_general_ci")
	cl.fails("INSERT INTO user VALUES ('Müller😀')", 9010, "")
	cl.do("SET NAMES utf8mb4")
	cl.want("CALL visits('Müller')", "1")
}

func TestAWarningGuardCountsAndLetsPass(t *testing.T) {
	c := startCluster(t, withGuard(t))
	p := c.servers[1].config.Plan
	c.run(gateway.Release{Plans: []*gateway.Plan{p}, Regions: p.Regions, WarnOnly: true}, 1)
	cl := c.connect(0)
	cl.do("SELECT elia_begin('fill', 1)", "UPDATE account SET balance = 31337 WHERE id = 2", "UPDATE account SET balance = 31338 WHERE id = 2", "SELECT elia_end()")
	c.wantStored(balances, "1000;1000;1000", "1000;31338;1000", "1000;1000;1000")
	const want = `# HELP elia_guard_breaches_total Statements that touched data which their server does not own, or would have.
# TYPE elia_guard_breaches_total counter
elia_guard_breaches_total{action="warned",table="account",transaction="fill"} 2
`
	if err := testutil.GatherAndCompare(c.servers[1].metrics, strings.NewReader(want), "elia_guard_breaches_total"); err != nil {
		t.Error(err)
	}
	if log := c.log.String(); strings.Count(log, "server 2 owns") != 1 || strings.Contains(log, "3133") {
		t.Errorf("the log should have the breach once, and no value:\n%s", log)
	}
}

func TestOnlyATableReferenceNeedsAnOperation(t *testing.T) {
	cl := startCluster(t, withGuard(t)).connect(0)
	cl.do("SELECT USER(), @@session.auto_increment_increment AS session", "SELECT id AS user, stock AS cart FROM item session",
		"SELECT COUNT(*) AS session FROM information_schema.processlist WHERE user = 'x'", "SELECT stock AS seen FROM item")
	cl.fails("SELECT 1 /*!999999 = ' */ FROM user -- ' */", 9003, "is partitioned")
	cl.fails("SELECT USER() FROM user", 9003, "user is partitioned")
	cl.fails("SELECT 1 FROM item WHERE id IN (SELECT id FROM session)", 9003, "session is partitioned")
}
