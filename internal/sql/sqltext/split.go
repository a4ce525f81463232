package sqltext

// A script is split as the mariadb client would split it, and more leniently, since migration tools
// each have their own rules. A statement ends at the delimiter, which a DELIMITER line may change.
// It also ends where a definition starts that cannot be part of it. With the default delimiter,
//
//	CREATE TRIGGER t AFTER INSERT ON a FOR EACH ROW BEGIN DELETE FROM b; DELETE FROM c; END;
//
// first comes apart at its semicolons, and wholeRoutine then adds pieces until the body parses.

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"elia/internal/sql/sqllex"
)

// Split yields each statement of a script with the line on which it starts. It follows the
// client's DELIMITER command. Of a statement that loads data it keeps only the first tokens,
// because a dump's rows can fill megabytes.
func Split(script string) iter.Seq2[sqllex.Tokens, int] {
	return func(yield func(sqllex.Tokens, int) bool) {
		s := splitter{Scanner: sqllex.Scanner{Dialect: dialect, Text: script}, delimiter: ";"}
		line, counted := 1, 0
		for s.Offset < len(script) {
			tokens := s.wholeRoutine(s.statement())
			if len(tokens) == 0 {
				continue
			}
			line += strings.Count(script[counted:tokens[0].Offset], "\n")
			counted = tokens[0].Offset
			if !yield(tokens, line) {
				return
			}
		}
	}
}

const keptOfData = 8

type splitter struct {
	sqllex.Scanner
	delimiter string
	// keepRows is set inside a routine, where an INSERT is code.
	keepRows bool
}

func (s *splitter) statement() sqllex.Tokens {
	var tokens sqllex.Tokens
	for {
		t, ok := s.Next()
		if !ok {
			return tokens
		}
		if s.directive(t, len(tokens) == 0) {
			continue
		}
		// The client needs no delimiter after USE.
		if len(tokens) == 2 && tokens[0].Is("USE") && t.Kind == sqllex.Word {
			s.Offset = t.Offset
			return tokens
		}
		if len(tokens) > 0 && s.definitionAfter(tokens, t) {
			s.Offset = t.Offset
			return withoutSeparator(tokens)
		}
		t, last := s.cut(t)
		if t.Text != "" && (s.keepRows || len(tokens) < keptOfData || !tokens[0].Is("INSERT", "REPLACE")) {
			tokens = append(tokens, t)
		}
		if last {
			return tokens
		}
	}
}

// definitionAfter reports whether t starts a definition that cannot be part of the statement so
// far. Migration tools each have their own way to name a delimiter, and none may hide a trigger.
func (s *splitter) definitionAfter(tokens sqllex.Tokens, t sqllex.Token) bool {
	if !t.Is("CREATE", "ALTER") || tokens[0].Is("GRANT", "REVOKE", "SHOW") {
		return false
	}
	head, ahead := sqllex.Tokens{t}, s.Scanner
	for next, ok := ahead.Next(); ok && len(head) < 16 && !next.Is(";"); next, ok = ahead.Next() {
		head = append(head, next)
	}
	object := head.At(head.Find("TRIGGER", "PROCEDURE", "FUNCTION", "TABLE", "VIEW", "INDEX"))
	if t.Is("CREATE") && object.Is("TRIGGER", "PROCEDURE", "FUNCTION") {
		return true // no stored program may create one
	}
	return object.Text != "" && !s.keepRows && !createsRoutine(tokens) && tokens.Find("EVENT", "BEGIN", "THEN") < 0
}

func withoutSeparator(tokens sqllex.Tokens) sqllex.Tokens {
	for len(tokens) > 1 && strings.Trim(tokens[len(tokens)-1].Text, ";/$|^") == "" {
		tokens = tokens[:len(tokens)-1]
	}
	return tokens
}

// maxBody bounds the statements that wholeRoutine looks ahead.
const maxBody = 1000

// wholeRoutine extends a routine that a semicolon cut short. Migration tools and JDBC need no DELIMITER.
func (s *splitter) wholeRoutine(tokens sqllex.Tokens) sqllex.Tokens {
	begin := tokens.Find("BEGIN")
	if s.delimiter != ";" || begin < 0 || !createsRoutine(tokens[:begin]) {
		return tokens
	}
	if tokens.At(begin - 1).Is(":") {
		begin -= 2
	}
	ahead, whole := *s, slices.Clip(tokens)
	ahead.keepRows = true
	for range maxBody {
		if whole.At(len(whole)-1).Is("END") || whole.At(len(whole)-2).Is("END") {
			if _, err := ParseBody(whole[begin:], nil); err == nil {
				s.Scanner = ahead.Scanner
				return whole
			}
		}
		next := ahead.statement()
		if len(next) == 0 || createsRoutine(next) || ahead.delimiter != ";" {
			break
		}
		whole = append(append(whole, synthetic(";")...), next...)
	}
	return tokens
}

func createsRoutine(tokens sqllex.Tokens) bool {
	return tokens.At(0).Is("CREATE") && tokens.Find("TRIGGER", "PROCEDURE", "FUNCTION") >= 0
}

// directive consumes a line that is meant for the client. Between statements the client takes
// "--" for a comment even with no space after it.
func (s *splitter) directive(t sqllex.Token, first bool) bool {
	rest := s.Text[t.Offset:]
	if !first || !t.Is("DELIMITER", "SOURCE") && !strings.HasPrefix(rest, "--") {
		return false
	}
	line, _, _ := strings.Cut(rest, "\n")
	if fields := strings.Fields(line); t.Is("DELIMITER") && len(fields) > 1 {
		s.delimiter = cmp.Or(strings.Trim(fields[1], "'\"`"), fields[1])
	}
	s.Offset = t.Offset + len(line)
	return true
}

// cut ends a token at the delimiter, which may be glued to a word as in END$$.
func (s *splitter) cut(t sqllex.Token) (sqllex.Token, bool) {
	if t.Kind != sqllex.Word && t.Kind != sqllex.Punctuation {
		return t, false
	}
	for i := range len(t.Text) {
		if strings.HasPrefix(s.Text[t.Offset+i:], s.delimiter) {
			s.Offset = t.Offset + i + len(s.delimiter)
			t.Text = t.Text[:i]
			return t, true
		}
	}
	return t, false
}
