package optimizer

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"elia/analyzer/model"
	"elia/optimizer/internal/wcsp"
)

// Objective is what the search minimises.
type Objective uint8

// The objectives.
const (
	// Share is the expected share of global operations.
	Share Objective = iota
	// Conflicts is the cost of the paper's Algorithm 1: the weights of both transactions, summed
	// over the conflicts that the keys do not remove.
	Conflicts
)

// Options says what to plan for.
type Options struct {
	Servers   int
	Objective Objective
	// Weights holds relative frequencies. A transaction that is not listed has weight 1.
	Weights map[*model.Transaction]float64
	// Baseline holds the choices of an earlier plan. They win ties.
	Baseline map[*model.Transaction]Choice
}

// Choice is a key and a guard. Both point into the Inputs of their transaction.
type Choice struct {
	Key   *model.Input
	Guard []*model.Input
}

// defaultLimits allow about a second for each connected component of the problem.
var defaultLimits = wcsp.Limits{Entries: 1 << 19, Steps: 1 << 26}

// Optimize returns the best plan for the transactions. Its errors are *model.InputError.
func Optimize(transactions []*model.Transaction, options Options) (*Plan, error) {
	return optimize(transactions, options, defaultLimits)
}

func newSearch(transactions []*model.Transaction, options Options) (*search, error) {
	if options.Servers < 1 {
		return nil, &model.InputError{Cause: fmt.Sprintf("cannot plan for %d servers", options.Servers), Remedy: "Give at least 1."}
	}
	weights, err := exactWeights(transactions, options.Weights)
	if err != nil {
		return nil, err
	}
	s := &search{graph: newGraph(transactions), servers: options.Servers, weights: weights}
	for _, t := range transactions {
		s.baseline = append(s.baseline, newBaselineChoice(t, options.Baseline))
	}
	return s, nil
}

func (s *search) newObjective(o Objective) objective {
	if o == Conflicts {
		return conflictObjective{s}
	}
	return newShareObjective(s)
}

func optimize(transactions []*model.Transaction, options Options, limits wcsp.Limits) (*Plan, error) {
	s, err := newSearch(transactions, options)
	if err != nil {
		return nil, err
	}
	share, goal := s.newObjective(Share), s.newObjective(options.Objective)
	keys, bound, stopped := s.run(goal, limits)

	plan := &Plan{Servers: options.Servers}
	for t := range transactions {
		v := s.verdict(t, keys, s.baseline[t].guard)
		v.Weight, _ = s.weights[t].Float64()
		plan.Transactions = append(plan.Transactions, v)
	}
	plan.GlobalShare, _ = share.cost(plan, keys).Float64()
	plan.Cost, _ = goal.cost(plan, keys).Float64()
	for t, truncated := range s.truncated {
		// An alternative that was dropped may have given a better plan, so the search's bound no longer
		// holds.
		if truncated && (options.Objective == Conflicts || !s.alwaysGlobal(t)) {
			stopped = append(stopped, t)
			bound = goal.lowerBound()
		}
	}
	plan.Bound, _ = bound.Float64()
	plan.Optimal = len(stopped) == 0
	if !plan.Optimal {
		plan.Diagnostics = []model.Diagnostic{stoppedAt(transactions[slices.Min(stopped)], plan, options.Objective)}
	}
	return plan, nil
}

func stoppedAt(t *model.Transaction, plan *Plan, objective Objective) model.Diagnostic {
	gap := fmt.Sprintf("its global share is %.1f%%, and no plan has less than %.1f%%", 100*plan.Cost, math.Floor(1000*plan.Bound)/10)
	if objective == Conflicts {
		gap = fmt.Sprintf("its conflicts cost %g, and no plan costs less than %g", plan.Cost, plan.Bound)
	}
	return model.Diagnostic{
		Severity: model.Warning, Code: model.SearchStopped, Position: t.Position,
		Message: "the search for keys stopped early around " + t.Name + "; the plan is safe but may not be the best: " + gap,
	}
}

// exactWeights reads each weight as the decimal that the user wrote, so that 0.1 + 0.2 ties with 0.3.
func exactWeights(transactions []*model.Transaction, given map[*model.Transaction]float64) ([]*big.Rat, error) {
	weights := make([]*big.Rat, len(transactions))
	for i, t := range transactions {
		weight, listed := given[t]
		if !listed {
			weight = 1
		}
		exact, finite := new(big.Rat).SetString(strconv.FormatFloat(weight, 'g', -1, 64))
		if !finite || weight < 0 {
			return nil, &model.InputError{Cause: fmt.Sprintf("%s has the weight %v", t.Name, weight), Remedy: "Give it a number that is 0 or more."}
		}
		weights[i] = exact
	}
	if !slices.ContainsFunc(weights, func(w *big.Rat) bool { return w.Sign() > 0 }) {
		return nil, &model.InputError{Cause: "no transaction has a weight above 0", Remedy: "Give at least one a positive weight."}
	}
	return weights, nil
}

// baselineChoice is a transaction's Choice in the baseline, as indexes into its inputs.
type baselineChoice struct {
	known bool
	key   int
	guard inputSet
}

func newBaselineChoice(t *model.Transaction, baseline map[*model.Transaction]Choice) baselineChoice {
	choice, known := baseline[t]
	p := baselineChoice{known: known, key: noKey}
	for i := range t.Inputs {
		if input := &t.Inputs[i]; input == choice.Key {
			p.key = i
		} else if slices.Contains(choice.Guard, input) {
			p.guard = append(p.guard, i)
		}
	}
	return p
}
