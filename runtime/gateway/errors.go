package gateway

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/runtime"
	"elia/runtime/internal/protocol"
	"elia/runtime/mariadb"
)

// The gateway's own errors. To add one, add a row here and raise it with its errorf method. Its label
// in the metrics and the log follows from the row, and a test prints the line that docs/gateway.md
// then needs. Clients depend on the numbers, so none is ever changed or reused.
//
// Deployed shims take 9001 to 9099 for the gateway's own errors, after which a connection is still
// usable. The shim in codegen/shim also raises 9006 to 9008 itself.
var (
	unknownOperation = defineError(9001, "42000", "unknown_operation", "The plan has no such transaction.")
	otherPlan        = defineError(9002, "42000", "other_plan", "The build was instrumented for another plan.")
	unannounced      = defineError(9003, "42000", "unannounced", "A statement outside an operation writes, or reads partitioned data.")
	outsideWriteSet  = defineError(9004, "42000", "outside_write_set", "The operation may not change that table, not even through a view, routine or trigger.")
	unsupported      = defineError(9005, "0A000", "unsupported", "The client asked for something outside [the limits](#limits).")
	badAnnouncement  = defineError(9006, "42000", "bad_announcement", "The call is misspelt or its arguments are wrong, or an operation is already running.")
	rolledBack       = defineError(9007, "40000", "rolled_back", "The client stalled, ran out of its turn, or committed after the operation's end.")
	unavailable      = defineError(9008, "08004", "unavailable", "A server, the log or the token is out of reach. Nothing was committed.")
	unconfirmed      = defineError(9009, "08007", "unconfirmed", "The commit may have succeeded. If so, it reaches every server.")
	offKey           = defineError(9010, "42000", "off_key", "The statement reads or writes data that its server does not own. See [the guard](guard.md).")
)

// errorKind is a row of the table above.
type errorKind struct {
	number   uint16
	sqlState string
	// name is the label "kind" in the metrics and the log.
	name string
	// meaning is what docs/gateway.md says of the error.
	meaning string
}

// errorKinds has every row. It does not change once the package is initialised.
var errorKinds []errorKind

func defineError(number uint16, sqlState, name, meaning string) errorKind {
	kind := errorKind{number, sqlState, name, meaning}
	errorKinds = append(errorKinds, kind)
	return kind
}

// messagePrefix starts each message of the gateway's, and tells it from a database's.
const messagePrefix = "elia: "

func (k errorKind) errorf(format string, args ...any) *protocol.Error {
	return protocol.NewError(k.number, k.sqlState, messagePrefix+fmt.Sprintf(format, args...))
}

// kindOf returns the row of an error that this gateway or a peer has raised. An application's SIGNAL
// may use the same number, so the message counts too.
func kindOf(err *protocol.Error) (kind errorKind, ok bool) {
	for _, kind := range errorKinds {
		if kind.number == err.Number && strings.HasPrefix(err.Message, messagePrefix) {
			return kind, true
		}
	}
	return errorKind{}, false
}

// asSQL returns an error as a client should see it.
func asSQL(err error) *protocol.Error {
	// This comes first, since the cause that it wraps may be an error packet.
	if errors.Is(err, runtime.ErrUnconfirmed) {
		return unconfirmed.errorf("%v", err)
	}
	if packet, ok := errors.AsType[*protocol.Error](err); ok {
		return packet
	}
	if errors.Is(err, runtime.ErrGlobalTimeout) {
		return rolledBack.errorf("%v (limits.turn), and what it had not committed was rolled back", err)
	}
	if errors.Is(err, runtime.ErrQueueFull) {
		return unavailable.errorf("%v (limits.queue)", err)
	}
	return unavailable.errorf("%v", err)
}

// linkSurvives reports whether a link can still be used after it gave err, which may be nil. It can
// after a whole error packet, but after any other error the rest of a reply may still be on its way.
func linkSurvives(err error) bool {
	packet, ok := errors.AsType[*protocol.Error](err)
	return err == nil || ok && !closesConnection(packet)
}

// closesConnection reports whether a database closes the connection after the error. A gateway never does after its own.
func closesConnection(err *protocol.Error) bool {
	const connectionKilled = 1927
	own := strings.HasPrefix(err.Message, messagePrefix)
	return !own && (string(err.SQLState[:2]) == "08" || err.Number == connectionKilled)
}

func isDeadlock(err *protocol.Error) bool { return err != nil && err.Number == mysql.ER_LOCK_DEADLOCK }

// refusedByTrigger reports whether the store's triggers have refused a write. The message is then the table's name.
func refusedByTrigger(err *protocol.Error) bool {
	return err != nil && err.Number == mariadb.ErrorNotPermitted && string(err.SQLState[:]) == outsideWriteSet.sqlState
}

// waitError says which wait ran into its limit.
type waitError struct {
	what  string
	limit time.Duration
}

func (e waitError) Error() string {
	return "limits.wait ran out, so the gateway gave up on " + e.what + " after " + e.limit.String()
}
