package soundness

import (
	"fmt"
	"slices"
)

// write writes a statement whose effect does not depend on the order in which it visits rows.
func (a *author) write() statement {
	all := a.tables
	t := pick(a.dice, all...)
	// MySQL lets no subquery name the table that its statement changes.
	a.tables = slices.DeleteFunc(slices.Clone(all), func(other *table) bool { return other == t })
	defer func() { a.tables = all }()
	target := reference{t, t.name}
	switch a.IntN(10) {
	case 0, 1, 2, 3:
		return a.insert(t)
	case 4, 5:
		return change("DELETE FROM %s WHERE %s", t.name, a.filter(target, depth))
	}
	return change("UPDATE %s SET %s WHERE %s", t.name, a.assignment(target), a.filter(target, depth))
}

func (a *author) assignment(target reference) string {
	// Setting k or n moves the row.
	column := pick(a.dice, "v", "v", "v", "w", "w", "n", "k")
	if target.shared && a.chance(70) {
		column = pick(a.dice, "v", "w")
	}
	if !target.constrained(column) {
		switch a.IntN(5) {
		case 0, 1:
			return fmt.Sprintf("%s = (COALESCE(%s, 0) + 1) %% %d", column, a.anyColumn(target), domain)
		case 2:
			inner := a.reference()
			return fmt.Sprintf("%s = COALESCE((SELECT %s FROM %s WHERE %s), 0)", column, a.aggregate(inner), inner, a.link(inner, target))
		}
	}
	return column + " = " + a.value()
}

func (a *author) insert(t *table) statement {
	into := fmt.Sprintf("INTO %s (%s)", t.name, list(dataColumns))
	if t.generates() {
		return statement{kind: generates, text: fmt.Sprintf("INSERT %s VALUES %s", into, a.tuple(t))}
	}
	switch a.IntN(10) {
	case 0, 1:
		return change("INSERT %s VALUES %s ON DUPLICATE KEY UPDATE %s", into, a.tuple(t), a.assignment(reference{t, t.name}))
	case 2:
		return change("REPLACE %s VALUES %s", into, a.tuple(t))
	case 3:
		return change("INSERT IGNORE %s VALUES %s, %s", into, a.tuple(t), a.tuple(t))
	case 4:
		r := a.reference()
		return change("INSERT %s SELECT %s, %s, %s, %s FROM %s WHERE %s",
			into, pick(a.dice, r.column(r.home), a.owner()), r.column("n"), a.value(), a.anyColumn(r), r, a.filter(r, 1))
	}
	return change("INSERT %s VALUES %s", into, a.tuple(t))
}

func (a *author) tuple(t *table) string {
	n := a.value()
	if t.shared && a.chance(85) {
		n = inputB.marker()
	}
	return "(" + list([]string{a.owner(), n, a.value(), pick(a.dice, a.value(), a.value(), "NULL")}) + ")"
}

func change(format string, args ...any) statement {
	return statement{kind: changes, text: fmt.Sprintf(format, args...)}
}
