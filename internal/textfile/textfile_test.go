package textfile

import "testing"

func TestDecode(t *testing.T) {
	for _, c := range []struct{ name, encoding, data, want, doubtful string }{
		{name: "UTF-8 with a mark", data: "\uFEFFé\r\nb\rc", want: "é\nb\nc"},
		{name: "UTF-16", data: "\xff\xfea\x00\xe9\x00", want: "aé"},
		{name: "UTF-16 with no mark", data: "\x00a\x00b", want: "ab"},
		{name: "a stray byte", data: "é é é \xff", want: "é é é \uFFFD"},
		{name: "Latin-1", data: "caf\xe9 M\xfcller", want: "café Müller"},
		{name: "GBK", data: "\xd0\xc2\xbe\xc9", want: "新旧"},
		{name: "GBK that ends in a backslash", data: "\xd0\xc2\xd5\x5c\"", want: "新誠\"", doubtful: "GBK"},
		{name: "named", encoding: "latin-1", data: "\xd0\xc2\\", want: "ÐÂ\\"},
	} {
		decoder, err := NewDecoder(c.encoding)
		if text, doubtful := decoder.Decode([]byte(c.data)); err != nil || text != c.want || doubtful != c.doubtful {
			t.Errorf("%s: got %q, %q, %v", c.name, text, doubtful, err)
		}
	}
}
