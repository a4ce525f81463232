package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	// sign is an operator or a separator. All but those in longSigns are cut into single characters.
	sign tokenKind = iota
	keyword
	// name is an identifier or a contextual keyword.
	name
	number
	// quoted is a string, a text block or a character.
	quoted
)

type token struct {
	start, end int32
	// partner is the index of the bracket that opens or closes this one, or -1.
	partner int32
	kind    tokenKind
}

var longSigns = []string{"->", "::", "...", "++", "--"}

var keywords = setOf(`abstract assert boolean break byte case catch char class const continue default do double else enum
	extends false final finally float for goto if implements import instanceof int interface long native new null package
	private protected public return short static strictfp super switch synchronized this throw throws transient true try
	void volatile while`)

var primitives = setOf("boolean byte char double float int long short")

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

// tokenize splits Java into tokens, without its spaces and comments. It accepts any text, and leaves errors
// to the parser.
func tokenize(text string) []token {
	tokens := make([]token, 0, len(text)/8)
	var open []int32
	for at := 0; at < len(text); {
		if size := spaceAt(text[at:]); size > 0 {
			at += size
			continue
		}
		kind, size := tokenAt(text[at:])
		t, index := token{int32(at), int32(at + size), -1, kind}, int32(len(tokens))
		switch text[at] {
		case '(', '[', '{':
			open = append(open, index)
		case ')', ']', '}':
			if len(open) > 0 {
				t.partner, open = open[len(open)-1], open[:len(open)-1]
				tokens[t.partner].partner = index
			}
		}
		tokens, at = append(tokens, t), at+size
	}
	return tokens
}

// spaceAt returns the size of the space or comment with which the text starts, or 0.
func spaceAt(text string) int {
	switch c := text[0]; {
	case c == ' ', c == '\n', c == '\t', c == '\f', c == '\r':
		return 1
	case strings.HasPrefix(text, "//"):
		return sizeThrough(text, len("//"), "\n")
	case strings.HasPrefix(text, "/*"):
		return sizeThrough(text, len("/*"), "*/")
	}
	return 0
}

// sizeThrough returns the size of the text through the first end after from, or its whole size.
func sizeThrough(text string, from int, end string) int {
	if at := strings.Index(text[from:], end); at >= 0 {
		return from + at + len(end)
	}
	return len(text)
}

func tokenAt(text string) (kind tokenKind, size int) {
	first, size := utf8.DecodeRuneInString(text)
	switch {
	case startsName(first):
		size = len(text) - len(strings.TrimLeftFunc(text, continuesName))
		if keywords[text[:size]] {
			return keyword, size
		}
		return name, size
	case isDigit(text[0]), first == '.' && len(text) > 1 && isDigit(text[1]):
		return number, numberSize(text)
	case strings.HasPrefix(text, `"""`):
		return quoted, quotedSize(text, `"""`)
	case first == '"', first == '\'':
		return quoted, quotedSize(text, text[:1])
	}
	for _, long := range longSigns {
		if strings.HasPrefix(text, long) {
			return sign, len(long)
		}
	}
	return sign, size
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isLetter(c byte) bool { return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' }

func startsName(r rune) bool {
	if r < utf8.RuneSelf {
		return isLetter(byte(r)) || r == '_' || r == '$'
	}
	return unicode.In(r, unicode.L, unicode.Nl, unicode.Sc, unicode.Pc)
}

func continuesName(r rune) bool {
	if r < utf8.RuneSelf {
		return startsName(r) || isDigit(byte(r)) || ignorable(r)
	}
	return startsName(r) || ignorable(r) || unicode.In(r, unicode.Nd, unicode.Mc, unicode.Mn)
}

// ignorable reports whether a character may stand in an identifier, but is no part of its name.
func ignorable(r rune) bool {
	return r <= 0x08 || 0x0e <= r && r <= 0x1b || r >= 0x7f && (r <= 0x9f || unicode.Is(unicode.Cf, r))
}

func withoutIgnorable(identifier string) string {
	return strings.Map(func(r rune) rune {
		if ignorable(r) {
			return -1
		}
		return r
	}, identifier)
}

func isHex(number string) bool {
	return strings.HasPrefix(number, "0x") || strings.HasPrefix(number, "0X")
}

func numberSize(text string) int {
	exponent := "eE"
	if isHex(text) {
		exponent = "pP"
	}
	for i := 1; i < len(text); i++ {
		c := text[i]
		signed := (c == '+' || c == '-') && strings.IndexByte(exponent, text[i-1]) >= 0
		if !isDigit(c) && !isLetter(c) && c != '_' && c != '.' && !signed {
			return i
		}
	}
	return len(text)
}

// quotedSize returns the size of a literal. One that is not closed ends with its line, unless it is a text block.
func quotedSize(text, quote string) int {
	for i := len(quote); i < len(text); i++ {
		switch {
		case text[i] == '\\':
			i++
		case text[i] == quote[0] && strings.HasPrefix(text[i:], quote):
			return i + len(quote)
		case text[i] == '\n' && len(quote) == 1:
			return i
		}
	}
	return len(text)
}
