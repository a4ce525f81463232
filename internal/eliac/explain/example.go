package explain

// This file finds an example of an uncovered conflict: two operations that touch one row from different
// servers.
//
// Conflict.Apart is the condition that the conflict happens and the two keys differ, so the solver's model of
// it is nearly an example. But the solver does not know the routing function, and two different keys may still
// route to one server. A backtracking search closes that gap. It takes the values that route the operations,
// one at a time. For each it tries constants, starting from the model's own, and keeps one that the real
// routing function sends to a suitable server: the same as that operation's other values, and not the other
// operation's. It adds that equality to the condition and solves again.
//
// For example, the model may give the two keys the values 1 and 2. If both route to server 0, the search keeps
// 1 for the writer and tries 3, 4 and so on for the other, until one routes elsewhere and still satisfies the
// condition.

import (
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"elia/analyzer/model"
	"elia/optimizer"
	"elia/runtime"
	"elia/sat"
)

// Example is two operations that may touch one row from different servers.
type Example struct {
	Writer Operation `json:"writer"`
	Other  Operation `json:"other"`
	// Table is that of the row, and Row has those of its columns that the solver gave a value.
	Table string  `json:"table"`
	Row   []Value `json:"row"`
	// Caveat says why the real statements may still miss each other.
	Caveat string `json:"caveat"`
}

const caveat = "An example takes into account only how columns that no transaction updates compare with inputs, constants and each other. " +
	"Other conditions, such as LIKE, IS NULL or arithmetic, count as true, though they may rule it out."

// Operation is a call of a transaction. Inputs that it does not list may be anything.
type Operation struct {
	Transaction string  `json:"transaction"`
	Inputs      []Value `json:"inputs"`
	Server      int     `json:"server"`
	// Anywhere is set if it has no key, so that Server is just one place where it may run.
	Anywhere bool `json:"anywhere"`
}

// Value is an input or a column, with a literal.
type Value struct {
	Name    string `json:"name"`
	Literal string `json:"value"`
}

func formatValues(values []Value) string {
	parts := make([]string, len(values))
	for i, v := range values {
		parts[i] = v.Name + " = " + v.Literal
	}
	return strings.Join(parts, ", ")
}

func (o Operation) String() string {
	name, _, _ := strings.Cut(o.Transaction, "(")
	return fmt.Sprintf("%s(%s) on server %d", name, formatValues(o.Inputs), o.Server)
}

func (x *Example) String() string {
	row := "a row of " + x.Table
	if x.Table == model.Everything {
		row = "any row"
	} else if len(x.Row) > 0 {
		row = "the " + x.Table + " row with " + formatValues(x.Row)
	}
	return fmt.Sprintf("%s and %s may meet at %s", x.Writer, x.Other, row)
}

// routingValue is a value that decides an operation's server: its key, or an id that it generates. A key has
// one term for each domain in which it is compared.
type routingValue struct {
	side    sat.Side
	terms   []sat.Term
	routing model.Routing
}

// routingValuesOf returns the key of one side of a conflict, if it has one, and the generated ids in its
// access.
func routingValuesOf(side sat.Side, key *model.Input, access *model.Access) (pending []routingValue) {
	if key != nil {
		pending = []routingValue{{side: side, routing: key.Routing}}
		for _, domain := range key.Domains {
			pending[0].terms = append(pending[0].terms, sat.Term{Kind: sat.Input, Side: side, Domain: domain, Name: key.Name})
		}
	}
	for term := range access.Condition.On(side).Terms() {
		if term.Kind == sat.Generated && !slices.ContainsFunc(pending, func(p routingValue) bool { return p.terms[0] == term }) {
			pending = append(pending, routingValue{side, []sat.Term{term}, model.ByInteger})
		}
	}
	return pending
}

// exampleSearch is the state of the backtracking search.
type exampleSearch struct {
	servers int
	// server has the server that each sat.Side has been given so far, or -1.
	server [2]int
	tries  int
}

// maxTries bounds the solver's calls for one example.
const maxTries = 400

// solve gives each pending value a constant, and returns a model of cond under those. It leaves the two
// operations' servers in s.server.
func (s *exampleSearch) solve(cond sat.Cond, pending []routingValue) (map[sat.Term]sat.Term, bool) {
	s.tries++
	m, ok := sat.Solve(cond)
	if !ok || s.tries > maxTries {
		return nil, false
	}
	values := m.Values()
	if len(pending) == 0 {
		return values, values != nil || cond.IsTrue()
	}
	next, before := pending[0], s.server
	for _, constant := range s.candidates(next, values[next.terms[0]]) {
		server := int(keyOf(constant, next.routing).Server(s.servers))
		s.server = before
		if server == s.server[1-next.side] || s.server[next.side] >= 0 && server != s.server[next.side] {
			continue
		}
		s.server[next.side] = server
		fixed := cond
		for _, term := range next.terms {
			constant.Domain = term.Domain
			fixed = sat.And(fixed, sat.Equal(term, constant))
		}
		if values, ok := s.solve(fixed, pending[1:]); ok {
			return values, true
		}
	}
	s.server = before
	return nil, false
}

// candidates lists the constants to try for a value. For an integer those are the model's value and its
// neighbours. For any other they are the model's value, if the condition names it, and then single letters.
func (s *exampleSearch) candidates(next routingValue, modelValue sat.Term) (all []sat.Term) {
	if next.routing != model.ByInteger {
		if modelValue.Kind > sat.Number {
			all = append(all, modelValue)
		}
		for letter := 'a'; letter <= 'z'; letter++ {
			all = append(all, sat.Term{Kind: sat.Text, Name: string(letter)})
		}
		return all
	}
	start := big.NewInt(1)
	if r := modelValue.Rat(); r != nil {
		start.Div(r.Num(), r.Denom())
	}
	for _, direction := range []int64{1, -1} {
		for step := range int64(min(s.servers, 1000)) + 3 {
			all = append(all, sat.Term{Kind: sat.Number, Name: new(big.Int).Add(start, big.NewInt(direction*step)).String()})
		}
	}
	return all
}

func keyOf(constant sat.Term, routing model.Routing) runtime.Key {
	switch routing {
	case model.ByInteger:
		return runtime.Decimal(constant.Name)
	case model.ByBytes:
		return runtime.Bytes([]byte(constant.Name))
	case model.ByText:
		return runtime.Text(constant.Name)
	}
	return runtime.UnicodeText(constant.Name)
}

// example returns nil if it finds no two conflicting operations on different servers, as when there is only
// one.
func (e *Explainer) example(v, other *optimizer.Verdict, c optimizer.Conflict) *Example {
	s := exampleSearch{servers: e.plan.Servers, server: [2]int{-1, -1}}
	values, ok := s.solve(c.Apart(v.Key, other.Key), slices.Concat(routingValuesOf(sat.This, v.Key, c.Write), routingValuesOf(sat.Other, other.Key, c.Access)))
	if !ok || s.servers == 1 {
		return nil
	}
	// An operation that no value routes may run anywhere, so it is shown on another server than the other.
	for side, server := range s.server {
		if server < 0 {
			s.server[side] = (s.server[1-side] + 1) % s.servers
		}
	}
	x := &Example{Table: c.Write.Table, Row: []Value{}, Caveat: caveat}
	if x.Table == model.Everything {
		x.Table = c.Access.Table
	}
	x.Writer, x.Other = operation(v, sat.This, s.server[sat.This], values), operation(other, sat.Other, s.server[sat.Other], values)
	for term := range sat.And(c.Write.Condition, c.Access.Condition).Terms() {
		value, known := values[term]
		if known && term.Kind == sat.Column && !slices.ContainsFunc(x.Row, func(v Value) bool { return v.Name == term.Name }) {
			x.Row = append(x.Row, Value{term.Name, literal(value)})
		}
	}
	return x
}

func operation(v *optimizer.Verdict, side sat.Side, server int, values map[sat.Term]sat.Term) Operation {
	o := Operation{v.Transaction.Name, []Value{}, server, v.Key == nil}
	for _, input := range v.Transaction.Inputs {
		for _, domain := range input.Domains {
			value, known := values[sat.Term{Kind: sat.Input, Side: side, Domain: domain, Name: input.Name}]
			if known && !slices.ContainsFunc(o.Inputs, func(v Value) bool { return v.Name == input.Name }) {
				o.Inputs = append(o.Inputs, Value{input.Name, literal(value)})
			}
		}
	}
	return o
}

// literal prints a value of the model. In a domain that is not numeric, the model uses a number for some value
// that the condition does not name, and literal makes up a string for that, such as 'text1'.
func literal(value sat.Term) string {
	if value.Kind != sat.Number || value.Domain == "integer" && value.Rat().IsInt() {
		return value.String()
	}
	if value.Domain == "integer" || value.Domain == "decimal" {
		f, _ := value.Rat().Float64()
		return strconv.FormatFloat(f, 'f', -1, 64)
	}
	kind, _, _ := strings.Cut(string(value.Domain), " ")
	return "'" + kind + value.Name + "'"
}
