package fold_test

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"elia/internal/testkit/mariadbtest"
	"elia/runtime/internal/fold"
)

var derive = flag.Bool("derive", false, "derive the table from MariaDB and compare it with table.txt")

const tableHead = `# Derived from the collation weights of MariaDB 10.11 by derive_test.go.
# Frozen: changing a line strands stored rows on the wrong server.
#
# A line holds a character or a range, then its symbols, all in hexadecimal.
# No symbols: dropped. A final +: the symbol rises with the character.
# Hangul syllables fold as their letters; other characters fold to themselves.
`

// TestDerive is the table's generator:
//
//	go test ./runtime/internal/fold -run Derive -derive
//
// It never overwrites table.txt. A different result goes to table.txt.new.
func TestDerive(t *testing.T) {
	if !*derive {
		t.Skip("needs -derive: other server versions may give another, equally valid table")
	}
	db := mariadbtest.Start(t).DB
	equations := mysqlEquations()
	for i, c := range mariadbCollations(t) {
		units := slices.Concat(c.characters(t, db, utf8.MaxRune), c.contractions(t, db))
		equations = append(equations, weightEquations(units, c.scope, variable(i+1)<<32)...)
	}
	// PAD SPACE ignores trailing spaces, and U+FFFD stands in for broken UTF-8.
	equations = append(equations, textEquation(" \uFFFD", ""))

	derived := tableHead + formatSpans(nameSymbols(solve(equations)))
	if committed, err := os.ReadFile("table.txt"); err == nil && string(committed) == derived {
		return
	}
	if err := os.WriteFile("table.txt.new", []byte(derived), 0o644); err != nil {
		t.Fatal(err)
	}
	t.Error("table.txt.new differs from table.txt")
}

// weightEquations equates each unit with its weights, numbered from base. Once
// these hold, a string's symbols follow from its weights alone.
func weightEquations(units []unit, scope fold.Scope, base variable) []equation {
	uses := map[weight]int{}
	for _, u := range units {
		for _, w := range u.weights {
			uses[w]++
		}
	}
	var equations []equation
	for i, u := range units {
		if len(u.weights) == 1 && uses[u.weights[0]] == 1 {
			continue // equal to nothing else
		}
		if i > 0 && len(variables(units[i-1].text+u.text, scope)) == 0 && slices.Equal(units[i-1].weights, u.weights) {
			continue // a million dropped characters all say the same
		}
		e := equation{left: variables(u.text, scope)}
		for _, w := range u.weights {
			e.right = append(e.right, base+variable(w))
		}
		equations = append(equations, e)
	}
	return equations
}

// mysqlEquations adds what the utf8mb4_0900 collations find equal and no
// collation of MariaDB does.
func mysqlEquations() []equation {
	var equations []equation
	for r := '가'; r <= '힣'; r++ {
		equations = append(equations, textEquation(string(r), norm.NFD.String(string(r))))
	}
	// MySQL carries the arithmetic on through the block's 12 unassigned places.
	equations = append(equations, textEquation("\uD7A4", "\u1113\u1161"))
	for i := range rune(11) {
		equations = append(equations, textEquation(string(0xD7A5+i), "\uD7A4"+string(0x11A8+i)))
	}
	return equations
}

func textEquation(a, b string) equation {
	return equation{variables(a, fold.Unicode), variables(b, fold.Unicode)}
}

func variables(text string, scope fold.Scope) []variable {
	var sequence []variable
	for _, r := range text {
		if r <= rune(scope) {
			sequence = append(sequence, variable(r))
		}
	}
	return sequence
}

// nameSymbols returns the symbols of every character. A symbol that no
// character folds to alone has no name and is dropped, which is always safe.
func nameSymbols(s solution) [][]rune {
	names := map[variable]rune{}
	for r := utf8.MaxRune; r >= 0; r-- {
		if symbols := s.expand(variable(r)); len(symbols) == 1 {
			names[symbols[0]] = r
		}
	}
	folds := make([][]rune, utf8.MaxRune+1)
	for r := range folds {
		for _, symbol := range s.expand(variable(r)) {
			if name, ok := names[symbol]; ok {
				folds[r] = append(folds[r], name)
			}
		}
	}
	return folds
}

func formatSpans(folds [][]rune) string {
	var out strings.Builder
	for first := rune(0); first <= utf8.MaxRune; first++ {
		symbols := folds[first]
		if slices.Equal(symbols, []rune{first}) || '가' <= first && first <= '힣' {
			continue
		}
		same, incrementing := first, first
		for same < utf8.MaxRune && slices.Equal(folds[same+1], symbols) {
			same++
		}
		for len(symbols) == 1 && incrementing < utf8.MaxRune && slices.Equal(folds[incrementing+1], []rune{symbols[0] + incrementing + 1 - first}) {
			incrementing++
		}
		last := max(same, incrementing)

		fmt.Fprintf(&out, "%04X", first)
		if last > first {
			fmt.Fprintf(&out, "-%04X", last)
		}
		for _, symbol := range symbols {
			fmt.Fprintf(&out, " %04X", symbol)
		}
		if incrementing > same {
			out.WriteByte('+')
		}
		out.WriteByte('\n')
		first = last
	}
	return out.String()
}
