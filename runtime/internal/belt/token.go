package belt

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"elia/runtime/internal/wire"
)

const nobody = -1

// maxLag is how many turns a request may have missed and still take the token. An older one only joins the
// line, since its sender may be far behind in the log and would not know that all wait for it.
const maxLag = 8

// token is what the log says up to some entry. It is the same on every server.
type token struct {
	// Mark has the number of the last entry read, and that of the last turn ended.
	Mark
	holder int
	// holderLife is the life of the holder that took the token.
	holderLife uint64
	line       []int
	members    []member
	// parts holds what has arrived of the current turn, by the life that sent it.
	parts map[uint64]map[int][]byte
}

type member struct {
	Identity
	left    bool
	applied Mark
	// lastTurn is the latest that it held, and lastShipped the latest of those that had changes.
	lastTurn, lastShipped uint64
}

// Turn is the outcome of one holding of the token.
type Turn struct {
	Number  uint64
	Server  int
	Changes []byte
}

// read takes the next entry into account, and returns the turn that it ends, if any.
func (t *token) read(e entry) (Turn, bool) {
	t.Entry++
	m := &t.members[e.server]
	if e.kind == hello && m.refusal(e) == nil {
		m.Identity, m.left = Identity{e.database, e.life, e.nonce}, false
		t.dismiss(e.server)
	}
	// A part counts even if its sender has died since: the turn holds the same changes whoever sends it.
	if e.kind == part && t.holder == e.server && e.turn == t.Turn+1 {
		m.report(e.applied)
		return t.collect(e)
	}
	if e.life != m.Life || m.left || e.kind == hello && (e.database != m.Database || e.nonce != m.Nonce) {
		return Turn{}, false
	}
	m.report(e.applied)
	switch e.kind {
	case request:
		if e.turn >= m.lastTurn {
			t.request(e)
		}
	case skip:
		if e.turn == t.Turn && t.offeredTo(e.target) {
			t.dismiss(e.target)
		}
	case leave:
		m.left = true
		t.dismiss(e.server)
		// A request that was on its way may have taken the token for a server that no longer wants it.
		if t.holder == e.server && t.holderLife == e.life {
			return t.endTurn(nil), true
		}
	}
	return Turn{}, false
}

func (m *member) report(applied Mark) {
	if applied.Turn > m.applied.Turn {
		m.applied = applied
	}
}

// refusal says why a hello does not start a new life. A refused one leaves the running life alone.
func (m *member) refusal(e entry) error {
	switch {
	case m.Database != 0 && m.Database != e.database:
		return errors.New("another database has joined the log under this server's number")
	case e.applied.Turn < m.applied.Turn || e.turn < m.lastShipped:
		return fmt.Errorf("the server has been at turn %d, and this database is at turn %d: it is an old copy, or has lost data",
			max(m.applied.Turn, m.lastShipped), e.applied.Turn)
	case e.life <= m.Life:
		return errReplaced
	}
	return nil
}

var errReplaced = errors.New("another process has started as this server, or its database is an old copy")

func (t *token) request(e entry) {
	free := t.offeredTo(e.server) || t.holder == nobody && len(t.line) == 0
	switch {
	case free && e.turn+maxLag >= t.Turn:
		t.holder, t.holderLife = e.server, e.life
		t.dismiss(e.server)
	case t.holder != e.server && !t.inLine(e.server):
		t.line = append(t.line, e.server)
	}
}

func (t *token) inLine(server int) bool { return slices.Contains(t.line, server) }

func (t *token) offeredTo(server int) bool {
	return t.holder == nobody && len(t.line) > 0 && t.line[0] == server
}

func (t *token) dismiss(server int) {
	t.line = slices.DeleteFunc(t.line, func(s int) bool { return s == server })
}

func (t *token) collect(e entry) (Turn, bool) {
	if t.parts == nil {
		t.parts = map[uint64]map[int][]byte{}
	}
	if t.parts[e.life] == nil {
		t.parts[e.life] = map[int][]byte{}
	}
	parts := t.parts[e.life]
	if parts[e.index] = e.data; len(parts) < e.count {
		return Turn{}, false
	}
	ordered := make([][]byte, e.count)
	for i := range ordered {
		ordered[i] = parts[i]
	}
	return t.endTurn(bytes.Join(ordered, nil)), true
}

func (t *token) endTurn(changes []byte) Turn {
	t.Turn++
	turn := Turn{t.Turn, t.holder, changes}
	m := &t.members[t.holder]
	if m.lastTurn = t.Turn; len(changes) > 0 {
		m.lastShipped = t.Turn
	}
	t.holder, t.holderLife, t.parts = nobody, 0, nil
	return turn
}

// appliedByAll is the last turn that no server needs again.
func (t *token) appliedByAll() Mark {
	least := t.members[0].applied
	for _, m := range t.members {
		if m.applied.Turn < least.Turn {
			least = m.applied
		}
	}
	return least
}

// checkpoint encodes the token at the end of a turn, when it has no holder and no parts.
func (t *token) checkpoint() []byte {
	b := wire.Append(nil, format, t.Turn, t.Entry, uint64(len(t.line)))
	for _, server := range t.line {
		b = wire.Append(b, uint64(server))
	}
	for _, m := range t.members {
		var left uint64
		if m.left {
			left = 1
		}
		b = wire.Append(b, m.Database, m.Life, m.Nonce, left, m.applied.Turn, m.applied.Entry, m.lastTurn, m.lastShipped)
	}
	return b
}

// restore decodes a checkpoint. An empty one is the start of the log.
func restore(checkpoint []byte, servers int) (token, error) {
	t := token{holder: nobody, members: make([]member, servers)}
	if len(checkpoint) == 0 {
		return t, nil
	}
	r := wire.NewReader(checkpoint)
	if err := checkFormat(r); err != nil {
		return t, err
	}
	t.Mark = Mark{r.Number(), r.Number()}
	for range r.Below(servers + 1) {
		t.line = append(t.line, r.Below(servers))
	}
	for i := range t.members {
		t.members[i] = member{Identity{r.Number(), r.Number(), r.Number()}, r.Below(2) == 1, Mark{r.Number(), r.Number()}, r.Number(), r.Number()}
	}
	return t, r.Close()
}
