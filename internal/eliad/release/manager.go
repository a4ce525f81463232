package release

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"

	"elia/internal/lockfile"
	"elia/internal/lockfile/placement"
	"elia/runtime"
	"elia/runtime/gateway"
)

// Settings is the part of a cluster file that a reload takes up.
type Settings struct {
	// Locks has the current plan, and then the older ones.
	Locks []*lockfile.Lock
	// WarnOnly is set by guard: warn.
	WarnOnly bool
}

// Config describes one server.
type Config struct {
	Server int
	// Peers has the gateway of each server, this one included.
	Peers []gateway.Endpoint
	Settings
	// ReadFile returns what the server's own cluster file says at this moment.
	ReadFile func() (Settings, error)
	Logger   *slog.Logger
}

// Manager is the [gateway.Controller] of one server. The caller starts the node with [Manager.Releases], passes
// it to [Manager.SetNode], starts the gateway, and then calls [Manager.Run].
type Manager struct {
	config Config
	// initial has the regions of the plans that the server was started with.
	initial placement.Regions
	// These are set during the start, and never change after it.
	cluster string
	node    *runtime.Node
	gateway *gateway.Gateway
	// wake makes Run look at the state again.
	wake chan struct{}

	// syncing lets one round of requests to the peers run at a time. Their own requests never wait for it.
	syncing sync.Mutex

	// mu guards all below. It is held while the database is written, and never while a peer is asked.
	mu     sync.Mutex
	record record
	// wanted has the plans of the cluster file or of the latest reload, in order. running has those that may run so far.
	wanted, running []*plan
	// warnOnly comes from the same place as wanted.
	warnOnly bool
	// waitingFor says why the rest of wanted may not run.
	waitingFor string
	// retiring has the plans that the latest reload dropped, for as long as a peer has not committed it.
	// draining has them after that, until their last operation has ended.
	retiring, draining []*plan
	// staged is the reload that is neither committed nor dropped, or nil.
	staged *staged
	// claim has the regions that this server asks its peers to accept. version rises whenever it changes.
	claim   placement.Regions
	version uint64
	// inDoubt has the claims that stood when a write of the record failed. The write may have succeeded all the
	// same, and a restart would then take them as agreed, so they are not withdrawn until another write succeeds.
	inDoubt placement.Regions
	peers   []peer
}

// NewManager fails if the plans do not fit each other.
func NewManager(config Config) (*Manager, error) {
	plans, err := newPlans(config.Locks, len(config.Peers))
	if err != nil {
		return nil, err
	}
	initial, err := fit(nil, plans, nil)
	if err != nil {
		return nil, err
	}
	return &Manager{
		config: config, initial: initial, wanted: plans, warnOnly: config.WarnOnly,
		peers: make([]peer, len(config.Peers)), wake: make(chan struct{}, 1),
	}, nil
}

// SetNode gives the manager the node that was started with its Releases.
func (m *Manager) SetNode(node *runtime.Node) { m.node = node }

// Attach has the gateway run the plans that need no peer's consent.
func (m *Manager) Attach(g *gateway.Gateway) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.gateway, m.waitingFor = g, "the other servers have not been asked yet"
	_ = m.startWanted() // Run goes on from here, and says what a plan waits for
	m.updateClaim()
	m.publish()
	m.warnOfGuard()
}

// onlyWarned returns the digests of those plans whose breaches the guard does not refuse. The caller holds the lock.
func (m *Manager) onlyWarned(plans []*plan) []string {
	return digestsOf(slices.DeleteFunc(slices.Clone(plans), func(p *plan) bool { return !m.warnOnly && p.Guard == gateway.GuardRefuse }))
}

// warnOfGuard logs the wanted plans that the guard does not protect. The caller holds the lock.
func (m *Manager) warnOfGuard() {
	cause := "their lock files have version 1; eliac check --update writes version 2"
	if m.warnOnly {
		cause = "the cluster file says guard: warn"
	}
	if plans := m.onlyWarned(m.wanted); len(plans) > 0 {
		m.config.Logger.Warn("the guard only warns for some plans, so a wrong key can lose data", "plans", plans, "cause", cause)
	}
}

// active returns the plans whose operations may run here, or will without a further check. The caller holds the lock.
func (m *Manager) active() []*plan {
	m.draining = slices.DeleteFunc(m.draining, func(p *plan) bool { return !m.gateway.InUse(p.Digest) })
	plans := slices.Concat(m.running, m.retiring, m.draining)
	if m.staged != nil {
		plans = append(plans, m.staged.plans...)
	}
	return plans
}

func (m *Manager) waiting() []*plan {
	return slices.DeleteFunc(slices.Clone(m.wanted), func(p *plan) bool { return slices.Contains(m.running, p) })
}

// errUnagreed is the error for plans that fit, but have regions which some server may not know.
var errUnagreed = errors.New("not every server has accepted its regions")

// mayRun checks both rules for further plans. The caller holds the lock.
func (m *Manager) mayRun(plans []*plan) error {
	known, agreed := m.record.known(), m.record.Agreed.Regions
	all, err := fit(known, plans, m.active())
	if err != nil {
		return err
	}
	own, err := agreed.With(locksOf(plans)...)
	if err != nil {
		return err
	}
	// A plan also widens the regions of others, if it updates a column that places their rows.
	if len(agreed.Uncovered(own)) > 0 || len(known.Uncovered(all)) > 0 {
		return errUnagreed
	}
	return nil
}

// startWanted lets each wanted plan run that may, and returns why some other may not. The caller holds the
// lock, and publishes the result.
func (m *Manager) startWanted() (why error) {
	for _, p := range m.waiting() {
		err := m.mayRun([]*plan{p})
		if err == nil {
			m.running = append(m.running, p)
		} else if why == nil || errors.Is(why, errUnagreed) {
			why = err
		}
	}
	slices.SortFunc(m.running, func(a, b *plan) int { return slices.Index(m.wanted, a) - slices.Index(m.wanted, b) })
	return why
}

// advance takes the wanted plans that do not run yet as far as the peers' answers allow. The caller holds the lock.
func (m *Manager) advance(ctx context.Context) {
	waiting := m.waiting()
	if len(waiting) == 0 || m.staged != nil {
		return
	}
	err := m.startWanted()
	if errors.Is(err, errUnagreed) {
		err = m.agreeAndStart(ctx)
	}
	if started := except(waiting, m.waiting()); len(started) > 0 {
		m.config.Logger.Info("took up plans", "plans", digestsOf(started))
	}
	if err != nil && err.Error() != m.waitingFor {
		m.waitingFor = err.Error()
		m.config.Logger.Warn("plans cannot run yet", "plans", digestsOf(m.waiting()), "cause", m.waitingFor)
	}
	m.updateClaim()
	m.publish()
}

func (m *Manager) agreeAndStart(ctx context.Context) error {
	position, err := m.consent()
	if err != nil {
		return err
	}
	if reached := m.node.Position(); reached < position {
		return errors.New("it has yet to apply the writes of earlier plans")
	}
	if err := m.save(ctx, m.record.withAgreed(m.claim)); err != nil {
		return err
	}
	return m.startWanted()
}

// updateClaim claims the regions that the staged plans need, or else the waiting ones. Plans that do not fit claim
// nothing, so that they hold up no other server. The caller holds the lock.
func (m *Manager) updateClaim() {
	plans := m.waiting()
	if m.staged != nil {
		plans = m.staged.plans
	}
	var claim placement.Regions
	if len(plans) > 0 && errors.Is(m.mayRun(plans), errUnagreed) {
		claim, _ = m.record.Used.With(locksOf(slices.Concat(plans, m.active()))...) // mayRun has read the same locks
	}
	if !sameRegions(claim, m.claim) {
		m.claim = claim
		m.version++
	}
}

// publish tells the gateway what to run and to guard by. The caller holds the lock.
func (m *Manager) publish() {
	regions, _ := m.record.known().With(locksOf(slices.Concat(m.running, m.retiring, m.draining))...) // fit has read the same locks
	release := gateway.Release{
		Plans: m.withAliases(m.running), Retiring: m.withAliases(m.retiring),
		Partitioned: partitioned(regions), Regions: regions, WarnOnly: m.warnOnly,
	}
	if waiting := m.waiting(); len(waiting) > 0 {
		release.Pending, release.Waiting = m.withAliases(waiting), fmt.Sprintf("%s waits, because %s", waiting[0], m.waitingFor)
	}
	m.gateway.SetRelease(release)
}

// withAliases lets a lock of version 2 stand in for one of version 1 that the cluster has run, if both are of
// the same build as far as that version can tell. Deployed builds and servers then keep their digest, and can
// be checked by statements. Where several could stand in, the oldest does.
func (m *Manager) withAliases(plans []*plan) []*gateway.Plan {
	served, taken := make([]*gateway.Plan, len(plans)), digestsOf(plans)
	for i, p := range slices.Backward(plans) {
		served[i] = new(*p.Plan)
		digest, _ := p.lock.Version1().Digest() // it has one, since the lock has
		if !slices.Contains(taken, digest) && slices.Contains(m.record.Version1, p.lock.Version1Identity()) {
			served[i].Aliases, taken = []string{digest}, append(taken, digest)
		}
	}
	return served
}
