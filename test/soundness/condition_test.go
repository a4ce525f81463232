package soundness

import (
	"fmt"
	"strconv"
)

// generator writes the SQL of one transaction. It keeps most statements to the rows of input a, since a missed
// conflict shows only where nothing else has made the writer global.
type generator struct {
	random
	// tables are those that a query may name.
	tables []*table
	// variables are those that earlier statements have set.
	variables []variable
	aliases   int
	// writer is set if the transaction writes.
	writer bool
	// usesSecondKey makes a reader pick the rows of a table with two keys by the second, n.
	usesSecondKey bool
}

// reference is one use of a table.
type reference struct {
	*table
	alias string
}

func (r reference) String() string            { return r.name + " " + r.alias }
func (r reference) column(name string) string { return r.alias + "." + name }
func (g *generator) anyColumn(r reference) string {
	return r.column(pick(g.random, "k", "n", "v", "v", "w", "w"))
}

func (g *generator) reference() reference {
	g.aliases++
	t := *pick(g.random, g.tables...)
	if t.twoKeys && g.usesSecondKey {
		t.keyColumn = "n"
	}
	return reference{&t, fmt.Sprint("x", g.aliases)}
}

// value returns an input, a constant, or a value that the transaction has computed.
func (g *generator) value() string {
	switch {
	case g.chance(30):
		return strconv.Itoa(g.number())
	case len(g.variables) > 0 && g.chance(30):
		return pick(g.random, g.variables...).marker()
	}
	return pick(g.random, inputB, inputB, inputC, inputC, inputA, aPlusOne).marker()
}

// keyValue returns a value for a table's keyColumn, which is mostly the input a.
func (g *generator) keyValue() string {
	switch {
	case len(g.variables) > 0 && g.chance(25):
		return pick(g.random, g.variables...).marker()
	case g.chance(5):
		return g.value()
	case g.chance(6):
		return inputB.marker()
	}
	return inputA.marker()
}

// keyCondition mostly returns a condition that makes the keyColumn equal a keyValue, in one of many spellings.
// Now and then it returns one that only looks as if it did.
func (g *generator) keyCondition(r reference) string {
	form := "%[1]s = %[2]s"
	switch {
	case g.chance(20):
		form = pick(g.random, "%[2]s = %[1]s", "NOT (%[1]s <> %[2]s)", "%[1]s BETWEEN %[2]s AND %[2]s", "%[1]s IN (%[2]s, :b)", "(%[1]s = %[2]s OR %[1]s = :b)")
	case g.chance(6):
		form = pick(g.random, "%[1]s <= %[2]s", "NOT (%[1]s = %[2]s)", "(%[1]s = %[2]s OR "+g.anyColumn(r)+" = 1)", "%[1]s + 1 = %[2]s")
	}
	if r.twoKeys && g.writer && g.chance(85) {
		form += " AND " + r.column("n") + " = :b"
	}
	return fmt.Sprintf(form, r.column(r.keyColumn), g.keyValue())
}

// filter is the whole condition on a reference.
func (g *generator) filter(r reference, depth int) string {
	switch {
	case g.chance(12):
		return g.predicate(r, depth)
	case g.chance(45):
		return g.keyCondition(r) + " AND " + g.predicate(r, depth)
	}
	return g.keyCondition(r)
}

// predicate is any condition that nests at most depth deep.
func (g *generator) predicate(r reference, depth int) string {
	if depth > 0 {
		switch g.IntN(10) {
		case 0, 1:
			return "NOT (" + g.predicate(r, depth-1) + ")"
		case 2:
			return "(" + g.predicate(r, depth-1) + pick(g.random, " OR ", " OR ", " AND ") + g.predicate(r, depth-1) + ")"
		case 3, 4:
			return g.subquery(r, depth-1)
		}
	}
	column := g.anyColumn(r)
	switch g.IntN(8) {
	case 0:
		return column + pick(g.random, "", " NOT") + " BETWEEN " + g.value() + " AND " + g.value()
	case 1:
		return column + pick(g.random, "", " NOT") + " IN (" + g.value() + ", " + g.value() + ")"
	case 2, 3: // The solver cannot express these.
		return pick(g.random, "", "NOT ") + "(" + column + pick(g.random, " % 2 = 0", " IS NULL", " LIKE '1%'", " + 1 > :b") + ")"
	}
	return column + pick(g.random, " = ", " = ", " <> ", " < ", " <= ", " > ", " >= ") + g.value()
}

// joinCondition relates an inner reference to an outer one.
func (g *generator) joinCondition(inner, outer reference) string {
	if g.chance(15) {
		return inner.column(inner.keyColumn) + pick(g.random, " = ", " = ", " < ") + g.anyColumn(outer)
	}
	return inner.column(inner.keyColumn) + " = " + outer.column(outer.keyColumn)
}

func (g *generator) subquery(outer reference, depth int) string {
	inner := g.reference()
	where := g.joinCondition(inner, outer)
	switch g.IntN(3) {
	case 0:
		where = g.filter(inner, depth)
	case 1:
		where += " AND " + g.predicate(inner, depth)
	}
	not := pick(g.random, "", "NOT ")
	switch g.IntN(3) {
	case 0:
		return fmt.Sprintf("%sEXISTS (SELECT * FROM %s WHERE %s)", not, inner, where)
	case 1:
		return fmt.Sprintf("%s %sIN (SELECT %s FROM %s WHERE %s)", g.anyColumn(outer), not, g.anyColumn(inner), inner, where)
	}
	return fmt.Sprintf("%s <= (SELECT %s FROM %s WHERE %s)", g.anyColumn(outer), g.aggregate(inner), inner, where)
}

func (g *generator) aggregate(r reference) string {
	return pick(g.random, "COUNT(*)", pick(g.random, "SUM(", "MAX(", "MIN(", "COUNT(")+g.anyColumn(r)+")")
}
