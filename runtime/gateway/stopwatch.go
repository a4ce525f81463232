package gateway

import (
	"sync"
	"time"

	"elia/runtime"
	"elia/runtime/internal/warn"
)

// stopwatch divides the time of an operation, for its transaction's figures and the log of slow ones:
//
//	elia_begin        statement          statement          elia_end
//	|--- wait ---|client|database|client|database|client|database|--- log ---|
//
// The time in the database is that in which any session of the operation is running a command, and
// the rest is the client's. For a forwarded operation, that includes the way through the other gateway.
type stopwatch struct {
	account *transactionAccount
	class   runtime.Class
	// announced is when the operation began to wait, and admitted when it could run.
	announced, admitted time.Time

	// mu guards all below.
	mu sync.Mutex
	// commands counts those that are running, and busySince is when that last rose from 0.
	commands  int
	busySince time.Time
	// database leaves out the time since busySince.
	database   time.Duration
	statements int
}

// startStopwatch counts an operation that may run from now on.
func startStopwatch(account *transactionAccount, class runtime.Class, announced time.Time) *stopwatch {
	w := &stopwatch{account: account, class: class, announced: announced, admitted: time.Now()}
	account.mu.Lock()
	defer account.mu.Unlock()
	account.operations[class]++
	if class == runtime.Global {
		account.tokenWait.observe(w.admitted.Sub(announced))
	}
	return w
}

// commandBegins starts to time a command for the session's operation, if that runs on this server.
// The caller must call commandEnds on the result, which may be nil.
func (s *session) commandBegins(isStatement bool) *stopwatch {
	if s.local.op == nil {
		return nil
	}
	w := s.local.op.stopwatch
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.commands == 0 {
		w.busySince = time.Now()
	}
	w.commands++
	if isStatement {
		w.statements++
	}
	return w
}

func (w *stopwatch) commandEnds() {
	if w == nil {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.commands--
	if w.commands == 0 {
		w.database += time.Since(w.busySince)
	}
}

// chargeTo names the transaction whose errors the session counts and whose limits it obeys, or with nil none.
func (s *session) chargeTo(account *transactionAccount) {
	s.account = account
	// A client that does not read its reply is as silent as one that sends nothing.
	s.client.WriteTimeout = s.gateway.limits.Stall
	if account != nil {
		s.client.WriteTimeout = account.limits.Stall
	}
}

// forgetEndedOperation is called before each command. An operation's end cannot do this, since its own error is yet to be counted.
func (s *session) forgetEndedOperation() {
	if s.operationState == noOperation {
		s.chargeTo(nil)
	}
}

// finish records an operation that has ended, and logs it if it was slow. left is when its last session left it.
func (g *Gateway) finish(w *stopwatch, left time.Time) {
	total := time.Since(w.announced)
	account := w.account
	account.mu.Lock()
	account.duration.observe(total)
	account.mu.Unlock()
	if total < account.limits.Slow {
		return
	}
	w.mu.Lock()
	database, statements := w.database, w.statements
	if w.commands > 0 {
		database += left.Sub(w.busySince)
	}
	w.mu.Unlock()
	var tokenWait, catchUp time.Duration
	if w.class == runtime.Global {
		tokenWait = w.admitted.Sub(w.announced)
	} else {
		catchUp = w.admitted.Sub(w.announced)
	}
	g.log.Warn("an operation was slow", "transaction", account.name, "class", w.class.String(), "statements", statements,
		"total_seconds", warn.Seconds(total), "token_wait_seconds", warn.Seconds(tokenWait), "catch_up_seconds", warn.Seconds(catchUp),
		"database_seconds", warn.Seconds(database), "client_seconds", warn.Seconds(max(left.Sub(w.admitted)-database, 0)),
		"log_seconds", warn.Seconds(total-left.Sub(w.announced)))
}
