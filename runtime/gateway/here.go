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

// nestedLockWait is how many seconds a transaction waits for a lock while its caller has one open:
// the lock is likely to be the caller's, and a turn may be waiting for both.
const nestedLockWait = 2

// here runs a session's statements on this server's database.
type here struct {
	*session
	link  *link
	guest *mariadb.Guest
	// impatient is set while the link has nestedLockWait.
	impatient bool

	op *operation
	// active is set while the database has a transaction open, and wrote if that may have changed rows.
	active, wrote bool
	// doom is why the client's transaction was rolled back. Its statements fail until the client ends it.
	doom    error
	history history
}

func (h *here) begin(a announcement) (_ string, err error) {
	if h.op, err = h.join(a); err != nil {
		return "", err
	}
	return h.op.ticket, nil
}

func (h *here) connect() (*link, error) {
	if h.link != nil {
		return h.link, nil
	}
	l, err := h.dial(h.config.Database)
	if err == nil {
		// The gateway answers a pool's pings, so the database would take the link for abandoned.
		if err = l.exec("SET wait_timeout = 2147483"); err == nil {
			h.guest, err = h.config.Store.Guest(l)
		}
		if err != nil {
			l.close()
		}
	}
	if err != nil {
		return nil, unavailable.errorf("server %d cannot reach its database: %v", h.config.Server, err)
	}
	h.link, h.impatient = l, false
	return l, nil
}

// drop closes the link, and with it any transaction.
func (h *here) drop() {
	if h.active {
		h.doom = cmp.Or(h.doom, h.op.err(), error(h.lost(errors.New("the connection closed"))))
	}
	if h.op != nil {
		h.op.release(h.link, false)
	}
	h.link.close()
	h.link, h.guest, h.active = nil, nil, false
}

func (h *here) lost(cause error) *protocol.Error {
	return unavailable.errorf("server %d lost its database, and what was not committed was rolled back: %v", h.config.Server, cause)
}

// withLink does what is safe to repeat, and repeats it once if the link turns out to have died while idle.
func (h *here) withLink(do func(*link) error) error {
	for mark := h.client.Mark(); ; {
		repeatable := h.link != nil && !h.active
		l, err := h.connect()
		if err != nil {
			return err
		}
		if err = do(l); inStep(err) {
			return err
		}
		if h.drop(); !repeatable || !h.client.Rewind(mark) {
			return h.lost(err)
		}
	}
}

func (h *here) runUnannounced(c command) (ending protocol.Ending, err error) {
	effects, refusal := h.inspect(c)
	if refusal == nil {
		refusal = h.config.Plan.checkUnannounced(c, effects)
	}
	if refusal != nil {
		return ending, refusal
	}
	// A query of no table, such as a pool's, must not wait for the belt.
	if node := h.config.Node; h.position > node.Position() && (!effects.Pure || len(effects.Behind) > 0 || mentionsFrom(c)) {
		ctx, stop := h.waitAtMost("this client's earlier writes", false)
		err := node.Await(ctx, h.position)
		if stop(); err != nil {
			return ending, err
		}
	}
	err = h.withLink(func(l *link) (err error) {
		if err = l.align(h.settings, false); err == nil && !effects.Pure {
			err = h.guest.Permit(c.body, nil, false)
		}
		if err == nil {
			ending, err = h.send(l, c, h.client)
		}
		return err
	})
	if refusedByTrigger(ending.Err) {
		ending.Err = refuseUnannouncedWrite()
	}
	return ending, err
}

func refusedByTrigger(err *protocol.Error) bool {
	return err != nil && err.Number == mariadb.ErrorNotPermitted && string(err.SQLState[:]) == outsideWriteSet.state
}

func (h *here) run(c command, alone bool) (ending protocol.Ending, err error) {
	if h.doom != nil {
		return ending, h.doom
	}
	effects, refusal := h.inspect(c)
	if refusal == nil {
		refusal = h.op.checkWrite(effects)
	}
	if refusal != nil {
		err = refusal
	} else {
		ending, err = h.runRetrying(step{command: c, pure: effects.Pure}, alone)
	}
	switch {
	case err != nil:
	case refusedByTrigger(ending.Err):
		err = h.op.refuseWrite(ending.Err.Message)
	case ending.Err != nil && h.active && (alone || !h.survives(ending.Err)):
		err = ending.Err
	case alone && h.active:
		err = h.commit()
	}
	if ending.Err != nil && ending.Err.Number == mysql.ER_LOCK_WAIT_TIMEOUT && h.impatient {
		ending.Err.Message += "; the lock may be that of this operation's other open transaction"
	}
	if err != nil {
		// An application that ignores the error must not commit the rest of its transaction.
		if h.rollback(); !alone {
			h.doom = err
		}
	} else if !h.active {
		h.history, h.wrote = history{}, false
	}
	h.op.release(h.link, h.active)
	return ending, err
}

// survives reports whether the database has undone only the statement that failed.
func (h *here) survives(failure *protocol.Error) bool {
	if isDeadlock(failure) {
		return false
	}
	open, err := h.link.InTransaction()
	// Before it has touched a table, a transaction is not open yet.
	return err == nil && (open || !h.history.touched && !h.guest.Capturing())
}

// attempt sends a statement once.
func (h *here) attempt(s step, alone bool, to *protocol.Conn) (ending protocol.Ending, err error) {
	capture := h.op.global() && !s.pure
	inTransaction, sent := !alone || capture, false
	err = h.withLink(func(l *link) error {
		// A write that commits by itself may have done so, and cannot be sent again.
		if sent && !inTransaction && !s.pure {
			return unconfirmed.errorf("server %d lost its database, and the statement may have committed", h.config.Server)
		}
		nested, err := h.op.acquire(l)
		if err != nil {
			return asSQL(err)
		}
		if err := h.ready(l, s, inTransaction, nested); err != nil {
			return err
		}
		sent = true
		ending, err = h.send(l, s.command, to)
		return err
	})
	if err != nil {
		return ending, cmp.Or(h.op.err(), err)
	}
	h.active, h.wrote = inTransaction, h.wrote || !s.pure
	return ending, nil
}

func (h *here) ready(l *link, s step, inTransaction, nested bool) error {
	if nested != h.impatient {
		statement := "SET innodb_lock_wait_timeout = @elia_patience"
		if nested {
			statement = fmt.Sprint("SET @elia_patience = @@innodb_lock_wait_timeout, innodb_lock_wait_timeout = ", nestedLockWait)
		}
		if err := l.exec(statement); err != nil {
			return err
		}
		h.impatient = nested
	}
	if err := l.align(h.settings, inTransaction); err != nil || s.pure {
		return err
	}
	return h.guest.Permit(s.body, h.op.writes, h.op.global())
}

func (h *here) commit() (err error) {
	if err = h.doom; err != nil || !h.active {
		h.rollback()
		return err
	}
	if _, err = h.op.acquire(h.link); err == nil {
		err = h.commitActive()
	}
	if err == nil {
		h.active = false
	}
	h.rollback()
	return err
}

func (h *here) commitActive() error {
	if h.guest.Capturing() {
		err := h.op.stay.Commit(h.guest)
		if err != nil && !errors.Is(err, runtime.ErrUnconfirmed) {
			return cmp.Or(h.op.err(), err)
		}
		return err
	}
	err := h.guest.Commit()
	switch {
	case inStep(err):
		return err
	case h.wrote:
		return unconfirmed.errorf("server %d lost its database during the commit, which may have succeeded: %v", h.config.Server, err)
	}
	return cmp.Or(h.op.err(), error(h.lost(err)))
}

func (h *here) rollback() {
	if h.link != nil && (h.active || h.guest.Capturing()) && h.guest.Rollback() != nil {
		h.drop()
	}
	h.active, h.wrote, h.doom, h.history = false, false, nil, history{}
	h.op.release(h.link, false)
}

func (h *here) end() (o outcome, err error) {
	o.discarded = h.wrote
	h.rollback()
	if h.op.err() != nil {
		h.drop() // it may have been cut, or be about to be
	}
	op := h.op
	if h.op = nil; o.discarded {
		h.log.Warn("an operation ended with writes that it had not committed, and they were rolled back", "transaction", op.route.Transaction.Name)
	}
	o.position, err = h.part(op)
	return o, err
}
