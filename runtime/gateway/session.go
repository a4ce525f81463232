package gateway

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/runtime"
	"elia/runtime/internal/protocol"
)

// site runs a session's operation: on this server's database, or through another gateway.
type site interface {
	// begin returns the ticket of the operation that it has begun or joined.
	begin(a announcement) (ticket string, err error)
	// connect returns the link on which statements are prepared and run.
	connect() (*link, error)
	// run relays all of a statement's reply but the ending. One that is alone commits by itself.
	run(c command, alone bool) (protocol.Ending, error)
	commit() error
	rollback()
	end() (outcome, error)
	// drop closes the link.
	drop()
}

// outcome is how an operation ended.
type outcome struct {
	// position is that of its shipped writes, or 0.
	position runtime.Position
	// discarded is set if it had writes that were not committed.
	discarded bool
}

// session is one connection of a client or a peer.
type session struct {
	*Gateway
	life   context.Context
	hangUp context.CancelFunc
	client *protocol.Conn
	login  protocol.Login
	// running is the link that has the client's statement, for KILL QUERY.
	running atomic.Pointer[link]
	// multiple is set if a query may have several statements, and more while one is not the last.
	multiple, more bool
	// position is the latest that the client must see.
	position runtime.Position
	// working guards the state, which giveWay touches between commands.
	working sync.Mutex
	state
}

// state is what resetting the connection forgets.
type state struct {
	here  *here
	there map[runtime.Server]*there
	// site is nil outside an operation.
	site site
	transaction
	settings      []setting
	statements    map[uint32]*prepared
	lastStatement uint32
	// longData is the size of the pieces of parameters that wait for their execution.
	longData int
}

func newSession(g *Gateway) *session {
	s := &session{Gateway: g}
	s.life, s.hangUp = context.WithCancel(g.life)
	s.state = s.newState()
	return s
}

func (s *session) newState() state {
	return state{here: &here{session: s}, there: map[runtime.Server]*there{}, statements: map[uint32]*prepared{}}
}

func (s *session) isPeer() bool { return s.login.User == PeerUser }

func (s *session) serve(client *protocol.Conn) {
	defer func() {
		if cause := recover(); cause != nil {
			s.log.Error("a session failed; please report this", "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
		}
	}()
	defer func() {
		s.working.Lock()
		defer s.working.Unlock()
		s.reset()
	}()
	s.client, s.multiple = client, s.login.Capabilities&mysql.CLIENT_MULTI_STATEMENTS != 0
	client.Limit, client.WriteTimeout = s.limits.Packet, s.limits.Stall
	if s.isPeer() {
		client.Limit += 1 << 20 // it has added the types of the parameters
	}
	for {
		packet, err := client.ReadPacket()
		if errors.Is(err, protocol.ErrTooLarge) && client.SkipPacket() == nil {
			client.WriteError(s.tooLarge())
			_ = client.Flush() // the connection ends here, as it would with a database
		}
		if err != nil || len(packet) == 0 || packet[0] == mysql.COM_QUIT {
			return
		}
		if err := s.dispatch(packet[0], packet[1:]); err != nil {
			s.fail(asSQL(err))
		}
		if client.Flush() != nil {
			return
		}
	}
}

func (s *session) tooLarge() *protocol.Error {
	return protocol.NewError(mysql.ER_NET_PACKET_TOO_LARGE, "08S01", fmt.Sprintf("%sgot a packet of more than %d bytes, the gateway's limit", messagePrefix, s.limits.Packet))
}

// dispatch queues the reply to a command, or returns the error that ends it.
func (s *session) dispatch(kind byte, body []byte) error {
	s.working.Lock()
	defer s.working.Unlock()
	switch kind {
	case mysql.COM_QUERY:
		return s.query(string(body))
	case mysql.COM_STMT_PREPARE:
		return s.prepare(string(body))
	case mysql.COM_STMT_EXECUTE, mysql.COM_STMT_SEND_LONG_DATA, mysql.COM_STMT_RESET, mysql.COM_STMT_CLOSE:
		return s.usePrepared(kind, body)
	case mysql.COM_PING:
	case mysql.COM_INIT_DB:
		if err := s.checkDatabase(string(body)); err != nil {
			return err
		}
	case mysql.COM_RESET_CONNECTION:
		s.reset()
	case mysql.COM_SET_OPTION:
		s.multiple = len(body) > 0 && body[0] == 0
		fallthrough
	case mysql.COM_FIELD_LIST: // only used to complete names
		s.client.WriteEOF(s.status())
		return nil
	default:
		return unsupported.errorf("the gateway does not take the protocol's command %#x; turn off the driver's bulk statements and cursors", kind)
	}
	return s.ok()
}

func (s *session) ok() error {
	s.client.WriteOK(s.status())
	return nil
}

// fail sends an error. Statements and keys stay out of the log, since they are users' data.
func (s *session) fail(err *protocol.Error) {
	s.client.WriteError(err)
	i := slices.IndexFunc(faults, func(f fault) bool { return f.number == err.Number })
	if i >= 0 && strings.HasPrefix(err.Message, messagePrefix) && !s.isPeer() {
		s.metrics.errors.WithLabelValues(faults[i].name).Inc()
		s.log.Warn("a client got an error", "kind", faults[i].name, "reason", withoutQuotes(err.Message), "user", s.login.User, "connection", s.login.ID)
	}
}

// withoutQuotes cuts a message where it starts to quote the client.
func withoutQuotes(message string) string {
	message = strings.TrimPrefix(message, messagePrefix)
	if i := strings.IndexAny(message, `"'`); i >= 0 && (i == 0 || message[i-1] == ' ') {
		return message[:i] + "…"
	}
	return message
}

// reset rolls back, ends the operation, and closes the links.
func (s *session) reset() {
	if s.site != nil {
		_, _ = s.endOperation() // nobody is left to tell
	}
	s.here.drop()
	for _, peer := range s.there {
		peer.drop()
	}
	s.state = s.newState()
}
