package gateway

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/runtime"
	"elia/runtime/internal/protocol"
	"elia/runtime/mariadb"
)

// fault is a kind of error that the gateway itself raises. docs/gateway.md lists them.
type fault struct {
	number      uint16
	state, name string
}

var (
	unknownOperation = fault{9001, "42000", "unknown_operation"}
	otherPlan        = fault{9002, "42000", "other_plan"}
	unannounced      = fault{9003, "42000", "unannounced"}
	outsideWriteSet  = fault{mariadb.ErrorNotPermitted, "42000", "outside_write_set"}
	unsupported      = fault{9005, "0A000", "unsupported"}
	badAnnouncement  = fault{9006, "42000", "bad_announcement"}
	rolledBack       = fault{9007, "40000", "rolled_back"}
	unavailable      = fault{9008, "08004", "unavailable"}
	unconfirmed      = fault{9009, "08007", "unconfirmed"}

	faults = []fault{unknownOperation, otherPlan, unannounced, outsideWriteSet, unsupported, badAnnouncement, rolledBack, unavailable, unconfirmed}
)

const messagePrefix = "elia: "

func (f fault) errorf(format string, args ...any) *protocol.Error {
	return protocol.NewError(f.number, f.state, messagePrefix+fmt.Sprintf(format, args...))
}

// asSQL returns an error as a client should see it.
func asSQL(err error) *protocol.Error {
	if errors.Is(err, runtime.ErrUnconfirmed) {
		return unconfirmed.errorf("%v", err)
	}
	if packet, ok := errors.AsType[*protocol.Error](err); ok {
		return packet
	}
	if errors.Is(err, runtime.ErrGlobalTimeout) {
		return rolledBack.errorf("%v, and what it had not committed was rolled back", err)
	}
	return unavailable.errorf("%v", err)
}

// inStep reports whether a connection that gave this error can go on.
func inStep(err error) bool {
	packet, ok := errors.AsType[*protocol.Error](err)
	return err == nil || ok && !fatal(packet)
}

// fatal reports whether a database closes the connection after the error.
func fatal(err *protocol.Error) bool {
	const connectionKilled = 1927
	ours := strings.HasPrefix(err.Message, messagePrefix)
	return !ours && (string(err.SQLState[:2]) == "08" || err.Number == connectionKilled)
}

func isDeadlock(err *protocol.Error) bool { return err != nil && err.Number == mysql.ER_LOCK_DEADLOCK }

// waitAtMost bounds a wait, which also ends if the client hangs up.
func (s *session) waitAtMost(what string, slack bool) (context.Context, func()) {
	limit := s.limits.Wait
	if slack {
		limit += s.limits.Stall // the peer's own error says more
	}
	ctx, cancel := context.WithTimeoutCause(s.life, limit, waitError{what, limit.String()})
	ctx, stop := s.client.Watch(ctx)
	return ctx, func() { stop(); cancel() }
}

type waitError struct{ what, limit string }

func (e waitError) Error() string { return "gave up on " + e.what + " after " + e.limit }
