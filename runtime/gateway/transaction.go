package gateway

import (
	"slices"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/internal/sql/sqllex"
	"elia/runtime/internal/protocol"
)

// transaction is the client's view of its transaction. The database's own starts with the first statement of an operation.
type transaction struct {
	// manual is autocommit = 0, and explicit is set from BEGIN to its end.
	manual, explicit bool
	// open is set once the site has had a statement of it.
	open bool
	// readOnly holds for the session, and readOnlyOnce for the present or next transaction.
	readOnly, readOnlyOnce bool
	// discarded is set if an operation ended with writes that the client may still think it can commit.
	discarded bool
}

func (t *transaction) alone() bool { return !t.manual && !t.explicit }

func (s *session) status() (status uint16) {
	if !s.manual {
		status |= protocol.Autocommit
	}
	// A driver that sees no transaction skips its commit, and would never learn of the loss.
	if s.open || s.explicit || s.discarded && s.site == nil {
		status |= protocol.InTransaction
	}
	if s.more {
		status |= protocol.MoreResults
	}
	return status
}

// finish ends the client's transaction.
func (s *session) finish(commit bool) (err error) {
	switch {
	// Inside a later operation, a commit is that one's own.
	case s.discarded && commit && s.site == nil:
		err = rolledBack.errorf("the operation ended before this commit, so its writes were rolled back")
	case s.open && commit:
		err = s.site.commit()
	case s.open:
		s.site.rollback()
	}
	s.open, s.explicit, s.readOnlyOnce, s.discarded = false, false, false, false
	return err
}

// control runs BEGIN, START TRANSACTION, COMMIT or ROLLBACK.
func (s *session) control(words []sqllex.Token) error {
	has := func(word string) int { return slices.IndexFunc(words, func(t sqllex.Token) bool { return t.Is(word) }) }
	chosen := func(word string) bool { return has(word) > 0 && !words[has(word)-1].Is("NO") }
	for _, t := range words[1:] {
		if !t.Is("WORK", "TRANSACTION", "READ", "ONLY", "WRITE", "WITH", "CONSISTENT", "SNAPSHOT", ",", "AND", "NO", "CHAIN", "RELEASE") || chosen("RELEASE") {
			return unsupported.errorf("the gateway does not take this form of %s", words[0].Text)
		}
	}
	begins := words[0].Is("BEGIN", "START")
	readOnly := begins && (chosen("ONLY") || s.readOnlyOnce && !s.open && !s.explicit && !chosen("WRITE"))
	s.discarded = s.discarded && !begins
	if err := s.finish(!words[0].Is("ROLLBACK")); err != nil {
		return err
	}
	s.explicit, s.readOnlyOnce = begins || chosen("CHAIN"), readOnly
	return s.ok()
}

func (s *session) setAutocommit(on bool) (err error) {
	if on && s.manual {
		err = s.finish(true)
	}
	s.manual = !on
	return err
}

// relay runs a statement of the application's.
func (s *session) relay(c command) (err error) {
	if (s.readOnly || s.readOnlyOnce) && c.verb.Is("INSERT", "UPDATE", "DELETE", "REPLACE") {
		return protocol.NewError(mysql.ER_CANT_EXECUTE_IN_READ_ONLY_TRANSACTION, "25006", "Cannot execute statement in a READ ONLY transaction")
	}
	var ending protocol.Ending
	if s.site == nil {
		ending, err = s.here.runUnannounced(c)
	} else {
		s.open = s.open || !s.alone()
		ending, err = s.site.run(c, s.alone())
	}
	if s.readOnlyOnce = s.readOnlyOnce && !s.alone(); err != nil {
		return err
	}
	if ending.Err != nil {
		return ending.Err
	}
	s.client.WriteEnding(ending, s.status())
	return nil
}
