package experiment

import (
	"context"
	"fmt"
	"time"

	"elia/bench/internal/result"
	"elia/bench/internal/rig"
)

// LocalShare finds where three sites saturate, for each percentage of local operations.
func (b *Bench) LocalShare(ctx context.Context, percentages []int) error {
	const sites = 3
	servers, err := b.plainServers(ctx, sites)
	if err != nil {
		return err
	}
	paper := map[int]*result.Target{30: result.AtLeast(600), 90: result.AtLeast(5477)}
	chart := b.Report.Chart("local-share", "Peak throughput on three sites with 5 ms operations", "percentage of local operations", "operations a second")
	for _, local := range percentages {
		w, network := rig.Counters(sites, float64(local)/100), &rig.Network{RoundTrip: roundTrip}
		network.Paused.Store(true)
		system, err := start(ctx, elia, rig.Setup{Lab: b.lab, Workload: w, Servers: servers, Network: network, LogSite: middle(sites), Parallel: 64}, nil)
		if err != nil {
			return err
		}
		network.Paused.Store(false)
		system.SetCapacity(rig.Capacity{Service: 5 * time.Millisecond})
		c := closedLoop{system: system, workload: w, away: roundTrip(0, 0)}
		// A turn's operations are answered together, so a window must span several rounds of the token.
		rates, err := c.peak(ctx, 1500, b.window(2*time.Second), b.window(3*time.Second))
		network.Paused.Store(true)
		if err := b.finish(ctx, system, err); err != nil {
			return err
		}
		chart.Add(elia, local, rates)
		b.Report.Figure(fmt.Sprintf("three sites, %d%% local", local), "operations a second", rates, paper[local])
	}
	return nil
}
