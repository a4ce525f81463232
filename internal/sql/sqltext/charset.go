package sqltext

import (
	"bytes"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
)

// Part is some lines of a script that the server reads in one character set.
type Part struct {
	Data []byte
	// Encoding is the character set's usual name outside MySQL. It is empty if the script names none, or one that says
	// little: UTF-8, and Latin-1, under which old applications store any bytes.
	Encoding string
}

var encodings = map[string]string{
	"big5": "big5", "sjis": "shift_jis", "cp932": "shift_jis", "ujis": "euc-jp", "eucjpms": "euc-jp", "euckr": "euc-kr",
	"gbk": "gbk", "gb2312": "gbk", "gb18030": "gb18030", "tis620": "tis-620",
	"latin2": "iso-8859-2", "latin5": "iso-8859-9", "latin7": "iso-8859-13", "greek": "iso-8859-7", "hebrew": "iso-8859-8",
	"cp1250": "windows-1250", "cp1251": "windows-1251", "cp1256": "windows-1256", "cp1257": "windows-1257",
	"cp866": "ibm866", "koi8r": "koi8-r", "koi8u": "koi8-u", "macroman": "macintosh",
}

var (
	// settingLine matches the start of a line that may change the character set. A row of data never does.
	settingLine = regexp.MustCompile(`(?i)^\s*(?:/\*M?!\d*\s*)?(?:set\b|use\b|charset\b|(?-i:\\C))`)
	// charsetSetting matches SET NAMES, its synonyms, and the client's own command.
	charsetSetting = regexp.MustCompile("(?i)(?:\\bnames\\b|\\bcharacter\\s+set\\b|\\bcharset\\b|\\\\C|\\b(character_set_client)\\s*=)\\s*['\"`]?(@?\\w+)")
)

// EncodedParts cuts a script at each line that changes its character set. A dump has many such lines: whatever
// SET NAMES says, it has its tables in UTF-8, and each trigger in the character set of the client that made it.
// The lines before the first change count as part of it, since they are the dump's own comments.
func EncodedParts(script []byte) []Part {
	var parts []Part
	start, at := 0, 0
	// session is what SET NAMES last gave. A dump returns to it through a variable.
	var current, session string
	declared := false
	for line := range bytes.Lines(script) {
		if head := line[:min(len(line), 1024)]; settingLine.Match(head) {
			for _, match := range charsetSetting.FindAllSubmatch(head, -1) {
				next := encodings[strings.ToLower(string(match[2]))]
				if match[2][0] == '@' {
					next = session
				} else if match[1] == nil {
					session = next
				}
				if declared && next != current {
					parts, start = append(parts, Part{script[start:at], current}), at
				}
				current, declared = next, true
			}
		}
		at += len(line)
	}
	return append(parts, Part{script[start:], current})
}

// Decode returns text in one of MySQL's character sets as UTF-8, or false if it cannot be sure of that.
func Decode(charset, text string) (string, bool) {
	name := encodings[charset]
	if charset == "latin1" {
		name = "windows-1252"
	}
	encoding, err := htmlindex.Get(name)
	if err != nil {
		return text, false
	}
	decoded, err := encoding.NewDecoder().String(text)
	return decoded, err == nil && !strings.ContainsRune(decoded, utf8.RuneError)
}
