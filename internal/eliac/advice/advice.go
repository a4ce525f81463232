package advice

// This file is the search. It takes each writer that is not local, the heaviest first, and is greedy:
//
//   1. Guess the next edits from the writer's uncovered conflicts, and add them to those so far.
//   2. Plan the edited application. That is one trial.
//   3. If the global share is the lowest yet and the writer has improved, keep the trial, without the steps
//      that the writer turns out not to need.
//   4. Repeat with the new plan, until the writer is local, nothing new is guessed, or the change is no longer
//      small.
//
// For example, let rate(id) update notes.stars by id, and let sum() read that column in all rows. The guess is
// to give sum an input and the condition "id = :id". In the trial rate is local, so the search ends with one
// piece of advice.
//
// A conflict can often be removed either by selecting less or by adding a key, so each writer is searched
// twice, with a bias toward each. Trials are cached by their set of edits.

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
	// maxRounds bounds the trials on the way to one piece of advice.
	maxRounds = 8
	// maxSteps is how many places a change may touch and still be small.
	maxSteps = 12
	// budget is the number of accesses that all trials together may plan, though there are always
	// fewestTrials. It counts work and not time, so that every machine gives the same advice.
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
	// original is the trial with no edits.
	original *trial
	// trials caches the results of try, by their edits.
	trials     map[string]*trial
	trialsLeft int
	err        error
}

// Advise returns the advice for an application. It takes the application's draft, its plan, and the options
// that the plan was made with.
func Advise(draft *analyzer.Draft, plan *optimizer.Plan, options optimizer.Options) (report.Recommendations, error) {
	accesses := 1
	var writers []int
	for i, v := range plan.Transactions {
		accesses += len(v.Transaction.Reads) + len(v.Transaction.Writes)
		if v.Class > optimizer.Local && v.Weight > 0 {
			writers = append(writers, i)
		}
	}
	slices.SortStableFunc(writers, func(a, b int) int { return cmp.Compare(plan.Transactions[b].Weight, plan.Transactions[a].Weight) })
	a := &advisor{draft: draft, options: options, trials: map[string]*trial{}, trialsLeft: max(budget/accesses, fewestTrials)}
	a.original = &trial{revision: draft.Revise(nil), plan: plan}

	result := report.Recommendations{Plan: plan}
	var found []*trial
	var tried []int
	for _, w := range writers {
		if a.trialsLeft <= 0 {
			result.Untried++
			continue
		}
		tried = append(tried, w)
		found = slices.Concat(found, a.improve(w, preferUnselect), a.improve(w, preferKey))
	}
	found = rank(found)
	for _, t := range found {
		result.Advice = append(result.Advice, a.describe(t))
	}
	reasons := report.NewExplainer(plan)
	for _, w := range tried {
		if !slices.ContainsFunc(found, func(t *trial) bool { return a.helps(t, w) }) {
			result.Stuck = append(result.Stuck, stuckFinding(reasons, plan.Transactions[w]))
		}
	}
	return result, a.err
}

// improve adds edits round by round until the writer is local, and returns each trial on the way that was a
// gain.
func (a *advisor) improve(writer int, bias bias) (gains []*trial) {
	current, best := a.original, a.original.plan.GlobalShare
	var meaningChanges []model.Edit
	for range maxRounds {
		if current.plan.Transactions[writer].Class <= optimizer.Local {
			break
		}
		more := newGuesser(current, writer, bias).edits()
		edits := slices.Clone(current.edits)
		for _, e := range more {
			if !slices.Contains(edits, e.Edit) {
				edits = append(edits, e.Edit)
			}
			if e.cost >= costChangesMeaning && !slices.Contains(meaningChanges, e.Edit) {
				meaningChanges = append(meaningChanges, e.Edit)
			}
		}
		if len(edits) == len(current.edits) || isRedesign(meaningChanges) || len(steps(edits)) > maxSteps && !allUnknown(edits) {
			break
		}
		current = a.try(edits)
		if current == nil {
			break
		}
		if current.plan.GlobalShare < best && a.helps(current, writer) {
			best = current.plan.GlobalShare
			gains = append(gains, a.trim(current, writer))
		}
	}
	return gains
}

// isRedesign takes the edits that change what a statement means. It reports whether they are too many to be a
// small change: more than two steps, or steps in several transactions.
func isRedesign(meaningChanges []model.Edit) bool {
	return len(steps(meaningChanges)) > 2 || slices.ContainsFunc(meaningChanges, func(e model.Edit) bool { return e.Transaction != meaningChanges[0].Transaction })
}

// allUnknown reports whether all edits only leave out unknown statements. maxSteps does not apply to those.
func allUnknown(edits []model.Edit) bool {
	return !slices.ContainsFunc(edits, func(e model.Edit) bool { return e.Kind != model.LeaveOut })
}

// helps reports whether a trial gives a transaction a better class, or a smaller guard, than it has.
func (a *advisor) helps(t *trial, transaction int) bool {
	return compareVerdicts(t.plan.Transactions[transaction], a.original.plan.Transactions[transaction]) < 0
}

func compareVerdicts(a, b *optimizer.Verdict) int {
	return cmp.Or(cmp.Compare(a.Class, b.Class), len(a.Guard)-len(b.Guard))
}

// trim removes one step at a time, the last first, and keeps each removal after which the writer does as well
// and the global share is still below the original one.
func (a *advisor) trim(t *trial, writer int) *trial {
	for _, step := range slices.Backward(steps(t.edits)) {
		rest := slices.DeleteFunc(slices.Clone(t.edits), func(e model.Edit) bool { return slices.Contains(step, e) })
		if len(rest) == 0 || step[0].Kind == model.LeaveOut {
			continue
		}
		if smaller := a.try(rest); smaller != nil && smaller.plan.GlobalShare < a.original.plan.GlobalShare &&
			compareVerdicts(smaller.plan.Transactions[writer], t.plan.Transactions[writer]) <= 0 {
			t = smaller
		}
	}
	return t
}

// try plans the application with the edits made. It returns nil if the budget is used up or planning fails.
func (a *advisor) try(edits []model.Edit) *trial {
	ids := make([]string, len(edits))
	for i, e := range edits {
		ids[i] = fmt.Sprintf("%#v", e)
	}
	slices.Sort(ids)
	id := fmt.Sprint(ids)
	if a.trials[id] != nil || a.trialsLeft <= 0 {
		return a.trials[id]
	}
	a.trialsLeft--
	t := &trial{edits: edits, revision: a.draft.Revise(edits)}
	options := a.options
	options.Weights, options.Baseline = map[*model.Transaction]float64{}, map[*model.Transaction]optimizer.Choice{}
	for i, revised := range t.revision.Transactions {
		v := a.original.plan.Transactions[i]
		options.Weights[revised] = v.Weight
		if choice, known := a.options.Baseline[v.Transaction]; known {
			options.Baseline[revised] = translateChoice(choice, revised)
		}
	}
	t.plan, a.err = optimizer.Optimize(t.revision.Transactions, options)
	if a.err != nil {
		a.trialsLeft = 0
		return nil
	}
	a.trials[id] = t
	return t
}

// translateChoice returns the same key and guard as pointers into the inputs of a revised transaction.
func translateChoice(choice optimizer.Choice, t *model.Transaction) (translated optimizer.Choice) {
	for i, input := range t.Inputs {
		same := func(old *model.Input) bool {
			return old != nil && old.Name == input.Name && old.Routing == input.Routing
		}
		if same(choice.Key) {
			translated.Key = &t.Inputs[i]
		} else if slices.ContainsFunc(choice.Guard, same) {
			translated.Guard = append(translated.Guard, &t.Inputs[i])
		}
	}
	return translated
}

// rank puts the largest saving first. It drops a trial that has all the edits of one that ranks above it.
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
