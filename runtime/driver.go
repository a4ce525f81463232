package runtime

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"elia/runtime/internal/belt"
	"elia/runtime/internal/warn"
)

// This file drives the protocol's state machine, a belt.Machine, with the real log, database and clock.
//
// Every event goes through step: it takes the node's lock, tells the machine, and performs the actions
// that the machine then asks for. An action that needs I/O runs on a goroutine of its own, and reports
// its outcome as a further event, so the lock is never held across I/O. Another server's turn arrives like this:
//
//	readLog   gets the turn's last entry     step: Deliver   the machine asks for Apply
//	apply     commits the turn's changes     step: Applied   the node has reached the turn's position
//
// A failed append or apply is not repeated here. The machine asks for it again as its clock ticks.
// turn.go handles the actions of this server's own turn.

// step reports an event to the machine under the lock, and starts what that makes due.
func (n *Node) step(event func(*belt.Machine)) {
	n.mu.Lock()
	defer n.mu.Unlock()
	event(n.machine)
	for {
		n.observeToken()
		actions := n.machine.Actions()
		if len(actions) == 0 {
			break
		}
		for _, action := range actions {
			n.perform(action)
		}
	}
	if n.backlogSince.IsZero() && n.machine.Backlog() > 0 {
		n.backlogSince = time.Now()
	}
}

func (n *Node) perform(action belt.Action) {
	switch a := action.(type) {
	case belt.Append:
		n.spawn(func() {
			began := time.Now()
			err := n.config.Log.Append(n.ctx, a.Entry)
			if a.Last && err == nil {
				n.step((*belt.Machine).LeaveAppended)
			} else if a.Last {
				n.step((*belt.Machine).LeaveFailed)
			}
			if n.ctx.Err() == nil {
				n.activities.append.ReportOverlapping(began, err)
			}
		})
	case belt.Apply:
		n.spawn(func() { n.apply(a) })
	case belt.Run:
		n.beginTurn(a.Turn)
	case belt.Recover:
		n.logRecovery()
		n.spawn(func() { n.recoverTurn(&turn{number: a.Turn}) })
	case belt.Published:
		if t := n.turn; t != nil && t.number == a.Turn {
			close(t.published)
			n.turn = nil
		}
	case belt.Trim:
		n.trimPoint = a.Through
	case belt.Joined:
		close(n.joined)
	case belt.Left:
		n.cancel(ErrStopped)
	case belt.Halt:
		n.halt(a.Err)
	}
}

// spawn starts background work, unless the node has stopped. The caller holds the lock.
func (n *Node) spawn(work func()) {
	if n.ctx.Err() == nil {
		n.background.Go(work)
	}
}

func (n *Node) halt(err error) {
	n.config.Logger.Error("the node stops", "cause", err)
	n.cancel(err)
}

// activities are the kinds of background work that are tried until they succeed.
type activities struct{ append, read, apply, seal, trim, expire *warn.Activity }

func newActivities(logger *slog.Logger) activities {
	return activities{
		append: warn.NewActivity(logger, "append to the log"),
		read:   warn.NewActivity(logger, "read the log"),
		apply:  warn.NewActivity(logger, "apply the belt's changes"),
		seal:   warn.NewActivity(logger, "read the outbox"),
		trim:   warn.NewActivity(logger, "trim the log and the outbox"),
		expire: warn.NewActivity(logger, "forget old ids"),
	}
}

// succeeded records the outcome of an attempt, unless the node has stopped, and reports whether err is nil.
func (n *Node) succeeded(activity *warn.Activity, err error) bool {
	if n.ctx.Err() == nil {
		activity.Report(err)
	}
	return err == nil
}

func (n *Node) tickInterval() time.Duration { return n.config.Patience / patienceTicks }

func (n *Node) tick() {
	for sleep(n.ctx, n.tickInterval()) {
		n.step((*belt.Machine).Tick)
	}
}

// readLog feeds the machine with entries, and starts again from the one that it needs whenever reading fails.
func (n *Node) readLog() {
	for more := true; more; more = sleep(n.ctx, n.tickInterval()) {
		var next uint64
		n.step(func(m *belt.Machine) { next = m.Next() })
		ctx, restart := context.WithCancelCause(n.ctx)
		err := n.config.Log.Read(ctx, next, func(number uint64, entry []byte) {
			if err := n.deliver(ctx, number, entry); err != nil {
				restart(err)
			} else {
				n.succeeded(n.activities.read, nil)
			}
		})
		if errors.Is(err, ErrLogMismatch) {
			n.halt(err)
		}
		n.succeeded(n.activities.read, errors.Join(err, context.Cause(ctx)))
		restart(nil)
	}
}

// deliver hands an entry to the machine. It waits while the database is too far behind, so that the
// backlog stays in the log and not in memory.
func (n *Node) deliver(ctx context.Context, number uint64, entry []byte) (err error) {
	for {
		var progress chan struct{}
		n.step(func(m *belt.Machine) {
			switch {
			case number > m.Next():
				err = fmt.Errorf("entry %d came in place of %d", number, m.Next())
			case m.Full():
				progress = n.progress
			default:
				m.Deliver(number, entry)
			}
		})
		if progress == nil {
			return err
		}
		select {
		case <-progress:
		case <-ctx.Done():
			return nil
		}
	}
}

// apply makes the changes of some turns in one transaction, together with the node's place in the log.
// The clock must move before the commit, since a local operation may see the changes from then on, and is put back if that fails.
func (n *Node) apply(a belt.Apply) {
	last := a.Turns[len(a.Turns)-1].Number
	var before Order
	n.step(func(*belt.Machine) { before = n.clock })
	resetClock := func(*belt.Machine) { n.clock.turn, n.clock.step = before.turn, before.step }
	err := n.journal.transact(n.ctx, Replay, func(tx Tx) error {
		n.step(resetClock) // an earlier attempt may have moved it, and then failed to commit
		applied, err := n.journal.applied(n.ctx, tx)
		// An earlier attempt may have committed although it reported an error.
		if err != nil || applied >= last {
			return err
		}
		for _, t := range a.Turns {
			if t.Number > applied {
				if err := n.applyTurn(tx, t); err != nil {
					return fmt.Errorf("turn %d of server %d: %w", t.Number, t.Server, err)
				}
			}
		}
		if err := n.journal.setApplied(n.ctx, tx, last, a.Checkpoint); err != nil {
			return err
		}
		// The transaction has all its locks, so whatever comes to commit from now on comes after it.
		n.step(func(*belt.Machine) { n.advanceClock(last) })
		return nil
	})
	if errors.Is(err, errUnusableTurn) {
		n.halt(err)
	}
	if !n.succeeded(n.activities.apply, err) {
		n.step(func(m *belt.Machine) {
			resetClock(m)
			m.ApplyFailed()
		})
		return
	}
	n.step(func(m *belt.Machine) {
		for _, t := range a.Turns {
			delete(n.ranTurns, t.Number)
		}
		n.backlogSince = time.Time{}
		n.advanceClock(last)
		n.markReached(Position(last))
		m.Applied()
	})
}

// advanceClock moves the clock to the end of a turn. The caller holds the lock.
func (n *Node) advanceClock(turn uint64) {
	n.seen = max(n.seen, Position(turn))
	if turn >= n.clock.turn {
		n.clock.turn, n.clock.step = turn, wholeTurn
	}
}

var errUnusableTurn = errors.New("the turn cannot be applied")

// applyTurn makes another server's changes, and records its operations' ids so that a retry on this server is recognised.
func (n *Node) applyTurn(tx Tx, t belt.Turn) error {
	records, err := decodeRecords(t.Changes)
	if err != nil {
		return fmt.Errorf("%w: %w", errUnusableTurn, err)
	}
	if t.Server == int(n.config.Server) {
		return n.checkOwnTurn(tx, t.Number, len(records))
	}
	for _, r := range records {
		if len(r.changes) > 0 {
			if err := tx.Apply(n.ctx, r.changes); err != nil {
				return err
			}
		}
		if _, err := n.journal.recordID(n.ctx, tx, r.id); err != nil {
			return err
		}
	}
	return nil
}

// checkOwnTurn makes sure that the database still has a turn that an earlier process published from it.
func (n *Node) checkOwnTurn(tx Tx, turn uint64, published int) error {
	n.mu.Lock()
	ran := n.ranTurns[turn]
	n.mu.Unlock()
	if ran {
		return nil
	}
	kept, err := n.journal.outbox(n.ctx, tx, turn)
	if err == nil && len(kept) != published {
		return fmt.Errorf("%w: the log has %d of its operations and the database %d, so one of them has lost data", errUnusableTurn, published, len(kept))
	}
	return err
}

// trim discards what every server has applied.
func (n *Node) trim() {
	var trimmed belt.Mark
	for sleep(n.ctx, n.config.Patience) {
		n.mu.Lock()
		trimPoint := n.trimPoint
		n.mu.Unlock()
		if trimPoint == trimmed {
			continue
		}
		err := errors.Join(n.config.Log.Trim(n.ctx, trimPoint.Entry), n.journal.trim(n.ctx, trimPoint.Turn))
		if n.succeeded(n.activities.trim, err) {
			trimmed = trimPoint
		}
	}
}

// expireIDs discards the ids that are too old to be retried.
func (n *Node) expireIDs() {
	keep := n.config.RememberIDs
	for sleep(n.ctx, max(min(keep/10, time.Minute), n.config.Patience)) {
		n.succeeded(n.activities.expire, n.journal.deleteOldIDs(n.ctx, time.Now().Add(-keep)))
	}
}
