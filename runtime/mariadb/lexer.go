package mariadb

import (
	"iter"
	"strings"
)

type tokenKind uint8

const (
	word       tokenKind = iota // a keyword, a bare name or a number
	quotedName                  // in backticks, or in double quotes, which ANSI_QUOTES makes a name
	stringLiteral
	symbol
)

// token is a piece of SQL text. Quotes are stripped from text.
type token struct {
	kind tokenKind
	text string
	end  int // the offset after it
}

// is tells whether the token is one of the keywords or symbols.
func (t token) is(texts ...string) bool {
	for _, text := range texts {
		if (t.kind == word || t.kind == symbol) && strings.EqualFold(t.text, text) {
			return true
		}
	}
	return false
}

func (t token) isName() bool { return t.kind == word || t.kind == quotedName }

// tokens splits SQL text, and skips comments. The server runs what is in /*! */ and /*M! */,
// so their opening is a symbol and their content is split too.
func tokens(text string) iter.Seq[token] {
	return func(yield func(token) bool) {
		for at := 0; at < len(text); {
			rest := text[at:]
			if size := blank(rest); size > 0 {
				at += size
				continue
			}
			next := firstToken(rest)
			at += next.end
			next.end = at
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

func firstToken(text string) token {
	if c := text[0]; c == '\'' || c == '"' || c == '`' {
		return quoted(text)
	}
	end := 0
	for end < len(text) && inWord(text[end]) {
		end++
	}
	if end == 0 {
		return token{symbol, text[:1], 1}
	}
	return token{word, text[:end], end}
}

func inWord(c byte) bool {
	return 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9' || c == '_' || c == '$' || c >= 0x80
}

func quoted(text string) token {
	mark, kind := text[:1], quotedName
	if mark == "'" {
		kind = stringLiteral
	}
	for i := 1; i < len(text); i++ {
		switch {
		case text[i] == '\\' && mark != "`", strings.HasPrefix(text[i:], mark) && strings.HasPrefix(text[i+1:], mark):
			i++
		case text[i] == mark[0]:
			return token{kind, strings.ReplaceAll(text[1:i], mark+mark, mark), i + 1}
		}
	}
	return token{kind, text[1:], len(text)}
}

// pairs yields each token with the one before it.
func pairs(text string) iter.Seq2[token, token] {
	return func(yield func(before, t token) bool) {
		before := token{kind: symbol}
		for t := range tokens(text) {
			if !yield(before, t) {
				return
			}
			before = t
		}
	}
}

// mentions tells whether SQL text holds a name.
func mentions(text, name string) bool {
	for t := range tokens(text) {
		if t.isName() && strings.EqualFold(t.text, name) {
			return true
		}
	}
	return false
}
