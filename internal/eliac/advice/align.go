package advice

// This file guesses edits for the other side of a writer's conflicts.
//
// Suppose that the writer's key is one of its inputs. Each of its writes then has a placement: the columns that
// equal the key, and so say which server holds the row. Another transaction is aligned with the writer if each
// of its conflicting accesses finds its rows through one of those columns, by its own key. An access that does
// not can be fixed in three ways: drop the constraint that makes it, stop selecting the column, or add a
// condition on a column of the placement.
//
// If the writer inserts into bids with item_id = :item, and a report reads all bids, the placement is
// {item_id}, and the fix is to add "item_id = :item_id" to the report. Each key of the writer is tried with
// each key of the other, and the cheapest fix wins.

import (
	"maps"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/optimizer"
	"elia/sat"
)

// alignOthers fixes the accesses that conflict with the writer. While some conflicts are uncoverable, it fixes
// only their transactions, and each may align with a different input of the writer. That makes the writer
// local/global. Once none is, all transactions must align with the same input, which makes it local.
func (g guesser) alignOthers() fix {
	t := g.verdict.Transaction
	choices := [][]model.Input{nil}
	for _, input := range t.Inputs {
		choices = append(choices, []model.Input{input})
	}
	if uncoverable := g.uncoverable(); len(uncoverable) > 0 {
		var all fix
		if len(othersOf(uncoverable)) > maxSteps {
			return noFix
		}
		for _, other := range othersOf(uncoverable) {
			best := noFix
			for _, writerKey := range choices {
				best = best.or(g.align(other, writerKey))
			}
			all = all.and(best)
		}
		return all
	}
	best := noFix
	for _, writerKey := range choices {
		var all fix
		for _, other := range othersOf(slices.Concat(g.verdict.Uncovered, g.verdict.Covered)) {
			all = all.and(g.align(other, writerKey))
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

// align returns the cheapest fix that aligns one transaction with the writer. writerKey holds one input of the
// writer, or none, in which case only the writer's generated ids place its rows.
func (g guesser) align(other *model.Transaction, writerKey []model.Input) fix {
	conflicts := slices.DeleteFunc(slices.Concat(g.verdict.Uncovered, g.verdict.Covered), func(c optimizer.Conflict) bool { return c.Other != other })
	// The other's key is one value, so it can match only one source of the writer's values: the writer's key,
	// or the ids that it generates for one table.
	sources := []string{fromInput}
	if len(writerKey) == 0 {
		for _, c := range conflicts {
			sources = slices.AppendSeq(sources, maps.Values(generatedFor(c.Write)))
		}
	}
	slices.Sort(sources)
	sources = slices.Compact(sources)
	best := noFix
	for _, key := range g.keys(other, conflicts, writerKey) {
		for _, source := range sources {
			// An existing input is assumed to hold the writer's value only if some statement already uses it
			// so.
			sameValue := key == nil || other == g.verdict.Transaction && len(writerKey) > 0 ||
				slices.ContainsFunc(conflicts, func(c optimizer.Conflict) bool { return finds(placeBy(c.Write, writerKey, source), c.Access, key) })
			var all fix
			name := ""
			for _, c := range conflicts {
				if all.cost >= best.cost || finds(optimizer.Place(c.Write, writerKey...), c.Access, key) {
					continue
				}
				r := g.dropConstraints(c).or(g.unselect(c))
				if sameValue {
					r = r.or(g.narrow(c, placeBy(c.Write, writerKey, source), key, &name))
				}
				all = all.and(r)
			}
			best = best.or(all)
		}
	}
	return best
}

// keys lists the inputs that could be the other transaction's key: those by which it already finds some of the
// writer's rows. A nil entry stands for a new input.
func (g guesser) keys(other *model.Transaction, conflicts []optimizer.Conflict, writerKey []model.Input) (keys []*model.Input) {
	if other == g.verdict.Transaction && len(writerKey) > 0 {
		return []*model.Input{&writerKey[0]}
	}
	added := false
	for i := range other.Inputs {
		key := &other.Inputs[i]
		if slices.ContainsFunc(conflicts, func(c optimizer.Conflict) bool { return finds(optimizer.Place(c.Write, writerKey...), c.Access, key) }) {
			keys = append(keys, key)
		}
		added = added || g.wasAdded(other, key)
	}
	// A transaction gets only one new input, so that the input keeps the meaning that it was added for.
	if !added {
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

// placeBy returns the part of a write's placement whose values come from the given source: fromInput, or the
// name of a table that generates ids.
func placeBy(write *model.Access, writerKey []model.Input, source string) optimizer.Placement {
	placement, tables := optimizer.Place(write, writerKey...), generatedFor(write)
	maps.DeleteFunc(placement, func(column string, _ model.Routing) bool { return tables[column] != source })
	return placement
}

func finds(placement optimizer.Placement, access *model.Access, key *model.Input) bool {
	return len(placement) > 0 && placement.Finds(access, key)
}

func checksPrimaryKey(access *model.Access) bool {
	return slices.Contains(access.Constraints(), "the primary key")
}

// dropConstraints drops the unique or foreign keys that make one side of a conflict.
func (g guesser) dropConstraints(c optimizer.Conflict) fix {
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
			return fixOf(costRemove, edits...)
		}
	}
	return noFix
}

// unselect removes the conflicting columns from the other's select list, if the query has no other use for
// them.
func (g guesser) unselect(c optimizer.Conflict) fix {
	returned := g.usage(c.Other, c.Access).Returned
	var edits []model.Edit
	for _, column := range c.Write.Columns {
		if !slices.Contains(c.Access.Columns, column) {
			continue
		}
		if c.OtherWrites || !slices.Contains(returned, column) {
			return noFix
		}
		edits = append(edits, model.Edit{Kind: model.Unselect, Transaction: g.index[c.Other], Position: c.Access.Position, Table: c.Access.Table, Column: column})
	}
	r := fixOf(costRemove, edits...)
	if !c.Other.ReadOnly() {
		r = fixOf(costChangesMeaning, edits...)
	}
	r.cost += int(g.bias)
	return r
}

// narrow adds to the other's access the condition that a column of the placement equals key. A nil key stands
// for a new input. The first edit that needs it stores its name in *name, for the later ones.
func (g guesser) narrow(c optimizer.Conflict, placement optimizer.Placement, key *model.Input, name *string) fix {
	usage := g.usage(c.Other, c.Access)
	best := noFix
	for _, column := range slices.Sorted(maps.Keys(placement)) {
		cost := costNarrowScan
		switch {
		case len(c.Access.Constraints()) > 0, usage.Repeated, key != nil && key.Routing != placement[column]:
			continue
		case slices.Contains(keyedColumns(c.Access), column):
			continue // it equals another input, and would have to equal both
		case slices.Contains(usage.Computed, column) && (key == nil || g.wasAdded(c.Other, key)):
			cost = costPassIn
		case c.Access.Insert:
			continue
		case usage.Picks:
			cost = costChangesMeaning
		}
		best = best.or(fixOf(cost, g.addKey(c.Other, c.Access, column, "")))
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

// wasAdded reports whether an AddKey edit of the trial uses the input.
func (g guesser) wasAdded(t *model.Transaction, input *model.Input) bool {
	return slices.ContainsFunc(g.trial.edits, func(e model.Edit) bool {
		return e.Kind == model.AddKey && e.Transaction == g.index[t] && e.Input == input.Name
	})
}
