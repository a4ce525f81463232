package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"sync"
	"time"

	"elia/runtime"
)

// tally counts operations by class. Several goroutines may add to it.
type tally struct {
	servers int

	mu      sync.Mutex
	classes map[runtime.Class]*count
	all     *count
}

type count struct {
	latencies []time.Duration
	byServer  []int
}

func newTally(servers int) *tally {
	t := &tally{servers: servers, classes: map[runtime.Class]*count{}}
	t.all = t.newCount()
	return t
}

func (t *tally) newCount() *count { return &count{byServer: make([]int, t.servers)} }

func (t *tally) add(class runtime.Class, server runtime.Server, latency time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.classes[class] == nil {
		t.classes[class] = t.newCount()
	}
	for _, c := range []*count{t.classes[class], t.all} {
		c.latencies = append(c.latencies, latency)
		c.byServer[server]++
	}
}

func (t *tally) print(out io.Writer, elapsed time.Duration) {
	fmt.Fprintf(out, "%-11s %10s %7s %10s %10s", "class", "operations", "share", "median", "99%")
	for server := range t.servers {
		fmt.Fprintf(out, "  server %d", server)
	}
	fmt.Fprintln(out)
	for _, class := range slices.Sorted(maps.Keys(t.classes)) {
		t.printRow(out, class.String(), t.classes[class])
	}
	t.printRow(out, "all", t.all)
	fmt.Fprintf(out, "\n%.0f operations a second, with all servers in this one process.\n", float64(len(t.all.latencies))/elapsed.Seconds())
}

func (t *tally) printRow(out io.Writer, name string, c *count) {
	slices.Sort(c.latencies)
	n := len(c.latencies)
	percentile := func(p int) float64 { return c.latencies[(n*p+99)/100-1].Seconds() * 1000 }
	fmt.Fprintf(out, "%-11s %10d %6.1f%% %7.2f ms %7.2f ms", name, n, 100*float64(n)/float64(len(t.all.latencies)), percentile(50), percentile(99))
	for _, operations := range c.byServer {
		fmt.Fprintf(out, " %9d", operations)
	}
	fmt.Fprintln(out)
}
