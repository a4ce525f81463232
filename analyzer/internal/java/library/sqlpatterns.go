package library

import (
	"regexp"
	"strings"

	"elia/analyzer/internal/java/program"
)

var sqlWords = regexp.MustCompile(`java\.sql|(?i:statement|connection|execute|commit|jdbc|entityManager|\b(?:select|insert|update|delete)\s)`)

// MayHoldSQL reports whether text that could not be analysed shows any sign of database access.
func MayHoldSQL(text string) bool { return sqlWords.MatchString(text) }

var sqlStart = regexp.MustCompile(`(?is)^(?:[\s(]|/\*.*?\*/|(?:--|#)[^\n]*\n)*(?:` +
	`select\s.*\bfrom\b|select\s+\*|select\s+\w+\(.*\)\s*;?\s*$|with\s+(?:recursive\s+)?\w+\s*(?:\(.*\)\s*)?as\s*\(|` +
	`(?:insert|replace|merge)\s+(?:\w+\s+){0,2}into\s+\S|(?:insert|replace)\s+(?:ignore\s+)?[^\s(]+\s*(?:\(.*\)\s*)?(?:values?\s*\(|set\s+\S+\s*=)|` +
	`update\s+\S+\s+(?:\w+\s+)?set\b|update\s.*\bset\s+\S+\s*=|delete\s+from\b|delete\s+[\w.,\s*]+\sfrom\s+\S+.*\b(?:join|where)\b|` +
	`\{\s*(?:\?\s*=\s*)?call\s|call\s+[\w.]+\s*\(|truncate\s+table\s|load\s+data\s+(?:local\s+)?infile\s)`)

// IsStatement reports whether text reads as the start of a statement.
func IsStatement(text string) bool { return sqlStart.MatchString(text) }

// looksLikeSQL reports whether the constant parts of an expression read as the start of a statement.
func looksLikeSQL(e program.Expr) bool {
	if t := e.Type(); t.Known() && !t.Named("String", "StringBuilder", "StringBuffer") {
		return false
	}
	return sqlStart.MatchString(literalText(e, 0))
}

// literalText joins the literals that may be part of a string, without regard to the order of statements. It
// follows variables, fields and library calls for a few steps, and writes x for any other string.
func literalText(e program.Expr, depth int) string {
	const maxDepth, maxParts = 3, 8
	var parts []program.Expr
	switch e := e.(type) {
	case *program.Text:
		return e.Value
	case *program.Binary:
		return literalText(e.Left, depth) + literalText(e.Right, depth)
	case *program.Conditional:
		return literalText(e.Then, depth)
	case *program.Local:
		parts = e.Var.Assigned
	case *program.Select:
		if e.Field.Initial != nil {
			parts = []program.Expr{e.Field.Initial}
		}
	case *program.Call:
		if len(e.Declared) == 0 && (e.Owner.Named("String") || IsTextBuffer(e.Owner) || e.Owner.Named("MessageFormat")) {
			parts = e.Args
			if e.Receiver != nil {
				parts = append([]program.Expr{e.Receiver}, parts...)
			}
		}
	}
	if len(parts) == 0 && e.Type().Named("String") {
		return "x"
	}
	var b strings.Builder
	for _, part := range parts[:min(len(parts), maxParts)] {
		if depth < maxDepth {
			b.WriteString(literalText(part, depth+1))
		}
	}
	return b.String()
}

var (
	// fragment matches a subquery, or an OR or UNION that adds rows to a statement.
	fragment = regexp.MustCompile(`(?is)\bselect\s.*\bfrom\b|\b(?:or|union)\s+\(?[\w.]+\s*(?:[=<>]|(?:is|in|like)\b)|^\s+(?:or|union)\s*$`)
	// quoteBreak matches the end of a string literal, and more of a condition after it.
	quoteBreak = regexp.MustCompile(`(?i)['"][\s)]+(?:or|and|union)\s`)
	control    = regexp.MustCompile(`(?i)^\s*(?:start\s+transaction\b.*|begin(?:\s+work)?|commit(?:\s+work)?|rollback(?:\s+work)?|set\s.*autocommit.*)\s*;?\s*$`)
)

// IsFragment reports whether text is a fragment of SQL: pasted into a statement, it could make that touch
// more rows. It would be unsound to take such text for one literal.
func IsFragment(text string) bool {
	return len(text) > len("or") && fragment.MatchString(text) && !strings.Contains(text, "</")
}

// ClosesQuote reports whether text, pasted between quotes, would close the string literal and go on as SQL.
func ClosesQuote(text string) bool {
	return strings.ContainsAny(text, `'"`) && quoteBreak.MatchString(text)
}

// IsControl reports whether a statement only begins or ends a transaction.
func IsControl(text string) bool { return control.MatchString(text) }
