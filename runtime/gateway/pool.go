package gateway

import (
	"container/list"
	"context"
	"slices"
	"sync"
)

// This file bounds the links that a gateway has to its database.
//
// A link takes one of the pool's slots. While its session needs it, for one statement outside an
// operation or from an operation's first statement to its end, the slot is busy. Then the link is parked.
// Its session takes it back as it was, which costs no round trip. If another session needs a slot and
// none is free, the link that has been parked longest is closed, and that session dials its own. So a link
// never serves two sessions, and nothing that one has left in the database can reach another.
//
// When all slots are busy, sessions wait in the order of their arrival. But the operations in those
// slots may themselves be waiting for one of the waiters, so each such purpose has slots in reserve:
//
//	the busy operations wait for                                  which needs a slot
//	a row lock or a monitor of the token's holder                 forTurn
//	their own second connection                                   forJoin
//	a new pooled connection, whose driver first asks and sets     forStatement

// purpose is what a session needs a slot for.
type purpose uint8

const (
	// forOperation is the first connection of an operation that is not global. It has no reserve.
	forOperation purpose = iota
	// forStatement is a statement outside any operation on this server.
	forStatement
	// forJoin is a further connection of an operation that is not global.
	forJoin
	// forTurn is any connection of a global operation. It may also take the other reserves, since the whole cluster waits for it.
	forTurn
	purposes
)

// MinDatabaseConnections is the least [Limits.DatabaseConnections], of which the reserves take half.
const MinDatabaseConnections = 8

// pool counts the slots. It does no I/O.
type pool struct {
	size    int
	reserve [purposes]int

	// mu guards all below, and the fields of each slot.
	mu   sync.Mutex
	busy [purposes]int
	// parked has the slots whose links are parked, the oldest first. With the busy ones they are at most size.
	parked list.List
	// waiting has, in order, the slots that the pool does not admit yet.
	waiting []*slot
}

// slot is one session's standing in the pool: busy, parked, waiting, or none of these.
type slot struct {
	purpose purpose
	// link is set while the slot is parked, and place is then its element of pool.parked.
	link  *link
	place *list.Element
	// granted gets the grant of a slot that waits.
	granted chan grant
}

// grant is what comes with a busy slot. At most one field is set.
type grant struct {
	// own is the session's link, if that was still parked.
	own *link
	// evicted is another session's link, which must be closed before a new one is dialled.
	evicted *link
}

func newPool(size int) *pool {
	p := &pool{size: size}
	p.reserve[forStatement], p.reserve[forJoin], p.reserve[forTurn] = max(1, size/32), max(1, size/32), max(2, size/16)
	return p
}

// admits reports whether one more slot may be busy for a purpose. The caller holds the lock.
func (p *pool) admits(use purpose) bool {
	free, unreserved := p.size, p.size
	for other, busy := range p.busy {
		free -= busy
		unreserved -= max(busy, p.reserve[other])
	}
	return free > 0 && (unreserved > 0 || use == forTurn || p.busy[use] < p.reserve[use])
}

// occupy makes a slot busy. The caller holds the lock, and has asked admits.
func (p *pool) occupy(s *slot) grant {
	p.busy[s.purpose]++
	if s.place != nil {
		return grant{own: p.unpark(s)}
	}
	if p.busyCount()+p.parked.Len() > p.size {
		return grant{evicted: p.unpark(p.parked.Front().Value.(*slot))}
	}
	return grant{}
}

func (p *pool) busyCount() (n int) {
	for _, busy := range p.busy {
		n += busy
	}
	return n
}

// unpark returns the slot's parked link, or nil. The caller holds the lock.
func (p *pool) unpark(s *slot) *link {
	l := s.link
	if s.place != nil {
		p.parked.Remove(s.place)
	}
	s.link, s.place = nil, nil
	return l
}

// take makes a slot busy at once, or queues it and reports false. The caller must then call await.
func (p *pool) take(s *slot, use purpose) (grant, bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	s.purpose = use
	if p.admits(use) {
		return p.occupy(s), true
	}
	s.granted = make(chan grant, 1)
	p.waiting = append(p.waiting, s)
	return grant{}, false
}

// await waits until a queued slot is busy. If it fails, the slot is as it was before take.
func (p *pool) await(ctx context.Context, s *slot) (grant, error) {
	select {
	case g := <-s.granted:
		return g, nil
	case <-ctx.Done():
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	i := slices.Index(p.waiting, s)
	if i < 0 {
		return <-s.granted, nil
	}
	p.waiting = slices.Delete(p.waiting, i, i+1)
	return grant{}, context.Cause(ctx)
}

// release ends the use of a busy slot. It parks the link, unless that is nil.
func (p *pool) release(s *slot, l *link) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.busy[s.purpose]--
	if l != nil {
		s.link, s.place = l, p.parked.PushBack(s)
	}
	p.waiting = slices.DeleteFunc(p.waiting, func(next *slot) bool {
		admitted := p.admits(next.purpose)
		if admitted {
			next.granted <- p.occupy(next)
		}
		return admitted
	})
}

// withdraw returns the slot's parked link for the caller to close, or nil.
func (p *pool) withdraw(s *slot) *link {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.unpark(s)
}

// withdrawAll returns every parked link for the caller to close.
func (p *pool) withdrawAll() (links []*link) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.parked.Len() > 0 {
		links = append(links, p.unpark(p.parked.Front().Value.(*slot)))
	}
	return links
}

// closeStatement closes a prepared statement on the slot's parked link, if there is one. That only queues a few bytes.
func (p *pool) closeStatement(s *slot, statement *prepared) {
	p.mu.Lock()
	defer p.mu.Unlock()
	s.link.closeStatement(statement)
}

// links returns how many slots are busy or parked.
func (p *pool) links() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.busyCount() + p.parked.Len()
}

// queue returns how many slots wait.
func (p *pool) queue() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.waiting)
}
