package experiment

// The simulation is a queueing model of the belt, for more servers than this machine can run.
//
// Each server has a few workers, and each client sends its next operation when it has a reply. A local
// operation takes a worker for the service time. A global one waits until its server has the token and
// has applied all earlier turns. The server then runs its whole queue, hands the token on, and every
// other server spends the apply time on each of those operations. Turns and applying go before new work.

import (
	"container/heap"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"elia/bench/internal/result"
	"elia/bench/internal/rig"
	"elia/runtime"
	"elia/test/history"
)

// handOver is what a turn costs beyond its operations: two flushed appends, and the commit of what is applied.
const handOver = 5 * time.Millisecond

// simulate charts the throughput of a workload from 1 to 64 servers, in virtual time.
func (b *Bench) simulate(w *rig.Workload) {
	chart := b.Report.Chart("simulated-"+w.Name, "Simulated throughput of the "+w.Name+" under the capacity model", "servers", "operations a second")
	for _, n := range []int{1, 2, 4, 8, 16, 32, 64} {
		var rates result.Sample
		var last *simulation
		for seed := range uint64(repeats) {
			last = newSimulation(n, globalShare(w, n), seed)
			rates = append(rates, last.run())
		}
		chart.Add(elia, n, rates)
		b.Report.Note(fmt.Sprintf("%s, simulated, %d servers: %s operations a second; %.1f%% global, the token is in use %.0f%% of the time, and workers %.0f%%",
			w.Name, n, rates.Spread(), 100*last.global, 100*float64(last.tokenTime)/float64(last.now), 100*float64(last.workTime)/float64(last.now)/float64(n*model.Workers)))
	}
}

// globalShare draws operations from the workload's mix, and returns the part that its router makes global.
func globalShare(w *rig.Workload, servers int) float64 {
	const draws = 100_000
	w.Table.Servers = servers
	global := 0
	step := w.Client(0, 0, func(_ context.Context, op history.Operation, _ runtime.Position) (history.Record, error) {
		if op.Route.Class == runtime.Global {
			global++
		}
		return history.Record{IDs: []int64{1}}, nil
	})
	for range draws {
		_ = step(context.Background()) // the runner never fails
	}
	return float64(global) / draws
}

type event struct {
	at time.Duration
	do func()
}

type events []event

func (e events) Len() int           { return len(e) }
func (e events) Less(i, j int) bool { return e[i].at < e[j].at }
func (e events) Swap(i, j int)      { e[i], e[j] = e[j], e[i] }
func (e *events) Push(x any)        { *e = append(*e, x.(event)) }
func (e *events) Pop() (last any) {
	last, *e = (*e)[len(*e)-1], (*e)[:len(*e)-1]
	return last
}

// job is work that waits for a worker.
type job struct {
	length time.Duration
	then   func()
}

// simulated is one server.
type simulated struct {
	busy           int
	urgent, normal []job
	// queued global operations wait for the token, and unapplied ones of other servers for this one.
	queued, unapplied int
	caughtUp          func()
}

// simulation is the belt as queues: the same clients, workers and priorities as the measured runs.
type simulation struct {
	random                   *rand.Rand
	global                   float64
	servers                  []simulated
	events                   events
	now, tokenTime, workTime time.Duration
	tokenQueue               []int
	held                     bool
	done                     int
}

func newSimulation(servers int, global float64, seed uint64) *simulation {
	return &simulation{random: rand.New(rand.NewPCG(4, seed)), global: global, servers: make([]simulated, servers)}
}

func (s *simulation) after(d time.Duration, do func()) { heap.Push(&s.events, event{s.now + d, do}) }

func (s *simulation) run() (rate float64) {
	const warmUp, length = 30 * time.Second, 60 * time.Second
	// No more clients than the latency bound allows at the token's own limit.
	perGlobal := (model.Service/time.Duration(model.Workers) + model.Apply).Seconds()
	for range min(32*len(s.servers), int(0.9*latencyBound.Seconds()/perGlobal/s.global)) {
		s.next()
	}
	s.after(warmUp, func() { s.done = 0 })
	for s.now < warmUp+length {
		e := heap.Pop(&s.events).(event)
		s.now = e.at
		e.do()
	}
	return float64(s.done) / length.Seconds()
}

func (s *simulation) next() {
	s.done++
	server := s.random.IntN(len(s.servers))
	if s.random.Float64() >= s.global {
		s.work(server, model.Service, false, s.next)
		return
	}
	s.servers[server].queued++
	if !slices.Contains(s.tokenQueue, server) {
		s.tokenQueue = append(s.tokenQueue, server)
	}
	s.passToken()
}

func (s *simulation) work(server int, d time.Duration, urgent bool, then func()) {
	state := &s.servers[server]
	switch {
	case state.busy < model.Workers:
		state.busy, s.workTime = state.busy+1, s.workTime+d
		s.after(d, func() {
			state.busy--
			defer s.after(0, then)
			for _, queue := range []*[]job{&state.urgent, &state.normal} {
				if len(*queue) > 0 {
					s.work(server, (*queue)[0].length, true, (*queue)[0].then)
					*queue = (*queue)[1:]
					return
				}
			}
		})
	case urgent:
		state.urgent = append(state.urgent, job{d, then})
	default:
		state.normal = append(state.normal, job{d, then})
	}
}

func (s *simulation) passToken() {
	if s.held || len(s.tokenQueue) == 0 {
		return
	}
	holder, began := s.tokenQueue[0], s.now
	s.held = true
	state := &s.servers[holder]
	state.caughtUp = func() {
		batch, left := state.queued, state.queued
		state.queued, state.caughtUp, s.tokenQueue = 0, nil, s.tokenQueue[1:]
		for range batch {
			s.work(holder, model.Service, true, func() {
				left--
				if left == 0 {
					s.after(handOver, func() { s.endTurn(holder, batch, began) })
				}
			})
		}
	}
	if state.unapplied == 0 {
		state.caughtUp()
	}
}

func (s *simulation) endTurn(holder, batch int, began time.Duration) {
	for server := range s.servers {
		if state := &s.servers[server]; server != holder {
			state.unapplied += batch
			if state.unapplied == batch {
				s.apply(server)
			}
		}
	}
	s.held, s.tokenTime = false, s.tokenTime+s.now-began
	for range batch {
		s.next()
	}
	s.passToken()
}

// apply takes all that has arrived, on one worker, as a node does.
func (s *simulation) apply(server int) {
	state := &s.servers[server]
	batch := state.unapplied
	s.work(server, time.Duration(batch)*model.Apply, true, func() {
		state.unapplied -= batch
		if state.unapplied > 0 {
			s.apply(server)
		} else if state.caughtUp != nil {
			state.caughtUp()
		}
	})
}
