package gateway

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/runtime/internal/protocol"
)

// link is a session's own connection to a database or a peer. It gets the session's settings and
// prepared statements only when it is about to need them, so a new link can replace a broken one.
type link struct {
	*protocol.Conn
	// aside calls do with a new connection to the same database or peer.
	aside func(ctx context.Context, do func(*protocol.Conn) error) error
	// id is the connection's number at the other end, as KILL takes it.
	id uint32
	// detach stops the session's end from closing the link.
	detach func() bool
	// autocommitOff and settings are what the other end has been told.
	autocommitOff bool
	settings      []setting
	// statements has the id at the other end of each statement that has been prepared there.
	statements map[*prepared]uint32
	// previous is the session's, once the link has run a statement of the client's.
	previous *previousStatements
	// evicting is held by evict, and by the link's own session while it fetches a counter, which it may do
	// from a parked link. It guards lastCounters, which is nil unless evict has read them.
	evicting     sync.Mutex
	lastCounters map[string]uint64
	// packetLimit is the database's max_allowed_packet, or 0 until it is needed.
	packetLimit int
}

func (s *session) dial(to Endpoint) (*link, error) {
	conn, greeting, err := protocol.Dial(s.ctx, to, s.login)
	if err != nil {
		return nil, err
	}
	return &link{
		Conn: conn, id: greeting.ID, statements: map[*prepared]uint32{},
		aside:  func(ctx context.Context, do func(*protocol.Conn) error) error { return withConnection(ctx, to, do) },
		detach: context.AfterFunc(s.ctx, func() { _ = conn.Close() }),
	}, nil
}

// close does nothing if l is nil.
func (l *link) close() {
	if l != nil {
		l.detach()
		quit(l.Conn)
	}
}

// evict closes a link that another session has parked, and keeps what that session may still ask it
// for. It returns when the database has hung up too, and so has room for another connection.
func (l *link) evict() {
	l.evicting.Lock()
	defer l.evicting.Unlock()
	l.lastCounters = l.readCounters("FOUND_ROWS()", "LAST_INSERT_ID()")
	l.detach()
	_ = l.SetDeadline(time.Now().Add(time.Second)) // here and below, the link may be broken already
	l.WriteCommand([]byte{mysql.COM_QUIT})
	_ = l.Flush()
	_, _ = l.ReadPacket()
	_ = l.Close()
}

func (l *link) exec(statement string) error {
	_, _, err := l.Query(statement)
	return err
}

// syncSettings sends the link those of the session's settings that it lacks. To turn autocommit on
// would commit, but callers ask for that only between transactions.
func (l *link) syncSettings(settings []setting, autocommitOff bool) error {
	var changes []string
	for _, s := range settings {
		if !slices.Contains(l.settings, s) {
			changes = append(changes, s.String())
		}
	}
	if autocommitOff != l.autocommitOff {
		changes = append(changes, "autocommit = "+sqlBool(!autocommitOff))
	}
	if len(changes) == 0 {
		return nil
	}
	if err := l.exec("SET " + strings.Join(changes, ", ")); err != nil {
		return err
	}
	l.settings, l.autocommitOff = settings, autocommitOff
	return nil
}

// send runs a statement on a link, and relays its reply, all but the final packet, to a connection
// or to nil. If the statement fails and the link survives, the error is in the final packet.
func (s *session) send(l *link, c command, to *protocol.Conn) (protocol.FinalPacket, error) {
	if err := s.checkSize(l, c); !linkSurvives(err) {
		return protocol.FinalPacket{}, err
	} else if err != nil {
		return protocol.FinalPacket{Err: asSQL(err)}, nil
	}
	if c.prepared == nil {
		l.WriteQuery(c.text)
	} else {
		id, known := l.statements[c.prepared]
		if !known {
			var err error
			id, _, err = l.Prepare(c.text, nil, 0, 0)
			if !linkSurvives(err) {
				return protocol.FinalPacket{}, err
			}
			if err != nil {
				return protocol.FinalPacket{Err: asSQL(err)}, nil
			}
			l.statements[c.prepared] = id
		}
		l.WriteExecute(id, c.arguments)
		// A replay may run a statement that the client has closed since, and some are prepared for one execution.
		if c.prepared.closed {
			defer l.closeStatement(c.prepared)
		}
	}
	s.running.Store(l)
	final, err := l.RelayEdited(to, s.statusFlags(), c.edits)
	s.running.Store(nil)
	if final.Err != nil && closesConnection(final.Err) {
		return protocol.FinalPacket{}, final.Err
	}
	if err == nil && to != nil {
		s.recordReply(l, c, final)
	}
	return final, err
}

// closeStatement closes a prepared statement, if the link has it. The request has no reply, and goes
// out with the next command. l may be nil.
func (l *link) closeStatement(p *prepared) {
	if l == nil {
		return
	}
	if id, known := l.statements[p]; known {
		l.WriteClose(id)
		delete(l.statements, p)
	}
}

// kill ends the link's QUERY or its CONNECTION through a new connection. It may be called from any goroutine.
func (l *link) kill(ctx context.Context, what string) error {
	return l.aside(ctx, func(conn *protocol.Conn) error {
		_, _, err := conn.Query(fmt.Sprintf("KILL %s %d", what, l.id))
		return err
	})
}
