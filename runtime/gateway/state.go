package gateway

import (
	"runtime/debug"
	"slices"
)

// This file holds the states of a session, and the only function that changes them.
//
// A session has two states at once. Its transactionState is the transaction as the client sees it.
// Its operationState says where its operation runs, and what is uncommitted there. They are separate
// because a client may begin a transaction before it announces an operation, may commit several
// transactions in one, and may still believe in a transaction that has been rolled back under it.
//
//	the client sends        transactionState    operationState
//	                        noTransaction       noOperation
//	BEGIN                   transactionBegun    noOperation
//	SELECT elia_begin(…)    transactionBegun    localIdle
//	SELECT … FROM item      transactionOpen     localReading
//	UPDATE item …           transactionOpen     localWriting
//	COMMIT                  noTransaction       localIdle
//	SELECT elia_end()       noTransaction       noOperation
//
// Between two commands, the operation is in noOperation, localIdle, remoteClean or remoteLost unless
// the transaction is open.
//
// To add a state, declare it below with its invariant, give it a row in transitions, and check
// whether the methods of its type must count it. To add a transition, list it in the row of the state
// that it leaves, and call [session.enter] where it happens. The package's tests fail if they take a
// transition that is not listed, and if one is listed that none of them takes.

// state is a transactionState or an operationState.
type state interface{ isState() }

func (transactionState) isState() {}
func (operationState) isState()   {}

// transactionState is the client's view of its transaction.
type transactionState string

const (
	// noTransaction means that the client has nothing to commit.
	noTransaction transactionState = "noTransaction"
	// transactionBegun means that the client has sent BEGIN, and that no backend knows of it yet.
	transactionBegun transactionState = "transactionBegun"
	// transactionOpen means that the operation's backend has been given a statement of the
	// transaction, and so must be given its COMMIT or ROLLBACK. An operation is running.
	transactionOpen transactionState = "transactionOpen"
	// transactionDiscarded means that an operation ended with uncommitted writes, which were rolled
	// back. The client may not know that, so a commit outside an operation must fail.
	transactionDiscarded transactionState = "transactionDiscarded"
	// transactionOpenAfterDiscard is transactionOpen in a later operation, while the client has yet to
	// end the discarded transaction. A commit inside that operation is its own, and succeeds.
	transactionOpenAfterDiscard transactionState = "transactionOpenAfterDiscard"
)

// open reports whether a backend has been given a statement of the transaction.
func (t transactionState) open() bool {
	return t == transactionOpen || t == transactionOpenAfterDiscard
}

// started reports whether the client is inside a transaction that it can still commit.
func (t transactionState) started() bool { return t == transactionBegun || t.open() }

// operationState says where the session's operation runs, and what is uncommitted there. "Local" and
// "remote" name the backend, and not the class: a global operation on this server is in a local state.
type operationState string

const (
	// noOperation means that none is announced. Statements can only read, and each commits by itself.
	noOperation operationState = "noOperation"

	// localIdle means that the operation runs on this server's database, and has no transaction open in it.
	localIdle operationState = "localIdle"
	// localReading means that a database transaction is open, and that none of its statements could write.
	localReading operationState = "localReading"
	// localWriting means that a database transaction is open, and may have changed rows.
	localWriting operationState = "localWriting"
	// localPreempted means that a reading transaction has been rolled back to free its locks, without
	// the client's knowledge. It may still commit, but its history must be replayed before it goes on.
	localPreempted operationState = "localPreempted"
	// localAborted means that the database transaction has been rolled back while the client's is open.
	// Statements and COMMIT fail with localBackend.abortCause until the client ends its transaction.
	localAborted operationState = "localAborted"
	// localLostWrites is localAborted for a transaction that may have written, or that was aborted by a
	// statement which may write. If the operation ends now, it reports discarded writes.
	localLostWrites operationState = "localLostWrites"

	// remoteClean means that the operation runs through a peer, and has no uncommitted writes. The
	// peer's own session is in one of the local states.
	remoteClean operationState = "remoteClean"
	// remoteWriting means that the peer has been sent a statement of the open transaction that may write.
	remoteWriting operationState = "remoteWriting"
	// remoteLost means that the link to the peer broke. An operation cannot move to a new link, so its
	// statements fail until it ends.
	remoteLost operationState = "remoteLost"
	// remoteLostWrites is remoteLost while the client's open transaction had writes. If the operation
	// ends now, it reports discarded writes.
	remoteLostWrites operationState = "remoteLostWrites"
)

// inLocalTransaction reports whether the session has a transaction on its link to the database that
// can still commit. Such a link cannot be replaced unnoticed.
func (o operationState) inLocalTransaction() bool {
	return o == localReading || o == localWriting || o == localPreempted
}

// aborted reports whether statements must fail until the client ends its transaction.
func (o operationState) aborted() bool { return o == localAborted || o == localLostWrites }

// peerLost reports whether the operation's link to its peer has broken.
func (o operationState) peerLost() bool { return o == remoteLost || o == remoteLostWrites }

// uncommittedWrites reports whether ending the operation now would discard writes that the client may count on.
func (o operationState) uncommittedWrites() bool {
	return o == localWriting || o == localLostWrites || o == remoteWriting || o == remoteLostWrites
}

// transitions lists, for each state, the states that may follow it. To stay in a state is always allowed.
//
// "The client ends its transaction" stands for COMMIT, ROLLBACK, a further BEGIN, and turning autocommit on.
var transitions = map[state][]state{
	noTransaction: {
		transactionBegun, // BEGIN, or AND CHAIN
		transactionOpen,  // a statement of an operation, with autocommit off
	},
	transactionBegun: {
		transactionOpen, // a statement of an operation
		noTransaction,   // the client ends its transaction, or the session is reset
	},
	transactionOpen: {
		noTransaction,        // the client ends its transaction, or the operation ends with no uncommitted writes
		transactionDiscarded, // the operation ends with uncommitted writes
	},
	transactionDiscarded: {
		noTransaction,               // the client ends its transaction, or the session is reset
		transactionOpenAfterDiscard, // a statement of a later operation, with autocommit off
	},
	transactionOpenAfterDiscard: {
		noTransaction,        // the client ends its transaction
		transactionDiscarded, // the later operation ends too
	},

	noOperation: {
		localIdle,   // elia_begin or elia_join, for this server
		remoteClean, // the same, for another server
	},

	localIdle: {
		localReading,    // a transaction's first statement only reads
		localWriting,    // it may write; a global operation's write needs a transaction even under autocommit
		localAborted,    // it only reads, and is refused or cannot be run
		localLostWrites, // the same, and it may write
		noOperation,     // the operation ends, which first rolls back and so comes through here
	},
	localReading: {
		localWriting,    // a statement may write
		localIdle,       // commit or rollback
		localPreempted,  // the client is silent while the belt is held up
		localAborted,    // a read is refused or takes the transaction with it, or the link breaks
		localLostWrites, // a write is refused, or cannot be run
	},
	localWriting: {
		localIdle,       // commit or rollback
		localLostWrites, // a statement is refused or takes the transaction with it, or the link breaks
	},
	localPreempted: {
		localReading,    // the next statement starts the replay
		localIdle,       // commit or rollback
		localAborted,    // the next statement only reads and is refused, or the link breaks
		localLostWrites, // it may write, and is refused
	},
	localAborted: {
		localIdle,       // the client ends its transaction, or the operation ends
		localLostWrites, // the link broke under a write
	},
	localLostWrites: {
		localIdle, // the client ends its transaction, or the operation ends
	},

	remoteClean: {
		remoteWriting, // a statement of a transaction may write
		remoteLost,    // the link breaks
		noOperation,   // the operation ends
	},
	remoteWriting: {
		remoteClean,      // the client ends its transaction
		remoteLostWrites, // the link breaks
		noOperation,      // the operation ends, and the peer rolls back
	},
	remoteLost: {
		noOperation, // the operation ends
	},
	remoteLostWrites: {
		remoteLost,  // the client ends its transaction
		noOperation, // the operation ends
	},
}

// testHookTransition, if a test has set it, hears of every change of state.
var testHookTransition func(from, to state)

// enter moves the session to a state, and is the only code that does. The caller holds s.mu.
//
// A transition that is not listed is a bug, after which nothing that the session believes can be
// trusted. So enter closes all its connections before it returns: the databases roll back, no COMMIT
// can be sent, and the client can be told of no success. It does not panic, because the caller may
// be the goroutine that preempts readers, or may be on its way to release the token.
func (s *session) enter(to state) {
	var from state
	switch to := to.(type) {
	case transactionState:
		from, s.transactionState = s.transactionState, to
	case operationState:
		from, s.operationState = s.operationState, to
	}
	if from == to {
		return
	}
	if testHookTransition != nil {
		testHookTransition(from, to)
	}
	if !slices.Contains(transitions[from], to) {
		s.closeConnections()
		s.gateway.log.Error("a session failed; please report this", "cause", "an unlisted transition", "from", from, "to", to, "stack", string(debug.Stack()))
	}
}
