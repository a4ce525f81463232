package fold

import (
	_ "embed"
	"fmt"
	"sort"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"
)

//go:embed table.txt
var tableText string

var frozenTable = sync.OnceValue(func() *table { return parse(tableText) })

// A table holds the characters that do not fold to themselves.
type table struct {
	spans []span                // sorted and disjoint
	ascii [utf8.RuneSelf][]rune // saves most keys the binary search
}

// A span folds each character from first to last to the same symbols, or, if
// it is incrementing, to one symbol that rises with the character. It is one
// line of table.txt:
//
//	0065              e is dropped
//	005B-005C 0041    [ and \ both fold to A
//	0061-0064 0041+   a, b, c and d fold to A, B, C and D
type span struct {
	first, last  rune
	symbols      []rune
	incrementing bool
}

func (t *table) append(dst []rune, r rune) []rune {
	if uint32(r) < utf8.RuneSelf {
		return append(dst, t.ascii[r]...)
	}
	return t.search(dst, r)
}

func (t *table) search(dst []rune, r rune) []rune {
	i := sort.Search(len(t.spans), func(i int) bool { return t.spans[i].last >= r })
	if i == len(t.spans) || r < t.spans[i].first {
		return append(dst, r)
	}
	s := &t.spans[i]
	if s.incrementing {
		return append(dst, s.symbols[0]+r-s.first)
	}
	return append(dst, s.symbols...)
}

// parse reads the format that the head of table.txt describes.
func parse(text string) *table {
	t := new(table)
	for line := range strings.Lines(text) {
		if !strings.HasPrefix(line, "#") {
			t.spans = append(t.spans, parseSpan(strings.TrimSpace(line)))
		}
	}
	for r := range t.ascii {
		t.ascii[r] = t.search(nil, rune(r))
	}
	return t
}

func parseSpan(line string) span {
	line, incrementing := strings.CutSuffix(line, "+")
	characters, symbols, _ := strings.Cut(line, " ")
	first, last, isRange := strings.Cut(characters, "-")
	if !isRange {
		last = first
	}
	s := span{first: parseHex(first), last: parseHex(last), incrementing: incrementing}
	for symbol := range strings.FieldsSeq(symbols) {
		s.symbols = append(s.symbols, parseHex(symbol))
	}
	return s
}

func parseHex(s string) rune {
	n, err := strconv.ParseInt(s, 16, 32)
	if err != nil {
		panic(fmt.Sprintf("fold: the embedded table is damaged: %v", err))
	}
	return rune(n)
}
