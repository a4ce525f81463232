package observed

import (
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// prediction is a transaction's read and write sets for one of its operations.
type prediction struct {
	*model.Transaction
	schema *schema.Schema
	inputs map[string]value
	// changes are those of the whole call. They show which ids it generated.
	changes []change
}

func (app *application) prediction(c call, op operation) prediction {
	return prediction{app.transactions[op.Transaction], app.schema, op.Inputs, c.changes}
}

// knowsInputs reports whether the runner could read each input. One that it could not matches any row.
func (p prediction) knowsInputs() bool {
	return !slices.ContainsFunc(p.Inputs, func(in model.Input) bool { return p.inputs[in.Name].Kind == unknownValue })
}

func isEverything(a model.Access) bool { return a.Table == model.Everything }

// covering returns the accesses that include a column of a table.
func covering(accesses []model.Access, table, column string) []model.Access {
	return slices.DeleteFunc(slices.Clone(accesses), func(a model.Access) bool {
		return !isEverything(a) && (a.Table != table || !slices.Contains(a.Columns, column))
	})
}

// constant returns the term for a value that meets a column of the table in that domain. It returns false if it is
// not known how the two compare.
func (p prediction) constant(v value, table string, domain sat.Domain) (sat.Term, bool) {
	if t := p.schema.Table(table); t != nil {
		for _, c := range t.Columns {
			if c.Type.Domain() == domain {
				return c.Type.Constant(v.constant())
			}
		}
	}
	return sat.Term{}, false
}

func (v value) constant() sqltext.Value {
	switch v.Kind {
	case nullValue:
		return sqltext.Value{Kind: sqltext.Null}
	case numberValue:
		return sqltext.Value{Kind: sqltext.Number, Text: v.Text}
	case stringValue:
		return sqltext.Value{Kind: sqltext.String, Text: v.Text}
	default:
		return sqltext.Value{}
	}
}

// generatedIDs returns the values that a generated id may stand for: the ids of the rows that the call added to its table.
func (p prediction) generatedIDs(id sat.Term) []value {
	name, _, _ := strings.Cut(id.Name, "#")
	t := p.schema.Table(name)
	var ids []value
	for _, ch := range p.changes {
		if t == nil || ch.table.name != name {
			continue
		}
		at := slices.IndexFunc(ch.table.columns, func(c column) bool { return t.Column(c.name) != nil && t.Column(c.name).AutoIncrement })
		for _, r := range ch.added {
			if at >= 0 && !slices.ContainsFunc(ch.removed, func(old row) bool { return old[at] == r[at] }) {
				ids = append(ids, r[at])
			}
		}
	}
	return ids
}

// values returns what a term of a predicted condition may stand for, or nothing if it is no input or generated id, or
// if its value is not known.
func (p prediction) values(t sat.Term) []value {
	switch t.Kind {
	case sat.Input:
		if v, ok := p.inputs[t.Name]; ok {
			return []value{v}
		}
	case sat.Generated:
		return p.generatedIDs(t)
	}
	return nil
}

// bind puts values for the terms of an access's condition. A term for which values returns nothing stays as it is,
// if it is a column or a constant. Any other comparison whose outcome is not known holds, so that a finding is never
// a guess. withNull gives the outcome of a comparison of which a side is NULL.
func (p prediction) bind(a model.Access, values func(sat.Term) []value, withNull func(left, right value) bool) sat.Cond {
	choices := func(t sat.Term) []value {
		if found := values(t); len(found) > 0 {
			return found
		}
		return []value{{}}
	}
	term := func(t sat.Term, v value) (sat.Term, bool) {
		if v == (value{}) {
			return t, t.Kind == sat.Column || t.IsConstant()
		}
		return p.constant(v, a.Table, t.Domain)
	}
	return a.Condition.Rewrite(func(left sat.Term, op sat.Op, right sat.Term) sat.Cond {
		var outcomes []sat.Cond
		for _, l := range choices(left) {
			for _, r := range choices(right) {
				x, knownLeft := term(left, l)
				y, knownRight := term(right, r)
				switch {
				case l.Kind == nullValue || r.Kind == nullValue:
					outcomes = append(outcomes, truth(withNull(l, r)))
				case l.Kind == bytesValue && r.Kind == bytesValue && op == sat.OpEqual:
					outcomes = append(outcomes, truth(l == r))
				case knownLeft && knownRight:
					outcomes = append(outcomes, sat.Compare(x, op, y))
				default:
					return sat.True()
				}
			}
		}
		return sat.Or(outcomes...)
	})
}

func truth(holds bool) sat.Cond {
	if holds {
		return sat.True()
	}
	return sat.False()
}
