package source

import (
	"regexp"
	"slices"
	"strconv"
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
func parseProperties(text string) (entries map[string]string, err error) {
	// The library would decode each half of a surrogate pair by itself.
	text = escape.ReplaceAllStringFunc(text, func(match string) string {
		if len(match) < len(`\ud800\udc00`) {
			return match
		}
		high, _ := strconv.ParseUint(match[2:6], 16, 16)
		low, _ := strconv.ParseUint(match[8:], 16, 16)
		return string(utf16.DecodeRune(rune(high), rune(low)))
	})
	loader := properties.Loader{Encoding: properties.UTF8, DisableExpansion: true}
	// Java accepts a continuation at the end of the file, and the library only before a line.
	p, err := loader.LoadBytes([]byte(text + "\n\n"))
	if err != nil {
		return nil, err
	}
	return p.Map(), nil
}
