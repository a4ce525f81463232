package belt

// This file keeps a server from joining a cluster whose databases have other settings than its own.
//
// The log's order decides who must yield. A server's seniors are those that the log shows as running at its
// hello. Each answers the hello with its settings, and the newcomer reports Joined once all have:
//
//	hello from 2          0 and 1 are its seniors
//	settings from 0       they agree
//	settings from 1       they differ, so 2 leaves the belt, and halts
//
// A senior may have died, or run a release that sends no settings, so the newcomer waits for at most
// one Patience. It still compares an answer that comes later. Nothing is stored, so all servers may come
// back from a full stop with new settings.

// settingsExchange is the state of the comparison. It starts when the log accepts the server's hello.
type settingsExchange struct {
	// seniors has the incarnation of each senior that has yet to answer, by server.
	seniors  map[int]uint64
	joinedAt int
	// admitted is set once Joined has been reported.
	admitted bool
	// owed is set from another server's hello until the log shows an answer, which is next sent at answerAt.
	owed     bool
	answerAt int
	// refusal is why the server is leaving, if its settings differ.
	refusal error
}

// startExchange is called at the server's own hello.
func (m *Machine) startExchange() {
	m.exchange = settingsExchange{seniors: map[int]uint64{}, joinedAt: m.now}
	for server, known := range m.token.members {
		if m.Settings != nil && server != m.Server && known.Incarnation != 0 && !known.left {
			m.exchange.seniors[server] = known.Incarnation
		}
	}
}

// readExchange takes note of an entry that the token has just read.
func (m *Machine) readExchange(e entry) {
	x, sender := &m.exchange, m.token.members[e.server]
	if !m.joined || m.Settings == nil || e.incarnation != sender.Incarnation {
		return
	}
	carriesSettings := e.carries(settingsExtension)
	switch {
	case e.server == m.Server:
		x.owed = x.owed && !carriesSettings
	case sender.left:
		delete(x.seniors, e.server)
	case e.kind == hello && x.seniors[e.server] != e.incarnation:
		delete(x.seniors, e.server) // its new incarnation is a junior
		x.owed, x.answerAt = true, m.now
	case carriesSettings && x.seniors[e.server] == e.incarnation:
		delete(x.seniors, e.server)
		if err := m.CheckSettings(e.server, e.data); err != nil && x.refusal == nil {
			// To halt at once could leave the token with a server that cannot start again.
			x.refusal, m.stopping = err, true
		}
	}
}

// driveExchange reports Joined and sends the server's settings, when those are due.
func (m *Machine) driveExchange() {
	x := &m.exchange
	if !m.joined || x.refusal != nil {
		return
	}
	if !x.admitted && (len(x.seniors) == 0 || m.now-x.joinedAt >= m.Patience) {
		x.admitted = true
		m.emit(Joined{})
	}
	if x.owed && m.now >= x.answerAt {
		x.answerAt = m.now + m.Patience
		m.send(extensionEntry(settingsExtension, m.Settings))
	}
}
