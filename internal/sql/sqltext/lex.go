package sqltext

import (
	"iter"
	"strings"
	"unicode/utf8"
)

// TokenKind is the lexical class of a token.
type TokenKind uint8

// The kinds of token. Comments and white space yield none.
const (
	Word TokenKind = iota
	// QuotedName is in backticks.
	QuotedName
	// Quoted is in single or double quotes.
	Quoted
	Punctuation
)

// Token is a piece of SQL text.
type Token struct {
	Kind   TokenKind
	Text   string
	Offset int
}

// Is reports whether the token is one of the keywords or punctuation marks.
func (t Token) Is(words ...string) bool {
	for _, word := range words {
		if strings.EqualFold(t.Text, word) {
			return true
		}
	}
	return false
}

// Name returns the token as an identifier: in lower case and without quotes.
func (t Token) Name() string { return strings.ToLower(t.unquoted()) }

// Quote spells a name in backticks.
func Quote(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

func (t Token) unquoted() string {
	if t.Kind != Quoted && t.Kind != QuotedName {
		return t.Text
	}
	quote := t.Text[:1]
	return strings.ReplaceAll(strings.TrimSuffix(t.Text[1:], quote), quote+quote, quote)
}

func (t Token) end() int { return t.Offset + len(t.Text) }

// Tokens is a statement or part of one.
type Tokens []Token

// Lex returns all the tokens of a text.
func Lex(text string) Tokens {
	var tokens Tokens
	for t := range scan(text) {
		tokens = append(tokens, t)
	}
	return tokens
}

// At returns a token, or the empty one beyond either end.
func (ts Tokens) At(i int) Token {
	if i < 0 || i >= len(ts) {
		return Token{}
	}
	return ts[i]
}

// Find returns the index of the first token that is one of the words, or -1.
func (ts Tokens) Find(words ...string) int {
	for i, t := range ts {
		if t.Is(words...) {
			return i
		}
	}
	return -1
}

// Closing returns the index of the parenthesis that matches the one at open, or len(ts).
func (ts Tokens) Closing(open int) int {
	depth := 0
	for i := open; i < len(ts); i++ {
		switch ts[i].Text {
		case "(":
			depth++
		case ")":
			depth--
			if depth == 0 {
				return i
			}
		}
	}
	return len(ts)
}

// Items splits the tokens at the commas outside parentheses.
func (ts Tokens) Items() []Tokens {
	var items []Tokens
	start := 0
	for i := 0; i < len(ts); i++ {
		switch ts[i].Text {
		case "(":
			i = ts.Closing(i)
		case ",":
			items, start = append(items, ts[start:i]), i+1
		}
	}
	return append(items, ts[start:])
}

// String spells the tokens, with one space wherever the text had a gap.
func (ts Tokens) String() string {
	var b strings.Builder
	for i, t := range ts {
		if i > 0 && ts[i-1].end() != t.Offset {
			b.WriteByte(' ')
		}
		b.WriteString(t.Text)
	}
	return b.String()
}

func scan(text string) iter.Seq[Token] {
	return func(yield func(Token) bool) {
		s := scanner{text: text}
		for t, ok := s.next(); ok && yield(t); t, ok = s.next() {
			continue
		}
	}
}

type scanner struct {
	text string
	at   int
	// executable is set inside /*! … */, whose content the server runs.
	executable bool
}

func (s *scanner) next() (Token, bool) {
	for s.at < len(s.text) && s.skip() {
		continue
	}
	if s.at >= len(s.text) {
		return Token{}, false
	}
	start, kind := s.at, Punctuation
	switch c := s.text[s.at]; {
	case c == '`':
		kind = QuotedName
		s.quoted(c)
	case c == '\'' || c == '"':
		kind = Quoted
		s.quoted(c)
	case isWordByte(c):
		kind = Word
		for s.at < len(s.text) && isWordByte(s.text[s.at]) {
			s.at++
		}
	default:
		s.at++
	}
	return Token{kind, s.text[start:s.at], start}, true
}

// skip passes over one space, comment or bracket of an executable comment.
func (s *scanner) skip() bool {
	rest := s.text[s.at:]
	switch {
	case rest[0] <= ' ':
		s.at++
	case rest[0] == '#', strings.HasPrefix(rest, "--") && (len(rest) == 2 || rest[2] <= ' '):
		s.past("\n")
	case s.executable && strings.HasPrefix(rest, "*/"):
		s.at, s.executable = s.at+2, false
	case strings.HasPrefix(rest, "/*!"), strings.HasPrefix(rest, "/*M!") && !strings.HasPrefix(rest, "/*M!999999"):
		s.past("!")
		s.at, s.executable = len(s.text)-len(strings.TrimLeft(s.text[s.at:], "0123456789")), true
	case strings.HasPrefix(rest, "/*"):
		s.at += 2
		s.past("*/")
	default:
		return false
	}
	return true
}

func (s *scanner) past(end string) {
	if i := strings.Index(s.text[s.at:], end); i >= 0 {
		s.at += i + len(end)
	} else {
		s.at = len(s.text)
	}
}

func (s *scanner) quoted(quote byte) {
	for s.at++; s.at < len(s.text); s.at++ {
		switch c := s.text[s.at]; {
		case c == '\\' && quote != '`', c == quote && s.at+1 < len(s.text) && s.text[s.at+1] == quote:
			s.at++
		case c == quote:
			s.at++
			return
		}
	}
	s.at = len(s.text)
}

func isWordByte(c byte) bool {
	return c >= utf8.RuneSelf || c == '_' || c == '$' || '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z'
}
