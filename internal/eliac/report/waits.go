package report

import (
	"fmt"
	"maps"
	"slices"

	"elia/analyzer/model"
	"elia/optimizer"
)

// waitsWithToken warns, once for each line, of the waits in transactions that may hold the token.
func waitsWithToken(plan *optimizer.Plan) []model.Diagnostic {
	type site struct {
		// nearest is the transaction with the shortest way there, and wait is its own.
		nearest string
		wait    model.Wait
		holders map[string]bool
	}
	sites := map[model.Position]*site{}
	for _, v := range plan.Transactions {
		if v.Class != optimizer.Global && v.Class != optimizer.LocalGlobal {
			continue
		}
		for _, wait := range v.Transaction.Waits {
			s := sites[wait.Position]
			if s == nil {
				s = &site{holders: map[string]bool{}}
				sites[wait.Position] = s
			}
			if len(s.holders) == 0 || wait.Depth < s.wait.Depth {
				s.nearest, s.wait = v.Transaction.Name, wait
			}
			s.holders[v.Transaction.Name] = true
		}
	}
	var diagnostics []model.Diagnostic
	for _, position := range slices.SortedFunc(maps.Keys(sites), model.Position.Compare) {
		s := sites[position]
		holder := s.nearest
		if s.wait.Via != (model.Position{}) {
			holder += fmt.Sprintf(" (from %s)", s.wait.Via)
		}
		if others := len(s.holders) - 1; others > 0 {
			holder += " or " + Count(others, "other transaction")
		}
		diagnostics = append(diagnostics, model.Diagnostic{
			Severity: model.Warning, Code: model.WaitWithToken, Position: position,
			Message: fmt.Sprintf("%s %s while %s holds the token, so all other global operations wait too; move it out of the transaction", s.wait.Call, s.wait.Kind, holder),
		})
	}
	return diagnostics
}
