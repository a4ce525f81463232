package sqltext

import (
	"strings"

	"github.com/pingcap/tidb/pkg/parser"
	"github.com/pingcap/tidb/pkg/parser/charset"

	"elia/internal/sql/sqllex"
)

// unreserved are the words that the TiDB grammar reserves, and that MySQL or MariaDB allows as names.
var unreserved = Set(`array cume_dist current_role database dense_rank first_value generated groups ilike lag last_value
	lateral lead nth_value ntile of option percent_rank rank row schema stored tablesample tidb_current_tso until virtual window`)

// reserved are words that neither server allows as names.
var reserved = func() map[string]bool {
	words := Set("separator")
	for _, k := range parser.Keywords {
		if word := strings.ToLower(k.Word); k.Reserved && !unreserved[word] {
			words[word] = true
		}
	}
	return words
}()

// isNumber reports whether a token starts as a number does. The digits after a decimal point are a token of their own.
func isNumber(t sqllex.Token) bool {
	return t.Kind == sqllex.Word && t.Text != "" && '0' <= t.Text[0] && t.Text[0] <= '9'
}

// isIntroducer reports whether a token gives the character set of the literal after it, as _latin1 does.
func isIntroducer(t sqllex.Token) bool {
	if !strings.HasPrefix(t.Text, "_") {
		return false
	}
	known, _ := charset.GetCharsetInfo(t.Text[1:]) // the error is for one that is known but not supported
	return known != nil
}

// keywordAt returns the token at i, or the empty one if a dot or an @ makes it a name whatever its spelling.
func keywordAt(tokens sqllex.Tokens, i int) sqllex.Token {
	t, before, after := tokens.At(i), tokens.At(i-1), tokens.At(i+1)
	afterDot := before.Is(".") && strings.Trim(tokens.At(i-2).Text, "0123456789") != "" // 1. is a number
	beforeDot := after.Is(".") && tokens.At(i+2).Kind == sqllex.Word && tokens.At(i+2).Offset == t.End()+1
	if t.Kind == sqllex.Word && (afterDot || beforeDot || before.Is("@") && before.End() == t.Offset) {
		return sqllex.Token{}
	}
	return t
}

// isName reports whether the token at i can be a name where it stands.
func isName(tokens sqllex.Tokens, i int) bool {
	t := tokens.At(i)
	return t.Text != "" && t.MayBeName() && (t.Kind != sqllex.Word || !reserved[keywordAt(tokens, i).Name()])
}

// endsOperand reports whether an expression can end at i, so that a word after it is an operator or an alias.
func endsOperand(tokens sqllex.Tokens, i int) bool {
	return isName(tokens, i) || tokens.At(i).Kind == sqllex.Quoted || tokens.At(i).Is(")", "?")
}
