package yamlfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"elia/internal/testkit/fuzztest"
)

func open(t *testing.T, dir, text string) *File {
	t.Helper()
	path := filepath.Join(dir, "a.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestCharactersThatLookLikeSpacesAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"a:\n\tb: 1\n\tc: 2\n":                           ":2: the line is indented with a tab",
		"a:\n  b: 1\n\tc: 2\n":                           ":3: the line is indented with a tab",
		"a:\n  - x\n \t- y\n":                            ":3: the line is indented with a tab",
		"a:\n\u00a0\u00a0b: 1\n\u00a0\u00a0c: 2\n":       ":2: the line is indented with a no-break space (U+00A0)",
		"a:\n\u00a0 - x\n\u00a0 - y\nb: 1\n":             ":2: the line is indented with a no-break space",
		"a:\n  - x\n   \u00a0- y\n":                      ":3: the line is indented with a no-break space",
		"a:\n\xa0\xa0b: 1\n":                             ":2: the line is indented with a no-break space",
		"a:\n\u3000b: 1\n":                               ":2: the line is indented with the blank character U+3000",
		"a: 1\n\u00a0\nb: 2\n":                           ":2: the line is indented with a no-break space",
		"a:\u00a01\nb:\u00a02\n":                         `:1: a no-break space (U+00A0) follows the ":"`,
		"a:\n  -\u00a0x\n":                               `:2: a no-break space (U+00A0) follows the "-"`,
		"a: [\n\tx,\n\ty]\nb:\n\u00a0c: 1\n":             ":5: the line is indented with a no-break space",
		"a: [\n\tx]\nb: *\n":                             ":3: not valid YAML",
		"a:\t1\nb: [\n\tx,\n\ty]\nc: x\u00a0y # \u00a0":  "",
		"a: |\n  x\n  \u00a0y\n  \tz\nb: \"x\n\u00a0y\"": "",
	} {
		err := open(t, t.TempDir(), text).Err()
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), "a.yaml"+want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func TestAHugeFileIsRefused(t *testing.T) {
	err := open(t, t.TempDir(), strings.Repeat("#", maxSize+1)).Err()
	if err == nil || !strings.Contains(err.Cause, "larger than the limit") {
		t.Errorf("got %v", err)
	}
}

// FuzzOpen checks that a mistake has a line of the file and a remedy.
func FuzzOpen(f *testing.F) {
	dir := f.TempDir()
	seeds := []string{"a: &x [1, {b: c}]\nd: *x\n? e\n: |\n  f\n---\n", "a:\n\t- b\n\u00a0 - 'c'\n<<: {d: 1}\n=======\n"}
	fuzztest.Run(f, 2500, seeds, func(t *testing.T, text string) {
		file := open(t, dir, text)
		file.Root().Each(func(_, value Value) { value.Texts() })
		if err := file.Err(); err != nil && (err.Position.Line < 1 || err.Position.Line > len(text)+1 || err.Remedy == "") {
			t.Errorf("got %+v", *err)
		}
	})
}
