package soundness

import (
	"fmt"
	"slices"
)

// write writes a statement whose effect does not depend on the order in which it visits rows.
func (g *generator) write() statement {
	all := g.tables
	t := pick(g.random, all...)
	// MySQL lets no subquery name the table that its statement changes.
	g.tables = slices.DeleteFunc(slices.Clone(all), func(other *table) bool { return other == t })
	defer func() { g.tables = all }()
	target := reference{t, t.name}
	switch g.IntN(10) {
	case 0, 1, 2, 3:
		return g.insert(t)
	case 4, 5:
		return change("DELETE FROM %s WHERE %s", t.name, g.filter(target, depth))
	}
	return change("UPDATE %s SET %s WHERE %s", t.name, g.assignment(target), g.filter(target, depth))
}

func (g *generator) assignment(target reference) string {
	// Setting k or n moves the row.
	column := pick(g.random, "v", "v", "v", "w", "w", "n", "k")
	if target.twoKeys && g.chance(70) {
		column = pick(g.random, "v", "w")
	}
	if !target.constrained(column) {
		switch g.IntN(5) {
		case 0, 1:
			return fmt.Sprintf("%s = (COALESCE(%s, 0) + 1) %% %d", column, g.anyColumn(target), domain)
		case 2:
			inner := g.reference()
			return fmt.Sprintf("%s = COALESCE((SELECT %s FROM %s WHERE %s), 0)", column, g.aggregate(inner), inner, g.joinCondition(inner, target))
		}
	}
	return column + " = " + g.value()
}

func (g *generator) insert(t *table) statement {
	into := fmt.Sprintf("INTO %s (%s)", t.name, list(dataColumns))
	if t.generates() {
		return statement{kind: generates, text: fmt.Sprintf("INSERT %s VALUES %s", into, g.tuple(t))}
	}
	switch g.IntN(10) {
	case 0, 1:
		return change("INSERT %s VALUES %s ON DUPLICATE KEY UPDATE %s", into, g.tuple(t), g.assignment(reference{t, t.name}))
	case 2:
		return change("REPLACE %s VALUES %s", into, g.tuple(t))
	case 3:
		return change("INSERT IGNORE %s VALUES %s, %s", into, g.tuple(t), g.tuple(t))
	case 4:
		r := g.reference()
		return change("INSERT %s SELECT %s, %s, %s, %s FROM %s WHERE %s",
			into, pick(g.random, r.column(r.keyColumn), g.keyValue()), r.column("n"), g.value(), g.anyColumn(r), r, g.filter(r, 1))
	}
	return change("INSERT %s VALUES %s", into, g.tuple(t))
}

func (g *generator) tuple(t *table) string {
	n := g.value()
	if t.twoKeys && g.chance(85) {
		n = inputB.marker()
	}
	return "(" + list([]string{g.keyValue(), n, g.value(), pick(g.random, g.value(), g.value(), "NULL")}) + ")"
}

func change(format string, args ...any) statement {
	return statement{kind: changes, text: fmt.Sprintf(format, args...)}
}
