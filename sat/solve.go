package sat

import "slices"

// maxRefutations bounds one query. It counts steps, so every machine gives the same answer.
const maxRefutations = 2000

// Solve reports whether the condition can hold, with values for which it does. A query too hard
// to finish counts as satisfiable, which is the cautious answer, and has an empty model.
func Solve(c Cond) (Model, bool) {
	if c.IsFalse() {
		return Model{}, false
	}
	e := encoder{variable: map[atom]int{}}
	root := e.encode(c)
	e.clauses = append(e.clauses, []int{root.variable})
	for range maxRefutations {
		values := solveCNF(e.clauses, e.variables)
		if values == nil {
			return Model{}, false
		}
		g := newGraph(root.chosen(values, nil))
		refuted, ok := g.contradiction()
		if !ok {
			return Model{g}, true
		}
		var clause []int
		for _, a := range refuted {
			clause = append(clause, -e.variable[*a])
		}
		e.add(clause)
	}
	return Model{}, true
}

// Satisfiable reports whether the condition can hold.
func Satisfiable(c Cond) bool {
	if c.IsTrue() {
		return true
	}
	_, ok := Solve(c)
	return ok
}

// encoder turns a condition into clauses. With no negation, one direction of each gate suffices.
type encoder struct {
	variable  map[atom]int
	variables int
	clauses   [][]int
}

type gate struct {
	cond     Cond
	variable int
	inputs   []gate
}

func (e *encoder) encode(c Cond) gate {
	if c.atom != nil {
		if e.variable[*c.atom] == 0 {
			e.variables++
			e.variable[*c.atom] = e.variables
		}
		return gate{cond: c, variable: e.variable[*c.atom]}
	}
	e.variables++
	g := gate{cond: c, variable: e.variables}
	some := []int{-g.variable}
	for _, part := range c.parts {
		input := e.encode(part)
		g.inputs = append(g.inputs, input)
		some = append(some, input.variable)
		if c.op == OpAnd {
			e.add([]int{-g.variable, input.variable})
		}
	}
	if c.op == OpOr {
		e.add(some)
	}
	return g
}

// add keeps repeated literals from the solver, which expects none.
func (e *encoder) add(clause []int) {
	slices.Sort(clause)
	e.clauses = append(e.clauses, slices.Compact(clause))
}

// chosen lists just enough true comparisons to make the gate true.
func (g gate) chosen(values []bool, atoms []*atom) []*atom {
	if g.cond.atom != nil {
		return append(atoms, g.cond.atom)
	}
	for _, input := range g.inputs {
		if values[input.variable] {
			atoms = input.chosen(values, atoms)
			if g.cond.op == OpOr {
				break
			}
		}
	}
	return atoms
}
