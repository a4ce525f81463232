package soundness

import "fmt"

// depth is how far the conditions of a statement nest.
const depth = 2

// query writes a SELECT whose rows, as a multiset, depend on nothing but the data.
func (a *author) query() statement {
	r := a.reference()
	one, other := a.anyColumn(r), a.anyColumn(r)
	// A guard is needed only where both owners read the same table, and nobody else does.
	if r.shared && a.chance(60) {
		return selection(2, "SELECT %s, %s FROM %s WHERE %s", one, other, r, a.anchor(r))
	}
	switch a.IntN(16) {
	case 0, 1, 2, 3:
		return a.join(r)
	case 4:
		return selection(1, "SELECT COUNT(*) FROM %s", r)
	case 5:
		return selection(1, "SELECT %s FROM %s WHERE %s", a.aggregate(r), r, a.filter(r, depth))
	case 6:
		return selection(1, "SELECT %s FROM %s WHERE %s GROUP BY %s HAVING %s > 0", a.aggregate(r), r, a.filter(r, depth), one, a.aggregate(r))
	case 7:
		return selection(1, "SELECT %[1]s FROM %s WHERE %s ORDER BY %s DESC, %[1]s LIMIT 1", one, r, a.filter(r, depth), other)
	case 8:
		second := a.reference()
		return selection(1, "SELECT %s FROM %s WHERE %s UNION SELECT %s FROM %s WHERE %s", one, r, a.filter(r, 0), a.anyColumn(second), second, a.filter(second, 0))
	case 9:
		// A condition may enter the derived table only if that has no limit.
		limit := pick(a.dice, "", " ORDER BY p, h LIMIT 3")
		return selection(1, "SELECT d.p FROM (SELECT %s AS h, %s AS p FROM %s%s) d WHERE d.h = %s", r.column(r.home), one, r, limit, a.owner())
	case 10:
		inner := a.reference()
		return selection(2, "SELECT %s, (SELECT %s FROM %s WHERE %s) FROM %s WHERE %s", one, a.aggregate(inner), inner, a.link(inner, r), r, a.filter(r, 0))
	case 11:
		s := selection(0, "SELECT * FROM %s WHERE %s", r, a.filter(r, depth))
		s.star, s.taken = r.table, pick(a.dice, dataColumns...)
		return s
	case 12:
		return selection(1, "SELECT %s FROM %s WHERE %s", one, r, a.predicate(r, 0))
	}
	return selection(2, "SELECT %s, %s FROM %s WHERE %s", one, other, r, a.filter(r, depth))
}

// join filters either side, in ON or in WHERE: in an outer join each of the four means something else.
func (a *author) join(left reference) statement {
	right := a.reference()
	kind := pick(a.dice, "JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN")
	filter := pick(a.dice, "AND ", "WHERE ") + a.filter(pick(a.dice, left, right), 1)
	return selection(2, "SELECT %s, %s FROM %s %s %s ON %s %s", a.anyColumn(left), a.anyColumn(right), left, kind, right, a.link(right, left), filter)
}

func selection(width int, format string, args ...any) statement {
	return statement{kind: reads, width: width, text: fmt.Sprintf(format, args...)}
}
