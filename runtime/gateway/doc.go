// Package gateway serves a node over the MySQL protocol, so that an application in any language can
// run its operations on the cluster. docs/gateway.md describes what clients see. In short, a client
// announces each operation, sends its own SQL, and says when the operation is over:
//
//	SELECT elia_begin('Carts.setQuantity', 5);
//	UPDATE shopping_cart_line SET scl_qty = 2 WHERE scl_sc_id = 5 AND scl_i_id = 1;
//	SELECT elia_end();
//
// # Terms
//
// A session is one connection to the gateway. A peer is the gateway of another server. A backend
// runs a session's operation: the local one on this server's database, a remote one through a peer,
// which gives it a session like any client's. A link is a backend's connection. A link belongs to one
// session for good. One to the database is closed if it is idle and another session needs the room.
//
// # The path of a statement
//
//  1. gateway.go accepts the connection and logs the client in. session.go reads its commands, one at a time.
//  2. query.go splits a query into statements and classifies each. prepared.go does the same for a
//     prepared statement. The gateway answers some itself: its own functions (announce.go, status.go),
//     BEGIN, COMMIT and ROLLBACK (transaction.go), SET (set.go) and KILL (kill.go).
//  3. elia_begin routes the operation by its key, and so chooses the backend (announce.go, backend.go).
//     On the server that runs it, operation.go waits for the token or for the client's earlier writes.
//  4. Any other statement is relayed to that backend. remote.go forwards it to the peer, where this
//     path starts again.
//  5. local.go checks it against the write set (guard.go) and the placement (placement.go), and sends it
//     to the database (link.go). The store's triggers refuse the writes that the text did not show, and capture those of a global operation.
//  6. The reply goes to the client as the database sent it, but its final packet is held back. So a
//     deadlock can still be hidden by a replay (retry.go), and a statement under autocommit can commit first.
//  7. A global operation commits through the node, which puts its changes in the outbox. elia_end lets
//     the turn go on, and returns when those changes are in the log.
//
// # Where to change what
//
//	state.go      the states of a session, and the transitions between them
//	release.go    the plans that run, and which of them resolves an announcement
//	pool.go       who gets a link to the database, and who waits; lease.go dials and parks them
//	startup.go    what clients hear before the gateway starts
//	stop.go       the drain, and the peers' wait for a server that restarts
//	errors.go     the table of the gateway's own errors
//	functions.go  the table of its functions; arguments.go and key.go read what they are given
//	settings.go   the session variables that follow a client to every server
//	variables.go  those that the gateway keeps itself, and how a client reads them back
//	dialect.go    the statements that a sql_mode or a character set would make the guard misread
//	previous.go   ROW_COUNT(), the warnings, and the rest of what earlier statements have left
//	metrics.go    what Prometheus sees
//	statistics.go the figures of each transaction, which stopwatch.go measures
//	waiting.go    when a wait for the belt ends early, and what its error says
//
// # Concurrency
//
// Each session has one goroutine, which holds the session's lock for the whole of each command. Three
// things reach a session from outside. Preemption (preempt.go) takes that lock, and may change the
// session's state. The abort of an operation (operation.go) and KILL do neither: they only close a
// connection or interrupt a statement, and the session finds out through the error that follows.
// Between a session's commands, another may also evict its parked link, which the pool's lock settles.
package gateway
