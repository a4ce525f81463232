package mybatis

// The variants of a statement are found by depth-first search over the outcomes of its tests. The
// first rendering answers true to each test that it meets. Each later one drops the false answers
// at the end of the last, and flips the answer before them. Two independent tests thus give
// true-true, true-false, false-true and false-false, and a test inside a branch that is not taken
// is never asked. Tests with the same text get the same answer.
//
// If that gives too many texts, the search starts again with every test merged (see
// merge.go). Each time that a part turns out to be unmergeable, its tests become exact again.

import (
	"errors"
	"slices"
)

// budgets bound the search. Past one, a statement is merged or not understood, and never touches less.
type budgets struct {
	variants int
	// renderings and tokens bound the work on one set of tests, whose outcomes may give the same text.
	renderings, tokens int
	// attempts bounds how often the tests are sorted anew into exact and merged ones.
	attempts int
}

var defaultBudgets = budgets{variants: 64, renderings: 1024, tokens: 4 << 20, attempts: 16}

var errTooMany = errors.New("the statement has too many optional parts that cannot be merged")

// search returns the texts of a script: all of them if they are few, and else merged ones.
func (b budgets) search(script []node) ([][]Piece, error) {
	all, _, err := b.enumerate(script, func(string) bool { return true })
	if !errors.Is(err, errTooMany) {
		return all, err
	}
	exact := map[string]bool{}
	for range b.attempts {
		all, unmergeable, err := b.enumerate(script, func(name string) bool { return exact[name] })
		if unmergeable == nil {
			return all, err
		}
		for _, p := range unmergeable {
			for _, name := range p.tests {
				exact[name] = true
			}
		}
	}
	return nil, errTooMany
}

// enumerate renders each outcome of the exact tests. It stops at parts that it cannot merge.
func (b budgets) enumerate(script []node, exact func(string) bool) (all [][]Piece, unmergeable []*part, err error) {
	var outcomes []bool
	var refused []Piece
	for renderings, tokens := 0, 0; len(all) <= b.variants && renderings < b.renderings && tokens < b.tokens; renderings++ {
		r := render(script, renderer{outcomes: outcomes, exact: exact})
		tokens += len(r.out)
		if r.err != nil {
			return nil, nil, r.err
		}
		if hidesWords(r.out) {
			return nil, nil, errors.New("a line comment runs into the next element")
		}
		w := wordsOf(r.out)
		fault, cannotRun := refusal(w)
		unmergeable = slices.Concat(r.unmergeable, merge(w))
		if cannotRun {
			// A merged text stands for others, which may lack the fault.
			for i := fault.from; i < fault.to; i++ {
				unmergeable = append(append(unmergeable, w.token(i).within...), w.token(i).frames...)
			}
			// So do the rounds of a foreach, which may only ever get one item.
			if slices.ContainsFunc(r.out, func(t token) bool { return t.repeats }) {
				_, cannotRun = refusal(wordsOf(render(script, renderer{outcomes: slices.Clip(r.outcomes), exact: exact, oneRound: true}).out))
			}
		}
		if len(unmergeable) > 0 {
			return nil, unmergeable, nil
		}
		pieces := join(r.out)
		if cannotRun {
			refused = pieces
		} else if !slices.ContainsFunc(all, func(other []Piece) bool { return slices.Equal(other, pieces) }) {
			all = append(all, pieces)
		}
		for outcomes = r.outcomes; len(outcomes) > 0 && !outcomes[len(outcomes)-1]; {
			outcomes = outcomes[:len(outcomes)-1]
		}
		switch {
		case len(outcomes) > 0:
			outcomes[len(outcomes)-1] = false
		case all == nil && refused == nil:
			return nil, nil, errors.New("the statement is empty")
		case all == nil:
			return [][]Piece{refused}, nil, nil
		case len(all) <= b.variants:
			return all, nil, nil
		}
	}
	return nil, nil, errTooMany
}
