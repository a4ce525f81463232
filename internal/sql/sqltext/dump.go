package sqltext

import (
	"bytes"
	"regexp"
	"unicode/utf8"
)

var (
	rowsStart = regexp.MustCompile("^(?i:(?:INSERT|REPLACE) +(?:IGNORE +)?INTO) +[`\"\\w]")
	laterDDL  = regexp.MustCompile(`^;\s*(?i:create|alter|drop|rename|use|delimiter|/\*!)`)
)

// WithoutBinaryRows empties each INSERT of a dump that has bytes which are no UTF-8, so that they
// cannot sway the guess at the file's encoding or pair up with a quote. It needs no encoding itself,
// because dump tools escape line ends. Lines keep their numbers, and what is left of the statement
// does not parse, so a routine that held it is not mistaken for a shorter one.
func WithoutBinaryRows(dump []byte) (rest []byte, changed bool) {
	if utf8.Valid(dump) {
		return dump, false
	}
	for len(dump) > 0 {
		end, isRows := rowsEnd(dump)
		if part := dump[:end]; isRows && !utf8.Valid(part) && !holdsDDL(part) {
			rest = append(append(rest, "INSERT;"...), bytes.Repeat([]byte("\n"), bytes.Count(part, []byte("\n")))...)
			changed = true
		} else {
			rest = append(rest, part...)
		}
		dump = dump[end:]
	}
	return rest, changed
}

// rowsEnd returns the length of the first lines, and whether they are one INSERT as dump tools lay it out.
func rowsEnd(text []byte) (end int, isRows bool) {
	for line := range bytes.Lines(text) {
		content := bytes.TrimSpace(line)
		switch {
		case end == 0 && !rowsStart.Match(line[:min(len(line), 64)]):
			return len(line), false
		case end > 0 && !bytes.HasPrefix(content, []byte("(")):
			return end, false
		}
		end += len(line)
		if bytes.HasSuffix(content, []byte(");")) {
			return end, true
		}
	}
	return end, false
}

func holdsDDL(text []byte) bool {
	for i, c := range text {
		if c == ';' && laterDDL.Match(text[i:min(i+32, len(text))]) {
			return true
		}
	}
	return false
}
