package gateway

import (
	"fmt"
	"slices"
	"strings"

	"elia/internal/sql/sqllex"
	"elia/runtime/internal/protocol"
)

// command is a statement to run: text, or a prepared statement with its arguments.
type command struct {
	statement
	prepared  *prepared
	arguments *protocol.Arguments
	// edits are applied to its reply.
	edits protocol.Edits
	// unverifiable is set if the text has been given a value that a replay of the transaction would not check.
	unverifiable bool
}

// statement is the text of one statement, with what classify has found out about it.
type statement struct {
	text string
	kind statementKind
	// body is the text without a leading SET STATEMENT … FOR, and verb is its first token.
	body string
	verb sqllex.Token
	// words has all the tokens, unless the statement is just relayed.
	words    sqllex.Tokens
	mentions mentions
}

// statementKind says which part of the gateway handles a statement.
type statementKind uint8

const (
	// relayedStatement goes to a backend. The gateway answers all other kinds itself.
	relayedStatement statementKind = iota
	// gatewayCall is a SELECT of elia_begin, or of another of the gateway's own functions.
	gatewayCall
	// transactionControl is BEGIN, START TRANSACTION, COMMIT, or ROLLBACK of a whole transaction.
	transactionControl
	// setStatement sets a session variable. One that sets only user variables is relayed.
	setStatement
	useStatement
	killStatement
	// connectionIDQuery asks for the number that KILL takes, which is the gateway's and not a database's.
	connectionIDQuery
	// emptyStatement has at most comments and semicolons.
	emptyStatement
)

func classify(text string) statement {
	st := statement{text: text, body: text, mentions: findMentions(text)}
	var head [3]sqllex.Token
	n := 0
	for t := range sqllex.MySQL.Scan(text) {
		head[n] = t
		n++
		if n == len(head) {
			break
		}
	}
	st.verb = head[0]
	switch {
	case n == 0, st.verb.Is(";"):
		st.kind = emptyStatement
		return st
	case st.verb.Is("SELECT") && head[1].Kind == sqllex.Word && callColumns(head[1].Text) != nil:
		st.kind = gatewayCall
	case st.verb.Is("SELECT") && head[1].Is("CONNECTION_ID") && len(text) < 64 && strings.HasSuffix(strings.TrimRight(text, "; \n"), "()"):
		st.kind = connectionIDQuery
	case st.verb.Is("BEGIN", "COMMIT"), st.verb.Is("START") && head[1].Is("TRANSACTION"), st.verb.Is("ROLLBACK") && !head[1].Is("TO") && !head[2].Is("TO"):
		st.kind = transactionControl
	case st.verb.Is("SET") && head[1].Is("STATEMENT"):
		st.body = afterSettings(text)
		st.verb = sqllex.First(st.body)
		return st
	case st.verb.Is("SET"):
		st.kind = setStatement
	case st.verb.Is("USE"):
		st.kind = useStatement
	case st.verb.Is("KILL"):
		st.kind = killStatement
	default:
		return st
	}
	st.words = withoutSemicolons(sqllex.MySQL.Lex(text))
	if st.kind == setStatement && !slices.ContainsFunc(st.words[1:].Items(), func(item sqllex.Tokens) bool { return !setsUserVariable(item) }) {
		st.kind = relayedStatement
	}
	return st
}

func withoutSemicolons(words sqllex.Tokens) sqllex.Tokens {
	for len(words) > 1 && words[len(words)-1].Is(";") {
		words = words[:len(words)-1]
	}
	return words
}

// afterSettings skips SET STATEMENT name = number, … FOR, with which drivers limit a statement's
// time. It leaves any other form whole, for the guard to refuse.
func afterSettings(text string) string {
	n := 0
	for t := range sqllex.MySQL.Scan(text) {
		n++
		if t.Is("FOR") {
			return text[t.End():]
		}
		if n > 2 && !t.Is("=", ",", ".", "max_statement_time", "sql_select_limit") && strings.Trim(t.Unquoted(), "0123456789") != "" {
			break
		}
	}
	return text
}

// query runs the statements of a query until one fails. They are sent on one by one, or a COMMIT
// could reach the database hidden behind another statement.
func (s *session) query(text string) error {
	defer func() { s.moreResults = false }()
	for {
		first, rest := text, ""
		if s.multiStatements && strings.Contains(text, ";") {
			for t := range sqllex.MySQL.Scan(text) {
				if t.Is(";") {
					first, rest = text[:t.Offset], text[t.End():]
					break
				}
			}
		}
		s.moreResults = sqllex.First(rest).End() > 0
		if err := s.execute(command{statement: s.read(first)}); err != nil || !s.moreResults {
			return err
		}
		text = rest
	}
}

func (s *session) execute(c command) error {
	s.forgetEndedOperation()
	defer s.commandBegins(c.kind == relayedStatement).commandEnds()
	if err := s.answer(c); err != nil {
		return s.failed(c.statement, err)
	}
	switch c.kind {
	case transactionControl, useStatement, killStatement, emptyStatement:
		s.recordSuccess(0, false)
	case connectionIDQuery:
		s.recordSuccess(-1, false)
	}
	return nil
}

// failed returns the error that the client gets for a statement, and keeps it for SHOW ERRORS.
func (s *session) failed(st statement, err error) error {
	if st.kind == relayedStatement {
		err = explainMisspelling(st.text, err)
	}
	failure := asSQL(err)
	s.previous.recordFailure(failure)
	return failure
}

func (s *session) answer(c command) error {
	if err := s.checkDialect(c); err != nil {
		return err
	}
	switch c.kind {
	case emptyStatement:
		return s.answerEmpty(c)
	case gatewayCall:
		return s.callFunction(c)
	case transactionControl:
		return s.controlTransaction(c.words)
	case setStatement:
		return s.set(c)
	case useStatement:
		if err := s.gateway.checkDatabase(c.words[len(c.words)-1].Unquoted()); err != nil {
			return err
		}
		return s.replyOK()
	case connectionIDQuery:
		s.client.WriteRow(idColumn, []string{fmt.Sprint(s.login.ID)}, c.prepared != nil, s.statusFlags())
		return nil
	case killStatement:
		return s.kill(c.words[1:])
	default:
		return s.relay(c)
	}
}
