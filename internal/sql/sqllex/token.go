package sqllex

import "strings"

// Kind is the lexical class of a token.
type Kind uint8

// The kinds of token.
const (
	// Word is a keyword, a bare name, or the digits of a number.
	Word Kind = iota
	// QuotedName is in backticks, or in SQLite's brackets.
	QuotedName
	// Quoted is in single or double quotes. The mode ANSI_QUOTES makes the latter a name.
	Quoted
	// Punctuation is any other sign.
	Punctuation
	// Space is white space, which only [Dialect.Lexeme] returns.
	Space
	// Comment is returned only by [Dialect.Lexeme] too.
	Comment
)

// Token is a piece of SQL text. Text is as it was written, with any quotes.
type Token struct {
	Kind   Kind
	Text   string
	Offset int
}

// End returns the offset after the token.
func (t Token) End() int { return t.Offset + len(t.Text) }

// Is reports whether the token is one of the keywords or signs, in any case. A quoted one never is.
func (t Token) Is(words ...string) bool {
	for _, word := range words {
		if strings.EqualFold(t.Text, word) {
			return true
		}
	}
	return false
}

// IsString reports whether the token is in single quotes, and so is a string in every mode.
func (t Token) IsString() bool { return t.Kind == Quoted && t.Text[0] == '\'' }

// MayBeName reports whether the token could name a table or a column, in some mode.
func (t Token) MayBeName() bool {
	return t.Kind == Word || t.Kind == QuotedName || t.Kind == Quoted && !t.IsString()
}

// Name returns the token as an identifier: in lower case and without quotes.
func (t Token) Name() string { return strings.ToLower(t.Unquoted()) }

// Unquoted returns the text without its quotes, and with doubled quotes single. Backslashes stay.
func (t Token) Unquoted() string {
	if t.Kind != Quoted && t.Kind != QuotedName {
		return t.Text
	}
	quote := t.Text[:1]
	if quote == "[" {
		quote = "]"
	}
	return strings.ReplaceAll(strings.TrimSuffix(t.Text[1:], quote), quote+quote, quote)
}

var escapes = map[byte]string{'0': "\x00", 'b': "\b", 'n': "\n", 'r': "\r", 't': "\t", 'Z': "\x1a", '%': `\%`, '_': `\_`}

// Unescaped returns the string that MySQL reads from a token in single or double quotes.
func (t Token) Unescaped() (string, bool) {
	raw := t.Text
	if t.Kind != Quoted || len(raw) < 2 || raw[len(raw)-1] != raw[0] {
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

// Quote spells a name in backticks.
func Quote(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

// Tokens is a statement or part of one.
type Tokens []Token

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

// FindTopLevel returns the index of the first token that is outside parentheses and is one
// of the words, or len(ts). A word after a dot or an @ is a name, and does not count.
func (ts Tokens) FindTopLevel(words ...string) int {
	for i := 0; i < len(ts); i++ {
		switch {
		case ts[i].Is(words...) && !ts.At(i-1).Is(".", "@"):
			return i
		case ts[i].Text == "(":
			i = ts.Closing(i)
		}
	}
	return len(ts)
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
		if i > 0 && ts[i-1].End() != t.Offset {
			b.WriteByte(' ')
		}
		b.WriteString(t.Text)
	}
	return b.String()
}
