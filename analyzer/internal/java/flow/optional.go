package flow

import (
	"regexp"
	"slices"
	"strings"

	"elia/internal/sql/sqltext"
)

// shiftHole prints as nothing. It says that the numbers of the placeholders after it are not known.
var shiftHole = encodeHole(sqltext.Hole{Kind: sqltext.ShiftHole})

// mergeOptional replaces each text and its extension by "AND c" with one that ends in "AND (c OR TRUE)".
// That mentions the columns of c and narrows nothing, so n optional clauses make one text and not 2^n.
// An optional item of a SET list is always there.
func (v value) mergeOptional() value {
	texts := slices.DeleteFunc(slices.Clone(v), func(a alt) bool { return a.kind != text })
	slices.SortStableFunc(texts, func(a, b alt) int { return len(a.text) - len(b.text) })
	merged := slices.Clip(v.without(text))
	for ; len(texts) > 0; texts = texts[1:] {
		short := texts[0]
		base := short.text
		rest := slices.DeleteFunc(texts[1:], func(long alt) bool {
			clause, ok := strings.CutPrefix(long.text, base)
			if !ok || base != outsideQuotes(base) {
				return false
			}
			general := optional(base, clause)
			if !strings.Contains(short.text[len(base):], general) {
				short.text += general
			}
			return general != ""
		})
		texts, merged = texts[:1+len(rest)], append(merged, short)
	}
	return merged
}

var clauseWord = regexp.MustCompile(`(?i)\b(?:and|where|from|set)\b`)

// hasClause reports whether a text may be SQL, and so is worth keeping in many variants.
func hasClause(a alt) bool {
	return a.kind == text && len(a.text) > len("AND x=?") && clauseWord.MatchString(a.text)
}

var (
	inSetList = regexp.MustCompile(`(?is)^\s*update\s+\w+\s+set\s`)
	// A SET item has its comma before or after it, as the text so far demands.
	leadingItem  = regexp.MustCompile(`^\s*,\s*\w+\s*=\s*\?\s*$`)
	trailingItem = regexp.MustCompile(`^\s*\w+\s*=\s*\?\s*,\s*$`)
)

// optional returns a text that stands for a clause and for its absence, or "" if there is none.
func optional(base, clause string) string {
	if isConjunct(clause) {
		return " AND (" + shiftHole + " " + strings.TrimSpace(clause)[len("AND"):] + " OR TRUE) "
	}
	// To write a column that a statement may leave alone is only cautious.
	if (leadingItem.MatchString(clause) || trailingItem.MatchString(clause)) && inSetList.MatchString(base) && sqltext.Lex(base).Find("WHERE", "(") < 0 {
		return " " + shiftHole + " " + clause
	}
	return ""
}

// isConjunct reports whether a text is AND and a condition, and nothing that ends the clause.
func isConjunct(clause string) bool {
	if trimmed := strings.TrimSpace(clause); len(trimmed) < len("AND x") || !strings.EqualFold(trimmed[:len("AND")], "AND") || strings.ContainsAny(clause, "#;") ||
		strings.Contains(clause, "--") || clause != outsideQuotes(clause) {
		return false
	}
	tokens := sqltext.Lex(template(clause).Text)
	if !tokens[0].Is("AND") || tokens.At(len(tokens)-1).Is("=", "<", ">", "AND", "LIKE", "IN", "(", ",") {
		return false
	}
	for i := 1; i < len(tokens); i++ {
		switch t := tokens[i]; {
		case t.Is("("):
			i = tokens.Closing(i)
			if i == len(tokens) {
				return false
			}
		case t.Is(")", ",", "OR", "XOR", "|", "ORDER", "GROUP", "HAVING", "LIMIT", "UNION", "FOR", "JOIN", "WHERE", "THEN"):
			return false
		}
	}
	return true
}
