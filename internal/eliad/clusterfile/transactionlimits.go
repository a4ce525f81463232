package clusterfile

import (
	"cmp"
	"slices"

	"elia/internal/text/inputerr"
	"elia/internal/text/pattern"
	"elia/internal/text/suggest"
	"elia/internal/text/yamlfile"
	"elia/runtime/gateway"
)

// limitRule is an entry of limits.transactions.
type limitRule struct {
	pattern string
	gateway.TransactionLimits
	position inputerr.Position
}

// limitRules is sorted from the least specific pattern to the most, and otherwise as in the file.
type limitRules []limitRule

func readLimitRules(mapping yamlfile.Value) (rules limitRules) {
	mapping.Each(func(key, value yamlfile.Value) {
		rule := limitRule{pattern: key.Text(), position: key.Position()}
		value.Fields(
			yamlfile.Optional("stall", func(v yamlfile.Value) { rule.Stall = v.Duration() }),
			yamlfile.Optional("turn", func(v yamlfile.Value) { rule.Turn = v.Duration() }),
			yamlfile.Optional("slow", func(v yamlfile.Value) { rule.Slow = v.Duration() }),
		)
		if rule.TransactionLimits == (gateway.TransactionLimits{}) {
			key.Fail("the entry for "+rule.pattern+" sets no limit", "Give it stall, turn or slow, as in {stall: 1s}.")
		}
		rules = append(rules, rule)
	})
	slices.SortStableFunc(rules, func(a, b limitRule) int { return pattern.CompareSpecificity(a.pattern, b.pattern) })
	return rules
}

// matches has only the name to go by. A plan's names have as much of the signature as tells them apart.
func (r limitRule) matches(name string) bool { return pattern.Match(r.pattern, name, name) }

// limitsOf takes each limit from the most specific rule that sets it.
func (rules limitRules) limitsOf(name string) (limits gateway.TransactionLimits) {
	for _, r := range rules {
		if r.matches(name) {
			limits = gateway.TransactionLimits{Stall: cmp.Or(r.Stall, limits.Stall), Turn: cmp.Or(r.Turn, limits.Turn), Slow: cmp.Or(r.Slow, limits.Slow)}
		}
	}
	return limits
}

// check refuses a rule that matches no transaction of any of the plans.
func (rules limitRules) check(plans ...*gateway.Plan) error {
	var names []string
	for _, plan := range plans {
		for _, t := range plan.Table.Transactions {
			names = append(names, t.Name)
		}
	}
	for _, r := range rules {
		if !slices.ContainsFunc(names, r.matches) {
			slices.Sort(names)
			return &inputerr.Error{
				Position: r.position, Cause: "the limits for " + r.pattern + " match no transaction of any plan",
				Remedy: suggest.Question(r.pattern, slices.Compact(names)) + "Write the name as the lock file does, or remove the entry.",
			}
		}
	}
	return nil
}
