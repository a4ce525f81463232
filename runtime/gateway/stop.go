package gateway

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"time"

	"elia/runtime"
	"elia/runtime/internal/protocol"
)

// This file lets a server restart without failing an operation. It has the stopping gateway's side,
// and then that of its peers.
//
//  1. The gateway refuses new operations with "server 1 is stopping". On that, a client's shim moves its
//     connection to another gateway, and a peer holds the operation back and asks again.
//  2. When the operations under way have had their last reply, it tells every peer, with elia_stopping.
//     Only then does it close its connections.
//  3. For Limits.Restart from then on, peers hold back the operations of its keys. A server that crashes
//     tells nobody, so those of its keys fail at once.

const (
	// noticeTimeout bounds the telling of the peers.
	noticeTimeout = time.Second
	// restartInterval is the time between two attempts to begin an operation on a server that restarts.
	restartInterval = 50 * time.Millisecond
)

// drain is what Stop waits for. The gateway's lock guards it.
type drain struct {
	// since is when Stop was called, and zero until then.
	since time.Time
	// early and late count the sessions that are in an operation on any server, are beginning one, or have yet
	// to be sent the reply that ends one. The early ones began before Stop was called.
	early, late int
	// over is set once Stop waits no longer.
	over bool
}

func (g *Gateway) isStopping() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return !g.drain.since.IsZero()
}

// enterDrain counts the session among those that Stop waits for, or refuses its announcement.
func (s *session) enterDrain(a announcement) error {
	s.leaveDrain() // one query may end an operation and begin the next
	g, d := s.gateway, &s.gateway.drain
	g.mu.Lock()
	defer g.mu.Unlock()
	switch {
	case d.since.IsZero():
		s.counted = &d.early
	case a.ticket != "" && !d.over:
		// An operation that is running may need another connection in order to finish.
		s.counted = &d.late
	case s.isPeer() && a.route.Class != runtime.Global && d.early > 0 && !d.over && time.Since(d.since) < g.limits.Stall:
		// If the peer held this one back, it would keep a pooled connection or a monitor that an early one may need.
		s.counted = &d.late
	default:
		return notServing(&g.config, stopping)
	}
	*s.counted++
	return nil
}

func (s *session) leaveDrain() {
	if s.counted == nil {
		return
	}
	s.gateway.mu.Lock()
	defer s.gateway.mu.Unlock()
	*s.counted--
	s.counted = nil
}

// Stop refuses new operations, and lets those under way finish until ctx ends. Then it closes all
// connections, which rolls back what is still open. Peers expect the server back, unless its node has
// failed or ctx has ended before the call.
func (g *Gateway) Stop(ctx context.Context) {
	clean := ctx.Err() == nil && g.config.Node.Err() == nil
	for !g.drained(ctx) {
		sleep(ctx, 5*time.Millisecond)
	}
	if clean {
		g.tellPeers()
	}
	_ = g.listener.Close() // this only ends accept, so its error is of no use
	g.cancel()
	g.goroutines.Wait()
}

// drained starts the drain if need be, and reports whether it is over.
func (g *Gateway) drained(ctx context.Context) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	d := &g.drain
	if d.since.IsZero() {
		d.since = time.Now()
	}
	d.over = d.over || d.early+d.late == 0 || ctx.Err() != nil
	return d.over
}

func (g *Gateway) tellPeers() {
	ctx, cancel := context.WithTimeout(g.ctx, noticeTimeout)
	defer cancel()
	var telling sync.WaitGroup
	for server, peer := range g.config.Peers {
		if server == int(g.config.Server) {
			continue
		}
		telling.Go(func() {
			// A peer that is down needs no notice, and one of an earlier release does not know the function.
			_ = withConnection(ctx, peer, func(conn *protocol.Conn) error {
				_, _, err := conn.Query(fmt.Sprintf("SELECT elia_stopping(%d)", g.config.Server))
				return err
			})
		})
	}
	telling.Wait()
}

// noteStopping runs elia_stopping.
func (s *session) noteStopping(argument []byte) error {
	server, err := strconv.Atoi(string(argument))
	// A peer of an earlier release would forward a client's call, on a link that has named a plan.
	if !s.isPeer() || s.namedPlan != "" || err != nil || server < 0 || server >= len(s.gateway.stopped) {
		return badAnnouncement.errorf("elia_stopping is for servers, and takes a server's number")
	}
	s.gateway.stopped[server].Store(new(time.Now()))
	s.gateway.log.Info("a peer is stopping, and operations on its keys wait for it", "peer", server, "limit", s.gateway.limits.Restart.String())
	return nil
}

// begin holds an announcement back while the peer restarts. To repeat one is safe, since one that fails leaves nothing behind.
func (b *remoteBackend) begin(a announcement) (string, error) {
	g := b.gateway
	g.metrics.forwarded.Inc()
	ctx, stop := b.waitForPeer()
	defer stop()
	stopped := &g.stopped[b.server]
	for {
		before := stopped.Load()
		ticket, err := b.beginOnce(ctx, a)
		if err == nil {
			// A notice that has come since is about a later stop, or about the one during which this operation got in.
			if before != nil && a.ticket == "" {
				stopped.CompareAndSwap(before, nil)
			}
			return ticket, nil
		}
		_, activity := activityOf(err)
		if strings.HasPrefix(activity, stopping) {
			stopped.Store(new(time.Now()))
		}
		since := stopped.Load()
		switch {
		case since == nil, asSQL(err).Number != unavailable.number, strings.HasPrefix(activity, waitingFor+string(OwnDatabase)):
			return "", err
		case time.Since(*since) >= g.limits.Restart:
			return "", unavailable.errorf("server %d was stopped over %v ago: %s", b.server, g.limits.Restart, strings.TrimPrefix(asSQL(err).Message, messagePrefix))
		case g.isStopping():
			return "", notServing(&g.config, stopping)
		case !sleep(ctx, restartInterval):
			return "", context.Cause(ctx)
		}
	}
}
