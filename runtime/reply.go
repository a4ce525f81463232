package runtime

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"
)

// Position is a place on the belt: a number of turns. Positions are ordered, and mean the same on every server.
type Position uint64

// Reply describes an operation that has run.
type Reply struct {
	// Position covers every global write that the operation made or saw. See [After].
	Position Position
	// Order is set unless the operation never got to run its function.
	Order Order
	// Repeated is set if an operation with the same id had committed, so that this one did not run.
	Repeated bool
}

// Order is an operation's place in the serial order that the cluster's replies are consistent with.
// Orders are comparable among operations of nodes that have not restarted since, and whose databases
// have not failed a commit.
type Order struct {
	// turn and step are those of the latest global operation that this one is, or comes after.
	turn, step uint64
	// sequence is 0 for that global operation itself. For one that ships nothing, it counts up on its server.
	sequence uint64
	server   Server
}

// wholeTurn is the step that follows all of a turn.
const wholeTurn = math.MaxUint64

// Compare returns a negative number if o comes first, a positive one if p does, and 0 if they are the same.
func (o Order) Compare(p Order) int {
	return cmp.Or(cmp.Compare(o.turn, p.turn), cmp.Compare(o.step, p.step), cmp.Compare(o.sequence, p.sequence), cmp.Compare(o.server, p.server))
}

func (o Order) String() string {
	switch {
	case o.sequence == 0:
		return fmt.Sprintf("step %d of turn %d, on server %d", o.step, o.turn, o.server)
	case o.step == wholeTurn:
		return fmt.Sprintf("operation %d of server %d, after turn %d", o.sequence, o.server, o.turn)
	}
	return fmt.Sprintf("operation %d of server %d, after step %d of turn %d", o.sequence, o.server, o.step, o.turn)
}

// Option changes how one operation runs.
type Option func(*options)

type options struct {
	after         Position
	id            string
	globalTimeout time.Duration
}

// After makes the operation wait until its server has reached a position. A caller that hands back
// the latest position that it got reads its own writes on any server.
func After(p Position) Option { return func(o *options) { o.after = max(o.after, p) } }

// WithGlobalTimeout gives the operation its own limit in place of Config.GlobalTimeout. A limit that is not positive is ignored.
func WithGlobalTimeout(limit time.Duration) Option {
	return func(o *options) {
		if limit > 0 {
			o.globalTimeout = limit
		}
	}
}

// maxID is the length in bytes of the longest id.
const maxID = 255

// WithID names the operation, so that it commits at most once however often it is run. Ids are
// separate for each transaction. Unless the operation is global, a retry must go to the same server.
func WithID(id string) Option { return func(o *options) { o.id = id } }

// Errors of [Node.Run]. With any error but ErrUnconfirmed, the operation has changed nothing.
var (
	// ErrQueueFull refuses a global operation because too many are waiting for the token.
	ErrQueueFull = errors.New("too many global operations are waiting for the token")
	// ErrStopped refuses an operation because the node is stopping or has stopped.
	ErrStopped = errors.New("the node has stopped")
	// ErrGlobalTimeout ends a global operation that ran for longer than Config.GlobalTimeout, or than its own limit.
	ErrGlobalTimeout = errors.New("the operation held the token for too long")
	// ErrUnconfirmed means that the operation may have committed. If it has, it will reach every
	// server. To find out, run it again with the same id.
	ErrUnconfirmed = errors.New("the operation may have committed")
)

// WrongServerError refuses an operation that belongs to another server.
type WrongServerError struct {
	Transaction string
	// Server is the one that must run it.
	Server Server
}

func (e *WrongServerError) Error() string {
	return fmt.Sprintf("this operation of %s belongs to server %d", e.Transaction, e.Server)
}

func unconfirmed(cause error) error { return fmt.Errorf("%w: %w", ErrUnconfirmed, cause) }
