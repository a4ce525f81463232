package flow

// A field of an object that the run created, and that has not escaped, is just a slot. Any other object may
// have aliases that the interpreter does not know to be the same:
//
//	void move(Order a, Order b) {
//	    b.id = 7;
//	    find(a.id);   // the input a.id, or 7 if a and b are one object
//	}
//
// So a store to such an object is also logged, by field, in r.writes, and a load joins in the logged stores
// that may have gone to an alias. A load also yields an unknown value if the object was havocked, or if a
// call that was not inlined may assign the field.
//
// Before any store, the field of a preexisting object holds its value on entry. That is an input if the
// object is one, or else the field's summary, or else another preexisting object or an unknown value.

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

// entryValue returns what a slot of a preexisting object held when the run began.
func (r *run) entryValue(o *object, s slot) value {
	if v, ok := o.initial[s]; ok {
		return v
	}
	switch s.kind {
	case fieldSlot:
	case outerSlot:
		return r.entryChild(o, program.Type{})
	case connectionSlot:
		return refValue(r.ambientConnection)
	case fromSlot, nameSlot, beanSlot:
		return value{}
	case elementSlot:
		return unknown(program.Type{})
	default:
		return untrackedValue(program.Type{}, true)
	}
	f, known := s.field, r.engine.fieldSummary(s.field)
	switch {
	case f.Class.Enum && known != nil:
		return r.instantiate(known, false)
	case o.input.kind == input && (known == nil || known.has(data) || known.has(untracked) || !f.Final):
		if known.has(untracked) && r.sites.MayHoldSQL(f) {
			return untrackedValue(f.Type, o.input.source == model.FromParameter)
		}
		// The router and the shim find an input by its path of names. If two fields share a name, it is ambiguous.
		if strings.Count(o.input.text, ".") < r.budgets.Path && !f.SharesName {
			return inputValue(o.input.text+"."+f.Name, o.input.source, f.Type)
		}
		return untrackedValue(f.Type, o.input.source == model.FromParameter)
	case known != nil:
		return r.instantiate(known, false)
	case r.sites.MayHoldSQL(f):
		return untrackedValue(f.Type, false)
	}
	return r.entryChild(o, f.Type)
}

// instantiate makes a field's summary usable for one object that has the field. The summary covers all such
// objects, so each gets its own copy of a statement, whose placeholders can then be updated strongly. With
// isSummary the object is unknown, and one copy with weak updates stands for all.
func (r *run) instantiate(known value, isSummary bool) value {
	return known.flatMap(func(a alt) value {
		if a.is(array) {
			// A read at an unknown index goes through the slots that are in use.
			for i := range int64(len(a.object.initial)) {
				if s := (slot{kind: elementSlot, index: i}); a.object.initial[s] != nil {
					r.slotCell(a.object, s)
				}
			}
			r.slotCell(a.object, slot{kind: fromSlot, index: int64(r.budgets.Unrolled)})
		}
		if a.is(statement) {
			i := slices.IndexFunc(r.statementCopies[a.object.allocSite], func(o *object) bool { return isSummary && o.isSummary })
			if i < 0 {
				i = len(r.statementCopies[a.object.allocSite])
				r.statementCopies[a.object.allocSite] = append(r.statementCopies[a.object.allocSite], &object{allocSite: a.object.allocSite, isSummary: isSummary})
			}
			a.object = r.statementCopies[a.object.allocSite][i]
		}
		return one(a)
	})
}

// entryChild returns the value on entry of a reference in o of which only the type is known.
func (r *run) entryChild(o *object, t program.Type) value {
	switch {
	case library.RoleOf(t) == library.Connection:
		return refValue(r.ambientConnection)
	case library.IsStringBuilder(t), t.Dims > 0:
		return untrackedValue(t, false)
	case o.depth >= r.budgets.Path || t.Known() && t.Class == nil:
		return unknown(t)
	}
	return refValue(&object{allocSite: &allocSite{preexisting: true, depth: o.depth + 1}})
}

// readField loads a field from each object of a value.
func (r *run) readField(from value, f *program.Field) value {
	v := from.without(null).flatMap(func(a alt) value {
		o := r.objectOf(a)
		if o == nil {
			v := join(r.anyValueOf(f, a), r.aliasedWrites(nil, f))
			if f.Injected && f.Type.Named("String") {
				return join(v, r.fromLibrary(f.Type)) // a generated builder may have been given SQL
			}
			return v
		}
		v, shared := r.load(o, slot{kind: fieldSlot, field: f}), o.preexisting || r.escaped(o)
		if !r.holdsWithParents(intact, o) && (!f.Final || !o.preexisting || o.input.kind == input && !f.Class.IsRecord()) ||
			r.deferred > 0 && len(f.Mutators) > 0 && shared && library.RoleOf(f.Type) != library.Connection {
			v = join(v, untrackedValue(f.Type, false))
		} else if r.mayBeSetByLibrary(o, f) {
			v = join(v, r.fromLibrary(f.Type))
		}
		if shared {
			v = join(v, r.aliasedWrites(o, f))
		}
		return v
	})
	if len(v) == 0 {
		return untrackedValue(f.Type, false)
	}
	return v
}

// anyValueOf returns what a field may hold in an object that nothing is known about.
func (r *run) anyValueOf(f *program.Field, holder alt) value {
	if known := r.engine.fieldSummary(f); known != nil {
		return r.instantiate(known, true)
	}
	if library.RoleOf(f.Type) == library.Connection {
		return refValue(r.ambientConnection)
	}
	if r.sites.MayHoldSQL(f) {
		return untrackedValue(f.Type, holder.fromCaller)
	}
	return one(alt{kind: data, number: f.Type.Numeric(), fromCaller: holder.fromCaller})
}

// aliasedWrites returns what may have been stored in an object's field through an alias, or by a call that
// was not inlined. o is nil for an unknown object.
func (r *run) aliasedWrites(o *object, f *program.Field) value {
	v := value{}
	for _, w := range r.slotsOf(r.writes[f]) {
		// Two known objects can be aliases only if both are preexisting. A store through o itself is in its slot.
		if o == nil || w.through == nil || w.through != o.allocSite && w.through.preexisting && o.preexisting {
			v = r.limitObjects(join(v, r.load(r.writes[f], w)))
		}
	}
	if len(f.Mutators) > 0 && r.skippedAny(r.engine.mayChange(f)) {
		if library.RoleOf(f.Type) == library.Connection {
			return join(v, refValue(r.ambientConnection))
		}
		v = join(v, untrackedValue(f.Type, false))
	}
	return v
}

// writeField stores a value in a field of each object of to.
func (r *run) writeField(to value, f *program.Field, v value) {
	if r.purpose == forFieldSummary {
		r.fieldWrites[f] = join(r.fieldWrites[f], r.freeze(v, 0))
		if library.RoleOf(f.Type) == library.Inserter && r.skippedAny(r.engine.sideEffects.configuresInserts) {
			r.invalidateInserters()
		}
	}
	// Other threads use such a field too, so what is read back may be another operation's input.
	if f.Static || library.IsServlet(f.Class) {
		v = v.withoutInputs()
	}
	to = to.without(null)
	for _, a := range to {
		o := r.objectOf(a)
		if o == nil {
			r.publish(nil, f, v)
			continue
		}
		r.store(o, slot{kind: fieldSlot, field: f}, v, len(to) == 1)
		switch {
		case !o.preexisting && !r.escaped(o):
		case r.deferred > 0:
			r.publish(nil, f, v) // it may happen after any later write
		default:
			r.publish(o.allocSite, f, v)
		}
	}
}

// publish logs a store that aliases of the object can see. The value becomes reachable for other code, so the
// objects in it escape, at once or through r.published.
func (r *run) publish(through *allocSite, f *program.Field, v value) {
	if r.writes[f] == nil {
		r.writes[f] = &object{allocSite: &allocSite{}}
	}
	log, s := r.writes[f], slot{kind: fieldSlot, field: f, through: through}
	if used := r.slotsOf(log); len(used) > r.budgets.Objects && !slices.Contains(used, s) {
		s.through = nil
	}
	old := r.load(log, s)
	grown := r.limitObjects(join(old, v))
	if same(grown, old) {
		return
	}
	r.store(log, s, grown, true)
	for _, a := range v {
		switch {
		case a.is(connection):
			r.outlivesMethod[a.object.allocSite] = true
		case a.is(builder), a.is(statement), a.is(array):
			r.store(r.published, slot{kind: fieldSlot, field: f}, one(a), false)
		default:
			r.escape(one(a), mayRetain)
		}
	}
}
