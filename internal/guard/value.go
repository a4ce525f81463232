package guard

import (
	"encoding/hex"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"elia/internal/lockfile"
	"elia/internal/lockfile/placement"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqllex"
	"elia/internal/sql/sqltext"
	"elia/runtime"
	"elia/sat"
)

// Value is a literal, or the argument of a placeholder. Nothing is known of the zero Value.
type Value struct {
	kind kind
	// text is a number in its shortest spelling, or else is spelt as its encoding says.
	text     string
	encoding encoding
	// list has the values of a whole IN list, for which this one stands. All have its kind.
	list []Value
}

// kind is all that the analysis of a shape knows of a value. Each is a character of the shape's key.
type kind byte

const (
	opaque   kind = 0
	null     kind = 'n'
	integer  kind = 'i'
	fraction kind = 'f'
	// text is a string in the client's character set, and unicodeText one in UTF-8.
	text        kind = 's'
	unicodeText kind = 'u'
	byteString  kind = 'b'
	// hexadecimal is a byteString, except that it is a number to a column of numbers.
	hexadecimal kind = 'x'
	// zero and zeroText are 0 and '0', which ask for a generated id where other values give one.
	zero     kind = '0'
	zeroText kind = 'z'
	// anyKind is that of no value. It stands for all of them, in an analysis that does not look at kinds.
	anyKind kind = '?'
)

// encoding says how a Value's text is spelt. Most values matter to no check, so they are decoded only on demand.
type encoding uint8

const (
	plain encoding = iota
	quoted
	hexDigits
)

// Null returns SQL's NULL.
func Null() Value { return Value{kind: null} }

// String returns a string in the client's character set.
func String(s string) Value { return Value{kind: text, text: s} }

// Bytes returns a binary string.
func Bytes(b string) Value { return Value{kind: byteString, text: b} }

// Number returns the number with the given digits, which may have a sign, a fraction and an exponent.
func Number(digits string) Value {
	if digits != "" && digits[0] != '0' && countDigits(digits) == len(digits) {
		return Value{kind: integer, text: digits}
	}
	unsigned, negative := strings.CutPrefix(digits, "-")
	if strings.ContainsAny(unsigned, "eE") {
		// A double stands for one integer only while it holds every integer exactly.
		f, err := strconv.ParseFloat(digits, 64)
		if err != nil || f != math.Trunc(f) || math.Abs(f) >= 1<<53 {
			return Value{}
		}
		return Value{kind: integer, text: strconv.FormatInt(int64(f), 10)}
	}
	whole, rest, _ := strings.Cut(unsigned, ".")
	if whole+rest == "" || countDigits(whole) < len(whole) || countDigits(rest) < len(rest) {
		return Value{}
	}
	v := Value{kind: integer, text: strings.TrimLeft(whole, "0")}
	if v.text == "" {
		v.text = "0"
	}
	if rest = strings.TrimRight(rest, "0"); rest != "" {
		v.kind, v.text = fraction, v.text+"."+rest
	}
	if negative && v.text != "0" {
		v.text = "-" + v.text
	}
	return v
}

// countDigits returns how many digits a text starts with.
func countDigits(text string) (n int) {
	for n < len(text) && '0' <= text[n] && text[n] <= '9' {
		n++
	}
	return n
}

// kindIn returns the kind under which the analysis gets the value.
func (v Value) kindIn(d Dialect) kind {
	isZero := v.encoding == plain && v.text == "0" || v.encoding == quoted && v.text[1:len(v.text)-1] == "0"
	switch {
	case !isZero || d.has("NO_AUTO_VALUE_ON_ZERO"):
	case v.kind == integer:
		return zero
	case v.kind == text:
		return zeroText
	}
	return v.kind
}

// parameter returns what the analysis may know of every value of the kind.
func (k kind) parameter(number int) sqltext.Value {
	v := sqltext.Value{Kind: sqltext.Parameter, Text: "p" + strconv.Itoa(number)}
	switch k {
	case opaque:
		return sqltext.Value{}
	case zero:
		return sqltext.Value{Kind: sqltext.Number, Text: "0"}
	case zeroText:
		return sqltext.Value{Kind: sqltext.String, Text: "0"}
	case null:
		v.Kind = sqltext.Null
	case integer:
		v.Form = sqltext.IntegerForm
	case fraction:
		v.Form = sqltext.AnyForm
	case text, unicodeText, anyKind:
		v.Form = sqltext.StringForm
	case byteString, hexadecimal:
		v.Form = sqltext.BytesForm
	}
	return v
}

// parameterNumber is the inverse of the naming in parameter.
func parameterNumber(t sat.Term) int {
	number, _ := strconv.Atoi(t.Name[1:])
	return number
}

func (v Value) bytes() (string, bool) {
	switch v.encoding {
	case quoted:
		return sqllex.Token{Kind: sqllex.Quoted, Text: v.text}.Unescaped()
	case hexDigits:
		decoded, err := hex.DecodeString(strings.Repeat("0", len(v.text)%2) + v.text)
		return string(decoded), err == nil
	}
	return v.text, true
}

// term returns the value as a column of the type compares it, or false if that is not known. A value that is no
// constant of the type becomes a symbol with its own bytes as the name. That is enough to route it, and to tell
// that it equals itself, so it serves only in an equality.
func (v Value) term(tp schema.Type, op sat.Op, d Dialect) (sat.Term, bool) {
	symbol := sat.Term{Kind: sat.Symbol, Domain: tp.Domain()}
	switch v.kind {
	case null:
		return symbol, op == sat.OpEqual // it routes as the empty string does
	case integer, fraction:
		return sat.Term{Kind: sat.Number, Domain: symbol.Domain, Name: v.text}, tp.Kind == schema.Integer || tp.Kind == schema.Decimal
	case opaque:
		return symbol, false
	}
	content, ok := v.bytes()
	isBinary := v.kind == byteString || v.kind == hexadecimal
	switch {
	case !ok, isBinary && op != sat.OpEqual, v.kind == hexadecimal && tp.Kind != schema.Bytes && tp.Kind != schema.Text:
		return symbol, false
	case tp.Kind == schema.Bytes:
	case isBinary:
		// The column takes the bytes as they are, in its own character set.
		ok = isASCII(content) || utf8.ValidString(content) && strings.HasPrefix(tp.Collation, "utf8")
	case v.kind == text:
		content, ok = d.decode(content)
	}
	if !ok {
		return symbol, false
	}
	if constant, exact := tp.Constant(sqltext.Value{Kind: sqltext.String, Text: content}); exact {
		return constant, true
	}
	symbol.Name = content
	return symbol, op == sat.OpEqual
}

func isASCII(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r >= utf8.RuneSelf })
}

// router routes the terms of a condition whose values have been put in.
type router struct {
	server  runtime.Server
	servers int
}

func (r router) Own() placement.Owner { return placement.Owner(r.server) }

// Route can go by a constant's name, since that is a spelling of the value which its column finds equal.
func (r router) Route(t sat.Term, routing lockfile.Routing) placement.Owner {
	var key runtime.Key
	switch {
	case t.Kind == sat.Generated:
		return r.Own()
	case !t.IsConstant():
		return placement.Anybody
	case routing == lockfile.ByInteger:
		key = runtime.Decimal(t.Name)
	case routing == lockfile.ByText:
		key = runtime.Text(t.Name)
	case routing == lockfile.ByUnicodeText:
		key = runtime.UnicodeText(t.Name)
	default:
		key = runtime.Bytes([]byte(t.Name))
	}
	return placement.Owner(key.Server(r.servers))
}
