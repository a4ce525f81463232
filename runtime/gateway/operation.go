package gateway

import (
	"context"
	"crypto/rand"
	"fmt"
	"sync"
	"time"

	"elia/runtime"
)

// operation is an operation that runs on this server. Several sessions share it if the application
// uses several connections in it, as when one transaction calls another.
//
// It watches their links for a stall. A client that is silent for its limit while it has the token
// or an open transaction holds others up, so its operation is aborted.
type operation struct {
	gateway *Gateway
	// ticket is the server's number, a slash and a random text. Another session names it to join.
	ticket string
	route  runtime.Route
	// plan is the one that it began under.
	plan *Plan
	// writes has the tables that the plan lets it change, and trusted what the guard takes from the plan unchecked.
	writes  []string
	trusted []Trust
	// handle is its place on the node, and so in the turn if it is global. When the handle's context
	// ends before the operation does, abort runs.
	handle    *runtime.Stay
	stopwatch *stopwatch
	// stall is how long its client may be silent.
	stall time.Duration
	// cancelAbort keeps abort from running when the operation ends in the ordinary way.
	cancelAbort func() bool
	// members counts the sessions in it. The gateway's lock guards it.
	members int

	// mu guards all below. It may be taken with a session's lock held, and never the other way round.
	mu sync.Mutex
	// links has exactly the links that are running a statement of the operation, or have a transaction open.
	links map[*link]linkUse
	// idleSince is zero unless the operation has the token or an open transaction, and no link is running.
	idleSince time.Time
	// stallTimer fires when stall has passed since idleSince was last set. It is nil until then.
	stallTimer *time.Timer
	// busySince is zero unless the operation is global and a link is running.
	busySince time.Time
	// preempted is the link of the member that is in localPreempted, or nil. There is at most one.
	preempted *link
}

// linkUse says why a link counts as used by an operation.
type linkUse uint8

const (
	idleInTransaction linkUse = iota
	runningStatement
)

// joinOperation makes the session a member of the operation that has the announcement's ticket, or of a new one.
func (s *session) joinOperation(a announcement) (*operation, error) {
	g := s.gateway
	g.mu.Lock()
	op := g.operations[a.ticket]
	joins := op != nil && sameOperation(op.route, a.route)
	if joins {
		op.members++
	}
	g.mu.Unlock()
	switch {
	case joins:
		return op, nil
	case op != nil:
		return nil, badAnnouncement.errorf("the ticket is not that of this operation")
	case a.ticket != "" && a.route.Class == runtime.Global:
		return nil, rolledBack.errorf("the operation has ended, and its turn with it")
	}
	return s.newOperation(a)
}

// newOperation waits until the node lets an operation run, and registers it under a new ticket.
func (s *session) newOperation(a announcement) (*operation, error) {
	g := s.gateway
	began := time.Now()
	handle, err := s.enterNode(a.route)
	if err != nil {
		return nil, err
	}
	op := &operation{
		gateway: g, ticket: fmt.Sprint(int(g.config.Server), "/", rand.Text()), route: a.route, plan: a.plan.Plan,
		writes: a.plan.Writes[a.transaction], handle: handle, members: 1, links: map[*link]linkUse{},
		stopwatch: startStopwatch(s.account, a.route.Class, began), stall: s.account.limits.Stall,
	}
	if a.plan.Trusted != nil {
		op.trusted = a.plan.Trusted[a.transaction]
	}
	op.cancelAbort = context.AfterFunc(handle.Context(), op.abort)
	g.metrics.operations[a.route.Class].Inc()
	if op.global() {
		g.metrics.tokenWait.Observe(time.Since(began).Seconds())
		op.release(nil, false) // it has the token, so the stall timer starts before its first statement
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	g.operations[op.ticket] = op
	return op, nil
}

// enterNode waits for the token if the operation is global, and otherwise until this server has reached the client's position.
func (s *session) enterNode(route runtime.Route) (*runtime.Stay, error) {
	node, what := s.gateway.config.Node, "the token"
	if route.Class != runtime.Global {
		if s.position <= node.Position() {
			return node.Enter(s.ctx, route)
		}
		what = "this client's earlier writes"
	}
	ctx, stop := s.waitForBelt(what)
	defer stop()
	return node.Enter(ctx, route, runtime.After(s.position), runtime.WithGlobalTimeout(s.account.limits.Turn))
}

// leaveOperation ends the session's membership. The last member ends the operation, waits until the
// writes that it shipped are in the log, and returns their position.
func (s *session) leaveOperation(op *operation) (runtime.Position, error) {
	g := s.gateway
	g.mu.Lock()
	op.members--
	last := op.members == 0
	if last {
		delete(g.operations, op.ticket)
	}
	g.mu.Unlock()
	if !last {
		return 0, nil
	}
	defer g.finish(op.stopwatch, time.Now())
	op.cancelAbort()
	op.stopStallTimer()
	if !op.global() {
		return op.handle.Leave(s.ctx)
	}
	ctx, stop := s.waitAtMost("the log", g.limits.Wait)
	defer stop()
	return op.handle.Leave(ctx)
}

func (op *operation) global() bool { return op.route.Class == runtime.Global }

// err returns why the operation may no longer commit, or nil if it may.
func (op *operation) err() error { return context.Cause(op.handle.Context()) }

// acquire records that a link is about to run a statement, or returns why it may not. It reports
// whether another link of the operation is in use. The caller must call release afterwards.
func (op *operation) acquire(l *link) (nested bool, err error) {
	op.mu.Lock()
	defer op.mu.Unlock()
	if err := op.err(); err != nil {
		return false, err
	}
	// What this link does may rest on reads of the preempted one, which may no longer hold.
	if op.preempted != nil && op.preempted != l {
		return false, preemptedError()
	}
	op.links[l] = runningStatement
	op.idleSince = time.Time{}
	if op.global() {
		op.busySince = time.Now()
	}
	return len(op.links) > 1, nil
}

// release records that a link is idle, with or without a transaction. If the operation now holds
// others up while it waits for its client, release starts the stall timer. l may be nil if there is no transaction.
func (op *operation) release(l *link, inTransaction bool) {
	op.mu.Lock()
	defer op.mu.Unlock()
	if inTransaction {
		op.links[l] = idleInTransaction
	} else {
		delete(op.links, l)
		if op.preempted == l {
			op.preempted = nil
		}
	}
	op.idleSince = time.Time{}
	for _, use := range op.links {
		if use == runningStatement {
			return
		}
	}
	op.busySince = time.Time{}
	if len(op.links) == 0 && !op.global() {
		return
	}
	op.idleSince = time.Now()
	if op.stallTimer == nil {
		op.stallTimer = time.AfterFunc(op.stall, op.checkStall)
	} else {
		op.stallTimer.Reset(op.stall)
	}
}

func (op *operation) stopStallTimer() {
	op.mu.Lock()
	defer op.mu.Unlock()
	op.idleSince = time.Time{}
	if op.stallTimer != nil {
		op.stallTimer.Stop()
	}
}

// checkStall looks at idleSince again, since the timer is not stopped when a statement starts.
func (op *operation) checkStall() {
	op.mu.Lock()
	defer op.mu.Unlock()
	if !op.idleSince.IsZero() && time.Since(op.idleSince) >= op.stall {
		op.handle.Cancel(rolledBack.errorf("%s was silent for %v (limits.stall), so what it had not committed was rolled back", op.route.Transaction.Name, op.stall))
	}
}

// abort closes the operation's links once it may no longer commit, which makes the database roll back.
// It runs on a goroutine of its own, and changes no session's state: each finds out at its next statement.
func (op *operation) abort() {
	op.mu.Lock()
	defer op.mu.Unlock()
	op.gateway.log.Warn("an operation was ended early", "transaction", op.route.Transaction.Name, "reason", redact(asSQL(op.err()).Message))
	for l, use := range op.links {
		_ = l.Close()
		if use == runningStatement {
			// The database does not notice a closed connection while it waits for a lock.
			go func() { _ = l.kill(op.gateway.ctx, "CONNECTION") }()
		}
	}
}
