package gateway_test

import (
	"context"
	"database/sql"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"

	"elia/internal/testkit/programtest"
	"elia/runtime"
	"elia/runtime/gateway"
)

// limitedAccount gives each gateway an account that may have only so many connections, as if its database server were its own.
func limitedAccount(t *testing.T, connections int) func(*gateway.Config, *runtime.Config) {
	t.Helper()
	return func(config *gateway.Config, _ *runtime.Config) {
		name := config.Database.Database
		for _, statement := range []string{
			fmt.Sprintf("CREATE USER %s@localhost WITH MAX_USER_CONNECTIONS %d", name, connections), fmt.Sprintf("GRANT ALL ON %s.* TO %[1]s@localhost", name),
		} {
			must(shared.Server(t).DB.ExecContext(t.Context(), statement))(t)
		}
		config.Database.User = name
	}
}

// smallPool leaves four slots to the first connections of operations that are not global.
func smallPool(config *gateway.Config, _ *runtime.Config) {
	config.Limits.DatabaseConnections = gateway.MinDatabaseConnections
}

// fillPool takes those four on server 1, each with a read lock on item 2, and returns their clients and tickets.
func (c *cluster) fillPool() (clients []*client, tickets []string) {
	c.t.Helper()
	for range 4 {
		cl := c.connect(1)
		ticket, _, _ := strings.Cut(cl.do("SELECT elia_begin('fill', 1)"), ",")
		cl.do("BEGIN", "SELECT stock FROM item WHERE id = 2")
		clients, tickets = append(clients, cl), append(tickets, ticket)
	}
	return clients, tickets
}

// awaitQueue waits until so many sessions of a server wait for a connection to its database.
func (c *cluster) awaitQueue(server int, length float64) {
	c.t.Helper()
	programtest.Eventually(c.t, func() error {
		for _, family := range must(c.servers[server].metrics.Gather())(c.t) {
			if family.GetName() == "elia_database_queue" && family.GetMetric()[0].GetGauge().GetValue() == length {
				return nil
			}
		}
		return fmt.Errorf("server %d has no queue of %v", server, length)
	})
}

func TestMoreClientsThanTheDatabaseAllows(t *testing.T) {
	c := startCluster(t, limitedAccount(t, 30))
	var running sync.WaitGroup
	for i := range 45 {
		cl := c.connect(i % 3)
		running.Go(func() {
			for key := 3*i + 3; key < 3*i+6; key++ {
				for _, query := range []string{fmt.Sprintf("SELECT elia_begin('fill', %d)", key), fmt.Sprintf("INSERT INTO cart VALUES (%d, '')", key), "SELECT elia_end()"} {
					if _, err := cl.try(query); err != nil {
						t.Errorf("%s: %v", query, err)
						return
					}
				}
			}
		})
	}
	running.Wait()
	c.wantStored("SELECT COUNT(*) FROM cart", "45", "45", "45")
	// The default bound leaves 20 of the 30 to others.
	programtest.Eventually(t, func() error {
		if n := must(text(t.Context(), c.servers[0].db, "SELECT COUNT(*) FROM information_schema.processlist WHERE user = DATABASE()"))(t); n != "10" {
			return fmt.Errorf("the gateway has %s connections to its database, want 10", n)
		}
		return nil
	})
}

func TestSessionOutlivesItsLinkAndLeavesNothingBehind(t *testing.T) {
	c := startCluster(t, smallPool)
	first := c.connect(1)
	first.do("SET time_zone = '+05:00'", "SELECT elia_begin('fill', 1)", "SET @secret = 7", "INSERT INTO cart (note) VALUES ('')")
	statement := must(first.conn.PrepareContext(t.Context(), "SELECT CONCAT(?, @@time_zone)"))(t)
	defer statement.Close()
	link := first.do(linkID)
	crowd := func() {
		for range gateway.MinDatabaseConnections {
			other := c.connect(1)
			other.do("SELECT elia_begin('look', 1)")
			other.want("SELECT @secret IS NULL, LAST_INSERT_ID(), @@time_zone = @@global.time_zone", "1,0,1")
			other.do("SELECT elia_end()")
		}
	}
	// An operation keeps its link also between its transactions.
	crowd()
	first.want("SELECT @secret, LAST_INSERT_ID()", "7,1")
	// A client that nobody disturbs gets its link back, and the database hears nothing between its operations.
	const selects = "SHOW SESSION STATUS LIKE 'Com_select'"
	first.do("INSERT INTO cart VALUES (100, '')")
	before := first.do(selects)
	first.do("SELECT elia_end()", "SELECT elia_begin('fill', 1)")
	first.want(selects, before)
	first.want(linkID, link)
	first.do("SELECT elia_end()")

	crowd()
	first.do("SELECT elia_begin('fill', 1)")
	if first.do(linkID) == link {
		t.Error("an idle client kept its link while others needed one")
	}
	first.want("SELECT LAST_INSERT_ID()", "1")
	var got string
	if err := statement.QueryRowContext(t.Context(), "at ").Scan(&got); err != nil || got != "at +05:00" {
		t.Errorf("on its new link, the prepared statement gave %q, %v", got, err)
	}
	first.fails("SELECT restock()", 9004, "")
}

func TestFullPoolQueues(t *testing.T) {
	c := startCluster(t, smallPool, noTimeouts)
	busy, tickets := c.fillPool()
	var waiting []<-chan error
	var ids []string
	for i := range 2 {
		cl := c.connect(i)
		ids = append(ids, cl.do("SELECT CONNECTION_ID()"))
		cl.do("SELECT elia_begin('look', 1)")
		waiting = append(waiting, cl.background(stock))
		c.awaitQueue(1, float64(i+1))
	}

	// None of these may wait, since the busy operations may be waiting for them.
	second := c.connect(0)
	second.do("SELECT elia_join('"+tickets[0]+"', 'fill', 1)", stock)
	c.connect(1).do("SET time_zone = '+01:00'", "SELECT @@version")
	holder, inner := c.connect(0), c.connect(2)
	ticket, _, _ := strings.Cut(holder.do("SELECT elia_begin('buy', 1)"), ",")
	holder.do("UPDATE item SET stock = 51 WHERE id = 1")
	inner.do("SELECT elia_join('"+ticket+"', 'buy', 1)", "UPDATE item SET stock = 50 WHERE id = 1")
	const slow = "SELECT 1 FROM item WHERE id = 1 AND SLEEP(50)"
	id := holder.do("SELECT CONNECTION_ID()")
	killed := holder.background(slow)
	c.await(1, slow)
	c.connect(0).do("KILL QUERY " + id)
	wantError(t, "a running statement", <-killed, 1317, "")
	inner.do("SELECT elia_end()")
	holder.do("SELECT elia_end()")
	c.checkBeltIsFree("49")

	c.connect(0).do("KILL QUERY " + ids[0])
	wantError(t, "a queued statement", <-waiting[0], 1317, "")
	c.awaitQueue(1, 1)
	busy[1].do("SELECT elia_end()")
	must(0, <-waiting[1])(t)
}

func TestWaitForAConnectionIsBounded(t *testing.T) {
	c := startCluster(t, smallPool, noTimeouts, func(config *gateway.Config, _ *runtime.Config) { config.Limits.Wait = 500 * time.Millisecond })
	busy, _ := c.fillPool()
	late := c.connect(0)
	late.do("SELECT elia_begin('look', 1)")
	late.fails(stock, 9008, "all 8 that limits.database_connections allows")
	// The statement that gave up has left the queue, and so does not take the slot that comes free.
	busy[0].do("SELECT elia_end()")
	c.connect(0).do("SELECT elia_begin('look', 1)", stock)
}

func TestDatabaseThatOthersHaveFilled(t *testing.T) {
	c := startCluster(t, limitedAccount(t, 3))
	s, idle := c.servers[1], c.connect(1)
	idle.do("SELECT @@version")
	config := mysql.NewConfig()
	config.Net, config.Addr, config.User = "unix", s.config.Database.Address, s.config.Database.User
	others := sql.OpenDB(must(mysql.NewConnector(config))(t))
	others.SetMaxIdleConns(0)
	defer others.Close()
	var taken []*sql.Conn
	// The gateway gives up its idle client's connection before it reports that there is none.
	programtest.Eventually(t, func() error {
		for conn, err := others.Conn(t.Context()); err == nil; conn, err = others.Conn(t.Context()) {
			taken = append(taken, conn)
		}
		if err := s.gateway.Ready(context.WithoutCancel(t.Context())); err == nil || !strings.Contains(err.Error(), "refuses connections") || len(taken) < 3 {
			return fmt.Errorf("with %d connections taken, readiness is %w", len(taken), err)
		}
		return nil
	})
	waiting := idle.background("SELECT @@version")
	select {
	case err := <-waiting:
		t.Fatalf("the statement did not wait for a connection: %v", err)
	case <-after(100):
	}
	for _, conn := range taken {
		must(0, conn.Close())(t)
	}
	must(0, <-waiting)(t)
	programtest.Eventually(t, func() error { return s.gateway.Ready(t.Context()) })
}

// Each client of another gateway may need a link here, and at the same time a connection for its KILL.
func TestPeersHaveRoomForEveryClient(t *testing.T) {
	const clients = 10
	c := startCluster(t, func(config *gateway.Config, _ *runtime.Config) { config.Limits.Connections = clients })
	config := c.dsn(0)
	config.User, config.Passwd = gateway.PeerUser, c.servers[0].config.Peers[0].Password
	for range 2 * 2 * clients {
		must(connect(t, config))(t)
	}
}
