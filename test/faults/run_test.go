package faults

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"testing"
	"time"
)

var (
	enabled = flag.Bool("faults", false, "kill real processes under load, for several minutes")
	seed    = flag.Uint64("faults.seed", 1, "picks the order of the faults, their victims and the operations")
	rounds  = flag.Int("faults.rounds", 5, "how often each kind of fault is injected")
	only    = flag.String("faults.only", "", "inject only the kinds of fault that match this `regexp`")
)

const (
	// shortest is how long every fault lasts at least. It is more than a node's own patience.
	shortest = 1200 * time.Millisecond
	// proof is how many local operations each client of a healthy server must complete before a fault is healed.
	proof = 10
	// leftover is the most entries that a trimmed log may keep: those that follow the last turn.
	leftover = 4 * servers
	// idleness is how long an idle log is watched. Nodes resend and trim once a second.
	idleness = 4 * time.Second
)

// A run is a cluster under load.
type run struct {
	*cluster
	load *load
}

func TestFaults(t *testing.T) {
	if !*enabled {
		t.Skip("the fault run takes minutes and needs -faults: see make faults")
	}
	chosen, err := regexp.Compile(*only)
	must(t, err)
	began := time.Now()
	c := startCluster(t)
	r := &run{c, startLoad(c, *seed)}
	r.awaitService(0)

	var outages []outage
	random := rand.New(rand.NewPCG(*seed, 0))
	for range *rounds {
		for _, i := range random.Perm(len(faults)) {
			if victim := random.IntN(servers); chosen.MatchString(faults[i].name) {
				t.Logf("%3.0fs  %s (server %d)", time.Since(began).Seconds(), faults[i].name, victim)
				outages = append(outages, r.injectAndHeal(&faults[i], victim))
			}
		}
	}
	if len(outages) == 0 {
		t.Fatal("no fault was injected")
	}

	r.load.stopping.Store(true)
	r.await("every operation is acknowledged", r.load.inBackground(r.load.running.Wait))
	r.awaitIdle()
	receipts := r.load.receipts
	problems := audit(receipts, []snapshot{r.snapshot(0), r.snapshot(1), r.snapshot(2)})
	for _, o := range outages {
		if _, err := o.localService(receipts); err != nil {
			t.Errorf("%s (server %d): %v", o.fault.name, o.victim, err)
		}
	}
	for _, problem := range problems[:min(len(problems), 10)] {
		t.Error(problem)
	}
	t.Logf("seed %d, %.0f s, %d problems in the data\n\n%s", *seed, time.Since(began).Seconds(), len(problems), summary(outages, receipts))
}

// injectAndHeal injects a fault, and does not heal it until the operations that must go on have done so.
func (r *run) injectAndHeal(f *fault, victim int) outage {
	r.t.Helper()
	o := outage{fault: f, victim: victim, start: time.Now()}
	heal := f.inject(r, victim)
	locals := r.load.progress(proof, func(c *client) bool { return !c.global && o.healthy(c.server) })
	// The first of two may have been under way.
	globals := r.load.progress(2, func(c *client) bool { return c.global && o.healthy(c.server) && f.globalsGoOn })
	time.Sleep(max(shortest, f.lasts))
	r.await("local operations go on during the fault", locals)
	r.await("global operations go on during the fault", globals)

	healing := time.Now()
	heal()
	r.awaitService(victim)
	o.end, o.recovery = time.Now(), time.Since(healing)
	// The next fault must not strike an operation that counts towards this one.
	r.await("the outage's last operations end", r.load.progress(1, func(c *client) bool { return !c.global }))
	return o
}

// awaitService waits until every client is served, and then reads a global write back on the given server.
func (r *run) awaitService(server int) {
	r.t.Helper()
	r.await("all operations resume", r.load.progress(2, func(*client) bool { return true }))
	var wrote, read receipt
	r.await("a write is read back", r.load.inBackground(func() {
		wrote = r.load.complete(request{Operation: r.load.probe((server+1)%servers, 0)})
		op := r.load.probe(server, 0)
		op.Kind = tally
		read = r.load.complete(request{Operation: op, After: wrote.Position})
	}))
	if !wrote.Repeated && read.Count < wrote.Count {
		r.t.Errorf("server %d shows %d votes at position %d, where vote %d was acknowledged", server, read.Count, wrote.Position, wrote.Count)
	}
}

// awaitIdle checks that a cluster without load cleans up, and then keeps quiet.
func (r *run) awaitIdle() {
	r.t.Helper()
	r.await("the log and the outboxes are trimmed", func() error {
		for server := range servers {
			if n := r.count(server, "SELECT COUNT(*) FROM elia_outbox"); n > 0 {
				return fmt.Errorf("the outbox of server %d has %d rows", server, n)
			}
		}
		if n := r.stream().CachedInfo().State.Msgs; n > leftover {
			return fmt.Errorf("the log has %d entries", n)
		}
		return nil
	})
	// Each server may still have to say that it has applied the last turn.
	time.Sleep(idleness / 2)
	before := r.stream().CachedInfo().State
	time.Sleep(idleness)
	after := r.stream().CachedInfo().State
	if after.LastSeq != before.LastSeq {
		r.t.Errorf("the idle log has grown from %d to %d entries in %v", before.LastSeq, after.LastSeq, idleness)
	}
	r.t.Logf("the log keeps %d of %d entries, in %d bytes", after.Msgs, after.LastSeq, after.Bytes)
}
