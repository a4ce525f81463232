package gateway_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"testing"

	"elia/internal/testkit/mariadbtest"
	"elia/runtime"
	"elia/runtime/gateway"
)

func TestSettingsFollowTheSession(t *testing.T) {
	c := startCluster(t)
	cl := c.connect(0)
	cl.do("SET NAMES latin1 COLLATE latin1_bin, @@session.time_zone = '+05:30', autocommit = 1, sql_mode = CONCAT(@@sql_mode, ',ANSI_QUOTES')",
		"SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED", "SET character_set_results = NULL, sql_select_limit = 1")
	for id := range 3 {
		cl.do(fmt.Sprintf("SELECT elia_begin('buy', %d)", id))
		cl.want(`SELECT @@collation_connection, @@time_zone, @@character_set_results IS NULL, `+isolation+`, "id" FROM item`, "latin1_bin,+05:30,1,READ-COMMITTED,1")
		// The level reads back as it was set, but a plain read still takes the lock of SERIALIZABLE.
		cl.do("BEGIN", stock)
		_, err := c.servers[id].db.ExecContext(t.Context(), stock+" FOR UPDATE NOWAIT")
		wantError(t, "a rival's lock", err, mariadbtest.Either[uint16](1205, 3572), "")
		cl.do("COMMIT")
		// None of that may cut short or bend what is shipped.
		cl.do("UPDATE item SET stock = stock + 1", "SELECT elia_end()")
	}
	c.wantStored("SELECT stock FROM item", "103;103", "103;103", "103;103")
	cl.do("SET sql_select_limit = DEFAULT", "SELECT elia_begin('look', 1)")
	cl.want("SELECT id FROM item", "1;2")
}

func TestOnePreparedStatementOnEveryServer(t *testing.T) {
	c := startCluster(t)
	cl := c.connect(0)
	insert := must(cl.conn.PrepareContext(t.Context(), "INSERT INTO cart VALUES (?, ?)"))(t)
	defer insert.Close()
	for id := 1; id <= 3; id++ {
		cl.do(fmt.Sprintf("SELECT elia_begin('fill', %d)", id))
		must(insert.ExecContext(t.Context(), id, "a"))(t)
		cl.do("SELECT elia_end()")
	}
	_, err := insert.ExecContext(t.Context(), 4, "a")
	wantError(t, "outside an operation", err, 9003, "a write")
	c.wantStored("SELECT * FROM cart", "3,a", "1,a", "2,a")
}

func TestSeveralResults(t *testing.T) {
	c := startCluster(t)
	config := c.dsn(0)
	config.MultiStatements = true
	cl := must(connect(t, config))(t)
	cl.do("SELECT elia_begin('fill', 1)")
	cl.want("BEGIN; INSERT INTO cart VALUES (1, ';'); CALL twice(); COMMIT; SELECT note FROM cart; -- the end", "1;2;;")
	cl.fails("DO 1; DELETE FROM item; INSERT INTO cart VALUES (4, '')", 9004, "")
	c.wantStored("SELECT id FROM cart", "", "1", "")
}

func TestLargeValues(t *testing.T) {
	t.Parallel()
	t.Run("over one frame", func(t *testing.T) {
		c := startCluster(t, func(config *gateway.Config, _ *runtime.Config) { config.Limits.Packet = 20 << 20 })
		cl := c.connect(0)
		cl.do("SELECT elia_begin('buy', 1)")
		// With its length, the first fills a frame exactly.
		for _, size := range []int{1<<24 - 1 - 4, 1 << 24} {
			cl.want(fmt.Sprintf("SELECT REPEAT('x', %d)", size), string(bytes.Repeat([]byte("x"), size)))
		}
		value := bytes.Repeat([]byte{0xff, 0, '\''}, 1<<20)
		config := c.dsn(0)
		config.MaxAllowedPacket = 1 << 20 // so the driver sends it in pieces
		cl.do("SELECT elia_end()")
		cl = must(connect(t, config))(t)
		cl.do("SELECT elia_begin('buy', 1)")
		cl.want("INSERT INTO cart VALUES (1, ?)", "", value)
		cl.do("SELECT elia_end()")
		sum := fmt.Sprintf("%x", sha256.Sum256(value))
		c.wantStored("SELECT SHA2(note, 256) FROM cart", sum, sum, sum)
	})
	t.Run("over the limit", func(t *testing.T) {
		c := startCluster(t, func(config *gateway.Config, _ *runtime.Config) { config.Limits.Packet = 4096 })
		c.connect(0).fails("SELECT '"+string(bytes.Repeat([]byte("x"), 1<<20))+"'", 1153, "4096 bytes")
	})
}

func TestErrorsUndoOneStatement(t *testing.T) {
	onBothBackends(t, func(_ *testing.T, c *cluster, cl *client) {
		cl.do("SELECT elia_begin('buy', 1)", "BEGIN")
		cl.fails("SELECT nothing", 1054, "")
		cl.do("INSERT INTO cart VALUES (1, '')")
		cl.fails("INSERT INTO cart VALUES (4, ''), (1, '')", 1062, "Duplicate entry")
		cl.do("COMMIT", "START TRANSACTION READ ONLY")
		cl.fails("DELETE FROM cart", 1792, "READ ONLY")
		cl.do("COMMIT")
		cl.fails("INSERT INTO cart VALUES (7, ''), (1, '')", 1062, "")
		cl.do("SELECT elia_end()")
		c.wantStored("SELECT id FROM cart", "1", "1", "1")
	})
}

func TestKillQuery(t *testing.T) {
	onBothBackends(t, func(t *testing.T, c *cluster, cl *client) {
		t.Helper()
		home := 0
		if cl.do("SELECT elia_plan('" + digest + "')")[17] == '1' {
			home = 1
		}
		id := cl.do("SELECT CONNECTION_ID()")
		const slow = "SELECT SLEEP(50) FROM item"
		cl.do("SELECT elia_begin('look', 1)")
		done := cl.background(slow)
		c.await(1, slow)
		stranger := c.dsn(home)
		stranger.User = "other"
		must(connect(t, stranger))(t).fails("KILL QUERY "+id, 1094, "")
		c.connect(home).do("KILL QUERY " + id)
		wantError(t, slow, <-done, 1317, "")
		cl.want(stock, "100")
	})
}

func TestDeadlocksAreHiddenIfTheRepliesHold(t *testing.T) {
	for name, rival := range map[string]string{"same replies": "UPDATE item SET seen = 5 WHERE id = 1", "other replies": "UPDATE item SET stock = 5 WHERE id = 1"} {
		t.Run(name, func(t *testing.T) {
			c := startCluster(t)
			cl := c.connect(0)
			cl.do("SELECT elia_begin('look', 1)", "BEGIN", stock)
			// It is the heavier of the two, so the database spares it.
			other := must(c.servers[1].db.BeginTx(t.Context(), nil))(t)
			must(other.ExecContext(t.Context(), "INSERT INTO cart (id) SELECT seq FROM "+mariadbtest.Sequence(1, 50)))(t)
			must(other.ExecContext(t.Context(), "UPDATE item SET stock = 2 WHERE id = 2"))(t)
			const second = "SELECT stock FROM item WHERE id = 2"
			result := make(chan error, 1)
			go func() {
				got, err := cl.try(second)
				if err == nil && got != "2" {
					err = fmt.Errorf("got %s", got)
				}
				result <- err
			}()
			c.await(1, second)
			must(other.ExecContext(t.Context(), rival))(t)
			must(0, other.Commit())(t)
			if name == "same replies" {
				must(0, <-result)(t)
				cl.do("COMMIT")
				return
			}
			wantError(t, second, <-result, 1213, "Deadlock")
			cl.fails(stock, 1213, "")
			cl.do("ROLLBACK")
			cl.want(stock, "5")
		})
	}
}
