package mybatis

// The variants of a statement are found by depth-first search over the outcomes of its tests. The
// first rendering answers true to each test that it meets. Each later one drops the false answers
// at the end of the last, and flips the answer before them. Two independent tests thus give
// true-true, true-false, false-true and false-false, and a test inside a branch that is not taken
// is never asked. Tests with the same text get the same answer.
//
// If that gives more than maxVariants texts, the search starts again with every test merged (see
// merge.go). Each time that a part turns out to be unmergeable, its tests become exact again.

import (
	"errors"
	"slices"
)

const (
	maxVariants = 64
	// maxRenderings and maxTokens bound the work on one set of tests, whose outcomes may give the same text.
	maxRenderings = 1024
	maxTokens     = 4 << 20
	// maxAttempts bounds how often the tests are sorted anew into exact and merged ones.
	maxAttempts = 16
)

var errTooMany = errors.New("the statement has too many optional parts that cannot be merged")

// variants returns the texts of a script: all of them if they are few, and else merged ones.
func variants(script []node) ([][]Piece, error) {
	all, _, err := enumerate(script, func(string) bool { return true })
	if !errors.Is(err, errTooMany) {
		return all, err
	}
	exact := map[string]bool{}
	for range maxAttempts {
		all, unmergeable, err := enumerate(script, func(name string) bool { return exact[name] })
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
func enumerate(script []node, exact func(string) bool) (all [][]Piece, unmergeable []*part, err error) {
	var outcomes []bool
	var refused []Piece
	for renderings, tokens := 0, 0; len(all) <= maxVariants && renderings < maxRenderings && tokens < maxTokens; renderings++ {
		r := renderer{outcomes: outcomes, answers: map[string]bool{}, exact: exact}
		r.all(script)
		tokens += len(r.out)
		w := wordsOf(r.out)
		// A merged text stands for others, which may run though it does not.
		whole := !slices.ContainsFunc(r.out, func(t token) bool { return len(t.within) > 0 })
		if r.err != nil {
			return nil, nil, r.err
		}
		if at := slices.IndexFunc(r.out, func(t token) bool { return t.openComment }); at >= 0 && wordsOf(r.out[at:]).len() > 0 {
			return nil, nil, errors.New("a line comment runs into the next element")
		}
		unmergeable = slices.Concat(r.unmergeable, merge(w))
		if len(unmergeable) > 0 {
			return nil, unmergeable, nil
		}
		pieces := join(r.out)
		if whole && cannotRun(w) {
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
		case len(all) <= maxVariants:
			return all, nil, nil
		}
	}
	return nil, nil, errTooMany
}

// cannotRun recognises the syntax errors that an empty list or the lack of all optional parts leaves.
// The database refuses such a text, so it touches nothing.
func cannotRun(w words) bool {
	switch {
	case w.len() == 0:
		return true
	case w.has(pastedWord):
	case w.is(0, "UPDATE") && !w.has("SET", ";"), w.is(0, "INSERT", "REPLACE") && !w.has("VALUES", "VALUE", "SELECT", "SET", "TABLE", ";"):
		return true
	}
	// The statements before a faulty one do run, and pasted text may end a statement.
	for i := 0; i < w.len() && !w.is(i, ";", pastedWord); i++ {
		switch {
		case w.is(i, "WHERE", "HAVING", "AND", "OR", "SET", ",", "IN", "VALUES") && w.is(i+1, edgeWord, ";", ")", ",", "WHERE", "AND", "OR", "ORDER", "GROUP", "LIMIT"),
			w.is(i, "WHERE", "AND", "OR", "IN") && w.is(i+1, "(") && w.is(i+2, ")", ",", "AND", "OR"),
			w.is(i, "CASE") && (w.is(i+1, "END", "ELSE") || w.is(i+2, "END", "ELSE") && !w.is(i+1, "WHEN", "(", pastedWord)):
			return true
		}
	}
	return false
}
