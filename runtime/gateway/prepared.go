package gateway

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/runtime/internal/protocol"
)

// maxStatements is the databases' default for all connections together.
const maxStatements = 16382

// prepared is a client's prepared statement. Each link prepares it again when it first runs it.
type prepared struct {
	statement
	binding protocol.Binding
	// longData is its share of the session's. tooLarge is set if some was dropped.
	longData         int
	tooLarge, closed bool
}

func (s *session) prepare(text string) error {
	if len(s.statements) >= maxStatements {
		return protocol.NewError(mysql.ER_MAX_PREPARED_STMT_COUNT_REACHED, "42000", fmt.Sprintf("%sthe connection has %d prepared statements", messagePrefix, maxStatements))
	}
	p, id := &prepared{statement: classify(text)}, s.lastStatement+1
	if p.kind == relayed {
		site := s.site
		if site == nil {
			site = s.here
		}
		if err := s.prepareAt(site, p, id); err != nil {
			return err
		}
	} else {
		for _, t := range p.words {
			if t.Is("?") {
				p.binding.Parameters++
			}
		}
		var columns []string
		switch p.kind {
		case announcing:
			columns = callColumns(p.words[1].Text)
		case identifying:
			columns = idColumn
		}
		s.client.WritePrepared(id, p.binding.Parameters, columns, s.status())
	}
	s.statements[id], s.lastStatement = p, id
	return nil
}

func (s *session) prepareAt(site site, p *prepared, as uint32) error {
	mark := s.client.Mark()
	for attempt := 0; ; attempt++ {
		l, err := site.connect()
		if err != nil {
			return err
		}
		var id uint32
		if err = l.align(s.settings, l.manual); err == nil {
			id, p.binding.Parameters, err = l.Prepare(p.text, s.client, as, s.status())
		}
		if err == nil {
			l.statements[p] = id
		}
		if inStep(err) {
			return err
		}
		// The link may have died while it was idle.
		if site.drop(); !s.client.Rewind(mark) || attempt > 0 {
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
	if id == math.MaxUint32 { // MariaDB's name for the latest
		id = s.lastStatement
	}
	p := s.statements[id]
	switch {
	case p == nil && (kind == mysql.COM_STMT_CLOSE || kind == mysql.COM_STMT_SEND_LONG_DATA):
		return nil // these have no reply
	case p == nil:
		return protocol.NewError(mysql.ER_UNKNOWN_STMT_HANDLER, "HY000", fmt.Sprintf("Unknown prepared statement handler (%d)", id))
	case kind == mysql.COM_STMT_SEND_LONG_DATA:
		// A database limits each parameter. This limits what one client can make the gateway hold.
		if p.tooLarge = p.tooLarge || s.longData+len(body) > 4*s.limits.Packet; !p.tooLarge {
			p.binding.AddLongData(body)
			p.longData, s.longData = p.longData+len(body)+32, s.longData+len(body)+32
		}
		return nil
	}
	tooLarge := p.tooLarge
	s.longData, p.longData, p.tooLarge = s.longData-p.longData, 0, false
	switch kind {
	case mysql.COM_STMT_CLOSE:
		delete(s.statements, id)
		p.closed = true
		s.here.link.forget(p)
		for _, peer := range s.there {
			peer.link.forget(p)
		}
		return nil
	case mysql.COM_STMT_RESET:
		p.binding.Reset()
		return s.ok()
	}
	arguments, err := p.binding.Bind(body)
	switch {
	case tooLarge:
		return s.tooLarge()
	case err != nil:
		return protocol.NewError(mysql.ER_WRONG_ARGUMENTS, "HY000", "Incorrect arguments to mysqld_stmt_execute")
	}
	return s.execute(command{p.statement, p, arguments})
}
