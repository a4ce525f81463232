package gateway

import (
	"maps"
	"slices"
	"strings"
	"time"

	"elia/internal/guard"
	"elia/runtime"
)

// This file lets a gateway run several plans side by side, and resolves each announcement in one of them.
//
// One name may have another key or class in each plan, so a connection says with elia_plan which plan
// its build was made for. An operation keeps its plan until it ends, whatever the gateway runs by then.

// Release is the set of plans that a gateway runs. The gateway does not check that they may share
// the databases: whoever gives it more than one has done so.
type Release struct {
	// Plans has the current plan, and then the older ones. A client that names no plan gets the first
	// that has its transaction.
	Plans []*Plan
	// Retiring plans are refused to clients, but still run for the peers that have yet to drop them.
	Retiring []*Plan
	// Partitioned lists the data that only one server has, under any plan that the cluster has run.
	Partitioned []Partitioned
	// Regions says which server owns each part of that data.
	Regions Regions
	// WarnOnly turns GuardRefuse into GuardWarn for every plan.
	WarnOnly bool
	// Pending plans are meant to run but may not yet, and Waiting says why. Plans is empty only if there are some.
	Pending []*Plan
	Waiting string
}

// servedRelease is a Release with its plans indexed. It never changes.
type servedRelease struct {
	Release
	// served has Plans and then Retiring.
	served []*servedPlan
	// replaced is closed when another release takes its place.
	replaced chan struct{}
	guard    *guard.Guard
}

type servedPlan struct {
	*Plan
	// byName has the index of each transaction in the plan's table.
	byName map[string]int
}

// planUse counts the sessions that are in an operation of a plan on any server, or are beginning one.
type planUse struct {
	plan     *servedPlan
	sessions int
}

// SetRelease replaces the plans, and the node must then accept routes of each. Operations that have
// begun run on: see [Gateway.InUse].
func (g *Gateway) SetRelease(r Release) {
	next := &servedRelease{Release: r, replaced: make(chan struct{}), guard: g.guardFor(r.Regions)}
	for _, plan := range slices.Concat(r.Plans, r.Retiring) {
		p := &servedPlan{plan, map[string]int{}}
		for i, t := range plan.Table.Transactions {
			p.byName[t.Name] = i
		}
		next.served = append(next.served, p)
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if previous := g.release.Swap(next); previous != nil {
		close(previous.replaced)
	}
}

// InUse reports whether an operation of the plan with this digest is under way. Once that is false
// for a plan which the release no longer has, it stays false.
func (g *Gateway) InUse(digest string) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.planUses[digest] != nil
}

// currentDigest returns the digest of the current plan, or of the one that the gateway waits to run.
func (g *Gateway) currentDigest() string {
	if plans := g.release.Load().Plans; len(plans) > 0 {
		return plans[0].Digest
	}
	return g.config.Plan.Digest
}

func (p *Plan) answersTo(digest string) bool {
	return p.Digest == digest || slices.Contains(p.Aliases, digest)
}

// plansFor returns the plans that a session may use, in the order of preference. An operation that is
// under way may need another connection in order to finish, so with joins its plan counts even if it
// was dropped. The caller holds the gateway's lock.
func (s *session) plansFor(joins bool) []*servedPlan {
	g := s.gateway
	r := g.release.Load()
	if !joins && !s.isPeer() {
		return r.served[:len(r.Plans)]
	}
	plans := slices.Clip(r.served)
	if joins {
		for _, use := range g.planUses {
			plans = append(plans, use.plan)
		}
	}
	return plans
}

// pendingWait is how long a client waits for a pending plan. That is enough for servers which have just started to agree on it.
const pendingWait = 2 * time.Second

// awaitPending waits a moment if the only plans that will do are pending, and fails if they stay so.
func (s *session) awaitPending(willDo func(*Plan) bool) error {
	var timeout <-chan time.Time
	for {
		r := s.gateway.release.Load()
		if !slices.ContainsFunc(r.Pending, willDo) || slices.ContainsFunc(r.Plans, willDo) {
			return nil
		}
		if timeout == nil {
			timeout = time.After(pendingWait)
		}
		select {
		case <-r.replaced:
		case <-timeout:
			return unavailable.errorf("server %d does not run the plan yet: %s", s.gateway.config.Server, r.Waiting)
		case <-s.ctx.Done():
			return s.ctx.Err()
		}
	}
}

// namePlan runs elia_plan.
func (s *session) namePlan(digest string) error {
	if err := s.awaitPending(func(p *Plan) bool { return p.answersTo(digest) }); err != nil {
		return err
	}
	g := s.gateway
	g.mu.Lock()
	defer g.mu.Unlock()
	if !slices.ContainsFunc(s.plansFor(true), func(p *servedPlan) bool { return p.answersTo(digest) }) {
		return g.refusePlan(digest)
	}
	s.namedPlan = digest
	return nil
}

func (g *Gateway) refusePlan(digest string) error {
	r := g.release.Load()
	if len(r.Plans) == 0 {
		return unavailable.errorf("server %d runs no plan yet: %s", g.config.Server, r.Waiting)
	}
	var digests []string
	for _, p := range r.Plans {
		digests = append(digests, p.Digest)
	}
	return otherPlan.errorf("the cluster runs plan %s, and this build was made for another, %.64q; name its lock file as plan or under older_plans, and run eliad reload",
		strings.Join(digests, " and plan "), digest)
}

// acquirePlan returns the plan in which the session's announcement of a name is resolved, and counts
// it as in use. The caller must call releasePlan when the operation has ended or failed to begin.
func (s *session) acquirePlan(name string, joins bool) (*servedPlan, error) {
	err := s.awaitPending(func(p *Plan) bool {
		return s.namedPlan == "" && slices.ContainsFunc(p.Table.Transactions, func(t runtime.Transaction) bool { return t.Name == name })
	})
	if err != nil {
		return nil, err
	}
	g := s.gateway
	g.mu.Lock()
	defer g.mu.Unlock()
	var searched []*servedPlan
	for _, p := range s.plansFor(joins) {
		if s.namedPlan != "" && !p.answersTo(s.namedPlan) {
			continue
		}
		searched = append(searched, p)
		if _, known := p.byName[name]; !known {
			continue
		}
		if g.planUses[p.Digest] == nil {
			g.planUses[p.Digest] = &planUse{plan: p}
		}
		g.planUses[p.Digest].sessions++
		return p, nil
	}
	if searched == nil {
		return nil, g.refusePlan(s.namedPlan)
	}
	return nil, unknownOperation.errorf("the plan has no transaction named %.200q%s", name, didYouMean(name, slices.Collect(maps.Keys(searched[0].byName))))
}

func (g *Gateway) releasePlan(p *servedPlan) {
	g.mu.Lock()
	defer g.mu.Unlock()
	use := g.planUses[p.Digest]
	use.sessions--
	if use.sessions == 0 {
		delete(g.planUses, p.Digest)
	}
}

// sameOperation reports whether two routes, perhaps of different plans, may be those of one operation.
func sameOperation(a, b runtime.Route) bool {
	return a.Transaction.Name == b.Transaction.Name && a.Class == b.Class && a.Server == b.Server
}

// digestsForPeer returns the digests under which a peer may run an announcement, in the order of
// preference. Servers take up a release one after the other, so the peer may lack this server's current
// plan. A client that named no plan can then use any other that announces the transaction alike.
func (s *session) digestsForPeer(a announcement) []string {
	if s.namedPlan != "" {
		return []string{s.namedPlan}
	}
	digests := append([]string{a.plan.Digest}, a.plan.Aliases...)
	for _, p := range s.gateway.release.Load().served {
		i, known := p.byName[a.route.Transaction.Name]
		if known && p.Digest != a.plan.Digest && announcedAlike(&p.Table.Transactions[i], a.route.Transaction) {
			digests = append(append(digests, p.Digest), p.Aliases...)
		}
	}
	return digests
}

func announcedAlike(a, b *runtime.Transaction) bool {
	sameKey := a.Key == b.Key || a.Key != nil && b.Key != nil && *a.Key == *b.Key
	return a.Class == b.Class && sameKey && slices.Equal(a.Guard, b.Guard)
}
