package gateway

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"elia/internal/sql/sqllex"
)

// callArguments returns the arguments of SELECT name(…) as text, with nil for NULL.
func callArguments(c command) (values [][]byte, err error) {
	words := c.words[2:]
	if len(words) < 2 || !words[0].Is("(") || !words[len(words)-1].Is(")") {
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
		value, ok := p.value(item)
		if !ok {
			return nil, fmt.Errorf("argument %d is not a number, a string, NULL, a placeholder or UNHEX of one", i+1)
		}
		values = append(values, value)
	}
	return values, nil
}

// argumentParser reads the arguments of one call, from left to right.
type argumentParser struct {
	// bound has the values of the placeholders that are still to come.
	bound [][]byte
}

func (p *argumentParser) value(item sqllex.Tokens) (value []byte, ok bool) {
	if len(item) == 0 {
		return nil, false
	}
	first, last := item[0], item[len(item)-1]
	switch {
	case len(item) == 1 && first.Is("NULL"):
		return nil, true
	case len(item) == 1 && first.Is("?") && len(p.bound) > 0:
		value, p.bound = p.bound[0], p.bound[1:]
		return value, true
	case len(item) > 3 && first.Is("UNHEX") && item[1].Is("(") && last.Is(")") && !item[2].Is("UNHEX"):
		value, ok = p.value(item[2 : len(item)-1])
		if value == nil {
			return nil, ok
		}
		return unhex(string(value))
	case len(item) == 2 && first.Is("X") && last.IsString():
		return unhex(last.Unquoted())
	case len(item) == 1 && first.Kind == sqllex.Word && strings.HasPrefix(first.Text, "0x"):
		return unhex(first.Text[2:])
	case len(item) == 1 || len(item) == 2 && first.Is("_binary", "_utf8", "_utf8mb3", "_utf8mb4", "N"):
		if text, ok := last.Unescaped(); ok {
			return append([]byte{}, text...), true
		}
	}
	// What is left must be a number, whose sign and point may be tokens of their own.
	for _, t := range item {
		if t.Kind != sqllex.Word && t.Kind != sqllex.Punctuation {
			return nil, false
		}
		value = append(value, t.Text...)
	}
	whole, fraction, _ := strings.Cut(strings.TrimPrefix(string(value), "-"), ".")
	return value, whole != "" && strings.Trim(whole+fraction, "0123456789") == ""
}

func unhex(digits string) ([]byte, bool) {
	value, err := hex.AppendDecode([]byte{}, []byte(digits))
	return value, err == nil
}

// literal returns SQL for a value that means the same in every character set, for an announcement to a peer.
func literal(value []byte) string {
	if value == nil {
		return "NULL"
	}
	return "X'" + hex.EncodeToString(value) + "'"
}
