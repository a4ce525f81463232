package gateway_test

import (
	"strings"
	"testing"

	"elia/runtime/gateway"
	"elia/runtime/internal/protocol"
)

const (
	carts = "SELECT COUNT(*) FROM cart"
	// linkID is not answered by the gateway, and so gives the database's number for the link.
	linkID = "SELECT CONNECTION_ID() + 0"
)

// breakLink closes a link from the database's side.
func (c *cluster) breakLink(id string) {
	c.t.Helper()
	must(c.servers[1].db.ExecContext(c.t.Context(), "KILL "+id))(c.t)
}

// rawClient stays connected after an error of class 08, as the driver does not.
type rawClient struct {
	t    *testing.T
	conn *protocol.Conn
}

func (c *cluster) connectRaw(server int) *rawClient {
	c.t.Helper()
	to := gateway.Endpoint{Address: c.dsn(server).Addr, User: "shop", Password: password}
	conn, _, err := protocol.Dial(c.t.Context(), to, protocol.Login{Collation: protocol.DefaultCollation})
	must(0, err)(c.t)
	c.t.Cleanup(func() { _ = conn.Close() })
	return &rawClient{c.t, conn}
}

// do runs statements, and returns the first row of the last.
func (c *rawClient) do(queries ...string) (row string) {
	c.t.Helper()
	for _, query := range queries {
		rows, _, err := c.conn.Query(query)
		if err != nil {
			c.t.Fatalf("%s: %v", query, err)
		}
		if len(rows) > 0 {
			row = strings.Join(rows[0], ",")
		}
	}
	return row
}

func (c *rawClient) fails(query string, number uint16, part string) {
	c.t.Helper()
	_, _, err := c.conn.Query(query)
	wantError(c.t, query, err, number, part)
}

// end ends the operation. The client must be left in a transaction just if writes were discarded.
func (c *rawClient) end(discarded bool) {
	c.t.Helper()
	row := c.do("SELECT elia_end()")
	open := must(c.conn.InTransaction())(c.t)
	if strings.HasSuffix(row, ",1") != discarded || open != discarded {
		c.t.Errorf("elia_end gave %s, and left a transaction: %t; want discarded writes: %t", row, open, discarded)
	}
}

// breakLinkUnnoticed lets the gateway find the link broken while it prepares a statement. That
// succeeds on a new link, so the client hears nothing yet.
func (c *cluster) breakLinkUnnoticed(cl *rawClient) {
	c.t.Helper()
	c.breakLink(cl.do(linkID))
	_, _, err := cl.conn.Prepare(stock, nil, 0, 0)
	must(0, err)(c.t)
}

func TestBeginMayPrecedeTheOperation(t *testing.T) {
	onBothBackends(t, func(_ *testing.T, c *cluster, cl *client) {
		// An operation without statements leaves the transaction to the next.
		cl.do("BEGIN", "SELECT elia_begin('look', 1)", "SELECT elia_end()")
		cl.do("SELECT elia_begin('fill', 1)", "INSERT INTO cart VALUES (1, '')", "ROLLBACK AND CHAIN", "INSERT INTO cart VALUES (4, '')", "ROLLBACK")
		cl.do("BEGIN", "ROLLBACK", "INSERT INTO cart VALUES (7, '')")
		cl.want("SELECT elia_end()", "0,0")
		c.wantStored("SELECT id FROM cart", "", "7", "")
	})
}

func TestLaterTransactionsCommitAfterDiscardedWrites(t *testing.T) {
	onBothBackends(t, func(_ *testing.T, c *cluster, cl *client) {
		discard := []string{"SELECT elia_begin('fill', 1)", "INSERT INTO cart VALUES (1, '')", "SELECT elia_end()"}
		cl.do("SET autocommit = 0")
		cl.do(discard...)
		cl.do("SELECT elia_begin('fill', 1)", "INSERT INTO cart VALUES (4, '')", "COMMIT", "SELECT elia_end()", "COMMIT")
		cl.do(discard...)
		cl.do("BEGIN", "COMMIT")
		c.wantStored("SELECT id FROM cart", "", "4", "")
	})
}

func TestRefusedFirstStatementAbortsTheTransaction(t *testing.T) {
	onBothBackends(t, func(_ *testing.T, c *cluster, cl *client) {
		cl.do("SELECT elia_begin('fill', 1)", "BEGIN")
		cl.fails("DELETE FROM item", 9004, "")
		cl.fails("INSERT INTO cart VALUES (1, '')", 9004, "")
		cl.do("ROLLBACK", "INSERT INTO cart VALUES (4, '')")
		c.wantStored("SELECT id FROM cart", "", "4", "")
	})
}

func TestLinkBreaksBetweenStatements(t *testing.T) {
	c := startCluster(t)
	// The first is forwarded to server 1, and the second is on it.
	for _, cl := range []*rawClient{c.connectRaw(0), c.connectRaw(1)} {
		cl.do("SELECT elia_begin('fill', 1)", "BEGIN", "INSERT INTO cart VALUES (1, '')")
		c.breakLinkUnnoticed(cl)
		cl.fails("INSERT INTO cart VALUES (4, '')", 9008, "lost its database")
		cl.fails("COMMIT", 9008, "lost its database")

		cl.do("BEGIN", "INSERT INTO cart VALUES (1, '')")
		c.breakLinkUnnoticed(cl)
		cl.end(true)
		cl.fails("COMMIT", 9007, "rolled back")

		// A reader has lost its locks, so it cannot go on either. But it has nothing to discard.
		cl.do("SELECT elia_begin('fill', 1)", "BEGIN", stock)
		c.breakLinkUnnoticed(cl)
		cl.fails("INSERT INTO cart VALUES (4, '')", 9008, "lost its database")
		cl.end(false)
	}
	c.wantStored(carts, "0", "0", "0")
}

func TestPeerIsLostInATransaction(t *testing.T) {
	c := startCluster(t, noTimeouts)
	ends, commits, rollsBack, reads := c.connectRaw(0), c.connectRaw(0), c.connectRaw(0), c.connectRaw(0)
	for _, cl := range []*rawClient{ends, commits, rollsBack} {
		cl.do("SELECT elia_begin('fill', 1)", "BEGIN", "INSERT INTO cart (note) VALUES ('')")
	}
	reads.do("SELECT elia_begin('look', 1)", "BEGIN", stock)
	c.servers[1].kill()
	for _, cl := range []*rawClient{ends, commits, rollsBack, reads} {
		cl.fails(stock, 9008, "lost the connection to server 1")
	}
	ends.end(true)
	ends.fails("COMMIT", 9007, "rolled back")
	commits.fails("COMMIT", 9008, "rolled back")
	rollsBack.do("ROLLBACK")
	for _, cl := range []*rawClient{commits, rollsBack, reads} {
		cl.fails(stock, 9008, "lost the connection to server 1")
		cl.end(false)
		cl.do("SELECT elia_begin('look', 2)", stock)
	}
	c.wantStored(carts, "0", "0", "0")
}
