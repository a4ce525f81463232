package flow

import (
	"slices"
	"strconv"
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// stringify converts a value to texts, as string concatenation does. What is not a known string becomes a
// hole, whose kind tells whether it may be SQL.
func (r *run) stringify(o operand) value {
	if len(o.value) == 0 {
		return textValue(codeHole)
	}
	if o.count(text) == len(o.value) {
		return o.value
	}
	r.readByLibrary(o.value)
	return o.flatMap(func(a alt) value {
		h := sqltext.Hole{Kind: sqltext.DataHole, Value: a.sql(), FromCaller: one(a).dependsOnCaller()}
		switch {
		case a.kind == text:
			return one(a)
		case a.kind == null:
			return textValue("null")
		case a.truth:
			return textValue(strconv.FormatBool(a.n != 0))
		case a.kind == integer && !o.t.Named("char"):
			return textValue(itoa(a.n))
		case a.is(builder):
			return r.builderText(a.object)
		case a.kind == atLeast, a.kind == generatedKey, a.number, a.form == sqltext.IntegerForm, o.t.Numeric():
			h.Kind = sqltext.NumberHole
		case a.closesQuote:
			h.Kind = sqltext.QuoteHole
		case a.kind == untracked, a.kind == ref, a.kind == integer, o.t.Class != nil, library.IsTextBuffer(o.t):
			h.Kind, h.Value = sqltext.CodeHole, sqltext.Value{}
		case a.kind == data && r.sqlLeaked() && !library.IsPlainValue(o.t):
			h.Kind = sqltext.CodeHole // it may be a library's object that was given SQL since it was made
		case a.kind == input && a.form != sqltext.StringForm && o.t.Known() && !o.t.Named("Object", "String"):
			h.Value = sqltext.Value{} // whatever its toString makes of it
		}
		return textValue(encodeHole(h))
	})
}

func (r *run) builderText(o *object) value {
	v := r.load(o, slot{kind: textSlot})
	if r.havocked(o) || len(v) == 0 {
		return textValue(codeHole)
	}
	return v
}

// operands pairs the values of a call's arguments with their static types.
func operands(call *program.Call, args []value) []operand {
	list := make([]operand, len(args))
	for i, v := range args {
		list[i] = operand{v, call.Args[i].Type()}
	}
	return list
}

// stringMethod models the methods of strings and builders. It returns nil for any other call.
func (r *run) stringMethod(call *program.Call, receiver value, values []value) value {
	args, name := operands(call, values), call.Name
	switch {
	case call.Kind == program.New && library.IsStringBuilder(call.Owner):
		o, start := r.allocate(call, allocSite{kind: builder}), textValue("")
		if len(args) == 1 && !args[0].t.Numeric() && !args[0].t.Named("char") && !args[0].has(integer) {
			start = r.stringify(args[0])
		}
		r.store(o, slot{kind: textSlot}, start, true)
		return refValue(o)
	case receiver.any(func(a alt) bool { return a.is(builder) }):
		return r.builderMethod(call, receiver, args)
	case call.Receiver == nil:
		return r.staticString(call, args)
	case name == "toString" && len(args) == 0, call.Owner.Class != nil && receiver.has(text) && call.Type().Named("String"):
		return r.stringify(operand{receiver, call.Owner})
	case !call.Owner.Named("String") && !receiver.has(text):
		return nil
	}
	if n := library.DroppedAtEnd(call); n > 0 {
		return dropLast(r.stringify(operand{receiver, program.StringType}), n)
	}
	if name == "length" && call.Owner.Named("String") {
		return one(alt{kind: atLeast})
	}
	return r.instanceString(name, operand{receiver, program.StringType}, args)
}

// builderMethod models a method of StringBuilder. One that it does not know makes the text unknown.
func (r *run) builderMethod(call *program.Call, receiver value, args []operand) value {
	name, dropped := call.Name, library.DroppedAtEnd(call)
	change := func(f func(old value) value) value {
		for _, a := range receiver {
			if a.is(builder) {
				r.store(a.object, slot{kind: textSlot}, f(r.builderText(a.object)), len(receiver) == 1)
			}
		}
		return receiver
	}
	atStart := len(args) > 0 && slices.Equal(args[0].value, intValue(0))
	switch {
	case name == "toString":
		return r.stringify(operand{value: receiver})
	case name == "append" && len(args) == 1:
		return change(func(old value) value { return concat(old, r.stringify(args[0])) })
	case name == "insert" && len(args) == 2 && atStart:
		return change(func(old value) value { return concat(r.stringify(args[1]), old) })
	case dropped > 0 && name == "substring":
		return dropLast(r.stringify(operand{value: receiver}), dropped)
	case dropped > 0:
		return change(func(old value) value { return dropLast(old, dropped) })
	case name == "setLength" && atStart:
		return change(func(value) value { return textValue("") })
	case slices.Contains([]string{"length", "charAt", "indexOf", "lastIndexOf", "isEmpty", "ensureCapacity"}, name):
		return unknown(program.IntType)
	case name == "substring":
		return untrackedValue(program.StringType, r.stringify(operand{value: receiver}).dependsOnCaller())
	}
	return change(func(old value) value {
		return textValue(encodeHole(sqltext.Hole{Kind: sqltext.CodeHole, FromCaller: old.dependsOnCaller()}))
	})
}

func (r *run) staticString(call *program.Call, args []operand) value {
	isString := call.Owner.Named("String")
	switch name := call.Name; {
	case len(args) == 1 && args[0].t.Dims == 0 && (isString && (name == "valueOf" || name == program.ConstructorName) || call.Owner.Bits() > 0 && name == "toString"):
		return r.stringify(args[0])
	case isString && name == "format" && len(args) > 0 && (args[0].t.Named("String") || args[0].has(text)):
		return r.format(args[0], args[1:])
	case isString && name == "join" && len(args) > 1:
		return r.joined(call, r.stringify(args[0]), args[1:])
	}
	return nil
}

// joined models String.join of known strings, and of any number of placeholders.
func (r *run) joined(call *program.Call, separator value, parts []operand) value {
	if copies, ok := call.Args[1].(*program.Call); ok && copies.Name == "nCopies" && len(copies.Args) == 2 {
		item, _ := copies.Args[1].(*program.Text)
		if sep, ok := separator.only(text); ok && item != nil && isList(item.Value+sep.text) {
			return textValue(listHole)
		}
	}
	if len(parts) == 1 {
		elements, ok := r.elements(parts[0].value)
		if !ok {
			return r.joinedList(separator, parts[0].value)
		}
		parts = nil
		for _, element := range elements {
			parts = append(parts, operand{element, program.StringType})
		}
	}
	result := textValue("")
	for i, part := range parts {
		if i > 0 {
			result = concat(result, separator)
		}
		result = concat(result, r.stringify(part))
	}
	return result
}

// joinedList joins a list of unknown length that holds only literals and placeholders.
func (r *run) joinedList(separator, from value) value {
	a, ok := from.only(ref)
	if !ok || !a.is(list) && !a.is(array) {
		return nil
	}
	items := concat(r.stringify(operand{r.loadElement(a.object, unknown(program.IntType)).without(null), program.StringType}), separator)
	if items.any(func(a alt) bool { return !isList(a.text) }) {
		return nil
	}
	return textValue(listHole)
}

func (r *run) instanceString(name string, receiver operand, args []operand) value {
	switch {
	case name == "concat" && len(args) == 1:
		return concat(r.stringify(receiver), r.stringify(args[0]))
	case name == "formatted":
		return r.format(receiver, args)
	case name == "repeat":
		if item, ok := receiver.only(text); ok && isList(item.text) {
			return textValue(listHole)
		}
	case name == "intern":
		return receiver.value
	case name == "stripIndent" && !receiver.any(func(a alt) bool {
		return a.kind != text || strings.ContainsAny(a.text, "'\"`") || hasHoles(a.text) || strings.Trim(a.text, " \t") != a.text
	}):
		return receiver.value // outside a literal, SQL means the same with any indentation
	case name == "trim" || name == "strip":
		return receiver.flatMap(func(a alt) value {
			if a.kind == input {
				a.trimmed = true
				return one(a)
			}
			return edit(a, func(s string) string { return strings.Trim(s, " \t\n\r") })
		})
	case name == "toUpperCase" || name == "toLowerCase":
		change := strings.ToLower
		if name == "toUpperCase" {
			change = strings.ToUpper
		}
		return receiver.flatMap(func(a alt) value {
			return edit(a, func(s string) string { return rewrite(s, change, encodeHole) })
		})
	case name == "replace" && len(args) == 2:
		if old, ok := args[0].only(text); ok && old.text != "" && !hasHoles(old.text) {
			return receiver.flatMap(func(a alt) value { return r.replace(a, old.text, args[1]) })
		}
	}
	return nil
}
