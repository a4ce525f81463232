package gateway

import (
	"math/rand/v2"
	"slices"
	"time"

	"elia/runtime/internal/protocol"
)

// This file hides deadlocks from the client. SERIALIZABLE and the belt's own writes cause deadlocks
// that an application never met before, and may not be ready for.
//
// The gateway keeps each statement of a transaction with a digest of its reply. When a statement is
// the victim of a deadlock, it rolls back, waits a random time, and replays the earlier statements.
// If each gets the reply that the client already has, the client would have sent the same statements
// again, so the failed one is retried and the client notices nothing. Otherwise it gets the deadlock.
//
//	SELECT stock FROM item WHERE id = 1    100, which the client gets
//	UPDATE item SET stock = 99 …           deadlock, which is held back
//	SELECT stock FROM item WHERE id = 1    the replay: on 100 the UPDATE runs again, on 95 it fails

const (
	// A victim that is run again may well lose again. With four rivals for one row, one in a hundred can lose nine times in a row.
	maxRetries = 32
	// maxPause bounds the random wait before a retry, whose range doubles with each.
	maxPause = 64 * time.Millisecond
	// maxHistory bounds the bytes that are kept of one transaction.
	maxHistory = 1 << 20
	// stepOverhead is what a step counts for, beyond its text and arguments.
	stepOverhead = 200
)

// step is a statement of a transaction.
type step struct {
	command
	// pure is set if the statement certainly changes no row.
	pure bool
	// indirect is set if it may run a routine or a view, and so use tables that its text does not show.
	indirect bool
	// settings are those that the session had when it ran.
	settings []setting
	// digest is that of the reply that the client got.
	digest uint64
}

// history is what a transaction has run so far.
type history struct {
	steps []step
	size  int
	// replaced has the first value of each variable that the client has set since the first step.
	replaced []setting
	// incomplete is set once the transaction cannot be replayed, because it is too large or has a step
	// that is not replayable. steps is then empty.
	incomplete bool
	// mayHoldLocks is set once a statement that may use a table has succeeded.
	mayHoldLocks bool
}

func (h *history) add(st step, final protocol.FinalPacket) {
	h.size += len(st.text) + stepOverhead
	if st.arguments != nil {
		h.size += st.arguments.Size()
	}
	if !h.mayHoldLocks && final.Err == nil {
		h.mayHoldLocks = !st.pure && !st.verb.Is("SET", "SAVEPOINT", "DO") || st.indirect || mentionsFrom(st.command)
	}
	if h.incomplete || h.size > maxHistory || !st.replayable() {
		h.abandon()
		return
	}
	st.digest = final.Digest
	h.steps = append(h.steps, st)
}

// noteReplaced records the values that variables had before a SET.
func (h *history) noteReplaced(old []setting) {
	if len(h.steps) > 0 {
		h.replaced = withDefaults(h.replaced, old)
	}
}

// withDefaults returns the settings, and those of the defaults whose variable they lack.
func withDefaults(settings, defaults []setting) []setting {
	for _, d := range defaults {
		if !slices.ContainsFunc(settings, func(s setting) bool { return s.name == d.name }) {
			settings = append(slices.Clip(settings), d)
		}
	}
	return settings
}

// abandon records that the transaction cannot be replayed.
func (h *history) abandon() { h.incomplete, h.steps = true, nil }

// repeatable is false if the statement may leave something behind that a rollback does not undo, such as a user variable's value.
// A write does not show which LAST_INSERT_ID() it has stored, and one that fails may have changed that.
func (st step) repeatable() bool {
	return !st.verb.Is("CALL") && !st.mentions.userVariables && (st.pure || !st.mentions.readsCounter())
}

// replayable is false if the statement, run again after later ones, could get the same reply and yet
// mean something else.
func (st step) replayable() bool { return st.repeatable() && !st.unverifiable }

// runRetrying runs a statement, and after a deadlock or a preemption the whole transaction again.
func (b *localBackend) runRetrying(st step, autocommit bool) (final protocol.FinalPacket, err error) {
	client := b.session.client
	mark := client.Mark()
	st.settings = b.session.variables.settings
	// A statement that has yet to be sent need not be repeatable.
	sent := b.session.operationState != localPreempted
	if !sent {
		b.session.enter(localReading)
		final.Err = preemptedError()
	} else {
		final, err = b.attempt(st, autocommit, client)
	}
	for n := 1; n <= maxRetries && err == nil && isDeadlock(final.Err); n++ {
		// Rows that came before the deadlock must be taken back, which fails if some have been sent.
		if b.history.incomplete || sent && !st.repeatable() || !client.Rewind(mark) {
			break
		}
		deadlock := final
		if err := b.storeConn.Rollback(); err != nil {
			return deadlock, nil //nolint:nilerr // the deadlock is what the client should hear of
		}
		time.Sleep(rand.N(min(time.Millisecond<<n, maxPause)))
		var same bool
		final, same, err = b.replay()
		switch {
		case err != nil:
		case same:
			b.op.endPreemption(b.link)
			b.gateway.metrics.retried.Inc()
			sent = true
			final, err = b.attempt(st, autocommit, client)
		case isDeadlock(final.Err): // the replay is a victim too, and is tried again
		default:
			return deadlock, nil
		}
	}
	if err == nil && !autocommit {
		b.history.add(st, final)
	}
	return final, err
}

// replay runs the history again, unseen by the client. It stops at the first reply that differs, and returns that.
func (b *localBackend) replay() (final protocol.FinalPacket, same bool, err error) {
	// Under a later limit or time zone, a statement could get the same reply and yet read or store something else.
	variables := &b.session.variables
	current := variables.settings
	defer func() { variables.settings = current }()
	for _, st := range b.history.steps {
		variables.settings = withDefaults(st.settings, b.history.replaced)
		final, err = b.attempt(st, false, nil)
		if err != nil || final.Digest != st.digest {
			return final, false, err
		}
	}
	return final, true, nil
}
