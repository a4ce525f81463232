package optimizer

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"elia/analyzer/model"
	"elia/sat"
)

// anchor is a value that routes to the server of some operation or row. Two that are equal and
// have one routing name the same server.
type anchor struct {
	term    sat.Term
	routing model.Routing
}

func inputAnchors(inputs ...model.Input) []anchor {
	var anchors []anchor
	for _, input := range inputs {
		for _, domain := range input.Domains {
			anchors = append(anchors, anchor{sat.Term{Kind: sat.Input, Domain: domain, Name: input.Name}, input.Routing})
		}
	}
	return anchors
}

// generatedAnchors returns the new ids in c. Each routes to the server that made it.
func generatedAnchors(c sat.Cond) []anchor {
	var anchors []anchor
	for _, id := range termsOf(c, sat.Generated) {
		anchors = append(anchors, anchor{id, model.ByInteger})
	}
	return anchors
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

// allDiffer is the condition that nothing ties this operation's anchors to the other's.
func allDiffer(mine, theirs []anchor) sat.Cond {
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
	// inputs are those that the condition mentions. No other can be forced to equal anything.
	inputs    []model.Input
	generated []anchor
}

// anchors returns what routes to the operation's server if the given inputs all do.
func (s *shape) anchors(inputs inputSet) []anchor {
	anchors := slices.Clone(s.generated)
	for _, i := range inputs {
		anchors = append(anchors, inputAnchors(s.inputs[i])...)
	}
	return anchors
}

// meeting tells how a write of one shape and an access of another can touch the same row.
type meeting struct {
	// covers holds the least sets of the write's inputs that cover the conflict, for each key of
	// the access at index key+1.
	covers []alternatives
	// complete is false if there were too many sets to list.
	complete bool
}

// oracle puts questions about accesses to the solver, and each only once.
type oracle struct {
	shapes   map[string]*shape
	meetings map[[2]*shape]*meeting
}

func newOracle() *oracle {
	return &oracle{shapes: map[string]*shape{}, meetings: map[[2]*shape]*meeting{}}
}

// shape returns the shape of an access, and the place in t.Inputs of each of the shape's inputs.
func (o *oracle) shape(t *model.Transaction, access *model.Access) (*shape, []int) {
	if known := o.shapes[""]; known != nil && access.Condition.IsTrue() {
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
		generated: generatedAnchors(access.Condition),
	}
	var places []int
	for i, input := range t.Inputs {
		if slices.ContainsFunc(inputAnchors(input), func(a anchor) bool { return slices.Contains(mentioned, a.term) }) {
			places = append(places, i)
			s.inputs = append(s.inputs, model.Input{Name: number(input.Name), Routing: input.Routing, Domains: input.Domains})
		}
	}
	id := fmt.Sprint(s.condition.ID(), s.inputs)
	if access.Condition.IsTrue() {
		id = ""
	}
	if o.shapes[id] == nil {
		o.shapes[id] = s
	}
	return o.shapes[id], places
}

// meet returns nil if the write and the access never touch the same row.
func (o *oracle) meet(write, access *shape) *meeting {
	m, known := o.meetings[[2]*shape{write, access}]
	if !known {
		m = newMeeting(write, access)
		o.meetings[[2]*shape{write, access}] = m
	}
	return m
}

func newMeeting(write, access *shape) *meeting {
	conflict := sat.And(write.condition.On(sat.This), access.condition.On(sat.Other), idsAreNew(write, access))
	if !sat.Satisfiable(conflict) {
		return nil
	}
	all := make(inputSet, len(write.inputs))
	for i := range all {
		all[i] = i
	}
	m := &meeting{complete: true}
	for key := noKey; key < len(access.inputs); key++ {
		theirs := access.anchors(keySet(key))
		covers, complete := minimalSets(all, func(inputs inputSet) bool {
			apart := allDiffer(write.anchors(inputs), theirs)
			return !apart.IsTrue() && !sat.Satisfiable(sat.And(conflict, apart))
		})
		m.covers, m.complete = append(m.covers, covers), m.complete && complete
	}
	return m
}

// idsAreNew is the condition that one table never gives two operations the same id.
func idsAreNew(write, access *shape) sat.Cond {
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

// generatingTable strips the "#2" that tells the rows of one statement apart.
func generatingTable(id sat.Term) string {
	if i := strings.LastIndexByte(id.Name, '#'); i >= 0 {
		if _, err := strconv.Atoi(id.Name[i+1:]); err == nil {
			return id.Name[:i]
		}
	}
	return id.Name
}
