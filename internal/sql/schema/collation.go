package schema

import (
	"regexp"
	"strings"

	"elia/analyzer/model"
	"elia/sat"
)

// DefaultCollation is that of text columns for which neither the DDL nor the user names one.
const DefaultCollation = "utf8mb4_general_ci"

// These match the collations that each routing function supports. The runtime's tests check its list against a
// real server, and this package's tests check these against that list.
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

// exactText matches the strings whose characters every supported collation tells apart, except perhaps by case.
var exactText = regexp.MustCompile(`^[A-Za-z0-9 _./:@\x{4E00}-\x{9FA5}-]*$`)

// collate returns a string constant as a kind of term and a name that equal strings share. If different names
// are not sure to be different strings under the collation, the kind is Symbol, which may equal any other
// constant.
func collate(collation, text string) (sat.Kind, string) {
	// Collations differ in whether trailing spaces count, and a database may have another one than its DDL suggests.
	if _, known := CollationRouting(collation); !known || !exactText.MatchString(text) || strings.HasSuffix(text, " ") {
		return sat.Symbol, text
	}
	if strings.HasSuffix(collation, "_ci") {
		text = strings.ToLower(text)
	}
	return sat.Text, text
}

// CanonicalCollation returns a collation's name in the form that the other functions expect.
func CanonicalCollation(name string) string {
	return encoding{collation: strings.ToLower(name)}.resolve(DefaultCollation)
}

// encoding is the character set and collation that a definition names. Either may be missing.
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
