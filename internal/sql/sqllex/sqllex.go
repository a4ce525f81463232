// Package sqllex is the one SQL lexer. It needs no grammar and only the standard library, so the
// analyzer, the gateway and the stores all agree on where a string or a comment ends.
//
//	SELECT `a b`, 'it''s' /* note */ FROM t
//
// has the tokens SELECT, `a b`, the comma, the string, FROM and t. Any text has tokens: a quote or a
// comment that is not closed runs to the end, and each other sign is one token, so <= is two.
package sqllex

import (
	"iter"
	"slices"
	"strings"
	"unicode/utf8"
)

// Dialect is a set of lexical rules.
type Dialect uint8

// The dialects. MySQL and MariaDB run the content of an executable comment, /*!50003 like this */,
// if they are at least of that version. The first two differ only in how they show one.
const (
	// MySQL yields the comment's brackets and version as tokens, and its content between them. So a
	// check that allows only known forms refuses it, and one that searches for names finds them.
	MySQL Dialect = iota
	// MySQLUnwrapped yields only the content, which is what a parser needs of a dump.
	MySQLUnwrapped
	// SQLite has no executable comments, no # comments and no backslash escapes, and has [names].
	SQLite
)

// Scan yields the tokens of a text.
func (d Dialect) Scan(text string) iter.Seq[Token] {
	return func(yield func(Token) bool) {
		s := Scanner{Dialect: d, Text: text}
		for t, ok := s.Next(); ok && yield(t); t, ok = s.Next() {
			continue
		}
	}
}

// Lex returns all the tokens of a text.
func (d Dialect) Lex(text string) Tokens { return slices.Collect(d.Scan(text)) }

// Scanner reads tokens one by one. A copy of it looks ahead, and setting Offset moves it.
type Scanner struct {
	Dialect Dialect
	Text    string
	// Offset is where the next token is looked for.
	Offset int
	// executable is set inside an executable comment.
	executable bool
}

// Next returns the next token that is neither white space nor a comment, or false at the end.
func (s *Scanner) Next() (Token, bool) {
	for s.Offset < len(s.Text) {
		rest := s.Text[s.Offset:]
		t, isBracket := s.bracket(rest)
		if !isBracket {
			t, _ = s.Dialect.Lexeme(rest)
		}
		t.Offset = s.Offset
		s.Offset = t.End()
		if t.Kind != Space && t.Kind != Comment {
			return t, true
		}
	}
	return Token{}, false
}

// bracket reads the start or the end of an executable comment, if the text begins with one.
func (s *Scanner) bracket(text string) (Token, bool) {
	if s.Dialect == SQLite || text[0] != '/' && text[0] != '*' {
		return Token{}, false
	}
	opens := strings.HasPrefix(text, "/*!") || strings.HasPrefix(text, "/*M!")
	closes := s.executable && strings.HasPrefix(text, "*/")
	// No server has the version with which mariadb-dump marks a command for its own client.
	if s.Dialect == MySQLUnwrapped && strings.HasPrefix(text, "/*M!999999") || !opens && !closes {
		return Token{}, false
	}
	s.executable = opens
	switch {
	case s.Dialect == MySQL && opens:
		return Token{Kind: Punctuation, Text: "/"}, true // the rest of the bracket is read as usual
	case s.Dialect == MySQL:
		return Token{Kind: Punctuation, Text: "*/"}, true
	case opens:
		_, content, _ := strings.Cut(text, "!")
		return Token{Kind: Comment, Text: text[:len(text)-len(strings.TrimLeft(content, "0123456789"))]}, true
	}
	return Token{Kind: Comment, Text: "*/"}, true
}

// Lexeme returns the token, white space or comment with which a text starts. The text must not be
// empty. An executable comment is returned whole, as any other. closed is false for a quote or a
// comment that the end of the text cuts short.
func (d Dialect) Lexeme(text string) (t Token, closed bool) {
	kind, size, closed := Punctuation, 1, true
	switch c := text[0]; {
	case isSpace(c):
		kind, size = Space, span(text, isSpace)
	case isWordByte(c):
		kind, size = Word, span(text, isWordByte)
	case c == '\'' || c == '"':
		kind = Quoted
		size, closed = quotedSize(text, d != SQLite)
	case c == '`':
		kind = QuotedName
		size, closed = quotedSize(text, false)
	case c == '[' && d == SQLite:
		kind = QuotedName
		size, closed = through(text, 1, "]")
	case d.startsLineComment(text):
		kind = Comment
		size, closed = through(text, 1, "\n")
	case strings.HasPrefix(text, "/*"):
		kind = Comment
		size, closed = through(text, 2, "*/")
	}
	return Token{Kind: kind, Text: text[:size]}, closed
}

// startsLineComment wants a space after MySQL's two dashes, because 1--1 is a subtraction there.
func (d Dialect) startsLineComment(text string) bool {
	if d == SQLite {
		return strings.HasPrefix(text, "--")
	}
	return text[0] == '#' || strings.HasPrefix(text, "--") && (len(text) == 2 || isSpace(text[2]))
}

func isSpace(c byte) bool { return c <= ' ' }

func isWordByte(c byte) bool {
	return c >= utf8.RuneSelf || c == '_' || c == '$' || '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z'
}

func span(text string, in func(byte) bool) (size int) {
	for size < len(text) && in(text[size]) {
		size++
	}
	return size
}

// through returns the length of the text up to and including the first end that starts at from or later.
func through(text string, from int, end string) (size int, found bool) {
	i := strings.Index(text[from:], end)
	if i < 0 {
		return len(text), false
	}
	return from + i + len(end), true
}

// quotedSize returns the length of the quotation with which the text starts. A doubled quote does not end it.
func quotedSize(text string, backslashEscapes bool) (size int, closed bool) {
	quote := text[0]
	for i := 1; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\' && backslashEscapes, c == quote && i+1 < len(text) && text[i+1] == quote:
			i++
		case c == quote:
			return i + 1, true
		}
	}
	return len(text), false
}
