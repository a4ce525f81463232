package analyzer

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"elia/analyzer/model"
	"elia/internal/sql/rwset"
)

// finish completes a transaction. Its inputs follow its parameters, and then the alphabet.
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

// name gives each transaction the shortest name that no other could have.
func name(transactions []*model.Transaction) {
	// Two modules may hold the very same class.
	copies := map[string]int{}
	for _, t := range transactions {
		if copies[t.Signature]++; copies[t.Signature] > 1 {
			t.Signature += "#" + strconv.Itoa(copies[t.Signature])
		}
	}
	claims := map[string]int{}
	for _, t := range transactions {
		for _, spelling := range spellings(t) {
			claims[spelling]++
		}
	}
	for _, t := range transactions {
		t.Name = t.Signature
		all := spellings(t)
		if i := slices.IndexFunc(all, func(spelling string) bool { return claims[spelling] == 1 }); i >= 0 {
			t.Name = all[i]
		}
	}
}

func spellings(t *model.Transaction) []string {
	qualified, parameters, found := strings.Cut(t.Signature, "(")
	if !found {
		return nil
	}
	if qualified == t.Method {
		return []string{t.Method, t.Signature}
	}
	return []string{t.Method, qualified, t.Method + "(" + parameters, t.Signature}
}
