package gateway_test

import (
	"strings"
	"testing"
)

// preemptWith runs a global write on server 1 that has to preempt the readers there.
func (c *cluster) preemptWith(write string) {
	c.t.Helper()
	c.connect(1).do("SELECT elia_begin('buy', 1)", "SET innodb_lock_wait_timeout = 10", write, "SELECT elia_end()")
}

func TestReplayHasTheSettingsOfEachStatement(t *testing.T) {
	const low = "SELECT id FROM item WHERE stock < 50 OR id = 1 ORDER BY id"
	onBothBackends(t, func(_ *testing.T, c *cluster, stale *client) {
		// Under the later limit, a replay would not see the row that has come since.
		stale.do("SELECT elia_begin('fill', 1)", "BEGIN", low, "SET sql_select_limit = 1", "SELECT 1")
		// Under the later zone, a replay would differ although nothing has changed.
		sound := c.connect(0)
		sound.do("SELECT elia_begin('fill', 1)", "BEGIN", "SELECT id, FROM_UNIXTIME(1) FROM item", "SET time_zone = '+05:17'", "SELECT 1")
		c.preemptWith("UPDATE item SET stock = 0 WHERE id = 2")
		stale.fails("INSERT INTO cart VALUES (1, 'only item 1 is low')", 1213, "read locks")
		sound.want("SELECT MINUTE(FROM_UNIXTIME(1))", "17")
	}, noTimeouts)
}

func TestReplayedWriteStoresWhatItDid(t *testing.T) {
	onBothBackends(t, func(t *testing.T, c *cluster, cl *client) {
		t.Helper()
		cl.do("SET time_zone = '+01:00'", "SELECT elia_begin('buy', 1)", "BEGIN", stock, "INSERT INTO cart VALUES (-2, FROM_UNIXTIME(1))", "SET time_zone = '+07:00'")
		must(0, c.deadlock(cl, 1))(t)
		cl.want("SELECT note, FROM_UNIXTIME(1) FROM cart WHERE id = -2", "1970-01-01 01:00:01,1970-01-01 07:00:01")
	})
}

func TestJoinedConnectionCannotWriteDuringTheReplay(t *testing.T) {
	c := startCluster(t, noTimeouts)
	reader, inner, buyer := c.connect(0), c.connect(2), c.connect(1)
	ticket, _, _ := strings.Cut(reader.do("SELECT elia_begin('fill', 1)"), ",")
	inner.do("SELECT elia_join('" + ticket + "', 'fill', 1)")
	reader.do("BEGIN", stock)
	buyer.do("SELECT elia_begin('buy', 1)", "BEGIN", "UPDATE item SET stock = 0 WHERE id = 1")
	resumed := reader.background("SELECT 1")
	c.await(1, stock) // the replay, which waits for the buyer's lock
	inner.fails("INSERT INTO cart VALUES (1, '100 left')", 1213, "read locks")
	buyer.do("COMMIT")
	wantError(t, "the reader", <-resumed, 1213, "read locks")
}

func TestPreemptedReaderGoesOnWithAnyStatement(t *testing.T) {
	c := startCluster(t, noTimeouts)
	next := map[string]string{"CALL twice()": "1;2", "SELECT @n := 3": "3"}
	readers := map[string]*client{}
	for statement := range next {
		readers[statement] = c.connect(0)
		readers[statement].do("SELECT elia_begin('fill', 1)", "BEGIN")
		// The driver prepares this one, and closes it before the replay.
		readers[statement].want("SELECT id FROM item WHERE id = ?", "1", 1)
	}
	c.preemptWith("UPDATE item SET stock = 0 WHERE id = 1")
	for statement, want := range next {
		readers[statement].want(statement, want)
	}
}

// The insert's first row has changed LAST_INSERT_ID() by the time that its second meets the deadlock.
func TestRetryStoresNoOtherInsertID(t *testing.T) {
	c := startCluster(t, noTimeouts)
	victim, rival := c.connect(1), c.connect(1)
	victim.do("SELECT elia_begin('fill', 1)", "INSERT INTO cart (note) VALUES ('parent')")
	rival.do("SELECT elia_begin('buy', 1)", "BEGIN", "UPDATE item SET seen = 1", "UPDATE item SET seen = 2", "INSERT INTO cart VALUES (100, 1)")
	victim.do("BEGIN", "SELECT id FROM cart WHERE id = 1")
	const children = "INSERT IGNORE INTO cart VALUES (NULL, LAST_INSERT_ID()), (100, 1)"
	inserted := victim.background(children)
	c.await(1, children)
	rival.do("UPDATE cart SET note = 'parent' WHERE id = 1", "COMMIT")
	wantError(t, children, <-inserted, 1213, "")
}
