package flow

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

// maxPath bounds a chain of fields, such as order.customer.id.
const maxPath = 4

// write is what was stored in a field through one name. through is nil for an unknown object.
type write struct {
	through *allocSite
	value   value
}

// publication is a mutable object that was stored where code which is not followed can find it.
type publication struct {
	field *program.Field
	value value
}

// entryValue is what a slot of an object held on entry.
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
		if known.has(untracked) && r.engine.mayHoldSQL(f) {
			return untrackedValue(f.Type, o.input.source == model.FromParameter)
		}
		// An input is known by its name alone, to the router and the shim too.
		if strings.Count(o.input.text, ".") < maxPath && !f.SharesName {
			return inputValue(o.input.text+"."+f.Name, o.input.source, f.Type)
		}
		return untrackedValue(f.Type, o.input.source == model.FromParameter)
	case known != nil:
		return r.instantiate(known, false)
	case r.engine.mayHoldSQL(f):
		return untrackedValue(f.Type, false)
	}
	return r.entryChild(o, f.Type)
}

// instantiate gives a holder its own object for each statement in a field's summary, which covers all holders.
func (r *run) instantiate(known value, isSummary bool) value {
	return known.flatMap(func(a alt) value {
		if a.is(array) {
			// A read at an unknown index goes through the slots that are in use.
			for i := range int64(len(a.object.initial)) {
				if s := (slot{kind: elementSlot, index: i}); a.object.initial[s] != nil {
					r.slotCell(a.object, s)
				}
			}
			r.slotCell(a.object, slot{kind: fromSlot, index: maxUnrolled})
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

func (r *run) entryChild(o *object, t program.Type) value {
	switch {
	case library.RoleOf(t) == library.Connection:
		return refValue(r.ambientConnection)
	case library.IsStringBuilder(t), t.Dims > 0:
		return untrackedValue(t, false)
	case o.depth >= maxPath || t.Known() && t.Class == nil:
		return unknown(t)
	}
	return refValue(&object{allocSite: &allocSite{preexisting: true, depth: o.depth + 1}})
}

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
		v, escape := r.load(o, slot{kind: fieldSlot, field: f}), r.escapes[o.allocSite]
		if escape.havocked && (!f.Final || !o.preexisting) || o.input.kind == input && r.selfOrParent(o, isHavocked) ||
			r.deferred > 0 && len(f.Mutators) > 0 && (o.preexisting || escape.escaped) && library.RoleOf(f.Type) != library.Connection {
			v = join(v, untrackedValue(f.Type, false))
		} else if r.mayBeSetByLibrary(o, f) {
			v = join(v, r.fromLibrary(f.Type))
		}
		if o.preexisting || escape.escaped {
			v = join(v, r.aliasedWrites(o, f))
		}
		return v
	})
	if len(v) == 0 {
		return untrackedValue(f.Type, false)
	}
	return v
}

// anyValueOf is the field of an object that nothing is known about.
func (r *run) anyValueOf(f *program.Field, holder alt) value {
	if known := r.engine.fieldSummary(f); known != nil {
		return r.instantiate(known, true)
	}
	if library.RoleOf(f.Type) == library.Connection {
		return refValue(r.ambientConnection)
	}
	return one(alt{kind: data, number: f.Type.Numeric(), fromCaller: holder.fromCaller})
}

// aliasedWrites is what may have reached an object's field under another name.
func (r *run) aliasedWrites(o *object, f *program.Field) value {
	v := value{}
	for _, w := range r.writes[f] {
		// What the run created is not what it found on entry, nor what another place created.
		if o == nil || w.through == nil || w.through != o.allocSite && w.through.preexisting && o.preexisting {
			v = r.limitObjects(join(v, w.value))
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

func (r *run) writeField(to value, f *program.Field, v value) {
	if r.fieldWrites != nil {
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
		case !o.preexisting && !r.escapes[o.allocSite].escaped:
		case r.deferred > 0:
			r.publish(nil, f, v) // it may happen after any later write
		default:
			r.publish(o.allocSite, f, v)
		}
	}
}

// publish records a write that other names of the object can see.
func (r *run) publish(through *allocSite, f *program.Field, v value) {
	// These records are not aged with the state, so they name both twins from the start.
	both := v.flatMap(func(a alt) value {
		if a.kind == ref && a.object.counterpart != nil {
			return value{a, {kind: ref, object: a.object.counterpart}}
		}
		return one(a)
	})
	if len(r.writes[f]) > maxObjects && !slices.ContainsFunc(r.writes[f], func(w write) bool { return w.through == through }) {
		through = nil
	}
	i := slices.IndexFunc(r.writes[f], func(w write) bool { return w.through == through })
	if i < 0 {
		i, r.writes[f] = len(r.writes[f]), append(r.writes[f], write{through: through})
	}
	if r.writes[f][i].value.count(ref) > maxObjects {
		r.escape(v, mayRetain)
		both = join(v.without(ref), untrackedValue(f.Type, false))
	}
	w := &r.writes[f][i]
	grown := join(w.value, both)
	if same(grown, w.value) {
		return
	}
	if len(w.value) > wideningDelay {
		grown = widen(w.value, grown)
	}
	w.value = grown
	r.factVersion++
	for _, a := range v {
		switch {
		case a.is(connection):
			r.outlivesMethod[a.object.allocSite] = true
		case a.is(builder), a.is(statement), a.is(array):
			r.published = append(r.published, publication{f, one(a)})
		default:
			r.escape(one(a), mayRetain)
		}
	}
}
