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
		wait model.Wait
		// holders are the names of the transactions that come to it. wait is that of the first.
		holders []string
	}
	sites := map[model.Position]*site{}
	for _, v := range plan.Transactions {
		if v.Class != optimizer.Global && v.Class != optimizer.LocalGlobal {
			continue
		}
		for _, wait := range v.Transaction.Waits {
			if sites[wait.Position] == nil {
				sites[wait.Position] = &site{wait: wait}
			}
			if s := sites[wait.Position]; !slices.Contains(s.holders, v.Transaction.Name) {
				s.holders = append(s.holders, v.Transaction.Name)
			}
		}
	}
	var diagnostics []model.Diagnostic
	for _, position := range slices.SortedFunc(maps.Keys(sites), model.Position.Compare) {
		s := sites[position]
		holder := s.holders[0]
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
