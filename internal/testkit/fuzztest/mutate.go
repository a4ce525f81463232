package fuzztest

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
)

// piece matches a word, a run of spaces, or one other character. Edits of whole pieces get further into a parser
// than edits of bytes do.
var piece = regexp.MustCompile(`(?s)\w+| +|.`)

// awkward has texts that readers often get wrong.
var awkward = []string{
	"'", `"`, "`", `\`, "(", ")", "[", "]", "{", "}", "<", ">", ",", ";", ":", ".", "-", "*", "&", "#", "@", "$", "?", "=", "/*", "*/",
	"\n", "\r\n", "\r", "\t", " ", "\x00", "\u00a0", "\uFEFF", "\xff", "\x95\\", "é", "İ", "表", "😀",
	"0", "-1", "1e999", "NaN", "null", "99999999999999999999",
}

// mutator derives inputs from seeds.
type mutator struct {
	random *rand.Rand
	// seeds holds the pieces of each seed.
	seeds [][]string
}

func newMutator(randomSeed uint64, seeds []string) *mutator {
	m := &mutator{random: rand.New(rand.NewPCG(randomSeed, 0))}
	for _, seed := range seeds {
		m.seeds = append(m.seeds, piece.FindAllString(seed, -1))
	}
	return m
}

// next returns a seed with one to four edits.
func (m *mutator) next() string {
	pieces := slices.Clone(m.anySeed())
	for range 1 + m.random.IntN(4) {
		pieces = m.edit(pieces)
	}
	return strings.Join(pieces, "")
}

func (m *mutator) anySeed() []string { return m.seeds[m.random.IntN(len(m.seeds))] }

// span picks a short range of pieces. It is empty only at their end.
func (m *mutator) span(pieces []string) (from, to int) {
	from = m.random.IntN(len(pieces) + 1)
	return from, min(from+1+m.random.IntN(1<<m.random.IntN(5)), len(pieces))
}

func (m *mutator) edit(pieces []string) []string {
	from, to := m.span(pieces)
	donor := m.anySeed()
	start, end := m.span(donor)
	switch m.random.IntN(8) {
	case 0:
		return slices.Delete(pieces, from, to)
	case 1:
		return pieces[:from]
	case 2:
		return slices.Insert(pieces, from, slices.Repeat(pieces[from:to], 1<<m.random.IntN(6))...)
	case 3:
		return slices.Insert(pieces, from, donor[start:end]...)
	case 4:
		return slices.Replace(pieces, from, to, donor[start:end]...)
	case 5:
		return append(pieces[:from], donor[start:]...)
	case 6:
		return slices.Insert(pieces, from, awkward[m.random.IntN(len(awkward))])
	}
	if from < to {
		changed := []byte(pieces[from])
		changed[m.random.IntN(len(changed))] ^= 1 << m.random.IntN(8)
		pieces[from] = string(changed)
	}
	return pieces
}
