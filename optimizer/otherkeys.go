package optimizer

import (
	"slices"

	"elia/analyzer/model"
	"elia/optimizer/internal/wcsp"
	"elia/sat"
)

// Rival is the best plan in which one transaction has a key that it did not get.
type Rival struct {
	// Key is nil for any server.
	Key               *model.Input
	GlobalShare, Cost float64
	// Optimal is false if the search stopped early.
	Optimal bool
	// Worse has the transactions that would get a worse class or a larger guard.
	Worse []*model.Transaction
}

// Referee tells why the keys of a plan won. It is not safe for concurrent use.
type Referee struct {
	search    *search
	objective Objective
	plan      *Plan
}

// rivalLimits are low, since a page asks for every key of every transaction.
var rivalLimits = wcsp.Limits{Entries: 1 << 16, Steps: 1 << 18}

// NewReferee takes a plan and the options that it was made with.
func NewReferee(plan *Plan, options Options) (*Referee, error) {
	var transactions []*model.Transaction
	options.Baseline = map[*model.Transaction]Choice{}
	for _, v := range plan.Transactions {
		// Starting from the plan, a search that stops early has changed little else.
		transactions, options.Baseline[v.Transaction] = append(transactions, v.Transaction), Choice{Key: v.Key}
	}
	s, err := newSearch(transactions, options)
	return &Referee{s, options.Objective, plan}, err
}

// Rivals searches again for each other key of a transaction, and for none.
func (r *Referee) Rivals(v *Verdict) (rivals []Rival) {
	s, t := r.search, slices.Index(r.plan.Transactions, v)
	s.forced = nil
	goal := s.goal(r.objective)
	useful := s.candidates(goal)[t]
	for key := noKey; s.conflicts[t] && key < len(v.Transaction.Inputs); key++ {
		if key == s.baseline[t].key {
			continue
		}
		// A key that covers nothing is as good as none.
		rival := Rival{GlobalShare: r.plan.GlobalShare, Cost: r.plan.Cost, Optimal: r.plan.Optimal}
		if slices.Contains(useful, key) {
			rival = r.with(t, key, goal)
		} else if v.Key != nil {
			rival = rivals[0]
		}
		if rival.Key = nil; key != noKey {
			rival.Key = &v.Transaction.Inputs[key]
		}
		rivals = append(rivals, rival)
	}
	return rivals
}

func (r *Referee) with(t, key int, goal objective) Rival {
	s := r.search
	s.forced = map[int]int{t: key}
	keys, _, stopped := s.run(goal, rivalLimits)
	rival, plan := Rival{Optimal: len(stopped) == 0}, &Plan{}
	for i, now := range r.plan.Transactions {
		class, guard := s.classify(i, keys, nil)
		plan.Transactions = append(plan.Transactions, &Verdict{Class: class, Guard: make([]model.Input, len(guard))})
		if class > now.Class || class == now.Class && len(guard) > len(now.Guard) {
			rival.Worse = append(rival.Worse, now.Transaction)
		}
	}
	rival.GlobalShare, _ = s.goal(Share).cost(plan, keys).Float64()
	rival.Cost, _ = goal.cost(plan, keys).Float64()
	return rival
}

// Apart is the condition that the conflict happens, and that nothing ties the writer's key to the
// other's. Either may be nil. The writer is sat.This.
func (c Conflict) Apart(key, otherKey *model.Input) sat.Cond {
	sides := [2]*shape{}
	var anchors [2][]anchor
	for i, access := range []*model.Access{c.Write, c.Access} {
		sides[i] = &shape{generated: generatedAnchors(access.Condition)}
		anchors[i] = sides[i].anchors(nil)
		if input := []*model.Input{key, otherKey}[i]; input != nil {
			anchors[i] = append(anchors[i], inputAnchors(*input)...)
		}
	}
	return sat.And(c.Write.Condition.On(sat.This), c.Access.Condition.On(sat.Other), idsAreNew(sides[0], sides[1]), allDiffer(anchors[0], anchors[1]))
}
