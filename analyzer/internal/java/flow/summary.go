package flow

import (
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
)

const (
	// maxSummaryDepth bounds a chain of fields whose values depend on one another.
	maxSummaryDepth = 200
	// maxConstructions bounds the methods that are run to see what a constructor is given.
	maxConstructions = 50
)

// summary returns all that a field can hold between operations, or nil if that is not worth knowing.
// It runs each method that assigns the field.
func (e *Engine) summary(f *program.Field) value {
	if v, ok := e.summaries[f]; ok {
		return v
	}
	if !e.worthKnowing(f) {
		e.summaries[f] = nil
		return nil
	}
	// A constant is not worth running its class's initialiser for.
	if literal, ok := f.Initial.(*program.Text); ok && f.Final && !f.Injected {
		e.summaries[f] = textValue(literal.Value)
		return e.summaries[f]
	} else if literal, ok := f.Initial.(*program.Int); ok && f.Final && !f.Injected && f.Type.Primitive() && f.Type.Bits() >= 32 {
		e.summaries[f] = intValue(literal.Value)
		return e.summaries[f]
	}
	if e.depth >= maxSummaryDepth {
		return untraced(f.Type, false)
	}
	// A field that its own writers read may hold anything.
	e.summaries[f] = untraced(f.Type, false)
	e.depth++
	defer func() { e.depth-- }()

	closed := e.isClosed(f)
	v := value{}
	for _, m := range f.Writers {
		v = join(v, e.assigned(f, m, closed, 0))
	}
	if !closed || len(f.Writers) == 0 {
		v = join(v, unknown(f.Type))
	}
	if v.has(data) && (f.Class.Enum || e.collectsSQL(f)) {
		v = join(v, untraced(f.Type, false))
	}
	if f.Initial == nil && !f.Final {
		v = join(v, zero(f.Type))
	}
	e.summaries[f] = v
	return v
}

// isClosed reports whether only the sources assign a field. Libraries fill beans by reflection, but not the classes that hold the SQL.
func (e *Engine) isClosed(f *program.Field) bool {
	return !f.Injected && (f.Static || f.Class.Enum || f.Final && f.Initial != nil || e.sites.HoldsSQL(f.Class) && !f.Type.Numeric())
}

// collectsSQL reports whether pieces of SQL may have been put in a string or a collection that the field holds.
func (e *Engine) collectsSQL(f *program.Field) bool {
	collects, ok := e.collectors[f]
	if !ok {
		if f.Type.Named("String") {
			collects = slices.ContainsFunc(f.Writers, e.takesSQL)
		} else {
			collects = f.Type.Class == nil && library.RoleOf(f.Type) == library.Other && !f.Type.Numeric() && library.HasFragment(f.Users)
		}
		e.collectors[f] = collects
	}
	return collects
}

func (e *Engine) worthKnowing(f *program.Field) bool {
	constant := f.Initial != nil && len(f.Mutators) == 0 && !f.Injected
	switch role := library.RoleOf(f.Type); {
	case role == library.Statement, role == library.Inserter, f.Type.Named("String"):
		return true
	case role != library.Other || f.Type.Dims > 0:
		return f.ConstantArray()
	}
	if call, ok := f.Initial.(*program.Call); ok && e.api.Effect(call).Op == library.Quote {
		return true
	}
	_, lambda := f.Initial.(*program.Closure)
	return constant && (f.Type.Class != nil || lambda || f.Type.Bits() > 0 || f.Type.Named("boolean", "char"))
}

// assigned returns what a method stores in a field. If a constructor stores its argument and all
// its callers are known, they are asked instead.
func (e *Engine) assigned(f *program.Field, m *program.Method, closed bool, depth int) value {
	r, ok := e.writerRuns[m]
	if !ok {
		e.writerRuns[m] = nil
		r = e.newRun()
		r.stored = map[*program.Field]value{}
		r.root(m)
		e.writerRuns[m] = r.remains()
	}
	if r == nil || depth > 0 && r.skippedAny(e.ancestry.Of(f.Writers)) {
		return untraced(f.Type, false)
	}
	v := r.stored[f]
	if !closed || m.Kind != program.Constructor || !v.decidedByCaller() || len(m.Annotations) > 0 || len(m.Callers) == 0 {
		return v
	}
	if len(m.Callers) > maxConstructions || depth > maxPath {
		return join(v, untraced(f.Type, false))
	}
	v = value{}
	for _, caller := range m.Callers {
		v = join(v, e.assigned(f, caller, closed, depth+1))
	}
	return v
}

// remains keeps of a finished run only what summaries ask for.
func (r *run) remains() *run { return &run{stored: r.stored, skipped: r.skipped} }

// freeze turns a value into one that any run can use.
func (r *run) freeze(v value, depth int) value {
	return v.timeless().each(func(a alt) value {
		if a.kind != ref {
			return one(a)
		}
		o := a.object
		if depth >= maxPath || o.prior && o.fixed == nil || !slices.Contains([]objectKind{instance, statement, closure}, o.kind) && (o.kind != array || depth > 0) {
			return untraced(program.Type{}, false)
		}
		if o.prior {
			return one(a)
		}
		frozen := &origin{kind: o.kind, class: o.class, variants: o.variants, at: o.at, prior: true, fixed: map[slot]value{}}
		for _, s := range r.slotsOf(o) {
			constant := s.kind == fieldSlot && len(s.field.Mutators) == 0 && !s.field.Injected && r.fates[o.origin] == fate{} &&
				library.RoleOf(s.field.Type) == library.Other && !r.frame.constructs(o)
			if constant || s.kind == textSlot || o.kind == array {
				frozen.fixed[s] = r.freeze(r.load(o, s), depth+1)
			}
		}
		return refValue(&object{origin: frozen})
	})
}

func zero(t program.Type) value {
	switch {
	case !t.Primitive():
		return one(alt{kind: null})
	case t.Bits() > 0 || t.Named("boolean"):
		return intValue(0)
	}
	return unknown(t)
}
