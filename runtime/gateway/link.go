package gateway

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"elia/runtime/internal/protocol"
)

// link is a session's own connection to a database or a peer. It is brought in line with the
// session just before it is used.
type link struct {
	*protocol.Conn
	to Endpoint
	id uint32
	// detach stops the session's end from closing the link.
	detach     func() bool
	manual     bool
	settings   []setting
	statements map[*prepared]uint32
}

func (s *session) dial(to Endpoint) (*link, error) {
	conn, greeting, err := protocol.Dial(s.life, to, s.login)
	if err != nil {
		return nil, err
	}
	return &link{
		Conn: conn, to: to, id: greeting.ID, statements: map[*prepared]uint32{},
		detach: context.AfterFunc(s.life, func() { _ = conn.Close() }),
	}, nil
}

func (l *link) close() {
	if l != nil {
		l.detach()
		hangUp(l.Conn)
	}
}

func (l *link) exec(statement string) error {
	_, _, err := l.Query(statement)
	return err
}

// align gives the link the session's settings. Autocommit only comes on between transactions, so that commits nothing.
func (l *link) align(settings []setting, manual bool) error {
	var changes []string
	for _, s := range settings {
		if !slices.Contains(l.settings, s) {
			changes = append(changes, s.String())
		}
	}
	if manual != l.manual {
		changes = append(changes, "autocommit = "+flag(!manual))
	}
	if len(changes) == 0 {
		return nil
	}
	if err := l.exec("SET " + strings.Join(changes, ", ")); err != nil {
		return err
	}
	l.settings, l.manual = settings, manual
	return nil
}

// send runs a statement, and relays all of its reply but the ending to the client, or to nil.
func (s *session) send(l *link, c command, to *protocol.Conn) (protocol.Ending, error) {
	if c.prepared == nil {
		l.WriteQuery(c.text)
	} else {
		id, known := l.statements[c.prepared]
		if !known {
			var err error
			if id, _, err = l.Prepare(c.text, nil, 0, 0); inStep(err) && err != nil {
				return protocol.Ending{Err: asSQL(err)}, nil
			} else if err != nil {
				return protocol.Ending{}, err
			}
			l.statements[c.prepared] = id
		}
		if l.WriteExecute(id, c.arguments); c.prepared.closed {
			defer l.forget(c.prepared)
		}
	}
	s.running.Store(l)
	defer s.running.Store(nil)
	ending, err := l.Relay(to, s.status())
	if ending.Err != nil && fatal(ending.Err) {
		return protocol.Ending{}, ending.Err
	}
	return ending, err
}

// forget closes a prepared statement. The request goes out with the next one.
func (l *link) forget(p *prepared) {
	if l == nil {
		return
	}
	if id, known := l.statements[p]; known {
		l.WriteClose(id)
		delete(l.statements, p)
	}
}

// kill ends the link's QUERY or its CONNECTION from another one. It may be called from any goroutine.
func (l *link) kill(ctx context.Context, what string) error {
	conn, _, err := protocol.Dial(ctx, l.to, protocol.Login{Collation: protocol.DefaultCollation})
	if err != nil {
		return err
	}
	defer hangUp(conn)
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	_, _, err = conn.Query(fmt.Sprintf("KILL %s %d", what, l.id))
	return err
}
