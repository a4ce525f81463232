package mybatis

// Tests that the application never combines, and lists that it never leaves empty, give texts that are no SQL:
//
//	UPDATE t SET a = WHERE k = ?
//	INSERT INTO t (a, k) VALUES (?)
//
// A server refuses such a text before it touches a row, so it is no variant. The SQL parser cannot be the judge of
// that, since it also rejects some statements that a server takes. The rules here each describe a certain error.

import "slices"

var (
	// needOperand are the words that an expression or a list must follow, and neverOperand those that start neither.
	needOperand = []string{
		"WHERE", "HAVING", "AND", "OR", "SET", ",", "IN", "VALUES", "=", "<", ">", "+", "-", "LIKE", "NOT", "BETWEEN",
		"SELECT", "DISTINCT", "FROM", "BY", "LIMIT", "WHEN", "THEN", "ELSE", "UNION",
	}
	neverOperand = []string{edgeWord, ";", ")", ",", "WHERE", "AND", "OR", "ORDER", "GROUP", "LIMIT", "FROM", "WHEN", "THEN", "ELSE"}
)

// refusal returns the words for which a server certainly refuses a text, if there are any.
func refusal(w words) (fault span, found bool) {
	// The statements before a faulty one do run, and pasted text may end a statement.
	end := 0
	for end < w.len() && !w.is(end, ";", pastedWord) {
		end++
	}
	if fault, found = missingWord(w, end); found {
		return fault, true
	}
	if fault, found = misplacedClause(w, end); found {
		return fault, true
	}
	all := span{0, w.len()}
	if end < w.len() && (w.is(end, pastedWord) || end < w.len()-1) {
		return all, false
	}
	_, balanced := w.outer(0, end)
	return all, end == 0 || !balanced || w.is(0, "UPDATE") && !w.has("SET") ||
		w.is(0, "INSERT", "REPLACE") && (!w.has("VALUES", "VALUE", "SELECT", "SET", "TABLE") || countsDiffer(w))
}

// missingWord finds two neighbours, before end, between which something is missing.
func missingWord(w words, end int) (span, bool) {
	for i := range end {
		switch {
		case w.is(i, needOperand...) && w.is(i+1, neverOperand...) && !w.is(0, "ALTER", "BEGIN"),
			w.is(i-1, "KEY") && w.is(i, "UPDATE") && w.is(i+1, neverOperand...),
			w.is(i, "(") && w.is(i+1, ",", "AND", "OR"):
			return span{i, min(i+2, w.len())}, true
		case w.is(i, "WHERE", "AND", "OR", "IN", "FROM", "JOIN") && w.is(i+1, "(") && w.is(i+2, ")"):
			return span{i, i + 3}, true
		case w.is(i, "=") && w.is(i+1, valueWord) && w.isName(i+2) && !w.is(i+2, "END", "NOT", "SOUNDS") && w.is(i+3, "=", "<", ">", "LIKE", "IN"):
			return span{i + 1, i + 4}, true
		case w.is(i, "CASE"):
			// END is not reserved, so it is not known to end the CASE.
			at := i + 1
			for at < end && !w.is(at, "CASE", "(") && !w.is(at, neverOperand...) {
				at++
			}
			if !w.is(at, "CASE", "(", "WHEN", "AND", "OR", pastedWord) && !w.is(i-1, "END") {
				return span{i, min(at+1, w.len())}, true
			}
		}
	}
	return span{}, false
}

// misplacedClause finds, before end, a clause that a query has twice, or an AND that follows its tables.
func misplacedClause(w words, end int) (span, bool) {
	// open has, for each level of parentheses, the place of the last word that started a clause.
	open := []int{-1}
	for i := range end {
		last := &open[len(open)-1]
		switch {
		case w.is(i, "("):
			open = append(open, -1)
		case w.is(i, ")") && len(open) > 1:
			open = open[:len(open)-1]
		case w.is(i, "WHERE", "HAVING", "GROUP", "ORDER", "LIMIT") && w.is(*last, w.at(i)) && !w.is(*last-1, "FOR", "WITHIN"),
			w.is(i, "AND", "OR") && w.is(*last, "FROM"):
			return span{*last, i + 1}, true
		case w.is(i, "FROM") && !w.is(*last, "SELECT", "DELETE"):
			// It is part of a function, as in TRIM(a FROM b).
		case w.is(i, clauseWords...), w.is(i, "DELETE"):
			*last = i
		}
	}
	return span{}, false
}

// countsDiffer reports whether a row of an insert has more or fewer values than there are columns.
func countsDiffer(w words) bool {
	columns, rows := w.insertLists()
	count := len(w.items(columns))
	return count > 0 && slices.ContainsFunc(rows, func(row span) bool {
		values := w.items(row)
		return values != nil && len(values) != count && !w.grows(columns) && !w.grows(row) || row.from == row.to
	})
}
