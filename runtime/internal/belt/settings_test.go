package belt

import (
	"fmt"
	"testing"
)

// peer is a machine on a log that the test hands on by itself.
type peer struct {
	*Machine
	joined bool
	halt   error
}

type sharedLog struct {
	t       *testing.T
	entries [][]byte
}

func (l *sharedLog) start(number int, incarnation uint64, settings string) *peer {
	s := &server{}
	if settings != "" {
		s.settings = []byte(settings)
	}
	m, err := New(Config{
		Server: number, Servers: 3, Identity: Identity{uint64(number + 1), incarnation, 7}, PartSize: 100, Patience: patience,
		Settings: s.settings, CheckSettings: s.checkSettings,
	})
	if err != nil {
		l.t.Fatal(err)
	}
	return &peer{Machine: m}
}

// settle lets the peers append and read until none has anything left to do.
func (l *sharedLog) settle(peers ...*peer) {
	for busy := true; busy; {
		busy = false
		for _, p := range peers {
			for _, action := range p.Actions() {
				busy = true
				switch a := action.(type) {
				case Append:
					l.entries = append(l.entries, a.Entry)
				case Joined:
					p.joined = true
				case Halt:
					p.halt = a.Err
				}
			}
		}
		for _, p := range peers {
			if next := p.Next(); !p.ended && next <= uint64(len(l.entries)) {
				p.Deliver(next, l.entries[next-1])
				busy = true
			}
		}
	}
}

func (l *sharedLog) want(p *peer, want string) {
	l.t.Helper()
	if got := fmt.Sprintf("joined %t, halt %v", p.joined, p.halt); got != want {
		l.t.Errorf("server %d: got %s, want %s", p.Server, got, want)
	}
}

const (
	running = "joined true, halt <nil>"
	waiting = "joined false, halt <nil>"
)

func (p *peer) waitOnePatience() {
	for range patience {
		p.Tick()
	}
}

func TestOfServersThatStartTogetherTheLaterInTheLogYields(t *testing.T) {
	log := &sharedLog{t: t}
	first, same, other := log.start(2, 1, "UTC"), log.start(0, 1, "UTC"), log.start(1, 1, "CET")
	log.settle(first, same, other)
	log.want(first, running)
	log.want(same, running)
	log.want(other, "joined false, halt server 2 has UTC")

	again := log.start(1, 2, "UTC")
	log.settle(first, same, again)
	log.want(again, running)
}

func TestASilentSeniorIsWaitedForOnceAndComparedLater(t *testing.T) {
	log := &sharedLog{t: t}
	slow := log.start(0, 1, "UTC")
	log.settle(slow)
	other := log.start(1, 1, "CET")
	log.settle(other)
	log.want(other, waiting)
	other.waitOnePatience()
	log.settle(other)
	log.want(other, running)

	log.settle(slow, other)
	log.want(slow, running)
	log.want(other, "joined true, halt server 0 has UTC")
}

func TestLostSettingsAreSentAgain(t *testing.T) {
	log := &sharedLog{t: t}
	senior := log.start(0, 1, "UTC")
	log.settle(senior)
	junior := log.start(1, 1, "UTC")
	log.settle(junior)
	senior.Deliver(2, log.entries[1])
	senior.Actions() // they are lost
	log.settle(senior, junior)
	log.want(junior, waiting)
	senior.waitOnePatience()
	log.settle(senior, junior)
	log.want(junior, running)
}

func TestSettingsOfDeadProcessesDoNotCount(t *testing.T) {
	log := &sharedLog{t: t}
	log.settle(log.start(0, 1, "UTC"), log.start(1, 1, "UTC"))
	first, second := log.start(1, 2, "CET"), log.start(0, 2, "CET")
	log.settle(first, second)
	log.want(first, running)
	log.want(second, running)
}

func TestARefusedServerFirstEndsTheTurnThatItLeftOpen(t *testing.T) {
	log := &sharedLog{t: t}
	senior, holder := log.start(0, 1, "UTC"), log.start(1, 1, "UTC")
	holder.SetQueued(true)
	log.settle(senior, holder)
	if senior.token.holder != 1 {
		t.Fatalf("the holder is %d", senior.token.holder)
	}
	restarted := log.start(1, 2, "CET")
	log.settle(senior, restarted)
	log.want(restarted, waiting)
	restarted.Finished(1, nil)
	log.settle(senior, restarted)
	log.want(restarted, "joined false, halt server 0 has UTC")
	if senior.token.holder != noHolder {
		t.Errorf("the holder is %d", senior.token.holder)
	}
}

func TestANoteIsNotTakenForSettings(t *testing.T) {
	log := &sharedLog{t: t}
	holder := log.start(0, 1, "UTC")
	holder.SetQueued(true)
	log.settle(holder)
	junior := log.start(1, 1, "UTC")
	log.settle(junior)
	holder.Describe([]byte("buy"))
	log.settle(holder, junior)
	log.want(junior, running)
	if h, _ := junior.Holder(); string(h.Note) != "buy" {
		t.Errorf("the note is %q", h.Note)
	}
}
