package sqltext

import (
	"slices"

	"elia/analyzer/model"
)

// Execution is one way in which the application runs a statement. It is what the analysis of
// Java hands to the analysis of SQL.
type Execution struct {
	Text Template
	// Bound lists what each placeholder may hold, the first at index 0.
	Bound [][]Value
	// Taken lists the columns that the code takes from the result, if Narrow is set.
	Taken  []string
	Narrow bool
	// Obstacle is set if the statement goes through something that the analysis does not model.
	Obstacle Obstacle
	Position model.Position
	// Cursor is what the code changes through the result, if that is updatable.
	Cursor Cursor
	// Row is set, and Text is only the table's name, if a library builds an INSERT from the table's columns.
	Row *Row
	// Common is above 0 for one that has no inputs, and that many transactions may share. Equal ones have one number.
	Common int
}

// HasInputs reports whether a placeholder or a hole may hold an input.
func (e Execution) HasInputs() bool {
	return slices.ContainsFunc(slices.Concat(e.Bound...), func(v Value) bool { return v.Kind == Input }) ||
		slices.ContainsFunc(e.Text.Holes, func(h Hole) bool { return h.Value.Kind == Input })
}

// Cursor describes the changes that are made through the result of a query.
type Cursor struct {
	Updates, Inserts, Deletes bool
	// Columns are those that are given new values. If AnyColumn is set, they are not all known.
	Columns   []string
	AnyColumn bool
}

// Row is a row to insert, whose values are matched to columns by name, without regard to case or underscores.
type Row struct {
	// Only lists the columns to insert. If it is empty, all are but those in Generated.
	Only, Generated []string
	// A column that no property names gets an unknown value.
	Properties []Property
}

// Property is a named value.
type Property struct {
	Name   string
	Values []Value
}

// Obstacle is the reason why an execution is not understood.
type Obstacle struct {
	Code  model.Code
	Cause string
}
