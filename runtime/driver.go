package runtime

import (
	"context"
	"errors"
	"fmt"
	"time"

	"elia/runtime/internal/belt"
)

// This file drives the protocol's state machine with the real log, database and clock.

// step reports an event to the machine under the lock, and starts what that makes due.
func (n *Node) step(event func(*belt.Machine)) {
	n.mu.Lock()
	defer n.mu.Unlock()
	event(n.machine)
	for actions := n.machine.Actions(); len(actions) > 0; actions = n.machine.Actions() {
		for _, action := range actions {
			n.perform(action)
		}
	}
	if n.behind.IsZero() && n.machine.Backlog() > 0 {
		n.behind = time.Now()
	}
}

func (n *Node) perform(action belt.Action) {
	switch a := action.(type) {
	case belt.Append:
		n.spawn(func() {
			err := n.config.Log.Append(n.life, a.Entry)
			if a.Last && err == nil {
				n.step((*belt.Machine).Departed)
			} else if a.Last {
				n.step((*belt.Machine).LeaveFailed)
			}
			n.note("append to the log", err)
		})
	case belt.Apply:
		n.spawn(func() { n.apply(a) })
	case belt.Run:
		n.beginTurn(a.Turn)
	case belt.Recover:
		n.spawn(func() { n.recoverTurn(&turn{number: a.Turn}) })
	case belt.Published:
		if t := n.turn; t != nil && t.number == a.Turn {
			close(t.published)
			n.turn = nil
		}
	case belt.Trim:
		n.floor = a.Through
	case belt.Joined:
		close(n.joined)
	case belt.Left:
		n.end(ErrStopped)
	case belt.Halt:
		n.halt(a.Err)
	}
}

// spawn needs the lock.
func (n *Node) spawn(work func()) {
	if n.life.Err() == nil {
		n.background.Go(work)
	}
}

func (n *Node) halt(err error) {
	n.config.Logger.Error("the node stops", "cause", err)
	n.end(err)
}

// note logs a failure that will be tried again, and reports whether there was none.
func (n *Node) note(what string, err error) bool {
	if err != nil && n.life.Err() == nil {
		n.config.Logger.Warn("cannot "+what+", and will try again", "cause", err)
	}
	return err == nil
}

func (n *Node) tickInterval() time.Duration { return n.config.Patience / patienceTicks }

func (n *Node) tick() {
	for pause(n.life, n.tickInterval()) {
		n.step((*belt.Machine).Tick)
	}
}

func (n *Node) read() {
	for more := true; more; more = pause(n.life, n.tickInterval()) {
		var next uint64
		n.step(func(m *belt.Machine) { next = m.Next() })
		ctx, restart := context.WithCancelCause(n.life)
		err := n.config.Log.Read(ctx, next, func(number uint64, entry []byte) {
			if err := n.deliver(ctx, number, entry); err != nil {
				restart(err)
			}
		})
		if errors.Is(err, ErrLogMismatch) {
			n.halt(err)
		}
		n.note("read the log", errors.Join(err, context.Cause(ctx)))
		restart(nil)
	}
}

// deliver waits while the database is too far behind, so that the backlog stays in the log and not in memory.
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

func (n *Node) apply(a belt.Apply) {
	last := a.Turns[len(a.Turns)-1].Number
	var before Order
	n.step(func(*belt.Machine) { before = n.clock })
	undo := func(*belt.Machine) { n.clock.turn, n.clock.step = before.turn, before.step }
	err := n.journal.write(n.life, Replay, func(tx Tx) error {
		n.step(undo) // of an attempt whose commit failed
		applied, err := n.journal.applied(n.life, tx)
		// An earlier attempt may have committed unconfirmed.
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
		if err := n.journal.advance(n.life, tx, last, a.Checkpoint); err != nil {
			return err
		}
		// The transaction has all its locks, so whatever comes to commit from now on comes after it.
		n.step(func(*belt.Machine) { n.pass(last) })
		return nil
	})
	if errors.Is(err, errUnusableTurn) {
		n.halt(err)
	}
	if !n.note("apply the belt's changes", err) {
		n.step(func(m *belt.Machine) {
			undo(m)
			n.applyErr = err
			m.ApplyFailed()
		})
		return
	}
	n.step(func(m *belt.Machine) {
		for _, t := range a.Turns {
			delete(n.ran, t.Number)
		}
		n.applyErr, n.behind = nil, time.Time{}
		n.pass(last)
		n.reach(Position(last))
		m.Applied()
	})
}

// pass moves the clock to the end of a turn. It needs the lock.
func (n *Node) pass(turn uint64) {
	if n.seen = max(n.seen, Position(turn)); turn >= n.clock.turn {
		n.clock.turn, n.clock.step = turn, wholeTurn
	}
}

var errUnusableTurn = errors.New("the turn cannot be applied")

func (n *Node) applyTurn(tx Tx, t belt.Turn) error {
	records, err := decodeRecords(t.Changes)
	if err != nil {
		return fmt.Errorf("%w: %w", errUnusableTurn, err)
	}
	if t.Server == int(n.config.Server) {
		return n.checkOwn(tx, t.Number, len(records))
	}
	for _, r := range records {
		if len(r.changes) > 0 {
			if err := tx.Apply(n.life, r.changes); err != nil {
				return err
			}
		}
		if _, err := n.journal.remember(n.life, tx, r.id); err != nil {
			return err
		}
	}
	return nil
}

// checkOwn makes sure that the database still has a turn that an earlier process published from it.
func (n *Node) checkOwn(tx Tx, turn uint64, published int) error {
	n.mu.Lock()
	ran := n.ran[turn]
	n.mu.Unlock()
	if ran {
		return nil
	}
	kept, err := n.journal.outbox(n.life, tx, turn)
	if err == nil && len(kept) != published {
		return fmt.Errorf("%w: the log has %d of its operations and the database %d, so one of them has lost data", errUnusableTurn, published, len(kept))
	}
	return err
}

// trim discards what every server has applied.
func (n *Node) trim() {
	var trimmed belt.Mark
	for pause(n.life, n.config.Patience) {
		n.mu.Lock()
		floor := n.floor
		n.mu.Unlock()
		if floor != trimmed && n.note("trim the log and the outbox", errors.Join(n.config.Log.Trim(n.life, floor.Entry), n.journal.trim(n.life, floor.Turn))) {
			trimmed = floor
		}
	}
}

// forget discards the ids that are too old to be retried.
func (n *Node) forget() {
	keep := n.config.RememberIDs
	for pause(n.life, max(min(keep/10, time.Minute), n.config.Patience)) {
		n.note("forget old ids", n.journal.forget(n.life, time.Now().Add(-keep)))
	}
}
