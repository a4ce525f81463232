package guard

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"elia/analyzer/model"
	"elia/internal/lockfile/placement"
	"elia/internal/sql/rwset"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// analysis is what must be checked of every statement of one shape. It never changes once it is cached.
type analysis struct {
	// checks has the writes first, since an error about a write says more.
	checks []check
	// reads has the tables and columns that the shape may read, with those of a * that are unused.
	reads      []model.Access
	understood bool
	// types has the type of each domain in the conditions.
	types map[sat.Domain]schema.Type
	// relevant has the numbers of the values that the conditions mention.
	relevant map[int]bool
	// size estimates the bytes that it holds.
	size int
}

// check is one access of a shape.
type check struct {
	table string
	// rows has an input for each value that it depends on.
	rows          sat.Cond
	write, insert bool
	// touched has the regions whose other parts the access must stay out of.
	touched []touch
	// written has each column of a write with the regions that have it. The rows must lie within those, unless the write is shipped.
	written []writtenColumn
	// moves is a column that the write changes although a region's condition mentions it, or is empty.
	moves string
	// clamps is the table of an INSERT IGNORE, which alters a value that does not fit its column. Otherwise it is nil.
	clamps *schema.Table
}

// touch is a region with those of its columns that an access touches, or that a * returns and may leave unused.
type touch struct {
	region          placement.Region
	columns, unused []string
}

type writtenColumn struct {
	name    string
	regions placement.Regions
}

// question is all that an analysis depends on, beside the schema and the regions.
type question struct {
	text   []byte
	values []Value
	Dialect
	// exact tells which values count with their kind. It is nil if none does.
	exact func(number int) bool
	// sharing is set if equal values are one parameter.
	sharing bool
	// allColumns is set if the conditions keep the columns that place no rows.
	allColumns bool
	// unchanged has columns that count as left out of a SET list.
	unchanged []model.Edit
	// once is set if the text has its literals, so that it is not worth keeping.
	once bool
}

func (q question) kindOf(number int) kind {
	if q.exact == nil || !q.exact(number) {
		return anyKind
	}
	return q.values[number].kindIn(q.Dialect)
}

func (g *Guard) analysisOf(q question) *analysis {
	numbers, zeroIsID := numberValues(q.values, q.sharing), q.has("NO_AUTO_VALUE_ON_ZERO")
	key := strconv.AppendBool(append(make([]byte, 0, 512), q.Charset...), zeroIsID)
	key = strconv.AppendBool(key, q.allColumns)
	if q.unchanged != nil {
		key = fmt.Appendf(key, "%+v", q.unchanged)
	}
	key = binary.AppendUvarint(append(key, 0), uint64(len(q.values)))
	for i := range q.values {
		key = binary.AppendUvarint(append(key, byte(q.kindOf(i))), uint64(i-numbers(i)))
	}
	key = append(key, q.text...)
	if a := g.cache.get(string(key)); a != nil {
		return a
	}
	sent := rwset.Sent{Execution: sqltext.Execution{Narrow: true}, ZeroIsID: zeroIsID, Edits: q.unchanged}
	for i := range q.values {
		sent.Bound = append(sent.Bound, []sqltext.Value{q.kindOf(i).parameter(numbers(i))})
	}
	decoded, ok := q.decode(string(q.text))
	sent.Text.Text = strings.ToValidUTF8(decoded, "\uFFFD")
	if !ok && !q.isUTF8() {
		sent.Obstacle = sqltext.Obstacle{Code: model.UnknownSQL, Cause: "it is not in the client's character set"}
	}
	a := g.analyse(sent, q.allColumns)
	if !q.once {
		g.cache.add(string(key), a)
	}
	return a
}

// numberValues gives each value the number of its parameter. That is its own place, or with sharing the place of
// the first that is spelt alike.
func numberValues(values []Value, sharing bool) func(i int) int {
	if !sharing {
		return func(i int) int { return i }
	}
	type spelling struct {
		kind     kind
		text     string
		encoding encoding
	}
	first, numbers := map[spelling]int{}, make([]int, len(values))
	for i, v := range values {
		s := spelling{v.kind, v.text, v.encoding}
		number, seen := first[s]
		if !seen || v.list != nil {
			number = i
		}
		if v.list == nil {
			first[s] = number
		}
		numbers[i] = number
	}
	return func(i int) int { return numbers[i] }
}

func (g *Guard) analyse(sent rwset.Sent, allColumns bool) *analysis {
	sets, understood := g.schema.analyse(sent, func(table, column string) bool { return allColumns || g.places(table, column) })
	a := &analysis{understood: understood, types: map[sat.Domain]schema.Type{}, relevant: map[int]bool{}, size: entrySize}
	for _, write := range sets.Writes {
		c := g.checkOfWrite(write)
		if write.Insert && g.schema.mayIgnore(sent.Text.Text) {
			c.clamps = g.schema.parsed.Table(write.Table)
		}
		a.add(c)
	}
	for _, read := range sets.Reads {
		a.reads = append(a.reads, model.Access{Table: read.Table, Columns: slices.Concat(read.Columns, read.Unused)})
		a.size += entrySize + nameSize*(len(read.Columns)+len(read.Unused))
		if touched := g.touchedBy(read); len(touched) > 0 {
			a.add(check{table: read.Table, rows: read.Condition, touched: touched})
		}
	}
	return a
}

func (a *analysis) add(c check) {
	a.checks = append(a.checks, c)
	a.size += entrySize * (1 + len(c.touched) + len(c.written))
	for t := range c.rows.Terms() {
		a.size += termSize + len(t.Name)
		if t.Kind == sat.Input {
			a.relevant[parameterNumber(t)] = true
		}
		if _, known := a.types[t.Domain]; !known {
			a.types[t.Domain] = schema.TypeOf(t.Domain)
		}
	}
}

// places reports whether a column helps to decide which server owns a row.
func (g *Guard) places(table, column string) bool {
	return slices.ContainsFunc(g.regions, func(r placement.Region) bool { return r.Table == table && r.Mentions(column) })
}

func (g *Guard) touchedBy(access model.Access) (touched []touch) {
	for _, r := range g.regions {
		t := touch{r, r.Shared(access.Table, access.Columns), r.Shared(access.Table, access.Unused)}
		// Two inserts meet only through a unique key, whose lookup is a read.
		if len(t.columns)+len(t.unused) > 0 && (!access.Insert || !r.Insert) {
			touched = append(touched, t)
		}
	}
	return touched
}

func (g *Guard) checkOfWrite(write model.Access) check {
	c := check{table: write.Table, rows: write.Condition, write: true, insert: write.Insert, touched: g.touchedBy(write)}
	for _, name := range write.Columns {
		regions := slices.DeleteFunc(slices.Clone(g.regions), func(r placement.Region) bool { return len(r.Shared(write.Table, []string{name})) == 0 })
		c.written = append(c.written, writtenColumn{name, slices.Clone(regions)})
		if !write.Insert && !slices.Contains(write.Unchanged, name) && g.places(write.Table, name) {
			c.moves = name
		}
	}
	return c
}

// bind puts a statement's values into a condition. A comparison with a value of which too little is known is dropped.
func (a *analysis) bind(c sat.Cond, q question) sat.Cond {
	return c.Rewrite(func(left sat.Term, op sat.Op, right sat.Term) sat.Cond {
		tp := a.types[left.Domain]
		lefts, leftKnown := q.alternatives(left, op, tp)
		rights, rightKnown := q.alternatives(right, op, tp)
		switch {
		case !leftKnown || !rightKnown || len(lefts) > 1 && len(rights) > 1:
			return sat.True()
		case len(lefts) == 1 && len(rights) == 1:
			return rwset.Tighten(tp, lefts[0], op, rights[0])
		}
		var cases []sat.Cond
		for _, l := range lefts {
			for _, r := range rights {
				cases = append(cases, sat.Compare(l, op, r))
			}
		}
		return sat.Or(cases...)
	})
}

// alternatives returns the values that a term may have. Only a list has several, and only an equality says anything of those.
func (q question) alternatives(t sat.Term, op sat.Op, tp schema.Type) (terms []sat.Term, known bool) {
	if t.Kind != sat.Input {
		return []sat.Term{t}, true
	}
	number := parameterNumber(t)
	// An analysis that took no account of kinds does not know that a column may round the value.
	if q.values[number].kind == fraction && q.kindOf(number) == anyKind {
		return nil, false
	}
	list := q.values[number].list
	if list == nil {
		list = q.values[number : number+1]
	} else if op != sat.OpEqual {
		return nil, false
	}
	for _, v := range list {
		term, ok := v.term(tp, op, q.Dialect)
		if !ok {
			return nil, false
		}
		terms = append(terms, term)
	}
	return terms, true
}
