package runtime

import (
	"context"
	"errors"
	"sync"
)

// Stay is a handle on a running operation whose database transactions the caller begins and ends
// itself, as a gateway does for its clients. It is to [Node.Run] what an explicit transaction is to a callback.
//
// A global one keeps its place in the turn from [Node.Enter] to [Stay.Leave], so that it never
// waits for the token while it holds anything else.
type Stay struct {
	node *Node
	// waiter is nil unless the operation is global.
	waiter *waiter
	ctx    context.Context
	cancel context.CancelCauseFunc

	// mu lets one Commit run at a time, and makes Leave wait for it.
	mu sync.Mutex
	// shipped is set once a commit has succeeded or is in doubt.
	shipped bool
}

var errEnded = errors.New("the operation has ended")

// Enter begins an operation, and returns when it may run: at once, at the position given by [After],
// or with the token. ctx only limits that wait. The caller must call Leave exactly once.
func (n *Node) Enter(ctx context.Context, route Route, opts ...Option) (_ *Stay, err error) {
	o, err := n.check(route, opts)
	if err != nil {
		return nil, err
	}
	if o.id != "" {
		return nil, errors.New("only Run takes an id")
	}
	if !n.admit() {
		return nil, n.stopped()
	}
	s := &Stay{node: n}
	if route.Class == Global {
		s.waiter, err = n.awaitTurn(ctx, route.Transaction.Name)
	} else if o.after > 0 {
		err = n.Await(ctx, o.after)
	}
	if err != nil {
		n.operations.Done()
		return nil, err
	}
	s.ctx, s.cancel = context.WithCancelCause(n.ctx)
	if s.waiter != nil {
		var stop context.CancelFunc
		s.ctx, stop = context.WithTimeoutCause(s.ctx, o.globalTimeout, ErrGlobalTimeout)
		context.AfterFunc(s.ctx, func() {
			stop()
			n.release(s.waiter)
		})
	}
	return s, nil
}

// Context ends when the operation may no longer commit. Its cause says why.
func (s *Stay) Context() context.Context { return s.ctx }

// Cancel lets the turn go on without the operation. What it has committed is still shipped.
func (s *Stay) Cancel(cause error) { s.cancel(cause) }

// Commit commits a global operation's transaction together with its changes, which the end of the
// turn ships. After any error but [ErrUnconfirmed] the caller must roll back.
func (s *Stay) Commit(tx Outgoing) error {
	if s.waiter == nil {
		return errors.New("only a global operation ships its changes")
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := context.Cause(s.ctx); err != nil {
		return err
	}
	n := s.node
	err := n.commitGlobal(s.ctx, &operation{node: n}, s.waiter, tx)
	n.mu.Lock()
	inDoubt := s.waiter.committing != nil
	n.mu.Unlock()
	s.shipped = s.shipped || err == nil || inDoubt
	if err != nil && inDoubt {
		err = unconfirmed(err)
		s.cancel(err) // only the outbox can tell now, and it is read when the turn ends
	}
	return err
}

// Leave ends the operation. If it shipped anything, Leave returns its position once that is durable
// in the log, and otherwise 0. The only error is [ErrUnconfirmed].
func (s *Stay) Leave(ctx context.Context) (Position, error) {
	defer s.node.operations.Done()
	s.cancel(errEnded)
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.shipped {
		return 0, nil
	}
	if err := s.node.awaitPublished(ctx, s.waiter.turn); err != nil {
		return 0, err
	}
	return Position(s.waiter.turn.number), nil
}
