package optimizer

// This file asks the SAT solver about one write and one access.
//
// They overlap if both conditions can hold for one row. A set of the writer's inputs covers the overlap, under
// a key of the other operation, if the overlap is impossible when all of those inputs differ from that key.
// With a prime on the other operation's inputs:
//
//	write    cart_id = cart AND item_id = item
//	access   cart_id = c′, with the key c′
//
//	write AND access                 is satisfiable, so they overlap
//	write AND access AND cart <> c′  is not, so {cart} covers the overlap
//	write AND access AND item <> c′  is satisfiable, so {item} does not
//
// An id that an operation generates routes to that operation's server, so it counts as one more key on its
// side. A larger set covers whatever a smaller one does, so only the minimal sets are listed.
//
// Many accesses differ only in the names of their inputs. Each is reduced to a shape, in which inputs are
// numbered, and the answers are cached for each two shapes.

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"elia/analyzer/model"
	"elia/sat"
)

// routedTerm is a value that picks a server, with the routing function that it does so by. Two equal values
// pick the same server only if they have the same routing.
type routedTerm struct {
	term    sat.Term
	routing model.Routing
}

// routedInputs returns a term for each input, in each domain in which conditions compare it.
func routedInputs(inputs ...model.Input) []routedTerm {
	var routed []routedTerm
	for _, input := range inputs {
		for _, domain := range input.Domains {
			routed = append(routed, routedTerm{sat.Term{Kind: sat.Input, Domain: domain, Name: input.Name}, input.Routing})
		}
	}
	return routed
}

// routedIDs returns the generated ids in c. Each routes to the server that generated it.
func routedIDs(c sat.Cond) []routedTerm {
	var routed []routedTerm
	for _, id := range termsOf(c, sat.Generated) {
		routed = append(routed, routedTerm{id, model.ByInteger})
	}
	return routed
}

func termsOf(c sat.Cond, kind sat.Kind) []sat.Term {
	var terms []sat.Term
	for t := range c.Terms() {
		if t.Kind == kind && !slices.Contains(terms, t) {
			terms = append(terms, t)
		}
	}
	return terms
}

// allDiffer returns the condition that none of this operation's terms equals one of the other's with the same
// routing. Nothing then forces the two onto one server.
func allDiffer(mine, theirs []routedTerm) sat.Cond {
	var parts []sat.Cond
	for _, a := range mine {
		for _, b := range theirs {
			if a.routing == b.routing {
				parts = append(parts, sat.NotEqual(a.term.On(sat.This), b.term.On(sat.Other)))
			}
		}
	}
	return sat.And(parts...)
}

// shape is all that the solver needs to know of an access. Its inputs are named by number, so
// that the many accesses which differ only in names share their answers.
type shape struct {
	condition sat.Cond
	// inputs are those that the condition mentions. No other input can cover a conflict, since nothing
	// constrains it.
	inputs    []model.Input
	generated []routedTerm
}

// routedTerms returns the terms that route to the operation's server, given that these inputs do.
func (s *shape) routedTerms(inputs inputSet) []routedTerm {
	routed := slices.Clone(s.generated)
	for _, i := range inputs {
		routed = append(routed, routedInputs(s.inputs[i])...)
	}
	return routed
}

// overlap tells how a write of one shape and an access of another can touch the same row.
type overlap struct {
	// covers holds the minimal sets of the write's inputs that cover the conflict, for each key of the access
	// at index key+1.
	covers []alternatives
	// complete is false if there were too many sets to list.
	complete bool
}

// solverCache holds the shapes and their overlaps, so that the solver gets each question only once.
type solverCache struct {
	shapes   map[string]*shape
	overlaps map[[2]*shape]*overlap
}

func newSolverCache() *solverCache {
	return &solverCache{shapes: map[string]*shape{}, overlaps: map[[2]*shape]*overlap{}}
}

// shape returns the shape of an access, and the index in t.Inputs of each of the shape's inputs.
func (c *solverCache) shape(t *model.Transaction, access *model.Access) (*shape, []int) {
	// The shape of TRUE is kept under "", so that it is found without building an id.
	if known := c.shapes[""]; known != nil && access.Condition.IsTrue() {
		return known, nil
	}
	mentioned := termsOf(access.Condition, sat.Input)
	number := func(name string) string {
		return strconv.Itoa(slices.IndexFunc(mentioned, func(m sat.Term) bool { return m.Name == name }))
	}
	rename := func(term sat.Term) sat.Term {
		if term.Kind == sat.Input {
			term.Name = number(term.Name)
		}
		return term
	}
	s := &shape{
		condition: access.Condition.Rewrite(func(a sat.Term, op sat.Op, b sat.Term) sat.Cond {
			return sat.Compare(rename(a), op, rename(b))
		}),
		generated: routedIDs(access.Condition),
	}
	var places []int
	for i, input := range t.Inputs {
		if slices.ContainsFunc(routedInputs(input), func(a routedTerm) bool { return slices.Contains(mentioned, a.term) }) {
			places = append(places, i)
			s.inputs = append(s.inputs, model.Input{Name: number(input.Name), Routing: input.Routing, Domains: input.Domains})
		}
	}
	id := fmt.Sprint(s.condition.ID(), s.inputs)
	if access.Condition.IsTrue() {
		id = ""
	}
	if c.shapes[id] == nil {
		c.shapes[id] = s
	}
	return c.shapes[id], places
}

// overlap returns nil if the write and the access never touch the same row.
func (c *solverCache) overlap(write, access *shape) *overlap {
	found, known := c.overlaps[[2]*shape{write, access}]
	if !known {
		found = newOverlap(write, access)
		c.overlaps[[2]*shape{write, access}] = found
	}
	return found
}

func newOverlap(write, access *shape) *overlap {
	conflict := sat.And(write.condition.On(sat.This), access.condition.On(sat.Other), distinctIDs(write, access))
	if !sat.Satisfiable(conflict) {
		return nil
	}
	all := make(inputSet, len(write.inputs))
	for i := range all {
		all[i] = i
	}
	o := &overlap{complete: true}
	for key := noKey; key < len(access.inputs); key++ {
		theirs := access.routedTerms(keySet(key))
		covers, complete := minimalSets(all, func(inputs inputSet) bool {
			apart := allDiffer(write.routedTerms(inputs), theirs)
			return !apart.IsTrue() && !sat.Satisfiable(sat.And(conflict, apart))
		})
		o.covers, o.complete = append(o.covers, covers), o.complete && complete
	}
	return o
}

// distinctIDs returns the condition that one table never gives two operations the same generated id.
func distinctIDs(write, access *shape) sat.Cond {
	var parts []sat.Cond
	for _, a := range write.generated {
		for _, b := range access.generated {
			if generatingTable(a.term) == generatingTable(b.term) {
				parts = append(parts, sat.NotEqual(a.term.On(sat.This), b.term.On(sat.Other)))
			}
		}
	}
	return sat.And(parts...)
}

// generatingTable returns the table of a generated id. It strips a suffix such as "#2", which tells several ids
// of one table apart.
func generatingTable(id sat.Term) string {
	if i := strings.LastIndexByte(id.Name, '#'); i >= 0 {
		if _, err := strconv.Atoi(id.Name[i+1:]); err == nil {
			return id.Name[:i]
		}
	}
	return id.Name
}

// Apart returns the condition that the conflict happens although the two keys differ, and so may route to
// different servers. A model of it is an example of the uncovered conflict. Either key may be nil. The writer
// is sat.This.
func (c Conflict) Apart(key, otherKey *model.Input) sat.Cond {
	sides := [2]*shape{}
	var routed [2][]routedTerm
	for i, access := range []*model.Access{c.Write, c.Access} {
		sides[i] = &shape{generated: routedIDs(access.Condition)}
		routed[i] = sides[i].routedTerms(nil)
		if input := []*model.Input{key, otherKey}[i]; input != nil {
			routed[i] = append(routed[i], routedInputs(*input)...)
		}
	}
	return sat.And(c.Write.Condition.On(sat.This), c.Access.Condition.On(sat.Other), distinctIDs(sides[0], sides[1]), allDiffer(routed[0], routed[1]))
}
