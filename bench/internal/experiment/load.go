package experiment

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"elia/bench/internal/result"
	"elia/bench/internal/rig"
	"elia/runtime"
	"elia/test/history"
)

// latencyBound is the paper's: peak throughput is the most that keeps the mean latency below it.
const latencyBound = 2 * time.Second

// closedLoop is a load in which each client sends its next operation as soon as it has a reply.
type closedLoop struct {
	system   rig.System
	workload *rig.Workload
	// away is the round trip from a client to its server.
	away time.Duration
	// made numbers the clients, so that no two make up the same names.
	made int
}

// peak returns the operations a second of so many clients, or of fewer if their mean latency is over the bound.
func (c *closedLoop) peak(ctx context.Context, clients int, warmUp, window time.Duration) (result.Sample, error) {
	for {
		rates, err := c.run(ctx, clients, warmUp, window)
		// By Little's law, the mean latency is the number of clients over the throughput.
		allowed := rates.Spread().Median * latencyBound.Seconds()
		if err != nil || float64(clients) <= allowed || clients == 1 {
			return rates, err
		}
		clients = max(int(0.75*allowed), clients/4, 1)
	}
}

func (c *closedLoop) run(ctx context.Context, clients int, warmUp, window time.Duration) (rates result.Sample, err error) {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var done atomic.Int64
	var stop atomic.Bool
	var running sync.WaitGroup
	for i := range clients {
		step := c.client(c.made, i%c.workload.Table.Servers)
		c.made++
		// Clients stop between operations: one that is cut short may or may not have committed.
		running.Go(func() {
			for !stop.Load() && ctx.Err() == nil {
				if err := step(ctx); err != nil {
					fail(err)
				}
				done.Add(1)
			}
		})
	}
	pause(ctx, warmUp)
	for range repeats {
		before, began := done.Load(), time.Now()
		pause(ctx, window)
		rates = append(rates, float64(done.Load()-before)/time.Since(began).Seconds())
	}
	stop.Store(true)
	running.Wait()
	if belt, ours := c.system.(*rig.Belt); ours && ctx.Err() == nil {
		return rates, belt.Settle(ctx)
	}
	return rates, context.Cause(ctx)
}

func (c *closedLoop) client(number, home int) func(context.Context) error {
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
