package gateway

import (
	"elia/runtime"
	"elia/runtime/internal/protocol"
)

// backend runs a session's operation: a localBackend on this server's database, or a remoteBackend
// through the gateway of another server. The backend keeps the session's operationState.
type backend interface {
	// begin begins or joins an operation, and returns its ticket.
	begin(a announcement) (ticket string, err error)
	// run runs a statement, and relays its reply to the client, all but the final packet. With
	// autocommit, the statement is a transaction of its own, and has committed when run succeeds.
	run(c command, autocommit bool) (protocol.FinalPacket, error)
	// commit and rollback end the open transaction, also if they fail. The operation goes on.
	commit() error
	rollback()
	// end rolls back what is uncommitted and ends the operation, also if it fails.
	end() (endResult, error)

	// connect returns the link on which statements are prepared and run, and dials it if need be.
	connect() (*link, error)
	// disconnect closes the link, which rolls back any transaction on it.
	disconnect()
}

// endResult says how an operation ended.
type endResult struct {
	// position is that of the writes that it shipped, or 0 if it shipped none.
	position runtime.Position
	// discarded is set if it had uncommitted writes, which were rolled back.
	discarded bool
}
