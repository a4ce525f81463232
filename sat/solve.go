package sat

// This file is the lazy SMT loop.
//
//   1. Each comparison becomes a Boolean variable, and the formula becomes clauses.
//   2. The SAT solver finds an assignment. If there is none, the condition cannot hold.
//   3. The theory solver checks the comparisons that the assignment relies on. If they can hold together, the
//      condition can.
//   4. Otherwise it names a few that contradict each other. A new clause, the lemma, forbids that combination,
//      and the loop returns to step 2.
//
// For "id = 1 AND (id = 2 OR id = x)", the SAT solver may first choose id = 1 and id = 2. The theory solver
// refutes that, the lemma is "not id = 1, or not id = 2", and the next assignment has id = 1 and id = x.
//
// The formula has no negation, so a variable that is false asserts nothing, and the theory solver needs only
// those that are true.

import "slices"

// maxLemmas bounds the rounds of one query. It counts work and not time, so every machine gives the same
// answer.
const maxLemmas = 2000

// Solve reports whether the condition can hold, with values for which it does. A query too hard
// to finish counts as satisfiable, which is the cautious answer, and has an empty model.
func Solve(c Cond) (Model, bool) {
	if c.IsFalse() {
		return Model{}, false
	}
	e := encoder{variable: map[atom]int{}}
	root := e.encode(c)
	e.clauses = append(e.clauses, []int{root.variable})
	for range maxLemmas {
		values := solveCNF(e.clauses, e.variables)
		if values == nil {
			return Model{}, false
		}
		g := newGraph(root.implicant(values, nil))
		core, ok := g.contradiction()
		if !ok {
			return Model{g}, true
		}
		var clause []int
		for _, a := range core {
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

// encoder turns a condition into clauses by the Tseitin transformation. With no negation, it is enough that
// each gate's variable implies its AND or OR; the converse is left out.
type encoder struct {
	variable  map[atom]int
	variables int
	clauses   [][]int
}

// gate is a node of the condition with its Boolean variable.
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
	anyPart := []int{-g.variable}
	for _, part := range c.parts {
		input := e.encode(part)
		g.inputs = append(g.inputs, input)
		anyPart = append(anyPart, input.variable)
		if c.op == OpAnd {
			e.add([]int{-g.variable, input.variable})
		}
	}
	if c.op == OpOr {
		e.add(anyPart)
	}
	return g
}

// add adds a clause. It removes repeated literals, which the SAT solver does not expect.
func (e *encoder) add(clause []int) {
	slices.Sort(clause)
	e.clauses = append(e.clauses, slices.Compact(clause))
}

// implicant appends to atoms enough true comparisons to make the gate true. It takes only one branch of each
// OR, since further comparisons could only add contradictions.
func (g gate) implicant(values []bool, atoms []*atom) []*atom {
	if g.cond.atom != nil {
		return append(atoms, g.cond.atom)
	}
	for _, input := range g.inputs {
		if values[input.variable] {
			atoms = input.implicant(values, atoms)
			if g.cond.op == OpOr {
				break
			}
		}
	}
	return atoms
}
