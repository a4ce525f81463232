package flow

import (
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
)

// listMethod models a list that is only appended to and read, such as one that gathers a statement's values.
// It returns nil for any other call, and the list then escapes.
func (r *run) listMethod(call *program.Call, receiver value, args []value) value {
	if library.NewList(call) {
		o := r.allocate(call, allocSite{kind: list})
		r.store(o, slot{kind: lengthSlot}, intValue(0), true)
		return refValue(o)
	}
	if library.ListOf(call) {
		return r.sequence(call, list, args)
	}
	a, ok := receiver.only(ref)
	if !ok || !a.is(list) || r.escaped(a.object) {
		return nil
	}
	size := r.length(receiver)
	switch name := call.Name; {
	case name == "add" && len(args) == 1:
		r.storeElement(a.object, size, args[0], true)
		r.store(a.object, slot{kind: lengthSlot}, r.binary("+", operand{size, program.IntType}, operand{intValue(1), program.IntType}, program.IntType), true)
		return unknown(program.BooleanType)
	case name == "get" && len(args) == 1:
		return r.loadElement(a.object, args[0])
	case call.Owner.Named("Optional") && (name == "get" || name == "orElseThrow" || name == "orElse"):
		held := r.loadElement(a.object, intValue(0)).without(null)
		if name == "orElse" {
			return join(held, args[0])
		}
		r.escapeAll(args)
		return held
	case call.Owner.Named("Optional") && name == "filter" && !args[0].any(func(a alt) bool { return !a.is(closure) }):
		r.escape(r.applyCallback(call, args[0], r.loadElement(a.object, intValue(0)), []string{"test"}), mayRetain)
		return receiver
	case name == "toArray":
		r.escapeAll(args) // it may fill the array that it is given
		return r.copyOf(call, a.object)
	case name == "size":
		return size
	case slices.Contains([]string{"isEmpty", "isPresent", "contains"}, name):
		return unknown(program.BooleanType)
	}
	return nil
}

// copyOf returns an array with what a list holds.
func (r *run) copyOf(site program.Expr, from *object) value {
	o := r.allocate(site, allocSite{kind: array})
	for _, s := range r.slotsOf(from) {
		r.store(o, s, r.load(from, s), true)
	}
	return refValue(o)
}

// elements returns those of an array or list whose length is known.
func (r *run) elements(of value) ([]value, bool) {
	a, ok := of.only(ref)
	n, known := r.length(of).only(integer)
	if !ok || !known || n.n > int64(r.budgets.Unrolled) {
		return nil, false
	}
	values := make([]value, n.n)
	for i := range values {
		values[i] = r.loadElement(a.object, intValue(int64(i)))
	}
	return values, true
}
