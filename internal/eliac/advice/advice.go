// Package advice finds small changes to an application that lower its global share. It guesses
// which edits could free a writer, and plans again to see what each guess is worth.
package advice

import (
	"cmp"
	"fmt"
	"slices"

	"elia/analyzer"
	"elia/analyzer/model"
	"elia/internal/eliac/report"
	"elia/optimizer"
)

const (
	maxRounds = 8
	// maxSteps is how many places a change may touch and still be small.
	maxSteps = 12
	// budget is the number of accesses that all trials may plan. It counts work, so that every machine gives the same advice.
	budget, fewestTrials = 400_000, 12
)

// trial is the plan of the application with some edits made.
type trial struct {
	edits    []model.Edit
	revision *analyzer.Revision
	plan     *optimizer.Plan
}

type advisor struct {
	draft   *analyzer.Draft
	options optimizer.Options
	start   *trial
	trials  map[string]*trial
	left    int
	err     error
}

// Advise takes a draft, its plan, and the options that the plan was made with.
func Advise(draft *analyzer.Draft, plan *optimizer.Plan, options optimizer.Options) (report.Counsel, error) {
	accesses := 1
	var writers []int
	for i, v := range plan.Transactions {
		if accesses += len(v.Transaction.Reads) + len(v.Transaction.Writes); v.Class > optimizer.Local && v.Weight > 0 {
			writers = append(writers, i)
		}
	}
	slices.SortStableFunc(writers, func(a, b int) int { return cmp.Compare(plan.Transactions[b].Weight, plan.Transactions[a].Weight) })
	a := &advisor{draft: draft, options: options, trials: map[string]*trial{}, left: max(budget/accesses, fewestTrials)}
	a.start = &trial{revision: draft.Revise(nil), plan: plan}

	counsel := report.Counsel{Plan: plan}
	var found []*trial
	var tried []int
	for _, w := range writers {
		if a.left <= 0 {
			counsel.Untried++
			continue
		}
		tried = append(tried, w)
		found = slices.Concat(found, a.free(w, preferUnselect), a.free(w, preferKey))
	}
	found = rank(found)
	for _, t := range found {
		counsel.Advice = append(counsel.Advice, a.describe(t))
	}
	for _, w := range tried {
		if !slices.ContainsFunc(found, func(t *trial) bool { return a.helps(t, w) }) {
			counsel.Stuck = append(counsel.Stuck, stuck(plan.Transactions[w]))
		}
	}
	return counsel, a.err
}

// free edits until the writer is local, and returns each stage that was a gain.
func (a *advisor) free(writer int, style style) (gains []*trial) {
	now, best := a.start, a.start.plan.GlobalShare
	var doubted []model.Edit
	for range maxRounds {
		if now.plan.Transactions[writer].Class <= optimizer.Local {
			break
		}
		more := newGuess(now, writer, style).edits()
		edits := slices.Clone(now.edits)
		for _, e := range more {
			if !slices.Contains(edits, e.Edit) {
				edits = append(edits, e.Edit)
			}
			if e.cost >= doubtful && !slices.Contains(doubted, e.Edit) {
				doubted = append(doubted, e.Edit)
			}
		}
		if len(edits) == len(now.edits) || isRedesign(doubted) || len(steps(edits)) > maxSteps && !allUnknown(edits) {
			break
		}
		if now = a.try(edits); now == nil {
			break
		}
		if now.plan.GlobalShare < best && a.helps(now, writer) {
			best, gains = now.plan.GlobalShare, append(gains, a.trim(now, writer))
		}
	}
	return gains
}

// isRedesign reports whether edits change the meaning of several transactions, or of much of one.
func isRedesign(doubted []model.Edit) bool {
	return len(steps(doubted)) > 2 || slices.ContainsFunc(doubted, func(e model.Edit) bool { return e.Transaction != doubted[0].Transaction })
}

func allUnknown(edits []model.Edit) bool {
	return !slices.ContainsFunc(edits, func(e model.Edit) bool { return e.Kind != model.LeaveOut })
}

func (a *advisor) helps(t *trial, transaction int) bool {
	return compareVerdicts(t.plan.Transactions[transaction], a.start.plan.Transactions[transaction]) < 0
}

func compareVerdicts(a, b *optimizer.Verdict) int {
	return cmp.Or(cmp.Compare(a.Class, b.Class), len(a.Guard)-len(b.Guard))
}

// trim drops the steps that the writer turns out not to need.
func (a *advisor) trim(t *trial, writer int) *trial {
	for _, step := range slices.Backward(steps(t.edits)) {
		rest := slices.DeleteFunc(slices.Clone(t.edits), func(e model.Edit) bool { return slices.Contains(step, e) })
		if len(rest) == 0 || step[0].Kind == model.LeaveOut {
			continue
		}
		if less := a.try(rest); less != nil && less.plan.GlobalShare < a.start.plan.GlobalShare &&
			compareVerdicts(less.plan.Transactions[writer], t.plan.Transactions[writer]) <= 0 {
			t = less
		}
	}
	return t
}

// try returns nil once the budget is used up.
func (a *advisor) try(edits []model.Edit) *trial {
	ids := make([]string, len(edits))
	for i, e := range edits {
		ids[i] = fmt.Sprintf("%#v", e)
	}
	slices.Sort(ids)
	id := fmt.Sprint(ids)
	if a.trials[id] != nil || a.left <= 0 {
		return a.trials[id]
	}
	a.left--
	t := &trial{edits: edits, revision: a.draft.Revise(edits)}
	options := a.options
	options.Weights, options.Baseline = map[*model.Transaction]float64{}, map[*model.Transaction]optimizer.Choice{}
	for i, revised := range t.revision.Transactions {
		v := a.start.plan.Transactions[i]
		options.Weights[revised] = v.Weight
		if choice, known := a.options.Baseline[v.Transaction]; known {
			options.Baseline[revised] = carry(choice, revised)
		}
	}
	if t.plan, a.err = optimizer.Optimize(t.revision.Transactions, options); a.err != nil {
		a.left = 0
		return nil
	}
	a.trials[id] = t
	return t
}

// carry finds a choice again in a revised transaction.
func carry(choice optimizer.Choice, t *model.Transaction) (carried optimizer.Choice) {
	for i, input := range t.Inputs {
		same := func(old *model.Input) bool {
			return old != nil && old.Name == input.Name && old.Routing == input.Routing
		}
		if same(choice.Key) {
			carried.Key = &t.Inputs[i]
		} else if slices.ContainsFunc(choice.Guard, same) {
			carried.Guard = append(carried.Guard, &t.Inputs[i])
		}
	}
	return carried
}

// rank puts the largest saving first, and drops a change that only adds to one which saves as much.
func rank(found []*trial) (ranked []*trial) {
	slices.SortStableFunc(found, func(a, b *trial) int {
		return cmp.Or(cmp.Compare(a.plan.GlobalShare, b.plan.GlobalShare), len(steps(a.edits))-len(steps(b.edits)))
	})
	for _, t := range found {
		if !slices.ContainsFunc(ranked, func(better *trial) bool {
			return !slices.ContainsFunc(better.edits, func(e model.Edit) bool { return !slices.Contains(t.edits, e) })
		}) {
			ranked = append(ranked, t)
		}
	}
	return ranked
}
