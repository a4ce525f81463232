package config

import (
	"slices"

	"elia/analyzer/model"
	"elia/internal/text/pattern"
	"elia/internal/text/suggest"
	"elia/internal/text/yamlfile"
)

type weight struct {
	pattern  string
	value    float64
	position model.Position
}

func (c *Config) readWeights(mapping yamlfile.Value, base string) {
	if mapping.IsText() {
		c.Traffic = []Path{pathOf(mapping, base)}
		return
	}
	mapping.Each(func(key, value yamlfile.Value) {
		c.weights = append(c.weights, weight{key.Text(), value.Amount(), key.Position()})
	})
}

// Weights returns the weight of each transaction that the config names. Where several names
// match, the most specific wins, and of equally specific ones the last.
func (c *Config) Weights(transactions []*model.Transaction) (map[*model.Transaction]float64, error) {
	if c.traffic != nil {
		var err error
		c.weights, err = c.traffic.weights(transactions)
		if err != nil {
			return nil, err
		}
	}
	weights := map[*model.Transaction]float64{}
	chosen := map[*model.Transaction]string{}
	for _, w := range c.weights {
		matched := false
		for _, t := range transactions {
			if !model.Match(w.pattern, t) {
				continue
			}
			matched = true
			if previous, taken := chosen[t]; !taken || pattern.CompareSpecificity(w.pattern, previous) >= 0 {
				weights[t], chosen[t] = w.value, w.pattern
			}
		}
		if !matched {
			return nil, w.unmatched(transactions)
		}
	}
	counts := func(t *model.Transaction) bool { w, listed := weights[t]; return !listed || w > 0 }
	if len(c.weights) > 0 && !slices.ContainsFunc(transactions, counts) {
		return nil, &model.InputError{
			Position: c.weights[0].position, Cause: "every transaction has the weight 0", Remedy: "Give at least one a positive weight.",
		}
	}
	return weights, nil
}

func matchesAny(transactions []*model.Transaction, name string) bool {
	return slices.ContainsFunc(transactions, func(t *model.Transaction) bool { return model.Match(name, t) })
}

func (w weight) unmatched(transactions []*model.Transaction) *model.InputError {
	var names []string
	for _, t := range transactions {
		names = append(names, t.Name, t.Method)
	}
	return &model.InputError{
		Position: w.position,
		Cause:    "the weight for " + w.pattern + " matches no transaction",
		Remedy:   suggest.Question(w.pattern, names) + "Correct the name or remove the entry.",
	}
}
