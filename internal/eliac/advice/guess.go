package advice

// This file guesses the next edits for one writer. Each heuristic looks at the writer's uncovered conflicts and
// returns a fix: some edits, and a cost that says how much they disturb the application. The first heuristic
// that has a fix wins. The costs only choose among the fixes of one heuristic; what a fix saves comes from
// planning.

import (
	"iter"
	"slices"

	"elia/analyzer/model"
	"elia/internal/sql/rwset"
	"elia/optimizer"
	"elia/sat"
)

// The costs of edits.
const (
	// costPassIn is for making an input of a value that the statement already uses. The statement finds the
	// same rows, provided that the value is the same throughout the operation.
	costPassIn = 1
	// costRemove is for removing a column from a select list or a SET list, or for dropping a constraint.
	costRemove = 2
	// costChangesMeaning is the least cost of an edit that changes which rows a statement finds, or what a
	// transaction that writes gets to see.
	costChangesMeaning = 5
	// costNarrowScan is for adding a key to a statement that no input restricts.
	costNarrowScan = 8
	// costImpossible is above any sum of the others.
	costImpossible = 1 << 20
)

// bias is added to the cost of leaving a column out of a select list. Searching with each bias gives a writer
// two kinds of advice.
type bias int

const (
	preferUnselect bias = 0
	preferKey      bias = costNarrowScan
)

type costedEdit struct {
	model.Edit
	cost int
}

// fix is a set of edits with their total cost.
type fix struct {
	edits []costedEdit
	cost  int
}

func fixOf(cost int, edits ...model.Edit) fix {
	r := fix{cost: cost}
	for _, e := range edits {
		r.edits = append(r.edits, costedEdit{e, cost})
	}
	return r
}

// and returns the fix that makes the edits of both.
func (r fix) and(s fix) fix { return fix{slices.Concat(r.edits, s.edits), r.cost + s.cost} }

// or returns the cheaper fix, or the first if they cost the same.
func (r fix) or(s fix) fix {
	if s.cost < r.cost {
		return s
	}
	return r
}

var noFix = fix{cost: costImpossible}

// guesser looks for the next edits that could bring one writer closer to local, in the plan of a trial.
type guesser struct {
	*trial
	bias    bias
	writer  int
	verdict *optimizer.Verdict
	// index gives each transaction's place in the application's list, by which edits name it.
	index map[*model.Transaction]int
}

func newGuesser(t *trial, writer int, bias bias) guesser {
	g := guesser{t, bias, writer, t.plan.Transactions[writer], map[*model.Transaction]int{}}
	for i, v := range t.plan.Transactions {
		g.index[v.Transaction] = i
	}
	return g
}

// edits returns those of the first heuristic that has any. The ones that remove a cause of many conflicts come
// first, since the remaining conflicts may look quite different afterwards.
func (g guesser) edits() []costedEdit {
	for _, strategy := range []func() fix{g.leaveOutUnknown, g.generateIDs, g.freezeColumns, g.passInKeys, g.alignOthers, g.narrowWrites} {
		if r := strategy(); r.cost < costImpossible && len(r.edits) > 0 {
			return r.edits
		}
	}
	return nil
}

// usage tells how the statement of an access uses its table.
func (g guesser) usage(t *model.Transaction, access *model.Access) model.Leeway {
	return g.revision.Leeway(g.index[t], access)
}

// uncoverable returns the writer's conflicts that no choice of keys can cover.
func (g guesser) uncoverable() []optimizer.Conflict {
	return slices.DeleteFunc(slices.Clone(g.verdict.Uncovered), func(c optimizer.Conflict) bool { return !c.Obstacle.Hopeless() })
}

// leaveOutUnknown plans without the statements that were not understood. It takes all unknown writes at once,
// because while any one is left, no column counts as immutable. A coarse write has that effect on its own
// table. If there are no such writes, it takes the unknown reads that the writer conflicts with.
func (g guesser) leaveOutUnknown() (r fix) {
	seen := map[model.Position]bool{}
	add := func(access *model.Access) {
		if (access.Table == model.Everything || access.Coarse) && !seen[access.Position] {
			seen[access.Position] = true
			r.edits = append(r.edits, costedEdit{Edit: model.Edit{Kind: model.LeaveOut, Position: access.Position}})
		}
	}
	conflictTables := map[string]bool{model.Everything: true}
	for _, c := range g.verdict.Uncovered {
		conflictTables[c.Write.Table] = true
	}
	for _, v := range g.plan.Transactions {
		for i := range v.Transaction.Writes {
			if write := &v.Transaction.Writes[i]; conflictTables[write.Table] {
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

// freezeColumns stops the updates of a column that both sides of a conflict search by. The column then is
// immutable, so that conditions on it count.
func (g guesser) freezeColumns() (r fix) {
	for _, c := range g.uncoverable() {
		theirs := g.usage(c.Other, c.Access).Moving
		mine := g.usage(g.verdict.Transaction, c.Write).Moving
		if i := slices.IndexFunc(mine, func(column string) bool { return slices.Contains(theirs, column) }); i >= 0 {
			r = r.and(fixOf(costRemove, model.Edit{Kind: model.Freeze, Table: c.Write.Table, Column: mine[i]}))
		}
	}
	return r
}

// passInKeys makes an input of a value that the writer looks up or computes, if the other side of a conflict
// finds the rows by that column.
func (g guesser) passInKeys() fix {
	t := g.verdict.Transaction
	for _, c := range g.uncoverable() {
		if len(optimizer.Place(c.Write, t.Inputs...)) > 0 && !checksPrimaryKey(c.Access) {
			continue
		}
		theirs := slices.Concat(keyedColumns(c.Access), g.usage(c.Other, c.Access).Computed)
		if checksPrimaryKey(c.Access) {
			theirs = c.Access.Columns
		}
		for _, column := range g.usage(t, c.Write).Computed {
			if slices.Contains(theirs, column) {
				return fixOf(costPassIn, g.addKey(t, c.Write, column, g.newInput(t, column)))
			}
		}
	}
	return noFix
}

// narrowWrites adds a key to an UPDATE or DELETE whose rows no input restricts. It uses a column that the other
// side of a conflict searches by.
func (g guesser) narrowWrites() fix {
	t := g.verdict.Transaction
	for _, c := range g.uncoverable() {
		columns := keyedColumns(c.Access)
		if len(columns) > 0 && !c.Write.Insert && len(c.Write.Constraints()) == 0 && len(optimizer.Place(c.Write, t.Inputs...)) == 0 {
			return fixOf(costNarrowScan, g.addKey(t, c.Write, columns[0], g.newInput(t, columns[0])))
		}
	}
	return noFix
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

// keyedColumns returns the columns that an access compares for equality with an input.
func keyedColumns(access *model.Access) (columns []string) {
	for column := range equalities(access, sat.Input) {
		columns = append(columns, column)
	}
	return columns
}

func (g guesser) addKey(t *model.Transaction, access *model.Access, column, input string) model.Edit {
	return model.Edit{Kind: model.AddKey, Transaction: g.index[t], Position: access.Position, Table: access.Table, Column: column, Input: input}
}

// newInput returns the name of the input that edits add to a transaction. A transaction gets at most one, which
// is named after the column that it is first added for.
func (g guesser) newInput(t *model.Transaction, column string) string {
	for _, e := range g.trial.edits {
		if e.Kind == model.AddKey && e.Transaction == g.index[t] {
			return e.Input
		}
	}
	for slices.ContainsFunc(t.Inputs, func(input model.Input) bool { return input.Name == column }) {
		column += "_key"
	}
	return column
}
