package rwset

import (
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// Sent returns the sets of one statement that a client has sent, whose values are of the kind
// sqltext.Parameter. In the conditions each is an input with the parameter's name. They mention only
// the columns that keep accepts. understood is false if the statement got the cautious answer.
//
// Calls on one schema must not overlap, because walking the tree of a view writes to it.
func Sent(s *schema.Schema, e sqltext.Execution, keep func(table, column string) bool) (sets Sets, understood bool) {
	set := NewCollector(s).Collect([]sqltext.Execution{e})
	return set.finish(func(c column) bool { return keep(c.table, c.name) }), len(set.Diagnostics) == 0
}

// parameter returns the term for a parameter that is compared with a column of the given type. A number
// says nothing of a column that holds no numbers, since 5 equals both '5' and '05'.
func parameter(v sqltext.Value, tp schema.Type) (sat.Term, bool) {
	isNumber := v.Form == sqltext.IntegerForm || v.Form == sqltext.AnyForm
	return sat.Term{Kind: sat.Input, Domain: tp.Domain(), Name: v.Text}, !isNumber || tp.Kind == schema.Integer || tp.Kind == schema.Decimal
}

// nullAsParameter makes a NULL that was sent for a new row count as a value. It equals nothing, but it routes
// to a server as any key does, and the row must be stored there. So does the zero that IGNORE may make of it.
func nullAsParameter(c *schema.Column, o operand) operand {
	if len(o.values) != 1 || o.values[0].Kind != sqltext.Null || o.values[0].Text == "" || c.AutoIncrement {
		return o
	}
	o.values = []sqltext.Value{{Kind: sqltext.Parameter, Text: o.values[0].Text, Form: sqltext.StringForm}}
	return o
}

// IsSystemDatabase reports whether a name is that of a database which holds the server's own tables.
func IsSystemDatabase(name string) bool { return systemDatabases[name] }
