package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/internal/guard"
	"elia/runtime/internal/protocol"
	"elia/runtime/internal/warn"
)

// maxLogins is how many connections may be logging in, beyond those that the limits would admit.
const maxLogins = 256

// Gateway accepts the clients and peers of one server.
type Gateway struct {
	config   Config
	limits   Limits
	database databaseFacts
	schema   *guard.Schema
	log      *slog.Logger
	metrics  metrics
	accounts accounts
	// repeated logs the warnings that a lasting failure causes for each client.
	repeated warn.Throttle
	probe    databaseProbe
	// release has the plans that run. It is replaced only under mu.
	release atomic.Pointer[servedRelease]
	// cluster identifies the log that the node follows. A peer must have the same.
	cluster       string
	authenticator *protocol.Authenticator
	listener      net.Listener
	// logins has an element for each connection that has yet to log in.
	logins chan struct{}
	// pool bounds the sessions' links to the database, and spare has an element for each other connection to it.
	pool  *pool
	spare chan struct{}
	// stopped has, for each peer that is expected back, when it last said that it was stopping.
	stopped []atomic.Pointer[time.Time]
	// roundRobin counts the operations that Config.Spread has placed.
	roundRobin atomic.Uint32

	// ctx ends when the gateway stops, and every session with it.
	ctx        context.Context
	cancel     context.CancelFunc
	goroutines sync.WaitGroup

	// mu guards all below.
	mu             sync.Mutex
	drain          drain
	clients, peers int
	// sessions has those that are logged in, by connection id. clients and peers count them.
	sessions map[uint32]*session
	// operations has those that run on this server, by ticket.
	operations map[string]*operation
	// planUses has the sessions that are in an operation, by the digest of their plan.
	planUses map[string]*planUse
}

// Start serves on the listener, which it closes in the end. ctx only bounds the start.
func Start(ctx context.Context, listener net.Listener, config Config) (*Gateway, error) {
	if len(config.Peers) != config.Plan.Table.Servers {
		return nil, fmt.Errorf("the plan is for %d servers, and the cluster has %d", config.Plan.Table.Servers, len(config.Peers))
	}
	database, err := probeDatabase(ctx, config.Database)
	if err != nil {
		return nil, fmt.Errorf("cannot use the database at %s: %w", config.Database.Address, err)
	}
	size := cmp.Or(config.Limits.DatabaseConnections, DefaultDatabaseConnections(database.allowedConnections, config.DatabaseSharedBy))
	if size < MinDatabaseConnections {
		return nil, fmt.Errorf("the gateway needs at least %d connections to its database, and the limit is %d", MinDatabaseConnections, size)
	}
	schema, err := readSchema(ctx, config.Store)
	if err != nil {
		return nil, err
	}
	g := &Gateway{
		config: config, limits: config.Limits.withDefaults(), log: cmp.Or(config.Logger, slog.Default()),
		planUses: map[string]*planUse{}, cluster: config.Node.Status().Cluster, database: database, schema: schema,
		authenticator: protocol.NewAuthenticator(database.greeting, config.TLS, config.accounts()), listener: listener,
		pool: newPool(size), spare: make(chan struct{}, spareConnections), stopped: make([]atomic.Pointer[time.Time], len(config.Peers)),
		sessions: map[uint32]*session{}, operations: map[string]*operation{},
	}
	g.logins = make(chan struct{}, maxLogins+g.limits.Connections+g.peerLimit())
	if config.Controller != nil {
		config.Controller.Attach(g)
	} else {
		g.SetRelease(Release{Plans: []*Plan{config.Plan}, Partitioned: config.Plan.Partitioned, Regions: config.Plan.Regions})
	}
	g.metrics = newMetrics(g)
	g.ctx, g.cancel = context.WithCancel(context.WithoutCancel(ctx))
	g.goroutines.Go(g.accept)
	g.goroutines.Go(g.preemptIdleReaders)
	return g, nil
}

// quit closes a connection after COM_QUIT, without which the database would log it as aborted.
func quit(conn *protocol.Conn) {
	conn.WriteTimeout = time.Second
	conn.WriteCommand([]byte{mysql.COM_QUIT})
	_ = errors.Join(conn.Flush(), conn.Close()) // it may be broken already
}

func (g *Gateway) accept() {
	accepting := warn.NewActivity(g.log, "accept connections")
	for {
		conn, err := g.listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		accepting.Report(err)
		if err != nil {
			time.Sleep(100 * time.Millisecond)
			continue
		}
		select {
		case g.logins <- struct{}{}:
			g.goroutines.Go(func() { g.serve(conn) })
		default:
			protocol.Refuse(conn, protocol.NewError(mysql.ER_CON_COUNT_ERROR, "08004", "Too many connections"))
			_ = conn.Close()
		}
	}
}

func (g *Gateway) serve(conn net.Conn) {
	defer conn.Close()
	s := newSession(g)
	defer s.cancel()
	defer context.AfterFunc(s.ctx, func() { _ = conn.Close() })()
	defer g.unregister(s)
	client, _, err := g.authenticator.Accept(conn, func(login protocol.Login) *protocol.Error { return g.admit(s, login) })
	<-g.logins
	if refusal, ok := errors.AsType[*mysql.MyError](err); ok {
		// The user's name is left out: people type passwords there.
		host, _, _ := net.SplitHostPort(conn.RemoteAddr().String())
		g.repeated.Warn(g.log, fmt.Sprint(host, " ", refusal.Code), "refused a login", "from", conn.RemoteAddr().String(), "error", refusal.Code)
	}
	if err == nil {
		s.serve(client)
	}
}

// admit registers the session of a client whose password was right, or returns why it is refused.
func (g *Gateway) admit(s *session, login protocol.Login) *protocol.Error {
	if g.config.TLS != nil && !login.Encrypted {
		return protocol.NewError(mysql.ER_ACCESS_DENIED_ERROR, "28000", messagePrefix+"this gateway requires TLS")
	}
	if err := g.checkDatabase(login.Database); err != nil {
		return err
	}
	if err := checkSetting(setting{"character_set_client", login.Charset()}); err != nil {
		return asSQL(err)
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	count, limit := &g.clients, g.limits.Connections
	if login.User == PeerUser {
		count, limit = &g.peers, g.peerLimit()
	}
	if *count >= limit {
		return protocol.NewError(mysql.ER_CON_COUNT_ERROR, "08004", fmt.Sprintf("Too many connections: limits.connections allows %d clients on each server", g.limits.Connections))
	}
	*count++
	s.login, g.sessions[login.ID] = login, s
	return nil
}

// peerLimit is more than the other gateways can need. Each of their clients may have a link here, and
// either a connection that cancels its statement or a predecessor that is still rolling back. A few more are for operators.
func (g *Gateway) peerLimit() int { return 2*g.limits.Connections*(len(g.config.Peers)-1) + 16 }

func (g *Gateway) checkDatabase(name string) *protocol.Error {
	if own := g.config.Database.Database; name != "" && name != own {
		return protocol.NewError(mysql.ER_BAD_DB_ERROR, "42000", fmt.Sprintf("%sthis gateway serves the database %s, and not %q", messagePrefix, own, name))
	}
	return nil
}

func (g *Gateway) unregister(s *session) {
	g.mu.Lock()
	defer g.mu.Unlock()
	switch {
	case g.sessions[s.login.ID] != s:
		return
	case s.isPeer():
		g.peers--
	default:
		g.clients--
	}
	delete(g.sessions, s.login.ID)
}

func (g *Gateway) connections() int {
	g.mu.Lock()
	defer g.mu.Unlock()
	return len(g.sessions)
}
