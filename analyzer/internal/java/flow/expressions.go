package flow

import (
	"math"

	"elia/analyzer/internal/java/dbapi"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/internal/sqltext"
)

// eval returns a value with at least one alternative, and leaves a state that is reachable.
func (r *run) eval(e program.Expr) value {
	r.steps++
	if v := r.evaluate(e); len(v) > 0 {
		return r.fewObjects(v)
	}
	return untraced(e.Type(), false)
}

func (r *run) evaluate(e program.Expr) value {
	switch e := e.(type) {
	case *program.Null:
		return one(alt{kind: null})
	case *program.Int:
		return intValue(e.Value)
	case *program.Text:
		return textValue(e.Value)
	case *program.This:
		return r.enclosing(e.Class)
	case *program.Local, *program.Select, *program.Index:
		return r.place(e).read()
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
	case *program.Array:
		return r.array(e)
	case *program.Closure:
		return r.closure(e)
	case *program.Call:
		return r.call(e)
	case *program.Sequence:
		before := r.state
		if r.exec(e.Do); r.state == nil {
			r.state = before
		}
		return r.eval(e.Result)
	case *program.Opaque:
		for _, operand := range e.Operands {
			r.release(r.eval(operand), keeps)
		}
	}
	return unknown(e.Type())
}

// place is a variable, field or element whose operands have been evaluated.
type place struct {
	read  func() value
	write func(value)
}

func (r *run) place(e program.Expr) place {
	switch e := e.(type) {
	case *program.Local:
		c := r.variable(e.Var)
		return place{func() value { return r.get(r.state, c) }, func(v value) { r.setVariable(e.Var, v) }}
	case *program.Select:
		holder := refValue(r.statics)
		if e.Object != nil {
			holder = r.eval(e.Object)
		}
		return place{func() value { return r.readField(holder, e.Field) }, func(v value) { r.writeField(holder, e.Field, v) }}
	case *program.Index:
		from, at := r.eval(e.Array).without(null), r.eval(e.At)
		return place{func() value { return r.readElement(from, at, e.Type()) }, func(v value) { r.writeElement(from, at, v) }}
	}
	// A field that the sources do not declare, or whose owner is not known.
	r.eval(e)
	return place{func() value { return untraced(e.Type(), false) }, func(v value) { r.release(v, keeps) }}
}

func (r *run) readElement(from, at value, t program.Type) value {
	return from.each(func(a alt) value {
		if a.is(array) {
			return r.loadElement(a.object, at)
		}
		if a.kind == lost && !t.Numeric() {
			return one(a)
		}
		return one(alt{kind: data, number: t.Numeric(), fromCaller: one(a).decidedByCaller()})
	})
}

func (r *run) writeElement(to, at, v value) {
	for _, a := range to {
		if a.is(array) {
			r.storeElement(a.object, at, v, len(to) == 1)
		}
		if !a.is(array) || r.fates[a.object.origin].exposed {
			r.release(v, keeps)
		}
	}
}

func (r *run) length(of value) value {
	return of.without(null).each(func(a alt) value {
		if a.is(array) {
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
		return r.arrayOf(e, elements)
	}
	size := r.eval(e.Size)
	o := r.allocate(e, origin{kind: array})
	r.store(o, slot{kind: lengthSlot}, size, true)
	if n, ok := size.only(integer); ok && n.n <= maxUnrolled {
		for i := range n.n {
			r.store(o, slot{kind: elementSlot, index: i}, zero(e.Type().Element()), true)
		}
	} else {
		r.store(o, slot{kind: fromSlot}, zero(e.Type().Element()), true)
	}
	return refValue(o)
}

func (r *run) arrayOf(place program.Expr, elements []value) value {
	o := r.allocate(place, origin{kind: array})
	r.store(o, slot{kind: lengthSlot}, intValue(int64(len(elements))), true)
	for i, v := range elements {
		if s := (slot{kind: elementSlot, index: int64(i)}); i < maxUnrolled {
			r.store(o, s, v, true)
		} else {
			r.store(o, slot{kind: fromSlot, index: maxUnrolled}, v, false)
		}
	}
	return refValue(o)
}

func (r *run) assign(e *program.Assign) value {
	target, t := r.place(e.Target), e.Type()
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
		old = untraced(t, false)
	}
	v := r.binary(e.Op, operand{old, t}, operand{r.eval(e.Value), e.Value.Type()}, t)
	if target.write(v); e.Post {
		return old
	}
	return v
}

func (r *run) conditional(e *program.Conditional) value {
	cond := r.eval(e.If)
	can, cannot := truth(cond)
	var v value
	arm := func(e program.Expr, live bool) func() {
		return func() {
			if result := r.eval(e); live {
				v = join(v, result)
			}
		}
	}
	r.branch(cond, arm(e.Then, can), arm(e.Else, cannot))
	return v
}

// operand is a value with the static type of its expression.
type operand struct {
	value
	t program.Type
}

func (r *run) binary(op string, left, right operand, t program.Type) value {
	isString := func(o operand) bool { return !o.t.Named("char") && (o.t.Named("String") || o.has(text)) }
	sums := t.Known() || left.t.Primitive() && right.t.Primitive() || left.has(integer) && right.has(integer)
	switch {
	case op == "+" && (t.Named("String") || isString(left) || isString(right)):
		return concat(r.spell(left), r.spell(right))
	case op == "+" && !sums:
		return untraced(t, left.decidedByCaller() || right.decidedByCaller())
	case len(left.value)*len(right.value) > maxIntegers*maxIntegers:
		return unknown(program.IntType)
	}
	return left.each(func(a alt) value {
		return right.each(func(b alt) value { return arithmetic(op, a, b, t) })
	})
}

func arithmetic(op string, a, b alt, t program.Type) value {
	small := func(a alt) bool { return a.n >= math.MinInt32 && a.n <= math.MaxInt32 }
	counts := func(a alt) bool { return (a.kind == integer || a.kind == atLeast) && small(a) }
	switch {
	case (op == "==" || op == "!=") && (a.kind == null || b.kind == null):
		other := a
		if a.kind == null {
			other = b
		}
		if other.kind == null || other.kind == text || other.kind == integer || other.kind == ref && !other.object.prior {
			return truthValue((other.kind == null) == (op == "=="))
		}
	case a.kind == integer && b.kind == integer && small(a) && small(b):
		if n, ok := fold(op, a.n, b.n); ok && small(alt{n: n}) && (t.Bits() >= 32 || t.Named("boolean") || !t.Known()) {
			return intValue(n)
		}
	case counts(a) && counts(b) && (op == "+" || op == "-" && b.kind == integer || op == "*" && a.n >= 0 && b.n >= 0):
		n, _ := fold(op, a.n, b.n)
		return one(alt{kind: atLeast, n: n})
	}
	return unknown(program.IntType)
}

func truthValue(b bool) value {
	if b {
		return intValue(1)
	}
	return intValue(0)
}

func fold(op string, a, b int64) (int64, bool) {
	var holds bool
	switch op {
	case "+":
		return a + b, true
	case "-":
		return a - b, true
	case "*":
		return a * b, true
	case "==":
		holds = a == b
	case "!=":
		holds = a != b
	case "<":
		holds = a < b
	case "<=":
		holds = a <= b
	case ">":
		holds = a > b
	case ">=":
		holds = a >= b
	default:
		return 0, false
	}
	return truthValue(holds)[0].n, true
}

// cast keeps a value unless the conversion can change it.
func (r *run) cast(v value, from, to program.Type) value {
	if to.Primitive() && to.Bits() == 0 && !to.Named("boolean") {
		if to.Named("char") {
			return untraced(to, false)
		}
		return unknown(to)
	}
	narrows := to.Primitive() && (from.Bits() > to.Bits() || from.Bits() == 0 && from.Known() && !from.Named("Object", "boolean", "Boolean"))
	return v.each(func(a alt) value {
		switch {
		case narrows && (a.kind != integer || a.n < 0 || a.n > math.MaxInt8), to.Bits() > 0 && a.kind == text:
			return unknown(to)
		case a.kind == input && dbapi.RoleOf(to) == dbapi.Connection && !one(a).decidedByCaller():
			return refValue(r.borrowed)
		case a.kind == input && a.form == sqltext.AnyForm:
			return inputValue(a.text, a.source, to)
		case a.kind == data || a.kind == lost && to.Numeric():
			a.kind, a.number = data, a.number || to.Numeric()
		}
		return one(a)
	})
}
