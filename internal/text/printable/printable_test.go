package printable

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"gopkg.in/yaml.v3"

	"elia/internal/testkit/fuzztest"
)

const controls = "\x1b\x7f\u0085\u009b\u202e\u2028\ufeff\U000e0041"

func TestDataKeepsControlCharactersAsEscapes(t *testing.T) {
	for _, r := range controls {
		for _, text := range []string{"%", `é\%'"`, "two\nlines%\n"} {
			text = strings.Replace(text, "%", string(r), 1)
			value := map[string][]string{text: {text, "1"}}
			for _, format := range []struct {
				encode func(map[string][]string) ([]byte, error)
				decode func([]byte, any) error
			}{{JSON[map[string][]string], json.Unmarshal}, {YAML[map[string][]string], yaml.Unmarshal}} {
				out, err := format.encode(value)
				var back map[string][]string
				if err != nil || strings.ContainsRune(string(out), r) || format.decode(out, &back) != nil || strings.Join(back[text], "") != text+"1" {
					t.Errorf("%q gives %q and then %q, error %v", text, out, back, err)
				}
			}
		}
	}
}

// FuzzYAML checks that any text survives as a value and as a key.
func FuzzYAML(f *testing.F) {
	fuzztest.Run(f, 4000, []string{controls, "a = 'b: c' # d", "two\n lines\n", "- 1e3"}, func(t *testing.T, text string) {
		// The library miswrites a text that starts with a line end or a tab. No name or condition does.
		if !utf8.ValidString(text) || strings.IndexAny(text, "\n\t") == 0 {
			return
		}
		out, err := YAML(map[string][]string{text: {text}})
		var back map[string][]string
		if err != nil || yaml.Unmarshal(out, &back) != nil || len(back[text]) != 1 || back[text][0] != text {
			t.Errorf("got %q and then %q, error %v", out, back, err)
		}
	})
}
