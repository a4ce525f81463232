// Package sqllex splits MySQL statements into tokens, for checks that need no grammar.
package sqllex

import (
	"iter"
	"strings"
)

// Kind is the class of a token.
type Kind uint8

// The kinds of token.
const (
	Word       Kind = iota // a keyword, a bare name or a number
	QuotedName             // in backticks, or in double quotes, which ANSI_QUOTES makes a name
	String
	Symbol
)

// Token is a piece of SQL text. Quotes are stripped from Text.
type Token struct {
	Kind Kind
	Text string
	// Start and End are its offsets, with any quotes.
	Start, End int
}

// Is tells whether the token is one of the keywords or symbols.
func (t Token) Is(texts ...string) bool {
	for _, text := range texts {
		if (t.Kind == Word || t.Kind == Symbol) && strings.EqualFold(t.Text, text) {
			return true
		}
	}
	return false
}

// IsName tells whether the token could name a table or a column.
func (t Token) IsName() bool { return t.Kind == Word || t.Kind == QuotedName }

// Tokens splits SQL text, and skips comments. The server runs what is in /*! */ and /*M! */,
// so their opening is a symbol and their content is split too.
func Tokens(text string) iter.Seq[Token] {
	return func(yield func(Token) bool) {
		for at := 0; at < len(text); {
			rest := text[at:]
			if size := blank(rest); size > 0 {
				at += size
				continue
			}
			next := firstToken(rest)
			next.Start, next.End = at, at+next.End
			at = next.End
			if !yield(next) {
				return
			}
		}
	}
}

// blank returns the length of the space or comment with which text starts.
func blank(text string) int {
	through := func(from int, end string) int {
		if i := strings.Index(text[from:], end); i >= 0 {
			return from + i + len(end)
		}
		return len(text)
	}
	switch {
	case text[0] <= ' ':
		return 1
	case text[0] == '#', strings.HasPrefix(text, "--") && (len(text) == 2 || text[2] <= ' '):
		return through(1, "\n")
	case strings.HasPrefix(text, "/*") && !strings.HasPrefix(text, "/*!") && !strings.HasPrefix(text, "/*M!"):
		return through(2, "*/")
	}
	return 0
}

func firstToken(text string) Token {
	if c := text[0]; c == '\'' || c == '"' || c == '`' {
		return quoted(text)
	}
	end := 0
	for end < len(text) && inWord(text[end]) {
		end++
	}
	if end == 0 {
		return Token{Kind: Symbol, Text: text[:1], End: 1}
	}
	return Token{Kind: Word, Text: text[:end], End: end}
}

func inWord(c byte) bool {
	return 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9' || c == '_' || c == '$' || c >= 0x80
}

func quoted(text string) Token {
	mark, kind := text[:1], QuotedName
	if mark == "'" {
		kind = String
	}
	for i := 1; i < len(text); i++ {
		switch {
		case text[i] == '\\' && mark != "`", strings.HasPrefix(text[i:], mark) && strings.HasPrefix(text[i+1:], mark):
			i++
		case text[i] == mark[0]:
			return Token{Kind: kind, Text: strings.ReplaceAll(text[1:i], mark+mark, mark), End: i + 1}
		}
	}
	return Token{Kind: kind, Text: text[1:], End: len(text)}
}

// Pairs yields each token with the one before it.
func Pairs(text string) iter.Seq2[Token, Token] {
	return func(yield func(before, t Token) bool) {
		before := Token{Kind: Symbol}
		for t := range Tokens(text) {
			if !yield(before, t) {
				return
			}
			before = t
		}
	}
}

// Mentions tells whether SQL text holds a name.
func Mentions(text, name string) bool {
	for t := range Tokens(text) {
		if t.IsName() && strings.EqualFold(t.Text, name) {
			return true
		}
	}
	return false
}

// First returns the first token, or the zero Token.
func First(text string) Token {
	for first := range Tokens(text) {
		return first
	}
	return Token{}
}

var escapes = map[byte]string{'0': "\x00", 'b': "\b", 'n': "\n", 'r': "\r", 't': "\t", 'Z': "\x1a", '%': `\%`, '_': `\_`}

// Unescaped returns the value of a token in single or double quotes, given the text that it is from.
func (t Token) Unescaped(text string) (string, bool) {
	raw := text[t.Start:t.End]
	if len(raw) < 2 || raw[0] != '\'' && raw[0] != '"' || raw[len(raw)-1] != raw[0] {
		return "", false
	}
	var value strings.Builder
	for i := 1; i < len(raw)-1; i++ {
		escaped := raw[i] == '\\'
		if escaped || raw[i] == raw[0] {
			i++
		}
		if special, ok := escapes[raw[i]]; ok && escaped {
			value.WriteString(special)
		} else {
			value.WriteByte(raw[i])
		}
	}
	return value.String(), true
}
