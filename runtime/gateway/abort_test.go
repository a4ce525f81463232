package gateway_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"elia/runtime"
	"elia/runtime/gateway"
)

func TestCommitFailsAfterAnAbortedOperationHasEnded(t *testing.T) {
	c := startCluster(t)
	for _, cl := range []*rawClient{c.connectRaw(0), c.connectRaw(1)} {
		for _, before := range []string{"INSERT INTO cart VALUES (1, '')", stock, "DO 0"} {
			for refused, number := range map[string]uint16{"DELETE FROM item": 9004, "SELECT restock()": 9004, "TRUNCATE cart": 9005} {
				cl.do("SELECT elia_begin('fill', 1)", "BEGIN", before)
				cl.fails(refused, number, "")
				cl.end(true)
				cl.fails("COMMIT", 9007, "rolled back")
			}
		}
		cl.do("SELECT elia_begin('buy', 1)", "BEGIN", "INSERT INTO cart VALUES (1, '')")
		c.breakLink(cl.do(linkID))
		cl.fails(stock, 9008, "lost its database")
		cl.end(true)
		cl.fails("COMMIT", 9007, "rolled back")

		cl.do("SELECT elia_begin('fill', 1)", "BEGIN")
		c.breakLink(cl.do(linkID))
		cl.fails("INSERT INTO cart VALUES (1, '')", 9008, "lost its database")
		cl.end(true)
		cl.fails("COMMIT", 9007, "rolled back")

		// A client that has ended the transaction itself has nothing to learn.
		cl.do("SELECT elia_begin('fill', 1)", "BEGIN")
		cl.fails("DELETE FROM item", 9004, "")
		cl.do("ROLLBACK")
		cl.end(false)
	}
	c.wantStored(carts, "0", "0", "0")
}

func TestAFunctionsWritesAreLostWithThePeer(t *testing.T) {
	c := startCluster(t, func(config *gateway.Config, _ *runtime.Config) { config.Plan.Writes[0] = []string{"item"} })
	cl := c.connectRaw(0)
	cl.do("SELECT elia_begin('fill', 1)", "BEGIN", "SELECT restock()")
	c.servers[1].kill()
	cl.end(true)
	cl.fails("COMMIT", 9007, "rolled back")
}

// deadlock makes a transaction that has read item 1 on a server the victim of a deadlock, and returns what its client gets.
func (c *cluster) deadlock(cl *client, server int) error {
	c.t.Helper()
	// It is the heavier of the two, so the database spares it.
	other := must(c.servers[server].db.BeginTx(c.t.Context(), nil))(c.t)
	must(other.ExecContext(c.t.Context(), "INSERT INTO cart (note) VALUES ('')"+strings.Repeat(", ('')", 50)))(c.t)
	must(other.ExecContext(c.t.Context(), "UPDATE item SET seen = seen + 1 WHERE id = 2"))(c.t)
	const second = "SELECT stock FROM item WHERE id = 2"
	done := cl.background(second)
	c.await(server, second)
	must(other.ExecContext(c.t.Context(), "UPDATE item SET seen = seen + 1 WHERE id = 1"))(c.t)
	must(0, other.Rollback())(c.t)
	return <-done
}

func TestWhatAllowsAReplay(t *testing.T) {
	onBothBackends(t, func(t *testing.T, c *cluster, cl *client) {
		t.Helper()
		const write = "INSERT INTO cart VALUES (-2, NOW() > 0)"
		for _, test := range []struct {
			statements []string
			replays    bool
		}{
			{[]string{"SELECT @@session.autocommit, " + isolation + ", @@version", write, "SELECT ROW_COUNT()"}, true},
			{[]string{"SELECT SQL_CALC_FOUND_ROWS 1 FROM person LIMIT 0", "SELECT FOUND_ROWS()", write, "SET sql_select_limit = 5"}, true},
			{[]string{"SELECT @@version, @n := 1"}, false},
			// In a replay, this write could store something else and still get the same reply.
			{[]string{"INSERT INTO cart VALUES (-2, FOUND_ROWS())"}, false},
		} {
			cl.do("SELECT elia_begin('buy', 1)", "BEGIN", stock)
			cl.do(test.statements...)
			if err := c.deadlock(cl, 1); test.replays && err != nil {
				t.Errorf("%q: %v", test.statements, err)
			} else if !test.replays {
				wantError(t, fmt.Sprint(test.statements), err, 1213, "")
			}
			cl.do("ROLLBACK", "SELECT elia_end()")
		}
	})
}

func TestAReaderOfSystemVariablesIsPreempted(t *testing.T) {
	c := startCluster(t, func(config *gateway.Config, _ *runtime.Config) { config.Limits.Stall = time.Minute })
	reader, unlucky, writer := c.connect(1), c.connectRaw(1), c.connect(1)
	reader.do("SELECT elia_begin('look', 1)", "BEGIN", "SELECT @@session.autocommit", stock)
	id := unlucky.do("SELECT elia_begin('look', 1)", "BEGIN", "SELECT @@session.autocommit", stock, linkID)
	writer.do("SET innodb_lock_wait_timeout = 15", "SELECT elia_begin('buy', 1)", "UPDATE item SET seen = 1 WHERE id = 1", "SELECT elia_end()")
	reader.want(stock, "100")

	// One that then loses its link cannot go on, and has nothing to discard.
	c.breakLink(id)
	_, _, err := unlucky.conn.Prepare(stock, nil, 0, 0)
	must(0, err)(t)
	unlucky.fails(stock, 9008, "lost its database")
	unlucky.end(false)
}

func TestAnAbortedReaderHasNothingToDiscard(t *testing.T) {
	c := startCluster(t, func(config *gateway.Config, _ *runtime.Config) { config.Limits.Stall = 300 * time.Millisecond })
	cl := c.connectRaw(1)
	cl.do("SELECT elia_begin('buy', 1)", "BEGIN")
	// This waits for the token, and so until the first operation has stalled.
	c.connectRaw(1).do("SELECT elia_begin('buy', 1)")
	cl.fails(stock, 9007, "silent")
	cl.end(false)
}
