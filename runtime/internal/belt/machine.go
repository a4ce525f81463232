package belt

import (
	"fmt"
	"slices"
)

// Config describes one life of one server.
type Config struct {
	Server, Servers int
	Identity        Identity
	// Checkpoint is that of the last Apply that committed, or empty.
	Checkpoint []byte
	// Latest is the latest turn of which the database holds anything: an applied one, or one of its own.
	Latest uint64
	// PartSize is the most bytes of a turn that go in one entry.
	PartSize int
	// Patience is the number of ticks after which an entry is sent again, a silent server is skipped,
	// and a slow Apply counts as failing.
	Patience int
}

const (
	// With this many unapplied turns or bytes, the machine wants no more entries.
	maxBacklog      = 1024
	maxBacklogBytes = 64 << 20
	// maxSlowness bounds, in units of Patience, what the machine learns to expect of an Apply.
	maxSlowness = 15
)

// Machine is one server's part in the protocol.
type Machine struct {
	Config
	token   token
	actions []Action
	now     int

	joined, stopping, ended bool
	queued                  bool

	applied Mark
	// backlog lists the turns that have ended and are not applied. An Apply is under way for the first applying of them.
	backlog                []endedTurn
	applying, backlogBytes int
	// failing is set from a failed Apply to the next that succeeds. applyAt is when the last one began or failed.
	failing bool
	applyAt int
	// applyTook is how long the last one that succeeded took.
	applyTook int

	holding *holding
	sent    intent
	sentAt  int
	// askedFor is the earliest turn that the latest request could start.
	askedFor uint64
	// offerAt is when the token was offered to the first in line, and ackedAt when all that was applied had last been reported.
	offerAt, ackedAt int
	trimmed          uint64
}

type endedTurn struct {
	Turn
	mark       Mark
	checkpoint []byte
}

// New returns a machine that is about to join the belt.
func New(config Config) (*Machine, error) {
	t, err := restore(config.Checkpoint, config.Servers)
	if err != nil {
		return nil, fmt.Errorf("the stored place in the log is unusable: %w", err)
	}
	m := &Machine{Config: config, token: t, applied: t.Mark}
	m.advance()
	return m, nil
}

// Actions returns what has become due since the last call.
func (m *Machine) Actions() []Action {
	actions := m.actions
	m.actions = nil
	return actions
}

// Next is the number of the entry that the machine needs next.
func (m *Machine) Next() uint64 { return m.token.Entry + 1 }

// Backlog counts the turns that have ended and are not applied.
func (m *Machine) Backlog() int { return len(m.backlog) }

// Full reports whether the caller should deliver no more until an Apply succeeds.
func (m *Machine) Full() bool {
	return len(m.backlog) >= maxBacklog || m.backlogBytes >= maxBacklogBytes
}

// Deliver hands over an entry of the log. Any but the next is ignored.
func (m *Machine) Deliver(number uint64, data []byte) {
	if m.ended || number != m.Next() {
		return
	}
	e, err := decodeEntry(data, m.Servers)
	if err != nil {
		m.halt(fmt.Errorf("entry %d of the log is unusable: %w", number, err))
		return
	}
	if e.kind == hello && e.server == m.Server && !m.joined && (Identity{e.database, e.life, e.nonce}) == m.Identity {
		if err := m.token.members[m.Server].refusal(e); err != nil {
			m.halt(err)
		}
	}
	offer := m.offer()
	if turn, ok := m.token.read(e); ok {
		m.backlog = append(m.backlog, endedTurn{turn, m.token.Mark, m.token.checkpoint()})
		m.backlogBytes += len(turn.Changes)
		if m.holding != nil && m.holding.turn == turn.Number {
			m.endHolding(turn)
		}
	}
	if m.offer() != offer {
		m.offerAt = m.now
	}
	m.checkIdentity()
	m.advance()
}

// offer identifies the wait for one server to take the token.
func (m *Machine) offer() intent {
	if t := &m.token; t.holder == nobody && len(t.line) > 0 {
		return intent{skip, t.Turn, t.line[0]}
	}
	return intent{}
}

func (m *Machine) checkIdentity() {
	switch known := m.token.members[m.Server]; {
	case known.Identity != m.Identity:
		if m.joined {
			m.halt(errReplaced)
		}
	case known.left:
		m.Departed()
	case !m.joined:
		m.joined = true
		m.emit(Joined{})
	}
}

// Departed reports that the Last entry is in the log. A server that is far behind need not read up to it.
func (m *Machine) Departed() {
	m.emit(Left{})
	m.ended = true
}

// LeaveFailed reports that the Last entry may not be in the log. A server can go without it if it has
// had a turn since its latest request, because the log then ignores every copy of that.
func (m *Machine) LeaveFailed() {
	if m.token.holder != m.Server && m.askedFor <= m.token.members[m.Server].lastTurn {
		m.Departed()
	}
}

// SetQueued reports whether operations are waiting for the token.
func (m *Machine) SetQueued(queued bool) {
	m.queued = queued
	m.advance()
}

// Tick advances the clock.
func (m *Machine) Tick() {
	m.now++
	if floor := m.token.appliedByAll(); m.now%m.Patience == 0 && floor.Turn > m.trimmed {
		m.trimmed = floor.Turn
		m.emit(Trim{floor})
	}
	m.advance()
}

// Stop leaves the belt once the current turn, if the server has one, is published.
func (m *Machine) Stop() {
	m.stopping = true
	m.advance()
}

// Applied reports that the last Apply committed.
func (m *Machine) Applied() {
	m.applied, m.applyTook = m.backlog[m.applying-1].mark, min(m.now-m.applyAt, maxSlowness*m.Patience)
	for _, turn := range m.backlog[:m.applying] {
		m.backlogBytes -= len(turn.Changes)
	}
	m.backlog, m.applying, m.failing = slices.Delete(m.backlog, 0, m.applying), 0, false
	m.advance()
}

// ApplyFailed reports that the last Apply may not have committed. A later one covers its turns again.
func (m *Machine) ApplyFailed() {
	m.applying, m.failing, m.applyAt = 0, true, m.now
	m.advance()
}

func (m *Machine) emit(a Action) {
	if !m.ended {
		m.actions = append(m.actions, a)
	}
}

func (m *Machine) halt(err error) {
	m.emit(Halt{err})
	m.ended = true
}

// advance emits whatever the state calls for.
func (m *Machine) advance() {
	if m.token.members[m.Server].applied == m.applied {
		m.ackedAt = m.now
	}
	m.apply()
	m.hold()
	// What is wanted is sent at once, and again until the log shows that it is no longer needed.
	if want := m.intent(); want != m.sent || m.now-m.sentAt >= m.Patience {
		m.sent, m.sentAt = want, m.now
		if want.kind != 0 {
			m.send(entry{kind: want.kind, turn: m.token.Turn, target: want.target})
		}
	}
}

func (m *Machine) send(e entry) {
	e.server, e.life, e.applied = m.Server, m.Identity.Life, m.applied
	e.database, e.nonce = m.Identity.Database, m.Identity.Nonce
	if e.kind == request {
		m.askedFor = e.turn + 1
	}
	if e.kind == hello {
		e.turn = max(m.Latest, m.applied.Turn)
	}
	m.emit(Append{e.encode(), e.kind == leave})
}

func (m *Machine) apply() {
	if m.applying > 0 || len(m.backlog) == 0 || m.failing && m.now == m.applyAt {
		return
	}
	m.applying, m.applyAt = len(m.backlog), m.now
	turns := make([]Turn, m.applying)
	for i := range turns {
		turns[i] = m.backlog[i].Turn
	}
	m.emit(Apply{turns, m.backlog[m.applying-1].checkpoint})
}

// fit reports whether the server can use the token. A slow one may keep the others waiting while it
// catches up, or it would starve, but not one whose database has stopped answering.
func (m *Machine) fit() bool {
	stalled := m.applying > 0 && m.now-m.applyAt >= m.Patience+2*m.applyTook
	return m.queued && !m.stopping && !m.failing && !stalled && !m.Full()
}

// intent is an entry that the server wants in the log. turn is set where a new turn makes it a new wish.
type intent struct {
	kind   kind
	turn   uint64
	target int
}

func (m *Machine) intent() intent {
	t, me := &m.token, m.Server
	switch {
	case !m.joined:
		return intent{kind: hello}
	case t.holder == me:
		return intent{}
	case m.stopping:
		return intent{kind: leave}
	case t.offeredTo(me) && m.fit():
		return intent{request, t.Turn + 1, me}
	case t.offeredTo(me), m.offer().kind == skip && t.inLine(me) && m.now-m.offerAt >= m.Patience:
		return m.offer()
	case !t.inLine(me) && m.fit():
		return intent{kind: request}
	case m.now-m.ackedAt >= m.Patience:
		return intent{kind: ack, turn: t.members[me].applied.Turn}
	}
	return intent{}
}
