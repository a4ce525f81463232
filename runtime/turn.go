package runtime

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"elia/runtime/internal/belt"
)

// This file runs global operations: the holder's part of Algorithm 2 in the paper.
//
//  1. An operation joins the queue as a waiter, and the machine asks for the token.
//  2. When the token comes, the turn takes a snapshot of the queue, and lets up to MaxParallel of those run at once.
//  3. Just before it commits, each takes the turn's next step number. It commits together with its
//     record, which holds its changes, in the outbox.
//  4. When all are done, the machine gets the records in the order of their steps, and appends them to the log.
//  5. Once the log has them, the operations return.
//
// Say A and B are queued, and C arrives during the turn. If B comes to commit first, the turn ships
// B as step 1 and A as step 2, and C waits for the next turn.
//
// A commit is in doubt if it failed in a way that does not rule out success, or if its operation was
// cancelled meanwhile. The records in memory may then be wrong. So the turn seals the outbox against
// late commits, and ships what it finds there, just as a restart after a crash does.

// turn is this server's holding of the token. The node's lock guards it.
type turn struct {
	number uint64
	began  time.Time
	// waiting is what is left of the snapshot of the queue.
	waiting []*waiter
	// running has the operations that have been scheduled and not released.
	running []*waiter
	// steps is the last step number that was taken.
	steps uint64
	// records are those of the operations that committed.
	records []record
	// inDoubt is set if the outcome of some commit is not known, so that only the outbox can tell.
	inDoubt bool
	// published is closed once the turn is durable in the log.
	published chan struct{}
}

// waiter is a global operation on its way through the queue and a turn.
type waiter struct {
	// transaction is the name of the operation's.
	transaction string
	// scheduled is closed when turn is set, or when the node refuses the operation.
	scheduled chan struct{}
	turn      *turn
	// committing is the operation's record from when it takes its step until the commit's outcome is known.
	committing *record
	// released is set once the turn no longer waits for the operation. It can take no step after that.
	released bool
}

func (n *Node) runGlobal(ctx context.Context, op *operation) (Reply, error) {
	w, err := n.awaitTurn(ctx, op.transaction)
	if err != nil {
		return Reply{}, err
	}
	if op.mode == ReadWrite {
		op.mode = Capture
	}
	inDoubt, err := n.runInTurn(ctx, op, w)
	if err != nil && inDoubt == nil {
		return op.reply, err
	}
	if err := n.awaitPublished(ctx, w.turn); err != nil {
		return op.reply, err
	}
	// A commit that was in doubt has succeeded if its record is among those that were shipped.
	if err != nil && !slices.ContainsFunc(w.turn.records, func(r record) bool { return r.step == inDoubt.step }) {
		return Reply{}, err
	}
	op.reply.Position = Position(w.turn.number)
	return op.reply, nil
}

// awaitTurn queues an operation, and returns once a turn has scheduled it. The turn cannot end until
// the caller releases the waiter.
func (n *Node) awaitTurn(ctx context.Context, transaction string) (*waiter, error) {
	w, err := n.enqueue(transaction)
	if err != nil {
		return nil, err
	}
	select {
	case <-w.scheduled:
	case <-ctx.Done():
	case <-n.ctx.Done():
	}
	if !n.leaveQueue(w) {
		return nil, cmp.Or(context.Cause(ctx), n.stopped())
	}
	return w, nil
}

func (n *Node) awaitPublished(ctx context.Context, t *turn) error {
	select {
	case <-t.published:
	case <-ctx.Done():
		return unconfirmed(context.Cause(ctx))
	case <-n.ctx.Done():
		// A clean stop ends ctx just after the turn is published, and select may have picked either.
		select {
		case <-t.published:
		default:
			return unconfirmed(n.stopped())
		}
	}
	return nil
}

// runInTurn runs a global operation. If its commit is in doubt, it returns its record with the error.
func (n *Node) runInTurn(ctx context.Context, op *operation, w *waiter) (inDoubt *record, err error) {
	ctx, cancel := context.WithTimeoutCause(ctx, op.globalTimeout, ErrGlobalTimeout)
	defer cancel()
	// The turn goes on without an operation that is cancelled or panics, even if its function hangs.
	context.AfterFunc(ctx, func() { n.release(w) })
	err = retryConflicts(ctx, n.config.Store, func() error {
		return op.attempt(ctx, func(ctx context.Context, tx Tx) error {
			if op.mode == ReadOnly {
				return op.commitLocal(ctx, tx)
			}
			return n.commitGlobal(ctx, op, w, storeTx{tx})
		})
	})
	if cause := context.Cause(ctx); err != nil && cause != nil && !errors.Is(err, cause) {
		err = errors.Join(cause, err)
	}
	return n.release(w), err
}

// commitGlobal gives a transaction its step, and commits it together with its record in the outbox.
func (n *Node) commitGlobal(ctx context.Context, op *operation, w *waiter, tx Outgoing) (err error) {
	r := &record{id: op.id}
	r.changes, err = tx.Changes(ctx)
	if err != nil {
		return err
	}
	// The transaction holds all its locks, so steps are in an order in which the database could have run them one by one.
	n.mu.Lock()
	if !w.released {
		w.turn.steps++
		r.step, w.committing = w.turn.steps, r
		n.clock.turn, n.clock.step, n.seen = w.turn.number, r.step, Position(w.turn.number)
	}
	n.mu.Unlock()
	if r.step == 0 {
		return context.Cause(ctx)
	}
	op.reply = Reply{Position: Position(w.turn.number), Order: Order{turn: w.turn.number, step: r.step, server: n.config.Server}}
	known := true
	err = n.journal.addToOutbox(ctx, tx, w.turn.number, *r)
	if err == nil {
		err = tx.Commit()
		known = err == nil || n.rolledBack(err)
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if known && !w.released {
		w.committing = nil
		if err == nil {
			w.turn.records = append(w.turn.records, *r)
		}
	}
	return err
}

// queued counts the operations that wait to be scheduled. The caller holds the lock.
func (n *Node) queued() int {
	if n.turn == nil {
		return len(n.queue)
	}
	return len(n.queue) + len(n.turn.waiting)
}

func (n *Node) enqueue(transaction string) (w *waiter, err error) {
	n.step(func(m *belt.Machine) {
		switch {
		case n.stopping:
			err = n.stopped()
		case n.queued() >= n.config.MaxQueue:
			err = ErrQueueFull
		default:
			w = &waiter{transaction: transaction, scheduled: make(chan struct{})}
			n.queue = append(n.queue, w)
			m.SetQueued(true)
		}
	})
	return w, err
}

// leaveQueue takes a waiter out of the queue, and reports whether a turn had scheduled it already.
func (n *Node) leaveQueue(w *waiter) (scheduled bool) {
	n.step(func(m *belt.Machine) {
		scheduled = w.turn != nil
		if scheduled {
			return
		}
		is := func(other *waiter) bool { return other == w }
		n.queue = slices.DeleteFunc(n.queue, is)
		if n.turn != nil {
			n.turn.waiting = slices.DeleteFunc(n.turn.waiting, is)
		}
		m.SetQueued(len(n.queue) > 0)
	})
	return scheduled
}

// refuseWaiting wakes, without a turn, every operation that is not yet scheduled. The caller holds the lock.
func (n *Node) refuseWaiting() {
	if t := n.turn; t != nil {
		n.queue, t.waiting = append(n.queue, t.waiting...), nil
	}
	for _, w := range n.queue {
		close(w.scheduled)
	}
	n.queue = nil
}

// beginTurn takes a snapshot of the queue, so that the turn ends however many operations arrive. The caller holds the lock.
func (n *Node) beginTurn(number uint64) {
	n.turn = &turn{number: number, began: time.Now(), waiting: n.queue, published: make(chan struct{})}
	n.queue, n.ranTurns[number] = nil, true
	n.machine.SetQueued(false)
	// The position counts as reached already. Until the turn is published only this server gives it out,
	// and only to a client whose operation saw what had committed here by then.
	n.markReached(Position(number))
	n.continueTurn(n.turn)
}

// continueTurn schedules the next operations, or ends the turn. The caller holds the lock.
func (n *Node) continueTurn(t *turn) {
	// A slow turn leaves the rest of its snapshot to the next, so that the other servers get theirs.
	if len(t.waiting) > 0 && time.Since(t.began) > n.config.Patience {
		n.queue, t.waiting = slices.Concat(t.waiting, n.queue), nil
		n.machine.SetQueued(true)
	}
	for ; len(t.waiting) > 0 && len(t.running) < n.config.MaxParallel; t.waiting = t.waiting[1:] {
		t.running = append(t.running, t.waiting[0])
		t.waiting[0].turn = t
		close(t.waiting[0].scheduled)
	}
	switch {
	case len(t.running) > 0:
	case t.inDoubt:
		n.spawn(func() { n.recoverTurn(t) })
	default:
		slices.SortFunc(t.records, func(a, b record) int { return cmp.Compare(a.step, b.step) })
		n.machine.Finished(t.number, encodeRecords(t.records))
	}
}

// release lets the turn go on without an operation, and returns its record if that may or may not have committed.
func (n *Node) release(w *waiter) (inDoubt *record) {
	n.step(func(*belt.Machine) {
		inDoubt = w.committing
		if !w.released {
			w.released = true
			w.turn.running = slices.DeleteFunc(w.turn.running, func(other *waiter) bool { return other == w })
			w.turn.inDoubt = w.turn.inDoubt || inDoubt != nil
			n.continueTurn(w.turn)
		}
	})
	return inDoubt
}

// recoverTurn asks the database what a turn committed. The token cannot move on until it answers.
func (n *Node) recoverTurn(t *turn) {
	for more := true; more; more = sleep(n.ctx, n.tickInterval()) {
		records, err := n.journal.seal(n.ctx, t.number)
		if n.succeeded(n.activities.seal, err) {
			n.step(func(m *belt.Machine) {
				t.records = records
				m.Finished(t.number, encodeRecords(records))
			})
			return
		}
	}
}
