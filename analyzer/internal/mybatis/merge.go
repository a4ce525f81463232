package mybatis

// Twenty optional parts give a million variants. Merging replaces them by one text that has all the
// parts, weakened so that it reads and writes at least what any of the variants does:
//
//	WHERE owner = #{owner} [AND title = #{title}]   becomes   … AND (title = #{title} OR TRUE)
//	SET [title = #{title},] body = #{body}          becomes   SET title = <unknown>, body = #{body}
//	INSERT INTO t (a[, b]) VALUES (#{a}[, #{b}])    becomes   … (a, b) VALUES (#{a}, <unknown>)
//	CASE k [WHEN #{k} THEN #{a}] ELSE a END         becomes   COALESCE(<unknown>, CASE k WHEN …)
//
// The first still reads title, but no longer picks rows by it, and the condition on owner keeps its
// force. A part of any other shape is handed back as unmergeable, and gets variants of its own.

import "slices"

// span is the words from one place up to another.
type span struct{ from, to int }

var (
	// clauseEnds are the words that may follow a whole condition or SET list.
	clauseEnds = []string{edgeWord, ")", ";", "WHERE", "GROUP", "HAVING", "ORDER", "LIMIT", "UNION", "FOR", "LOCK", "JOIN", "INNER", "CROSS"}
	// clauseWords are those that no single condition or value has outside parentheses.
	clauseWords = slices.Concat(clauseEnds, []string{"SELECT", "FROM", "ON", "SET", "UPDATE", "VALUES", "INTO", "EXCEPT", "INTERSECT", "WINDOW", "RETURNING"})
)

// merge rewrites a text that has all its optional parts so that it also covers each text that lacks
// some. It changes pieces and no words. It returns the parts for which it knows no sound way.
func merge(w words) (unmergeable []*part) {
	var parts []*part
	spans := map[*part]span{}
	for i := range w.len() {
		for _, p := range w.token(i).within {
			s, seen := spans[p]
			if !seen {
				parts, s.from = append(parts, p), i
			}
			spans[p] = span{s.from, i + 1}
		}
	}
	if parts == nil {
		return nil
	}
	inserted, cases := mergeInsert(w), map[int]bool{}
	// Inner parts come first, so that the parentheses of outer ones go around theirs.
	for _, p := range slices.Backward(parts) {
		s := spans[p]
		within := func(list span) bool { return list.from <= s.from && s.to <= list.to }
		if !slices.ContainsFunc(inserted, within) && !mergeConjunct(w, s) && !mergeAssignments(w, s) && !mergeWhen(w, s, cases) {
			unmergeable = append(unmergeable, p)
		}
	}
	return unmergeable
}

// clause returns the word that starts the clause of a place, or "(" if the place is in parentheses within it.
func (w words) clause(place int) string {
	for i, depth := place-1, 0; i >= 0; i-- {
		switch {
		case w.is(i, ")"):
			depth++
		case w.is(i, "("):
			depth--
			if depth < 0 {
				return "("
			}
		case depth == 0 && w.is(i, clauseWords...) && (!w.is(i, "VALUES") || !w.is(i-1, "=")):
			return w.at(i)
		}
	}
	return edgeWord
}

// inner strips the separator, such as AND or a comma, from one end of a span. It reports whether the rest
// is whole items: it has a separator or the clause's start before it, and a separator or the clause's end after it.
func (w words) inner(s span, separator string, starts, ends []string) (span, bool) {
	if w.is(s.from, separator) {
		s.from++
	} else if w.is(s.to-1, separator) {
		s.to--
	}
	return s, s.from < s.to && !w.is(s.to-1, separator) && (w.is(s.from-1, separator) || w.is(s.from-1, starts...)) && (w.is(s.to, separator) || w.is(s.to, ends...))
}

func (w words) wrap(s span, before []Piece, after string) {
	first, last := w.token(s.from), w.token(s.to-1)
	first.pieces = slices.Concat(before, first.pieces)
	last.pieces = slices.Concat(last.pieces, []Piece{{Text: after}})
}

// mergeConjunct turns AND c into AND (c OR TRUE), which reads the columns of c and picks no rows by it.
// It leaves parentheses alone, since under NOT a weaker condition picks fewer rows.
func mergeConjunct(w words, s span) bool {
	starts := []string{"WHERE", "HAVING", "ON"}
	s, ok := w.inner(s, "AND", starts, append([]string{"OR", "LEFT", "RIGHT"}, clauseEnds...))
	if !ok || !slices.Contains(starts, w.clause(s.from)) || w.is(s.from-3, "BETWEEN") {
		return false
	}
	outer, balanced := w.outer(s.from, s.to)
	if !balanced || slices.ContainsFunc(outer, func(i int) bool {
		return w.is(i, clauseWords...) || w.is(i, "OR", "XOR", "||", ",") || w.is(i, pastedWord) && !w.is(i-1, "=", "<", ">", "LIKE")
	}) {
		return false
	}
	w.wrap(s, []Piece{{Text: "("}}, " OR TRUE)")
	return true
}

// items splits a span at its commas. It returns nil unless each item could be a value or an assignment.
func (w words) items(s span) []span {
	outer, balanced := w.outer(s.from, s.to)
	var items []span
	for _, i := range outer {
		if w.is(i, clauseWords...) && !w.is(i, "VALUES") || w.is(i, pastedWord) {
			return nil
		} else if w.is(i, ",") {
			items, s.from = append(items, span{s.from, i}), i+1
		}
	}
	items = append(items, s)
	if !balanced || slices.ContainsFunc(items, func(s span) bool { return s.from >= s.to }) {
		return nil
	}
	return items
}

// forgetValue makes a value unknown. An expression stays, inside a COALESCE, so that its columns are still read.
func (w words) forgetValue(s span) {
	if s.to == s.from+1 && w.is(s.from, valueWord, "DEFAULT") {
		w.token(s.from).pieces = []Piece{{Kind: UnknownValue}}
	} else {
		w.wrap(s, []Piece{{Text: "COALESCE("}, {Kind: UnknownValue}, {Text: ", "}}, ")")
	}
}

// mergeAssignments keeps optional SET items. Their values are unknown, because a column may keep its old one.
func mergeAssignments(w words, s span) bool {
	starts := []string{"SET", "UPDATE"}
	s, ok := w.inner(s, ",", starts, clauseEnds)
	if !ok || !slices.Contains(starts, w.clause(s.from)) {
		return false
	}
	items := w.items(s)
	if items == nil || slices.ContainsFunc(items, func(item span) bool { return item.to < item.from+3 || !w.is(item.from+1, "=") }) {
		return false
	}
	for _, item := range items {
		w.forgetValue(span{item.from + 2, item.to})
	}
	return true
}

// mergeWhen keeps optional branches of a CASE, whose value is then unknown. forgotten has the starts of those for
// which that is done already.
func mergeWhen(w words, s span, forgotten map[int]bool) bool {
	outer, balanced := w.outer(s.from, s.to)
	if !w.is(s.from, "WHEN") || !w.is(s.to, "WHEN", "ELSE", "END") || !balanced ||
		slices.ContainsFunc(outer, func(i int) bool { return w.is(i, clauseWords...) || w.is(i, "CASE", "ELSE", "END", ",", pastedWord) }) {
		return false
	}
	start, end := w.matching(s.from, -1, "END", "CASE"), w.matching(s.to-1, 1, "CASE", "END")
	if !w.is(start, "CASE") || !w.is(end, "END") {
		return false
	}
	if !forgotten[start] {
		forgotten[start] = true
		w.forgetValue(span{start, end + 1})
	}
	return true
}

// matching goes from a place in one direction, and returns the first place of a wanted word that pairs with no
// opposite word on the way. It is past the text's end if there is none.
func (w words) matching(from, step int, opposite, wanted string) int {
	i := from + step
	for depth := 0; !w.is(i, edgeWord); i += step {
		switch {
		case w.is(i, opposite):
			depth++
		case w.is(i, wanted) && depth == 0:
			return i
		case w.is(i, wanted):
			depth--
		}
	}
	return i
}
