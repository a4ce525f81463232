package syntax

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
)

// Unescape replaces \uXXXX, which Java does before it reads anything else. An escape can thus end a comment or
// a string.
func Unescape(text string) string {
	if !strings.Contains(text, `\u`) {
		return text
	}
	var b strings.Builder
	// After an odd number of backslashes, the next starts no escape, unless the last was itself written as one.
	odd, afterEscape := false, false
	for text != "" {
		r, size := escapeAt(text)
		if size > 0 && (!odd || afterEscape) {
			if low, lowSize := escapeAt(text[size:]); utf16.DecodeRune(r, low) != unicode.ReplacementChar {
				r, size = utf16.DecodeRune(r, low), size+lowSize
			}
			b.WriteRune(r)
			afterEscape = true
		} else {
			b.WriteByte(text[0])
			r, size, afterEscape = rune(text[0]), 1, false
		}
		text, odd = text[size:], r == '\\' && !odd
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(b.String())
}

// escapeAt returns the UTF-16 unit of the escape with which the text starts, and the escape's size or 0.
func escapeAt(text string) (unit rune, size int) {
	if !strings.HasPrefix(text, `\u`) {
		return 0, 0
	}
	digits := strings.TrimLeft(text[1:], "u")
	if len(digits) < 4 {
		return 0, 0
	}
	code, err := strconv.ParseUint(digits[:4], 16, 16)
	if err != nil {
		return 0, 0
	}
	return rune(code), len(text) - len(digits) + 4
}
