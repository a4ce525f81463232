package gateway

import (
	"slices"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/internal/sql/sqllex"
	"elia/runtime/internal/protocol"
)

// This file keeps the client's view of its transaction, the session's transactionState. BEGIN is
// never sent on, since the client may not have said yet where its operation runs. The database's
// transaction starts with the first statement instead, on a link that has autocommit off.

// autocommits reports whether the next statement is a transaction of its own.
func (s *session) autocommits() bool {
	return !s.variables.autocommitOff && !s.transactionState.started()
}

// mustRefuseCommit reports whether a commit now would be meant for writes that were discarded.
// Inside a later operation, a commit is that operation's own.
func (s *session) mustRefuseCommit() bool {
	return s.transactionState == transactionDiscarded && s.operationState == noOperation
}

// statusFlags returns the flags with which a reply tells the driver of the session's state.
func (s *session) statusFlags() (flags uint16) {
	if !s.variables.autocommitOff {
		flags |= protocol.Autocommit
	}
	// A driver that sees no transaction skips its commit, and would never learn of discarded writes.
	if s.transactionState.started() || s.mustRefuseCommit() {
		flags |= protocol.InTransaction
	}
	if s.moreResults {
		flags |= protocol.MoreResults
	}
	return flags
}

// endTransaction commits or rolls back. The client's transaction is over even if that fails.
func (s *session) endTransaction(commit bool) (err error) {
	switch {
	case commit && s.mustRefuseCommit():
		err = rolledBack.errorf("the operation ended before this commit, so its writes were rolled back")
	case commit && s.transactionState.open():
		err = s.backend.commit()
	case s.transactionState.open():
		s.backend.rollback()
	}
	s.enter(noTransaction)
	s.variables.transactionReadOnly = false
	return err
}

// controlTransaction runs BEGIN, START TRANSACTION, COMMIT or ROLLBACK.
func (s *session) controlTransaction(words sqllex.Tokens) error {
	// has reports whether the statement has an option, and not its negation as in AND NO CHAIN.
	has := func(option string) bool {
		i := slices.IndexFunc(words, func(t sqllex.Token) bool { return t.Is(option) })
		return i > 0 && !words[i-1].Is("NO")
	}
	for _, t := range words[1:] {
		if !t.Is("WORK", "TRANSACTION", "READ", "ONLY", "WRITE", "WITH", "CONSISTENT", "SNAPSHOT", ",", "AND", "NO", "CHAIN", "RELEASE") || has("RELEASE") {
			return unsupported.errorf("the gateway does not take this form of %s", words[0].Text)
		}
	}
	begins := words[0].Is("BEGIN", "START")
	// SET TRANSACTION READ ONLY before a transaction has started is meant for the one that begins here.
	pendingReadOnly := s.variables.transactionReadOnly && !s.transactionState.started()
	readOnly := begins && (has("ONLY") || pendingReadOnly && !has("WRITE"))
	// BEGIN commits what is open, but a client that sends it does not count on discarded writes.
	if begins && s.transactionState == transactionDiscarded {
		s.enter(noTransaction)
	}
	if err := s.endTransaction(!words[0].Is("ROLLBACK")); err != nil {
		return err
	}
	if begins || has("CHAIN") {
		s.enter(transactionBegun)
	}
	s.variables.transactionReadOnly = readOnly
	return s.replyOK()
}

// setAutocommit commits if it turns autocommit on, as a database does.
func (s *session) setAutocommit(on bool) (err error) {
	if on && s.variables.autocommitOff {
		err = s.endTransaction(true)
	}
	s.variables.autocommitOff = !on
	return err
}

// relay runs one of the application's own statements, and passes its reply on to the client.
func (s *session) relay(c command) error {
	if c.verb.Is("SHOW") && s.showConditions(c) {
		return nil
	}
	final, err := s.runOnBackend(c)
	if err == nil {
		s.client.WriteFinal(final, s.statusFlags())
	}
	return err
}

// runOnBackend relays all of a statement's reply but its final packet. If the statement fails, so does runOnBackend.
func (s *session) runOnBackend(c command) (final protocol.FinalPacket, err error) {
	if (s.variables.readOnly || s.variables.transactionReadOnly) && c.verb.Is("INSERT", "UPDATE", "DELETE", "REPLACE") {
		message := "Cannot execute statement in a READ ONLY transaction"
		if !s.gateway.database.mariaDB {
			message += "."
		}
		return final, protocol.NewError(mysql.ER_CANT_EXECUTE_IN_READ_ONLY_TRANSACTION, "25006", message)
	}
	c = s.withKeptValues(c)
	autocommit := s.autocommits()
	if s.operationState == noOperation {
		final, err = s.local.runUnannounced(c)
	} else {
		if !autocommit {
			s.openTransaction()
		}
		final, err = s.backend.run(c, autocommit)
	}
	// A driver may ask for a variable between SET TRANSACTION and the statement that it is meant for.
	if autocommit && (c.mentions.from || !c.verb.Is("SELECT")) {
		s.variables.transactionReadOnly = false
	}
	if err == nil && final.Err != nil {
		err = final.Err
	}
	return final, err
}

// openTransaction records that the backend is about to get a statement of the client's transaction.
func (s *session) openTransaction() {
	switch s.transactionState {
	case noTransaction, transactionBegun:
		s.enter(transactionOpen)
	case transactionDiscarded:
		s.enter(transactionOpenAfterDiscard)
	}
}

// abandonTransaction records that the operation has ended, and has rolled back any open transaction.
// One that has only begun outlives the operation, since no backend knew of it.
func (s *session) abandonTransaction(discardedWrites bool) {
	switch {
	case discardedWrites, s.transactionState == transactionOpenAfterDiscard:
		s.enter(transactionDiscarded)
	case s.transactionState == transactionOpen:
		s.enter(noTransaction)
	}
}
