package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/runtime/internal/protocol"
)

// maxLogins bounds the connections that have yet to log in.
const maxLogins = 256

// Gateway accepts the clients and peers of one server.
type Gateway struct {
	config  Config
	limits  Limits
	log     *slog.Logger
	metrics metrics
	// byName has the place of each transaction in the plan.
	byName   map[string]int
	cluster  string
	door     *protocol.Door
	listener net.Listener
	logins   chan struct{}
	spread   atomic.Uint32

	life    context.Context
	end     context.CancelFunc
	serving sync.WaitGroup

	mu             sync.Mutex
	stopping       bool
	clients, peers int
	sessions       map[uint32]*session
	operations     map[string]*operation
	// announced counts the sessions that are in an operation, here or elsewhere.
	announced int
}

// Start serves on the listener, which it closes in the end. ctx only bounds the start.
func Start(ctx context.Context, listener net.Listener, config Config) (*Gateway, error) {
	if len(config.Peers) != config.Plan.Table.Servers {
		return nil, fmt.Errorf("the plan is for %d servers, and the cluster has %d", config.Plan.Table.Servers, len(config.Peers))
	}
	version, err := probe(ctx, config.Database)
	if err != nil {
		return nil, fmt.Errorf("cannot use the database at %s: %w", config.Database.Address, err)
	}
	passwords := map[string]string{}
	maps.Copy(passwords, config.Passwords)
	passwords[PeerUser] = config.Peers[config.Server].Password
	g := &Gateway{
		config: config, limits: config.Limits.withDefaults(), log: cmp.Or(config.Logger, slog.Default()),
		byName: map[string]int{}, cluster: config.Node.Status().Cluster,
		door: protocol.NewDoor(version, config.TLS, passwords), listener: listener, logins: make(chan struct{}, maxLogins),
		sessions: map[uint32]*session{}, operations: map[string]*operation{},
	}
	for i, t := range config.Plan.Table.Transactions {
		g.byName[t.Name] = i
	}
	g.metrics = newMetrics(g)
	g.life, g.end = context.WithCancel(context.WithoutCancel(ctx))
	g.serving.Go(g.accept)
	g.serving.Go(g.clearWay)
	return g, nil
}

// probe returns the database's version, which drivers go by.
func probe(ctx context.Context, database Endpoint) (string, error) {
	conn, greeting, err := protocol.Dial(ctx, database, protocol.Login{Collation: protocol.DefaultCollation})
	if err != nil {
		return "", err
	}
	defer hangUp(conn)
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	rows, _, err := conn.Query("SELECT @@sql_mode")
	if err != nil {
		return "", err
	}
	return greeting.Version, checkSetting(setting{"sql_mode", rows[0][0]})
}

// hangUp says goodbye first, or the database would log an aborted connection.
func hangUp(conn *protocol.Conn) {
	conn.WriteTimeout = time.Second
	conn.WriteCommand([]byte{mysql.COM_QUIT})
	_ = errors.Join(conn.Flush(), conn.Close()) // it may be broken already
}

func (g *Gateway) accept() {
	for {
		conn, err := g.listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			g.log.Warn("cannot accept a connection", "cause", err)
			time.Sleep(100 * time.Millisecond)
			continue
		}
		select {
		case g.logins <- struct{}{}:
			g.serving.Go(func() { g.serve(conn) })
		default:
			protocol.Refuse(conn, protocol.NewError(mysql.ER_CON_COUNT_ERROR, "08004", "Too many connections"))
			_ = conn.Close()
		}
	}
}

func (g *Gateway) serve(conn net.Conn) {
	defer conn.Close()
	s := newSession(g)
	defer s.hangUp()
	defer context.AfterFunc(s.life, func() { _ = conn.Close() })()
	defer g.forget(s)
	client, _, err := g.door.Accept(conn, func(login protocol.Login) *protocol.Error { return g.admit(s, login) })
	<-g.logins
	if refusal, ok := errors.AsType[*mysql.MyError](err); ok {
		// The user's name is left out: people type passwords there.
		g.log.Warn("refused a login", "from", conn.RemoteAddr().String(), "error", refusal.Code)
	}
	if err == nil {
		s.serve(client)
	}
}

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
		// A few more let an operator ask for the status, and a peer cancel a statement.
		count, limit = &g.peers, limit*(len(g.config.Peers)-1)+8
	}
	if *count >= limit {
		return protocol.NewError(mysql.ER_CON_COUNT_ERROR, "08004", "Too many connections")
	}
	*count++
	s.login, g.sessions[login.ID] = login, s
	return nil
}

func (g *Gateway) checkDatabase(name string) *protocol.Error {
	if own := g.config.Database.Database; name != "" && name != own {
		return protocol.NewError(mysql.ER_BAD_DB_ERROR, "42000", fmt.Sprintf("%sthis gateway serves the database %s, and not %q", messagePrefix, own, name))
	}
	return nil
}

func (g *Gateway) forget(s *session) {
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

// enter counts a session into an operation. A gateway that is stopping only lets running ones be joined.
func (g *Gateway) enter(joins bool) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.stopping && !joins {
		return false
	}
	g.announced++
	return true
}

func (g *Gateway) leave() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.announced--
}

// Stop refuses new operations, and lets those under way finish until ctx ends. Then it closes all
// connections, which rolls back what is still open.
func (g *Gateway) Stop(ctx context.Context) {
	for busy := true; busy && ctx.Err() == nil; time.Sleep(5 * time.Millisecond) {
		g.mu.Lock()
		g.stopping, busy = true, g.announced > 0
		g.mu.Unlock()
	}
	_ = g.listener.Close() // accept is told either way
	g.end()
	g.serving.Wait()
}
