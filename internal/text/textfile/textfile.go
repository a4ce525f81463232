// Package textfile turns the bytes of a text file into clean UTF-8, however an editor saved them.
package textfile

import (
	"bytes"
	"fmt"
	"os"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
)

// Decoder decodes files. The zero Decoder guesses the encoding of a file that is not Unicode.
type Decoder struct{ legacy encoding.Encoding }

// NewDecoder returns a Decoder that reads such files in the named encoding, or guesses if the name is empty.
func NewDecoder(name string) (Decoder, error) {
	if name == "" {
		return Decoder{}, nil
	}
	legacy, err := htmlindex.Get(strings.Replace(strings.ToLower(name), "latin-", "latin", 1))
	if err != nil {
		return Decoder{}, fmt.Errorf("unknown encoding %q", name)
	}
	return Decoder{legacy}, nil
}

// Read returns the text of a file.
func Read(path string) (string, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	text, _ := Decoder{}.Decode(data)
	return text, nil
}

// Decode returns the text with no byte-order mark and with LF line ends. If it had to guess an
// encoding, and another guess would move a quote or an escape, it also returns the one it chose.
func (d Decoder) Decode(data []byte) (text, ambiguous string) {
	chosen, ambiguous := d.choose(data)
	return decode(chosen, data), ambiguous
}

// DecodeAs is Decode for bytes whose encoding is known. It returns false if no encoding has that name.
func DecodeAs(name string, data []byte) (string, bool) {
	named, err := htmlindex.Get(name)
	if err != nil {
		return "", false
	}
	return decode(named, data), true
}

func decode(chosen encoding.Encoding, data []byte) string {
	decoded, err := chosen.NewDecoder().Bytes(data)
	if err != nil {
		decoded = bytes.ToValidUTF8(data, []byte("\uFFFD"))
	}
	// DOS tools end a file with ^Z.
	text := strings.TrimSuffix(strings.TrimLeft(string(decoded), "\uFEFF"), "\x1a")
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	}
	return text
}

func (d Decoder) choose(data []byte) (chosen encoding.Encoding, ambiguous string) {
	switch {
	case utf16Of(data) != nil:
		return utf16Of(data), ""
	case utf8.Valid(data):
		return encoding.Nop, ""
	case bytes.HasPrefix(data, []byte("\uFEFF")):
		return unicode.UTF8, ""
	case declared(data) != nil:
		return declared(data), ""
	case d.legacy != nil:
		return d.legacy, ""
	case mostlyUTF8(data):
		return unicode.UTF8, ""
	}
	return guess(data)
}

// utf16Of recognises UTF-16 by its mark, or by the zero bytes of its first two characters.
func utf16Of(data []byte) encoding.Encoding {
	if len(data) < 2 {
		return nil
	}
	zeros := func(at int) bool { return len(data) >= 4 && data[at] == 0 && data[at+2] == 0 && data[1-at] != 0 }
	switch {
	case data[0] == 0xFF && data[1] == 0xFE, zeros(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case data[0] == 0xFE && data[1] == 0xFF, zeros(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

var xmlDeclaration = regexp.MustCompile(`^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.-]+)["']`)

// declared returns the legacy encoding that an XML declaration names. One of Unicode is wrong here:
// an editor saved the file otherwise and left the declaration as it was.
func declared(data []byte) encoding.Encoding {
	match := xmlDeclaration.FindSubmatch(data[:min(len(data), 256)])
	if match == nil {
		return nil
	}
	named, err := htmlindex.Get(string(match[1]))
	if err != nil || named == encoding.Replacement {
		return nil
	}
	if name, _ := htmlindex.Name(named); strings.HasPrefix(name, "utf-") {
		return nil
	}
	return named
}

// mostlyUTF8 recognises a UTF-8 file with a few invalid bytes. In a legacy encoding few sequences are valid by chance.
func mostlyUTF8(data []byte) bool {
	var valid, invalid int
	for _, r := range string(data) {
		if r == utf8.RuneError {
			invalid++
		} else if r >= utf8.RuneSelf {
			valid++
		}
	}
	return valid > 2*invalid
}

// guess tells GBK from Windows-1252. Most Chinese characters are two high bytes, while an accented
// Latin letter usually stands between ASCII ones.
func guess(data []byte) (chosen encoding.Encoding, ambiguous string) {
	var high, mixed, lone int
	backslash := false
	for i := 0; i < len(data); i++ {
		if data[i] < utf8.RuneSelf {
			continue
		}
		// No-break spaces come in pairs where they indent a line, and GBK has only rare characters that start so.
		if data[i] == 0xA0 && (i == 0 || bytes.IndexByte([]byte("\n :-\xa0"), data[i-1]) >= 0) && !bytes.HasPrefix(data[i+1:], []byte(`\`)) {
			lone++
			continue
		}
		i++
		switch {
		case i == len(data) || data[i] < 0x40 || data[i] == 0x7F:
			lone++
		case data[i] >= utf8.RuneSelf:
			high++
		default:
			mixed++
			backslash = backslash || data[i] == '\\' || data[i] == '`'
		}
	}
	// GBK has no lone high bytes, but a few are left where an editor cut a character in two.
	if lone > 0 && high < 4*lone {
		return charmap.Windows1252, ""
	}
	chosen, ambiguous = charmap.Windows1252, "windows-1252"
	if high >= mixed {
		chosen, ambiguous = simplifiedchinese.GBK, "GBK"
	}
	if !backslash {
		ambiguous = ""
	}
	return chosen, ambiguous
}
