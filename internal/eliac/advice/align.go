package advice

import (
	"maps"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/optimizer"
	"elia/sat"
)

// others mends the accesses that meet the writer. While some are hopeless, each may follow any
// input of the writer's, which leads to a guard. After that all must follow one.
func (g guess) others() remedy {
	t := g.verdict.Transaction
	choices := [][]model.Input{nil}
	for _, input := range t.Inputs {
		choices = append(choices, []model.Input{input})
	}
	if hopeless := g.hopeless(); len(hopeless) > 0 {
		var all remedy
		if len(othersOf(hopeless)) > maxSteps {
			return noRemedy
		}
		for _, other := range othersOf(hopeless) {
			best := noRemedy
			for _, mine := range choices {
				best = best.or(g.align(other, mine))
			}
			all = all.and(best)
		}
		return all
	}
	best := noRemedy
	for _, mine := range choices {
		var all remedy
		for _, other := range othersOf(slices.Concat(g.verdict.Uncovered, g.verdict.Covered)) {
			all = all.and(g.align(other, mine))
		}
		if len(all.edits) > 0 {
			best = best.or(all)
		}
	}
	return best
}

func othersOf(conflicts []optimizer.Conflict) (others []*model.Transaction) {
	for _, c := range conflicts {
		if !slices.Contains(others, c.Other) {
			others = append(others, c.Other)
		}
	}
	return others
}

// align finds the cheapest way to make one transaction meet the writer only on the server of an input, or of none.
func (g guess) align(other *model.Transaction, mine []model.Input) remedy {
	conflicts := slices.DeleteFunc(slices.Concat(g.verdict.Uncovered, g.verdict.Covered), func(c optimizer.Conflict) bool { return c.Other != other })
	// One input cannot stand for two of the writer's values: its own input, and the ids that it generates for each table.
	sources := []string{fromInput}
	if len(mine) == 0 {
		for _, c := range conflicts {
			sources = slices.AppendSeq(sources, maps.Values(generatedFor(c.Write)))
		}
	}
	slices.Sort(sources)
	sources = slices.Compact(sources)
	best := noRemedy
	for _, key := range g.keys(other, conflicts, mine) {
		for _, source := range sources {
			// An input that it has stands for a value only if some statement shows that it does.
			means := key == nil || other == g.verdict.Transaction && len(mine) > 0 ||
				slices.ContainsFunc(conflicts, func(c optimizer.Conflict) bool { return finds(placeBy(c.Write, mine, source), c.Access, key) })
			var all remedy
			name := ""
			for _, c := range conflicts {
				if all.cost >= best.cost || finds(optimizer.Place(c.Write, mine...), c.Access, key) {
					continue
				}
				r := g.unconstrain(c).or(g.unselect(c))
				if means {
					r = r.or(g.narrow(c, placeBy(c.Write, mine, source), key, &name))
				}
				all = all.and(r)
			}
			best = best.or(all)
		}
	}
	return best
}

// keys lists the inputs that could bring the other to the writer's rows, with nil for a new one.
func (g guess) keys(other *model.Transaction, conflicts []optimizer.Conflict, mine []model.Input) (keys []*model.Input) {
	if other == g.verdict.Transaction && len(mine) > 0 {
		return []*model.Input{&mine[0]}
	}
	gained := false
	for i := range other.Inputs {
		key := &other.Inputs[i]
		if slices.ContainsFunc(conflicts, func(c optimizer.Conflict) bool { return finds(optimizer.Place(c.Write, mine...), c.Access, key) }) {
			keys = append(keys, key)
		}
		gained = gained || g.gained(other, key)
	}
	// A transaction gains only one input, which keeps the meaning that it was added for.
	if !gained {
		keys = append(keys, nil)
	}
	return keys
}

// fromInput is the source of a value that is no table's generated id.
const fromInput = ""

// generatedFor maps each column in which a write has a new id to the table that generated it.
func generatedFor(write *model.Access) map[string]string {
	tables := map[string]string{}
	for column, id := range equalities(write, sat.Generated) {
		tables[column], _, _ = strings.Cut(id, "#")
	}
	return tables
}

// placeBy keeps of a write's placement the columns whose value has one source.
func placeBy(write *model.Access, mine []model.Input, source string) optimizer.Placement {
	placement, tables := optimizer.Place(write, mine...), generatedFor(write)
	maps.DeleteFunc(placement, func(column string, _ model.Routing) bool { return tables[column] != source })
	return placement
}

func finds(placement optimizer.Placement, access *model.Access, key *model.Input) bool {
	return len(placement) > 0 && placement.Finds(access, key)
}

func checksPrimaryKey(access *model.Access) bool {
	return slices.Contains(access.Constraints(), "the primary key")
}

func (g guess) unconstrain(c optimizer.Conflict) remedy {
	for _, access := range []*model.Access{c.Access, c.Write} {
		var edits []model.Edit
		for _, name := range access.Constraints() {
			switch {
			case strings.HasPrefix(name, "the unique key"):
				edits = append(edits, model.Edit{Kind: model.DropConstraint, Table: access.Table, Via: name})
			case strings.HasPrefix(name, "the foreign key"):
				// A foreign key makes accesses to both of its tables, so the edit names neither.
				edits = append(edits, model.Edit{Kind: model.DropConstraint, Via: name})
			}
		}
		if len(edits) > 0 {
			return remedyOf(unselect, edits...)
		}
	}
	return noRemedy
}

func (g guess) unselect(c optimizer.Conflict) remedy {
	returned := g.leeway(c.Other, c.Access).Returned
	var edits []model.Edit
	for _, column := range c.Write.Columns {
		if !slices.Contains(c.Access.Columns, column) {
			continue
		}
		if c.OtherWrites || !slices.Contains(returned, column) {
			return noRemedy
		}
		edits = append(edits, model.Edit{Kind: model.Unselect, Transaction: g.places[c.Other], Position: c.Access.Position, Table: c.Access.Table, Column: column})
	}
	r := remedyOf(unselect, edits...)
	if !c.Other.ReadOnly() {
		r = remedyOf(doubtful, edits...)
	}
	r.cost += int(g.style)
	return r
}

// narrow ties the access to the other's key. If that is nil it is a new input, whose name the first such edit picks.
func (g guess) narrow(c optimizer.Conflict, placement optimizer.Placement, key *model.Input, name *string) remedy {
	leeway := g.leeway(c.Other, c.Access)
	best := noRemedy
	for _, column := range slices.Sorted(maps.Keys(placement)) {
		cost := keyScan
		switch {
		case len(c.Access.Constraints()) > 0, leeway.Repeated, key != nil && key.Routing != placement[column]:
			continue
		case slices.Contains(keyedColumns(c.Access), column):
			continue // it equals another input, and would have to equal both
		case slices.Contains(leeway.Computed, column) && (key == nil || g.gained(c.Other, key)):
			cost = passIn
		case c.Access.Insert:
			continue
		case leeway.Picks:
			cost = doubtful
		}
		best = best.or(remedyOf(cost, g.addKey(c.Other, c.Access, column, "")))
	}
	if len(best.edits) == 0 {
		return best
	}
	if key != nil {
		*name = key.Name
	} else if *name == "" {
		*name = g.newInput(c.Other, best.edits[0].Column)
	}
	best.edits[0].Input = *name
	return best
}

// gained reports whether an input is one that an earlier edit has added.
func (g guess) gained(t *model.Transaction, input *model.Input) bool {
	return slices.ContainsFunc(g.trial.edits, func(e model.Edit) bool {
		return e.Kind == model.AddKey && e.Transaction == g.places[t] && e.Input == input.Name
	})
}
