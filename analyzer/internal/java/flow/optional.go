package flow

// A search form with n optional filters builds 2^n texts:
//
//	String sql = "SELECT * FROM item WHERE shop = ?";
//	if (name != null) sql += " AND name = ?";
//	if (max > 0)      sql += " AND price < ?";
//
// When there are too many, a text and its extension by such a clause are merged into one that covers both:
//
//	SELECT * FROM item WHERE shop = ? AND (name = ? OR TRUE) AND (price < ? OR TRUE)
//
// That still reads the columns of each clause, and picks its rows by shop alone. An optional item of a SET
// list is taken to be always there. Each merged clause starts with a shift hole, since the placeholders from
// there on no longer have known numbers.

import (
	"regexp"
	"slices"
	"strings"

	"elia/internal/sql/sqltext"
)

// shiftHole prints as nothing. It says that the numbers of the placeholders after it are not known.
var shiftHole = encodeHole(sqltext.Hole{Kind: sqltext.ShiftHole})

// mergeOptional merges each text with those that extend it by one optional clause.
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
	// It is safe to count a column as written when the statement may leave it alone.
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
