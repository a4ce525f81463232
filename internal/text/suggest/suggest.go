// Package suggest finds the names that a misspelt one may have meant.
package suggest

import (
	"cmp"
	"slices"
	"strings"
)

const most = 3

// Question returns "Did you mean a or b? " for the closest of the names, or "" if none is close.
func Question(word string, names []string) string {
	type guess struct {
		name     string
		distance int
	}
	var guesses []guess
	typed := []rune(strings.ToLower(word))
	for _, name := range names {
		lower := strings.ToLower(name)
		_, unqualified, _ := strings.Cut(lower, ".")
		if d := min(distance(typed, []rune(lower)), distance(typed, []rune(unqualified))); d <= min(1+len(typed)/4, len(typed)-1) {
			guesses = append(guesses, guess{name, d})
		}
	}
	if len(guesses) == 0 {
		return ""
	}
	slices.SortFunc(guesses, func(a, b guess) int { return cmp.Or(a.distance-b.distance, cmp.Compare(a.name, b.name)) })
	var closest []string
	for _, g := range slices.Compact(guesses) {
		if len(closest) < most && g.distance <= guesses[0].distance+1 {
			closest = append(closest, g.name)
		}
	}
	return "Did you mean " + strings.Join(closest, " or ") + "? "
}

// distance counts the insertions, deletions and replacements that turn a into b.
func distance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0]++
		for j := range b {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
