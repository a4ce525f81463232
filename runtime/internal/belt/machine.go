package belt

import (
	"fmt"
	"slices"
)

// This file is one server's part in the protocol. Each event updates the state and calls advance,
// which works out from the state alone what is due: an Apply, the next step of the server's own turn,
// and at most one entry that it wants in the log. That entry is sent again every Patience ticks for
// as long as it is wanted, so no code has to handle a lost one. On an idle cluster:
//
//	event                        actions
//	SetQueued(true)              Append a request
//	Deliver that request         Run turn 5
//	Finished(5, changes)         Append the parts
//	Deliver the last part        Published turn 5, Apply turn 5
//	Applied                      none, until an ack is due

// Config describes one incarnation of one server.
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
	// Settings are sent to each server that starts later, and must fit in PartSize. CheckSettings returns why
	// the server may not run beside another that has sent its own. With no Settings, nothing is compared.
	Settings      []byte
	CheckSettings func(server int, theirs []byte) error
}

const (
	// With this many unapplied turns or bytes, the machine wants no more entries.
	maxBacklog      = 1024
	maxBacklogBytes = 64 << 20
	// maxExpectedApply bounds applyTook, in units of Patience.
	maxExpectedApply = 15
)

// Machine is one server's part in the protocol.
type Machine struct {
	Config
	token   token
	actions []Action
	// now counts ticks. All times below are values of it.
	now int

	// joined is set once the log has accepted this incarnation, stopping by Stop, and ended after Left or Halt.
	joined, stopping, ended bool
	// queued is set while the caller has operations that wait for the token.
	queued bool
	// exchange is the comparison of settings with the other servers.
	exchange settingsExchange

	// applied is the latest turn that the database is known to have applied.
	applied Mark
	// backlog lists the turns that have ended after that, and backlogBytes is the size of their changes.
	backlog      []endedTurn
	backlogBytes int
	// applying is how many turns at the front of backlog the running Apply covers, or 0 if none runs.
	applying int
	// failing is set from a failed Apply to the next that succeeds. applyAt is when the last one began or failed.
	failing bool
	applyAt int
	// applyTook is how long the last one that succeeded took.
	applyTook int

	// ownTurn is set from when the server starts on its turn until the log shows the end of that.
	ownTurn *ownTurn
	// sent is what the server last wanted in the log, and sentAt when it last sent that.
	sent   wantedEntry
	sentAt int
	// requestedTurn is the earliest turn that the latest request could start.
	requestedTurn uint64
	// offerAt is when the token was last offered to a waiting server.
	offerAt int
	// ackedAt is the last time at which the log knew of all that this server had applied.
	ackedAt int
	// trimmed is the turn of the last Trim.
	trimmed uint64

	notes notes
}

// endedTurn is a turn with the state of the token at its end, which is stored when the turn is applied.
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
	if e.kind == hello && e.server == m.Server && !m.joined && (Identity{e.database, e.incarnation, e.nonce}) == m.Identity {
		if err := m.token.members[m.Server].checkHello(e); err != nil {
			m.halt(err)
		}
	}
	m.readNote(e)
	offer := m.offer()
	if turn, ok := m.token.read(e); ok {
		m.backlog = append(m.backlog, endedTurn{turn, m.token.Mark, m.token.checkpoint()})
		m.backlogBytes += len(turn.Changes)
		if m.ownTurn != nil && m.ownTurn.turn == turn.Number {
			m.endOwnTurn(turn)
		}
	}
	if m.offer() != offer {
		m.offerAt = m.now
	}
	m.readExchange(e)
	m.checkIdentity()
	m.advance()
}

// offer returns the skip that would withdraw the present offer of the token, or zero if there is no
// offer. It differs for each offer, and so also tells when a new one has begun.
func (m *Machine) offer() wantedEntry {
	if t := &m.token; t.holder == noHolder && len(t.waiting) > 0 {
		return wantedEntry{skip, t.Turn, t.waiting[0]}
	}
	return wantedEntry{}
}

// checkIdentity acts on what the log says of this server: that it has joined, has left, or was replaced by another process.
func (m *Machine) checkIdentity() {
	switch known := m.token.members[m.Server]; {
	case known.Identity != m.Identity:
		if m.joined {
			m.halt(errReplaced)
		}
	case known.left:
		m.LeaveAppended()
	case !m.joined:
		m.joined = true
		m.startExchange()
	}
}

// LeaveAppended reports that the Last entry is in the log. A server that is far behind need not read up to it.
func (m *Machine) LeaveAppended() {
	if m.exchange.refusal != nil {
		m.halt(m.exchange.refusal)
	}
	m.emit(Left{})
	m.ended = true
}

// LeaveFailed reports that the Last entry may not be in the log. The server may stop all the same if it
// does not hold the token and its latest request has been served, since all servers ignore repeats of that request.
func (m *Machine) LeaveFailed() {
	if m.token.holder != m.Server && m.requestedTurn <= m.token.members[m.Server].lastTurn {
		m.LeaveAppended()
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
	if trimPoint := m.token.appliedByAll(); m.now%m.Patience == 0 && trimPoint.Turn > m.trimmed {
		m.trimmed = trimPoint.Turn
		m.emit(Trim{trimPoint})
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
	m.applied, m.applyTook = m.backlog[m.applying-1].mark, min(m.now-m.applyAt, maxExpectedApply*m.Patience)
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
	m.driveExchange()
	m.apply()
	m.driveOwnTurn()
	m.sendNote()
	// What is wanted is sent at once, and again until the log shows that it is no longer needed.
	if want := m.wantedEntry(); want != m.sent || m.now-m.sentAt >= m.Patience {
		m.sent, m.sentAt = want, m.now
		if want.kind != 0 {
			m.send(entry{kind: want.kind, turn: m.token.Turn, target: want.target})
		}
	}
}

func (m *Machine) send(e entry) {
	e.server, e.incarnation, e.applied = m.Server, m.Identity.Incarnation, m.applied
	e.database, e.nonce = m.Identity.Database, m.Identity.Nonce
	if e.kind == request {
		m.requestedTurn = e.turn + 1
	}
	if e.kind == hello {
		e.turn = max(m.Latest, m.applied.Turn)
	}
	m.emit(Append{e.encode(), e.kind == leave})
}

// apply asks for the whole backlog to be applied. After a failure it waits for the next tick.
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

// canRunTurn reports whether the server should have the token. A slow server may keep the others waiting
// while it catches up, or it would starve. One whose Apply takes far longer than the last may not,
// since its database may have stopped answering.
func (m *Machine) canRunTurn() bool {
	stalled := m.applying > 0 && m.now-m.applyAt >= m.Patience+2*m.applyTook
	return m.queued && !m.stopping && !m.failing && !stalled && !m.Full()
}

// wantedEntry is an entry that the server wants in the log. The zero value is none. turn is not sent: it
// only makes the value differ from the last, so that the entry goes out at once when the turn has changed.
type wantedEntry struct {
	kind   kind
	turn   uint64
	target int
}

func (m *Machine) wantedEntry() wantedEntry {
	t, me := &m.token, m.Server
	switch {
	case !m.joined:
		return wantedEntry{kind: hello}
	case t.holder == me:
		return wantedEntry{}
	case m.stopping:
		return wantedEntry{kind: leave}
	case t.offeredTo(me) && m.canRunTurn():
		return wantedEntry{request, t.Turn + 1, me}
	case t.offeredTo(me), m.offer().kind == skip && t.isWaiting(me) && m.now-m.offerAt >= m.Patience:
		// The server declines an offer by skipping itself, and skips another that has not answered in time.
		return m.offer()
	case !t.isWaiting(me) && m.canRunTurn():
		return wantedEntry{kind: request}
	case m.now-m.ackedAt >= m.Patience:
		return wantedEntry{kind: ack, turn: t.members[me].applied.Turn}
	}
	return wantedEntry{}
}
