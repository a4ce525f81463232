package fuzztest

import (
	"slices"
	"testing"
)

func TestMutantsDependOnlyOnTheSeed(t *testing.T) {
	mutants := func(randomSeed uint64) []string {
		m := newMutator(randomSeed, []string{"", "CREATE TABLE t (a INT, b TEXT)", "key: [1, 'two']\n\xff"})
		all := make([]string, 1000)
		for i := range all {
			all[i] = m.next()
		}
		return all
	}
	first := mutants(1)
	if !slices.Equal(first, mutants(1)) || slices.Equal(first, mutants(2)) {
		t.Error("a seed must give the same mutants each time, and another seed others")
	}
	slices.Sort(first)
	if distinct := len(slices.Compact(first)); distinct < 600 {
		t.Errorf("only %d of 1000 mutants differ", distinct)
	}
}
