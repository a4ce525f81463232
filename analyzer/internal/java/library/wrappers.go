package library

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

// Matches reports whether a wrapper describes the call.
func Matches(w model.Wrapper, call *program.Call) bool {
	class, creates := strings.CutPrefix(w.Call, "new ")
	if !creates {
		dot := strings.LastIndexByte(class, '.')
		if class[dot+1:] != call.Name {
			return false
		}
		class = class[:max(dot, 0)]
	}
	if creates != (call.Kind == program.New) {
		return false
	}
	class = strings.TrimSpace(class)
	return slices.ContainsFunc(call.Owner.Supertypes(), func(t program.Type) bool {
		if t.Class != nil {
			return strings.HasSuffix("."+t.Class.Qualified, "."+class)
		}
		return strings.HasSuffix("."+class, "."+t.Name) || !creates && !t.Known()
	})
}

// wrapped returns the effect of a call that a wrapper describes. A call that returns a statement only
// prepares it.
func wrapped(w model.Wrapper, call *program.Call) Effect {
	e := effectOf(RunWrapper)
	argument := w.SQL
	switch {
	case w.Text != nil:
		e.Op, argument = WrapText, w.Text
	case RoleOf(call.Type()) == Statement:
		e.Op = Prepare
	}
	if argument == nil || *argument >= len(call.Args) {
		return unsupported("the call has no argument for the SQL that its wrapper describes", NoArgument)
	}
	e.Text = *argument
	if w.ValuesFrom != nil {
		e.Values = *w.ValuesFrom
	}
	return e
}
