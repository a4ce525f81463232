package source

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"elia/internal/testkit/fuzztest"
)

func TestProperties(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"a.properties":        "=====\n# note \\\nq = SELECT \\\r\n   #1\nlo\\\n  ng:\\u00e9\\ud83d\\ude00\nbare\npath C:\\\\u\\\\\nref=${q}\\",
		"sub/b.properties":    "q=caf\xe9 \nbare=\n",
		"broken.properties":   "q=\\u12\n",
		"target/c.properties": "q=built\n",
		"old/d.properties":    "q=excluded\n",
	} {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	tree, err := Open(dir, []string{"old"}, nil, "")
	if err != nil {
		t.Fatal(err)
	}
	got, err := tree.Properties()
	want := map[string][]string{"q": {"SELECT #1", "café "}, "long": {"é😀"}, "bare": {""}, "path": {`C:\u\`}, "ref": {"${q}"}}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

// escaped spells text in escapes alone, with a continuation after each character.
func escaped(text string) string {
	var b strings.Builder
	for _, unit := range utf16.Encode([]rune(text)) {
		fmt.Fprintf(&b, "\\u%04x\\\n  ", unit)
	}
	return b.String()
}

func FuzzProperties(f *testing.F) {
	// An input is a text, a bar, and a value.
	seeds := []string{"a=b\\\n c\n#d\\\n=e\nf\\|\\ud83d😀", "! x\nk\\:ey : \\u00e9\\t\n  only a key\n|a = b"}
	fuzztest.Run(f, 5000, seeds, func(t *testing.T, input string) {
		text, value, _ := strings.Cut(input, "|")
		// Java refuses nothing but a bad \u escape.
		if _, err := parseProperties(text); err != nil && !strings.Contains(text, "u") && !strings.Contains(text, "\r") {
			t.Error(err)
		}
		if text == "" || !utf8.ValidString(text) || !utf8.ValidString(value) {
			return
		}
		got, err := parseProperties(escaped(text) + "=" + escaped(value))
		if diff := cmp.Diff(map[string]string{text: value}, got); err != nil || diff != "" {
			t.Error(err, diff)
		}
	})
}

func FuzzFilter(f *testing.F) {
	fuzztest.Run(f, 5000, []string{"x @a@ @b@a@\n\"@c@\" // @d@|@a@@a@"}, func(t *testing.T, input string) {
		text, value, _ := strings.Cut(input, "|")
		tree := Tree{nearby: map[string][]string{}, filter: filter{map[string]string{"a": strings.ReplaceAll(value, "\n", " ")}}}
		got := tree.filter.apply(text)
		if strings.Count(got, "\n") != strings.Count(text, "\n") || !strings.Contains(text, "@a@") && got != text {
			t.Errorf("got %q", got)
		}
		if err := tree.checkTokens(File{Text: got}); err != nil && !strings.Contains(got, "@") {
			t.Error(err)
		}
	})
}

func TestAFilterThatFeedsOnItselfEnds(t *testing.T) {
	f := filter{map[string]string{"a": strings.Repeat("@b@", 100_000), "b": strings.Repeat("@a@", 100_000)}}
	if got := f.apply("@a@"); len(got) > 2*maxCodeSize {
		t.Errorf("got %d bytes", len(got))
	}
}
