package gateway

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/runtime"
	"elia/runtime/internal/protocol"
	"elia/runtime/mariadb"
)

// nestedLockWait is how many seconds a statement waits for a lock while its operation has another
// transaction open. The lock is then likely to be that transaction's, which cannot end before the
// statement does, and a turn may be waiting for both.
const nestedLockWait = 2

// localBackend runs a session's statements on this server's database. The session's lock guards it.
type localBackend struct {
	gateway *Gateway
	session *session

	// link is set exactly while slot is busy. It is never nil in a transaction.
	link *link
	slot slot
	// storeConn is the store's handle on link, which limits and captures its writes. It is kept while the link is parked.
	storeConn *mariadb.Guest
	// shortLockWait is set while link has nestedLockWait in place of its own lock wait timeout.
	shortLockWait bool

	// op is set exactly in the local states.
	op *operation
	// joined is set if op had another session when this one entered it.
	joined bool
	// abortCause is set exactly in localAborted and localLostWrites.
	abortCause error
	// history has the statements of the client's transaction, for a replay. It is empty in localIdle.
	history history
}

func (b *localBackend) begin(a announcement) (string, error) {
	op, err := b.session.joinOperation(a)
	if err != nil {
		return "", err
	}
	b.op, b.joined = op, a.ticket == op.ticket
	b.session.enter(localIdle)
	return op.ticket, nil
}

func (b *localBackend) disconnect() {
	if current := b.session.operationState; current.inLocalTransaction() {
		b.abortCause = cmp.Or(b.op.err(), error(b.lostDatabase(errors.New("the connection closed"))))
		if current == localWriting {
			b.session.enter(localLostWrites)
		} else {
			b.session.enter(localAborted)
		}
	}
	b.closeLink()
}

func (b *localBackend) lostDatabase(cause error) *protocol.Error {
	return unavailable.errorf("server %d lost its database, and what was not committed was rolled back: %v", b.gateway.config.Server, cause)
}

// withLink calls do with the link. If a link with no transaction turns out to be broken, as
// after a restart of the database, it calls do once more with a new one. So do must be safe to repeat.
func (b *localBackend) withLink(do func(*link) error) error {
	client := b.session.client
	mark := client.Mark()
	for first := true; ; first = false {
		mayRepeat := first && !b.session.operationState.inLocalTransaction()
		l, err := b.connect()
		if err != nil {
			return err
		}
		err = do(l)
		if linkSurvives(err) {
			return err
		}
		b.disconnect()
		if !mayRepeat || !client.Rewind(mark) {
			return b.lostDatabase(err)
		}
	}
}

// runUnannounced runs a statement outside any operation, if every server would give the same answer to it.
func (b *localBackend) runUnannounced(c command) (final protocol.FinalPacket, err error) {
	g, s := b.gateway, b.session
	effects, refusal := g.inspect(c)
	if refusal == nil {
		refusal = s.checkUnannounced(c, effects)
	}
	if refusal != nil {
		return final, refusal
	}
	// A query that reads no table, such as a pool's test query, must not wait for the belt.
	usesTables := !effects.Pure || len(effects.Behind) > 0
	if s.position > g.config.Node.Position() && (usesTables || mentionsFrom(c)) {
		ctx, stop := s.waitForBelt("this client's earlier writes")
		err := g.config.Node.Await(ctx, s.position)
		stop()
		if err != nil {
			return final, err
		}
	}
	err = b.withLink(func(l *link) error {
		err := l.syncSettings(s.variables.settings, false)
		if err == nil && !effects.Pure {
			// A routine might write, so the triggers are told to refuse every table.
			err = b.storeConn.Permit(c.body, nil, false)
		}
		if err == nil {
			final, err = s.send(l, c, s.client)
		}
		return err
	})
	if refusedByTrigger(final.Err) {
		final.Err = refuseUnannouncedWrite()
	}
	return final, err
}

func (b *localBackend) run(c command, autocommit bool) (final protocol.FinalPacket, err error) {
	s := b.session
	if s.operationState.aborted() {
		return final, b.abortCause
	}
	effects, refusal := b.gateway.inspect(c)
	if refusal == nil {
		refusal = b.op.checkWrite(effects)
	}
	if refusal != nil {
		err = refusal
	} else {
		final.Err, err = b.checkPlacement(c, effects)
	}
	if err == nil && final.Err == nil {
		final, err = b.runRetrying(step{command: c, pure: effects.Pure, indirect: len(effects.Behind) > 0}, autocommit)
	}
	// From here on, err is an error that ends the transaction, and final.Err alone undoes only the statement.
	inTransaction := s.operationState.inLocalTransaction()
	// Under autocommit, a database keeps what a procedure has done before the statement of it that fails.
	allOrNothing := autocommit && !c.verb.Is("CALL")
	switch {
	case err != nil:
	case refusedByTrigger(final.Err):
		err = b.op.refuseWrite(final.Err.Message)
	case inTransaction && final.Err != nil && (allOrNothing || !b.transactionSurvives(final.Err)):
		err = final.Err
	case inTransaction && autocommit:
		err = b.commit()
	}
	if final.Err != nil && final.Err.Number == mysql.ER_LOCK_WAIT_TIMEOUT && b.shortLockWait {
		final.Err.Message += "; the lock may be that of this operation's other open transaction"
	}
	switch {
	case err == nil:
	case autocommit:
		b.rollback()
	default:
		b.abort(err, !effects.Pure)
	}
	b.op.release(b.link, s.operationState.inLocalTransaction())
	return final, err
}

// transactionSurvives reports whether the database has undone only the statement that failed.
func (b *localBackend) transactionSurvives(failure *protocol.Error) bool {
	if isDeadlock(failure) {
		return false
	}
	open, err := b.link.InTransaction()
	// The database reports no transaction before one has touched a table, and then nothing can have been lost.
	return err == nil && (open || !b.history.mayHoldLocks && !b.storeConn.Capturing())
}

// attempt runs a statement once, with no retry after a deadlock. It relays the reply to a connection, or to nil.
func (b *localBackend) attempt(st step, autocommit bool, to *protocol.Conn) (final protocol.FinalPacket, err error) {
	s := b.session
	// Captured changes must commit together with their entry in the outbox, so they always need a transaction.
	capture := b.op.global() && !st.pure
	inTransaction := !autocommit || capture
	// A write that commits by itself may have done so before the link broke, and cannot be sent again.
	var inDoubt error
	err = b.withLink(func(l *link) error {
		if inDoubt != nil {
			return inDoubt
		}
		nested, err := b.op.acquire(l)
		if err != nil {
			return asSQL(err)
		}
		if err := b.setUpLink(l, st, inTransaction, nested); err != nil {
			return err
		}
		final, err = s.send(l, st.command, to)
		if err != nil && !inTransaction && !st.pure {
			inDoubt = unconfirmed.errorf("server %d lost its database, and the statement may have committed", b.gateway.config.Server)
		}
		return err
	})
	switch {
	case inDoubt != nil:
		return final, inDoubt
	case err != nil:
		// An operation that was aborted has had its link closed, and the abort is the better explanation.
		return final, cmp.Or(b.op.err(), err)
	case inTransaction && !st.pure:
		s.enter(localWriting)
	case inTransaction && s.operationState == localIdle:
		s.enter(localReading)
	}
	return final, nil
}

// setUpLink gives the link the lock wait timeout, the settings and the write set that a statement must run under.
func (b *localBackend) setUpLink(l *link, st step, inTransaction, nested bool) error {
	if nested != b.shortLockWait {
		statement := "SET innodb_lock_wait_timeout = @elia_patience"
		if nested {
			statement = fmt.Sprint("SET @elia_patience = @@innodb_lock_wait_timeout, innodb_lock_wait_timeout = ", nestedLockWait)
		}
		if err := l.exec(statement); err != nil {
			return err
		}
		b.shortLockWait = nested
	}
	if err := l.syncSettings(b.session.variables.settings, inTransaction); err != nil || st.pure {
		return err
	}
	return b.storeConn.Permit(st.body, b.op.writes, b.op.global())
}

func (b *localBackend) commit() error {
	err := b.abortCause
	if b.session.operationState.inLocalTransaction() {
		err = b.commitDatabase()
	}
	if err == nil {
		b.session.enter(localIdle)
	}
	// After a success there is nothing left to roll back, and this only forgets the transaction.
	b.rollback()
	return err
}

// commitDatabase commits the database's transaction, through the node if it has changes to ship.
func (b *localBackend) commitDatabase() error {
	if _, err := b.op.acquire(b.link); err != nil {
		return err
	}
	if b.storeConn.Capturing() {
		err := b.op.handle.Commit(b.storeConn)
		if err != nil && !errors.Is(err, runtime.ErrUnconfirmed) {
			return cmp.Or(b.op.err(), err)
		}
		return err
	}
	err := b.storeConn.Commit()
	switch {
	case linkSurvives(err):
		return err
	case b.session.operationState == localWriting:
		return unconfirmed.errorf("server %d lost its database during the commit, which may have succeeded: %v", b.gateway.config.Server, err)
	}
	return cmp.Or(b.op.err(), error(b.lostDatabase(err)))
}

func (b *localBackend) rollback() {
	b.rollbackDatabase()
	b.abortCause = nil
	b.session.enter(localIdle)
}

// abort rolls back, and makes the rest of the client's transaction fail. An application that ignores
// an error can then not commit the statements that follow it. mayWrite is about the statement that failed.
func (b *localBackend) abort(cause error, mayWrite bool) {
	next := localAborted
	if mayWrite || b.session.operationState.uncommittedWrites() {
		next = localLostWrites
	}
	b.rollbackDatabase()
	b.abortCause = cause
	b.session.enter(next)
}

// rollbackDatabase ends any transaction on the link, if need be by closing it. It leaves the session's state to the caller.
func (b *localBackend) rollbackDatabase() {
	// Capture starts before a transaction's first statement is sent, and so may be on in localIdle.
	if b.link != nil && (b.session.operationState.inLocalTransaction() || b.storeConn.Capturing()) {
		if err := b.storeConn.Rollback(); err != nil {
			b.closeLink()
		}
	}
	b.history = history{}
	b.op.release(b.link, false)
}

func (b *localBackend) end() (result endResult, err error) {
	op := b.op
	result.discarded = b.session.operationState.uncommittedWrites()
	b.rollback()
	if op.err() != nil {
		b.closeLink() // the operation's abort has closed it, or may be about to
	}
	b.op = nil
	b.park()
	b.session.enter(noOperation)
	if result.discarded {
		b.gateway.log.Warn("an operation ended with writes that it had not committed, and they were rolled back", "transaction", op.route.Transaction.Name)
	}
	result.position, err = b.session.leaveOperation(op)
	return result, err
}
