package belt

import (
	"bytes"
	"fmt"
	"slices"
)

// window is the number of parts that may be on their way to the log at once.
const window = 4

// holding is this server's current turn.
type holding struct {
	turn uint64
	// ran is set if this life runs the turn's operations. changes and parts are known once it has finished.
	ran     bool
	changes []byte
	parts   [][]byte
	// next is the first part that was never sent. arrived of them are in the log, the last since progressAt.
	next, arrived, progressAt int
}

// hold starts the server's turn when it is due, and keeps its parts going to the log.
func (m *Machine) hold() {
	t := &m.token
	// Until the log shows this life's hello, a turn that looks open may have ended further on.
	if !m.joined || t.holder != m.Server {
		return
	}
	if m.holding == nil {
		h := &holding{turn: t.Turn + 1}
		switch {
		case t.holderLife != m.Identity.Life:
			m.emit(Recover{h.turn})
		case !m.fit():
			h.parts = [][]byte{nil}
		case m.applied.Turn == t.Turn:
			h.ran = true
			m.emit(Run{h.turn})
		default:
			return
		}
		m.holding, h.progressAt = h, m.now
	}
	m.publish(m.holding)
}

// Finished hands over the changes of a Run or Recover, in commit order.
func (m *Machine) Finished(turn uint64, changes []byte) {
	// A part that an earlier life sent may have ended the turn meanwhile.
	if h := m.holding; h != nil && h.turn == turn {
		h.changes, h.progressAt = changes, m.now
		if h.parts = slices.Collect(slices.Chunk(changes, m.PartSize)); h.parts == nil {
			h.parts = [][]byte{nil}
		}
	}
	m.advance()
}

func (m *Machine) publish(h *holding) {
	arrived := m.token.parts[m.Identity.Life]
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
	for ; h.next < len(h.parts) && h.next < h.arrived+window; h.next++ {
		send(h.next)
	}
}

func (m *Machine) endHolding(turn Turn) {
	h := m.holding
	m.holding = nil
	if h.ran && !bytes.Equal(h.changes, turn.Changes) {
		m.halt(fmt.Errorf("the log has other changes for turn %d than this server committed", turn.Number))
		return
	}
	m.emit(Published{turn.Number})
}
