package gateway

import (
	"math/bits"
	"time"
)

// The bounds of the buckets double from firstBound on, up to 32.768 s. Servers of different releases
// are summed bucket by bucket, so these must not change.
const (
	firstBound   = 250 * time.Microsecond
	boundedCount = 18
)

// Timing is a histogram of durations.
type Timing struct {
	Count      uint64  `json:"count"`
	SumSeconds float64 `json:"sum_seconds"`
	MaxSeconds float64 `json:"max_seconds"`
	// Buckets[i] counts those of at most 0.25 ms × 2^i that no earlier bucket has. The last has all that are longer.
	Buckets [boundedCount + 1]uint64 `json:"buckets"`
}

func boundSeconds(bucket int) float64 { return (firstBound << bucket).Seconds() }

func (t *Timing) observe(d time.Duration) {
	t.Count++
	t.SumSeconds += d.Seconds()
	t.MaxSeconds = max(t.MaxSeconds, d.Seconds())
	t.Buckets[min(bits.Len64(uint64(max(d-1, 0)/firstBound)), boundedCount)]++
}

func (t *Timing) add(other Timing) {
	t.Count += other.Count
	t.SumSeconds += other.SumSeconds
	t.MaxSeconds = max(t.MaxSeconds, other.MaxSeconds)
	for i, n := range other.Buckets {
		t.Buckets[i] += n
	}
}

// Quantile estimates, in seconds, the duration that a share q of all do not exceed. As Prometheus
// does, it takes those in one bucket to be spread evenly. It is 0 if there are none.
func (t Timing) Quantile(q float64) float64 {
	rank, lower := q*float64(t.Count), 0.0
	for i, n := range t.Buckets {
		upper := t.MaxSeconds
		if i < boundedCount {
			upper = min(upper, boundSeconds(i))
		}
		if n > 0 && rank <= float64(n) {
			return lower + (upper-lower)*rank/float64(n)
		}
		rank, lower = rank-float64(n), upper
	}
	return t.MaxSeconds
}

// cumulative returns the buckets as Prometheus wants them: for each bound, all that do not exceed it.
func (t Timing) cumulative() map[float64]uint64 {
	buckets := make(map[float64]uint64, boundedCount)
	var sum uint64
	for i, n := range t.Buckets[:boundedCount] {
		sum += n
		buckets[boundSeconds(i)] = sum
	}
	return buckets
}
