package flow

import "elia/analyzer/internal/java/program"

// eval returns a value with at least one alternative, and leaves a state that is reachable.
func (r *run) eval(e program.Expr) value {
	r.steps++
	if v := r.evaluate(e); len(v) > 0 {
		if r.frame.nonSQLDepth > 0 {
			r.steps += len(v) / joinSizes().MarkupTexts // large values are costly to join
		}
		if r.budgets.ValueSizes != joinSizes() {
			v = v.within(r.budgets.ValueSizes)
		}
		return r.limitObjects(v)
	}
	return untrackedValue(e.Type(), false)
}

// evaluate is eval without the bookkeeping. Its result may be empty.
func (r *run) evaluate(e program.Expr) value {
	switch e := e.(type) {
	case *program.Null:
		return one(alt{kind: null})
	case *program.Int:
		return one(alt{kind: integer, n: e.Value, truth: e.Type().Named("boolean")})
	case *program.Text:
		return textValue(e.Value)
	case *program.This:
		return r.enclosing(e.Class)
	case *program.Local:
		return r.get(r.state, r.variable(e.Var))
	case *program.Select:
		return r.readField(r.baseOf(e), e.Field)
	case *program.Index:
		return r.lvalue(e).read()
	case *program.Length:
		return r.length(r.eval(e.Array))
	case *program.Assign:
		return r.assign(e)
	case *program.Binary:
		return r.binary(e.Op, operand{r.eval(e.Left), e.Left.Type()}, operand{r.eval(e.Right), e.Right.Type()}, e.Type())
	case *program.Conditional:
		return r.conditional(e)
	case *program.Cast:
		return r.cast(r.eval(e.Operand), e.Operand.Type(), e.Type())
	case *program.InstanceOf:
		return r.eval(e.Operand).flatMap(func(a alt) value { return instanceOf(a, e.Against) })
	case *program.Array:
		return r.array(e)
	case *program.Closure:
		return r.closure(e)
	case *program.Call:
		return r.call(e)
	case *program.Sequence:
		before := r.state
		r.exec(e.Do)
		if r.state == nil {
			r.state = before
		}
		return r.eval(e.Result)
	case *program.Opaque:
		for _, operand := range e.Operands {
			r.escape(r.eval(operand), mayRetain)
		}
	}
	return unknown(e.Type())
}

// lvalue is a variable, field or element whose operands have been evaluated.
type lvalue struct {
	read  func() value
	write func(value)
}

func (r *run) lvalue(e program.Expr) lvalue {
	switch e := e.(type) {
	case *program.Local:
		c := r.variable(e.Var)
		return lvalue{func() value { return r.get(r.state, c) }, func(v value) { r.setVariable(e.Var, v) }}
	case *program.Select:
		holder := r.baseOf(e)
		return lvalue{func() value { return r.readField(holder, e.Field) }, func(v value) { r.writeField(holder, e.Field, v) }}
	case *program.Index:
		from, at := r.eval(e.Array).without(null), r.eval(e.At)
		return lvalue{func() value { return r.readElement(from, at, e.Type()) }, func(v value) { r.writeElement(from, at, v) }}
	}
	// A field that the sources do not declare, or whose owner is not known.
	r.eval(e)
	return lvalue{func() value { return untrackedValue(e.Type(), false) }, func(v value) {
		r.escape(v, mayRetain)
		if opaque, ok := e.(*program.Opaque); ok {
			for _, f := range opaque.Fields {
				if !f.Final {
					r.writeField(one(alt{kind: untracked}), f, untrackedValue(f.Type, false))
				}
			}
		}
	}}
}

// baseOf evaluates the object whose field is selected.
func (r *run) baseOf(e *program.Select) value {
	if e.Object == nil {
		return refValue(r.statics)
	}
	return r.eval(e.Object)
}

func (r *run) readElement(from, at value, t program.Type) value {
	return from.flatMap(func(a alt) value {
		if a.is(array) || a.is(list) {
			return r.loadElement(a.object, at)
		}
		r.escape(one(a), mayRetain) // it may be an Iterable of the application's
		if (a.kind == untracked || r.sqlLeaked()) && !t.Numeric() {
			return untrackedValue(t, a.fromCaller)
		}
		return one(alt{kind: data, number: t.Numeric(), fromCaller: one(a).dependsOnCaller()})
	})
}

func (r *run) writeElement(to, at, v value) {
	for _, a := range to {
		if a.is(array) {
			r.storeElement(a.object, at, v, len(to) == 1)
		}
		if a.kind == input {
			r.escape(one(a), mayRetain)
		}
		if !a.is(array) || r.escaped(a.object) {
			r.escape(v, mayRetain)
		}
	}
}

func (r *run) length(of value) value {
	return of.without(null).flatMap(func(a alt) value {
		if a.is(array) || a.is(list) && !r.escaped(a.object) {
			return r.load(a.object, slot{kind: lengthSlot})
		}
		return one(alt{kind: atLeast})
	})
}

func (r *run) array(e *program.Array) value {
	if e.Size == nil {
		elements := make([]value, len(e.Elements))
		for i, element := range e.Elements {
			elements[i] = r.eval(element)
		}
		return r.sequence(e, array, elements)
	}
	size := r.eval(e.Size)
	o := r.allocate(e, allocSite{kind: array})
	r.store(o, slot{kind: lengthSlot}, size, true)
	if n, ok := size.only(integer); ok && n.n <= int64(r.budgets.Unrolled) {
		for i := range n.n {
			r.store(o, slot{kind: elementSlot, index: i}, zero(e.Type().Element()), true)
		}
	} else {
		r.store(o, slot{kind: fromSlot}, zero(e.Type().Element()), true)
	}
	return refValue(o)
}

// sequence creates an array or a list with the given elements.
func (r *run) sequence(site program.Expr, kind objectKind, elements []value) value {
	o := r.allocate(site, allocSite{kind: kind})
	r.store(o, slot{kind: lengthSlot}, intValue(int64(len(elements))), true)
	for i, v := range elements {
		if i < r.budgets.Unrolled {
			r.store(o, slot{kind: elementSlot, index: int64(i)}, v, true)
		} else {
			r.store(o, slot{kind: fromSlot, index: int64(r.budgets.Unrolled)}, v, false)
		}
	}
	return refValue(o)
}

func (r *run) assign(e *program.Assign) value {
	target, t := r.lvalue(e.Target), e.Type()
	if e.Op == "" {
		v := r.eval(e.Value)
		if t.Named("float", "double") {
			v = unknown(t)
		}
		target.write(v)
		return v
	}
	old := target.read()
	if len(old) == 0 {
		old = untrackedValue(t, false)
	}
	v := r.binary(e.Op, operand{old, t}, operand{r.eval(e.Value), e.Value.Type()}, t)
	target.write(v)
	if e.Post {
		return old
	}
	return v
}

func (r *run) conditional(e *program.Conditional) value {
	cond := r.eval(e.If)
	canBeTrue, canBeFalse := outcomes(cond)
	var v value
	arm := func(e program.Expr, live bool) func() {
		return func() {
			result := r.eval(e)
			if live {
				v = join(v, result)
			}
		}
	}
	r.branch(cond, arm(e.Then, canBeTrue), arm(e.Else, canBeFalse))
	return v
}
