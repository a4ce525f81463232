package gateway

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/internal/guard"
	"elia/runtime/internal/protocol"
)

// maxStatements bounds one session's prepared statements. It is a database's default limit for all its connections together.
const maxStatements = 16382

// prepared is a client's prepared statement. Each link prepares it again when it first runs it.
type prepared struct {
	statement
	// dialect is the one that the session had when the client prepared it.
	dialect guard.Dialect
	binding protocol.Binding
	// longData is the size of the pieces of parameters that wait for its next execution.
	longData int
	// tooLarge is set if a piece had to be dropped, so that the next execution must fail.
	tooLarge bool
	// closed is set once the client has closed it. A transaction's history may still hold it.
	closed bool
}

// preparedStatements has a session's prepared statements, by the ids that the gateway gave the client.
type preparedStatements struct {
	byID   map[uint32]*prepared
	lastID uint32
	// longData is the sum of the statements' own.
	longData int
}

func newPreparedStatements() preparedStatements {
	return preparedStatements{byID: map[uint32]*prepared{}}
}

func (s *session) prepare(text string) error {
	defer s.commandBegins(false).commandEnds()
	if len(s.prepared.byID) >= maxStatements {
		return protocol.NewError(mysql.ER_MAX_PREPARED_STMT_COUNT_REACHED, "42000", fmt.Sprintf("%sthe connection has %d prepared statements, which is the limit; close those that are done", messagePrefix, maxStatements))
	}
	p, id := &prepared{statement: s.read(text), dialect: s.dialect()}, s.prepared.lastID+1
	if p.kind == relayedStatement {
		b := s.backend
		if b == nil {
			b = s.local
		}
		if err := s.prepareOn(b, p, id); err != nil {
			return s.failed(p.statement, err)
		}
	} else {
		for _, t := range p.words {
			if t.Is("?") {
				p.binding.Parameters++
			}
		}
		var columns []string
		switch p.kind {
		case gatewayCall:
			columns = callColumns(p.words[1].Text)
		case connectionIDQuery:
			columns = idColumn
		}
		s.client.WritePrepared(id, p.binding.Parameters, columns, s.statusFlags())
	}
	s.prepared.byID[id], s.prepared.lastID = p, id
	return nil
}

// prepareOn lets a backend describe a statement's parameters and columns to the client, under the id as.
func (s *session) prepareOn(b backend, p *prepared, as uint32) error {
	mark := s.client.Mark()
	for attempt := 0; ; attempt++ {
		l, err := b.connect()
		if err != nil {
			return err
		}
		var id uint32
		err = l.syncSettings(s.variables.settings, l.autocommitOff)
		if err == nil {
			id, p.binding.Parameters, err = l.Prepare(p.text, s.client, as, s.statusFlags())
		}
		if err == nil {
			l.statements[p] = id
		}
		if linkSurvives(err) {
			return err
		}
		// The link may have broken while it was idle, so a new one gets a second try.
		b.disconnect()
		if !s.client.Rewind(mark) || attempt > 0 {
			return err
		}
	}
}

// usePrepared handles the commands that start with a statement's id.
func (s *session) usePrepared(kind byte, body []byte) error {
	var id uint32
	if len(body) >= 4 {
		id, body = binary.LittleEndian.Uint32(body), body[4:]
	}
	if id == math.MaxUint32 { // MariaDB's id for the statement that was prepared last
		id = s.prepared.lastID
	}
	p := s.prepared.byID[id]
	switch {
	case p == nil && (kind == mysql.COM_STMT_CLOSE || kind == mysql.COM_STMT_SEND_LONG_DATA):
		return nil // these have no reply
	case p == nil:
		return protocol.NewError(mysql.ER_UNKNOWN_STMT_HANDLER, "HY000", fmt.Sprintf("Unknown prepared statement handler (%d)", id))
	case kind == mysql.COM_STMT_SEND_LONG_DATA:
		// A database limits each parameter. This limits what one client can make the gateway hold.
		p.tooLarge = p.tooLarge || s.prepared.longData+len(body) > 4*s.gateway.limits.Packet
		if !p.tooLarge {
			p.binding.AddLongData(body)
			size := len(body) + 32 // an empty piece takes memory too
			p.longData += size
			s.prepared.longData += size
		}
		return nil
	}
	tooLarge := p.tooLarge
	s.prepared.longData -= p.longData
	p.longData, p.tooLarge = 0, false
	switch kind {
	case mysql.COM_STMT_CLOSE:
		delete(s.prepared.byID, id)
		p.closed = true
		s.local.closeStatement(p)
		for _, remote := range s.remotes {
			remote.link.closeStatement(p)
		}
		return nil
	case mysql.COM_STMT_RESET:
		p.binding.Reset()
		return s.replyOK()
	}
	arguments, err := p.binding.Bind(body)
	switch {
	case tooLarge:
		return packetError("the long data of a connection's parameters may have %d bytes, four times limits.packet; raise that in the cluster file", 4*s.gateway.limits.Packet)
	case err != nil:
		return protocol.NewError(mysql.ER_WRONG_ARGUMENTS, "HY000", "Incorrect arguments to mysqld_stmt_execute")
	}
	return s.execute(command{statement: p.statement, prepared: p, arguments: arguments})
}
