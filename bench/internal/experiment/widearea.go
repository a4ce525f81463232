package experiment

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"elia/bench/internal/result"
	"elia/bench/internal/rig"
	"elia/runtime"
	"elia/test/history"
)

// thinkTime is the mean pause of a lightly loading client. There is one at each of the five sites.
const thinkTime = 150 * time.Millisecond

// timing is that of one operation, as its client saw it.
type timing struct {
	repeat int
	took   time.Duration
	// global is its class by the plan, whichever system ran it, and near is set if it ran at its client's own site.
	global, near bool
}

// trial is one system under one workload.
type trial struct {
	name     string
	workload *rig.Workload
	system   rig.System

	mu      sync.Mutex
	timings []timing
}

// mean returns that of the chosen timings in each repeat that has any, in milliseconds.
func (t *trial) mean(chosen func(timing) bool) (means result.Sample) {
	for repeat := range repeats {
		sum, n := 0.0, 0.0
		for _, x := range t.timings {
			if x.repeat == repeat && chosen(x) {
				sum, n = sum+milliseconds(x.took), n+1
			}
		}
		if n > 0 {
			means = append(means, sum/n)
		}
	}
	return means
}

func everything(timing) bool { return true }

func localAtHome(x timing) bool { return !x.global && x.near }

// wideArea is the experiment in progress.
type wideArea struct {
	*Bench
	network   *rig.Network
	workloads []*rig.Workload
	charts    []*result.Chart
	// alone has each workload's local latency with no remote sites.
	alone []result.Sample
}

// WideArea measures latency under light load, for each number of sites.
func (b *Bench) WideArea(ctx context.Context, sizes []int) error {
	books, err1 := rig.Bookstore(b.Samples)
	regional, err2 := rig.Auction(b.Samples, true)
	lots, err3 := rig.Auction(b.Samples, false)
	_, err4 := b.plainServers(ctx, sizes[len(sizes)-1])
	if err := errors.Join(err1, err2, err3, err4); err != nil {
		return err
	}
	w := &wideArea{Bench: b, network: &rig.Network{RoundTrip: roundTrip}, workloads: []*rig.Workload{books, regional, lots}}
	for i, name := range []string{"bookstore", "regional-auction", "auction"} {
		w.charts = append(w.charts, b.Report.Chart("wide-area-"+name, "Mean latency of the "+w.workloads[i].Name+" under light load", "sites with a server", "ms"))
	}
	for _, n := range append([]int{1}, sizes...) {
		if err := w.measure(ctx, n); err != nil {
			return fmt.Errorf("%d sites: %w", n, err)
		}
	}
	return nil
}

// measure runs all systems side by side, with the same choices of operations. With one site it only finds the local latency.
func (w *wideArea) measure(ctx context.Context, n int) (err error) {
	names, clients := systems, len(table2)
	w.network.Paused.Store(true)
	if n == 1 {
		names, clients = systems[:1], 1
	}
	cluster, err := rig.StartGalera(ctx, w.lab, w.network, n)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, cluster.Close()) }()
	var trials []*trial
	defer func() {
		w.network.Paused.Store(true)
		for _, t := range trials {
			err = w.finish(ctx, t.system, err)
		}
	}()
	setup := rig.Setup{Lab: w.lab, Servers: w.servers[:n], Network: w.network, LogSite: middle(n), Parallel: 8}
	for _, setup.Workload = range w.workloads {
		for _, name := range names {
			system, err := start(ctx, name, setup, cluster)
			if err != nil {
				return err
			}
			trials = append(trials, &trial{name: name, workload: setup.Workload, system: system})
		}
	}
	w.network.Paused.Store(false)
	errs := make([]error, len(trials)*clients)
	var all sync.WaitGroup
	for i := range errs {
		all.Go(func() { errs[i] = w.visit(ctx, trials[i/clients], i%clients, n) })
	}
	all.Wait()
	if errors.Join(errs...) != nil {
		return errors.Join(errs...)
	}
	for i, group := range slices.Collect(slices.Chunk(trials, len(names))) {
		if n == 1 {
			w.alone = append(w.alone, group[0].mean(localAtHome))
		} else {
			w.report(i, group, n)
		}
	}
	if n == 1 {
		return nil
	}
	return w.lone(ctx, setup)
}

// visit is one client. Its number of operations is fixed, so that a far site counts as much as a near one.
func (w *wideArea) visit(ctx context.Context, t *trial, site, n int) error {
	line, err := w.network.Dial(site, n)
	if err != nil {
		return err
	}
	defer line.Close()
	home, repeat := nearest(site, n), -1
	step := t.workload.Client(site, home, func(ctx context.Context, op history.Operation, after runtime.Position) (history.Record, error) {
		server, began := t.system.Server(op, home), time.Now()
		if err := line.Reach(server); err != nil {
			return history.Record{}, err
		}
		record, err := t.system.Run(ctx, server, op, after)
		t.mu.Lock()
		defer t.mu.Unlock()
		t.timings = append(t.timings, timing{repeat, time.Since(began), op.Route.Class == runtime.Global, server == site})
		return record, err
	})
	perRepeat := max(int(36*w.Pace), 2)
	// The first operation opens connections, and counts for no repeat.
	for i := -1; i < repeats*perRepeat && err == nil; i++ {
		pause(ctx, rand.N(2*thinkTime))
		if i >= 0 {
			repeat = i / perRepeat
		}
		err = step(ctx)
	}
	return err
}

func (w *wideArea) report(workload int, group []*trial, n int) {
	label, ours := fmt.Sprintf("%s, %d sites, ", w.workloads[workload].Name, n), group[0]
	best := group[1]
	for _, t := range group {
		w.charts[workload].Add(t.name, n, t.mean(everything))
		w.Report.Figure(label+"mean latency of "+t.name, "ms", t.mean(everything), nil)
		if t != ours && t.mean(everything).Spread().Median < best.mean(everything).Spread().Median {
			best = t
		}
	}
	w.Report.Figure(label+"local operations of Eliá", "ms", ours.mean(func(x timing) bool { return !x.global }), nil)
	w.Report.Figure(label+"global operations of Eliá", "ms", ours.mean(func(x timing) bool { return x.global }), nil)
	w.Report.Figure(label+"local operations at their own site, over those with no remote sites", "×", ours.mean(localAtHome).Over(w.alone[workload]), result.AtMost(1.2))
	w.Report.Figure(label+"mean of Eliá over that of the best alternative, "+best.name, "×", ours.mean(everything).Over(best.mean(everything)), result.AtMost(1))
}

// lone times global operations that have the belt to themselves.
func (w *wideArea) lone(ctx context.Context, setup rig.Setup) (err error) {
	n := len(setup.Servers)
	setup.Workload = rig.Counters(n, 0)
	w.network.Paused.Store(true)
	system, err := start(ctx, elia, setup, nil)
	if err != nil {
		return err
	}
	defer func() { err = w.finish(ctx, system, err) }()
	w.network.Paused.Store(false)
	c, worst := closedLoop{system: system, workload: setup.Workload, away: roundTrip(0, 0)}, make(result.Sample, repeats)
	for i := range repeats * n {
		site, began := i%n, time.Now()
		if err := c.client(i, site)(ctx); err != nil {
			return err
		}
		worst[i/n] = max(worst[i/n], float64(time.Since(began))/float64(farthest(site, n)))
	}
	w.Report.Figure(fmt.Sprintf("%d sites, a lone global operation at the worst site", n), "round trips to its farthest site", worst, result.AtMost(3))
	return nil
}
