package gateway

import (
	"context"
	"errors"
	"strings"
	"sync"
	"time"

	"elia/runtime/internal/protocol"
)

// This file ends the waits that have no hope, and explains those that ran out.
//
// A server without its database never catches up, and never asks for the token. Each of its clients
// would wait for Limits.Wait, and those soon are all the threads of an application. So a wait that
// lasts checks on the server, and fails as the operation's first statement would have.

const (
	// checkInterval is how often a wait checks on its server. Most are over before the first check.
	checkInterval = 50 * time.Millisecond
	// trustProbeFor is how long the database counts as up once it has answered.
	trustProbeFor = 500 * time.Millisecond
	// lastingFailures is how many attempts in a row must fail to apply a turn. Fewer may just have met a broken connection.
	lastingFailures = 3
)

// waitForBelt is waitAtMost for the token or a position. Its context also ends if the server turns out to be unable to get there.
func (s *session) waitForBelt(what string) (ctx context.Context, stop func()) {
	g := s.gateway
	ctx, stopWaiting := s.waitAtMost(what, g.limits.Wait)
	ctx, cancel := context.WithCancelCause(ctx)
	timer := time.AfterFunc(checkInterval, func() { cancel(g.awaitFailure(ctx)) })
	return ctx, func() {
		timer.Stop()
		cancel(nil)
		stopWaiting()
	}
}

// awaitFailure returns why the server cannot serve a waiting operation, or nil once ctx has ended.
func (g *Gateway) awaitFailure(ctx context.Context) error {
	ticker := time.NewTicker(checkInterval)
	defer ticker.Stop()
	// Only a failure from now on counts, since the attempt under way may be a long one that succeeds.
	failures := g.config.Node.Status().ApplyFailures
	for {
		if err := g.probe.check(g.ctx, g.config.Database); err != nil {
			return unavailable.errorf("server %d cannot reach its database: %v", g.config.Server, err)
		}
		if n := g.config.Node.Status().ApplyFailures; n != failures && n >= lastingFailures {
			return unavailable.errorf("server %d cannot apply other servers' changes; see its log", g.config.Server)
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return nil
		}
	}
}

// databaseProbe finds out whether the database is up, with one connection for any number of waits.
type databaseProbe struct {
	mu sync.Mutex
	// err is the latest result, which holds until expires.
	err     error
	expires time.Time
}

func (p *databaseProbe) check(ctx context.Context, database Endpoint) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if time.Now().Before(p.expires) {
		return p.err
	}
	conn, _, err := protocol.Dial(ctx, database, protocol.Login{Collation: protocol.DefaultCollation})
	if err == nil {
		quit(conn)
	}
	// A database that refuses a further connection is up, and may still serve those that it has.
	if _, refused := errors.AsType[*protocol.Error](err); err == nil || refused {
		p.err, p.expires = nil, time.Now().Add(trustProbeFor)
	} else {
		p.err, p.expires = err, time.Now().Add(checkInterval)
	}
	return p.err
}

// The words by which a gateway knows that a peer has explained an error already.
const (
	holderWords = " has held the token"
	logWords    = " cannot append to the log"
)

// nameHolder adds who has the token to the error of a global operation that could not begin, or could
// not ship its writes. It serves the errors of peers too, since one that is down or of an earlier
// release cannot say so itself. err may be nil.
func (g *Gateway) nameHolder(err error) error {
	if err == nil {
		return nil
	}
	packet := asSQL(err)
	kind, _ := kindOf(packet)
	if kind != unavailable && kind != unconfirmed || strings.Contains(packet.Message, holderWords) || strings.Contains(packet.Message, logWords) {
		return err
	}
	status, message := g.config.Node.Status(), strings.TrimPrefix(packet.Message, messagePrefix)
	if status.Holder != nil {
		message += "; " + status.Holder.String()
	}
	if status.LogErr != nil {
		return kind.errorf("%s; server %d%s", message, g.config.Server, logWords)
	}
	return kind.errorf("%s", message)
}
