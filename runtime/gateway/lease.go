package gateway

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/runtime/internal/protocol"
)

// This file gets a session its link to the database, within the bound that pool.go keeps, and gives it back.

const (
	// spareConnections is how many connections a gateway may have beside the pool's, for KILL and for probes.
	spareConnections = 2
	// otherConnections is what the default bound leaves of the database's limit: to the spare ones, to the
	// store, which has 11 at most under eliad, and to administrators.
	otherConnections = 20
	// fullDatabaseInterval is the time between two dials of a database that has no connection to give.
	fullDatabaseInterval = 50 * time.Millisecond
)

// DefaultDatabaseConnections returns the default of [Limits.DatabaseConnections], given how many
// connections the database server allows the account, and how many gateways use that server.
func DefaultDatabaseConnections(allowed, gateways int) int {
	return max(allowed/max(gateways, 1)-otherConnections, MinDatabaseConnections)
}

// allowedConnections returns how many connections a database allows the account of this one.
func allowedConnections(conn *protocol.Conn) (int, error) {
	row, err := oneRow(conn, "SELECT IF(@@max_user_connections > 0, LEAST(@@max_user_connections, @@max_connections), @@max_connections)", 1)
	if err != nil {
		return 0, err
	}
	return strconv.Atoi(row[0])
}

// databaseIsFull reports whether a login was refused because the server, or the account, has all the connections that it may.
func databaseIsFull(err error) bool {
	refusal, ok := errors.AsType[*protocol.Error](err)
	return ok && (refusal.Number == mysql.ER_CON_COUNT_ERROR || refusal.Number == mysql.ER_TOO_MANY_USER_CONNECTIONS || refusal.Number == mysql.ER_USER_LIMIT_REACHED)
}

func (b *localBackend) connect() (*link, error) {
	if b.link != nil {
		return b.link, nil
	}
	pool := b.gateway.pool
	granted, ok := pool.take(&b.slot, b.purpose())
	if !ok {
		ctx, stop := b.waitForDatabase(fmt.Sprintf("all %d that limits.database_connections allows are busy or in reserve", pool.size))
		var err error
		granted, err = pool.await(ctx, &b.slot)
		stop()
		if err != nil {
			return nil, asSQL(err)
		}
	}
	b.link = granted.own
	if b.link != nil {
		return b.link, nil
	}
	if granted.evicted != nil {
		granted.evicted.evict()
	}
	if err := b.dialDatabase(); err != nil {
		pool.release(&b.slot, nil)
		return nil, err
	}
	return b.link, nil
}

func (b *localBackend) purpose() purpose {
	switch {
	case b.op == nil:
		return forStatement
	case b.op.global():
		return forTurn
	case b.joined:
		return forJoin
	}
	return forOperation
}

// waitForDatabase is waitAtMost for a link. KILL QUERY and the abort of the operation end that wait too.
func (b *localBackend) waitForDatabase(why string) (ctx context.Context, stop func()) {
	g, s := b.gateway, b.session
	ctx, stopWaiting := s.waitAtMost(fmt.Sprintf("a connection to the database of server %d, where %s,", g.config.Server, why), g.limits.Wait)
	ctx, interrupt := context.WithCancelCause(ctx)
	s.interrupt.Store(&interrupt)
	detach := func() bool { return true }
	if op := b.op; op != nil {
		detach = context.AfterFunc(op.handle.Context(), func() { interrupt(op.err()) })
	}
	return ctx, func() {
		detach()
		s.interrupt.Store(nil)
		interrupt(nil)
		stopWaiting()
	}
}

// dialDatabase gives the backend a new link, for which it has a slot.
func (b *localBackend) dialDatabase() error {
	g := b.gateway
	l, err := b.session.dial(g.config.Database)
	if databaseIsFull(err) {
		// Something else has taken connections that the bound counts on.
		ctx, stop := b.waitForDatabase("max_connections is reached")
		defer stop()
		for databaseIsFull(err) {
			g.closeParked()
			if !sleep(ctx, fullDatabaseInterval) {
				return asSQL(context.Cause(ctx))
			}
			l, err = b.session.dial(g.config.Database)
		}
	}
	if err == nil {
		l.aside = g.withSpareConnection
		// The gateway answers a pool's pings itself, so the database would take the link for abandoned.
		err = l.exec("SET wait_timeout = 2147483")
	}
	if err == nil {
		b.storeConn, err = g.config.Store.Guest(l)
	}
	if err != nil {
		l.close()
		return unavailable.errorf("server %d cannot reach its database: %v", g.config.Server, err)
	}
	b.link, b.shortLockWait = l, false
	return nil
}

// park offers the link's slot to other sessions, unless an operation runs on it.
func (b *localBackend) park() {
	if b.link != nil && b.op == nil {
		b.gateway.pool.release(&b.slot, b.link)
		b.link = nil
	}
}

// closeLink closes the link, also if it is parked. It leaves the session's state to the caller.
func (b *localBackend) closeLink() {
	pool := b.gateway.pool
	if b.link == nil {
		pool.withdraw(&b.slot).close()
		return
	}
	if b.op != nil {
		b.op.release(b.link, false)
	}
	b.link.close()
	b.link, b.storeConn = nil, nil
	pool.release(&b.slot, nil)
}

// closeStatement closes a prepared statement on the link, also if that is parked.
func (b *localBackend) closeStatement(p *prepared) {
	if b.link == nil {
		b.gateway.pool.closeStatement(&b.slot, p)
	}
	b.link.closeStatement(p)
}

// closeParked gives the database back every connection that no session needs at present.
func (g *Gateway) closeParked() {
	for _, l := range g.pool.withdrawAll() {
		l.evict()
	}
}

// withSpareConnection calls do with a new connection to the database. It takes no slot, and so waits for no operation.
func (g *Gateway) withSpareConnection(ctx context.Context, do func(*protocol.Conn) error) error {
	select {
	case g.spare <- struct{}{}:
		defer func() { <-g.spare }()
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	err := withConnection(ctx, g.config.Database, do)
	if databaseIsFull(err) {
		g.closeParked()
		sleep(ctx, fullDatabaseInterval)
		err = withConnection(ctx, g.config.Database, do)
	}
	return err
}

// withConnection calls do with a new connection, which is closed when do returns or ctx ends.
func withConnection(ctx context.Context, to Endpoint, do func(*protocol.Conn) error) error {
	conn, _, err := protocol.Dial(ctx, to, protocol.Login{Collation: protocol.DefaultCollation})
	if err != nil {
		return err
	}
	defer quit(conn)
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	return do(conn)
}

// sleep waits for d or the end of ctx, and reports whether ctx is still alive.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
