package main

import "testing"

func TestHeapGrowsLessAsItFills(t *testing.T) {
	for _, c := range []struct {
		live    uint64
		percent int
	}{{0, 300}, {100 << 20, 300}, {256 << 20, 200}, {384 << 20, 100}, {8 << 30, 100}} {
		if got := growthPercent(c.live); got != c.percent {
			t.Errorf("with %d MiB live the heap may grow by %d%%, want %d%%", c.live>>20, got, c.percent)
		}
	}
}
