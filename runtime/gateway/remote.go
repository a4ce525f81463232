package gateway

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"strings"

	"elia/runtime"
	"elia/runtime/internal/protocol"
)

// remoteBackend runs a session's operation on another server, as an ordinary client of that server's
// gateway, the peer. The peer guards, retries and commits. What is left to do here is to tell the
// client truthfully what became of its writes if the link breaks.
//
// The session's lock guards it. While an operation runs, no other remoteBackend than that operation's
// is used, so a remote state of the session is always about the receiver.
type remoteBackend struct {
	gateway *Gateway
	session *session
	server  runtime.Server

	// link is never nil in remoteClean and remoteWriting, and always nil once the peer is lost.
	link *link
	// peerPosition is the position that the peer's session on link already waits for.
	peerPosition runtime.Position
	// peerPlan is the digest that the peer's session on link has accepted, or empty.
	peerPlan string
	// class is that of the running operation.
	class runtime.Class
	// wrote is set once a write of the open transaction has succeeded. A peer of the first release does
	// not report discarded writes if it has aborted their transaction.
	wrote bool
}

func (b *remoteBackend) connect() (*link, error) {
	if b.session.operationState.peerLost() {
		return nil, b.lostPeer()
	}
	if b.link != nil {
		return b.link, nil
	}
	g := b.gateway
	l, err := b.session.dial(g.config.Peers[b.server])
	if _, activity := activityOf(err); activity != "" {
		return nil, err
	}
	if err != nil {
		return nil, unavailable.errorf("cannot reach server %d: %v", b.server, err)
	}
	b.link, b.peerPosition, b.peerPlan = l, 0, ""
	return l, nil
}

// namePlan has the peer resolve the link's announcements in a plan. Nothing else is sent on a link before this has succeeded.
func (b *remoteBackend) namePlan(ctx context.Context, digest string) error {
	if digest == b.peerPlan {
		return nil
	}
	row, err := b.call(ctx, "SELECT elia_plan("+literal([]byte(digest))+")", 2)
	if err != nil {
		return err
	}
	// A wrong address in the cluster file must not put rows on the wrong server.
	if row[0] != b.gateway.cluster || row[1] != fmt.Sprint(int(b.server)) {
		return unavailable.errorf("cannot use server %d: its address is that of server %s in cluster %s", b.server, row[1], row[0])
	}
	b.peerPlan = digest
	return nil
}

func (b *remoteBackend) disconnect() {
	b.link.close()
	b.link = nil
	switch b.session.operationState {
	case remoteClean:
		b.session.enter(remoteLost)
	case remoteWriting:
		b.session.enter(remoteLostWrites)
	}
}

func (b *remoteBackend) lostPeer() *protocol.Error {
	return unavailable.errorf("lost the connection to server %d, and what was not committed was rolled back", b.server)
}

// waitForPeer allows more time than the peer's own waits take, since the peer's error says more.
func (b *remoteBackend) waitForPeer() (ctx context.Context, stop func()) {
	limits := b.gateway.limits
	return b.session.waitAtMost(fmt.Sprint("server ", int(b.server)), limits.Wait+limits.Stall)
}

// call runs one of the gateway's functions on the peer. If ctx ends first it closes the link, which ends the peer's wait too.
func (b *remoteBackend) call(ctx context.Context, query string, columns int) (row []string, err error) {
	l := b.link
	detach := context.AfterFunc(ctx, func() { _ = l.Close() })
	row, err = oneRow(l.Conn, query, columns)
	if !detach() || !linkSurvives(err) {
		b.disconnect()
		return nil, cmp.Or(context.Cause(ctx), err)
	}
	return row, err
}

// beginOnce is begin without the wait for a restart.
func (b *remoteBackend) beginOnce(ctx context.Context, a announcement) (string, error) {
	// An old link may have broken while it was idle, so a failure on it earns one more try on a new one.
	for {
		reused := b.link != nil
		if _, err := b.connect(); err != nil {
			return "", err
		}
		ticket, err := b.announce(ctx, a)
		switch {
		case err == nil:
			b.class, b.wrote = a.route.Class, false
			b.session.enter(remoteClean)
			return ticket, nil
		case b.link != nil:
			return "", err // the peer has refused
		case !reused || ctx.Err() != nil:
			return "", unavailable.errorf("lost the connection to server %d: %v", b.server, err)
		}
	}
}

// announce repeats an announcement to the peer, in the first plan that will do and that the peer runs.
func (b *remoteBackend) announce(ctx context.Context, a announcement) (ticket string, err error) {
	for _, digest := range b.session.digestsForPeer(a) {
		ticket, err = b.announceIn(ctx, digest, a)
		if err == nil || b.link == nil || asSQL(err).Number != otherPlan.number {
			return ticket, err
		}
	}
	return "", unavailable.errorf("cannot use server %d: %v", b.server, err)
}

// announceIn first tells the peer the plan, and which position the client must see.
func (b *remoteBackend) announceIn(ctx context.Context, digest string, a announcement) (ticket string, err error) {
	if err := b.namePlan(ctx, digest); err != nil {
		return "", err
	}
	if position := b.session.position; b.peerPosition < position {
		if _, err := b.call(ctx, fmt.Sprintf("SELECT elia_after(%d)", position), 1); err != nil {
			return "", err
		}
		b.peerPosition = position
	}
	function, args := "elia_begin", []string{literal([]byte(a.route.Transaction.Name))}
	if a.ticket != "" {
		function, args = "elia_join", append([]string{literal([]byte(a.ticket))}, args...)
	}
	for _, key := range a.keys {
		args = append(args, literal(key))
	}
	row, err := b.call(ctx, "SELECT "+function+"("+strings.Join(args, ", ")+")", 1)
	if err != nil {
		return "", err
	}
	return row[0], nil
}

func (b *remoteBackend) run(c command, autocommit bool) (final protocol.FinalPacket, err error) {
	s := b.session
	if s.operationState.peerLost() {
		return final, b.lostPeer()
	}
	mayWrite := b.mayWrite(c)
	err = b.link.syncSettings(s.variables.settings, !autocommit)
	sent := err == nil
	if sent {
		if mayWrite && !autocommit {
			s.enter(remoteWriting)
		}
		final, err = s.send(b.link, c, s.client)
	}
	if linkSurvives(err) {
		b.wrote = b.wrote || !autocommit && err == nil && final.Err == nil && c.verb.Is("INSERT", "UPDATE", "DELETE", "REPLACE", "CALL")
		return final, err
	}
	b.disconnect()
	if sent && mayWrite && autocommit {
		return final, unconfirmed.errorf("lost the connection to server %d, and the statement may have committed", b.server)
	}
	return final, b.lostPeer()
}

// mayWrite also counts a query that calls a stored function.
func (b *remoteBackend) mayWrite(c command) bool {
	if !c.verb.Is("SELECT", "SHOW", "SET") {
		return true
	}
	effects, err := b.gateway.config.Store.Inspect(c.body)
	return err != nil || !effects.Pure && len(effects.Behind) > 0
}

func (b *remoteBackend) commit() error {
	s := b.session
	b.wrote = false
	if s.operationState.peerLost() {
		s.enter(remoteLost)
		return b.lostPeer()
	}
	wrote := s.operationState == remoteWriting
	s.enter(remoteClean)
	err := b.link.exec("COMMIT")
	if linkSurvives(err) {
		return err
	}
	b.disconnect()
	if !wrote {
		return b.lostPeer()
	}
	return unconfirmed.errorf("lost the connection to server %d during the commit, which may have succeeded", b.server)
}

func (b *remoteBackend) rollback() {
	s := b.session
	b.wrote = false
	if s.operationState.peerLost() {
		s.enter(remoteLost)
		return
	}
	s.enter(remoteClean)
	if err := b.link.exec("ROLLBACK"); err != nil {
		b.disconnect()
	}
}

func (b *remoteBackend) end() (endResult, error) {
	s := b.session
	defer s.enter(noOperation)
	// This is the result unless the peer gives its own.
	assumed := endResult{discarded: s.operationState.uncommittedWrites()}
	if !s.operationState.peerLost() {
		ctx, stop := b.waitForPeer()
		defer stop()
		row, err := b.call(ctx, "SELECT elia_end()", 2)
		if err == nil {
			position, err := strconv.ParseUint(row[0], 10, 64)
			b.peerPosition = runtime.Position(position)
			return endResult{position: b.peerPosition, discarded: row[1] == "1" || b.wrote}, err
		}
		if !s.operationState.peerLost() {
			return assumed, err
		}
	}
	// What any other operation has committed is complete. A global one's writes have yet to reach the log.
	if b.class == runtime.Global {
		return assumed, unconfirmed.errorf("lost the connection to server %d; what the operation has committed reaches the others when that is back", b.server)
	}
	return assumed, nil
}
