package flow

import (
	"math"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// operand is a value with the static type of its expression.
type operand struct {
	value
	t program.Type
}

// binary applies an operator. A + whose operands may be strings is a concatenation, or untracked if the types
// do not tell.
func (r *run) binary(op string, left, right operand, t program.Type) value {
	isString := func(o operand) bool { return !o.t.Named("char") && (o.t.Named("String") || o.has(text)) }
	sums := t.Known() || left.t.Primitive() && right.t.Primitive() || left.has(integer) && right.has(integer)
	switch {
	case op == "+" && (t.Named("String") || isString(left) || isString(right)):
		return concat(r.stringify(left), r.stringify(right))
	case op == "+" && !sums:
		return untrackedValue(t, left.dependsOnCaller() || right.dependsOnCaller())
	case len(left.value)*len(right.value) > joinSizes().Integers*joinSizes().Integers:
		return unknown(program.IntType)
	}
	return left.flatMap(func(a alt) value {
		return right.flatMap(func(b alt) value { return arithmetic(op, a, b, t) })
	})
}

// arithmetic applies an operator to two alternatives. It decides comparisons with null, folds constants, and
// keeps the lower bound of a counter. Any other result is data, so arithmetic on an input never yields an
// input.
func arithmetic(op string, a, b alt, t program.Type) value {
	small := func(a alt) bool { return a.n >= math.MinInt32 && a.n <= math.MaxInt32 }
	counts := func(a alt) bool { return (a.kind == integer || a.kind == atLeast) && small(a) }
	switch {
	case (op == "==" || op == "!=") && (a.kind == null || b.kind == null):
		other := a
		if a.kind == null {
			other = b
		}
		if other.kind == null || other.kind == text || other.kind == integer || other.kind == ref && !other.object.preexisting {
			return truthValue((other.kind == null) == (op == "=="))
		}
	case a.kind == integer && b.kind == integer && small(a) && small(b):
		if n, ok := fold(op, a.n, b.n); ok && small(alt{n: n}) && (t.Bits() >= 32 || t.Named("boolean") || !t.Known()) {
			return one(alt{kind: integer, n: n, truth: t.Named("boolean")})
		}
	case counts(a) && counts(b) && (op == "+" || op == "-" && b.kind == integer || op == "*" && a.n >= 0 && b.n >= 0):
		n, _ := fold(op, a.n, b.n)
		return one(alt{kind: atLeast, n: n})
	}
	return unknown(program.IntType)
}

func truthValue(b bool) value {
	if b {
		return one(alt{kind: integer, n: 1, truth: true})
	}
	return one(alt{kind: integer, truth: true})
}

// fold computes an operator on constants, if it is one of those that counters and loop conditions use.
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

// instanceOf decides the tests by which a generic helper picks its setter.
func instanceOf(a alt, t program.Type) value {
	isString, isInteger := a.kind == text || a.kind == input && a.form == sqltext.StringForm, a.kind == input && a.form == sqltext.IntegerForm
	general := !t.Known() || t.Named("Object", "Comparable", "Serializable", "CharSequence", "Number", "Character", "Constable", "ConstantDesc")
	switch {
	case a.kind == null:
		return truthValue(false)
	case !general && (isString && !t.Named("String") || isInteger && t.Bits() == 0):
		return truthValue(false)
	}
	return unknown(program.BooleanType)
}

// cast keeps a value unless the conversion can change it.
func (r *run) cast(v value, from, to program.Type) value {
	if to.Primitive() && to.Bits() == 0 && !to.Named("boolean") {
		if to.Named("char") {
			return untrackedValue(to, false)
		}
		return unknown(to)
	}
	narrows := to.Primitive() && (from.Bits() > to.Bits() || from.Bits() == 0 && from.Known() && !from.Named("Object", "boolean", "Boolean"))
	return v.flatMap(func(a alt) value {
		switch {
		case narrows && (a.kind != integer || a.n < 0 || a.n > math.MaxInt8), to.Bits() > 0 && a.kind == text:
			return unknown(to)
		case a.kind == input && library.RoleOf(to) == library.Connection && !one(a).dependsOnCaller():
			return refValue(r.ambientConnection)
		case a.kind == input && a.form == sqltext.AnyForm:
			return inputValue(a.text, a.source, to)
		case a.kind == data || a.kind == untracked && to.Numeric():
			a.kind, a.number = data, a.number || to.Numeric()
		}
		return one(a)
	})
}
