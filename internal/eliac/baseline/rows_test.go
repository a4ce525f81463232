package baseline

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"elia/analyzer/model"
	"elia/optimizer"
	"elia/sat"
)

func randomTransaction(random *rand.Rand, name int) string {
	pick := func(words ...string) string { return words[random.IntN(len(words))] }
	rows := pick("x=a", "x=a", "y=a", "y=b", "x=a y=b", "x=b y=a", "x=a k=1", "x=a k=2", "k=1", "k=2")
	return fmt.Sprint("t", name, ": ", pick(
		"read t.v "+rows, "read t "+rows, "write t.v "+rows,
		"insert t "+pick("x=a y=b", "x=b y=a", "x=new y=a", "x=a y=b k=1", "x=a y=b k=2")))
}

// strands reports whether an access of the new plan can touch a row that a write of the old plan
// left on another server. It works from both plans' conditions, which the lock does not have.
func strands(old *optimizer.Verdict, write *model.Access, u use) bool {
	if _, shared := write.SharedColumn(u.access); !shared || old.Class == optimizer.Global {
		return false
	}
	inputs := old.Guard
	if old.Key != nil {
		inputs = append(slices.Clone(inputs), *old.Key)
	}
	lost := sat.And(write.Condition, u.access.Condition.On(sat.Other))
	for term := range write.Condition.Terms() {
		routes := term.Kind == sat.Generated ||
			term.Kind == sat.Input && slices.ContainsFunc(inputs, func(i model.Input) bool { return i.Name == term.Name })
		if routes && u.Key != nil {
			lost = sat.And(lost, sat.NotEqual(term, sat.Term{Kind: sat.Input, Side: sat.Other, Domain: term.Domain, Name: u.Key.Name}))
		}
	}
	return sat.Satisfiable(lost)
}

func TestNoEditStrandsRowsUnnoticed(t *testing.T) {
	stranding := 0
	for seed := range uint64(3000) {
		random := rand.New(rand.NewPCG(seed, 0))
		before := sources{randomTransaction(random, 0), randomTransaction(random, 1), randomTransaction(random, 2)}
		after := slices.Clone(before)
		for range 1 + random.IntN(2) {
			i := random.IntN(len(after))
			after[i] = randomTransaction(random, i+3*random.IntN(2))
		}
		old := before.plan(t, nil, 4)
		lock := New(old)
		plan := after.plan(t, lock, 4)
		found, _ := Compare(lock, plan)
		for _, v := range old.Transactions {
			for _, write := range v.Transaction.Writes {
				if !slices.ContainsFunc(newUses(plan)["t"], func(u use) bool { return strands(v, &write, u) }) {
					continue
				}
				if stranding++; len(found) == 0 {
					t.Errorf("the rows of %s are lost without a finding:\n%q\n%q", v.Transaction.Name, before, after)
				}
			}
		}
	}
	if stranding < 100 {
		t.Errorf("only %d edits stranded rows", stranding)
	}
}
