package report

import (
	"slices"

	"elia/analyzer/model"
	"elia/internal/text/printable"
	"elia/optimizer"
)

// formatVersion changes only when a field is removed or changes its meaning.
const formatVersion = 1

// document is an Analysis in the form of the JSON and YAML output. docs/eliac.md describes the fields.
type document struct {
	Version      int           `json:"version" yaml:"version"`
	Servers      int           `json:"servers" yaml:"servers"`
	GlobalShare  float64       `json:"global_share" yaml:"global_share"`
	Optimal      bool          `json:"optimal" yaml:"optimal"`
	Cost         float64       `json:"cost" yaml:"cost"`
	Bound        float64       `json:"bound" yaml:"bound"`
	Coverage     coverage      `json:"coverage" yaml:"coverage"`
	Transactions []transaction `json:"transactions" yaml:"transactions"`
	Skipped      []skipped     `json:"skipped" yaml:"skipped"`
	Diagnostics  []diagnostic  `json:"diagnostics" yaml:"diagnostics"`
}

type coverage struct {
	Sites    int `json:"sites" yaml:"sites"`
	Resolved int `json:"resolved" yaml:"resolved"`
}

type place struct {
	File string `json:"file" yaml:"file"`
	Line int    `json:"line" yaml:"line"`
}

type transaction struct {
	Name      string `json:"name" yaml:"name"`
	Method    string `json:"method" yaml:"method"`
	Signature string `json:"signature" yaml:"signature"`
	place     `yaml:",inline"`
	Class     string         `json:"class" yaml:"class"`
	Key       *string        `json:"key" yaml:"key"`
	Routing   *model.Routing `json:"routing" yaml:"routing"`
	Guard     []string       `json:"guard" yaml:"guard,flow"`
	ReadOnly  bool           `json:"read_only" yaml:"read_only"`
	Weight    float64        `json:"weight" yaml:"weight"`
	Reason    string         `json:"reason" yaml:"reason"`
	Cause     *place         `json:"cause" yaml:"cause"`
	Reads     []access       `json:"reads" yaml:"reads"`
	Writes    []access       `json:"writes" yaml:"writes"`
}

type access struct {
	Table     string   `json:"table" yaml:"table"`
	Columns   []string `json:"columns" yaml:"columns,flow"`
	Existence bool     `json:"existence" yaml:"existence"`
	Condition string   `json:"condition" yaml:"condition"`
	Via       string   `json:"via,omitempty" yaml:"via,omitempty"`
	place     `yaml:",inline"`
}

type skipped struct {
	Name   string `json:"name" yaml:"name"`
	place  `yaml:",inline"`
	Reason string `json:"reason" yaml:"reason"`
}

type diagnostic struct {
	Severity model.Severity `json:"severity" yaml:"severity"`
	Code     model.Code     `json:"code" yaml:"code"`
	place    `yaml:",inline"`
	Message  string `json:"message" yaml:"message"`
}

// JSON prints the plan with the read and write sets.
func (a Analysis) JSON() ([]byte, error) { return printable.JSON(a.document()) }

// YAML prints the same fields as JSON.
func (a Analysis) YAML() ([]byte, error) { return printable.YAML(a.document()) }

func (a Analysis) document() document {
	explainer := NewExplainer(a.Plan)
	return document{
		Version: formatVersion, Servers: a.Plan.Servers, GlobalShare: a.Plan.GlobalShare,
		Optimal: a.Plan.Optimal, Cost: a.Plan.Cost, Bound: a.Plan.Bound, Coverage: coverage(a.Application.Coverage),
		Transactions: each(a.Plan.Transactions, func(v *optimizer.Verdict) transaction { return newTransaction(v, explainer.reason(v)) }),
		Skipped: each(a.Application.Skipped, func(s model.Skipped) skipped {
			return skipped{s.Name, place(s.Position), s.Reason}
		}),
		Diagnostics: each(a.Diagnostics(), newDiagnostic),
	}
}

func newTransaction(v *optimizer.Verdict, why reason) transaction {
	t := v.Transaction
	out := transaction{
		Name: t.Name, Method: t.Method, Signature: t.Signature, place: place(t.Position),
		Class: v.Class.String(), Guard: Names(v.Guard), ReadOnly: t.ReadOnly(), Weight: v.Weight, Reason: why.String(),
		Reads: each(t.Reads, newAccess), Writes: each(t.Writes, newAccess),
	}
	if v.Key != nil {
		out.Key, out.Routing = &v.Key.Name, &v.Key.Routing
	}
	if why.position.File != "" {
		out.Cause = new(place(why.position))
	}
	return out
}

func newAccess(a model.Access) access {
	columns := slices.DeleteFunc(append([]string{}, a.Columns...), func(c string) bool { return c == model.Existence })
	existence := len(columns) < len(a.Columns) || a.Table == model.Everything
	return access{a.Table, columns, existence, a.Condition.String(), a.Via, place(a.Position)}
}

func newDiagnostic(d model.Diagnostic) diagnostic {
	return diagnostic{d.Severity, d.Code, place(d.Position), d.Message}
}

// each converts a list. The result is never nil, which would print as null.
func each[From, To any](list []From, convert func(From) To) []To {
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}
