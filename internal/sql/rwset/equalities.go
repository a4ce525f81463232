package rwset

import (
	"iter"

	"elia/sat"
)

// TopLevelEqualities yields the two sides of c, if it is an equality, or else of each equality that is a direct
// operand of its AND or OR. Those of an OR need not hold: a row that meets "id = x OR owner = y" may have any id.
// So it tells which columns a statement searches by, and nothing about the values of the rows that it finds.
func TopLevelEqualities(c sat.Cond) iter.Seq2[sat.Term, sat.Term] {
	return func(yield func(left, right sat.Term) bool) {
		for _, part := range append([]sat.Cond{c}, c.Parts()...) {
			if part.Op() == sat.OpEqual && !yield(part.Operands()) {
				return
			}
		}
	}
}

// ImpliedEqualities is like TopLevelEqualities, but yields nothing for an OR. So each equality that it yields
// holds for every row that meets c.
func ImpliedEqualities(c sat.Cond) iter.Seq2[sat.Term, sat.Term] {
	if c.Op() == sat.OpOr {
		c = sat.True()
	}
	return TopLevelEqualities(c)
}
