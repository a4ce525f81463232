package runtime

import (
	"math"
	"strings"
)

// Decimal returns the key of a string that the database compares with an
// integer column or stores in one. It reads the string as MariaDB does:
//
//   - Leading white space is skipped and the number ends at the first byte that
//     does not fit, so "05", " +5", "5.0", "5e0" and "5abc" route like 5.
//   - A string that does not start with a number routes like 0.
//   - A fraction is rounded half away from zero.
//   - A value below [math.MinInt64] or above [math.MaxUint64] routes like that limit.
func Decimal(s string) Key {
	negative, s := cutSign(strings.TrimLeft(s, " \t\n\v\f\r"))
	whole, s := cutDigits(s)
	var fraction string
	if rest, ok := strings.CutPrefix(s, "."); ok {
		fraction, s = cutDigits(rest)
	}
	n := digits{whole, fraction}.round(int64(len(whole)) + exponent(s))
	if negative && n != 0 {
		return Key{magnitude: min(n, -math.MinInt64), negative: true}
	}
	return Uint(n)
}

// digits are those of a number, followed by endless zeros. They stay in two
// pieces because joining them would allocate.
type digits struct{ whole, fraction string }

func (d digits) at(i int64) uint64 {
	switch whole := int64(len(d.whole)); {
	case i < 0 || i >= d.len():
		return 0
	case i < whole:
		return uint64(d.whole[i] - '0')
	default:
		return uint64(d.fraction[i-whole] - '0')
	}
}

func (d digits) len() int64 { return int64(len(d.whole) + len(d.fraction)) }

// round returns the nearest integer when the decimal point follows the given
// number of digits.
func (d digits) round(point int64) uint64 {
	// Twenty more zeros overflow any number but 0, so the rest change nothing.
	point = min(point, d.len()+20)
	var n uint64
	for i := range point {
		digit := d.at(i)
		if n > (math.MaxUint64-digit)/10 {
			return math.MaxUint64
		}
		n = n*10 + digit
	}
	if d.at(point) >= 5 && n < math.MaxUint64 {
		n++
	}
	return n
}

// exponent returns the power of ten that s starts with, as in "e-3", or 0.
func exponent(s string) int64 {
	if s == "" || s[0] != 'e' && s[0] != 'E' {
		return 0
	}
	negative, s := cutSign(s[1:])
	text, _ := cutDigits(s)
	const limit = 1 << 58 // longer than any string, and far from overflow
	var n int64
	for _, c := range text {
		n = min(n*10+int64(c-'0'), limit)
	}
	if negative {
		return -n
	}
	return n
}

func cutSign(s string) (negative bool, rest string) {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		return s[0] == '-', s[1:]
	}
	return false, s
}

func cutDigits(s string) (prefix, rest string) {
	rest = strings.TrimLeft(s, "0123456789")
	return s[:len(s)-len(rest)], rest
}
