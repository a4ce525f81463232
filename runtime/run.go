package runtime

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"
)

// Operation is the body of a transaction. It must not commit or roll back: returning nil does the
// one, and returning an error the other. After a deadlock it runs again, so it should have no
// effect outside tx that cannot be repeated.
type Operation func(ctx context.Context, tx *sql.Tx) error

// Run runs an operation where and when its route says, on the caller's goroutine. A commutative or
// local one runs at once. A global one waits for the token, and Run returns when its changes are
// durable in the log.
//
// If do returns an error, Run returns that same error. See [ErrUnconfirmed] and the errors beside it for the others.
func (n *Node) Run(ctx context.Context, route Route, do Operation, opts ...Option) (Reply, error) {
	o, err := n.check(route, opts)
	if err != nil {
		return Reply{}, err
	}
	if !n.admit() {
		return Reply{}, n.stopped()
	}
	defer n.operations.Done()
	op := &operation{node: n, do: do, mode: ReadWrite, transaction: route.Transaction.Name, globalTimeout: o.globalTimeout}
	if route.Transaction.ReadOnly {
		op.mode = ReadOnly
	} else if o.id != "" {
		op.id = route.Transaction.Name + "\x00" + o.id
	}
	if route.Class == Global {
		// The holder of the token has reached every position.
		return n.runGlobal(ctx, op)
	}
	if o.after > 0 {
		if err := n.Await(ctx, o.after); err != nil {
			return Reply{}, err
		}
	}
	err = retryConflicts(ctx, n.config.Store, func() error { return op.attempt(ctx, op.commitLocal) })
	return op.reply, err
}

// check applies the options, and refuses a route that this server must not run.
func (n *Node) check(route Route, opts []Option) (o options, err error) {
	o.globalTimeout = n.config.GlobalTimeout
	for _, option := range opts {
		option(&o)
	}
	t := route.Transaction
	switch {
	case t == nil || !n.planned[t] && n.config.Releases == nil:
		err = errors.New("the route does not come from the node's table")
	case route.Class == LocalGlobal || route.Class != t.Class && t.Class != LocalGlobal || t.Key != nil && route.Server == AnyServer:
		err = fmt.Errorf("the route is not one that the table gives for %s", t.Name)
	case route.Server != AnyServer && route.Server != n.config.Server:
		err = &WrongServerError{t.Name, route.Server}
	case len(o.id) > maxID:
		err = fmt.Errorf("the operation's id has %d bytes, and the limit is %d", len(o.id), maxID)
	}
	return o, err
}

// admit counts an operation that Stop must wait for, or reports false if the node is stopping.
func (n *Node) admit() bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.stopping || n.ctx.Err() != nil {
		return false
	}
	n.operations.Add(1)
	return true
}

// operation is one call of Run.
type operation struct {
	node *Node
	do   Operation
	mode Mode
	// transaction is the name of its own, and globalTimeout is how long it may hold the token.
	transaction   string
	globalTimeout time.Duration
	// id is qualified by the transaction's name, or empty.
	id    string
	reply Reply
}

// attempt runs the operation in one transaction, which commit ends.
func (op *operation) attempt(ctx context.Context, commit func(context.Context, Tx) error) error {
	n := op.node
	tx, err := n.config.Store.Begin(ctx, op.mode)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	// The id's row is locked first, so this waits for any other run of the same id that is under way.
	repeated, err := n.journal.recordID(ctx, tx, op.id)
	if err != nil {
		return err
	}
	if repeated {
		op.reply = Reply{Position: n.nextPlace().Position, Repeated: true}
		return nil
	}
	err = op.do(ctx, tx.SQL())
	// If the database has rolled back, that counts even though the function ignored it. So does a conflict
	// that the function reported in its own words, since the operation must run again.
	if ended := tx.Err(); ended != nil && (err == nil || n.config.Store.Classify(ended) == Conflict) {
		return ended
	}
	if err != nil {
		op.reply = n.nextPlace()
		return err
	}
	if n.Err() != nil {
		return n.stopped()
	}
	return commit(ctx, tx)
}

// commitLocal commits a transaction that ships nothing.
func (op *operation) commitLocal(ctx context.Context, tx Tx) error {
	op.reply = op.node.nextPlace()
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	err := tx.Commit()
	if err == nil || op.mode == ReadOnly || op.node.rolledBack(err) {
		return err
	}
	return unconfirmed(err)
}

// rolledBack reports whether a commit that failed with err is known to have had no effect.
func (n *Node) rolledBack(err error) bool {
	return errors.Is(err, sql.ErrTxDone) || n.config.Store.Classify(err) == Conflict
}

// nextPlace gives an operation that ships nothing its place in the serial order. Under two-phase locking,
// any moment at which a transaction holds all its locks will do.
func (n *Node) nextPlace() Reply {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.clock.sequence++
	return Reply{Position: n.seen, Order: n.clock}
}
