package gateway

import (
	"maps"
	"slices"
	"time"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/internal/sql/sqllex"
	"elia/runtime/internal/protocol"
)

// This file breaks the deadlocks that no database can see, by preempting idle readers.
//
// SERIALIZABLE makes plain reads take locks, which the application does not expect. So this can happen:
//
//	thread A                                 thread B
//	BEGIN; SELECT … FROM item                enters a Java monitor
//	waits for that monitor                   UPDATE item … waits for A's read lock, with the token
//
// Four times a second the gateway checks whether the belt is held up: whether a statement of a global
// operation, or the applying of another server's turn, has taken preemptAfter. If so, it rolls back
// every database transaction that has only read, can be replayed, and has been idle for as long. The
// client's transaction stays open, in the state localPreempted.
//
// This keeps the history serializable. If the reader only commits after that, it is as if it had
// committed when it was preempted. If it goes on, retry.go treats it as the victim of a deadlock: its
// reads are repeated, and must give the same replies.
//
// Two locks settle the races. The session's is held for each whole command, so a session is
// preempted only between commands. The operation's decides against the other sessions of the same
// operation: either one of them starts a statement first and there is no preemption, or it finds
// operation.preempted set and fails. That stays set until the reads have been repeated.

// preemptAfter is how long the belt must have been held up, and the reader idle.
const preemptAfter = time.Second

// preemptedError has the number of a deadlock, which applications know to retry.
func preemptedError() *protocol.Error {
	return protocol.NewError(mysql.ER_LOCK_DEADLOCK, "40001", messagePrefix+"the operation was silent while a write waited, and lost its read locks; try restarting transaction")
}

// preemptIdleReaders runs until the gateway stops.
func (g *Gateway) preemptIdleReaders() {
	ticker := time.NewTicker(preemptAfter / 4)
	defer ticker.Stop()
	for {
		select {
		case <-g.ctx.Done():
			return
		case <-ticker.C:
		}
		g.mu.Lock()
		operations, sessions := slices.Collect(maps.Values(g.operations)), slices.Collect(maps.Values(g.sessions))
		g.mu.Unlock()
		if g.config.Node.Status().Lag >= preemptAfter || slices.ContainsFunc(operations, (*operation).holdsUpTurn) {
			for _, s := range sessions {
				g.goroutines.Go(s.preemptIfIdle)
			}
		}
	}
}

// holdsUpTurn reports whether the operation is global, and has been in a statement for preemptAfter.
func (op *operation) holdsUpTurn() bool {
	op.mu.Lock()
	defer op.mu.Unlock()
	return overdue(op.busySince)
}

func overdue(since time.Time) bool { return !since.IsZero() && time.Since(since) >= preemptAfter }

// preemptIfIdle rolls back the database's transaction if it is an idle reader's, and leaves the client's open.
func (s *session) preemptIfIdle() {
	if !s.mu.TryLock() {
		return // it is running a command, and so is not idle
	}
	defer s.mu.Unlock()
	b := s.local
	if s.operationState != localReading || b.history.incomplete || slices.ContainsFunc(b.history.steps, step.asksForLocks) {
		return
	}
	if !b.op.tryPreempt(b.link) {
		return
	}
	s.enter(localPreempted)
	s.gateway.log.Warn("a silent reader gave up its locks, since the belt was held up", "transaction", b.op.route.Transaction.Name)
	if err := b.storeConn.Rollback(); err != nil {
		b.disconnect()
	}
}

// asksForLocks finds FOR UPDATE and its like. Such locks may protect something outside the database, so they are kept.
func (st step) asksForLocks() bool {
	return sqllex.Mentions(st.body, "FOR") || sqllex.Mentions(st.body, "LOCK")
}

// tryPreempt marks the link as preempted, if the operation has been idle for long enough and has no
// other transaction open. Another might rest on what this one has read, and commit without a replay.
func (op *operation) tryPreempt(l *link) bool {
	op.mu.Lock()
	defer op.mu.Unlock()
	if op.preempted != nil || len(op.links) > 1 || !overdue(op.idleSince) {
		return false
	}
	op.preempted = l
	return true
}

// endPreemption lets the operation's other links go on, once a replay has given this one its locks back.
// If the replay fails, the rollback that follows does that.
func (op *operation) endPreemption(l *link) {
	op.mu.Lock()
	defer op.mu.Unlock()
	if op.preempted == l {
		op.preempted = nil
	}
}
