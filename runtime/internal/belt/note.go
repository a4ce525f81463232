package belt

import (
	"bytes"

	"elia/runtime/internal/wire"
)

// This file lets the holder of the token tell the others what it is doing. Its note is in the log, so
// they can still report it when the holder has died. Nothing in the protocol depends on a note.
//
// A server sends at most one note in each tick. On a quiet cluster a note so goes out at once. On a
// busy one most turns have none, and one that lasts gets its note at the next tick.

// maxNoteHeader is the most bytes that encode adds to a note's text.
const maxNoteHeader = 30

// note is what the holder says of one turn.
type note struct {
	turn uint64
	// version counts up, so that a note which comes late does not replace a newer one.
	version uint64
	text    []byte
}

func (n note) encode() []byte { return wire.AppendBytes(wire.Append(nil, n.turn, n.version), n.text) }

// notes is a machine's state for all this. It is no part of a checkpoint, which is made when nobody holds the token.
type notes struct {
	// read is the latest note in the log, and own the latest that the caller has given.
	read, own note
	// sentVersion is that of the last note sent, and quietUntil is the tick from which the next may be.
	sentVersion uint64
	quietUntil  int
}

// Holder describes the turn that is under way, as far as the machine has read the log.
type Holder struct {
	Server int
	Turn   uint64
	// Note is what the server last gave to Describe in this turn, or nil.
	Note []byte
	// Waiting counts the servers that have asked for the token.
	Waiting int
}

// Holder returns who has the token, or false if it is free.
func (m *Machine) Holder() (Holder, bool) {
	t := &m.token
	h := Holder{Server: t.holder, Turn: t.Turn + 1, Waiting: len(t.waiting)}
	for _, n := range []note{m.notes.read, m.notes.own} {
		if n.turn == h.Turn {
			h.Note = n.text
		}
	}
	return h, t.holder != noHolder
}

// Describe sets the note on the present turn. It does nothing unless this incarnation has taken the
// token. A note that does not fit in an entry is not sent.
func (m *Machine) Describe(text []byte) {
	t, own := &m.token, &m.notes.own
	if t.holder != m.Server || t.holderIncarnation != m.Identity.Incarnation || own.turn == t.Turn+1 && bytes.Equal(own.text, text) {
		return
	}
	*own = note{t.Turn + 1, own.version + 1, text}
	m.sendNote()
}

// sendNote sends the server's note if the log lacks it: a new one once in a tick, and the same one again after one Patience.
func (m *Machine) sendNote() {
	n := &m.notes
	needed := n.own.turn == m.token.Turn+1 && (n.read.turn != n.own.turn || n.read.version != n.own.version)
	due := n.quietUntil
	if n.sentVersion == n.own.version {
		due += m.Patience
	}
	if needed && m.now >= due && len(n.own.text)+maxNoteHeader <= m.PartSize {
		n.sentVersion, n.quietUntil = n.own.version, m.now+1
		m.send(extensionEntry(noteExtension, n.own.encode()))
	}
}

// readNote keeps an entry's note, if it is the holder's latest on the present turn. It ignores what
// follows the text, which a later release may add.
func (m *Machine) readNote(e entry) {
	if !e.carries(noteExtension) || e.server != m.token.holder {
		return
	}
	r := wire.NewReader(e.data)
	n, known := note{r.Number(), r.Number(), r.Bytes()}, m.notes.read
	if n.turn == m.token.Turn+1 && (n.turn != known.turn || n.version > known.version) {
		m.notes.read = n
	}
}
