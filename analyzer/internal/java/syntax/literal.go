package syntax

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// StringValue returns the value of a string literal, text block or character literal.
func StringValue(literal string) string {
	if body, ok := strings.CutPrefix(literal, `"""`); ok {
		return unescape(stripIndent(strings.TrimSuffix(body, `"""`)))
	}
	if len(literal) < 2 {
		return ""
	}
	return unescape(literal[1 : len(literal)-1])
}

// stripIndent removes the incidental white space of a text block.
func stripIndent(body string) string {
	lines := strings.Split(body, "\n")[1:]
	indent := len(body) // in characters
	for i, line := range lines {
		if content := strings.TrimLeftFunc(line, isWhitespace); content != "" || i == len(lines)-1 {
			indent = min(indent, utf8.RuneCountInString(line[:len(line)-len(content)]))
		}
	}
	for i, line := range lines {
		line = strings.TrimRightFunc(line, isWhitespace)
		for n := 0; n < indent && line != ""; n++ {
			_, size := utf8.DecodeRuneInString(line)
			line = line[size:]
		}
		lines[i] = line
	}
	return strings.Join(lines, "\n")
}

// isWhitespace is Java's Character.isWhitespace, for which a no-break space is none.
func isWhitespace(r rune) bool {
	return '\t' <= r && r <= '\r' || 0x1c <= r && r <= 0x1f || unicode.Is(unicode.Z, r) && r != 0xa0 && r != 0x2007 && r != 0x202f
}

func unescape(text string) string {
	var b strings.Builder
	for {
		before, after, found := strings.Cut(text, `\`)
		b.WriteString(before)
		if !found || after == "" {
			return b.String()
		}
		text = after[1:]
		switch c := after[0]; {
		case c == '\n':
		case strings.IndexByte("btnfrs", c) >= 0:
			b.WriteByte("\b\t\n\f\r "[strings.IndexByte("btnfrs", c)])
		case '0' <= c && c <= '7':
			digits := len(after) - len(strings.TrimLeft(after, "01234567"))
			digits = min(digits, 3)
			if c > '3' {
				digits = min(digits, 2)
			}
			code, _ := strconv.ParseUint(after[:digits], 8, 8)
			b.WriteRune(rune(code))
			text = after[digits:]
		default:
			b.WriteByte(c)
		}
	}
}

// IntValue returns the value of an integer literal.
func IntValue(literal string) (int64, bool) {
	digits := strings.TrimRight(strings.ReplaceAll(literal, "_", ""), "lL")
	n, err := strconv.ParseUint(digits, 0, 64)
	// An int in another base may fill all 32 bits, and is then negative.
	if digits != "" && digits[0] == '0' && !strings.ContainsAny(literal, "lL") {
		return int64(int32(n)), err == nil
	}
	return int64(n), err == nil
}
