package gateway_test

import (
	"context"
	"net"
	"strings"
	"testing"
	"time"

	"elia/runtime"
	"elia/runtime/gateway"
)

func after(milliseconds time.Duration) <-chan time.Time {
	return time.After(milliseconds * time.Millisecond)
}

// checkBeltIsFree shows that nobody has the token, or a lock on item 1.
func (c *cluster) checkBeltIsFree(want string) {
	c.t.Helper()
	c.connect(2).do("SELECT elia_begin('buy', 2)", "UPDATE item SET stock = stock - 1 WHERE id = 1", "SELECT elia_end()")
	c.wantStored(stock, want, want, want)
}

// noTimeouts lifts the limits that would end a silent operation.
func noTimeouts(config *gateway.Config, node *runtime.Config) {
	config.Limits.Stall, node.GlobalTimeout = time.Hour, time.Hour
}

func TestEndWithoutCommit(t *testing.T) {
	onBothBackends(t, func(_ *testing.T, c *cluster, cl *client) {
		cl.do("SET autocommit = 0", "SELECT elia_begin('buy', 1)", "UPDATE item SET stock = 0")
		cl.want("SELECT elia_end()", "0,1")
		cl.fails("COMMIT", 9007, "rolled back")
		cl.do("SELECT elia_begin('look', 1)", stock)
		cl.want("SELECT elia_end()", "0,0")
		cl.do("COMMIT")
		for _, commit := range []string{"COMMIT", "SET autocommit = 1"} {
			cl.do("SELECT elia_begin('buy', 1)", "UPDATE item SET stock = 0", "SELECT elia_end()", "SELECT elia_begin('look', 1)", stock, "SELECT elia_end()")
			cl.fails(commit, 9007, "rolled back")
		}
		c.checkBeltIsFree("99")
	}, noTimeouts)
}

func TestClientVanishes(t *testing.T) {
	onBothBackends(t, func(t *testing.T, c *cluster, cl *client) {
		t.Helper()
		cl.do("SELECT elia_begin('buy', 1)", "UPDATE item SET stock = 50", "BEGIN", "UPDATE item SET stock = 0")
		// Another gives up while it waits for the token.
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		defer cancel()
		if _, err := text(ctx, c.connect(0).conn, "SELECT elia_begin('buy', 2)"); err == nil {
			t.Error("two operations had the token")
		}
		cl.close()
		c.checkBeltIsFree("49")
	}, noTimeouts)
}

func TestClientStalls(t *testing.T) {
	onBothBackends(t, func(_ *testing.T, c *cluster, cl *client) {
		cl.do("SELECT elia_begin('buy', 1)", "BEGIN", "UPDATE item SET stock = 0")
		c.checkBeltIsFree("99")
		cl.fails("COMMIT", 9007, "buy was silent for 1s")
		cl.fails(stock, 9007, "silent")
		// A local transaction's locks hold up the belt too. A slow statement is no stall.
		cl.do("SELECT elia_end()", "SELECT elia_begin('look', 1)", "BEGIN", stock, "DO SLEEP(1.2)", stock)
		c.checkBeltIsFree("98")
		cl.fails(stock, 9007, "look was silent")
		cl.do("ROLLBACK", "SELECT elia_end()", "SELECT elia_begin('look', 1)")
		cl.want(stock, "98")
	}, func(config *gateway.Config, _ *runtime.Config) { config.Limits.Stall = time.Second })
}

func TestTurnIsBounded(t *testing.T) {
	onBothBackends(t, func(_ *testing.T, c *cluster, cl *client) {
		cl.do("SELECT elia_begin('buy', 1)", "BEGIN", "UPDATE item SET stock = 0")
		cl.fails("SELECT SLEEP(50)", 9007, "too long")
		cl.do("ROLLBACK", "SELECT elia_end()")
		c.checkBeltIsFree("99")
	}, func(_ *gateway.Config, node *runtime.Config) { node.GlobalTimeout = 2 * time.Second })
}

func TestWaitIsBounded(t *testing.T) {
	onBothBackends(t, func(_ *testing.T, c *cluster, cl *client) {
		holder := c.connect(2)
		holder.do("SELECT elia_begin('buy', 2)")
		cl.fails("SELECT elia_begin('buy', 1)", 9008, "gave up on the token after 1s")
		c.connect(0).do("SELECT elia_begin('look', 1)", stock)
	}, noTimeouts, func(config *gateway.Config, _ *runtime.Config) { config.Limits.Wait = time.Second })
}

func TestSecondConnectionSharesTheTurn(t *testing.T) {
	onBothBackends(t, func(_ *testing.T, c *cluster, outer *client) {
		ticket, _, _ := strings.Cut(outer.do("SELECT elia_begin('buy', 1)"), ",")
		outer.do("BEGIN", "UPDATE item SET stock = 1 WHERE id = 1")
		inner := c.connect(2)
		inner.fails("SELECT elia_join('"+ticket+"', 'fill', 1)", 9006, "ticket")
		inner.do("SELECT elia_join('"+ticket+"', 'buy', 1)", "UPDATE item SET stock = 2 WHERE id = 2")
		inner.fails("UPDATE item SET stock = 2 WHERE id = 1", 1205, "other open transaction")
		inner.do("SELECT elia_end()")
		outer.do("ROLLBACK", "SELECT elia_end()")
		c.wantStored("SELECT stock FROM item", "100;2", "100;2", "100;2")
	}, noTimeouts)
}

func TestPeerGoesAndComesBack(t *testing.T) {
	c := startCluster(t)
	busy, idle := c.connect(0), c.connect(0)
	idle.do("SELECT elia_begin('look', 1)", "SELECT elia_end()")
	busy.do("SELECT elia_begin('fill', 1)", "BEGIN", "INSERT INTO cart VALUES (1, '')")
	peer := c.servers[1]
	peer.kill()
	busy.fails("COMMIT", 9009, "may have succeeded")
	c.connect(0).fails("SELECT elia_begin('fill', 1)", 9008, "cannot reach server 1")
	c.connect(0).do("SELECT elia_begin('look', 2)", stock)

	peer.config.Metrics = nil
	peer.gateway = must(gateway.Start(t.Context(), must(net.Listen("tcp", peer.config.Peers[1].Address))(t), peer.config))(t)
	idle.do("SELECT elia_begin('look', 1)")
	idle.want("SELECT COUNT(*) FROM cart", "0")
}

func TestDatabaseConnectionIsLost(t *testing.T) {
	onBothBackends(t, func(_ *testing.T, c *cluster, cl *client) {
		cl.do("SELECT elia_begin('buy', 1)", "SET autocommit = 0", "UPDATE item SET stock = 0")
		c.breakLink(cl.do(linkID))
		cl.fails("UPDATE item SET seen = 1", 9008, "lost its database")
		// The driver gives up a connection after such an error. One that dies between transactions is just replaced.
		cl.close()
		cl = c.connect(0)
		cl.do("SELECT elia_begin('buy', 1)")
		c.breakLink(cl.do(linkID))
		cl.do("UPDATE item SET stock = stock - 10", "SELECT elia_end()")
		c.checkBeltIsFree("89")
	}, noTimeouts)
}

func TestStopLetsOperationsFinish(t *testing.T) {
	c := startCluster(t)
	running, late := c.connect(0), c.connect(0)
	running.do("SELECT elia_begin('buy', 1)", "BEGIN", "UPDATE item SET stock = 5")
	stopped := make(chan struct{})
	go func() {
		c.servers[0].gateway.Stop(t.Context())
		close(stopped)
	}()
	for c.servers[0].gateway.Ready(t.Context()) == nil {
		<-after(5)
	}
	late.fails("SELECT elia_begin('look', 1)", 9008, "stopping")
	running.do("COMMIT", "SELECT elia_end()")
	<-stopped
	c.wantStored(stock, "5", "5", "5")
}
