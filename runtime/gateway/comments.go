package gateway

import (
	"strconv"
	"strings"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/internal/sql/sqllex"
	"elia/runtime/internal/protocol"
)

// This file handles the statements that are only a comment, and SET in the executable comments that
// dumps and tools put it in, as in /*!40101 SET NAMES utf8 */. The gateway sends on only what it has
// taken out of the comments, so a database cannot read those differently.

// read classifies a statement as the session has sent it. A peer has expanded what it forwards, unless it is of
// the first release. That one takes a SET in a comment for any other statement, and would not know what it has changed.
func (s *session) read(text string) statement {
	if s.isPeer() {
		return classify(text)
	}
	return classify(s.gateway.database.expandComments(text))
}

// expandComments returns a SET, or a statement of which nothing runs, as the database would read it. It
// returns any other text as it is, and the guard then decides.
func (v databaseVersion) expandComments(text string) string {
	if first := sqllex.First(text); !first.Is("SET", "/") || !strings.Contains(text, "!") {
		return text
	}
	var expanded strings.Builder
	for rest := text; rest != ""; {
		t, closed := sqllex.MySQL.Lexeme(rest)
		rest = rest[len(t.Text):]
		content, runs := v.executableContent(t.Text)
		switch {
		case !closed:
			return text
		case !strings.HasPrefix(t.Text, "/*!") && !strings.HasPrefix(t.Text, "/*M!"):
			expanded.WriteString(t.Text)
		case runs:
			expanded.WriteString("/**/" + content + "/**/")
		default:
			expanded.WriteString("/**/")
		}
	}
	if st := classify(expanded.String()); st.kind == emptyStatement || st.verb.Is("SET") {
		return st.text
	}
	return text
}

// executableContent returns the SQL in a comment, and whether this database runs it.
func (v databaseVersion) executableContent(comment string) (content string, runs bool) {
	content, forAny := strings.CutPrefix(comment, "/*!")
	content, forMariaDB := strings.CutPrefix(content, "/*M!")
	if forAny == forMariaDB || forMariaDB && !v.mariaDB {
		return "", false
	}
	content = strings.TrimSuffix(content, "*/")
	digits := min(len(content)-len(strings.TrimLeft(content, "0123456789")), 6)
	if digits < 5 {
		return content, true
	}
	version, _ := strconv.Atoi(content[:digits])
	// MariaDB skips what is meant for MySQL 5.7 and later.
	skipped := v.mariaDB && forAny && 50700 <= version && version <= 99999
	return content[digits:], version <= v.number && !skipped
}

// answerEmpty answers a statement that has no token before its first semicolon.
func (s *session) answerEmpty(c command) error {
	hasComment, ended := false, false
	for rest := c.text; rest != ""; {
		t, closed := sqllex.MySQL.Lexeme(rest)
		rest = rest[len(t.Text):]
		switch {
		case t.Kind == sqllex.Space:
		case t.Is(";"):
			ended = true
		case ended || !closed && strings.HasPrefix(t.Text, "/*"):
			return syntaxError("a statement is empty, or its comment is not closed")
		default:
			hasComment = true
		}
	}
	if !hasComment {
		return protocol.NewError(mysql.ER_EMPTY_QUERY, "42000", "Query was empty")
	}
	return s.replyOK()
}

func syntaxError(cause string) *protocol.Error {
	return protocol.NewError(mysql.ER_PARSE_ERROR, "42000", "You have an error in your SQL syntax: "+cause)
}
