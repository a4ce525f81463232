// Package printable keeps control characters in users' text from reaching a terminal or an editor.
// Names and messages quote the sources, and an escape sequence in them could rewrite the screen.
package printable

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf16"

	"gopkg.in/yaml.v3"
)

// isControl reports whether a terminal or an editor would obey a character, and not show it.
func isControl(r rune) bool {
	return (r < ' ' || r > '~') && r != '\n' && unicode.In(r, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp)
}

// Text removes control characters and turns other white space into plain spaces. Line breaks stay.
func Text(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\n':
			return r
		case unicode.IsSpace(r):
			return ' '
		case isControl(r):
			return -1
		}
		return r
	}, s)
}

// Replace puts another text in the place of each control character, for a format with escapes of its own.
func Replace(text string, with func(rune) string) string {
	var out strings.Builder
	out.Grow(len(text))
	for _, r := range text {
		if isControl(r) {
			out.WriteString(with(r))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// JSON returns a value as indented JSON, with control characters as escapes.
func JSON[T any](value T) ([]byte, error) {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false) // conditions are full of < and >
	encoder.SetIndent("", "  ")
	err := encoder.Encode(value)
	return []byte(Replace(out.String(), func(r rune) (escape string) {
		for _, unit := range utf16.AppendRune(nil, r) {
			escape += fmt.Sprintf(`\u%04x`, unit)
		}
		return escape
	})), err
}

// YAML returns a value as YAML, with control characters as escapes.
func YAML[T any](value T) ([]byte, error) {
	out, err := indentedYAML(value)
	if err != nil || !bytes.ContainsFunc(out, isControl) {
		return out, err
	}
	// The encoder takes some of them for printable, and YAML has escapes only in double quotes.
	var root yaml.Node
	if err := yaml.Unmarshal(out, &root); err != nil {
		return nil, err
	}
	quoteControls(&root)
	out, err = indentedYAML(&root)
	return []byte(Replace(string(out), func(r rune) string { return strings.Trim(fmt.Sprintf("%+q", r), "'") })), err
}

func quoteControls(node *yaml.Node) {
	if strings.ContainsFunc(node.Value, isControl) {
		node.Style = yaml.DoubleQuotedStyle
	}
	for _, child := range node.Content {
		quoteControls(child)
	}
}

func indentedYAML[T any](value T) ([]byte, error) {
	var out bytes.Buffer
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	if err := encoder.Encode(value); err != nil {
		return nil, err
	}
	err := encoder.Close()
	return out.Bytes(), err
}
