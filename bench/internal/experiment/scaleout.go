package experiment

import (
	"context"
	"errors"
	"fmt"
	"time"

	"elia/bench/internal/result"
	"elia/bench/internal/rig"
)

// model gives a server 100 operations a second, so that eight of them leave two cores mostly idle.
var model = rig.Capacity{Workers: 2, Service: 20 * time.Millisecond, Apply: 4 * time.Millisecond}

// scaling has the results of one workload.
type scaling struct {
	workload         *rig.Workload
	paper            float64
	capped, uncapped *result.Chart
	// peaks has the best of each system under the model, over all sizes.
	peaks map[string]result.Sample
}

// ScaleOut measures peak throughput for each number of servers.
func (b *Bench) ScaleOut(ctx context.Context, sizes []int) error {
	all, err := b.scalings()
	if err != nil {
		return err
	}
	for i, n := range sizes {
		if err := b.scaleTo(ctx, all, n, i == 0); err != nil {
			return fmt.Errorf("%d servers: %w", n, err)
		}
	}
	for _, s := range all {
		for _, name := range systems[1:] {
			var target *result.Target
			if name == twoPhase {
				target = result.AtLeast(s.paper)
			}
			b.Report.Figure(fmt.Sprintf("%s, model, peak of Eliá over that of %s", s.workload.Name, name), "×", s.peaks[elia].Over(s.peaks[name]), target)
		}
		b.simulate(s.workload)
	}
	return nil
}

func (b *Bench) scaleTo(ctx context.Context, all []*scaling, n int, withCentral bool) (err error) {
	servers, err := b.plainServers(ctx, n)
	if err != nil {
		return err
	}
	cluster, err := rig.StartGalera(ctx, b.lab, nil, n)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, cluster.Close()) }()
	for _, s := range all {
		for _, name := range systems {
			if name == central && !withCentral {
				continue
			}
			system, err := start(ctx, name, rig.Setup{Lab: b.lab, Workload: s.workload, Servers: servers, Parallel: 8}, cluster)
			if err != nil {
				return err
			}
			if err := b.finish(ctx, system, b.scale(ctx, s, name, system, n)); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
		}
	}
	return nil
}

func (b *Bench) scalings() ([]*scaling, error) {
	books, err := rig.Bookstore(b.Samples)
	lots, err2 := rig.Auction(b.Samples, false)
	all := []*scaling{{workload: books, paper: 4.2}, {workload: lots, paper: 1.4}}
	for _, s := range all {
		name := s.workload.Name
		s.peaks = map[string]result.Sample{}
		s.capped = b.Report.Chart("scale-out-"+name, "Peak throughput of the "+name+" under the capacity model", "servers", "operations a second")
		s.uncapped = b.Report.Chart("uncapped-"+name, "Peak throughput of the "+name+" with all servers on this machine's cores", "servers", "operations a second")
	}
	return all, errors.Join(err, err2)
}

func (b *Bench) scale(ctx context.Context, s *scaling, name string, system rig.System, n int) error {
	c := closedLoop{system: system, workload: s.workload}
	system.SetCapacity(model)
	capped, err := c.peak(ctx, 32*n, b.window(1500*time.Millisecond), b.window(1500*time.Millisecond))
	if err != nil {
		return err
	}
	system.SetCapacity(rig.Capacity{})
	uncapped, err := c.peak(ctx, 64, b.window(400*time.Millisecond), b.window(400*time.Millisecond))
	if capped.Spread().Median > s.peaks[name].Spread().Median {
		s.peaks[name] = capped
	}
	s.capped.Add(name, n, capped)
	s.uncapped.Add(name, n, uncapped)
	b.Report.Tell(fmt.Sprintf("%s, %s, %d servers: %s operations a second under the model, %s uncapped", s.workload.Name, name, n, capped.Spread(), uncapped.Spread()))
	return err
}
