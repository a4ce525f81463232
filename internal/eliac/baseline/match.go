package baseline

import (
	"cmp"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/lockfile"
	"elia/optimizer"
)

// match pairs transactions with their entries. Neither a name nor a signature is stable: Carts.add
// becomes Carts.add(int) when an overload appears, and its signature changes with its parameters.
// So the pairs are made in rounds, each by a looser identity, among those that are still unpaired:
// name and signature, signature, name, the method without its parameters, and last the method
// without its class, if the old class is gone and the new one is new. An identity that fits several
// transactions or several entries pairs none of them.
func match(lock *lockfile.Lock, transactions []*model.Transaction) map[*model.Transaction]*lockfile.Entry {
	matched := map[*model.Transaction]*lockfile.Entry{}
	taken := map[*lockfile.Entry]bool{}
	before, after := map[string]bool{}, map[string]bool{}
	for _, e := range lock.Entries {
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
		entries := map[string][]*lockfile.Entry{}
		for _, e := range lock.Entries {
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
func Choices(lock *lockfile.Lock, transactions []*model.Transaction) map[*model.Transaction]optimizer.Choice {
	choices := map[*model.Transaction]optimizer.Choice{}
	matched := match(lock, transactions)
	gone := slices.Clone(lock.Entries)
	for t, e := range matched {
		gone = slices.DeleteFunc(gone, func(other *lockfile.Entry) bool { return other == e })
		choice := optimizer.Choice{Key: findKey(e, t)}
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
			if key := findKey(e, t); key != nil && pinsPlacedColumn(e, t, *key) {
				choices[t] = optimizer.Choice{Key: key}
				break
			}
		}
	}
	return choices
}

// findKey finds the entry's key among the inputs. A writer's is known by the columns that it pins, so
// renaming parameters, even swapping their names, moves no rows.
func findKey(e *lockfile.Entry, t *model.Transaction) *model.Input {
	var named, placing *model.Input
	for i := range t.Inputs {
		input := &t.Inputs[i]
		if storedRouting(input.Routing) != e.Routing {
			continue
		}
		places := pinsPlacedColumn(e, t, *input)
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

// pinsPlacedColumn reports whether the input pins a column that the entry placed rows by.
func pinsPlacedColumn(e *lockfile.Entry, t *model.Transaction, input model.Input) bool {
	return slices.ContainsFunc(t.Writes, func(write model.Access) bool {
		by := optimizer.Place(&write, input)
		// A generated id places a row without any input, so the input must add a column to those.
		if len(by) <= len(optimizer.Place(&write)) {
			return false
		}
		return slices.ContainsFunc(e.Placement, func(p lockfile.Placement) bool { return p.Table == write.Table && by.Within(placedBy(p)) })
	})
}
