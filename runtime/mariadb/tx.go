package mariadb

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"slices"

	"github.com/go-sql-driver/mysql"

	"elia/internal/sql/sqllex"
	"elia/runtime"
	"elia/runtime/internal/txguard"
)

// Numbers of the server's errors.
const (
	errRecordChanged   = 1020
	errDuplicateKey    = 1022
	errDuplicateEntry  = 1062
	errDuplicateUnique = 1169
	errLockWaitTimeout = 1205
	errDeadlock        = 1213
	errCollationMix    = 1267
	errNoDefault       = 1364
	errWrongValue      = 1366
	errViewCheck       = 1369
	errWrongArgument   = 1411
	errNoDefaultInView = 1423
	errWrongLiteral    = 1525
	errDuplicateNamed  = 1586
	errSignal          = 1644
	errLockNoWait      = 3572 // MySQL
	errWrongSRID       = 3643 // MySQL
	errCheckViolated   = 3819 // MySQL
	errCannotConvert   = 3854 // MySQL
	errCannotCollate   = 3988 // MySQL
)

// tx is a [runtime.Tx].
type tx struct {
	*txguard.Tx
	*preparedState
	mode    runtime.Mode
	ctx     context.Context // that of Begin, for Commit, which is given none
	capture captureID       // 0 unless the mode is Capture
	named   map[*table]bool // the tables that a Capture transaction's writes have named
}

// Begin implements [runtime.Store].
func (s *Store) Begin(ctx context.Context, mode runtime.Mode) (runtime.Tx, error) {
	p := s.serving.Load()
	if p == nil {
		return nil, errNotServing
	}
	if mode > runtime.Replay {
		return nil, fmt.Errorf("mariadb: unknown mode %d", mode)
	}
	t := &tx{preparedState: p, mode: mode, ctx: ctx}
	hooks := txguard.Hooks{Before: t.checkAllowed, EndsTransaction: errorEndsTransaction}
	var err error
	t.Tx, err = txguard.Begin(ctx, p.pools[mode], &sql.TxOptions{ReadOnly: mode == runtime.ReadOnly}, hooks)
	if err != nil {
		return nil, err
	}
	if mode == runtime.Capture {
		t.capture, t.named = s.newCaptureID(), map[*table]bool{}
		if err := t.exec(ctx, t.capture.start()); err != nil {
			t.Rollback()
			return nil, err
		}
	}
	return t, nil
}

func (t *tx) Commit() error {
	if t.mode == runtime.Capture {
		if err := t.abortOn(t.exec(t.ctx, t.capture.drop())); err != nil {
			t.Rollback()
			return t.Err()
		}
	}
	return t.Tx.Commit()
}

func (t *tx) checkAllowed(_ context.Context, _ driver.Conn, query string) error {
	capturing := t.mode == runtime.Capture
	if capturing {
		t.schema.addNamedTables(query, t.named)
	}
	return t.schema.checkAllowed(query, capturing)
}

// addNamedTables adds the tables that a statement names, if it writes. [driftDetector.check] needs them.
func (s *schema) addNamedTables(query string, named map[*table]bool) {
	if writes(sqllex.First(query)) {
		for word := range sqllex.MySQL.Scan(query) {
			if table := s.byName[word.Unquoted()]; table != nil && word.MayBeName() {
				named[table] = true
			}
		}
	}
}

func (t *tx) exec(ctx context.Context, statement string, args ...any) error {
	_, err := t.SQL().ExecContext(txguard.Trusted(ctx), statement, args...)
	return err
}

// abortOn keeps the transaction from committing if err is not nil, and returns err.
func (t *tx) abortOn(err error) error {
	if err != nil {
		t.Fail(err)
	}
	return err
}

// Classify implements [runtime.Store].
func (*Store) Classify(err error) runtime.Failure { return classify(err) }

func classify(err error) runtime.Failure {
	if failure, ok := errors.AsType[*mysql.MySQLError](err); ok {
		switch failure.Number {
		case errDeadlock, errLockWaitTimeout, errLockNoWait, errRecordChanged:
			return runtime.Conflict
		case errDuplicateEntry, errDuplicateKey, errDuplicateUnique, errDuplicateNamed:
			return runtime.DuplicateKey
		}
	}
	return runtime.OtherFailure
}

// statementStates are the classes of SQLSTATE that blame the statement or its data.
var statementStates = []string{"01", "02", "21", "22", "23", "25", "42", "44", "45"}

// errorEndsTransaction is true for every error that is not known to undo just its statement. A lock wait
// timeout undoes just its statement, but counts too, so that the whole operation is run again.
func errorEndsTransaction(_ driver.Conn, err error) bool {
	failure, ok := errors.AsType[*mysql.MySQLError](err)
	if !ok || classify(err) == runtime.Conflict {
		return true
	}
	switch failure.Number {
	case errNoDefault, errWrongValue, errSignal, errCheckViolated, errCollationMix, errViewCheck, errWrongArgument,
		errNoDefaultInView, errWrongLiteral, errWrongSRID, errCannotConvert, errCannotCollate:
		return false
	}
	return !slices.Contains(statementStates, string(failure.SQLState[:2]))
}
