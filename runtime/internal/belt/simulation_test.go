package belt

import (
	"flag"
	"slices"
	"testing"
)

var schedules = flag.Int("schedules", 1000, "the number of random schedules to simulate")

const randomSteps = 600

// randomStep takes one random step, with faults.
func (w *world) randomStep(crashPercent int) {
	s := w.servers[w.random.IntN(len(w.servers))]
	p := s.process
	switch n := w.random.IntN(100); {
	case n < 2 && len(s.late) > 0:
		s.late[0]()
		s.late = s.late[1:]
	case n < 20:
		if len(w.inFlight) > 0 {
			w.finishAppend(true)
		}
	case p == nil:
		if w.chance(20) {
			w.start(s)
		}
	case n < 22 && w.chance(crashPercent):
		w.crash(s)
	case n < 23 && w.chance(crashPercent) && p.joined:
		p.stopping, p.queue = true, nil
		p.Stop()
	case n < 24:
		p.queue = nil // their callers gave up
		p.SetQueued(false)
	case n < 30:
		w.submit(s)
	case n < 35:
		p.Tick()
	case n < 55 && len(p.pending) > 0:
		w.work(s, true)
	default:
		w.deliver(s, true)
	}
	if s.process != nil {
		w.collect(s)
	}
}

// runWithoutFaults runs without faults for some ticks, in each of which all that can happen does.
func (w *world) runWithoutFaults(ticks int) {
	for range ticks {
		for busy, rounds := true, 0; busy && w.failure == nil; rounds++ {
			if busy = len(w.inFlight) > 0; busy {
				w.finishAppend(false)
			}
			w.each(func(s *server) {
				if len(s.process.pending) > 0 {
					w.work(s, false)
					busy = true
				}
				busy = w.deliver(s, false) || busy
			})
			if rounds > 10_000 {
				w.fail("the cluster never comes to rest")
			}
		}
		w.each(func(s *server) { s.process.Tick() })
	}
}

// each does something on every running server.
func (w *world) each(do func(*server)) {
	for _, s := range w.servers {
		if s.process != nil {
			do(s)
			w.collect(s)
		}
	}
}

// holder reads the whole log to see who has the token.
func (w *world) holder() int {
	t, _ := restore(nil, len(w.servers))
	for _, data := range w.log {
		e, _ := decodeEntry(data, len(w.servers))
		if t.read(e); t.holder != noHolder && t.members[t.holder].left {
			w.fail("server %d got the token after it left", t.holder)
		}
	}
	return t.holder
}

// recoverAndCheck ends the faults, and checks what must hold in the end.
func (w *world) recoverAndCheck() {
	const enough = 12 * patience
	served := func(when string) {
		w.each(w.submit)
		w.runWithoutFaults(enough)
		w.each(func(s *server) {
			if p := s.process; len(p.queue)+len(p.batch) > 0 || p.ownTurn != nil || p.stopping {
				w.fail("server %d is stuck %s", s.number, when)
			}
		})
	}
	// Servers that are down hold nobody up, unless one has the token.
	if w.runWithoutFaults(enough); w.holder() == noHolder {
		served("while others are down")
	}
	for range 2 { // one that was stopping leaves first
		for _, s := range w.servers {
			if s.process == nil {
				w.start(s)
			}
		}
		w.runWithoutFaults(enough)
	}
	for _, s := range w.servers {
		for _, commit := range s.late {
			commit()
		}
	}
	served("with all servers up")
	w.checkEnd()
}

func (w *world) checkEnd() {
	for _, operation := range w.answered {
		if !slices.Contains(w.history, operation) {
			w.fail("%s was answered and never committed", operation)
		}
	}
	for _, s := range w.servers {
		if !slices.Equal(s.operations, w.history) {
			w.fail("server %d ends with %v, and the history is %v", s.number, s.operations, w.history)
		}
		if p := s.process; len(s.outbox) > 0 || p == nil || w.trimmed != p.applied.Entry {
			w.fail("server %d keeps %v in its outbox, and the log is trimmed to %d", s.number, s.outbox, w.trimmed)
		}
	}
	entries := len(w.log)
	if w.runWithoutFaults(4 * patience); len(w.log) != entries {
		w.fail("the idle cluster appended %d entries", len(w.log)-entries)
	}
}

func simulate(seed uint64, bug callerBug) *world {
	w := newWorld(seed, bug)
	crashPercent := []int{5, 30, 100}[seed%3]
	for range randomSteps {
		w.randomStep(crashPercent)
	}
	w.recoverAndCheck()
	return w
}

// TestRandomSchedules pins the properties that the paper's Lemma 1 gives the token: integrity, total
// order, agreement, and that a holder has applied all earlier turns.
func TestRandomSchedules(t *testing.T) {
	var operations, incarnations int
	for seed := range uint64(*schedules) {
		w := simulate(seed, noBug)
		if w.failure != nil {
			t.Fatalf("seed %d: %v", seed, w.failure)
		}
		operations, incarnations = operations+len(w.history), incarnations+int(w.servers[0].identity.Incarnation)
	}
	if operations < 10**schedules || incarnations < 2**schedules {
		t.Errorf("the schedules are too tame: %d operations, and %d incarnations of server 0", operations, incarnations)
	}
	t.Logf("%d schedules, %d operations", *schedules, operations)
}

// TestRestartAtEveryStep repeats a schedule once for each of its steps and servers, with a crash there.
func TestRestartAtEveryStep(t *testing.T) {
	const steps = 250
	runs := 0
	for seed := range uint64(*schedules/400 + 1) {
		for victim := range newWorld(seed, noBug).servers {
			for at := range steps {
				w := newWorld(seed, noBug)
				for step := range steps {
					if step == at {
						w.crash(w.servers[victim])
					}
					w.randomStep(0)
				}
				if w.recoverAndCheck(); w.failure != nil {
					t.Fatalf("seed %d, crash of server %d at step %d: %v", seed, victim, at, w.failure)
				}
				runs++
			}
		}
	}
	t.Logf("%d schedules", runs)
}

func TestTheSimulationCatchesAFaultyCaller(t *testing.T) {
	for bug, name := range map[callerBug]string{noSeal: "no seal", noOutbox: "no outbox", applyTwice: "apply twice", trimTooMuch: "trim too much"} {
		caught := false
		for seed := uint64(0); seed < 500 && !caught; seed++ {
			caught = simulate(seed, bug).failure != nil
		}
		if !caught {
			t.Errorf("%s went unnoticed", name)
		}
	}
}
