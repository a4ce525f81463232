// Package modeltest builds transactions for tests without going through Java and SQL.
package modeltest

import (
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/sat"
)

// The domains of the conditions that this package builds.
const (
	Integers sat.Domain = "integer"
	Texts    sat.Domain = "text"
)

// Transaction builds a transaction in the file name+".java". Its inputs are those that the
// statements mention, in order. Statement i is on line i+2.
//
// A statement is a verb (read, write or insert), a table and its columns, then conditions that
// must all hold:
//
//	read items.stock,price id=item|id=other kind=1
//	insert bids id=new user=user
//
// A value is a number, "new" for a generated id, or an input. A column whose name starts with
// "text" holds text. With no columns the statement touches existence, and table * is everything.
func Transaction(name string, statements ...string) *model.Transaction {
	file := name + ".java"
	t := &model.Transaction{Name: name, Method: name, Signature: "app." + name + "()", Position: model.Position{File: file, Line: 1}}
	for i, statement := range statements {
		words := strings.Fields(statement)
		table, columns, named := strings.Cut(words[1], ".")
		access := model.Access{
			Table: table, Columns: []string{model.Existence}, Insert: words[0] == "insert",
			Position: model.Position{File: file, Line: i + 2},
		}
		if table == model.Everything {
			access.Columns = []string{model.Everything}
		} else if named {
			access.Columns = strings.Split(columns, ",")
		}
		for _, word := range words[2:] {
			access.Condition = sat.And(access.Condition, anyOf(t, table, word))
		}
		if words[0] == "read" {
			t.Reads = append(t.Reads, access)
		} else {
			t.Writes = append(t.Writes, access)
		}
	}
	return t
}

func anyOf(t *model.Transaction, table, equalities string) sat.Cond {
	condition := sat.False()
	for equality := range strings.SplitSeq(equalities, "|") {
		column, name, _ := strings.Cut(equality, "=")
		input := model.Input{Name: name, Routing: model.ByInteger, Domains: []sat.Domain{Integers}}
		if strings.HasPrefix(column, "text") {
			input = model.Input{Name: name, Type: model.String, Routing: model.ByText, Domains: []sat.Domain{Texts}}
		}
		value := sat.Term{Kind: sat.Input, Domain: input.Domains[0], Name: name}
		switch {
		case name == "new":
			value.Kind, value.Name = sat.Generated, table
		case name[0] <= '9':
			value.Kind = sat.Number
		case !slices.ContainsFunc(t.Inputs, func(i model.Input) bool { return i.Name == name && i.Routing == input.Routing }):
			t.Inputs = append(t.Inputs, input)
		}
		condition = sat.Or(condition, sat.Equal(sat.Term{Kind: sat.Column, Domain: value.Domain, Name: column}, value))
	}
	return condition
}
