package schema

import (
	"regexp"
	"strings"

	"elia/analyzer/model"
	"elia/sat"
)

// DefaultCollation is that of text columns for which neither the DDL nor the user names one.
const DefaultCollation = "utf8mb4_general_ci"

// The runtime's tests hold these against a real server, and ours against the runtime's list.
var (
	textCollations = regexp.MustCompile(`^(?:(?:utf8mb[34]_(?:general|unicode)|latin1_swedish|ascii_general|gb(?:k|2312)_chinese)(?:_nopad)?_ci` +
		`|(?:utf8mb[34]|latin1|ascii|gbk|gb2312)(?:_nopad)?_bin|latin1_general_c[is])$`)
	unicodeCollations = regexp.MustCompile(`^utf8mb4_(?:unicode_520(?:_nopad)?_ci|uca1400(?:_nopad)?_a[is]_c[is]|0900_(?:ai_ci|as_c[is]|bin))$`)
)

// CollationRouting returns the function that routes alike the strings that a collation finds equal.
func CollationRouting(collation string) (model.Routing, bool) {
	switch {
	case textCollations.MatchString(collation):
		return model.ByText, true
	case unicodeCollations.MatchString(collation):
		return model.ByUnicodeText, true
	}
	return "", false
}

// Every collation that we route by tells these characters apart, but for case.
var distinct = regexp.MustCompile(`^[A-Za-z0-9 _./:@\x{4E00}-\x{9FA5}-]*$`)

// collate returns a spelling that equal strings share. Where that is not known to be exact the
// constant is a Symbol, which may equal any other.
func collate(collation, text string) (sat.Kind, string) {
	if !strings.Contains(collation, "nopad") && !strings.Contains(collation, "0900") {
		text = strings.TrimRight(text, " ")
	}
	if _, known := CollationRouting(collation); !known || !distinct.MatchString(text) || strings.HasSuffix(text, " ") {
		return sat.Symbol, text
	}
	if strings.HasSuffix(collation, "_ci") {
		text = strings.ToLower(text)
	}
	return sat.Text, text
}

// CanonicalCollation spells a collation as the other functions expect it.
func CanonicalCollation(name string) string {
	return encoding{collation: strings.ToLower(name)}.resolve(DefaultCollation)
}

// encoding is what a definition says about its text. Either part may be missing.
type encoding struct{ charset, collation string }

// resolve returns the collation in force, given the one of the surrounding table or database.
func (e encoding) resolve(outer string) string {
	charset := e.charset
	if charset == "utf8" {
		charset = "utf8mb3"
	}
	switch {
	case e.collation == "bin" || strings.HasPrefix(e.collation, "uca1400"):
		if charset == "" {
			charset = charsetOf(outer)
		}
		return charset + "_" + e.collation
	case e.collation != "":
		return strings.Replace(e.collation, "utf8_", "utf8mb3_", 1)
	case charset == "":
		return outer
	case charset == "binary":
		return charset
	case charset == "latin1":
		return "latin1_swedish_ci"
	case charset == "gbk" || charset == "gb2312":
		return charset + "_chinese_ci"
	}
	return charset + "_general_ci"
}

func charsetOf(collation string) string {
	charset, _, _ := strings.Cut(collation, "_")
	return charset
}
