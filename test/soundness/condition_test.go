package soundness

import (
	"fmt"
	"strconv"
)

// author writes the SQL of one transaction. It keeps most statements to the rows of input a, since
// a missed conflict shows only where nothing else has made the writer global.
type author struct {
	dice
	// tables are those that a query may name.
	tables []*table
	// variables are those that earlier statements have set.
	variables []variable
	aliases   int
	// writer is set if the transaction writes.
	writer bool
	// byN makes a reader pick shared rows by their second owner.
	byN bool
}

// reference is one use of a table.
type reference struct {
	*table
	alias string
}

func (r reference) String() string            { return r.name + " " + r.alias }
func (r reference) column(name string) string { return r.alias + "." + name }
func (a *author) anyColumn(r reference) string {
	return r.column(pick(a.dice, "k", "n", "v", "v", "w", "w"))
}

func (a *author) reference() reference {
	a.aliases++
	t := *pick(a.dice, a.tables...)
	if t.shared && a.byN {
		t.home = "n"
	}
	return reference{&t, fmt.Sprint("x", a.aliases)}
}

// value is an input, a constant, or something that the transaction has worked out.
func (a *author) value() string {
	switch {
	case a.chance(30):
		return strconv.Itoa(a.number())
	case len(a.variables) > 0 && a.chance(30):
		return pick(a.dice, a.variables...).marker()
	}
	return pick(a.dice, inputB, inputB, inputC, inputC, inputA, afterA).marker()
}

// owner is the value of a home column.
func (a *author) owner() string {
	switch {
	case len(a.variables) > 0 && a.chance(25):
		return pick(a.dice, a.variables...).marker()
	case a.chance(5):
		return a.value()
	case a.chance(6):
		return inputB.marker()
	}
	return inputA.marker()
}

// anchor ties a reference to its owner, in one of many spellings, or only seems to.
func (a *author) anchor(r reference) string {
	form := "%[1]s = %[2]s"
	switch {
	case a.chance(20):
		form = pick(a.dice, "%[2]s = %[1]s", "NOT (%[1]s <> %[2]s)", "%[1]s BETWEEN %[2]s AND %[2]s", "%[1]s IN (%[2]s, :b)", "(%[1]s = %[2]s OR %[1]s = :b)")
	case a.chance(6):
		form = pick(a.dice, "%[1]s <= %[2]s", "NOT (%[1]s = %[2]s)", "(%[1]s = %[2]s OR "+a.anyColumn(r)+" = 1)", "%[1]s + 1 = %[2]s")
	}
	if r.shared && a.writer && a.chance(85) {
		form += " AND " + r.column("n") + " = :b"
	}
	return fmt.Sprintf(form, r.column(r.home), a.owner())
}

// filter is the whole condition on a reference.
func (a *author) filter(r reference, depth int) string {
	switch {
	case a.chance(12):
		return a.predicate(r, depth)
	case a.chance(45):
		return a.anchor(r) + " AND " + a.predicate(r, depth)
	}
	return a.anchor(r)
}

// predicate is any condition that nests at most depth deep.
func (a *author) predicate(r reference, depth int) string {
	if depth > 0 {
		switch a.IntN(10) {
		case 0, 1:
			return "NOT (" + a.predicate(r, depth-1) + ")"
		case 2:
			return "(" + a.predicate(r, depth-1) + pick(a.dice, " OR ", " OR ", " AND ") + a.predicate(r, depth-1) + ")"
		case 3, 4:
			return a.subquery(r, depth-1)
		}
	}
	column := a.anyColumn(r)
	switch a.IntN(8) {
	case 0:
		return column + pick(a.dice, "", " NOT") + " BETWEEN " + a.value() + " AND " + a.value()
	case 1:
		return column + pick(a.dice, "", " NOT") + " IN (" + a.value() + ", " + a.value() + ")"
	case 2, 3: // The solver cannot express these.
		return pick(a.dice, "", "NOT ") + "(" + column + pick(a.dice, " % 2 = 0", " IS NULL", " LIKE '1%'", " + 1 > :b") + ")"
	}
	return column + pick(a.dice, " = ", " = ", " <> ", " < ", " <= ", " > ", " >= ") + a.value()
}

// link relates an inner reference to an outer one.
func (a *author) link(inner, outer reference) string {
	if a.chance(15) {
		return inner.column(inner.home) + pick(a.dice, " = ", " = ", " < ") + a.anyColumn(outer)
	}
	return inner.column(inner.home) + " = " + outer.column(outer.home)
}

func (a *author) subquery(outer reference, depth int) string {
	inner := a.reference()
	where := a.link(inner, outer)
	switch a.IntN(3) {
	case 0:
		where = a.filter(inner, depth)
	case 1:
		where += " AND " + a.predicate(inner, depth)
	}
	not := pick(a.dice, "", "NOT ")
	switch a.IntN(3) {
	case 0:
		return fmt.Sprintf("%sEXISTS (SELECT * FROM %s WHERE %s)", not, inner, where)
	case 1:
		return fmt.Sprintf("%s %sIN (SELECT %s FROM %s WHERE %s)", a.anyColumn(outer), not, a.anyColumn(inner), inner, where)
	}
	return fmt.Sprintf("%s <= (SELECT %s FROM %s WHERE %s)", a.anyColumn(outer), a.aggregate(inner), inner, where)
}

func (a *author) aggregate(r reference) string {
	return pick(a.dice, "COUNT(*)", pick(a.dice, "SUM(", "MAX(", "MIN(", "COUNT(")+a.anyColumn(r)+")")
}
