package placement

// This file derives regions from writes. A write's condition mentions the operation's inputs, and a
// region must hold for all operations of one server, so each input is quantified away: a row is in the
// region if the condition holds for some value of the input, which for a key must route to that server.
//
// That is done by virtual substitution. The input either equals one of the terms that it is compared
// with, and can be replaced by it, or it equals none. With the key k and another input x,
//
//	a = k AND b = k AND c = x
//
// becomes "a routes to the server AND b = a".

import (
	"iter"
	"slices"
	"strings"

	"elia/internal/lockfile"
	"elia/internal/sql/schema"
	"elia/internal/text/inputerr"
	"elia/sat"
)

// Of returns the regions that a lock's transactions write, and those that it remembers as left behind.
// Its error is an *inputerr.Error.
func Of(lock *lockfile.Lock) (Regions, error) {
	var regions Regions
	excluded := excludedSymbols(lock)
	for _, e := range lock.Sorted() {
		if e.Statements == nil {
			regions = append(regions, fromPlacement(e)...)
			continue
		}
		for _, s := range *e.Statements {
			for _, write := range s.Writes {
				rows, err := parseWhere(write)
				if err != nil {
					return nil, err
				}
				if e.Class != lockfile.Global {
					regions = append(regions, Region{write.Table, write.Columns, quantify(withoutSymbols(rows, excluded), e), write.Insert, e.Name, s.SQL})
				}
			}
		}
	}
	for _, e := range lock.LeftBehind {
		regions = append(regions, fromPlacement(e)...)
	}
	return Union(regions), nil
}

// excludedSymbols returns the symbols that some statement of the lock requires a value to differ from.
func excludedSymbols(lock *lockfile.Lock) map[sat.Term]bool {
	excluded := map[sat.Term]bool{}
	for a := range accesses(lock) {
		if strings.Contains(a.Where, "<>") {
			rows, _ := parse(a.Where, integers) // Of and Check report a damaged one
			rows.Rewrite(func(left sat.Term, op sat.Op, right sat.Term) sat.Cond {
				if op == sat.OpNotEqual {
					excluded[left], excluded[right] = true, true
				}
				return sat.True()
			})
		}
	}
	return excluded
}

// withoutSymbols drops the equalities with a symbol that nothing excludes. Such a string may equal any other, so it
// keeps no rows apart, and a database may spell it differently, as it does an emoji in a column's default.
func withoutSymbols(rows sat.Cond, excluded map[sat.Term]bool) sat.Cond {
	return rows.Rewrite(func(a sat.Term, op sat.Op, b sat.Term) sat.Cond {
		if op == sat.OpEqual && (a.Kind == sat.Symbol && !excluded[a] || b.Kind == sat.Symbol && !excluded[b]) {
			return sat.True()
		}
		return sat.Compare(a, op, b)
	})
}

// accesses yields the reads and writes of all of a lock's statements.
func accesses(lock *lockfile.Lock) iter.Seq[lockfile.Access] {
	return func(yield func(lockfile.Access) bool) {
		for _, e := range lock.Entries {
			if e.Statements == nil {
				continue
			}
			for _, s := range *e.Statements {
				for _, a := range slices.Concat(s.Reads, s.Writes) {
					if !yield(a) {
						return
					}
				}
			}
		}
	}
}

func parseWhere(a lockfile.Access) (sat.Cond, error) {
	rows, err := parse(a.Where, integers)
	if err != nil {
		return rows, &inputerr.Error{
			Position: a.WhereAt, Cause: "damaged lock file: the condition cannot be read: " + err.Error(),
			Remedy: "Restore the lock file from version control, or run eliac check DIR --update.",
		}
	}
	return rows, nil
}

// fromPlacement returns the regions of an entry that has no statements. Their terms have no domain until
// [Region.WithTypes] gives them one.
func fromPlacement(e *lockfile.Entry) (regions Regions) {
	for _, p := range e.Placement {
		// Where has no quotes around odd names, so it may not parse. All rows is the cautious reading.
		rows, err := parse(p.Where, "")
		if err != nil {
			rows = sat.True()
		}
		for _, column := range slices.Backward(p.ColumnsBy()) {
			rows = sat.And(routedBy(sat.Term{Kind: sat.Column, Name: column}, p.By[column]), rows)
		}
		regions = append(regions, Region{Table: p.Table, Columns: p.Columns, Rows: rows, Insert: true, Transaction: e.Name})
	}
	return regions
}

// keyRouting returns the routing by which a term of an entry's condition picks the operation's server, or ""
// if it does not. An id that the operation generates routes to its server too.
func keyRouting(t sat.Term, e *lockfile.Entry) lockfile.Routing {
	own, _ := schema.TypeOf(t.Domain).Routing()
	routing := lockfile.Routing(own)
	if t.Kind == sat.Generated || t.Kind == sat.Input && t.Name == e.Key && routing == e.Routing {
		return routing
	}
	return ""
}

// localRouting is keyRouting for an operation that is local, whose guard inputs route as its key does.
func localRouting(t sat.Term, e *lockfile.Entry) lockfile.Routing {
	own, _ := schema.TypeOf(t.Domain).Routing()
	for i, name := range e.Guard {
		if t.Kind == sat.Input && t.Name == name && lockfile.Routing(own) == e.RoutingOfGuard(i) {
			return lockfile.Routing(own)
		}
	}
	return keyRouting(t, e)
}

// quantify removes the inputs and generated ids from the condition of an entry's write. Those that do not route
// go first, or one of them could take the place of a key.
func quantify(rows sat.Cond, e *lockfile.Entry) sat.Cond {
	var free, routed []sat.Term
	for t := range rows.Terms() {
		switch {
		case t.Kind != sat.Input && t.Kind != sat.Generated, slices.Contains(free, t), slices.Contains(routed, t):
		case localRouting(t, e) == "":
			free = append(free, t)
		default:
			routed = append(routed, t)
		}
	}
	for _, t := range slices.Concat(free, routed) {
		rows = eliminate(rows, t, localRouting(t, e))
	}
	return rows
}

// eliminate returns a condition that holds if c does for some value of x.
func eliminate(c sat.Cond, x sat.Term, routing lockfile.Routing) sat.Cond {
	if c.Op() == sat.OpOr {
		var cases []sat.Cond
		for _, part := range c.Parts() {
			cases = append(cases, eliminate(part, x, routing))
		}
		return sat.Or(cases...)
	}
	var with, others []sat.Cond
	for _, part := range conjuncts(c) {
		if slices.Contains(slices.Collect(part.Terms()), x) {
			with = append(with, part)
		} else {
			others = append(others, part)
		}
	}
	switch {
	case len(with) == 0:
		return c
	case len(with) == 1 && !isComparison(with[0]):
		return sat.And(eliminate(with[0], x, routing), sat.And(others...))
	}
	return sat.And(substitutions(sat.And(with...), x, routing), sat.And(others...))
}

func conjuncts(c sat.Cond) []sat.Cond {
	if c.Op() == sat.OpAnd {
		return c.Parts()
	}
	return []sat.Cond{c}
}

// substitutions returns the cases of c in which x equals some other term, and the case in which it equals none.
func substitutions(c sat.Cond, x sat.Term, routing lockfile.Routing) sat.Cond {
	var candidates []sat.Term
	unequal := c.Rewrite(func(a sat.Term, op sat.Op, b sat.Term) sat.Cond {
		other := a
		switch {
		case a == x:
			other = b
		case b != x:
			return sat.Compare(a, op, b)
		}
		if (op == sat.OpEqual || op == sat.OpLessOrEqual) && !slices.Contains(candidates, other) {
			candidates = append(candidates, other)
		}
		if op == sat.OpEqual {
			return sat.False()
		}
		return sat.True()
	})
	var cases []sat.Cond
	// remaining is what the cases so far leave. Once that is impossible, further ones would only repeat them.
	remaining := c
	for _, t := range candidates {
		if !sat.Satisfiable(remaining) {
			break
		}
		instance := substitute(c, x, t)
		if routing != "" && t.Kind == sat.Column {
			instance = sat.And(routedBy(t, routing), instance)
		}
		cases, remaining = append(cases, instance), sat.And(remaining, sat.NotEqual(x, t))
	}
	if sat.Satisfiable(remaining) {
		cases = append(cases, unequal)
	}
	return sat.Or(cases...)
}

func substitute(c sat.Cond, x, value sat.Term) sat.Cond {
	return c.Rewrite(func(a sat.Term, op sat.Op, b sat.Term) sat.Cond {
		if a == x {
			a = value
		}
		if b == x {
			b = value
		}
		return sat.Compare(a, op, b)
	})
}
