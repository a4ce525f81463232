package printable

import (
	"encoding/json"
	"strings"
	"testing"

	"gopkg.in/yaml.v3"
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
