package belt

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// cluster returns a fault-free world of three servers.
func cluster(t *testing.T) *world {
	t.Helper()
	for seed := uint64(0); ; seed++ {
		if w := newWorld(seed, noBug); len(w.servers) == 3 {
			w.runWithoutFaults(1)
			return w
		}
	}
}

func (w *world) ask(servers ...int) {
	for _, i := range servers {
		w.submit(w.servers[i])
		w.collect(w.servers[i])
		w.finishAppend(false)
	}
}

func TestServersTakeTurnsInTheOrderOfTheirRequests(t *testing.T) {
	w := cluster(t)
	w.ask(2, 0, 1)
	if w.runWithoutFaults(1); fmt.Sprint(w.history) != "[op1 op2 op3]" || w.failure != nil {
		t.Error(w.history, w.failure)
	}
}

func TestALoneTurnTakesTwoEntries(t *testing.T) {
	w := cluster(t)
	before := len(w.log)
	w.servers[1].process.PartSize = 100
	w.ask(1)
	if w.runWithoutFaults(1); len(w.answered) != 1 || len(w.log) != before+2 {
		t.Errorf("answered %v after %d entries", w.answered, len(w.log)-before)
	}
}

func TestAServerLeavesWithoutTheLogOnlyIfItCannotGetTheToken(t *testing.T) {
	for name, c := range map[string]struct{ hadTurn, asking, leaves bool }{
		"never asked": {false, false, true}, "had its turn": {true, false, true}, "asking": {false, true, false}, "asking again": {true, true, false},
	} {
		w := cluster(t)
		if c.hadTurn {
			w.ask(1)
			w.runWithoutFaults(1)
		}
		m := w.servers[1].process.Machine
		m.SetQueued(c.asking)
		m.Stop()
		m.LeaveFailed()
		if left := slices.Contains(m.Actions(), Action(Left{})); left != c.leaves {
			t.Errorf("%s: left is %t", name, left)
		}
	}
}

func TestADeadServerIsSkippedUnlessItHasTheToken(t *testing.T) {
	for victim, want := range map[int]string{1: "[op1 op3]", 0: "[]"} {
		w := cluster(t)
		w.ask(0, 1, 2)
		w.servers[victim].process = nil
		if w.runWithoutFaults(5 * patience); fmt.Sprint(w.history) != want {
			t.Errorf("with server %d down: %v", victim, w.history)
		}
	}
}

// TestABusyServerStarvesNobody lets server 0 run turn after turn while server 1 is slow.
func TestABusyServerStarvesNobody(t *testing.T) {
	for name, slow := range map[string]struct{ appends, applies int }{"far from the log": {30, 1}, "slow to apply": {1, 30}, "slower than patience": {1, 600}} {
		w := cluster(t)
		busy, other := w.servers[0], w.servers[1]
		w.ask(0)
		var delayed [][]byte
		for round := 1; round < 6000 && !slices.Contains(w.history, "wanted"); round++ {
			if round == 100 {
				other.process.queue = []string{"wanted"}
				other.process.SetQueued(true)
			}
			if len(busy.process.queue) == 0 {
				w.submit(busy)
			}
			w.each(func(s *server) {
				for w.deliver(s, false) {
					continue
				}
				if len(s.process.pending) > 0 && (s != other || round%slow.applies == 0) {
					w.work(s, false)
				}
				if round%100 == 0 {
					s.process.Tick()
				}
			})
			for _, data := range w.inFlight {
				if e, _ := decodeEntry(data, 3); e.server == other.number {
					delayed = append(delayed, data)
				} else {
					w.log = append(w.log, data)
				}
			}
			if w.inFlight = nil; round%slow.appends == 0 {
				w.log, delayed = append(w.log, delayed...), nil
			}
		}
		if !slices.Contains(w.history, "wanted") || w.failure != nil {
			t.Errorf("%s: no turn among %d, %v", name, len(w.history), w.failure)
		}
	}
}

func TestARefusedCopyLeavesTheServerRunning(t *testing.T) {
	w := cluster(t)
	w.ask(1)
	w.runWithoutFaults(1)
	old := &server{number: 1, database: database{identity: w.servers[1].identity}}
	w.start(old)
	w.finishAppend(false)
	for w.deliver(old, false) {
		w.collect(old)
	}
	checkHello := w.failure
	w.failure = nil
	w.ask(1)
	if w.runWithoutFaults(1); checkHello == nil || w.failure != nil || len(w.answered) != 2 {
		t.Errorf("the copy got %v, and the server %v after answering %v", checkHello, w.failure, w.answered)
	}
}

func TestHalts(t *testing.T) {
	for want, spoil := range map[string]func(*world, *server){
		"another database":         func(_ *world, s *server) { s.database = database{identity: Identity{Database: 99}} },
		"another process":          func(_ *world, s *server) { s.identity.Incarnation-- },
		"an old copy, or has lost": func(_ *world, s *server) { s.checkpoint, s.applied, s.operations = nil, 0, nil },
		"has format 2":             func(w *world, _ *server) { w.log = append(w.log, []byte{2}) },
		"is damaged":               func(w *world, _ *server) { w.log = append(w.log, []byte{format, byte(request), 7}) },
	} {
		w := cluster(t)
		w.ask(0)
		w.runWithoutFaults(2 * patience)
		w.trimmed = 0
		spoil(w, w.servers[1])
		w.start(w.servers[1])
		if w.runWithoutFaults(1); w.failure == nil || !strings.Contains(w.failure.Error(), want) {
			t.Errorf("got %v, want %q", w.failure, want)
		}
	}
}

// TestFormat pins what is stored in the log and in the databases.
func TestFormat(t *testing.T) {
	state, _ := restore(nil, 2)
	for _, c := range []struct {
		entry entry
		want  string
	}{
		{entry{kind: hello, server: 1, incarnation: 2, database: 3, nonce: 300}, "0101010200000003ac02"},
		{entry{kind: request, server: 1, incarnation: 2}, "01020102000000"},
		{entry{kind: skip, incarnation: 9, turn: 5, target: 1}, "0103000900000501"},
		{entry{kind: part, server: 1, incarnation: 2, turn: 1, count: 1, data: []byte("x")}, "0104010200000101000178"},
		{entry{kind: ack, server: 1, incarnation: 2, applied: Mark{1, 4}}, "01050102010400"},
		{entry{kind: leave, server: 1, incarnation: 2}, "01060102000000"},
	} {
		data, _ := hex.DecodeString(c.want)
		decoded, err := decodeEntry(data, 2)
		if got := hex.EncodeToString(c.entry.encode()); got != c.want || err != nil || fmt.Sprint(decoded) != fmt.Sprint(c.entry) {
			t.Errorf("%+v encodes as %s, and %s decodes as %+v, %v", c.entry, got, c.want, decoded, err)
		}
		state.read(decoded)
	}
	const want = "01010600" + "0000000000000000" + "0302ac020101040101"
	restored, err := restore(state.checkpoint(), 2)
	if got := hex.EncodeToString(restored.checkpoint()); got != want || err != nil {
		t.Errorf("the checkpoint is %s, %v", got, err)
	}
}
