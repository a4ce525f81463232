package mybatis

import "slices"

// closing returns the place of the parenthesis that closes one, or a place past the text's end.
func (w words) closing(open int) int { return w.matching(open, 1, "(", ")") }

// insertLists returns what stands in the parentheses of INSERT INTO t (…) VALUES (…), (…). There are no rows if the
// text has another form.
func (w words) insertLists() (columns span, rows []span) {
	open := 0
	for open < w.len() && !w.is(open, "(") {
		open++
	}
	columns = span{open + 1, w.closing(open)}
	if !w.is(0, "INSERT", "REPLACE") || w.is(open-1, "PARTITION") || !w.is(columns.to+1, "VALUES", "VALUE") {
		return span{}, nil
	}
	for open = columns.to + 2; w.is(open, "("); open = w.closing(open) + 2 {
		rows = append(rows, span{open + 1, w.closing(open)})
		if !w.is(w.closing(open)+1, ",") {
			break
		}
	}
	return columns, rows
}

// grows reports whether a foreach decides how many items a list has.
func (w words) grows(list span) bool {
	outer, _ := w.outer(list.from, list.to)
	return slices.ContainsFunc(outer, func(i int) bool { return w.is(i, ",") && w.token(i).repeats })
}

// wholeItems returns the items of a list if each comes and goes as a whole, with a comma beside it.
func (w words) wholeItems(list span) []span {
	items := w.items(list)
	together := func(i, j int) bool { return slices.Equal(w.token(i).within, w.token(j).within) }
	for n, item := range items {
		if n > 0 && !together(item.from-1, item.from) && !together(item.from-1, item.from-2) && len(w.token(item.from-1).within) > 0 {
			return nil
		}
		for i := item.from; i < item.to; i++ {
			if !together(i, item.from) {
				return nil
			}
		}
	}
	if w.grows(list) {
		return nil
	}
	return items
}

// mergeInsert keeps the optional columns of an insert with unknown values, which cover the defaults. It returns the
// lists that it has merged.
//
// A column and its value should be under the same tests. If two or more are not, one may lose its column and another
// its value, so that the values between them shift. Those are unknown too. The others keep their place, because a
// server takes a row only if it has as many values as there are columns.
func mergeInsert(w words) []span {
	list, rows := w.insertLists()
	columns := w.wholeItems(list)
	if columns == nil || slices.ContainsFunc(rows, func(row span) bool { return len(w.wholeItems(row)) != len(columns) }) {
		return nil
	}
	same := func(a, b *part) bool { return a.test == b.test && slices.Equal(a.tests, b.tests) }
	for _, row := range rows {
		values := w.items(row)
		var unlike []int
		for n, v := range values {
			if !slices.EqualFunc(w.token(columns[n].from).within, w.token(v.from).within, same) {
				unlike = append(unlike, n)
			}
		}
		for n, v := range values {
			if len(w.token(v.from).within) > 0 || len(unlike) > 0 && unlike[0] <= n && n <= unlike[len(unlike)-1] {
				w.forgetValue(v)
			}
		}
	}
	// A part that reaches beyond one list, such as an optional row, is not merged by this.
	return append(rows, list)
}
