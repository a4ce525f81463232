package flow

import (
	"strconv"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// numberMethod models boxing and parsing, which keep an input's value. It returns nil for any other call.
func (r *run) numberMethod(call *program.Call, receiver value, args []value) value {
	switch to := library.Unboxes(call); {
	case to != "":
		if call.Owner.Bits() == 0 {
			return unknown(program.IntType)
		}
		return r.cast(receiver, call.Owner, program.Type{Name: to})
	case library.NarrowsExactly(call):
		return args[0]
	case library.ParsesInteger(call):
		return args[0].without(null).flatMap(parse)
	}
	return nil
}

// parse converts an alternative to an integer. An input stays that input.
func parse(a alt) value {
	switch a.kind {
	case integer, atLeast, generatedKey:
		return one(a)
	case input:
		a.form, a.trimmed = sqltext.IntegerForm, false
		return one(a)
	case text:
		if n, err := strconv.ParseInt(a.text, 10, 64); err == nil {
			return intValue(n)
		}
		if v := a.sql(); v.Kind == sqltext.Input {
			return one(alt{kind: input, text: v.Text, source: v.Source, form: sqltext.IntegerForm})
		}
	}
	return unknown(program.IntType)
}
