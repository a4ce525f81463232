package release

import (
	"context"
	"errors"
	"slices"
	"time"

	"elia/internal/lockfile"
)

// decider is the server on which a reload is committed. The others follow it.
const decider = 0

// stagedLifetime is how long the decider keeps a reload whose command has gone silent.
const stagedLifetime = 2 * time.Minute

// staged is a reload that this server has promised to commit if the decider does.
type staged struct {
	id       string
	plans    []*plan
	warnOnly bool
	expires  time.Time
	// warned is set once a failure to commit it has been logged.
	warned bool
}

func (m *Manager) parse(files []lockFile) ([]*plan, error) {
	var locks []*lockfile.Lock
	for _, file := range files {
		lock, err := lockfile.Parse(file.Path, file.Content)
		if err != nil {
			return nil, err
		}
		locks = append(locks, lock)
	}
	return newPlans(locks, len(m.peers))
}

// check fails unless the plans fit the cluster's data and the plans that run here.
func (m *Manager) check(files []lockFile) error {
	plans, err := m.parse(files)
	if err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	_, err = fit(m.record.known(), plans, m.active())
	return err
}

// stage does all that can fail before the plans run. After an error the command drops the reload.
func (m *Manager) stage(ctx context.Context, r request) error {
	plans, err := m.parse(r.Locks)
	if err != nil {
		return err
	}
	m.syncing.Lock()
	defer m.syncing.Unlock()
	defer m.wakeUp()
	next := &staged{id: r.Reload, plans: plans, warnOnly: r.WarnOnly, expires: time.Now().Add(stagedLifetime)}
	claims, err := m.setStaged(ctx, next)
	if err != nil || !claims {
		return err
	}
	m.exchange(ctx)
	m.mu.Lock()
	position, err := m.consent()
	m.mu.Unlock()
	if err == nil {
		err = m.node.Await(ctx, position)
	}
	if err != nil {
		m.drop(next.id)
	}
	return err
}

// setStaged reports whether the plans need the peers' consent.
func (m *Manager) setStaged(ctx context.Context, next *staged) (claims bool, err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.staged != nil {
		return false, errors.New("another reload is under way")
	}
	if err := m.mayRun(next.plans); err != nil && !errors.Is(err, errUnagreed) {
		return false, err
	}
	// The commit will have to write, so a database that is down must stop the reload here.
	if err := m.save(ctx, m.record); err != nil {
		return false, err
	}
	m.staged = next
	m.updateClaim()
	return m.claim != nil, nil
}

// drop forgets the staged reload if it has that id, and with no id whichever it is. The caller holds syncing.
func (m *Manager) drop(id string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.staged != nil && (id == "" || id == m.staged.id) {
		m.staged = nil
		m.updateClaim()
	}
}

// decide commits a reload on the decider.
func (m *Manager) decide(ctx context.Context, id string) error {
	m.syncing.Lock()
	defer m.syncing.Unlock()
	defer m.wakeUp()
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.config.Server != decider || m.staged == nil || m.staged.id != id {
		return errors.New("another reload has taken the place of this one, or the server has restarted")
	}
	// A command that hangs up must not leave it open whether the write took place.
	return m.commit(context.WithoutCancel(ctx))
}

// commit runs the staged plans. They need no further check, since they have counted as active. The caller holds the lock.
func (m *Manager) commit(ctx context.Context) error {
	next := m.record.withAgreed(m.claim).withVersion1(m.staged.plans)
	next.Reload = m.staged.id
	if err := m.save(ctx, next); err != nil {
		return err
	}
	plans := m.staged.plans
	m.retiring = except(slices.Concat(m.running, m.retiring), plans)
	m.warnOnly = m.staged.warnOnly
	m.wanted, m.running, m.staged = plans, slices.Clone(plans), nil
	m.updateClaim()
	m.publish()
	m.config.Logger.Info("reloaded", "plans", digestsOf(plans))
	m.warnOfGuard()
	return nil
}

// fileDiffers reports whether a restart would leave the server with other plans, or another guard.
func (m *Manager) fileDiffers() bool {
	file, err := m.config.ReadFile()
	if err != nil {
		return true
	}
	plans, err := newPlans(file.Locks, len(m.peers))
	m.mu.Lock()
	defer m.mu.Unlock()
	return err != nil || file.WarnOnly != m.warnOnly || !slices.Equal(digestsOf(plans), digestsOf(m.wanted))
}

// settle brings the server to the decider's state. On the decider it first drops a reload, as drop does.
func (m *Manager) settle(ctx context.Context, id string) {
	m.syncing.Lock()
	defer m.syncing.Unlock()
	defer m.wakeUp()
	if m.config.Server == decider {
		m.drop(id)
	}
	m.sync(ctx)
}

// followDecision commits or drops the staged reload, if the decider has. The caller holds the lock, and
// has held syncing since it asked for the replies.
func (m *Manager) followDecision(ctx context.Context, replies []reply) {
	decision := replies[decider]
	switch {
	case m.staged == nil:
		return
	case m.config.Server == decider:
		if time.Now().Before(m.staged.expires) {
			return
		}
	case decision.err != nil, decision.Staged == m.staged.id:
		return
	case decision.Committed == m.staged.id:
		if err := m.commit(ctx); err != nil && !m.staged.warned {
			m.staged.warned = true
			m.config.Logger.Warn("cannot commit a reload, and will try again", "cause", err)
		}
		return
	}
	m.config.Logger.Info("dropped a reload that was not committed", "plans", digestsOf(m.staged.plans))
	m.staged = nil
	m.updateClaim()
}

// retire stops running dropped plans for the peers, once none of those that answer has yet to commit. The caller holds the lock.
func (m *Manager) retire(replies []reply) {
	behind := func(r reply) bool { return r.err == nil && r.Staged == m.record.Reload }
	if len(m.retiring) > 0 && !slices.ContainsFunc(replies, behind) {
		m.draining, m.retiring = append(m.draining, m.retiring...), nil
		m.publish()
	}
}
