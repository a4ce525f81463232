package gateway

import (
	"bytes"
	"errors"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"elia/runtime"
)

// This file turns an argument into the value that the database would store, if the application
// spelled its key in the same way in an INSERT. The column's type decides:
//
//	argument    integer column                 text or binary column
//	008         8                              '8'
//	2.5         3                              '2.5'
//	2.5e0       2                              refused, since it depends on the column's width
//	0x3130      12592                          '10'
//	X'3130'     10, and on MySQL refused       '10'
//
// Where the databases disagree, the argument is refused. To guess would put one key on two servers.

// maxExactFloat is where a DOUBLE starts to equal more than one integer.
const maxExactFloat = 1 << 53

// number matches a decimal number, and has its sign, its digits on both sides of the point, and its exponent.
var number = regexp.MustCompile(`^([+-]?)(?:(\d+)\.?(\d*)|\.(\d+))([eE][+-]?\d+)?$`)

// keyText returns the value of a key in the form that [keyOf] takes, and that peers of every release
// read alike: an integer in decimal digits, text in UTF-8, and nil for NULL. An error follows the key's name.
func (s *session) keyText(a argument, routing runtime.Routing) ([]byte, error) {
	if routing == runtime.ByInteger {
		return s.integerKeyText(a)
	}
	foreign := a.kind == foreignText || a.kind == clientText && routing != runtime.ByBytes && !s.speaksUTF8()
	if foreign && bytes.ContainsFunc(a.data, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return nil, errors.New("is in another character set than UTF-8; give it as UNHEX() of its UTF-8")
	}
	return a.asString()
}

func (s *session) integerKeyText(a argument) ([]byte, error) {
	switch {
	case a.kind == floatingNumber:
		n, err := strconv.ParseFloat(string(a.data), 64)
		if err != nil || math.Abs(n) >= maxExactFloat {
			return nil, errors.New("is too large for a floating-point number; give it in decimal digits")
		}
		return strconv.AppendInt(nil, int64(math.RoundToEven(n)), 10), nil
	case a.kind == hexNumber && len(a.data) > 8:
		return nil, errors.New("has more than 64 bits; give it in decimal digits")
	case a.kind == hexNumber:
		return new(big.Int).SetBytes(a.data).Append(nil, 10), nil
	// A peer spells the text of every key in this way.
	case a.kind == hexString && !s.isPeer() && (!s.gateway.database.mariaDB || !number.Match(a.data)):
		return nil, errors.New("is an integer, and MariaDB and MySQL read X'…' as different ones; give it in decimal digits")
	}
	return a.data, nil
}

// asString returns what the database makes of an argument where it needs a string.
func (a argument) asString() ([]byte, error) {
	if a.kind != exactNumber && a.kind != floatingNumber {
		return a.data, nil
	}
	parts := number.FindStringSubmatch(string(a.data))
	sign, whole, fraction := parts[1], strings.TrimLeft(parts[2], "0"), parts[3]+parts[4]
	if parts[5] != "" {
		return nil, errors.New("is a floating-point number, which has no one spelling; give it as a string")
	}
	if sign == "+" || strings.Trim(whole+fraction, "0") == "" {
		sign = ""
	}
	if whole == "" {
		whole = "0"
	}
	return []byte(strings.TrimSuffix(sign+whole+"."+fraction, ".")), nil
}

// charsets returns the character set in which the client sends strings, and the one that the database converts them to.
func (s *session) charsets() (client, connection string) {
	client = s.login.Charset()
	connection = client
	for _, setting := range s.variables.settings {
		switch setting.name {
		case "character_set_client":
			client = setting.value
		case "collation_connection":
			connection, _, _ = strings.Cut(setting.value, "_")
		}
	}
	return client, connection
}

// speaksUTF8 reports whether the database takes the bytes of the client's strings for UTF-8.
func (s *session) speaksUTF8() bool {
	client, connection := s.charsets()
	// Bytes with no character set go into a text column as they are.
	unchanged := func(name string) bool { return strings.HasPrefix(name, "utf8") || name == "binary" }
	return unchanged(client) && unchanged(connection)
}

func keyOf(value []byte, routing runtime.Routing) (runtime.Key, error) {
	switch {
	case value == nil:
		return runtime.Null(), nil
	case routing == runtime.ByInteger:
		return runtime.Decimal(string(value)), nil
	case routing == runtime.ByBytes:
		return runtime.Bytes(value), nil
	case !utf8.Valid(value):
		return runtime.Key{}, errors.New("is not UTF-8")
	case routing == runtime.ByText:
		return runtime.Text(string(value)), nil
	}
	return runtime.UnicodeText(string(value)), nil
}
