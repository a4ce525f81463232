package flow

// The heap is modelled by allocation site, with the recency abstraction. Each site has, in each calling
// context, two abstract objects: the most recent one that it created, and a summary object for all the older
// ones.
//
// The recent object stands for one concrete object, so a store to it can be a strong update, which replaces
// the old value. A store to the summary object, or through a reference with several targets, is a weak
// update, which joins the new value to the old. Strong updates are what tell two uses of one statement apart:
//
//	for (Item item : items) {
//	    PreparedStatement s = c.prepareStatement(SQL);
//	    s.setInt(1, from); s.execute();   // placeholder 1 is from
//	    s.setInt(1, to);   s.execute();   // placeholder 1 is to, and no longer from
//	}
//
// A site creates further objects in one context when it is in a loop, or in a callback that is iterated like
// one. At the end of each round, demote folds the recent objects into their summary objects.
//
// An object that existed before the run has no site of its own. It gets a fresh allocSite that is marked
// preexisting, and may be an alias of any other such object. fields.go deals with that.

import (
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

// objectKind tells which model an object follows, and so which slots it has.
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

// allocSite is what never changes about the objects of one allocation site in one calling context.
// Facts such as escaping are kept by site, so they hold for both of its objects.
type allocSite struct {
	kind objectKind
	// class is the exact class of an instance, if that is known.
	class *program.Class
	// variants are the bodies of a closure.
	variants []*program.Method
	// preexisting is set for an object that existed before the run. It has no counterpart.
	preexisting bool
	// input names the input that the object is, if its kind is input.
	input alt
	// depth counts the fields that lead to a preexisting object which is no input.
	depth int
	// initial holds what the slots start with, for an object from a field summary. It is nil for any other.
	initial map[slot]value
	// preparedAt is where a statement got its text.
	preparedAt model.Position
	// columns are those that the code reads from a result set. It is nil for one of generated keys.
	columns *resultColumns
}

// object is an abstract object. Objects are compared by identity.
type object struct {
	*allocSite
	// counterpart is the summary object of a recent one, and the other way round.
	counterpart *object
	// isSummary is set if the object may stand for several, so that every update of it is weak.
	isSummary bool
}

type slotKind uint8

const (
	fieldSlot slotKind = iota
	// capturedSlot is a variable that a closure or a local class has captured.
	capturedSlot
	// outerSlot is the enclosing instance of a closure or an inner class.
	outerSlot
	// elementSlot is an element of an array or a list, counted from 0, or a statement's placeholder, counted from 1.
	elementSlot
	// fromSlot is what was stored at an unknown index, no less than the slot's. It adds to each element from there on.
	fromSlot
	// lengthSlot is the length of an array or a list, or the number of values that a JdbcClient's statement has got.
	lengthSlot
	// textSlot is a builder's text, a statement's SQL, an inserter's settings, or the keys in a result set of generated keys.
	textSlot
	// connectionSlot is a statement's connection.
	connectionSlot
	// nameSlot is a named value, and beanSlot an object whose properties supply further names.
	nameSlot
	beanSlot
)

// slot names a part of an object. Besides kind, only the field that the kind needs is set.
type slot struct {
	kind     slotKind
	field    *program.Field
	variable *program.Var
	index    int64
	name     string
	// class is the static type of a bean.
	class *program.Class
	// through is the site of the objects whose field a slot of run.writes has the stores to.
	through *allocSite
}

// isContent reports whether code that has an object can get at the slot.
func (s slot) isContent() bool {
	return slices.Contains([]slotKind{fieldSlot, elementSlot, fromSlot, nameSlot, beanSlot}, s.kind)
}

// slots are the cells of one object, in the order of their first use.
type slots struct {
	order []slot
	cells map[slot]cell
}

// slotCell returns the cell of a slot, and creates it if need be. That of a preexisting object starts with
// its value on entry.
func (r *run) slotCell(o *object, s slot) cell {
	all := r.slots[o]
	if all == nil {
		all = &slots{cells: map[slot]cell{}}
		r.slots[o] = all
	}
	c, ok := all.cells[s]
	if !ok {
		var initial *lazyValue
		if o.preexisting {
			initial = &lazyValue{compute: func() value { return r.entryValue(o, s) }}
		}
		c = r.newCell(initial)
		all.order, all.cells[s] = append(all.order, s), c
	}
	return c
}

// slotsOf lists the slots of an object that the run has used so far, on any path.
func (r *run) slotsOf(o *object) []slot {
	if all := r.slots[o]; all != nil {
		return all.order
	}
	return nil
}

func (r *run) load(o *object, s slot) value { return r.get(r.state, r.slotCell(o, s)) }

// store updates a slot. The caller sets strong if the reference has no other target. The update is still weak
// for a summary object.
func (r *run) store(o *object, s slot, v value, strong bool) {
	c := r.slotCell(o, s)
	if !strong || o.isSummary {
		v = join(r.get(r.state, c), v)
	}
	r.set(c, v)
}

// allocate returns the recent object of an allocation site in the current frame. The caller initialises its
// slots.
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

// demote ends a round of a loop. It moves the slots of each object that the loop has created into its summary
// object, and redirects the references to it. entry is the state before the loop, and since the length of
// r.allocated then.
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

// objectOf returns the object that a reference or an input stands for, and nil for any other alternative.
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

// is reports whether the alternative refers to an object of the kind.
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

// indexes lists the integers that an index may be. If they are not all known, exact is nil and bound is the
// least that it may be.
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

// storeElement stores an element or binds a placeholder. The update is strong only if the index is certain
// too.
func (r *run) storeElement(o *object, at, v value, strong bool) {
	exact, bound := indexes(at)
	if exact == nil {
		// Bounds that change with every round of a loop must not make new slots for ever.
		r.store(o, slot{kind: fromSlot, index: min(max(bound, 0), int64(r.budgets.Unrolled))}, v, false)
	}
	for _, i := range exact {
		r.store(o, slot{kind: elementSlot, index: i}, v, strong && len(exact) == 1)
	}
}

// loadElement returns all that may be at an index. It is empty if nothing was stored there.
func (r *run) loadElement(o *object, at value) value {
	exact, _ := indexes(at)
	if exact == nil && len(r.slotsOf(o)) > r.budgets.AnyElement && o.kind == array {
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
	case !r.havocked(o):
	case o.kind == list:
		v = join(v, r.fromLibrary(program.Type{}))
	default:
		v = join(v, untrackedValue(program.Type{}, false))
	}
	return v
}
