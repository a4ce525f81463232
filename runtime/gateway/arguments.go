package gateway

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math/big"
	"strings"

	"elia/internal/sql/sqllex"
	"elia/runtime/internal/protocol"
)

// argument is a value as the client has spelled or bound it. The zero value is NULL.
type argument struct {
	kind argumentKind
	// data is nil exactly for NULL. That of a number matches [number].
	data []byte
}

// argumentKind is the type that a database gives a value. key.go converts each as the database does.
type argumentKind uint8

const (
	// plainBytes is a string that is binary, or known to be in UTF-8.
	plainBytes argumentKind = iota
	// clientText is a string in the client's character set.
	clientText
	// foreignText is a string that names a character set other than UTF-8.
	foreignText
	// exactNumber is an integer or a DECIMAL.
	exactNumber
	// floatingNumber is a DOUBLE. It always has an exponent.
	floatingNumber
	// hexNumber is 0x…, 0b… or b'…', which is a number or a string, whichever is needed.
	hexNumber
	// hexString is X'…'. MySQL reads it like hexNumber, and MariaDB like plainBytes.
	hexString
)

// A DECIMAL has at most this many digits, and this many after its point. The databases round a longer number differently.
const maxDigits, maxScale = 65, 30

// callArguments returns the arguments of SELECT name(…).
func callArguments(c command) (arguments []argument, err error) {
	words := c.words[2:]
	if len(words) < 2 || !words[0].Is("(") || words.Closing(0) != len(words)-1 {
		return nil, errors.New("the call must be all of its SELECT")
	}
	words = words[1 : len(words)-1]
	if len(words) == 0 {
		return nil, nil
	}
	var p argumentParser
	if c.arguments != nil {
		p.bound, err = c.arguments.Values()
		if err != nil {
			return nil, err
		}
	}
	for i, item := range words.Items() {
		a, ok := p.parse(item)
		if !ok {
			return nil, fmt.Errorf("argument %d is not a number, a string, NULL or UNHEX of one, in the text or bound to a placeholder", i+1)
		}
		arguments = append(arguments, a)
	}
	return arguments, nil
}

// argumentParser reads the arguments of one call, from left to right.
type argumentParser struct {
	// bound has the values of the placeholders that are still to come.
	bound []protocol.Value
}

func (p *argumentParser) parse(item sqllex.Tokens) (a argument, ok bool) {
	switch {
	case len(item) == 1 && item[0].Is("?") && len(p.bound) > 0:
		value := p.bound[0]
		p.bound = p.bound[1:]
		return boundArgument(value)
	case len(item) > 3 && item[0].Is("UNHEX") && item[1].Is("(") && item[len(item)-1].Is(")") && !item[2].Is("UNHEX"):
		a, ok = p.parse(item[2 : len(item)-1])
		if !ok || a.data == nil {
			return a, ok
		}
		digits, err := a.asString()
		a, ok = unhex(plainBytes, string(digits))
		return a, ok && err == nil
	}
	return parseLiteral(item)
}

func boundArgument(value protocol.Value) (a argument, ok bool) {
	switch value.Kind {
	case protocol.Exact:
		return parseNumber(string(value.Data), exactNumber)
	case protocol.Float:
		return parseNumber(string(value.Data), floatingNumber)
	case protocol.Text:
		return argument{clientText, value.Data}, true
	}
	return argument{plainBytes, value.Data}, value.Kind != protocol.Temporal
}

// parseLiteral reads tokens that are one literal.
func parseLiteral(item sqllex.Tokens) (a argument, ok bool) {
	first := item.At(0)
	switch {
	case len(item) == 1 && first.Is("NULL"):
		return argument{}, true
	case len(item) == 1 && first.Is("TRUE", "FALSE"):
		return argument{exactNumber, []byte(sqlBool(first.Is("TRUE")))}, true
	case first.Is("_binary", "_utf8", "_utf8mb3", "_utf8mb4"), first.Is("N") && first.End() == item.At(1).Offset:
		a, ok = parseString(item[1:])
		return argument{plainBytes, a.data}, ok
	case first.Is("_latin1", "_ascii"):
		a, ok = parseString(item[1:])
		return argument{foreignText, a.data}, ok
	}
	if a, ok = parseString(item); ok {
		return a, true
	}
	// The sign, the point and the exponent's sign are tokens of their own. Only the first may have a space after it.
	text := item.String()
	if first.Is("-", "+") {
		text = first.Text + item[1:].String()
	}
	if strings.ContainsAny(text, "eE") {
		return parseNumber(text, floatingNumber)
	}
	return parseNumber(text, exactNumber)
}

func parseNumber(text string, kind argumentKind) (a argument, ok bool) {
	parts := number.FindStringSubmatch(text)
	if parts == nil {
		return a, false
	}
	whole, scale := len(strings.TrimLeft(parts[2], "0")), len(parts[3])+len(parts[4])
	return argument{kind, []byte(text)}, whole+scale <= maxDigits && scale <= maxScale
}

// parseString reads a string in quotes, or in hexadecimal or binary digits.
func parseString(item sqllex.Tokens) (a argument, ok bool) {
	first, second := item.At(0), item.At(1)
	prefixed := len(item) == 2 && second.IsString() && first.End() == second.Offset
	switch {
	case prefixed && first.Is("X"):
		return unhex(hexString, second.Unquoted())
	case prefixed && first.Is("B"):
		return parseBits(second.Unquoted())
	case len(item) != 1:
		return a, false
	case len(first.Text) > 2 && first.Text[:2] == "0x":
		return unhex(hexNumber, strings.Repeat("0", len(first.Text)%2)+first.Text[2:])
	case len(first.Text) > 2 && first.Text[:2] == "0b":
		return parseBits(first.Text[2:])
	}
	text, ok := first.Unescaped()
	return argument{clientText, append([]byte{}, text...)}, ok
}

func unhex(kind argumentKind, digits string) (a argument, ok bool) {
	data, err := hex.AppendDecode([]byte{}, []byte(digits))
	return argument{kind, data}, err == nil
}

func parseBits(digits string) (a argument, ok bool) {
	n, ok := new(big.Int).SetString("0"+digits, 2)
	if !ok {
		return a, false
	}
	return argument{hexNumber, n.FillBytes(make([]byte, (len(digits)+7)/8))}, true
}

// literal returns SQL for a value that means the same in every character set, for an announcement to a peer.
func literal(value []byte) string {
	if value == nil {
		return "NULL"
	}
	return "X'" + hex.EncodeToString(value) + "'"
}
