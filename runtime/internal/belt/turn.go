package belt

import (
	"bytes"
	"fmt"
	"slices"
)

// This file takes the server through its own turn. Once the log shows it as the holder, there are three ways:
//
//   - An earlier incarnation took the token, and may have committed something: the caller must Recover that.
//   - The server has nothing to run, or cannot run it: it ends the turn at once, with no changes.
//   - Otherwise it waits until it has applied every earlier turn, and lets the caller Run its queue.
//
// Finished then cuts the changes into parts that fit an entry. A few are in flight at a time, and
// those that the log does not show are sent again when none has arrived for one Patience.

// maxPartsInFlight is the number of parts that may be on their way to the log at once.
const maxPartsInFlight = 4

// ownTurn is this server's current turn.
type ownTurn struct {
	turn uint64
	// ran is set if this incarnation runs the turn's operations.
	ran bool
	// changes and parts are nil until the turn's outcome is known. Then parts has at least one element.
	changes []byte
	parts   [][]byte
	// next is the first part that has never been sent, and arrived counts those that are in the log.
	next, arrived int
	// progressAt is the tick at which the parts were made, one last arrived, or the missing ones were last sent again.
	progressAt int
}

// driveOwnTurn starts the server's turn when it is due, and keeps its parts going to the log.
func (m *Machine) driveOwnTurn() {
	t := &m.token
	// Until the log shows this incarnation's hello, a turn that looks open may have ended further on.
	if !m.joined || t.holder != m.Server {
		return
	}
	if m.ownTurn == nil {
		h := &ownTurn{turn: t.Turn + 1}
		switch {
		case t.holderIncarnation != m.Identity.Incarnation:
			m.emit(Recover{h.turn})
		case !m.canRunTurn():
			h.parts = [][]byte{nil}
		case m.applied.Turn == t.Turn:
			h.ran = true
			m.emit(Run{h.turn})
		default:
			return
		}
		m.ownTurn, h.progressAt = h, m.now
	}
	m.publish(m.ownTurn)
}

// Finished hands over the changes of a Run or Recover, in commit order.
func (m *Machine) Finished(turn uint64, changes []byte) {
	// A part that an earlier incarnation sent may have ended the turn meanwhile.
	if h := m.ownTurn; h != nil && h.turn == turn {
		h.changes, h.progressAt = changes, m.now
		h.parts = slices.Collect(slices.Chunk(changes, m.PartSize))
		if h.parts == nil {
			h.parts = [][]byte{nil}
		}
	}
	m.advance()
}

// publish sends the parts that are due.
func (m *Machine) publish(h *ownTurn) {
	arrived := m.token.parts[m.Identity.Incarnation]
	send := func(i int) { m.send(entry{kind: part, turn: h.turn, index: i, count: len(h.parts), data: h.parts[i]}) }
	if len(arrived) > h.arrived {
		h.arrived, h.progressAt = len(arrived), m.now
	}
	if m.now-h.progressAt >= m.Patience {
		h.progressAt = m.now
		for i := range h.next {
			if _, ok := arrived[i]; !ok {
				send(i)
			}
		}
	}
	for ; h.next < len(h.parts) && h.next < h.arrived+maxPartsInFlight; h.next++ {
		send(h.next)
	}
}

// endOwnTurn is called when the log shows the end of the server's turn.
func (m *Machine) endOwnTurn(turn Turn) {
	h := m.ownTurn
	m.ownTurn = nil
	if h.ran && !bytes.Equal(h.changes, turn.Changes) {
		m.halt(fmt.Errorf("the log has other changes for turn %d than this server committed", turn.Number))
		return
	}
	m.emit(Published{turn.Number})
}
