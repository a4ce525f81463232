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
}

// statement is one statement, sorted by who must handle it.
type statement struct {
	text string
	kind kind
	// body is the text without a leading SET STATEMENT … FOR, and verb is its first token.
	body string
	verb sqllex.Token
	// words has all the tokens, unless the statement is just relayed.
	words []sqllex.Token
}

type kind uint8

const (
	relayed kind = iota
	announcing
	controlling
	configuring
	using
	killing
	// identifying asks for the number that KILL takes.
	identifying
)

func classify(text string) statement {
	st := statement{text: text, body: text}
	var head [3]sqllex.Token
	n := 0
	for t := range sqllex.Tokens(text) {
		head[n] = t
		// The second token of a long INSERT is all that it costs to sort it.
		if n++; n == len(head) || n == 2 && !head[0].Is("ROLLBACK", "SET") {
			break
		}
	}
	switch st.verb = head[0]; {
	case st.verb.Is("SELECT") && head[1].Kind == sqllex.Word && callColumns(head[1].Text) != nil:
		st.kind = announcing
	case st.verb.Is("SELECT") && head[1].Is("CONNECTION_ID") && len(text) < 64 && strings.HasSuffix(strings.TrimRight(text, "; \n"), "()"):
		st.kind = identifying
	case st.verb.Is("BEGIN", "COMMIT"), st.verb.Is("START") && head[1].Is("TRANSACTION"), st.verb.Is("ROLLBACK") && !head[1].Is("TO") && !head[2].Is("TO"):
		st.kind = controlling
	case st.verb.Is("SET") && head[1].Is("STATEMENT"):
		st.body = afterSettings(text)
		st.verb = sqllex.First(st.body)
		return st
	case st.verb.Is("SET"):
		st.kind = configuring
	case st.verb.Is("USE"):
		st.kind = using
	case st.verb.Is("KILL"):
		st.kind = killing
	default:
		return st
	}
	st.words = slices.Collect(sqllex.Tokens(text))
	for len(st.words) > 1 && st.words[len(st.words)-1].Is(";") {
		st.words = st.words[:len(st.words)-1]
	}
	if st.kind == configuring && !slices.ContainsFunc(items(st.words[1:]), func(item []sqllex.Token) bool { return !setsUserVariable(item) }) {
		st.kind = relayed
	}
	return st
}

// afterSettings skips SET STATEMENT name = number, … FOR, with which drivers limit a statement's
// time. It leaves any other form whole, for the guard to refuse.
func afterSettings(text string) string {
	n := 0
	for t := range sqllex.Tokens(text) {
		if n++; t.Is("FOR") {
			return text[t.End:]
		}
		if n > 2 && !t.Is("=", ",", ".", "max_statement_time", "sql_select_limit") && strings.Trim(t.Text, "0123456789") != "" {
			break
		}
	}
	return text
}

// items splits tokens at the commas outside parentheses.
func items(tokens []sqllex.Token) (all [][]sqllex.Token) {
	start, depth := 0, 0
	for i, t := range tokens {
		switch {
		case t.Is("("):
			depth++
		case t.Is(")"):
			depth--
		case t.Is(",") && depth == 0:
			all, start = append(all, tokens[start:i]), i+1
		}
	}
	return append(all, tokens[start:])
}

// query runs the statements of a query until one fails. A database never gets two at once, since the second could commit.
func (s *session) query(text string) error {
	defer func() { s.more = false }()
	for {
		first, rest := text, ""
		if s.multiple && strings.Contains(text, ";") {
			for t := range sqllex.Tokens(text) {
				if t.Is(";") {
					first, rest = text[:t.End-1], text[t.End:]
					break
				}
			}
		}
		s.more = sqllex.First(rest).End > 0
		if err := s.execute(command{statement: classify(first)}); err != nil || !s.more {
			return err
		}
		text = rest
	}
}

func (s *session) execute(c command) error {
	switch c.kind {
	case announcing:
		return s.announce(c)
	case controlling:
		return s.control(c.words)
	case configuring:
		return s.set(c)
	case using:
		if err := s.checkDatabase(c.words[len(c.words)-1].Text); err != nil {
			return err
		}
		return s.ok()
	case identifying:
		s.client.WriteRow(idColumn, []string{fmt.Sprint(s.login.ID)}, c.prepared != nil, s.status())
		return nil
	case killing:
		return s.kill(c.words[1:])
	default:
		return s.relay(c)
	}
}
