package source

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/magiconair/properties"
)

// Properties returns every value that some properties file under the folder gives each key.
// A file that does not parse is skipped, since Java would not load it either.
func (t *Tree) Properties() (map[string][]string, error) {
	files, err := t.Files(propertiesFile)
	if err != nil {
		return nil, err
	}
	all := map[string][]string{}
	for _, file := range files {
		entries, _ := parseProperties(file.Text)
		for key, value := range entries {
			if !slices.Contains(all[key], value) {
				all[key] = append(all[key], value)
			}
		}
	}
	return all, nil
}

var escape = regexp.MustCompile(`(?s)\\u([dD][89abAB][[:xdigit:]]{2})\\u([dD][c-fC-F][[:xdigit:]]{2})|\\.`)

// parseProperties reads entries as java.util.Properties does.
func parseProperties(text string) (map[string]string, error) {
	// The library would decode each half of a surrogate pair by itself.
	text = escape.ReplaceAllStringFunc(logicalLines(text), func(match string) string {
		if len(match) < len(`\ud800\udc00`) {
			return match
		}
		high, _ := strconv.ParseUint(match[2:6], 16, 16)
		low, _ := strconv.ParseUint(match[8:], 16, 16)
		return string(utf16.DecodeRune(rune(high), rune(low)))
	})
	loader := properties.Loader{Encoding: properties.UTF8, DisableExpansion: true}
	p, err := loader.LoadBytes([]byte(text))
	if err != nil {
		return nil, err
	}
	return p.Map(), nil
}

// logicalLines joins continued lines and drops entries with no key, such as a rule of "=" signs.
// Java accepts those, and continuations within a key or at the end, where the library does not.
func logicalLines(text string) string {
	var out, entry strings.Builder
	joined := 0
	for line := range strings.SplitSeq(text+"\n", "\n") {
		line, joined = strings.TrimLeft(line, " \t\f"), joined+1
		if entry.Len() == 0 && strings.IndexAny(line, "#!") == 0 {
			line = ""
		}
		if backslashes := len(line) - len(strings.TrimRight(line, `\`)); backslashes%2 == 1 {
			entry.WriteString(line[:len(line)-1])
			continue
		}
		entry.WriteString(line)
		if strings.IndexAny(entry.String(), "=:") != 0 {
			out.WriteString(entry.String())
		}
		out.WriteString(strings.Repeat("\n", joined)) // errors keep their line numbers
		entry.Reset()
		joined = 0
	}
	return out.String()
}
