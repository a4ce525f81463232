package analyzer

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"elia/analyzer/model"
	"elia/internal/sql/rwset"
)

// finish returns the transaction with its read and write sets. Its inputs are in the order of the parameters
// that they come from, and then of their names.
func (u unit) finish(sets rwset.Sets) *model.Transaction {
	t := u.Transaction
	t.Reads, t.Writes, t.Inputs = sets.Reads, sets.Writes, sets.Inputs
	parameter := func(in model.Input) int {
		root, _, _ := strings.Cut(in.Name, ".")
		if in.Source != model.FromParameter {
			return len(u.parameters)
		}
		return slices.Index(u.parameters, root)
	}
	slices.SortFunc(t.Inputs, func(a, b model.Input) int {
		return cmp.Or(cmp.Compare(parameter(a), parameter(b)), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Routing, b.Routing))
	})
	return &t
}

// assignNames gives each transaction the shortest name that no other could have.
func assignNames(transactions []*model.Transaction) {
	// Two modules may hold the very same class.
	copies := map[string]int{}
	for _, t := range transactions {
		copies[t.Signature]++
		if copies[t.Signature] > 1 {
			t.Signature += "#" + strconv.Itoa(copies[t.Signature])
		}
	}
	uses := map[string]int{}
	for _, t := range transactions {
		for _, candidate := range candidateNames(t) {
			uses[candidate]++
		}
	}
	for _, t := range transactions {
		t.Name = t.Signature
		all := candidateNames(t)
		if i := slices.IndexFunc(all, func(candidate string) bool { return uses[candidate] == 1 }); i >= 0 {
			t.Name = all[i]
		}
	}
}

// candidateNames returns the names that a transaction could go by, the most preferred first. There are none
// for a file that is not analysed.
func candidateNames(t *model.Transaction) []string {
	qualified, parameters, found := strings.Cut(t.Signature, "(")
	if !found {
		return nil
	}
	if qualified == t.Method {
		return []string{t.Method, t.Signature}
	}
	return []string{t.Method, qualified, t.Method + "(" + parameters, t.Signature}
}
