// Package rowchange describes the rows that one transaction changed, and encodes them for the belt.
package rowchange

import (
	"fmt"
	"math"
	"strconv"
)

// Op is what happened to a row. The numbers are part of the format.
type Op uint8

// The operations.
const (
	Insert Op = iota + 1
	Delete
	Update
)

// Change is one change to one row.
type Change struct {
	Op    Op
	Table string
	// Key is the primary key that the row had before a Delete or an Update. An Insert has none.
	Key []Field
	// Set is the whole row of an Insert, or the changed columns of an Update. A Delete has none.
	Set []Field
}

// Field is the value of a column.
type Field struct {
	Column string
	Value  Value
}

// Kind is the type of a value. The numbers are part of the format.
type Kind uint8

// The kinds.
const (
	KindNull Kind = iota
	KindInt
	KindUint
	KindFloat
	KindText
	KindBytes
)

// Value is what a column holds. The zero Value is NULL, and == compares kind and bits.
type Value struct {
	kind Kind
	bits uint64
	data string
}

// Int returns a signed integer.
func Int(v int64) Value { return Value{kind: KindInt, bits: uint64(v)} }

// Uint returns an unsigned integer.
func Uint(v uint64) Value { return Value{kind: KindUint, bits: v} }

// Float returns a floating-point number, which keeps its bits.
func Float(v float64) Value { return Value{kind: KindFloat, bits: math.Float64bits(v)} }

// Text returns a string, which need not be valid UTF-8.
func Text(v string) Value { return Value{kind: KindText, data: v} }

// Bytes returns a copy of a byte string. A nil slice is the empty one, not NULL.
func Bytes(v []byte) Value { return Value{kind: KindBytes, data: string(v)} }

// Kind returns the type of the value.
func (v Value) Kind() Kind { return v.kind }

// Any returns the value as an argument for database/sql: nil, or an int64, uint64, float64, string
// or non-nil []byte.
func (v Value) Any() any {
	switch v.kind {
	case KindInt:
		return int64(v.bits)
	case KindUint:
		return v.bits
	case KindFloat:
		return math.Float64frombits(v.bits)
	case KindText:
		return v.data
	case KindBytes:
		return append([]byte{}, v.data...)
	}
	return nil
}

// String spells the value for a message.
func (v Value) String() string {
	switch v.kind {
	case KindNull:
		return "NULL"
	case KindText:
		return strconv.Quote(v.data)
	case KindBytes:
		return fmt.Sprintf("x'%x'", v.data)
	}
	return fmt.Sprint(v.Any())
}
