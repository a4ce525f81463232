// Package fold maps characters to symbols, so that strings which any accepted
// collation finds equal have the same sequence of symbols.
//
// A key is routed by the hash of its symbols, so equal keys must fold alike. Unequal ones may too,
// which only puts them on one server. So whatever any collation finds equal is merged, and a
// character is dropped if nothing else satisfies all collations at once. "Cart", "cärt" and "CART "
// all fold to C, A, R, T. E and S are among the dropped characters, so "Carts" does too.
//
// The mapping decides where rows are stored, so it is frozen: it reads its own
// table and no Unicode data that a later Go release could change. The table's
// generator is in derive_test.go.
package fold

// Scope is the highest character that takes part in a fold. Those above it are
// dropped.
type Scope rune

const (
	// BMP serves the collations that find all supplementary characters equal.
	BMP Scope = 0xFFFF
	// Unicode serves the collations that weigh each of them.
	Unicode Scope = 0x10FFFF
)

// MaxSymbols is the most symbols that one character folds to.
const MaxSymbols = 8

// Append appends the symbols of r to dst. A symbol is named after the lowest
// character that folds to it alone.
func (s Scope) Append(dst []rune, r rune) []rune {
	if r > rune(s) {
		return dst
	}
	t := frozenTable()
	if r < firstSyllable || r > lastSyllable {
		return t.append(dst, r)
	}
	n := r - firstSyllable
	dst = t.append(dst, firstLead+n/(vowels*tails))
	dst = t.append(dst, firstVowel+n/tails%vowels)
	if n%tails != 0 {
		dst = t.append(dst, noTail+n%tails)
	}
	return dst
}

// MySQL finds a Hangul syllable equal to its letters. Computing them saves
// 11,172 lines of table.
const (
	firstSyllable, lastSyllable   = 0xAC00, 0xD7A3
	firstLead, firstVowel, noTail = 0x1100, 0x1161, 0x11A7
	vowels, tails                 = 21, 28
)
