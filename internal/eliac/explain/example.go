package explain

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
	// Row has the columns that the two conditions pin down.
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

func spell(values []Value) string {
	parts := make([]string, len(values))
	for i, v := range values {
		parts[i] = v.Name + " = " + v.Literal
	}
	return strings.Join(parts, ", ")
}

func (o Operation) String() string {
	name, _, _ := strings.Cut(o.Transaction, "(")
	return fmt.Sprintf("%s(%s) on server %d", name, spell(o.Inputs), o.Server)
}

func (x *Example) String() string {
	row := "a row of " + x.Table
	if x.Table == model.Everything {
		row = "any row"
	} else if len(x.Row) > 0 {
		row = "the " + x.Table + " row with " + spell(x.Row)
	}
	return fmt.Sprintf("%s and %s may meet at %s", x.Writer, x.Other, row)
}

// pin is a value that decides an operation's server: its key in each domain, or an id that it generates.
type pin struct {
	side    sat.Side
	terms   []sat.Term
	routing model.Routing
}

func pinsOf(side sat.Side, key *model.Input, access *model.Access) (pins []pin) {
	if key != nil {
		pins = []pin{{side: side, routing: key.Routing}}
		for _, domain := range key.Domains {
			pins[0].terms = append(pins[0].terms, sat.Term{Kind: sat.Input, Side: side, Domain: domain, Name: key.Name})
		}
	}
	for term := range access.Condition.On(side).Terms() {
		if term.Kind == sat.Generated && !slices.ContainsFunc(pins, func(p pin) bool { return p.terms[0] == term }) {
			pins = append(pins, pin{side, []sat.Term{term}, model.ByInteger})
		}
	}
	return pins
}

// placing steers the solver's model toward values that really route apart. The model only makes them unequal.
type placing struct {
	servers int
	// at has each side's server, or -1.
	at    [2]int
	tries int
}

const maxTries = 400

func (p *placing) solve(cond sat.Cond, pins []pin) (map[sat.Term]sat.Term, bool) {
	p.tries++
	m, ok := sat.Solve(cond)
	if !ok || p.tries > maxTries {
		return nil, false
	}
	values := m.Values()
	if len(pins) == 0 {
		return values, values != nil || cond.IsTrue()
	}
	next, before := pins[0], p.at
	for _, constant := range p.candidates(next, values[next.terms[0]]) {
		server := int(keyOf(constant, next.routing).Server(p.servers))
		if p.at = before; server == p.at[1-next.side] || p.at[next.side] >= 0 && server != p.at[next.side] {
			continue
		}
		p.at[next.side] = server
		pinned := cond
		for _, term := range next.terms {
			constant.Domain = term.Domain
			pinned = sat.And(pinned, sat.Equal(term, constant))
		}
		if values, ok := p.solve(pinned, pins[1:]); ok {
			return values, true
		}
	}
	p.at = before
	return nil, false
}

// candidates starts with the model's own value.
func (p *placing) candidates(next pin, chosen sat.Term) (all []sat.Term) {
	if next.routing != model.ByInteger {
		if chosen.Kind > sat.Number {
			all = append(all, chosen)
		}
		for letter := 'a'; letter <= 'z'; letter++ {
			all = append(all, sat.Term{Kind: sat.Text, Name: string(letter)})
		}
		return all
	}
	start := big.NewInt(1)
	if r := chosen.Rat(); r != nil {
		start.Div(r.Num(), r.Denom())
	}
	for _, direction := range []int64{1, -1} {
		for step := range int64(min(p.servers, 1000)) + 3 {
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

// example returns nil if no two operations that meet route apart, as on one server.
func (e *Explainer) example(v, other *optimizer.Verdict, c optimizer.Conflict) *Example {
	p := placing{servers: e.plan.Servers, at: [2]int{-1, -1}}
	values, ok := p.solve(c.Apart(v.Key, other.Key), slices.Concat(pinsOf(sat.This, v.Key, c.Write), pinsOf(sat.Other, other.Key, c.Access)))
	if !ok || p.servers == 1 {
		return nil
	}
	for side, server := range p.at {
		if server < 0 {
			p.at[side] = (p.at[1-side] + 1) % p.servers
		}
	}
	x := &Example{Table: c.Write.Table, Row: []Value{}, Caveat: caveat}
	if x.Table == model.Everything {
		x.Table = c.Access.Table
	}
	x.Writer, x.Other = operation(v, sat.This, p.at[sat.This], values), operation(other, sat.Other, p.at[sat.Other], values)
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

// literal makes up a string where the model has a number for "some other value".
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
