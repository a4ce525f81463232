package sat

import (
	"math/big"
	"strings"
)

// Domain names one way to compare values, such as integers or text under one collation.
// Terms of different domains are never compared.
type Domain string

// Kind tells what a term stands for.
type Kind uint8

// The kinds of term.
const (
	// Column is a column of the row that both operations touch.
	Column Kind = iota
	// Input is an input of one operation.
	Input
	// Generated is an id that the database made for one operation.
	Generated
	// Number is a constant in decimal notation.
	Number
	// Date is a constant whose spelling sorts as its value does.
	Date
	// Text is an unordered constant that differs from every other Text.
	Text
	// Symbol is a constant that may equal any other: a string whose collation is not modelled.
	Symbol
)

// Side tells the two operations of a conflict apart.
type Side uint8

// The sides of a conflict.
const (
	This Side = iota
	Other
)

// Term is a value in a comparison. Terms that are equal in Go stand for the same value.
type Term struct {
	Kind   Kind
	Side   Side
	Domain Domain
	Name   string
}

// On returns the term as the given operation sees it. Columns and constants are shared.
func (t Term) On(side Side) Term {
	if t.Kind == Input || t.Kind == Generated {
		t.Side = side
	}
	return t
}

// IsConstant reports whether the term has the same value in every operation and row.
func (t Term) IsConstant() bool { return t.Kind >= Number }

// String prints the term as SQL, with a prime on the other operation's terms.
func (t Term) String() string {
	name := t.Name
	switch t.Kind {
	case Date, Text, Symbol:
		name = "'" + strings.ReplaceAll(name, "'", "''") + "'"
	case Generated:
		name = "generated()"
	}
	if t.Side == Other {
		name += "′"
	}
	return name
}

// Rat returns the value of a Number, or nil for any other term.
func (t Term) Rat() *big.Rat {
	if t.Kind != Number {
		return nil
	}
	r, _ := new(big.Rat).SetString(t.Name)
	return r
}

// compareConstants orders two Numbers or two Dates.
func compareConstants(a, b Term) int {
	if x, y := a.Rat(), b.Rat(); x != nil && y != nil {
		return x.Cmp(y)
	}
	return strings.Compare(a.Name, b.Name)
}
