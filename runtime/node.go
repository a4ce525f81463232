package runtime

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"sync"
	"time"

	"elia/runtime/internal/belt"
)

// Node is one server of a cluster. It runs operations on its own database, and applies to that the
// changes of the other servers' global operations.
type Node struct {
	config  Config
	journal *journal
	// planned has the transactions of the table, so that a route from another table is refused.
	planned map[*Transaction]bool
	// cluster is a digest of the log's label.
	cluster string
	// activities log the failures of the background work, and remember those that last.
	activities activities
	// identity tells this process on this database from any other.
	identity belt.Identity

	// ctx ends when the node stops, and the background work with it. Its cause says why.
	ctx        context.Context
	cancel     context.CancelCauseFunc
	background sync.WaitGroup
	operations sync.WaitGroup
	// joined is closed once the log has accepted the node, and done once its background work has ended.
	joined chan struct{}
	done   chan struct{}

	// mu guards all below.
	mu      sync.Mutex
	machine *belt.Machine
	// stopping is set once the node takes no more operations.
	stopping bool
	// queue has the global operations that wait for this server's next turn.
	queue []*waiter
	// turn is set from when this process starts to run a turn until that is in the log.
	turn *turn
	// ranTurns has the turns that this process has run and not yet seen applied.
	ranTurns map[uint64]bool
	// clock is the place of the next operation in the serial order.
	clock Order
	// reached is the position that an operation which starts now is sure to see, and seen the latest that
	// it may see. When turns are applied, seen moves just before the commit, and reached only after it.
	reached, seen Position
	// observed is the turn that the log shows to be under way.
	observed observedTurn
	// progress is closed and replaced whenever turns have been applied or one begins.
	progress chan struct{}
	// trimPoint is the latest turn that every server has applied.
	trimPoint belt.Mark
	// backlogSince is when the oldest turn that is not applied was first seen to wait.
	backlogSince time.Time
}

// Start prepares the database, joins the belt, and returns a node that is ready for operations. The
// node may still be behind, with turns of other servers to apply. ctx bounds only the wait for the
// log: once Start has returned, it has no effect on the node.
//
// It refuses a database whose rows were placed under another plan, server number or count of servers.
// [Config.Releases] leaves the check of the plan to the caller.
func Start(ctx context.Context, config Config) (*Node, error) {
	n, err := start(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("cannot start server %d: %w", config.Server, err)
	}
	return n, nil
}

func start(ctx context.Context, config Config) (*Node, error) {
	config, err := config.withDefaults()
	if err != nil {
		return nil, err
	}
	n := &Node{
		config: config, journal: &journal{config.Store}, planned: map[*Transaction]bool{}, ranTurns: map[uint64]bool{},
		joined: make(chan struct{}), done: make(chan struct{}), progress: make(chan struct{}), activities: newActivities(config.Logger),
	}
	for i := range config.Table.Transactions {
		n.planned[&config.Table.Transactions[i]] = true
	}
	stored, err := n.journal.open(ctx, config)
	if err != nil {
		return nil, err
	}
	n.cluster = clusterOf(stored.log)
	n.identity = stored.identity
	partSize := config.Log.MaxEntry() - belt.MaxOverhead
	if partSize < 1 {
		return nil, fmt.Errorf("the log takes entries of only %d bytes", config.Log.MaxEntry())
	}
	settings := settingsOf(config.Store)
	n.machine, err = belt.New(belt.Config{
		Server: int(config.Server), Servers: config.Table.Servers, Identity: stored.identity,
		Checkpoint: stored.checkpoint, Latest: stored.latestTurn, PartSize: partSize, Patience: patienceTicks,
		Settings: settings.encode(partSize), CheckSettings: settings.check,
	})
	if err != nil {
		return nil, err
	}
	n.clock = Order{turn: stored.latestTurn, step: wholeTurn, server: config.Server}
	n.reached, n.seen = Position(stored.latestTurn), Position(stored.latestTurn)
	n.ctx, n.cancel = context.WithCancelCause(context.WithoutCancel(ctx))
	n.background.Go(n.readLog)
	n.background.Go(n.tick)
	n.background.Go(n.trim)
	n.background.Go(n.expireIDs)
	go n.awaitShutdown()
	n.step(func(*belt.Machine) {}) // performs the actions that the new machine starts with
	select {
	case <-n.joined:
		return n, nil
	case <-ctx.Done():
		_, applyErr := n.activities.apply.Failures()
		n.step(func(*belt.Machine) {
			n.cancel(fmt.Errorf("it has not reached the end of the log: %w", errors.Join(context.Cause(ctx), applyErr)))
		})
	case <-n.done:
	}
	return nil, context.Cause(n.ctx)
}

func clusterOf(label string) string { return fmt.Sprintf("%.8x", sha256.Sum256([]byte(label))) }

// awaitShutdown closes done once the node has stopped and its background work has ended.
func (n *Node) awaitShutdown() {
	<-n.ctx.Done()
	// Work is only started under the lock, while ctx is alive. So once this has had the lock, none can be added.
	n.step(func(*belt.Machine) { n.stopping = true })
	n.background.Wait()
	close(n.done)
}

// Stop refuses new and queued operations, lets running ones finish, and hands the token on. If ctx
// ends first, Stop returns and the node ends as if it had crashed. That loses nothing, but may leave it with the token.
func (n *Node) Stop(ctx context.Context) error {
	n.step(func(m *belt.Machine) {
		n.stopping = true
		n.refuseWaiting()
		m.Stop()
	})
	idle := make(chan struct{})
	go func() {
		n.operations.Wait()
		close(idle)
	}()
	for _, finished := range []<-chan struct{}{idle, n.done} {
		select {
		case <-finished:
		case <-ctx.Done():
			n.cancel(fmt.Errorf("the node did not leave the belt in time, and global operations may wait for its restart: %w", context.Cause(ctx)))
			return cmp.Or(n.Err(), fmt.Errorf("the node has left the belt, but its database is still busy: %w", context.Cause(ctx)))
		}
	}
	return n.Err()
}

// Done is closed once the node has stopped, also if it did so by itself.
func (n *Node) Done() <-chan struct{} { return n.done }

// Err returns why the node has stopped. It is nil while the node runs, and after a clean Stop.
func (n *Node) Err() error {
	if err := context.Cause(n.ctx); !errors.Is(err, ErrStopped) {
		return err
	}
	return nil
}

// stopped is the error of an operation that the node's end refuses or cuts short.
func (n *Node) stopped() error {
	if err := n.Err(); err != nil {
		return fmt.Errorf("%w: %w", ErrStopped, err)
	}
	return ErrStopped
}

// Position returns the latest position that the node has reached.
func (n *Node) Position() Position {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.reached
}

// Await waits until the node has reached a position.
func (n *Node) Await(ctx context.Context, p Position) error {
	for {
		n.mu.Lock()
		reached, progress := n.reached, n.progress
		n.mu.Unlock()
		if reached >= p {
			return nil
		}
		select {
		case <-progress:
		case <-n.ctx.Done():
			return n.stopped()
		case <-ctx.Done():
			return fmt.Errorf("waiting for position %d at %d: %w", p, reached, context.Cause(ctx))
		}
	}
}

// markReached moves the position on, and wakes all who wait for progress. The caller holds the lock.
func (n *Node) markReached(p Position) {
	n.reached = max(n.reached, p)
	close(n.progress)
	n.progress = make(chan struct{})
}

// sleep waits for d or the end of ctx, and reports whether ctx is still alive.
func sleep(ctx context.Context, d time.Duration) bool {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return true
	case <-ctx.Done():
		return false
	}
}
