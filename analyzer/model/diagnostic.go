package model

import (
	"elia/internal/text/inputerr"
)

// Severity tells how much a diagnostic matters.
type Severity string

// The severities.
const (
	Warning Severity = "warning"
	Note    Severity = "note"
)

// Code is the stable identifier of a kind of diagnostic.
type Code string

// The diagnostic codes. docs/eliac.md explains each.
const (
	UnknownSQL        Code = "unknown-sql"
	UnparsedSQL       Code = "unparsed-sql"
	UnknownTable      Code = "unknown-table"
	UnknownColumn     Code = "unknown-column"
	Routine           Code = "routine"
	UnsupportedAPI    Code = "unsupported-api"
	UnparsedJava      Code = "unparsed-java"
	UnparsedSchema    Code = "unparsed-schema"
	PastedValue       Code = "pasted-value"
	UncalledHelper    Code = "uncalled-helper"
	NotAnEntry        Code = "not-an-entry"
	UnusedWrapper     Code = "unused-wrapper"
	UnknownCall       Code = "unknown-call"
	UnknownAnnotation Code = "unknown-annotation"
	CalledByLibrary   Code = "called-by-library"
	ManagedEntity     Code = "managed-entity"
	SchemaChange      Code = "schema-change"
	ChosenSchema      Code = "chosen-schema"
	GuessedCharset    Code = "guessed-encoding"
	NoPrimaryKey      Code = "no-primary-key"
	LeftOut           Code = "left-out"
	SearchStopped     Code = "search-stopped"
	WaitWithToken     Code = "wait-with-token"
)

// NotAnalysed reports whether the code stands for something that got the cautious answer.
func (c Code) NotAnalysed() bool {
	switch c {
	case UnknownSQL, UnparsedSQL, UnknownTable, UnknownColumn, Routine, UnsupportedAPI, UnparsedJava, UnparsedSchema:
		return true
	default:
		return false
	}
}

// Strict reports whether the code makes --strict fail: it is one of NotAnalysed, or stands for a schema that eliad refuses.
func (c Code) Strict() bool { return c.NotAnalysed() || c == NoPrimaryKey }

// Diagnostic is something that the user should know about one place in the sources.
type Diagnostic struct {
	Severity Severity
	Code     Code
	Position Position
	Message  string
}

// InputError is input that cannot be used at all. It has the Position and the Cause of the mistake,
// and a Remedy that tells the user what to do.
type InputError = inputerr.Error
