package gateway

import (
	"math"
	"testing"
	"time"

	"elia/runtime"
)

func TestTimingsAddUpToQuantiles(t *testing.T) {
	var quick, slow Timing
	for range 98 {
		quick.observe(time.Millisecond)
	}
	slow.observe(time.Millisecond + 1)
	slow.observe(time.Hour)
	quick.add(slow)
	if buckets := quick.cumulative(); buckets[0.0005] != 0 || buckets[0.001] != 98 || buckets[0.002] != 99 || buckets[32.768] != 99 || quick.Count != 100 {
		t.Errorf("got the buckets %v of %d", buckets, quick.Count)
	}
	for q, want := range map[float64]float64{0.49: 0.00075, 0.99: 0.002, 1: 3600} {
		if got := quick.Quantile(q); math.Abs(got-want) > 1e-9 {
			t.Errorf("quantile %v is %v, want %v", q, got, want)
		}
	}
	if got := (Timing{}).Quantile(0.5); got != 0 {
		t.Errorf("the median of nothing is %v", got)
	}
}

// BenchmarkAccounting measures all that is counted and timed for a local operation with one statement.
func BenchmarkAccounting(b *testing.B) {
	g := &Gateway{limits: Limits{Slow: time.Hour}}
	s := &session{gateway: g, local: &localBackend{op: &operation{}}}
	transaction := &runtime.Transaction{Name: "look"}
	b.ReportAllocs()
	for b.Loop() {
		s.local.op.stopwatch = startStopwatch(g.account(transaction), runtime.Local, time.Now())
		s.commandBegins(true).commandEnds()
		ending := s.commandBegins(false)
		g.finish(ending, time.Now())
		ending.commandEnds()
	}
}
