package release

import (
	"context"
	"errors"
	"fmt"
	"time"

	"elia/internal/lockfile/placement"
	"elia/runtime"
	"elia/runtime/gateway"
)

// peer is what this process knows of another server.
type peer struct {
	// heard is the version of its claim in the record. A request that was overtaken has a lower one.
	heard uint64
	// accepted is the latest version of this server's claim that it has stored, and position is where it stood when it first did.
	accepted uint64
	position runtime.Position
	// err is why the latest exchange with it failed, or nil.
	err error
}

// The pauses between rounds grow from the first to the second, for as long as something is unsettled.
const (
	shortestPause = 50 * time.Millisecond
	longestPause  = 2 * time.Second
)

// Run exchanges claims with the peers whenever that is needed, until ctx ends.
func (m *Manager) Run(ctx context.Context) {
	for pause := shortestPause; ctx.Err() == nil; {
		m.syncing.Lock()
		m.sync(ctx)
		m.syncing.Unlock()
		var again <-chan time.Time
		if !m.settled() {
			again = time.After(pause)
		}
		select {
		case <-again:
			pause = min(2*pause, longestPause)
		case <-m.wake:
			pause = shortestPause
		case <-ctx.Done():
		}
	}
}

func (m *Manager) wakeUp() {
	select {
	case m.wake <- struct{}{}:
	default:
	}
}

// settled reports whether another round could change nothing. A server of an earlier release stores no claim,
// so it need not hear that one is withdrawn.
func (m *Manager) settled() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	for i, p := range m.peers {
		if i != m.config.Server && p.accepted != m.version && !errors.Is(p.err, gateway.ErrNoController) {
			return false
		}
	}
	return m.staged == nil && len(m.retiring) == 0 && len(m.waiting()) == 0
}

// sync runs a round of exchanges and acts on the replies. If that changes the claim, a second round tells the peers.
// The caller holds syncing.
func (m *Manager) sync(ctx context.Context) {
	for range 2 {
		sent, replies := m.exchange(ctx)
		m.mu.Lock()
		m.followDecision(ctx, replies)
		m.retire(replies)
		m.advance(ctx)
		changed := m.version != sent
		m.mu.Unlock()
		if !changed {
			return
		}
	}
}

// exchange sends the claim to each peer, and takes in theirs. It returns the version that it sent. The caller holds syncing.
func (m *Manager) exchange(ctx context.Context) (uint64, []reply) {
	m.mu.Lock()
	own := m.report()
	m.mu.Unlock()
	replies := m.askPeers(ctx, request{Action: exchange, From: &own})
	m.mu.Lock()
	defer m.mu.Unlock()
	for i := range replies {
		r, p := &replies[i], &m.peers[i]
		if r.err == nil && r.Cluster != m.cluster {
			r.err = errors.New("its address is that of a server in another cluster")
		}
		p.err = r.err
		if p.err != nil {
			continue
		}
		// Only a request of its own tells the peer that its claim is accepted, so a refusal here does not matter.
		p.err = m.learn(ctx, r.Report)
		if p.err == nil {
			_ = m.acceptClaim(ctx, r.Report)
		}
		if p.err == nil && r.Refusal != "" {
			p.err = errors.New(r.Refusal)
		}
		if p.err == nil && p.accepted != own.Version {
			p.accepted, p.position = own.Version, r.Position
		}
	}
	return own.Version, replies
}

// consent fails unless every peer has accepted the claim. It returns the position that this server must reach
// before it writes the claimed regions. The caller holds the lock.
func (m *Manager) consent() (position runtime.Position, err error) {
	for i, p := range m.peers {
		switch {
		case i == m.config.Server:
		case p.accepted == m.version:
			position = max(position, p.position)
		case p.err != nil:
			return 0, fmt.Errorf("server %d must accept the new placement first: %w", i, p.err)
		default:
			return 0, fmt.Errorf("server %d has not been asked yet", i)
		}
	}
	return position, nil
}

// answerPeer is the other side of exchange.
func (m *Manager) answerPeer(ctx context.Context, from *Report) (Report, error) {
	if from == nil || from.Cluster != m.cluster || from.Server < 0 || from.Server >= len(m.peers) || from.Server == m.config.Server {
		return Report{}, errors.New("it belongs to another cluster, or has the same number")
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	heard := m.peers[from.Server].heard
	err := m.learn(ctx, *from)
	if err == nil {
		err = m.acceptClaim(ctx, *from)
	}
	if m.peers[from.Server].heard != heard {
		m.wakeUp() // the peer has started, or its claim may no longer be in the way
	}
	own := m.report()
	if err != nil {
		own.Refusal = err.Error()
	}
	return own, nil
}

// learn takes in the regions that a peer knows to be used. The caller holds the lock.
func (m *Manager) learn(ctx context.Context, from Report) error {
	next := m.record
	next.Used.add(from.Used.Regions)
	if len(next.Used.Regions) == len(m.record.Used.Regions) {
		return nil
	}
	return m.adopt(ctx, next)
}

// acceptClaim replaces a peer's claim. The caller holds the lock, and has called learn: a peer drops
// the regions that it has begun to use from its claim.
func (m *Manager) acceptClaim(ctx context.Context, from Report) error {
	p := &m.peers[from.Server]
	if from.Version < p.heard {
		return errors.New("it has a later claim from the same server")
	}
	if !sameRegions(from.Claim.Regions, m.record.Claims[from.Server].Regions) {
		if err := m.adopt(ctx, m.record.withClaim(from.Server, from.Claim)); err != nil {
			return err
		}
	}
	p.heard = from.Version
	return nil
}

// adopt saves a record with further regions and guards by them, unless that would break a rule for a plan
// that runs here. The caller holds the lock.
func (m *Manager) adopt(ctx context.Context, next record) error {
	known := next.known()
	all, err := fit(known, nil, m.active())
	if err != nil {
		return err
	}
	if widened := placement.Union(known, m.claim).Uncovered(all); len(widened) > 0 {
		return fmt.Errorf("it runs a plan that updates a column by which %s places rows of %s; name that plan under older_plans",
			widened[0].Transaction, widened[0].Table)
	}
	if err := m.save(ctx, next); err != nil {
		return err
	}
	m.publish()
	return nil
}
