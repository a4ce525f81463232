package config

import (
	"regexp"
	"strconv"
	"strings"
)

var (
	number = regexp.MustCompile(`^\+?(\d[\d.,' ’\x{a0}\x{202f}]*|[.,]\d+)([eE][+-]?\d{1,2})?$`)
	// gaps only ever group digits.
	gaps = strings.NewReplacer("'", " ", "’", " ", "\u00a0", " ", "\u202f", " ")
	// withPoint is a number whose decimal mark is the point.
	withPoint = regexp.MustCompile(`^\+?([1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?|([1-9]\d{0,2}( \d{2,3})* \d{3}|\d*)(\.\d*)?([eE].*)?)$`)
	swapMarks = strings.NewReplacer(".", ",", ",", ".")
	ungroup   = strings.NewReplacer(",", "", " ", "")
)

// values returns what a count is if the decimal mark is the point, and if it is the comma.
func values(count string) map[rune]float64 {
	all := map[rune]float64{}
	count = gaps.Replace(count)
	for mark, text := range map[rune]string{'.': count, ',': swapMarks.Replace(count)} {
		if value, err := strconv.ParseFloat(ungroup.Replace(text), 64); err == nil && withPoint.MatchString(text) {
			all[mark] = value
		}
	}
	return all
}

// numberStyle is what all the counts of a file tell of one like 1,200, which has two values.
type numberStyle struct {
	// decimal has the marks that some count needs as its decimal mark, and used all that occur.
	decimal, used map[rune]bool
}

func styleOf(rows []row) numberStyle {
	s := numberStyle{map[rune]bool{}, map[rune]bool{}}
	for _, r := range rows {
		if _, count, ok := r.pair(); ok {
			possible := values(count)
			for mark := range possible {
				if len(possible) == 1 {
					s.decimal[mark] = true
				}
			}
			for _, mark := range gaps.Replace(count) {
				if strings.ContainsRune("., ", mark) {
					s.used[mark] = true
				}
			}
		}
	}
	return s
}

func (s numberStyle) parse(count string) (value float64, ok bool) {
	possible := values(count)
	point, comma := possible['.'], possible[',']
	switch {
	case len(possible) < 2 || point == comma:
		return max(point, comma), len(possible) > 0
	case s.decimal['.']:
		return point, !s.decimal[',']
	case s.decimal[',']:
		return comma, true
	}
	// Counts are whole, so a file's only mark groups thousands.
	return max(point, comma), len(s.used) == 1
}
