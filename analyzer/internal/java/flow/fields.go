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
	through *origin
	value   value
}

// publication is a mutable object that was stored where code which is not followed can find it.
type publication struct {
	field *program.Field
	value value
}

// priorValue is what a slot of an object held on entry.
func (r *run) priorValue(o *object, s slot) value {
	if v, ok := o.fixed[s]; ok {
		return v
	}
	switch s.kind {
	case fieldSlot:
	case outerSlot:
		return r.priorChild(o, program.Type{})
	case connectionSlot:
		return refValue(r.borrowed)
	case fromSlot, nameSlot, beanSlot:
		return value{}
	case elementSlot:
		return unknown(program.Type{})
	default:
		return untraced(program.Type{}, true)
	}
	f, known := s.field, r.engine.summary(s.field)
	switch {
	case f.Class.Enum && known != nil:
		return r.ownCopy(known, false)
	case o.name.kind == input && (known == nil || known.has(data) || known.has(lost) || !f.Final):
		if known.has(lost) && r.engine.collectsSQL(f) {
			return untraced(f.Type, o.name.source == model.FromParameter)
		}
		// An input is known by its name alone, to the router and the shim too.
		if strings.Count(o.name.text, ".") < maxPath && !f.Namesake {
			return inputValue(o.name.text+"."+f.Name, o.name.source, f.Type)
		}
		return untraced(f.Type, o.name.source == model.FromParameter)
	case known != nil:
		return r.ownCopy(known, false)
	case r.engine.collectsSQL(f):
		return untraced(f.Type, false)
	}
	return r.priorChild(o, f.Type)
}

// ownCopy gives a holder its own object for each statement in a field's summary, which covers all holders.
func (r *run) ownCopy(known value, many bool) value {
	return known.each(func(a alt) value {
		if a.is(array) {
			// A read at an unknown index goes through the slots that are in use.
			for i := range int64(len(a.object.fixed)) {
				if s := (slot{kind: elementSlot, index: i}); a.object.fixed[s] != nil {
					r.slotCell(a.object, s)
				}
			}
			r.slotCell(a.object, slot{kind: fromSlot, index: maxUnrolled})
		}
		if a.is(statement) {
			i := slices.IndexFunc(r.copies[a.object.origin], func(o *object) bool { return many && o.many })
			if i < 0 {
				i = len(r.copies[a.object.origin])
				r.copies[a.object.origin] = append(r.copies[a.object.origin], &object{origin: a.object.origin, many: many})
			}
			a.object = r.copies[a.object.origin][i]
		}
		return one(a)
	})
}

func (r *run) priorChild(o *object, t program.Type) value {
	switch {
	case library.RoleOf(t) == library.Connection:
		return refValue(r.borrowed)
	case t.Named("StringBuilder", "StringBuffer"), t.Dims > 0:
		return untraced(t, false)
	case o.depth >= maxPath || t.Known() && t.Class == nil:
		return unknown(t)
	}
	return refValue(&object{origin: &origin{prior: true, depth: o.depth + 1}})
}

func (r *run) readField(from value, f *program.Field) value {
	v := from.without(null).each(func(a alt) value {
		o := r.holder(a)
		if o == nil {
			v := join(r.anyValueOf(f, a), r.aliasedWrites(nil, f))
			if f.Injected && f.Type.Named("String") {
				return join(v, r.fromLibrary(f.Type)) // a generated builder may have been given SQL
			}
			return v
		}
		v, fate := r.load(o, slot{kind: fieldSlot, field: f}), r.fates[o.origin]
		if fate.tainted && (!f.Final || !o.prior) || o.name.kind == input && r.anyOwner(o, isTainted) ||
			r.deferred > 0 && len(f.Mutators) > 0 && (o.prior || fate.exposed) && library.RoleOf(f.Type) != library.Connection {
			v = join(v, untraced(f.Type, false))
		} else if r.mayBeFilled(o, f) {
			v = join(v, r.fromLibrary(f.Type))
		}
		if o.prior || fate.exposed {
			v = join(v, r.aliasedWrites(o, f))
		}
		return v
	})
	if len(v) == 0 {
		return untraced(f.Type, false)
	}
	return v
}

// anyValueOf is the field of an object that nothing is known about.
func (r *run) anyValueOf(f *program.Field, holder alt) value {
	if known := r.engine.summary(f); known != nil {
		return r.ownCopy(known, true)
	}
	if library.RoleOf(f.Type) == library.Connection {
		return refValue(r.borrowed)
	}
	return one(alt{kind: data, number: f.Type.Numeric(), fromCaller: holder.fromCaller})
}

// aliasedWrites is what may have reached an object's field under another name.
func (r *run) aliasedWrites(o *object, f *program.Field) value {
	v := value{}
	for _, w := range r.writes[f] {
		// What the run created is not what it found on entry, nor what another place created.
		if o == nil || w.through == nil || w.through != o.origin && w.through.prior && o.prior {
			v = r.fewObjects(join(v, w.value))
		}
	}
	if len(f.Mutators) > 0 && r.skippedAny(r.engine.mayChange(f)) {
		if library.RoleOf(f.Type) == library.Connection {
			return join(v, refValue(r.borrowed))
		}
		v = join(v, untraced(f.Type, false))
	}
	return v
}

func (r *run) writeField(to value, f *program.Field, v value) {
	if r.stored != nil {
		r.stored[f] = join(r.stored[f], r.freeze(v, 0))
		if library.RoleOf(f.Type) == library.Inserter && r.skippedAny(r.engine.deeds.shapesInserts) {
			r.spoilInserters()
		}
	}
	// Other threads use such a field too, so what is read back may be another operation's input.
	if f.Static || slices.ContainsFunc(f.Class.Type().Lineage(), func(t program.Type) bool { return t.Named("HttpServlet", "GenericServlet") }) {
		v = v.timeless()
	}
	to = to.without(null)
	for _, a := range to {
		o := r.holder(a)
		if o == nil {
			r.publish(nil, f, v)
			continue
		}
		r.store(o, slot{kind: fieldSlot, field: f}, v, len(to) == 1)
		switch {
		case !o.prior && !r.fates[o.origin].exposed:
		case r.deferred > 0:
			r.publish(nil, f, v) // it may happen after any later write
		default:
			r.publish(o.origin, f, v)
		}
	}
}

// publish records a write that other names of the object can see.
func (r *run) publish(through *origin, f *program.Field, v value) {
	// These records are not aged with the state, so they name both twins from the start.
	both := v.each(func(a alt) value {
		if a.kind == ref && a.object.twin != nil {
			return value{a, {kind: ref, object: a.object.twin}}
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
		r.release(v, keeps)
		both = join(v.without(ref), untraced(f.Type, false))
	}
	w := &r.writes[f][i]
	grown := join(w.value, both)
	if same(grown, w.value) {
		return
	}
	if len(w.value) > maxRounds {
		grown = widen(w.value, grown)
	}
	w.value = grown
	r.facts++
	for _, a := range v {
		switch {
		case a.is(connection):
			r.outliving[a.object.origin] = true
		case a.is(builder), a.is(statement), a.is(array):
			r.published = append(r.published, publication{f, one(a)})
		default:
			r.release(one(a), keeps)
		}
	}
}
