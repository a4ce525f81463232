package runtime

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"elia/runtime/internal/belt"
)

// turn is this server's holding of the token. The node's lock guards it.
type turn struct {
	number uint64
	began  time.Time
	// waiting is what is left of the snapshot of the queue.
	waiting []*waiter
	running int
	steps   uint64
	// records are those of the operations that committed.
	records []record
	// doubtful is set if the outcome of some commit is not known, so that only the outbox can tell.
	doubtful  bool
	published chan struct{}
}

// waiter is a global operation on its way through the queue and a turn.
type waiter struct {
	// called is closed when turn is set, or when the node refuses the operation.
	called chan struct{}
	turn   *turn
	// committing is the record that is being committed, and released is set once the turn no longer waits for it.
	committing *record
	released   bool
}

func (n *Node) runGlobal(ctx context.Context, op *operation) (Reply, error) {
	w, err := n.awaitTurn(ctx)
	if err != nil {
		return Reply{}, err
	}
	if op.mode == ReadWrite {
		op.mode = Capture
	}
	shipped, err := n.runInTurn(ctx, op, w)
	if err != nil && shipped == nil {
		return op.reply, err
	}
	if err := n.awaitPublished(ctx, w.turn); err != nil {
		return op.reply, err
	}
	if err != nil && !slices.ContainsFunc(w.turn.records, func(r record) bool { return r.step == shipped.step }) {
		return Reply{}, err
	}
	op.reply.Position = Position(w.turn.number)
	return op.reply, nil
}

// awaitTurn returns once a turn waits for the caller, who must release it.
func (n *Node) awaitTurn(ctx context.Context) (*waiter, error) {
	w, err := n.enqueue()
	if err != nil {
		return nil, err
	}
	select {
	case <-w.called:
	case <-ctx.Done():
	case <-n.life.Done():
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
	case <-n.life.Done():
		// A clean stop ends the node's life just after it has published.
		select {
		case <-t.published:
		default:
			return unconfirmed(n.stopped())
		}
	}
	return nil
}

// runInTurn runs a global operation. With an error it returns the record that may have committed all the same.
func (n *Node) runInTurn(ctx context.Context, op *operation, w *waiter) (doubtful *record, err error) {
	ctx, cancel := context.WithTimeoutCause(ctx, n.config.GlobalTimeout, ErrGlobalTimeout)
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

func (n *Node) commitGlobal(ctx context.Context, op *operation, w *waiter, tx Outgoing) (err error) {
	r := &record{id: op.id}
	if r.changes, err = tx.Changes(ctx); err != nil {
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
	if err = n.journal.post(ctx, tx, w.turn.number, *r); err == nil {
		err = tx.Commit()
		known = err == nil || n.rolledBack(err)
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if known && !w.released {
		if w.committing = nil; err == nil {
			w.turn.records = append(w.turn.records, *r)
		}
	}
	return err
}

func (n *Node) enqueue() (w *waiter, err error) {
	n.step(func(m *belt.Machine) {
		waiting := len(n.queue)
		if n.turn != nil {
			waiting += len(n.turn.waiting)
		}
		switch {
		case n.stopping:
			err = n.stopped()
		case waiting >= n.config.MaxQueue:
			err = ErrQueueFull
		default:
			w = &waiter{called: make(chan struct{})}
			n.queue = append(n.queue, w)
			m.SetQueued(true)
		}
	})
	return w, err
}

// leaveQueue takes a waiter out of the queue, and reports whether a turn had called it already.
func (n *Node) leaveQueue(w *waiter) (called bool) {
	n.step(func(m *belt.Machine) {
		if called = w.turn != nil; called {
			return
		}
		is := func(other *waiter) bool { return other == w }
		if n.queue = slices.DeleteFunc(n.queue, is); n.turn != nil {
			n.turn.waiting = slices.DeleteFunc(n.turn.waiting, is)
		}
		m.SetQueued(len(n.queue) > 0)
	})
	return called
}

// refuseWaiting needs the lock.
func (n *Node) refuseWaiting() {
	if t := n.turn; t != nil {
		n.queue, t.waiting = append(n.queue, t.waiting...), nil
	}
	for _, w := range n.queue {
		close(w.called)
	}
	n.queue = nil
}

// beginTurn takes a snapshot of the queue, so that the turn ends however many operations arrive. It needs the lock.
func (n *Node) beginTurn(number uint64) {
	n.turn = &turn{number: number, began: time.Now(), waiting: n.queue, published: make(chan struct{})}
	n.queue, n.ran[number] = nil, true
	n.machine.SetQueued(false)
	// Whoever has this position got it here, from an operation that saw only what has committed.
	n.reach(Position(number))
	n.continueTurn(n.turn)
}

// continueTurn calls the next operations, or ends the turn. It needs the lock.
func (n *Node) continueTurn(t *turn) {
	// A slow turn leaves the rest of its snapshot to the next, so that the other servers get theirs.
	if len(t.waiting) > 0 && time.Since(t.began) > n.config.Patience {
		n.queue, t.waiting = slices.Concat(t.waiting, n.queue), nil
		n.machine.SetQueued(true)
	}
	for ; len(t.waiting) > 0 && t.running < n.config.MaxParallel; t.waiting = t.waiting[1:] {
		t.running++
		t.waiting[0].turn = t
		close(t.waiting[0].called)
	}
	switch {
	case t.running > 0:
	case t.doubtful:
		n.spawn(func() { n.recoverTurn(t) })
	default:
		slices.SortFunc(t.records, func(a, b record) int { return cmp.Compare(a.step, b.step) })
		n.machine.Finished(t.number, encodeRecords(t.records))
	}
}

// release lets the turn go on without an operation, and returns its record if that may or may not have committed.
func (n *Node) release(w *waiter) (doubtful *record) {
	n.step(func(*belt.Machine) {
		if doubtful = w.committing; !w.released {
			w.released = true
			w.turn.running--
			w.turn.doubtful = w.turn.doubtful || doubtful != nil
			n.continueTurn(w.turn)
		}
	})
	return doubtful
}

// recoverTurn asks the database what a turn committed. The token cannot move on until it answers.
func (n *Node) recoverTurn(t *turn) {
	for more := true; more; more = pause(n.life, n.tickInterval()) {
		if records, err := n.journal.seal(n.life, t.number); n.note("read the outbox", err) {
			n.step(func(m *belt.Machine) {
				t.records = records
				m.Finished(t.number, encodeRecords(records))
			})
			return
		}
	}
}
