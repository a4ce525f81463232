package gateway_test

import (
	"strings"
	"testing"
	"time"
)

func TestIdleReaderIsPreempted(t *testing.T) {
	t.Parallel()
	for name, then := range map[string]func(c *cluster, reader *client, ticket string){
		"it commits": func(_ *cluster, reader *client, _ string) {
			reader.do("COMMIT")
			reader.want(stock, "99")
		},
		"it goes on from a stale read": func(c *cluster, reader *client, _ string) {
			reader.fails("INSERT INTO cart VALUES (1, '100 left')", 1213, "read locks")
			reader.fails("COMMIT", 1213, "read locks")
			c.wantStored("SELECT COUNT(*) FROM cart", "0", "0", "0")
		},
		"its next statement is refused": func(_ *cluster, reader *client, _ string) {
			reader.fails("DELETE FROM item", 9004, "")
			reader.fails("COMMIT", 9004, "")
			reader.want(stock, "99")
		},
		"it goes on through another connection": func(c *cluster, reader *client, ticket string) {
			inner := c.connect(0)
			inner.do("SELECT elia_join('" + ticket + "', 'fill', 1)")
			inner.fails("INSERT INTO cart VALUES (1, '100 left')", 1213, "read locks")
			reader.do("ROLLBACK")
			inner.want(stock, "99")
		},
	} {
		// The reader is on server 1, so the first key blocks a turn and the second its replay.
		for blocked, key := range map[string]string{"turn": "1", "replay": "2"} {
			t.Run(blocked+"/"+name, func(t *testing.T) {
				c := startCluster(t, noTimeouts)
				reader := c.connect(0)
				ticket, _, _ := strings.Cut(reader.do("SELECT elia_begin('fill', 1)"), ",")
				reader.do("BEGIN", stock)
				c.connect(2).do("SELECT elia_begin('buy', "+key+")", "SET innodb_lock_wait_timeout = 10", "UPDATE item SET stock = 99 WHERE id = 1", "SELECT elia_end()")
				c.wantStored(stock, "99", "99", "99")
				then(c, reader, ticket)
			})
		}
	}
}

func TestPreemptedReaderGoesOnIfItsRepliesHold(t *testing.T) {
	c := startCluster(t, noTimeouts)
	reader := c.connect(0)
	reader.do("SELECT elia_begin('fill', 1)", "BEGIN", "SELECT id FROM item WHERE id = 1")
	c.checkBeltIsFree("99")
	reader.do("INSERT INTO cart VALUES (1, '')")
	if _, err := c.servers[1].db.ExecContext(t.Context(), "SELECT id FROM item WHERE id = 1 FOR UPDATE NOWAIT"); err == nil {
		t.Error("the reader did not take its lock again")
	}
	reader.do("COMMIT")
	c.wantStored("SELECT COUNT(*) FROM cart", "0", "1", "0")
}

func TestWhoKeepsItsLocks(t *testing.T) {
	t.Parallel()
	for name, statements := range map[string][]string{
		"a writer":                     {stock, "INSERT INTO cart VALUES (1, '')"},
		"one that asked for them":      {stock + " FOR UPDATE"},
		"one that cannot be run again": {"SELECT stock INTO @stock FROM item WHERE id = 1"},
	} {
		t.Run(name, func(t *testing.T) {
			c := startCluster(t, noTimeouts)
			holder, buyer := c.connect(0), c.connect(2)
			holder.do("SELECT elia_begin('fill', 1)", "BEGIN")
			holder.do(statements...)
			buyer.do("SELECT elia_begin('buy', 1)", "SET innodb_lock_wait_timeout = 2")
			buyer.fails("UPDATE item SET stock = 99 WHERE id = 1", 1205, "Lock wait")
			holder.do("COMMIT")
		})
	}
}

func TestIdleReaderKeepsItsLocksWhileTheBeltIsFree(t *testing.T) {
	c := startCluster(t, noTimeouts)
	reader := c.connect(0)
	reader.do("SELECT elia_begin('look', 1)", "BEGIN", stock, "SELECT RAND()") // no second run would match
	time.Sleep(1500 * time.Millisecond)
	reader.want(stock, "100")
}
