package config

// This file reads counts whose decimal mark is not known. "1,200" is 1200 if the mark is the point, and 1.2 if
// it is the comma. Each count is parsed both ways. One that is valid in only one way, such as "0,5" or
// "1,234,567", shows the mark of the whole file. If no count does, and the file uses only one kind of mark,
// that mark groups thousands. Otherwise the count is ambiguous.

import (
	"regexp"
	"strconv"
	"strings"
)

var (
	number = regexp.MustCompile(`^\+?(\d[\d.,' ’\x{a0}\x{202f}]*|[.,]\d+)([eE][+-]?\d{1,2})?$`)
	// normalizeSpaces turns the marks that can only group digits into plain spaces.
	normalizeSpaces = strings.NewReplacer("'", " ", "’", " ", "\u00a0", " ", "\u202f", " ")
	// withPoint is a number whose decimal mark is the point.
	withPoint = regexp.MustCompile(`^\+?([1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?|([1-9]\d{0,2}( \d{2,3})* \d{3}|\d*)(\.\d*)?([eE].*)?)$`)
	swapMarks = strings.NewReplacer(".", ",", ",", ".")
	ungroup   = strings.NewReplacer(",", "", " ", "")
)

// possibleValues returns the value of a count under each decimal mark, '.' or ',', with which it is valid.
func possibleValues(count string) map[rune]float64 {
	all := map[rune]float64{}
	count = normalizeSpaces.Replace(count)
	for mark, text := range map[rune]string{'.': count, ',': swapMarks.Replace(count)} {
		if value, err := strconv.ParseFloat(ungroup.Replace(text), 64); err == nil && withPoint.MatchString(text) {
			all[mark] = value
		}
	}
	return all
}

// numberStyle is what the counts of a file show about its marks.
type numberStyle struct {
	// decimal has the marks that some count needs as its decimal mark. used has all marks that occur.
	decimal, used map[rune]bool
}

func styleOf(rows []row) numberStyle {
	s := numberStyle{map[rune]bool{}, map[rune]bool{}}
	for _, r := range rows {
		if _, count, ok := r.pair(); ok {
			possible := possibleValues(count)
			for mark := range possible {
				if len(possible) == 1 {
					s.decimal[mark] = true
				}
			}
			for _, mark := range normalizeSpaces.Replace(count) {
				if strings.ContainsRune("., ", mark) {
					s.used[mark] = true
				}
			}
		}
	}
	return s
}

// parse returns the value of a count. ok is false if the count is invalid or ambiguous.
func (s numberStyle) parse(count string) (value float64, ok bool) {
	possible := possibleValues(count)
	point, comma := possible['.'], possible[',']
	switch {
	case len(possible) < 2 || point == comma:
		return max(point, comma), len(possible) > 0
	case s.decimal['.']:
		return point, !s.decimal[',']
	case s.decimal[',']:
		return comma, true
	}
	// Counts are normally whole numbers, so if a file has only one kind of mark, that groups thousands.
	return max(point, comma), len(s.used) == 1
}
