package belt

import (
	"bytes"
	"testing"
)

// holding returns a world in which server 1 has taken the token, and has not begun to run its turn.
func holding(t *testing.T) (*world, *Machine) {
	t.Helper()
	w := cluster(t)
	w.ask(1)
	w.deliverAll()
	m := w.servers[1].process.Machine
	m.PartSize = 100
	return w, m
}

func (w *world) deliverAll() {
	for _, s := range w.servers {
		for w.deliver(s, false) {
		}
		w.collect(s)
	}
}

func (w *world) wantNote(t *testing.T, want string) {
	t.Helper()
	w.deliverAll()
	if h, held := w.servers[0].process.Holder(); !held || h.Server != 1 || string(h.Note) != want {
		t.Errorf("got %+v, want the note %q", h, want)
	}
}

func TestNotesAreFewAndTheLatestWins(t *testing.T) {
	w, m := holding(t)
	for _, text := range []string{"a", "b", "c"} {
		m.Describe([]byte(text))
	}
	m.Tick()
	if w.collect(w.servers[1]); len(w.inFlight) != 2 {
		t.Fatalf("three notes in one tick took %d entries", len(w.inFlight))
	}
	w.log, w.inFlight = append(w.log, w.inFlight[1], w.inFlight[0]), nil
	w.wantNote(t, "c")

	// One that is lost is sent again, and one that has arrived is not.
	m.Tick()
	m.Describe([]byte("d"))
	m.Actions()
	for range 3 * patience {
		m.Tick()
		w.collect(w.servers[1])
		w.log, w.inFlight = append(w.log, w.inFlight...), nil
		w.deliverAll()
	}
	w.wantNote(t, "d")
	if n := bytes.Count(bytes.Join(w.log, nil), note{1, 4, []byte("d")}.encode()); n != 1 {
		t.Errorf("the log has the note %d times", n)
	}
}

func TestANoteOnAnEarlierTurnIsIgnored(t *testing.T) {
	w, m := holding(t)
	m.Describe([]byte("old"))
	w.collect(w.servers[1])
	late := w.inFlight[0]
	w.runWithoutFaults(1)
	w.ask(1)
	w.log = append(w.log, late)
	w.wantNote(t, "")
}

// token.read and decodeEntry know nothing of notes, and so treat them as the first release does.
func TestANoteLeavesTheTokenAlone(t *testing.T) {
	w, m := holding(t)
	m.Describe([]byte("a"))
	e, err := decodeEntry(m.Actions()[0].(Append).Entry, len(w.servers))
	if err != nil || e.kind > leave {
		t.Fatal(e, err)
	}
	token := &w.servers[0].process.token
	if _, ended := token.read(e); ended || token.holder != 1 || len(token.parts) > 0 {
		t.Errorf("after a note the token is %+v", token)
	}
}
