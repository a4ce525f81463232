package soundness

import "fmt"

// depth is how far the conditions of a statement nest.
const depth = 2

// query writes a SELECT whose rows, as a multiset, depend on nothing but the data.
func (g *generator) query() statement {
	r := g.reference()
	one, other := g.anyColumn(r), g.anyColumn(r)
	// A writer gets a guard only if its table is read by each of the two keys, and in no other way.
	if r.twoKeys && g.chance(60) {
		return selection(2, "SELECT %s, %s FROM %s WHERE %s", one, other, r, g.keyCondition(r))
	}
	switch g.IntN(16) {
	case 0, 1, 2, 3:
		return g.join(r)
	case 4:
		return selection(1, "SELECT COUNT(*) FROM %s", r)
	case 5:
		return selection(1, "SELECT %s FROM %s WHERE %s", g.aggregate(r), r, g.filter(r, depth))
	case 6:
		return selection(1, "SELECT %s FROM %s WHERE %s GROUP BY %s HAVING %s > 0", g.aggregate(r), r, g.filter(r, depth), one, g.aggregate(r))
	case 7:
		return selection(1, "SELECT %[1]s FROM %s WHERE %s ORDER BY %s DESC, %[1]s LIMIT 1", one, r, g.filter(r, depth), other)
	case 8:
		second := g.reference()
		return selection(1, "SELECT %s FROM %s WHERE %s UNION SELECT %s FROM %s WHERE %s", one, r, g.filter(r, 0), g.anyColumn(second), second, g.filter(second, 0))
	case 9:
		// A condition may enter the derived table only if that has no limit.
		limit := pick(g.random, "", " ORDER BY p, h LIMIT 3")
		return selection(1, "SELECT d.p FROM (SELECT %s AS h, %s AS p FROM %s%s) d WHERE d.h = %s", r.column(r.keyColumn), one, r, limit, g.keyValue())
	case 10:
		inner := g.reference()
		return selection(2, "SELECT %s, (SELECT %s FROM %s WHERE %s) FROM %s WHERE %s", one, g.aggregate(inner), inner, g.joinCondition(inner, r), r, g.filter(r, 0))
	case 11:
		s := selection(0, "SELECT * FROM %s WHERE %s", r, g.filter(r, depth))
		s.star, s.taken = r.table, pick(g.random, dataColumns...)
		return s
	case 12:
		return selection(1, "SELECT %s FROM %s WHERE %s", one, r, g.predicate(r, 0))
	}
	return selection(2, "SELECT %s, %s FROM %s WHERE %s", one, other, r, g.filter(r, depth))
}

// join filters either side, in ON or in WHERE: in an outer join each of the four means something else.
func (g *generator) join(left reference) statement {
	right := g.reference()
	kind := pick(g.random, "JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN")
	filter := pick(g.random, "AND ", "WHERE ") + g.filter(pick(g.random, left, right), 1)
	return selection(2, "SELECT %s, %s FROM %s %s %s ON %s %s", g.anyColumn(left), g.anyColumn(right), left, kind, right, g.joinCondition(right, left), filter)
}

func selection(width int, format string, args ...any) statement {
	return statement{kind: reads, width: width, text: fmt.Sprintf(format, args...)}
}
