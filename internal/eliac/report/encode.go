package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf16"

	"gopkg.in/yaml.v3"
)

// control reports whether a terminal or an editor would obey a character, and not show it.
func control(r rune) bool {
	return (r < ' ' || r > '~') && r != '\n' && unicode.In(r, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp)
}

func replaceControls(text string, with func(rune) string) string {
	var out strings.Builder
	out.Grow(len(text))
	for _, r := range text {
		if control(r) {
			out.WriteString(with(r))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// EncodeJSON prints a value as all of eliac's JSON is printed, with control characters as escapes.
func EncodeJSON[T any](value T) ([]byte, error) {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false) // conditions are full of < and >
	encoder.SetIndent("", "  ")
	err := encoder.Encode(value)
	return []byte(replaceControls(out.String(), func(r rune) (escape string) {
		for _, unit := range utf16.AppendRune(nil, r) {
			escape += fmt.Sprintf(`\u%04x`, unit)
		}
		return escape
	})), err
}

// EncodeYAML prints a value as all of eliac's YAML is printed, with control characters as escapes.
func EncodeYAML[T any](value T) ([]byte, error) {
	out, err := indentedYAML(value)
	if err != nil || !bytes.ContainsFunc(out, control) {
		return out, err
	}
	// The encoder takes some of them for printable, and YAML has escapes only in double quotes.
	var root yaml.Node
	if err := yaml.Unmarshal(out, &root); err != nil {
		return nil, err
	}
	quoteControls(&root)
	out, err = indentedYAML(&root)
	return []byte(replaceControls(string(out), func(r rune) string { return strings.Trim(fmt.Sprintf("%+q", r), "'") })), err
}

func quoteControls(node *yaml.Node) {
	if strings.ContainsFunc(node.Value, control) {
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
