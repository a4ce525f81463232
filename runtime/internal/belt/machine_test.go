package belt

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
)

// cluster returns a calm world of three servers.
func cluster(t *testing.T) *world {
	t.Helper()
	for seed := uint64(0); ; seed++ {
		if w := newWorld(seed, dutiful); len(w.servers) == 3 {
			w.calm(1)
			return w
		}
	}
}

func (w *world) ask(servers ...int) {
	for _, i := range servers {
		w.submit(w.servers[i])
		w.collect(w.servers[i])
		w.land(false)
	}
}

func TestServersTakeTurnsInTheOrderOfTheirRequests(t *testing.T) {
	w := cluster(t)
	w.ask(2, 0, 1)
	if w.calm(1); fmt.Sprint(w.history) != "[op1 op2 op3]" || w.failure != nil {
		t.Error(w.history, w.failure)
	}
}

func TestALoneTurnTakesTwoEntries(t *testing.T) {
	w := cluster(t)
	before := len(w.log)
	w.servers[1].process.PartSize = 100
	w.ask(1)
	if w.calm(1); len(w.answered) != 1 || len(w.log) != before+2 {
		t.Errorf("answered %v after %d entries", w.answered, len(w.log)-before)
	}
}

func TestADeadServerIsSkippedUnlessItHasTheToken(t *testing.T) {
	for victim, want := range map[int]string{1: "[op1 op3]", 0: "[]"} {
		w := cluster(t)
		w.ask(0, 1, 2)
		w.servers[victim].process = nil
		if w.calm(5 * patience); fmt.Sprint(w.history) != want {
			t.Errorf("with server %d down: %v", victim, w.history)
		}
	}
}

func TestHalts(t *testing.T) {
	for want, spoil := range map[string]func(*world, *server){
		"another database": func(_ *world, s *server) { s.database = database{identity: Identity{Database: 99}} },
		"an old copy":      func(_ *world, s *server) { s.identity.Life-- },
		"has lost data":    func(_ *world, s *server) { s.checkpoint, s.applied, s.operations = nil, 0, nil },
		"has format 2":     func(w *world, _ *server) { w.log = append(w.log, []byte{2}) },
		"is damaged":       func(w *world, _ *server) { w.log = append(w.log, []byte{format, byte(request), 7}) },
	} {
		w := cluster(t)
		w.ask(0)
		w.calm(2 * patience)
		w.trimmed = 0
		spoil(w, w.servers[1])
		w.start(w.servers[1])
		if w.calm(1); w.failure == nil || !strings.Contains(w.failure.Error(), want) {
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
		{entry{kind: hello, server: 1, life: 2, database: 3, nonce: 300}, "0101010200000003ac02"},
		{entry{kind: request, server: 1, life: 2}, "01020102000000"},
		{entry{kind: skip, life: 9, turn: 5, target: 1}, "0103000900000501"},
		{entry{kind: part, server: 1, life: 2, turn: 1, count: 1, data: []byte("x")}, "0104010200000101000178"},
		{entry{kind: ack, server: 1, life: 2, applied: Mark{1, 4}}, "01050102010400"},
		{entry{kind: leave, server: 1, life: 2}, "01060102000000"},
	} {
		data, _ := hex.DecodeString(c.want)
		decoded, err := decodeEntry(data, 2)
		if got := hex.EncodeToString(c.entry.encode()); got != c.want || err != nil || fmt.Sprint(decoded) != fmt.Sprint(c.entry) {
			t.Errorf("%+v encodes as %s, and %s decodes as %+v, %v", c.entry, got, c.want, decoded, err)
		}
		state.read(decoded)
	}
	const want = "01010600" + "00000000000000" + "0302ac0201010401"
	restored, err := restore(state.checkpoint(), 2)
	if got := hex.EncodeToString(restored.checkpoint()); got != want || err != nil {
		t.Errorf("the checkpoint is %s, %v", got, err)
	}
}
