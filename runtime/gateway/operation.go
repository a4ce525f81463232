package gateway

import (
	"context"
	"crypto/rand"
	"fmt"
	"sync"
	"time"

	"elia/runtime"
)

// operation is one that runs on this server. Several sessions share it if the application uses
// several connections in it, as when one transaction calls another.
type operation struct {
	gateway *Gateway
	ticket  string
	route   runtime.Route
	writes  []string
	stay    *runtime.Stay
	// detach stops the end of the stay from cutting links.
	detach func() bool
	// members is guarded by the gateway's lock.
	members int

	mu sync.Mutex
	// using has the links that run a statement (true) or just have a transaction open.
	using map[*link]bool
	stall *time.Timer
	// idleSince is zero unless the operation holds something and nothing runs.
	idleSince time.Time
	// busySince is zero unless a statement of a global operation runs.
	busySince time.Time
	// unlocked is the link whose open transaction has given way, if any.
	unlocked *link
}

// join returns the operation that has the ticket, or begins one.
func (s *session) join(a announcement) (*operation, error) {
	s.mu.Lock()
	op := s.operations[a.ticket]
	joins := op != nil && op.route == a.route
	if joins {
		op.members++
	}
	s.mu.Unlock()
	global := a.route.Class == runtime.Global
	switch {
	case joins:
		return op, nil
	case op != nil:
		return nil, badAnnouncement.errorf("the ticket is not that of this operation")
	case a.ticket != "" && global:
		return nil, rolledBack.errorf("the operation has ended, and its turn with it")
	}
	began := time.Now()
	stay, err := s.enterNode(a.route)
	if err != nil {
		return nil, err
	}
	op = &operation{
		gateway: s.Gateway, ticket: fmt.Sprint(int(s.config.Server), "/", rand.Text()), route: a.route,
		writes: s.config.Plan.Writes[a.transaction], stay: stay, members: 1, using: map[*link]bool{},
	}
	op.detach = context.AfterFunc(stay.Context(), op.cut)
	if s.metrics.operations[a.route.Class].Inc(); global {
		s.metrics.tokenWait.Observe(time.Since(began).Seconds())
		op.release(nil, false)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.operations[op.ticket] = op
	return op, nil
}

func (s *session) enterNode(route runtime.Route) (*runtime.Stay, error) {
	node, what := s.config.Node, "the token"
	if route.Class != runtime.Global {
		if s.position <= node.Position() {
			return node.Enter(s.life, route)
		}
		what = "this client's earlier writes"
	}
	ctx, stop := s.waitAtMost(what, false)
	defer stop()
	return node.Enter(ctx, route, runtime.After(s.position))
}

// part ends a session's share in the operation. The last one waits until its writes are in the log.
func (s *session) part(op *operation) (runtime.Position, error) {
	s.mu.Lock()
	op.members--
	last := op.members == 0
	if last {
		delete(s.operations, op.ticket)
	}
	s.mu.Unlock()
	if !last {
		return 0, nil
	}
	op.detach()
	op.mu.Lock()
	if op.idleSince = (time.Time{}); op.stall != nil {
		op.stall.Stop()
	}
	op.mu.Unlock()
	if !op.global() {
		return op.stay.Leave(s.life)
	}
	ctx, stop := s.waitAtMost("the log", false)
	defer stop()
	return op.stay.Leave(ctx)
}

func (op *operation) global() bool { return op.route.Class == runtime.Global }

// acquire notes that a link is about to run something, unless the operation may not go on.
// It reports whether another link has a transaction open.
func (op *operation) acquire(l *link) (nested bool, err error) {
	op.mu.Lock()
	defer op.mu.Unlock()
	if err := op.err(); err != nil {
		return false, err
	}
	// What this link does may rest on reads of the other that no longer hold.
	if op.unlocked != nil && op.unlocked != l {
		return false, gaveWay()
	}
	op.using[l], op.idleSince = true, time.Time{}
	if op.global() {
		op.busySince = time.Now()
	}
	return len(op.using) > 1, nil
}

func (op *operation) err() error { return context.Cause(op.stay.Context()) }

// release notes that a link is idle, and starts the clock if the client now holds others up.
func (op *operation) release(l *link, open bool) {
	op.mu.Lock()
	defer op.mu.Unlock()
	if delete(op.using, l); open {
		op.using[l] = false
	} else if op.unlocked == l {
		op.unlocked = nil
	}
	op.idleSince = time.Time{}
	for _, running := range op.using {
		if running {
			return
		}
	}
	op.busySince = time.Time{}
	if len(op.using) == 0 && !op.global() {
		return
	}
	if op.idleSince = time.Now(); op.stall == nil {
		op.stall = time.AfterFunc(op.gateway.limits.Stall, op.checkStall)
	} else {
		op.stall.Reset(op.gateway.limits.Stall)
	}
}

func (op *operation) checkStall() {
	op.mu.Lock()
	defer op.mu.Unlock()
	if limit := op.gateway.limits.Stall; !op.idleSince.IsZero() && time.Since(op.idleSince) >= limit {
		op.stay.Cancel(rolledBack.errorf("%s was silent for %v, so what it had not committed was rolled back", op.route.Transaction.Name, limit))
	}
}

// cut rolls back whatever the operation has open, once it may no longer commit.
func (op *operation) cut() {
	op.mu.Lock()
	defer op.mu.Unlock()
	op.gateway.log.Warn("an operation was ended early", "transaction", op.route.Transaction.Name, "reason", withoutQuotes(asSQL(op.err()).Message))
	for l, running := range op.using {
		if _ = l.Close(); running {
			// The database does not notice a closed connection while it waits for a lock.
			go func() { _ = l.kill(op.gateway.life, "CONNECTION") }()
		}
	}
}
