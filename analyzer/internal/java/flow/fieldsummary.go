package flow

// A transaction often takes its SQL from a field that other code has set:
//
//	class Dao {
//	    private final String table;
//	    Dao(String table) { this.table = table; }
//	    void clear() { run("DELETE FROM " + table); }
//	}
//	Dao carts = new Dao("cart"), orders = new Dao("orders");
//
// A field's summary is the join of all that any method may store in it, in any object. It is found by
// interpreting each writer in a run of its own. If a constructor stores its argument, its callers are
// interpreted instead, so the summary of table is "cart" or "orders".
//
// A summary outlives the run that made it. So freeze removes its inputs, and turns its objects into
// preexisting ones that remember only the slots which cannot change.

import (
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
)

// fieldSummary returns all that a field can hold between operations, or nil if the field needs no summary.
func (e *Engine) fieldSummary(f *program.Field) value {
	if v, ok := e.fieldSummaries[f]; ok {
		return v
	}
	if !e.needsSummary(f) {
		e.fieldSummaries[f] = nil
		return nil
	}
	// A constant is not worth running its class's initialiser for.
	if literal, ok := f.Initial.(*program.Text); ok && f.Final && !f.Injected {
		e.fieldSummaries[f] = textValue(literal.Value)
		return e.fieldSummaries[f]
	} else if literal, ok := f.Initial.(*program.Int); ok && f.Final && !f.Injected && f.Type.Primitive() && f.Type.Bits() >= 32 {
		e.fieldSummaries[f] = intValue(literal.Value)
		return e.fieldSummaries[f]
	}
	if e.fieldDepth >= e.budgets.FieldDepth {
		return untrackedValue(f.Type, false)
	}
	// If a writer reads the field while its summary is being computed, it gets this value.
	e.fieldSummaries[f] = untrackedValue(f.Type, false)
	e.fieldDepth++
	defer func() { e.fieldDepth-- }()

	closed := e.onlySourcesAssign(f)
	v := value{}
	for _, m := range f.Writers {
		v = join(v, e.assignedBy(f, m, closed, 0))
	}
	if !closed || len(f.Writers) == 0 {
		v = join(v, unknown(f.Type))
	}
	if v.has(data) && (f.Class.Enum || e.sites.MayHoldSQL(f)) {
		v = join(v, untrackedValue(f.Type, false))
	}
	if f.Initial == nil && !f.Final {
		v = join(v, zero(f.Type))
	}
	e.fieldSummaries[f] = v
	return v
}

// onlySourcesAssign reports whether nothing but the sources assigns a field. Libraries are taken to fill
// beans by reflection, but not static fields, enums, constants, or the fields other than numbers of a class
// that touches SQL.
func (e *Engine) onlySourcesAssign(f *program.Field) bool {
	return !f.Injected && (f.Static || f.Class.Enum || f.Final && f.Initial != nil || e.sites.HoldsSQL(f.Class) && !f.Type.Numeric())
}

// libraryMayAssign reports whether a library that fills beans may set a field.
func (e *Engine) libraryMayAssign(f *program.Field) bool {
	return !f.Final && library.RoleOf(f.Type) == library.Other && !e.onlySourcesAssign(f)
}

// needsSummary reports whether a field may have a part in a statement: it holds a string, a statement or
// wrapped SQL, or it is a constant.
func (e *Engine) needsSummary(f *program.Field) bool {
	constant := f.Initial != nil && len(f.Mutators) == 0 && !f.Injected
	switch role := library.RoleOf(f.Type); {
	case role == library.Statement, role == library.Inserter, f.Type.Named("String"):
		return true
	case role != library.Other || f.Type.Dims > 0:
		return f.ConstantArray()
	}
	if call, ok := f.Initial.(*program.Call); ok && e.sites.Effect(call).Op == library.WrapText {
		return true
	}
	_, lambda := f.Initial.(*program.Closure)
	return constant && (f.Type.Class != nil || lambda || f.Type.Bits() > 0 || f.Type.Named("boolean", "char"))
}

// assignedBy returns what a method stores in a field. If a constructor stores its argument and all its
// callers are known, they are asked instead. closed is the result of onlySourcesAssign, and depth counts the
// steps from a writer to its callers.
func (e *Engine) assignedBy(f *program.Field, m *program.Method, closed bool, depth int) value {
	r, ok := e.writerRuns[m]
	if !ok {
		e.writerRuns[m] = nil
		r = e.newRun(forFieldSummary)
		r.fieldWrites = map[*program.Field]value{}
		r.runRoot(m)
		e.writerRuns[m] = r.writesOnly()
	}
	if r == nil || depth > 0 && slices.ContainsFunc(r.skipped, e.callers.LeadingTo(f.Writers).Has) {
		return untrackedValue(f.Type, false)
	}
	v := r.fieldWrites[f]
	if !closed || m.Kind != program.Constructor || !v.dependsOnCaller() || len(m.Annotations) > 0 || len(m.Callers) == 0 {
		return v
	}
	if len(m.Callers) > e.budgets.Constructions || depth > e.budgets.Path {
		return join(v, untrackedValue(f.Type, false))
	}
	v = value{}
	for _, caller := range m.Callers {
		v = join(v, e.assignedBy(f, caller, closed, depth+1))
	}
	return v
}

// writesOnly returns the parts of a finished run that assignedBy needs, so that the rest can be freed.
func (r *run) writesOnly() *run { return &run{fieldWrites: r.fieldWrites, skipped: r.skipped} }

// freeze turns a value into one that any run can use. depth counts the slots that lead to it.
func (r *run) freeze(v value, depth int) value {
	return v.withoutInputs().flatMap(func(a alt) value {
		if a.kind != ref {
			return one(a)
		}
		o := a.object
		if depth >= r.budgets.Path || o.preexisting && o.initial == nil || !slices.Contains([]objectKind{instance, statement, closure}, o.kind) && (o.kind != array || depth > 0) {
			return untrackedValue(program.Type{}, false)
		}
		if o.preexisting {
			return one(a)
		}
		frozen := &allocSite{kind: o.kind, class: o.class, variants: o.variants, preparedAt: o.preparedAt, preexisting: true, initial: map[slot]value{}}
		for _, s := range r.slotsOf(o) {
			constant := s.kind == fieldSlot && len(s.field.Mutators) == 0 && !s.field.Injected && !r.escaped(o) &&
				library.RoleOf(s.field.Type) == library.Other && !r.frame.constructs(o)
			if constant || s.kind == textSlot || o.kind == array {
				frozen.initial[s] = r.freeze(r.load(o, s), depth+1)
			}
		}
		return refValue(&object{allocSite: frozen})
	})
}

// zero returns the default value of a field or an array's element.
func zero(t program.Type) value {
	switch {
	case !t.Primitive():
		return one(alt{kind: null})
	case t.Bits() > 0 || t.Named("boolean"):
		return one(alt{kind: integer, truth: t.Named("boolean")})
	}
	return unknown(t)
}
