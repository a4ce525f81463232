package flow

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// dictionaryMethod models maps that are filled under constant keys, and Spring's sources of named values. It
// returns nil for any other call, and the map then escapes.
func (r *run) dictionaryMethod(call *program.Call, receiver value, values []value) value {
	args := operands(call, values)
	switch {
	case library.NewBeanSource(call):
		o := r.allocate(call, allocSite{kind: dictionary})
		r.addSource(o, args[0])
		return refValue(o)
	case library.NewMapSource(call) && len(args) == 1:
		o := r.allocate(call, allocSite{kind: dictionary})
		r.copySource(o, args[0])
		return refValue(o)
	case library.NewMapSource(call), library.MapOf(call):
		o := r.allocate(call, allocSite{kind: dictionary})
		for i := 0; i+1 < len(args); i += 2 {
			r.put(o, values[i], values[i+1], true)
		}
		return refValue(o)
	}
	a, ok := receiver.only(ref)
	if !ok || !a.is(dictionary) || r.escaped(a.object) {
		return nil
	}
	switch call.Name {
	case "put", "addValue":
		if len(args) < 2 {
			return nil
		}
		if len(args) > 2 {
			values[1] = r.boundValue(library.Effect{Exact: library.KeepsIntegers(call.Args[2]), Converts: true}, values[1])
		}
		r.put(a.object, values[0], values[1], true)
		if call.Name == "put" {
			return r.fromLibrary(call.Type())
		}
		return receiver
	case "containsKey", "isEmpty", "size":
		return unknown(program.IntType)
	}
	return nil
}

// put stores a named value. Under a name that is not known, the value and the object escape.
func (r *run) put(o *object, names, v value, strong bool) {
	for _, name := range names {
		if name.kind != text || hasHoles(name.text) {
			r.store(o, slot{kind: fromSlot}, v, false)
			r.escapeObject(o, mayRetain)
			continue
		}
		r.store(o, slot{kind: nameSlot, name: name.text}, v, strong && len(names) == 1)
	}
}

// addSource lets a bean or a map supply the names that an object lacks.
func (r *run) addSource(o *object, source operand) {
	r.store(o, slot{kind: beanSlot, class: source.t.Class}, source.value, false)
}

// copySource copies the entries that a map has at this point.
func (r *run) copySource(o *object, source operand) {
	a, ok := source.only(ref)
	if !ok || !a.is(dictionary) || r.escaped(a.object) {
		r.addSource(o, operand{value: unknown(program.Type{})})
		return
	}
	for _, s := range r.slotsOf(a.object) {
		r.store(o, s, r.load(a.object, s), false)
	}
}

// property returns what a library finds under a path such as "order.id" in a bean or a map.
func (r *run) property(call *program.Call, from operand, path string, depth int) value {
	name, rest, nested := strings.Cut(path, ".")
	var t program.Type
	v := from.without(null).flatMap(func(a alt) value {
		if a.is(dictionary) || a.is(statement) {
			return r.namedValue(call, a.object, path, depth)
		}
		class := from.t
		if a.is(instance) && a.object.class != nil {
			class = a.object.class.Type()
		}
		properties := r.engine.program.Properties(class)
		i := slices.IndexFunc(properties, func(p program.Property) bool { return p.Name == name })
		// MyBatis reads the entries of a bean that is a map, and not its properties.
		if i < 0 || class.IsA("java.util.Map") {
			return unknown(program.Type{})
		}
		v := r.readProperty(call, one(a), properties[i])
		t = properties[i].Type
		if nested {
			return r.property(call, operand{v, t}, rest, depth)
		}
		return v
	})
	if len(v) == 0 {
		return unknown(t)
	}
	return v
}

func (r *run) readProperty(call *program.Call, bean value, p program.Property) value {
	switch {
	case len(p.Getters) > 0:
		return r.invokeAny(call, targetsOn(p.Getters, bean), nil)
	case p.Field != nil:
		return r.readField(bean, p.Field)
	}
	return unknown(p.Type)
}

// namedValue returns what a map or a statement has under a name, itself or through its beans.
func (r *run) namedValue(call *program.Call, o *object, name string, depth int) value {
	if r.escaped(o) || depth > r.budgets.Path {
		return unknown(program.Type{})
	}
	v := r.load(o, slot{kind: nameSlot, name: name})
	for _, s := range r.slotsOf(o) {
		if source := r.load(o, s); s.kind == beanSlot && len(source) > 0 {
			var t program.Type
			if s.class != nil {
				t = s.class.Type()
			}
			v = join(v, r.property(call, operand{source, t}, name, depth+1))
		}
	}
	return v
}

// names lists what a bean or a map is known to hold.
func (r *run) names(from operand, depth int) []string {
	var names []string
	for _, p := range r.engine.program.Properties(from.t) {
		names = append(names, p.Name)
	}
	for _, a := range from.value {
		if !a.is(dictionary) || depth > r.budgets.Path {
			continue
		}
		for _, s := range r.slotsOf(a.object) {
			switch {
			case s.kind == nameSlot:
				names = append(names, s.name)
			case s.kind == beanSlot && s.class != nil:
				names = append(names, r.names(operand{r.load(a.object, s), s.class.Type()}, depth+1)...)
			case s.kind == beanSlot:
				names = append(names, r.names(operand{value: r.load(a.object, s)}, depth+1)...)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// scalarValues describes a named value. One of unknown type may be a collection, which the library spreads out.
func (r *run) scalarValues(v value) []sqltext.Value {
	return sqlValues(r.boundValue(library.Effect{Exact: true}, v).flatMap(func(a alt) value {
		if a.kind == input && a.form == sqltext.AnyForm {
			return unknown(program.Type{})
		}
		return one(a)
	}))
}
