package fold_test

import (
	"flag"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"elia/runtime/internal/fold"
)

var allkeys = flag.String("allkeys", "", "the allkeys.txt of UCA 9.0.0, to check MySQL's 0900 collations against")

// TestFoldFollowsFromUCA900 stands in for a MySQL server. It weighs as strings/ctype-uca.cc does.
// A contraction must fold as its weights and as its parts, so it does not matter which of them
// the server applies.
func TestFoldFollowsFromUCA900(t *testing.T) {
	if *allkeys == "" {
		t.Skip("needs -allkeys FILE")
	}
	units := readAllkeys(t, *allkeys)
	listed := map[string][]weight{}
	for _, u := range units {
		listed[u.text] = u.weights
	}
	for r := range utf8.MaxRune + 1 {
		if _, ok := listed[string(r)]; !ok && utf8.ValidRune(r) {
			units = append(units, unit{string(r), implicitWeights(r, listed)})
		}
	}
	prove(t, units, fold.Unicode)
}

// MySQL keeps no more collation elements of a character. Only U+FDFA has more.
const maxElements = 8

var primary = regexp.MustCompile(`\[[.*]([0-9A-F]{4})`)

// readAllkeys reads lines such as "00E6 ; [.1C47.0020.0004][.1CAA.0020.0004] # name".
func readAllkeys(t *testing.T, path string) []unit {
	t.Helper()
	file, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	hex := func(digits string) uint64 {
		n, err := strconv.ParseUint(digits, 16, 21)
		if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		return n
	}
	var units []unit
	for line := range strings.Lines(string(file)) {
		characters, elements, ok := strings.Cut(line, ";")
		if !ok || line[0] == '#' || line[0] == '@' {
			continue
		}
		var text []rune
		for digits := range strings.FieldsSeq(characters) {
			text = append(text, rune(hex(digits)))
		}
		var weights []byte
		for _, match := range primary.FindAllStringSubmatch(elements, maxElements) {
			if w := hex(match[1]); w != 0 {
				weights = append(weights, byte(w>>8), byte(w))
			}
		}
		units = append(units, unit{string(text), splitWeights(weights, true)})
	}
	return units
}

// implicitWeights weighs a character that allkeys.txt does not list.
func implicitWeights(r rune, listed map[string][]weight) []weight {
	within := func(first, last rune) bool { return first <= r && r <= last }
	page := 0xFBC0 + r>>15
	switch {
	case within(0xAC00, 0xD7AF):
		n := r - 0xAC00
		letters := []rune{0x1100 + n/588, 0x1161 + n%588/28}
		if n%28 != 0 {
			letters = append(letters, 0x11A7+n%28)
		}
		var weights []weight
		for _, letter := range letters {
			weights = append(weights, listed[string(letter)]...)
		}
		return weights
	case within(0x17000, 0x18AFF):
		page, r = 0xFB00, r-0x17000
	case within(0x4E00, 0x9FD5), within(0xFA0E, 0xFA29):
		page = 0xFB40 + r>>15
	case within(0x3400, 0x4DB5), within(0x20000, 0x2A6D6), within(0x2A700, 0x2B734),
		within(0x2B740, 0x2B81D), within(0x2B820, 0x2CEA1):
		page = 0xFB80 + r>>15
	}
	return []weight{weight(page)<<16 | weight(r&0x7FFF|0x8000)}
}
