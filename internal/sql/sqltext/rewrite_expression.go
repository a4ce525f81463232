package sqltext

import (
	"slices"

	"elia/internal/sql/sqllex"
)

// operatorRule rewrites operators. The grammar allows only some operands in LIKE and ESCAPE, so those become the
// operator |, which takes any and also binds more tightly than a comparison.
func operatorRule(tokens sqllex.Tokens, i int) (sqllex.Tokens, int) {
	t, before, next := keywordAt(tokens, i), tokens.At(i-1), tokens.At(i+1)
	switch {
	case t.Is("LIKE"), t.Is("ESCAPE") && endsOperand(tokens, i-1) && startsEscape(tokens, i+1):
		return synthetic("|"), i + 1
	case next.Is("LIKE") && (t.Is("NOT") || t.Is("SOUNDS") && endsOperand(tokens, i-1)):
		return synthetic("|"), i + 2
	case t.Is("MATCH") && !next.Is("("):
		if end := pastNames(tokens, i+1); tokens.At(end).Is("AGAINST") {
			return slices.Concat(synthetic("MATCH ("), tokens[i+1:end], synthetic(")")), end
		}
	case t.Is("VALUE") && next.Is("(") && !namesTable(tokens, i):
		return synthetic("VALUES"), i + 1
	case t.Is("IGNORE") && before.Is("=", ",", "(") && next.Is(",", ")", "", "WHERE", "ORDER", "LIMIT", "ON"):
		return synthetic("DEFAULT"), i + 1 // as a value, it keeps the default of a new row
	}
	return nil, 0
}

// startsEscape tells the operand of ESCAPE from what may follow an alias of that name.
func startsEscape(tokens sqllex.Tokens, i int) bool {
	t := tokens.At(i)
	return t.Kind == sqllex.Quoted || t.Is("?", "(", "@", "CHAR") || isName(tokens, i) && (isNumber(t) || isIntroducer(t) || tokens.At(i+1).Is("("))
}

// literalRule rewrites a placeholder that stands where the grammar wants a string. The drivers paste the value
// into the text, so '%' ? '%' is one string, and DATE ? is a date. Neither has the placeholder's own value.
func literalRule(tokens sqllex.Tokens, i int) (sqllex.Tokens, int) {
	t := keywordAt(tokens, i)
	if t.Is("?") && tokens.At(i-1).Is(">") && (tokens.At(i-2).Is("-") || tokens.At(i-2).Is(">") && tokens.At(i-3).Is("-")) {
		return synthetic("'$'"), i + 1 // the path of -> or ->>
	}
	start := i
	if isIntroducer(t) || t.Is("N", "X", "B", "DATE", "TIME", "TIMESTAMP") {
		start++
	}
	isPart := func(t sqllex.Token) bool { return t.Kind == sqllex.Quoted || t.Is("?") }
	end := start
	for isPart(tokens.At(end)) {
		end++
	}
	if end == start || end-i == 1 || tokens[start:end].Find("?") < 0 || tokens.At(i-1).Is(".") {
		return tokens[i:end], end
	}
	with := synthetic("CONCAT(''")
	for _, part := range tokens[start:end] {
		with = append(append(with, synthetic(",")...), part)
	}
	return append(with, synthetic(")")...), end
}

// nameRule quotes a name that the grammar would take for a keyword.
func nameRule(tokens sqllex.Tokens, i int) (sqllex.Tokens, int) {
	t, before, next := keywordAt(tokens, i), tokens.At(i-1), tokens.At(i+1)
	if t.Kind != sqllex.Word || !unreserved[t.Name()] && !spaceSensitive[t.Name()] {
		return nil, 0
	}
	switch {
	case next.Is("(") && !namesTable(tokens, i), t.Is("ROW") && before.Is("CURRENT"), t.Is("OPTION") && before.Is("CHECK"):
	case t.Is("WINDOW") && tokens.At(i+2).Is("AS") && tokens.At(i+3).Is("("):
	default:
		return synthetic(sqllex.Quote(t.Text)), i + 1
	}
	return nil, 0
}
