package experiment

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"elia/internal/bench/result"
	"elia/internal/bench/rig"
	"elia/internal/history"
	"elia/runtime"
)

// latencyBound is the paper's: peak throughput is the most that keeps the mean latency below it.
const latencyBound = 2 * time.Second

// crowd is clients that each send their next operation as soon as they have a reply.
type crowd struct {
	system   rig.System
	workload *rig.Workload
	// away is the round trip from a client to its server.
	away time.Duration
	// made numbers the clients, so that no two make up the same names.
	made int
}

// peak adds clients level by level, and returns the operations a second of the best level within the bound.
func (c *crowd) peak(ctx context.Context, levels []int, warmUp, window time.Duration) (best result.Sample, err error) {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var done atomic.Int64
	var stop atomic.Bool
	var clients sync.WaitGroup
	running := 0
	for _, level := range levels {
		for ; running < level; running++ {
			step := c.client(c.made, running%c.workload.Table.Servers)
			c.made++
			// Clients stop between operations: one that is cut short may or may not have committed.
			clients.Go(func() {
				for !stop.Load() && ctx.Err() == nil {
					if err := step(ctx); err != nil {
						fail(err)
					}
					done.Add(1)
				}
			})
		}
		pause(ctx, warmUp)
		var rates result.Sample
		for range repeats {
			before, began := done.Load(), time.Now()
			pause(ctx, window)
			rates = append(rates, float64(done.Load()-before)/time.Since(began).Seconds())
		}
		// By Little's law, the mean latency is the number of clients over the throughput.
		if rate := rates.Spread().Median; rate*latencyBound.Seconds() >= float64(level) && rate > best.Spread().Median {
			best = rates
		}
	}
	stop.Store(true)
	clients.Wait()
	if belt, ours := c.system.(*rig.Belt); ours && ctx.Err() == nil {
		return best, belt.Settle(ctx)
	}
	return best, context.Cause(ctx)
}

func (c *crowd) client(number, home int) func(context.Context) error {
	return c.workload.Client(number, home, func(ctx context.Context, op history.Operation, after runtime.Position) (history.Record, error) {
		time.Sleep(c.away)
		// An operation ends by itself, and watching a context would cost each statement two channel hops.
		return c.system.Run(context.WithoutCancel(ctx), c.system.Server(op, home), op, after)
	})
}

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}
