package advice

import (
	"maps"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/optimizer"
	"elia/sat"
)

// What an edit costs in meaning. They only order guesses; savings come from planning.
const (
	// passIn makes an input of a value that the statement already uses.
	passIn   = 1
	unselect = 2
	// doubtful and above change which rows a statement finds, or what a writer knows.
	doubtful = 5
	keyScan  = 8
	// impossible is above any sum of the others.
	impossible = 1 << 20
)

// style is added to the cost of leaving a column out, so that a writer can get two kinds of advice.
type style int

const (
	preferUnselect style = 0
	preferKey      style = keyScan
)

type pricedEdit struct {
	model.Edit
	cost int
}

type remedy struct {
	edits []pricedEdit
	cost  int
}

func remedyOf(cost int, edits ...model.Edit) remedy {
	r := remedy{cost: cost}
	for _, e := range edits {
		r.edits = append(r.edits, pricedEdit{e, cost})
	}
	return r
}

func (r remedy) and(s remedy) remedy { return remedy{slices.Concat(r.edits, s.edits), r.cost + s.cost} }

func (r remedy) or(s remedy) remedy {
	if s.cost < r.cost {
		return s
	}
	return r
}

var noRemedy = remedy{cost: impossible}

// guess looks for the next edits that could bring one writer closer to local.
type guess struct {
	*trial
	style   style
	writer  int
	verdict *optimizer.Verdict
	places  map[*model.Transaction]int
}

func newGuess(t *trial, writer int, style style) guess {
	g := guess{t, style, writer, t.plan.Transactions[writer], map[*model.Transaction]int{}}
	for i, v := range t.plan.Transactions {
		g.places[v.Transaction] = i
	}
	return g
}

// edits tries first what changes the picture most.
func (g guess) edits() []pricedEdit {
	for _, kind := range []func() remedy{g.unknown, g.counters, g.movers, g.computedKeys, g.others, g.unkeyedWrites} {
		if r := kind(); r.cost < impossible && len(r.edits) > 0 {
			return r.edits
		}
	}
	return nil
}

func (g guess) leeway(t *model.Transaction, access *model.Access) model.Leeway {
	return g.revision.Leeway(g.places[t], access)
}

func (g guess) hopeless() []optimizer.Conflict {
	return slices.DeleteFunc(slices.Clone(g.verdict.Uncovered), func(c optimizer.Conflict) bool { return !c.Obstacle.Hopeless() })
}

// unknown takes all unknown writes at once, since any one of them keeps every column from identifying rows.
// A coarse write does that to its own table.
func (g guess) unknown() (r remedy) {
	seen := map[model.Position]bool{}
	add := func(access *model.Access) {
		if (access.Table == model.Everything || access.Coarse) && !seen[access.Position] {
			seen[access.Position], r.edits = true, append(r.edits, pricedEdit{Edit: model.Edit{Kind: model.LeaveOut, Position: access.Position}})
		}
	}
	disputed := map[string]bool{model.Everything: true}
	for _, c := range g.verdict.Uncovered {
		disputed[c.Write.Table] = true
	}
	for _, v := range g.plan.Transactions {
		for i := range v.Transaction.Writes {
			if write := &v.Transaction.Writes[i]; disputed[write.Table] {
				add(write)
			}
		}
	}
	if len(r.edits) == 0 {
		for _, c := range g.verdict.Uncovered {
			add(c.Access)
		}
	}
	return r
}

func (g guess) counters() (r remedy) {
	for _, c := range g.hopeless() {
		if id := g.leeway(g.verdict.Transaction, c.Write).Counter; id != "" && c.Write.Insert {
			r = r.and(remedyOf(passIn, model.Edit{Kind: model.GenerateID, Table: c.Write.Table, Column: id}))
		}
	}
	return r
}

func (g guess) movers() (r remedy) {
	for _, c := range g.hopeless() {
		theirs := g.leeway(c.Other, c.Access).Moving
		mine := g.leeway(g.verdict.Transaction, c.Write).Moving
		if i := slices.IndexFunc(mine, func(column string) bool { return slices.Contains(theirs, column) }); i >= 0 {
			r = r.and(remedyOf(unselect, model.Edit{Kind: model.Freeze, Table: c.Write.Table, Column: mine[i]}))
		}
	}
	return r
}

// computedKeys helps a writer that looks its key up, or makes it up, where another finds the rows by it.
func (g guess) computedKeys() remedy {
	t := g.verdict.Transaction
	for _, c := range g.hopeless() {
		if len(optimizer.Place(c.Write, t.Inputs...)) > 0 && c.Access.Via != primaryKey {
			continue
		}
		theirs := slices.Concat(keyedColumns(c.Access), g.leeway(c.Other, c.Access).Computed)
		if c.Access.Via == primaryKey {
			theirs = c.Access.Columns
		}
		for _, column := range g.leeway(t, c.Write).Computed {
			if slices.Contains(theirs, column) {
				return remedyOf(passIn, g.addKey(t, c.Write, column, g.newInput(t, column)))
			}
		}
	}
	return noRemedy
}

// unkeyedWrites narrows an UPDATE or DELETE that no input picks rows for.
func (g guess) unkeyedWrites() remedy {
	t := g.verdict.Transaction
	for _, c := range g.hopeless() {
		columns := keyedColumns(c.Access)
		if len(columns) > 0 && !c.Write.Insert && c.Write.Via == "" && len(optimizer.Place(c.Write, t.Inputs...)) == 0 {
			return remedyOf(keyScan, g.addKey(t, c.Write, columns[0], g.newInput(t, columns[0])))
		}
	}
	return noRemedy
}

func keyedColumns(access *model.Access) (columns []string) {
	for _, part := range append([]sat.Cond{access.Condition}, access.Condition.Parts()...) {
		if part.Op() != sat.OpEqual {
			continue
		}
		if left, right := part.Operands(); left.Kind == sat.Column && right.Kind == sat.Input {
			columns = append(columns, left.Name)
		}
	}
	return columns
}

func (g guess) addKey(t *model.Transaction, access *model.Access, column, input string) model.Edit {
	return model.Edit{Kind: model.AddKey, Transaction: g.places[t], Position: access.Position, Table: access.Table, Column: column, Input: input}
}

// newInput names the one input that a transaction gains.
func (g guess) newInput(t *model.Transaction, column string) string {
	for _, e := range g.trial.edits {
		if e.Kind == model.AddKey && e.Transaction == g.places[t] {
			return e.Input
		}
	}
	for slices.ContainsFunc(t.Inputs, func(input model.Input) bool { return input.Name == column }) {
		column += "_key"
	}
	return column
}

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
	// An input that it has will only do if some statement shows it to mean what the writer's does.
	var keys []*model.Input
	for i := range other.Inputs {
		if key := &other.Inputs[i]; g.gained(other, key) || slices.ContainsFunc(conflicts, func(c optimizer.Conflict) bool { return finds(c, mine, key) }) {
			keys = append(keys, key)
		}
	}
	if keys = append(keys, nil); other == g.verdict.Transaction && len(mine) > 0 {
		keys = []*model.Input{&mine[0]}
	}
	best := noRemedy
	for _, key := range keys {
		var all remedy
		name := ""
		for _, c := range conflicts {
			if all.cost >= best.cost {
				break
			}
			if finds(c, mine, key) {
				continue
			}
			// One input cannot stand for both the writer's input and an id that it generates.
			placement := optimizer.Place(c.Write, mine...)
			if generated := optimizer.Place(c.Write); len(mine) > 0 {
				maps.DeleteFunc(placement, func(column string, _ model.Routing) bool { return generated[column] != "" })
			}
			all = all.and(g.unconstrain(c).or(g.unselect(c)).or(g.narrow(c, placement, key, &name)))
		}
		best = best.or(all)
	}
	return best
}

func finds(c optimizer.Conflict, mine []model.Input, key *model.Input) bool {
	placement := optimizer.Place(c.Write, mine...)
	return len(placement) > 0 && placement.Finds(c.Access, key)
}

const primaryKey = "the primary key"

func (g guess) unconstrain(c optimizer.Conflict) remedy {
	for _, access := range []*model.Access{c.Access, c.Write} {
		if strings.HasPrefix(access.Via, "the unique key") {
			return remedyOf(unselect, model.Edit{Kind: model.DropConstraint, Table: access.Table, Via: access.Via})
		} else if strings.HasPrefix(access.Via, "the foreign key") {
			var edits []model.Edit
			for _, name := range access.Constraints() {
				edits = append(edits, model.Edit{Kind: model.DropConstraint, Via: name})
			}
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
		case c.Access.Via != "", leeway.Repeated, key != nil && key.Routing != placement[column]:
			continue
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
