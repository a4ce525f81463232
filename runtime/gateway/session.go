package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/runtime"
	"elia/runtime/internal/protocol"
)

// session is one connection of a client or a peer. One goroutine serves it, a command at a time.
type session struct {
	gateway *Gateway
	// ctx ends when the session must. The client's connection and all links then close.
	ctx    context.Context
	cancel context.CancelFunc
	// client and login are set before the first command, and never change.
	client *protocol.Conn
	login  protocol.Login
	// running is the link that is running the client's statement, or nil. KILL reads it from another session.
	running atomic.Pointer[link]
	// interrupt ends the session's wait for a link to the database, and is nil unless it waits. KILL reads it too.
	interrupt atomic.Pointer[context.CancelCauseFunc]
	// counted is the count in the gateway's drain that has this session, or nil. Only its own goroutine uses it.
	counted *int

	// mu guards all below. The session's goroutine holds it for each whole command, so the goroutine
	// that preempts readers sees the session only between two commands.
	mu sync.Mutex

	// Only [session.enter] changes these two.
	transactionState transactionState
	operationState   operationState

	// backend runs the operation. It is nil exactly in noOperation, and otherwise local or one of remotes.
	backend backend
	// plan is that of the operation. It is nil exactly when backend is.
	plan *servedPlan
	// account is that of the transaction which was last announced, until the first command after its operation. Otherwise it is nil.
	account *transactionAccount
	// namedPlan is the digest that elia_plan last accepted, or empty. A reset keeps it, since the build stays the same.
	namedPlan string
	// local is never nil. It also serves statements outside operations, and evaluates every SET.
	local *localBackend
	// remotes has a backend for each peer that has been needed, so that later operations reuse its link.
	remotes map[runtime.Server]*remoteBackend
	// position is the latest that the client has written or asked for. Its operations wait until their
	// server has reached it. It never decreases, not even in a reset.
	position runtime.Position

	variables sessionVariables
	prepared  preparedStatements
	previous  previousStatements
	// multiStatements is set if the client may send several statements in one query.
	multiStatements bool
	// moreResults is set only while a statement runs that is not the last of its query.
	moreResults bool
}

func newSession(g *Gateway) *session {
	s := &session{gateway: g, transactionState: noTransaction, operationState: noOperation, remotes: map[runtime.Server]*remoteBackend{}}
	s.ctx, s.cancel = context.WithCancel(g.ctx)
	s.local = &localBackend{gateway: g, session: s}
	s.prepared = newPreparedStatements()
	return s
}

func (s *session) isPeer() bool { return s.login.User == PeerUser }

// serve answers the client's commands until the connection ends, and then rolls back what is open.
func (s *session) serve(client *protocol.Conn) {
	defer func() {
		if cause := recover(); cause != nil {
			s.gateway.log.Error("a session failed; please report this", "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
		}
	}()
	defer func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.reset()
		s.leaveDrain()
	}()
	s.client = client
	s.multiStatements = s.login.Capabilities&mysql.CLIENT_MULTI_STATEMENTS != 0
	client.Limit, client.WriteTimeout = s.gateway.limits.Packet, s.gateway.limits.Stall
	if s.isPeer() {
		// A forwarded execution can be larger than the client's, since it always has its parameters' types.
		client.Limit += 1 << 20
	}
	for {
		packet, err := client.ReadPacket()
		if errors.Is(err, protocol.ErrTooLarge) && client.SkipPacket() == nil {
			client.WriteError(s.packetTooLarge())
			_ = client.Flush() // the connection ends here, as it would with a database
		}
		if err != nil || len(packet) == 0 || packet[0] == mysql.COM_QUIT {
			return
		}
		if err := s.dispatch(packet[0], packet[1:]); err != nil {
			s.replyError(asSQL(err))
		}
		if client.Flush() != nil {
			return
		}
		// Only now that the client has the reply that ends its operation may a stop close the connection.
		if s.backend == nil {
			s.leaveDrain()
		}
	}
}

// dispatch runs one command of the protocol. It queues the reply, or returns the error that must end the reply.
func (s *session) dispatch(kind byte, body []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer s.local.park()
	s.forgetEndedOperation()
	switch kind {
	case mysql.COM_QUERY:
		return s.query(string(body))
	case mysql.COM_STMT_PREPARE:
		return s.prepare(string(body))
	case mysql.COM_STMT_EXECUTE, mysql.COM_STMT_SEND_LONG_DATA, mysql.COM_STMT_RESET, mysql.COM_STMT_CLOSE:
		return s.usePrepared(kind, body)
	case mysql.COM_PING:
	case mysql.COM_INIT_DB:
		if err := s.gateway.checkDatabase(string(body)); err != nil {
			return err
		}
	case mysql.COM_RESET_CONNECTION:
		s.reset()
	case mysql.COM_SET_OPTION:
		s.multiStatements = len(body) > 0 && body[0] == 0
		fallthrough
	case mysql.COM_FIELD_LIST: // shells use it to complete names, and can do with an empty list
		s.client.WriteEOF(s.statusFlags())
		return nil
	default:
		return unsupported.errorf("the gateway does not take the protocol's command %#x; turn off the driver's bulk statements and cursors", kind)
	}
	return s.replyOK()
}

func (s *session) replyOK() error {
	s.client.WriteOK(s.statusFlags())
	return nil
}

// replyError queues an error. It is counted where a client gets it, and not again on a peer that it
// passes through. One of the gateway's own is logged there too.
func (s *session) replyError(err *protocol.Error) {
	s.client.WriteError(err)
	if s.isPeer() {
		return
	}
	g := s.gateway
	kind, own := kindOf(err)
	if s.account != nil {
		s.account.countError(cmp.Or(kind.name, databaseError))
	}
	if !own {
		return
	}
	g.metrics.errors.WithLabelValues(kind.name).Inc()
	reason := redact(err.Message)
	attributes := []any{"kind", kind.name, "reason", reason, "user", s.login.User, "connection", s.login.ID}
	if s.account != nil {
		attributes = append(attributes, "transaction", s.account.name)
	}
	if kind != unavailable {
		g.log.Warn("a client got an error", attributes...)
		return
	}
	// An outage fails every client alike. What follows a colon is a cause or a time, and may differ for each.
	outage, _, _ := strings.Cut(reason, ":")
	g.repeated.Warn(g.log, outage, "a client got an error", attributes...)
}

// redact cuts a message where it starts to quote the client. Statements and keys are users' data, and stay out of the log.
func redact(message string) string {
	message = strings.TrimPrefix(message, messagePrefix)
	if i := strings.IndexAny(message, `"'`); i >= 0 && (i == 0 || message[i-1] == ' ') {
		return message[:i] + "…"
	}
	return message
}

// waitAtMost returns a context for a wait, which ends after the limit or when the client hangs up.
// The caller must call stop before the session reads its next command.
func (s *session) waitAtMost(what string, limit time.Duration) (ctx context.Context, stop func()) {
	ctx, cancel := context.WithTimeoutCause(s.ctx, limit, waitError{what, limit})
	ctx, stopWatching := s.client.Watch(ctx)
	return ctx, func() {
		stopWatching()
		cancel()
	}
}

// reset rolls back, ends the operation, closes the links, and forgets variables, prepared statements and warnings.
func (s *session) reset() {
	_, _ = s.endOperation() // nobody is left to tell of an error
	s.enter(noTransaction)
	s.local.disconnect()
	for _, remote := range s.remotes {
		remote.disconnect()
	}
	s.variables, s.prepared, s.previous = sessionVariables{}, newPreparedStatements(), previousStatements{}
}

// closeConnections makes every later read, write and dial of the session fail. To cancel ctx alone
// would close the connections too, but only a moment later. The session then ends as it does when its client vanishes.
func (s *session) closeConnections() {
	s.cancel()
	_ = s.client.Close() // here and below, the connection may be closed already
	if l := s.local.link; l != nil {
		_ = l.Close()
	}
	for _, remote := range s.remotes {
		if l := remote.link; l != nil {
			_ = l.Close()
		}
	}
}
