package sqltext

import (
	"iter"
	"strings"
)

// Split yields each statement of a script with the line on which it starts. It follows the
// client's DELIMITER command. Of a statement that loads data it keeps only the first tokens,
// because a dump's rows can fill megabytes.
func Split(script string) iter.Seq2[Tokens, int] {
	return func(yield func(Tokens, int) bool) {
		s := splitter{scanner: scanner{text: script}, delimiter: ";"}
		line, counted := 1, 0
		for s.at < len(script) {
			tokens := s.statement()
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
	scanner
	delimiter string
}

func (s *splitter) statement() Tokens {
	var tokens Tokens
	for {
		t, ok := s.next()
		if !ok {
			return tokens
		}
		if s.directive(t, len(tokens) == 0) {
			continue
		}
		// The client needs no delimiter after USE.
		if len(tokens) == 2 && tokens[0].Is("USE") && t.Kind == Word {
			s.at = t.Offset
			return tokens
		}
		t, last := s.cut(t)
		if t.Text != "" && (len(tokens) < keptOfData || !tokens[0].Is("INSERT", "REPLACE")) {
			tokens = append(tokens, t)
		}
		if last {
			return tokens
		}
	}
}

// directive consumes a line that is meant for the client. Between statements the client takes
// "--" for a comment even with no space after it.
func (s *splitter) directive(t Token, first bool) bool {
	rest := s.text[t.Offset:]
	if !first || !t.Is("DELIMITER", "SOURCE") && !strings.HasPrefix(rest, "--") {
		return false
	}
	line, _, _ := strings.Cut(rest, "\n")
	if fields := strings.Fields(line); t.Is("DELIMITER") && len(fields) > 1 {
		s.delimiter = fields[1]
	}
	s.at = t.Offset + len(line)
	return true
}

// cut ends a token at the delimiter, which may be glued to a word as in END$$.
func (s *splitter) cut(t Token) (Token, bool) {
	if t.Kind != Word && t.Kind != Punctuation {
		return t, false
	}
	for i := range len(t.Text) {
		if strings.HasPrefix(s.text[t.Offset+i:], s.delimiter) {
			s.at = t.Offset + i + len(s.delimiter)
			t.Text = t.Text[:i]
			return t, true
		}
	}
	return t, false
}
