package rwset

import (
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// input is one use of an input in a comparison.
type input struct {
	term    sat.Term
	source  model.Source
	form    model.ValueType
	routing model.Routing
}

// input returns the term for an input that is compared with a column of the given type, and records that use.
// It returns false unless all input values that equal one column value route to one server. The comparison must
// then be dropped, because the input could not serve as a key.
func (set *Set) input(v sqltext.Value, tp schema.Type, op sat.Op) (sat.Term, bool) {
	routing, ok := tp.Routing()
	use := input{sat.Term{Kind: sat.Input, Domain: tp.Domain(), Name: set.name(v)}, v.Source, model.String, routing}
	switch {
	case !ok, set.probing && strings.HasPrefix(v.Text, probePrefix):
	case tp.Kind == schema.Integer && v.Form == sqltext.IntegerForm:
		use.form = model.Integer
	case tp.Kind == schema.Integer:
		// The term is the string rounded to an integer, and "5.4" <> 5 says nothing about that.
		ok = v.Form != sqltext.BytesForm && op == sat.OpEqual
	case tp.Kind == schema.Bytes:
		use.form, ok = model.Bytes, v.Form == sqltext.BytesForm && op == sat.OpEqual
	default:
		// The number 5 equals both '5' and '05', which route apart.
		ok = v.Form == sqltext.StringForm
	}
	if ok && !slices.Contains(set.inputs, use) {
		set.inputs = append(set.inputs, use)
	}
	return use.term, ok
}

// name returns an input's name, with its source as a prefix if the name alone is ambiguous.
func (set *Set) name(v sqltext.Value) string {
	if !set.ambiguous[v.Text] {
		return v.Text
	}
	return [...]string{model.FromParameter: "", model.FromRequest: "request:", model.FromSession: "session:"}[v.Source] + v.Text
}

func ambiguousNames(executions []sqltext.Execution) map[string]bool {
	sources, shared := map[string]model.Source{}, map[string]bool{}
	for _, e := range executions {
		values := slices.Concat(e.Bound...)
		for _, hole := range e.Text.Holes {
			values = append(values, hole.Value)
		}
		for _, v := range values {
			if v.Kind != sqltext.Input {
				continue
			}
			if source, seen := sources[v.Text]; seen && source != v.Source {
				shared[v.Text] = true
			}
			sources[v.Text] = v.Source
		}
	}
	return shared
}

// usedInputs describes the inputs that occur in the final conditions.
func (set *Set) usedInputs(accesses []model.Access) []model.Input {
	used := map[sat.Term]bool{}
	for _, a := range accesses {
		for term := range a.Condition.Terms() {
			used[term] = true
		}
	}
	var inputs []model.Input
	for _, use := range set.inputs {
		if !used[use.term] {
			continue
		}
		i := slices.IndexFunc(inputs, func(in model.Input) bool { return in.Name == use.term.Name && in.Routing == use.routing })
		if i < 0 {
			i = len(inputs)
			inputs = append(inputs, model.Input{Name: use.term.Name, Source: use.source, Routing: use.routing})
		}
		in := &inputs[i]
		in.Type = max(in.Type, use.form) // a string can carry an integer
		if !slices.Contains(in.Domains, use.term.Domain) {
			in.Domains = append(in.Domains, use.term.Domain)
		}
	}
	return inputs
}
