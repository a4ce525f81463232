package optimizer

import (
	"slices"

	"elia/analyzer/model"
	"elia/optimizer/internal/wcsp"
)

// Rival is a what-if result: the best plan in which one transaction is forced to take a key that it did not
// get.
type Rival struct {
	// Key is nil for any server.
	Key               *model.Input
	GlobalShare, Cost float64
	// Optimal is false if the search stopped early.
	Optimal bool
	// Worse has the transactions that would get a worse class or a larger guard.
	Worse []*model.Transaction
}

// Referee explains a plan's choice of keys, by searching again with one key forced. It is not safe for
// concurrent use.
type Referee struct {
	search    *search
	objective Objective
	plan      *Plan
}

// forcedKeyLimits are low, because the HTML page needs one search for every key of every transaction.
var forcedKeyLimits = wcsp.Limits{Entries: 1 << 16, Steps: 1 << 18}

// NewReferee takes a plan and the options that it was made with.
func NewReferee(plan *Plan, options Options) (*Referee, error) {
	var transactions []*model.Transaction
	options.Baseline = map[*model.Transaction]Choice{}
	for _, v := range plan.Transactions {
		transactions = append(transactions, v.Transaction)
		// With the plan as its baseline, a search that stops early differs from the plan in little but the forced key.
		options.Baseline[v.Transaction] = Choice{Key: v.Key}
	}
	s, err := newSearch(transactions, options)
	return &Referee{s, options.Objective, plan}, err
}

// Rivals returns the best plan for each choice that a transaction did not get: first no key, then its inputs in
// order. It returns nothing for a commutative transaction.
func (r *Referee) Rivals(v *Verdict) (rivals []Rival) {
	s, t := r.search, slices.Index(r.plan.Transactions, v)
	s.forced = nil
	goal := s.newObjective(r.objective)
	useful := s.candidates(goal)[t]
	for key := noKey; s.inConflict[t] && key < len(v.Transaction.Inputs); key++ {
		if key == s.baseline[t].key {
			continue
		}
		// A key that covers nothing needs no search. It gives the same result as no key, which is the plan
		// itself or else the first entry of the list.
		rival := Rival{GlobalShare: r.plan.GlobalShare, Cost: r.plan.Cost, Optimal: r.plan.Optimal}
		if slices.Contains(useful, key) {
			rival = r.planWithKey(t, key, goal)
		} else if v.Key != nil {
			rival = rivals[0]
		}
		rival.Key = nil
		if key != noKey {
			rival.Key = &v.Transaction.Inputs[key]
		}
		rivals = append(rivals, rival)
	}
	return rivals
}

// planWithKey searches with the key of transaction t forced, and compares the result with the plan.
func (r *Referee) planWithKey(t, key int, goal objective) Rival {
	s := r.search
	s.forced = map[int]int{t: key}
	keys, _, stopped := s.run(goal, forcedKeyLimits)
	rival, plan := Rival{Optimal: len(stopped) == 0}, &Plan{}
	for i, now := range r.plan.Transactions {
		class, guard := s.classify(i, keys, nil)
		plan.Transactions = append(plan.Transactions, &Verdict{Class: class, Guard: make([]model.Input, len(guard))})
		if class > now.Class || class == now.Class && len(guard) > len(now.Guard) {
			rival.Worse = append(rival.Worse, now.Transaction)
		}
	}
	rival.GlobalShare, _ = s.newObjective(Share).cost(plan, keys).Float64()
	rival.Cost, _ = goal.cost(plan, keys).Float64()
	return rival
}
