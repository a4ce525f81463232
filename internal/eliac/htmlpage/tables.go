package htmlpage

import (
	"maps"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/eliac/report"
	"elia/optimizer"
)

type table struct {
	Name string
	// Columns starts with the rows' existence.
	Columns []column
}

type column struct {
	Name string
	// Kind is "immutable", "partitioned" or "replicated", and By says what places a partitioned one.
	Kind, By string
}

// tables classifies each column by its writers. It is immutable if it has none, replicated if they are all
// global, and otherwise partitioned.
func tables(a report.Analysis) (all []table) {
	type write struct {
		*model.Access
		writer *optimizer.Verdict
	}
	byTable := map[string][]write{}
	for _, v := range a.Plan.Transactions {
		for i, w := range v.Transaction.Writes {
			byTable[w.Table] = append(byTable[w.Table], write{&v.Transaction.Writes[i], v})
		}
	}
	for _, t := range a.Application.Tables {
		shown := table{Name: t.Name}
		for _, name := range append([]string{model.Existence}, t.Columns...) {
			c := column{Name: strings.Replace(name, model.Existence, "(rows)", 1), Kind: "immutable"}
			var placements []string
			for _, w := range slices.Concat(byTable[t.Name], byTable[model.Everything]) {
				switch {
				case w.Table != model.Everything && !slices.Contains(w.Columns, name):
				case w.writer.Class == optimizer.Global:
					c.Kind = "replicated"
				default:
					placements = append(placements, placement(w.Access, w.writer))
				}
			}
			// If any writer's changes are not shipped, no server is sure to have all current values.
			if len(placements) > 0 {
				slices.Sort(placements)
				c.Kind, c.By = "partitioned", strings.Join(slices.Compact(placements), "; ")
			}
			shown.Columns = append(shown.Columns, c)
		}
		all = append(all, shown)
	}
	return all
}

func placement(write *model.Access, v *optimizer.Verdict) string {
	inputs := v.Guard
	if v.Key != nil {
		inputs = append([]model.Input{*v.Key}, inputs...)
	}
	if columns := slices.Sorted(maps.Keys(optimizer.Place(write, inputs...))); len(columns) > 0 {
		return "by " + report.List(columns)
	}
	return "wherever written"
}
