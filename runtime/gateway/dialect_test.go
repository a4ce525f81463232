package gateway_test

import (
	"testing"

	"github.com/go-sql-driver/mysql"
)

func TestAPreparedStatementKeepsItsMeaning(t *testing.T) {
	c := startCluster(t, withGuard(t))
	for home := range 2 {
		for _, change := range []struct{ set, statement string }{
			// This changes every account as it was prepared, and in the later mode only the first.
			{"sql_mode = 'STRICT_ALL_TABLES,PIPES_AS_CONCAT'", "UPDATE account SET balance = 7 WHERE id = 1 AND 0 || 1"},
			{"sql_mode = 'STRICT_ALL_TABLES,HIGH_NOT_PRECEDENCE'", "SELECT NOT 1 = 2"},
			{"sql_mode = 'STRICT_ALL_TABLES,ANSI_QUOTES'", `SELECT "name" FROM account WHERE id = 1`},
			{"NAMES latin1", "SELECT 'ü'"},
		} {
			cl := c.connect(home)
			cl.do("SELECT elia_begin('fill', 1)")
			changed := must(cl.conn.PrepareContext(t.Context(), change.statement))(t)
			defer changed.Close()
			plain := must(cl.conn.PrepareContext(t.Context(), `SELECT balance, '"' FROM account WHERE id = 1`))(t)
			defer plain.Close()
			cl.do("SET " + change.set)
			_, err := changed.ExecContext(t.Context())
			wantError(t, change.statement, err, 9005, "prepare it again")
			must(plain.ExecContext(t.Context()))(t)
			cl.do("SELECT elia_end()")
		}
	}
	c.wantStored(balances, "1000;1000;1000", "1000;1000;1000", "1000;1000;1000")
}

func TestABackslashInAQuotedNameHidesNothing(t *testing.T) {
	cl := startCluster(t, withGuard(t)).connect(1)
	cl.want(`SELECT "a\"b"`, `a"b`)
	cl.do("SET sql_mode = 'STRICT_ALL_TABLES,ANSI_QUOTES'")
	cl.want(`SELECT 'a\"b' AS "c""d"`, `a"b`)
	for _, query := range []string{
		`SET @"a\" = 1, foreign_key_checks = 0 -- "`,
		`SET time_zone = '+00:00', @"a\" = 1, foreign_key_checks = 0 -- "`,
		`SELECT 1 AS "a\", name FROM user -- "`,
	} {
		cl.fails(query, 9005, "backticks")
	}
	cl.want("SELECT @@foreign_key_checks", "1")
}

// A gateway of the first release forwards these unread, and so would not know what they have done to its link.
func TestAPeerCannotSetVariablesInAComment(t *testing.T) {
	c := startCluster(t)
	to, config := c.servers[1].config.Peers[1], mysql.NewConfig()
	config.Net, config.Addr, config.User, config.Passwd = "tcp", to.Address, to.User, to.Password
	peer := must(connect(t, config))(t)
	peer.do("SELECT elia_begin('fill', 1)", "SET autocommit = 0")
	peer.fails("/*!40101 SET autocommit = 1 */", 9005, "")
	peer.do("ROLLBACK")
	peer.want("SELECT @@autocommit", "0")
}
