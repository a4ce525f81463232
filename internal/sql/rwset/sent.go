package rwset

import (
	"slices"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// Sent is one statement that a client has sent. Its values are of the kind sqltext.Parameter.
type Sent struct {
	sqltext.Execution
	// ZeroIsID is the mode NO_AUTO_VALUE_ON_ZERO.
	ZeroIsID bool
	// Edits may take columns out of its SET list.
	Edits []model.Edit
}

// Sets returns the statement's sets. In their conditions each parameter is an input with the parameter's name, and
// only the columns that keep accepts are mentioned. understood is false if the statement got the cautious answer.
// It may be called for one schema from several goroutines.
func (sent Sent) Sets(s *schema.Schema, keep func(table, column string) bool) (sets Sets, understood bool) {
	set := (&Set{schema: s, edits: sent.Edits, sent: &sent}).collectEdited([]sqltext.Execution{sent.Execution})
	return set.finish(func(c column) bool { return keep(c.table, c.name) }), len(set.Diagnostics) == 0
}

// queryOf returns the tree of a view. A walk writes to a tree, so analyses that may overlap each get their own.
func (set *Set) queryOf(view *schema.View) ast.Node {
	if set.sent != nil {
		return view.Parse()
	}
	return view.Query
}

// withoutStoredZero makes the operand of an AUTO_INCREMENT column unknown if it has a zero that asks for no id.
// A routine or trigger runs under the mode that it was made with, and not under the client's.
func (st *statement) withoutStoredZero(o operand) operand {
	if st.set.sent != nil && st.set.sent.ZeroIsID && st.frame == nil && slices.ContainsFunc(o.values, func(v sqltext.Value) bool { return zero.MatchString(v.Text) }) {
		return operand{}
	}
	return o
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
