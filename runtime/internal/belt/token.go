package belt

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"elia/runtime/internal/wire"
)

// This file computes, from the log alone, who holds the token and who waits for it. It is a
// replicated state machine: token.read is deterministic, so all servers get the same state from the
// same entries, and the log's order decides between rivals. With three servers:
//
//	entry                  holder   waiting
//	request from 0         0                   the token was free
//	request from 1         0        1
//	request from 2         0        1 2
//	last part from 0       none     1 2        turn 1 has ended, and the token is offered to 1
//	skip 1, from 2         none     2          1 has not taken it in time
//	request from 2         2                   turn 2 has begun
//
// Any entry may be repeated or come late. So each names its sender's incarnation and the last turn
// that the sender saw end, and read ignores one that these show to be out of date.

const noHolder = -1

// maxLag is how many turns a request may have missed and still take the token. An older one only joins the
// waiting list, since its sender may be far behind in the log and would not know that all wait for it.
const maxLag = 8

// token is what the log says up to some entry. It is the same on every server.
type token struct {
	// Mark has the number of the last entry read, and that of the last turn ended.
	Mark
	holder int
	// holderIncarnation is the one that took the token. The holder may have restarted since.
	holderIncarnation uint64
	// waiting has the servers that have asked for the token, oldest first. It never has the holder.
	waiting []int
	// members has an element for each server, by its number.
	members []member
	// parts holds what has arrived of the current turn, by the incarnation that sent it and then by index.
	parts map[uint64]map[int][]byte
}

// member is what the log says of one server.
type member struct {
	// Identity is that of its latest accepted hello, or zero.
	Identity
	// left is set from its leave to its next accepted hello.
	left bool
	// applied is the latest turn that it has reported as applied.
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
	if e.kind == hello && m.checkHello(e) == nil {
		m.Identity, m.left = Identity{e.database, e.incarnation, e.nonce}, false
		t.removeWaiter(e.server)
	}
	// A part counts even if its sender has died since: the turn holds the same changes whoever sends it.
	if e.kind == part && t.holder == e.server && e.turn == t.Turn+1 {
		m.recordApplied(e.applied)
		return t.collectPart(e)
	}
	// Any other entry counts only if it comes from the current incarnation, and that has not left.
	if e.incarnation != m.Incarnation || m.left || e.kind == hello && (e.database != m.Database || e.nonce != m.Nonce) {
		return Turn{}, false
	}
	m.recordApplied(e.applied)
	switch e.kind {
	case request:
		// A request from before the sender's last turn has been served already.
		if e.turn >= m.lastTurn {
			t.request(e)
		}
	case skip:
		if e.turn == t.Turn && t.offeredTo(e.target) {
			t.removeWaiter(e.target)
		}
	case leave:
		m.left = true
		t.removeWaiter(e.server)
		// A request that was on its way may have taken the token for a server that no longer wants it.
		if t.holder == e.server && t.holderIncarnation == e.incarnation {
			return t.endTurn(nil), true
		}
	}
	return Turn{}, false
}

func (m *member) recordApplied(applied Mark) {
	if applied.Turn > m.applied.Turn {
		m.applied = applied
	}
}

// checkHello returns why a hello does not start a new incarnation. A refused one leaves the running incarnation alone.
func (m *member) checkHello(e entry) error {
	switch {
	case m.Database != 0 && m.Database != e.database:
		return errors.New("another database has joined the log under this server's number")
	case e.applied.Turn < m.applied.Turn || e.turn < m.lastShipped:
		return fmt.Errorf("the server has been at turn %d, and this database is at turn %d: it is an old copy, or has lost data",
			max(m.applied.Turn, m.lastShipped), e.applied.Turn)
	case e.incarnation <= m.Incarnation:
		return errReplaced
	}
	return nil
}

var errReplaced = errors.New("another process has started as this server, or its database is an old copy")

func (t *token) request(e entry) {
	free := t.offeredTo(e.server) || t.holder == noHolder && len(t.waiting) == 0
	switch {
	case free && e.turn+maxLag >= t.Turn:
		t.holder, t.holderIncarnation = e.server, e.incarnation
		t.removeWaiter(e.server)
	case t.holder != e.server && !t.isWaiting(e.server):
		t.waiting = append(t.waiting, e.server)
	}
}

func (t *token) isWaiting(server int) bool { return slices.Contains(t.waiting, server) }

func (t *token) offeredTo(server int) bool {
	return t.holder == noHolder && len(t.waiting) > 0 && t.waiting[0] == server
}

func (t *token) removeWaiter(server int) {
	t.waiting = slices.DeleteFunc(t.waiting, func(s int) bool { return s == server })
}

// collectPart stores a part, and ends the turn if one incarnation has sent all of its parts.
func (t *token) collectPart(e entry) (Turn, bool) {
	if t.parts == nil {
		t.parts = map[uint64]map[int][]byte{}
	}
	if t.parts[e.incarnation] == nil {
		t.parts[e.incarnation] = map[int][]byte{}
	}
	parts := t.parts[e.incarnation]
	parts[e.index] = e.data
	if len(parts) < e.count {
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
	m.lastTurn = t.Turn
	if len(changes) > 0 {
		m.lastShipped = t.Turn
	}
	t.holder, t.holderIncarnation, t.parts = noHolder, 0, nil
	return turn
}

// appliedByAll returns the latest turn that every server has applied, and so none needs again.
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
	b := wire.Append(nil, format, t.Turn, t.Entry, uint64(len(t.waiting)))
	for _, server := range t.waiting {
		b = wire.Append(b, uint64(server))
	}
	for _, m := range t.members {
		var left uint64
		if m.left {
			left = 1
		}
		b = wire.Append(b, m.Database, m.Incarnation, m.Nonce, left, m.applied.Turn, m.applied.Entry, m.lastTurn, m.lastShipped)
	}
	return b
}

// restore decodes a checkpoint. An empty one is the start of the log.
func restore(checkpoint []byte, servers int) (token, error) {
	t := token{holder: noHolder, members: make([]member, servers)}
	if len(checkpoint) == 0 {
		return t, nil
	}
	r := wire.NewReader(checkpoint)
	if err := checkFormat(r); err != nil {
		return t, err
	}
	t.Mark = Mark{r.Number(), r.Number()}
	for range r.Below(servers + 1) {
		t.waiting = append(t.waiting, r.Below(servers))
	}
	for i := range t.members {
		t.members[i] = member{Identity{r.Number(), r.Number(), r.Number()}, r.Below(2) == 1, Mark{r.Number(), r.Number()}, r.Number(), r.Number()}
	}
	return t, r.Close()
}
