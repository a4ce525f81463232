package metamorphic

import (
	"testing"

	"elia/analyzer/model"
	"elia/sat"
)

func TestLost(t *testing.T) {
	id := sat.Term{Kind: sat.Column, Name: "id"}
	is := func(input string) sat.Cond { return sat.Equal(id, sat.Term{Kind: sat.Input, Name: input}) }
	five := sat.Term{Kind: sat.Number, Name: "5"}
	rows := func(c sat.Cond, columns ...string) model.Access {
		return model.Access{Table: "t", Columns: columns, Condition: c}
	}
	all, everything := rows(sat.True(), "v"), model.Access{Table: model.Everything, Columns: []string{model.Everything}}
	insert, elsewhere := all, all
	insert.Insert, elsewhere.Table = true, "u"
	type list = []model.Access
	renamed := Application{oldNames: map[string]string{"log": "x", "Test": "App"}, packagePrefix: "p1."}
	for name, c := range map[string]struct {
		before model.Access
		after  list
		lost   bool
	}{
		"renamed input":        {rows(is("x.id"), "v"), list{rows(is("log.id"), "v")}, false},
		"wider rows":           {rows(is("x"), "v"), list{rows(sat.Or(is("y"), is("log")), "v")}, false},
		"rows in two parts":    {rows(sat.Or(is("x"), is("y")), "v"), list{rows(is("y"), "v"), rows(is("log"), "v")}, false},
		"columns in two parts": {rows(sat.True(), "v", "w"), list{all, rows(sat.True(), "w")}, false},
		"wider range":          {rows(sat.Compare(id, sat.OpLess, five), "v"), list{rows(sat.Compare(id, sat.OpLessOrEqual, five), "v")}, false},
		"everything":           {all, list{everything}, false},
		"insert as a write":    {insert, list{all}, false},
		"narrower range":       {rows(sat.Compare(id, sat.OpLessOrEqual, five), "v"), list{rows(sat.Compare(id, sat.OpLess, five), "v")}, true},
		"narrower rows":        {all, list{rows(is("log"), "v")}, true},
		"other input":          {rows(is("x"), "v"), list{rows(is("y"), "v")}, true},
		"missing column":       {rows(sat.True(), "v", "w"), list{all}, true},
		"other table":          {all, list{elsewhere}, true},
		"less than everything": {everything, list{all}, true},
		"write as an insert":   {all, list{insert}, true},
		"write of no rows":     {rows(sat.False(), "v"), nil, true},
	} {
		before := &model.Application{Transactions: []*model.Transaction{{Signature: "App.f()", Writes: list{c.before}}}}
		after := &model.Application{Transactions: []*model.Transaction{{Signature: "p1.Test.f()", Reads: list{everything}, Writes: c.after}}}
		if got := Lost(before, after, renamed); len(got) > 0 != c.lost {
			t.Errorf("%s: lost %q", name, got)
		}
		if Lost(before, &model.Application{}, renamed) == nil {
			t.Errorf("%s: a missing transaction is not noticed", name)
		}
	}
}
