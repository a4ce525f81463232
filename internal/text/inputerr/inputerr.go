// Package inputerr describes a mistake in a user's file: where it is, its cause, and what to do.
// Both programs print such an error as it is and exit with status 2.
//
// The compiler knows these types as model.Position and model.InputError. They are declared here so
// that eliad can read its files without linking the compiler's model, and with it the solver.
package inputerr

import (
	"cmp"
	"strconv"
)

// Position is a place in a file. Line is 0 when the whole file is meant.
type Position struct {
	File string
	Line int
}

func (p Position) String() string {
	if p.Line == 0 {
		return p.File
	}
	return p.File + ":" + strconv.Itoa(p.Line)
}

// Compare orders positions by file, then line.
func (p Position) Compare(q Position) int {
	return cmp.Or(cmp.Compare(p.File, q.File), cmp.Compare(p.Line, q.Line))
}

// Error is input that cannot be used at all.
type Error struct {
	Position Position
	Cause    string
	Remedy   string
}

func (e *Error) Error() string {
	text := e.Cause
	if e.Position.File != "" {
		text = e.Position.String() + ": " + text
	}
	if e.Remedy != "" {
		text += "\n" + e.Remedy
	}
	return text
}
