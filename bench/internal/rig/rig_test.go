package rig

import (
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

func TestWorkersTakeUrgentWorkFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, began := newWorkerPools(Capacity{Workers: 2, Service: 20 * time.Millisecond, Apply: 4 * time.Millisecond}, 1), time.Now()
		var all sync.WaitGroup
		ends := make([]time.Duration, 5)
		for i := range ends {
			all.Go(func() {
				if i == 4 {
					g.apply(0, 2)
				} else {
					g.serve(0, false)
				}
				ends[i] = time.Since(began) / time.Millisecond
			})
			synctest.Wait()
		}
		if all.Wait(); !slices.Equal(ends, []time.Duration{20, 20, 40, 48, 28}) {
			t.Errorf("the work ended at %d ms", ends)
		}
	})
}

func TestLinesTakeTheirRoundTrip(t *testing.T) {
	n := &Network{RoundTrip: func(_, to int) time.Duration { return time.Duration(to) * 60 * time.Millisecond }}
	line, err := n.Dial(0, 2)
	if err != nil {
		t.Fatal(err)
	}
	defer line.Close()
	began := time.Now()
	if err := line.Reach(1); err != nil || time.Since(began) < 60*time.Millisecond {
		t.Errorf("%v after %v", err, time.Since(began))
	}
}
