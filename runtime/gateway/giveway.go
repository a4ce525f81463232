package gateway

import (
	"maps"
	"slices"
	"time"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/internal/sql/sqllex"
	"elia/runtime/internal/protocol"
)

// SERIALIZABLE makes plain reads take locks. A reader may then wait in the application, as for a Java
// monitor, on the very writer that it blocks, and no database can see that deadlock. So the reader gives way.
// If it only ends after that, it is as if it had committed then. If it goes on, it is run again as a deadlock's victim is.

// giveWayAfter is how long the belt must be held up, and the reader be silent.
const giveWayAfter = time.Second

func gaveWay() *protocol.Error {
	return protocol.NewError(mysql.ER_LOCK_DEADLOCK, "40001", messagePrefix+"the operation was silent while a write waited, and lost its read locks; try restarting transaction")
}

// clearWay runs until the gateway stops.
func (g *Gateway) clearWay() {
	ticker := time.NewTicker(giveWayAfter / 4)
	defer ticker.Stop()
	for {
		select {
		case <-g.life.Done():
			return
		case <-ticker.C:
		}
		g.mu.Lock()
		operations, sessions := slices.Collect(maps.Values(g.operations)), slices.Collect(maps.Values(g.sessions))
		g.mu.Unlock()
		if g.config.Node.Status().Lag >= giveWayAfter || slices.ContainsFunc(operations, (*operation).holdsUpTurn) {
			for _, s := range sessions {
				g.serving.Go(s.giveWay)
			}
		}
	}
}

func (op *operation) holdsUpTurn() bool {
	op.mu.Lock()
	defer op.mu.Unlock()
	return longAgo(op.busySince)
}

func longAgo(t time.Time) bool { return !t.IsZero() && time.Since(t) >= giveWayAfter }

// giveWay rolls back the database's transaction, and leaves the client's open.
func (s *session) giveWay() {
	if !s.working.TryLock() {
		return
	}
	defer s.working.Unlock()
	h := s.here
	if !h.active || h.wrote || h.history.partial || slices.ContainsFunc(h.history.steps, step.asksForLocks) || !h.op.unlock(h.link) {
		return
	}
	s.log.Warn("a silent reader gave up its locks, since the belt was held up", "transaction", h.op.route.Transaction.Name)
	if h.guest.Rollback() != nil {
		h.drop()
	}
}

// asksForLocks finds FOR UPDATE and its like, which may guard something outside the database.
func (s step) asksForLocks() bool {
	return sqllex.Mentions(s.body, "FOR") || sqllex.Mentions(s.body, "LOCK")
}

// unlock reports whether the link is to give way now.
func (op *operation) unlock(l *link) bool {
	op.mu.Lock()
	defer op.mu.Unlock()
	if op.unlocked != nil || len(op.using) > 1 || !longAgo(op.idleSince) {
		return false
	}
	op.unlocked = l
	return true
}

// resume reports whether the link has given way. The caller must then repeat its reads, or fail.
func (op *operation) resume(l *link) bool {
	op.mu.Lock()
	defer op.mu.Unlock()
	if l == nil || op.unlocked != l {
		return false
	}
	op.unlocked = nil
	return true
}
