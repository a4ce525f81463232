package fold_test

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"elia/internal/testkit/mariadbtest"
	"elia/runtime/internal/fold"
)

var exhaustive = flag.Bool("exhaustive", false, "check every variant of each collation, in all planes")

func TestFoldFollowsFromMariaDBWeights(t *testing.T) {
	db := mariadbtest.Start(t).DB
	for _, c := range mariadbCollations(t) {
		last := utf8.MaxRune
		if !*exhaustive {
			if c.isVariant() {
				continue
			}
			// Planes 3 to 16 take most of the time and hold little but computed weights.
			last = min(rune(c.scope)+0x1000, 0x2FFFF)
		}
		t.Run(c.name, func(t *testing.T) {
			prove(t, slices.Concat(c.characters(t, db, last), c.contractions(t, db)), c.scope)
		})
	}
}

// isVariant reports whether another accepted collation has the same primary weights.
func (c collation) isVariant() bool {
	return strings.Contains(c.name, "_nopad_") || strings.Contains(c.name, "_uca1400_") && !strings.HasSuffix(c.name, "_ai_ci")
}

func TestProofFindsCounterexamples(t *testing.T) {
	for name, units := range map[string][]unit{
		"same weight": {{"a", []weight{1}}, {"b", []weight{1}}},
		"expansion":   {{"a", []weight{1}}, {"b", []weight{1, 1}}},
		"contraction": {{"a", []weight{1}}, {"b", []weight{2}}, {"ab", []weight{2, 1}}},
		"ignorable":   {{"a", nil}},
		"like space":  {{" ", []weight{1}}, {"a", []weight{1}}},
	} {
		if len(counterexamples(units, fold.BMP)) == 0 {
			t.Errorf("%s: found no counterexample", name)
		}
	}
}

func prove(t *testing.T, units []unit, scope fold.Scope) {
	t.Helper()
	if len(units) < utf8.RuneSelf {
		t.Fatalf("only %d characters to check", len(units))
	}
	if found := counterexamples(units, scope); len(found) > 0 {
		t.Errorf("%d of %d units do not fold as their weights do:\n%s",
			len(found), len(units), strings.Join(found[:min(len(found), 20)], "\n"))
	}
}

// counterexamples returns the units whose symbols do not follow from their weights. If there are
// none, a string's symbols are a function of its weights, so equal strings of any length fold
// alike. It shares no code with the generator.
func counterexamples(units []unit, scope fold.Scope) []string {
	meaning := meanings(units, scope)
	var found []string
	for _, u := range units {
		if got, want := symbols(u.text, scope), meaning.of(u.weights); !slices.Equal(got, want) {
			found = append(found, fmt.Sprintf("%+q folds to %X, its weights %X to %X", u.text, got, u.weights, want))
		}
	}
	return found
}

// A meaning gives each weight its symbols.
type meaning map[weight][]rune

// meanings reads a meaning off the units. A wrong guess can only fail the proof.
func meanings(units []unit, scope fold.Scope) meaning {
	m := make(meaning, len(units))
	for _, u := range units {
		if len(u.weights) == 1 {
			m[u.weights[0]] = symbols(u.text, scope)
		}
	}
	// A weight that no unit has alone means what the rest of its unit leaves over.
	for _, u := range units {
		for i, w := range u.weights {
			if _, known := m[w]; !known {
				all := symbols(u.text, scope)
				start, end := len(m.of(u.weights[:i])), len(all)-len(m.of(u.weights[i+1:]))
				if start <= end {
					m[w] = all[start:end]
				}
			}
		}
	}
	return m
}

func (m meaning) of(weights []weight) []rune {
	var sequence []rune
	for _, w := range weights {
		sequence = append(sequence, m[w]...)
	}
	return sequence
}

func symbols(text string, scope fold.Scope) []rune {
	var sequence []rune
	for _, r := range text {
		sequence = scope.Append(sequence, r)
	}
	return sequence
}
