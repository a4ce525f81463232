package flow

import (
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

type objectKind uint8

const (
	// instance is an object of one of the application's classes, or one that existed on entry.
	instance objectKind = iota
	array
	list
	// dictionary is a map with constant keys, or a source of named values.
	dictionary
	builder
	closure
	connection
	statement
	resultSet
)

// allocSite is what is fixed about the objects that one place creates.
type allocSite struct {
	kind objectKind
	// class is the exact class of an instance, if known.
	class *program.Class
	// variants are the bodies of a closure.
	variants []*program.Method
	// preexisting is set for an object that existed on entry, which other such objects may be too.
	preexisting bool
	// input is set for an object that is an input, and depth counts the fields that lead to it.
	input alt
	depth int
	// initial holds what the slots of a prior object are known to start with.
	initial map[slot]value
	// preparedAt is where a statement was prepared, and columns what the code takes from a result.
	preparedAt model.Position
	columns    *resultColumns
}

// object is the latest object that a place created in one calling context, or its twin, which
// stands for all the earlier ones. Only the latest can be overwritten rather than added to.
type object struct {
	*allocSite
	counterpart *object
	isSummary   bool
}

// escapeState is what has happened to an origin's objects. Like all facts outside the state it only
// grows, and a loop runs until no fact is new.
type escapeState struct {
	// escaped objects may come back under another name. tainted ones may hold anything.
	escaped, havocked bool
	// order is the run's count of exposures, once this one is counted.
	order int
	// called is set once a closure has run.
	called bool
}

func isEscaped(f escapeState) bool { return f.escaped }

func isHavocked(f escapeState) bool { return f.havocked }

type slotKind uint8

const (
	fieldSlot slotKind = iota
	capturedSlot
	outerSlot
	// elementSlot is an array's element or a statement's placeholder, and fromSlot all of those from an index on.
	elementSlot
	fromSlot
	lengthSlot
	textSlot
	connectionSlot
	// nameSlot is a named value, and beanSlot the object whose properties supply any other name.
	nameSlot
	beanSlot
)

type slot struct {
	kind     slotKind
	field    *program.Field
	variable *program.Var
	index    int64
	name     string
	// class is the static type of a bean.
	class *program.Class
}

// slots are the cells of one object, in the order of their first use.
type slots struct {
	order []slot
	cells map[slot]cell
}

func (r *run) slotCell(o *object, s slot) cell {
	all := r.slots[o]
	if all == nil {
		all = &slots{cells: map[slot]cell{}}
		r.slots[o] = all
	}
	c, ok := all.cells[s]
	if !ok {
		var initial func() value
		if o.preexisting {
			var v value
			initial = func() value {
				if v == nil {
					v = r.entryValue(o, s)
				}
				return v
			}
		}
		c = r.newCell(initial)
		all.order, all.cells[s] = append(all.order, s), c
	}
	return c
}

func (r *run) slotsOf(o *object) []slot {
	if all := r.slots[o]; all != nil {
		return all.order
	}
	return nil
}

func (r *run) load(o *object, s slot) value { return r.get(r.state, r.slotCell(o, s)) }

// store overwrites the slot if the target is certainly that one object, and adds to it otherwise.
func (r *run) store(o *object, s slot, v value, strong bool) {
	c := r.slotCell(o, s)
	if !strong || o.isSummary {
		v = join(r.get(r.state, c), v)
	}
	r.set(c, v)
}

// allocate creates the object of a place in the current call.
func (r *run) allocate(site program.Expr, from allocSite) *object {
	o := r.frame.objects[site]
	if o == nil {
		o = &object{allocSite: &from}
		o.counterpart = &object{allocSite: o.allocSite, counterpart: o, isSummary: true}
		if r.frame.objects == nil {
			r.frame.objects = map[program.Expr]*object{}
		}
		r.frame.objects[site] = o
	}
	r.allocated = append(r.allocated, o)
	return o
}

// demote ends a round of a loop: the objects that it created become earlier ones.
func (r *run) demote(entry *state, since int) {
	recent := map[*object]bool{}
	kept := r.allocated[:since]
	for _, o := range r.allocated[since:] {
		if !recent[o] {
			recent[o], kept = true, append(kept, o)
		}
	}
	r.allocated = kept
	if len(recent) == 0 {
		return
	}
	for _, o := range kept[since:] {
		for _, s := range r.slotsOf(o) {
			if v := r.load(o, s); len(v) > 0 {
				r.store(o.counterpart, s, v, false)
				r.set(r.slotCell(o, s), nil)
			}
		}
	}
	isRecent := func(a alt) bool { return a.kind == ref && recent[a.object] }
	for c := range differences(entry, r.state) {
		if !r.state.stored(c).any(isRecent) {
			continue
		}
		r.set(c, r.get(r.state, c).flatMap(func(a alt) value {
			if isRecent(a) {
				a.object = a.object.counterpart
			}
			return one(a)
		}))
	}
}

// objectOf returns the object that an alternative refers to, or nil.
func (r *run) objectOf(a alt) *object {
	if a.kind != input {
		return a.object
	}
	name := alt{kind: input, text: a.text, source: a.source}
	if r.inputs[name] == nil {
		r.inputs[name] = &object{allocSite: &allocSite{preexisting: true, input: name}}
	}
	return r.inputs[name]
}

func (a alt) is(k objectKind) bool { return a.kind == ref && a.object.kind == k }

// role returns the JDBC role of a value whose static type did not show one.
func (v value) role() library.Role {
	for _, a := range v {
		switch {
		case a.is(connection):
			return library.Connection
		case a.is(statement):
			return library.Statement
		case a.is(resultSet):
			return library.ResultSet
		}
	}
	return library.Other
}

// indexes lists the element slots that an index may mean. A nil result means any from the bound on.
func indexes(at value) (exact []int64, bound int64) {
	for _, a := range at {
		if a.kind != integer {
			bound, _ = at.least()
			if at.any(func(a alt) bool { return a.kind != integer && a.kind != atLeast }) {
				bound = minInteger
			}
			return nil, bound
		}
		exact = append(exact, a.n)
	}
	return exact, minInteger
}

func (r *run) storeElement(o *object, at, v value, strong bool) {
	exact, bound := indexes(at)
	if exact == nil {
		// Bounds that change with every round of a loop must not make new slots for ever.
		r.store(o, slot{kind: fromSlot, index: min(max(bound, 0), maxUnrolled)}, v, false)
	}
	for _, i := range exact {
		r.store(o, slot{kind: elementSlot, index: i}, v, strong && len(exact) == 1)
	}
}

// maxAnyElement is the size of the largest array whose elements are listed when the index is not known.
const maxAnyElement = 32

func (r *run) loadElement(o *object, at value) value {
	exact, _ := indexes(at)
	if exact == nil && len(r.slotsOf(o)) > maxAnyElement && o.kind == array {
		r.escapeSlots(o, mayRetain)
		return untrackedValue(program.Type{}, false)
	}
	v := value{}
	for _, i := range exact {
		v = join(v, r.load(o, slot{kind: elementSlot, index: i}))
	}
	for _, s := range r.slotsOf(o) {
		reaches := slices.ContainsFunc(exact, func(i int64) bool { return i >= s.index })
		if s.kind == fromSlot && (exact == nil || reaches) || s.kind == elementSlot && exact == nil {
			v = join(v, r.load(o, s))
		}
	}
	switch {
	case !r.escapes[o.allocSite].havocked:
	case o.kind == list:
		v = join(v, r.fromLibrary(program.Type{}))
	default:
		v = join(v, untrackedValue(program.Type{}, false))
	}
	return v
}
