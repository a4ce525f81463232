package gateway

import (
	"math/rand/v2"
	"time"

	"elia/runtime/internal/protocol"
)

// SERIALIZABLE and the belt's own writes cause deadlocks that an application never met before. The
// gateway hides one if the transaction's statements, run again, get the replies that the client has had.

const (
	maxRetries = 8
	// maxHistory bounds the bytes that are kept of a transaction.
	maxHistory = 1 << 20
)

// step is a statement of a transaction, with the digest of its reply.
type step struct {
	command
	pure   bool
	digest uint64
}

type history struct {
	steps []step
	size  int
	// partial is set if the steps are not all, or cannot be repeated.
	partial bool
	// touched is set once a statement may have taken a lock.
	touched bool
}

func (h *history) add(s step, ending protocol.Ending) {
	if h.size += len(s.text) + 200; s.arguments != nil {
		h.size += s.arguments.Size()
	}
	h.touched = h.touched || ending.Err == nil && (!s.pure && !s.verb.Is("SET", "SAVEPOINT", "DO") || mentionsFrom(s.command))
	if h.partial = h.partial || h.size > maxHistory || !s.repeatable(); h.partial {
		h.steps = nil
		return
	}
	s.digest = ending.Digest
	h.steps = append(h.steps, s)
}

// repeatable is false if the statement may leave something that a rollback does not undo.
func (s step) repeatable() bool {
	return !s.verb.Is("CALL") && !usesVariables(s.body)
}

// runRetrying runs a statement, and after a deadlock the whole transaction again.
func (h *here) runRetrying(s step, alone bool) (ending protocol.Ending, err error) {
	mark := h.client.Mark()
	if h.op.resume(h.link) {
		ending.Err = gaveWay()
	} else {
		ending, err = h.attempt(s, alone, h.client)
	}
	for n := 1; err == nil && isDeadlock(ending.Err) && n <= maxRetries && !h.history.partial && s.repeatable() && h.client.Rewind(mark); n++ {
		deadlock := ending
		if err := h.guest.Rollback(); err != nil {
			return deadlock, nil //nolint:nilerr // the deadlock is what the client should hear of
		}
		time.Sleep(rand.N(time.Millisecond << n))
		same := true
		for i := 0; i < len(h.history.steps) && same && err == nil; i++ {
			ending, err = h.attempt(h.history.steps[i], false, nil)
			same = ending.Digest == h.history.steps[i].digest
		}
		switch {
		case err != nil, !same && isDeadlock(ending.Err):
		case !same:
			return deadlock, nil
		default:
			h.metrics.retried.Inc()
			ending, err = h.attempt(s, alone, h.client)
		}
	}
	if err == nil && !alone {
		h.history.add(s, ending)
	}
	return ending, err
}
