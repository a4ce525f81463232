package baseline

import (
	"cmp"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/optimizer"
)

// match pairs transactions with their entries. A name changes when a namesake appears, and a
// signature when a parameter does, so each is tried in turn on those that are still alone. Last, a
// class that is gone hands its entries to the same methods of a class that is new.
func (l *Lock) match(transactions []*model.Transaction) map[*model.Transaction]*entry {
	matched := map[*model.Transaction]*entry{}
	taken := map[*entry]bool{}
	before, after := map[string]bool{}, map[string]bool{}
	for _, e := range l.entries {
		before[classOf(e.Signature)] = true
	}
	for _, t := range transactions {
		after[classOf(t.Signature)] = true
	}
	for _, identity := range []func(name, signature string) string{
		func(name, signature string) string { return name + " " + signature },
		func(_, signature string) string { return signature },
		func(name, _ string) string { return name },
		func(_, signature string) string { method, _, _ := strings.Cut(signature, "("); return method },
		func(_, signature string) string {
			if class := classOf(signature); !before[class] || !after[class] {
				return cmp.Or(strings.TrimPrefix(signature, class), signature)
			}
			return signature
		},
	} {
		entries := map[string][]*entry{}
		for _, e := range l.entries {
			if id := identity(e.Name, e.Signature); !taken[e] {
				entries[id] = append(entries[id], e)
			}
		}
		claims := map[string][]*model.Transaction{}
		for _, t := range transactions {
			if id := identity(t.Name, t.Signature); matched[t] == nil {
				claims[id] = append(claims[id], t)
			}
		}
		for id, claimants := range claims {
			if len(claimants) == 1 && len(entries[id]) == 1 {
				matched[claimants[0]], taken[entries[id][0]] = entries[id][0], true
			}
		}
	}
	return matched
}

// classOf returns the qualified class of a signature. For a file that stands as a transaction, it
// returns the whole path.
func classOf(signature string) string {
	method, _, isMethod := strings.Cut(signature, "(")
	if !isMethod {
		return signature
	}
	return method[:max(strings.LastIndexByte(method, '.'), 0)]
}

// Choices returns the lock's keys and guards as inputs of the transactions, for the search to
// prefer on a tie.
func (l *Lock) Choices(transactions []*model.Transaction) map[*model.Transaction]optimizer.Choice {
	choices := map[*model.Transaction]optimizer.Choice{}
	matched := l.match(transactions)
	gone := slices.Clone(l.entries)
	for t, e := range matched {
		gone = slices.DeleteFunc(gone, func(other *entry) bool { return other == e })
		choice := optimizer.Choice{Key: e.key(t)}
		if choice.Key == nil && e.Key != "" {
			continue
		}
		for i, input := range t.Inputs {
			if &t.Inputs[i] != choice.Key && slices.Contains(e.Guard, input.Name) {
				choice.Guard = append(choice.Guard, &t.Inputs[i])
			}
		}
		choices[t] = choice
	}
	// A renamed method has no entry, but should go on placing its rows as before.
	for _, t := range transactions {
		if matched[t] != nil {
			continue
		}
		for _, e := range gone {
			if key := e.key(t); key != nil && e.placedBy(t, *key) {
				choices[t] = optimizer.Choice{Key: key}
				break
			}
		}
	}
	return choices
}

// key finds the entry's key among the inputs. A writer's is known by the columns that it pins, so
// renaming parameters, even swapping their names, moves no rows.
func (e *entry) key(t *model.Transaction) *model.Input {
	var named, placing *model.Input
	for i := range t.Inputs {
		input := &t.Inputs[i]
		if input.Routing != e.Routing {
			continue
		}
		places := e.placedBy(t, *input)
		switch {
		case input.Name == e.Key && places:
			return input
		case input.Name == e.Key:
			named = input
		case places && placing == nil && !slices.Contains(e.Guard, input.Name):
			placing = input
		}
	}
	if placing != nil {
		return placing
	}
	return named
}

// placedBy reports whether the input pins a column that the entry placed rows by.
func (e *entry) placedBy(t *model.Transaction, input model.Input) bool {
	return slices.ContainsFunc(t.Writes, func(write model.Access) bool {
		by := optimizer.Place(&write, input)
		return len(by) > len(optimizer.Place(&write)) && e.keeps(placement{Table: write.Table, By: by})
	})
}
