package fold_test

import (
	"database/sql"
	"encoding/binary"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"elia/runtime/internal/fold"
)

// A collation is one line of collations.txt.
type collation struct {
	name  string
	scope fold.Scope
}

// A unit is text that a collation weighs as a whole: a character, or a
// contraction of several.
type unit struct {
	text    string
	weights []weight
}

// A weight is one primary weight. Strings that are equal have the same
// sequence of them, apart from trailing spaces.
type weight uint32

// mariadbCollations returns the accepted collations, less MySQL's own.
func mariadbCollations(t *testing.T) []collation {
	t.Helper()
	text, err := os.ReadFile("../../testdata/collations.txt")
	if err != nil {
		t.Fatal(err)
	}
	scopes := map[string]fold.Scope{"text": fold.BMP, "unicode-text": fold.Unicode}
	var list []collation
	for line := range strings.Lines(string(text)) {
		name, routing, _ := strings.Cut(strings.TrimSpace(line), " ")
		scope, ok := scopes[routing]
		if !ok {
			t.Fatalf("collations.txt: %q is not a collation and its routing", line)
		}
		if !strings.Contains(name, "_0900_") {
			list = append(list, collation{name, scope})
		}
	}
	return list
}

func (c collation) charset() string {
	charset, _, _ := strings.Cut(c.name, "_")
	return charset
}

func (c collation) isUCA() bool {
	return strings.Contains(c.name, "_unicode_") || strings.Contains(c.name, "_uca")
}

// cast returns SQL for the text as a column of this collation would hold it.
func (c collation) cast(text string) string {
	return fmt.Sprintf("CONVERT(%s USING %s) COLLATE %s", text, c.charset(), c.name)
}

// weigh returns SQL for the primary weights of the text.
func (c collation) weigh(text string) string {
	return "WEIGHT_STRING(" + c.cast(text) + " LEVEL 1)"
}

// characters returns those of the collation's character set, up to last.
func (c collation) characters(t *testing.T, db *sql.DB, last rune) []unit {
	t.Helper()
	if c.charset() != "utf8mb4" {
		last = min(last, 0xFFFF)
	}
	// A character that the set lacks converts to a question mark.
	const char = "CHAR(seq USING utf32)"
	return c.units(t, db, fmt.Sprintf(`
		SELECT %s, %s FROM seq_0_to_%d
		WHERE seq NOT BETWEEN 0xD800 AND 0xDFFF AND (seq = ASCII('?') OR ORD(%s) <> ASCII('?'))`,
		char, c.weigh(char), last, c.cast(char)))
}

// The allkeys.txt of UCA 13.0.0 and that of 15.0.0 both list this many.
const uca1400Contractions = 939

// contractions finds the sequences that weigh other than their parts do. Only
// uca1400 has any. The server does not list them and trying every pair takes
// minutes, so this searches the blocks where allkeys.txt has them.
func (c collation) contractions(t *testing.T, db *sql.DB) []unit {
	t.Helper()
	if !strings.Contains(c.name, "_uca1400_") {
		return nil
	}
	const a, b = "CHAR(a.seq USING utf32)", "CHAR(b.seq USING utf32)"
	search := func(from, x, y string) []unit {
		both := "CONCAT(" + x + ", " + y + ")"
		return c.units(t, db, fmt.Sprintf("SELECT %s, %s FROM %s WHERE %[2]s <> CONCAT(%[4]s, %[5]s)",
			both, c.weigh(both), from, c.weigh(x), c.weigh(y)))
	}
	block := func(r rune) string { return fmt.Sprintf("seq_%d_to_%d", r&^0xFF, r|0xFF) }

	// Latin and Cyrillic letters join with the marks in block 03.
	pairs := slices.Concat(
		search(block(0)+" a, "+block(0x300)+" b", a, b),
		search(block(0x400)+" a, "+block(0x300)+" b", a, b))
	for _, r := range []rune{
		0, 0x600, 0x900, 0xB00, 0xC00, 0xD00, 0xE00, 0xF00, 0x1000, 0x1900, 0x1B00, 0xAA00,
		0x11100, 0x11300, 0x11400, 0x11500, 0x11900,
	} {
		pairs = append(pairs, search(block(r)+" a, "+block(r)+" b", a, b)...)
	}
	var triples []unit
	for _, pair := range pairs {
		first, _ := utf8.DecodeRuneInString(pair.text)
		from, text := block(first)+" b", fmt.Sprintf("CONVERT(_utf8mb4 x'%x' USING utf32)", pair.text)
		triples = slices.Concat(triples, search(from, text, b), search(from, b, text))
	}
	all := slices.Concat(pairs, triples)
	if len(all) < uca1400Contractions {
		t.Fatalf("%s: found %d contractions, want at least %d", c.name, len(all), uca1400Contractions)
	}
	return all
}

// units runs a query for texts and their weight strings.
func (c collation) units(t *testing.T, db *sql.DB, query string) []unit {
	t.Helper()
	rows, err := db.Query(query)
	if err != nil {
		t.Fatalf("%s: %v", c.name, err)
	}
	defer func() { _ = rows.Close() }()
	var units []unit
	var text, weights sql.RawBytes
	uca := c.isUCA()
	for rows.Next() {
		if err := rows.Scan(&text, &weights); err != nil {
			t.Fatal(err)
		}
		units = append(units, unit{string(text), splitWeights(weights, uca)})
	}
	if err := rows.Err(); err != nil {
		t.Fatal(err)
	}
	return units
}

// splitWeights cuts up a weight string. Outside UCA a character has one weight.
// In UCA a weight takes two bytes, or four if it is computed from the character.
func splitWeights(b []byte, uca bool) []weight {
	var weights []weight
	for len(b) > 0 {
		size := len(b)
		if uca {
			size = 2
			if b[0] == 0xFB {
				size = 4
			}
		}
		var padded [4]byte
		copy(padded[4-size:], b[:size])
		weights = append(weights, weight(binary.BigEndian.Uint32(padded[:])))
		b = b[size:]
	}
	return weights
}
