package flow

// A value is a finite set of alternatives, and join is their union. Two things keep the sets small and make
// every loop end.
//
// Past a size limit, bounded replaces many alternatives by one that covers them. And if a value still grows
// after a few rounds of a loop, widen jumps to one that further rounds cannot add to:
//
//	int i = 1;
//	String marks = "?";
//	while (more()) { i++; marks += ",?"; }
//
// At the head of this loop, i gathers 2, 3 and 4 and is then widened to "at least 2". marks is widened to
// "?,?" followed by a hole for any list of placeholders.
//
// Whether a value has grown is tested by identity, not by comparing sets: join returns its first argument
// itself if the second adds nothing. See same.

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// kind is the kind of an alternative. The order matters: untracked and data, the two unknown kinds, come
// first, and then null.
type kind uint8

const (
	// untracked is the zero kind, and may be anything. As a string it may be SQL.
	untracked kind = iota
	// data is an unknown value that the application's own text has no part in, such as a user's string or a
	// column's value. Pasted into SQL, it is taken for one literal.
	data
	null
	integer
	// atLeast is an integer no less than n. With it, a bind at a loop's counter leaves the earlier placeholders
	// alone.
	atLeast
	// text is a string, which may have holes. See text.go.
	text
	// input is what an input held on entry. Its fields are inputs too.
	input
	// generatedKey is the id that an INSERT generated.
	generatedKey
	ref
)

// alt is an alternative: one thing that an expression may evaluate to. Alternatives are compared with ==, so the
// fields that a kind does not use stay zero.
type alt struct {
	// object is the target of a ref.
	object *object
	// n is the value of an integer, or the bound of an atLeast.
	n int64
	// text is the string of a text, the path of an input such as order.id, or the SQL that made a
	// generatedKey. For the unknown kinds it is "" or ownSessionMark.
	text string
	kind kind
	// source says where an input comes from, and form whether it is held as a number, a string or bytes.
	source model.Source
	form   sqltext.Form
	// trimmed marks an input without its outer spaces. That is another value, but the input again once parsed as a number.
	trimmed bool
	// composite marks an input that is no single value, such as a list or a bean. Only its fields can be keys.
	composite bool
	// truth marks an integer that is a boolean, and so prints as a word.
	truth bool
	// number marks data that prints as a number.
	number bool
	// closesQuote marks an untracked string that may close a string literal in which it is pasted.
	closesQuote bool
	// fromCaller marks an unknown value that the callers of the root may know.
	fromCaller bool
}

func (a alt) unknown() bool { return a.kind <= data }

// value is the set of alternatives of an expression. The empty set is the bottom of the lattice, and means
// that nothing is stored yet. Values share their arrays, so none is ever changed in place.
type value []alt

// interned has the values that are made most often, by kind and flags. Sharing them saves allocations, and
// lets a join see at once that nothing changed.
var interned = func() (all [null + 1][4]value) {
	for k := range all {
		for i := range all[k] {
			all[k][i] = value{{kind: kind(k), number: i&1 != 0, fromCaller: i&2 != 0}}
		}
	}
	return all
}()

// one returns the value that has just this alternative.
func one(a alt) value {
	if a.kind > null || a != (alt{kind: a.kind, number: a.number, fromCaller: a.fromCaller}) {
		return value{a}
	}
	i := 0
	if a.number {
		i = 1
	}
	if a.fromCaller {
		i += 2
	}
	return interned[a.kind][i]
}

func intValue(n int64) value { return one(alt{kind: integer, n: n}) }

func textValue(s string) value { return one(alt{kind: text, text: s}) }

func refValue(o *object) value { return value{{kind: ref, object: o}} }

// unknown returns data of a type.
func unknown(t program.Type) value { return one(alt{kind: data, number: t.Numeric()}) }

// untrackedValue is the result of code that was not followed. A number cannot be SQL, so it is only data.
func untrackedValue(t program.Type, fromCaller bool) value {
	if t.Numeric() {
		return unknown(t)
	}
	return one(alt{kind: untracked, fromCaller: fromCaller})
}

func (v value) any(test func(alt) bool) bool { return slices.ContainsFunc(v, test) }

func (v value) has(k kind) bool { return v.any(func(a alt) bool { return a.kind == k }) }

// only returns the alternative of a value that has just one.
func (v value) only(k kind) (alt, bool) {
	if len(v) == 1 && v[0].kind == k {
		return v[0], true
	}
	return alt{}, false
}

func (v value) without(k kind) value {
	if !v.has(k) {
		return v
	}
	return slices.DeleteFunc(slices.Clone(v), func(a alt) bool { return a.kind == k })
}

// flatMap applies f to each alternative, and joins the results. It never returns nil.
func (v value) flatMap(f func(alt) value) value {
	if len(v) == 1 {
		if result := f(v[0]); result != nil {
			return result
		}
		return value{}
	}
	var result value
	for _, a := range v {
		part := f(a)
		if len(result) == 0 {
			result = slices.Clip(part)
		} else if !same(result, part) {
			result = result.add(part)
		}
	}
	if result == nil {
		return value{}
	}
	return result.bounded()
}

// covers reports whether the value already stands for all that the alternative does.
func (v value) covers(a alt) bool {
	for i := range v {
		switch b := &v[i]; {
		case a.kind == text && b.kind == text:
			if a.text == b.text || subsumes(b.text, a.text) {
				return true
			}
		case a.object != b.object:
		case a == *b, b.kind == atLeast && (a.kind == integer || a.kind == atLeast) && a.n >= b.n:
			return true
		}
	}
	return false
}

// join unites two values. It returns v itself if w adds nothing, which is how loops see that they are done.
func join(v, w value) value {
	if len(v) == 0 {
		return w
	}
	if same(v, w) {
		return v
	}
	if result := slices.Clip(v).add(w); len(result) > len(v) {
		return result.bounded()
	}
	return v
}

// add appends the alternatives that v lacks. The caller must own v's spare capacity, or clip it first.
func (v value) add(w value) value {
	for _, a := range w {
		if !v.covers(a) {
			v = append(v, a)
		}
	}
	return v
}

// bounded generalises a value that is past one of the sizes that every join keeps to.
func (v value) bounded() value { return v.within(joinSizes()) }

// within generalises a value that is past one of the sizes.
func (v value) within(limit ValueSizes) value {
	if len(v) <= min(limit.MarkupTexts, limit.ExactTexts, limit.Texts, limit.Integers) {
		return v
	}
	if v.count(integer) > limit.Integers {
		v = v.widenIntegers()
	}
	if v.count(text) > limit.ExactTexts && v.any(hasClause) {
		v = v.mergeOptional()
	}
	if n := v.count(text); n > limit.Texts || n > limit.ExactTexts && !v.any(hasClause) || n > limit.MarkupTexts && v.any(isMarkup) {
		v = v.commonPrefix()
	}
	return v
}

// isMarkup reports whether a text is part of a web page. Servlets build many, and they are never SQL.
func isMarkup(a alt) bool { return a.kind == text && strings.Contains(a.text, "</") }

// same reports whether two values are the very same slice. Equal sets that were built apart are not.
func same(v, w value) bool { return len(v) == len(w) && (len(v) == 0 || &v[0] == &w[0]) }

func (v value) count(k kind) int {
	n := 0
	for _, a := range v {
		if a.kind == k {
			n++
		}
	}
	return n
}

// least returns the lowest bound of the value's integers.
func (v value) least() (n int64, found bool) {
	for _, a := range v {
		if (a.kind == integer || a.kind == atLeast) && (!found || a.n < n) {
			n, found = a.n, true
		}
	}
	return n, found
}

// widenIntegers replaces all integers by their lower bound.
func (v value) widenIntegers() value {
	n, found := v.least()
	if !found {
		return v
	}
	return append(slices.Clip(v.without(integer).without(atLeast)), alt{kind: atLeast, n: n})
}

// widen generalises a value that still grows after some rounds of a loop. An integer that counts down loses
// its bound, which would otherwise sink for ever.
func widen(old, grown value) value {
	fresh := func(kinds ...kind) bool {
		return grown.any(func(a alt) bool { return slices.Contains(kinds, a.kind) && !old.covers(a) })
	}
	result := grown
	if fresh(integer, atLeast) {
		before, found := old.least()
		if now, _ := grown.least(); found && now < before {
			result = append(slices.Clip(grown.without(integer).without(atLeast)), alt{kind: atLeast, n: minInteger})
		} else {
			result = grown.widenIntegers()
		}
	}
	if fresh(text) {
		result = result.widenTexts()
	}
	return result
}

// minInteger as a bound says nothing.
const minInteger = -1 << 63

// dependsOnCaller reports whether the value may come from the callers of the root.
func (v value) dependsOnCaller() bool {
	return v.any(func(a alt) bool {
		switch a.kind {
		case input:
			return a.source == model.FromParameter
		case text:
			return slices.ContainsFunc(template(a.text).Holes, func(h sqltext.Hole) bool { return h.FromCaller })
		}
		return a.fromCaller
	})
}

// withoutInputs turns inputs and generated keys into data, also in the holes of texts. They mean something
// only within one operation, so this is for a value that another operation may see.
func (v value) withoutInputs() value {
	return v.flatMap(func(a alt) value {
		switch a.kind {
		case input, generatedKey:
			return one(alt{kind: data, number: a.form == sqltext.IntegerForm, fromCaller: one(a).dependsOnCaller()})
		case text:
			a.text = mapHoles(a.text, func(h sqltext.Hole) sqltext.Hole { return sqltext.Hole{Kind: h.Kind, FromCaller: h.FromCaller} })
		}
		return one(a)
	})
}

// sql describes an alternative as the database receives it. The zero Value is an unknown one.
func (a alt) sql() sqltext.Value {
	switch a.kind {
	case null:
		return sqltext.Value{Kind: sqltext.Null}
	case integer:
		return sqltext.Value{Kind: sqltext.Number, Text: itoa(a.n)}
	case generatedKey:
		return sqltext.Value{Kind: sqltext.GeneratedKey, Text: a.text}
	case input:
		if !a.trimmed && !a.composite {
			return sqltext.Value{Kind: sqltext.Input, Text: a.text, Source: a.source, Form: a.form}
		}
	case text:
		switch t := template(a.text); {
		case len(t.Holes) == 0:
			return sqltext.Value{Kind: sqltext.String, Text: a.text}
		case t.Text == sqltext.Gap:
			return t.Holes[0].Value
		}
	}
	return sqltext.Value{}
}

// formOf returns the form in which an input of the type is sent.
func formOf(t program.Type) sqltext.Form {
	switch {
	case t.Bits() > 0:
		return sqltext.IntegerForm
	case t.Named("String"):
		return sqltext.StringForm
	case t.Name == "byte" && t.Dims == 1:
		return sqltext.BytesForm
	}
	return sqltext.AnyForm
}

// inputValue is an input of a declared type. One whose type no key can have is just the caller's data.
func inputValue(name string, source model.Source, t program.Type) value {
	a := alt{kind: input, text: name, source: source, form: formOf(t)}
	if a.form == sqltext.AnyForm && (t.Numeric() && !t.Named("BigDecimal", "BigInteger", "Number") || t.Named("char", "Character")) {
		return unknown(t)
	}
	a.composite = a.form == sqltext.AnyForm && t.Known() && !t.Named("Object", "Serializable", "Comparable", "Number", "BigDecimal", "BigInteger")
	return one(a)
}
