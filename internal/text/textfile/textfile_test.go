package textfile

import (
	"strings"
	"testing"
	"unicode/utf8"

	"elia/internal/testkit/fuzztest"
)

func TestDecode(t *testing.T) {
	for _, c := range []struct{ name, encoding, data, want, ambiguous string }{
		{name: "UTF-8 with a mark", data: "\uFEFFé\r\nb\rc", want: "é\nb\nc"},
		{name: "UTF-16", data: "\xff\xfea\x00\xe9\x00", want: "aé"},
		{name: "UTF-16 with no mark", data: "\x00a\x00b", want: "ab"},
		{name: "a stray byte", data: "é é é \xff", want: "é é é \uFFFD"},
		{name: "Latin-1", data: "caf\xe9 M\xfcller", want: "café Müller"},
		{name: "GBK", data: "\xd0\xc2\xbe\xc9", want: "新旧"},
		{name: "GBK that ends in a backslash", data: "\xd0\xc2\xd5\x5c\"", want: "新誠\"", ambiguous: "GBK"},
		{name: "GBK with half a character", data: "\xd0\xc2\xbe\xc9\xd0\xc2\xbe\xc9\xd5\x5c\" \xd0'", want: "新旧新旧誠\" \uFFFD'", ambiguous: "GBK"},
		{name: "declared", encoding: "GBK", data: "<?xml encoding='Shift_JIS'?>\x95\x5c", want: "<?xml encoding='Shift_JIS'?>表"},
		{name: "wrongly declared", data: "<?xml encoding='UTF-16'?>\xe9 ", want: "<?xml encoding='UTF-16'?>é "},
		{name: "named", encoding: "latin-1", data: "\xd0\xc2\\", want: "ÐÂ\\"},
	} {
		decoder, err := NewDecoder(c.encoding)
		if text, ambiguous := decoder.Decode([]byte(c.data)); err != nil || text != c.want || ambiguous != c.ambiguous {
			t.Errorf("%s: got %q, %q, %v", c.name, text, ambiguous, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	seeds := []string{"\uFEFFé\r\n", "\xff\xfea\x00\x00\xd8", "\xd0\xc2\xd5\x5c\"'", "caf\xe9'", "<?xml encoding='Big5'?>\xb3\x5c"}
	fuzztest.Run(f, 20000, seeds, func(t *testing.T, input string) {
		data := []byte(input)
		if unedited := (Decoder{}).Open(data).Apply(nil); string(unedited) != input {
			t.Errorf("with no edit, the file becomes %q", unedited)
		}
		text, _ := Decoder{}.Decode(data)
		if !utf8.ValidString(text) || strings.Contains(text, "\r") || strings.HasPrefix(text, "\uFEFF") {
			t.Errorf("%q is not clean", text)
		}
		// No guess may swallow a quote.
		if utf16Of(data) == nil && declared(data) == nil && strings.Count(text, "'") != strings.Count(string(data), "'") {
			t.Errorf("%q has other quotes", text)
		}
	})
}
