package source

import (
	"bytes"
	"cmp"
	"strings"
	"unicode/utf8"

	"elia/internal/sql/sqltext"
	"elia/internal/text/textfile"
)

// decodeScript is Decode for a SQL script, which may name its own character sets. That matters beyond the spelling of
// names: in Big5, Shift JIS and GBK, the second byte of a character can be that of a backslash or a backtick.
func decodeScript(decoder textfile.Decoder, data []byte) (text, guessed string) {
	data, _ = sqltext.WithoutBinaryRows(data)
	// An editor that saves a script as UTF-8 leaves its SET NAMES as it was.
	if utf8.Valid(data) || bytes.HasPrefix(data, []byte("\uFEFF")) {
		return decoder.Decode(data)
	}
	var whole strings.Builder
	for _, part := range sqltext.EncodedParts(data) {
		text, known := textfile.DecodeAs(part.Encoding, part.Data)
		if !known {
			var guess string
			text, guess = decoder.Decode(part.Data)
			guessed = cmp.Or(guessed, guess)
		}
		whole.WriteString(text)
	}
	return whole.String(), guessed
}
