package advice

import (
	"iter"
	"slices"

	"elia/analyzer/model"
	"elia/internal/sql/rwset"
	"elia/optimizer"
	"elia/sat"
)

// What an edit costs in meaning. They only order guesses; savings come from planning.
const (
	// passIn makes an input of a value that the statement already uses. Nothing shows that it is just one value.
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
		if len(optimizer.Place(c.Write, t.Inputs...)) > 0 && !checksPrimaryKey(c.Access) {
			continue
		}
		theirs := slices.Concat(keyedColumns(c.Access), g.leeway(c.Other, c.Access).Computed)
		if checksPrimaryKey(c.Access) {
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
		if len(columns) > 0 && !c.Write.Insert && len(c.Write.Constraints()) == 0 && len(optimizer.Place(c.Write, t.Inputs...)) == 0 {
			return remedyOf(keyScan, g.addKey(t, c.Write, columns[0], g.newInput(t, columns[0])))
		}
	}
	return noRemedy
}

// equalities yields each column that an access compares for equality with a term of the given kind, and the
// term's name. The branches of an OR count: a query for "id = a OR id = b" searches by id, and the INSERT of an
// id that may or may not be generated has an OR as its condition.
func equalities(access *model.Access, kind sat.Kind) iter.Seq2[string, string] {
	return func(yield func(column, term string) bool) {
		for left, right := range rwset.TopLevelEqualities(access.Condition) {
			if left.Kind == sat.Column && right.Kind == kind && !yield(left.Name, right.Name) {
				return
			}
		}
	}
}

func keyedColumns(access *model.Access) (columns []string) {
	for column := range equalities(access, sat.Input) {
		columns = append(columns, column)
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
