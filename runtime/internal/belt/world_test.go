package belt

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
)

// world is a cluster in one goroutine. Every choice of what happens next comes from its seed.
type world struct {
	random  *rand.Rand
	servers []*server
	bug     callerBug

	log      [][]byte
	trimmed  uint64
	inFlight [][]byte

	// history lists the global operations in the order in which they committed, on whichever server.
	history   []string
	submitted int
	answered  []string
	failure   error
}

// callerBug is a duty that the caller neglects, to show that the simulation notices.
type callerBug uint8

const (
	noBug callerBug = iota
	noSeal
	noOutbox
	applyTwice
	trimTooMuch
)

// database is what survives a crash.
type database struct {
	operations      []string
	outbox          map[uint64][]string
	applied, sealed uint64
	checkpoint      []byte
	identity        Identity
}

// process is what does not.
type process struct {
	*Machine
	queue []string
	// batch is what is left to run of a turn, and committed what has run.
	turn             uint64
	batch, committed []string
	// pending are the actions that have yet to be carried out.
	pending  []Action
	stopping bool
}

type server struct {
	number int
	database
	process *process
	// late are commits that a process had sent when it died.
	late []func()
	// settings is nil for a server that compares none, as those of the first release.
	settings []byte
}

func (s *server) checkSettings(other int, theirs []byte) error {
	if string(theirs) != string(s.settings) {
		return fmt.Errorf("server %d has %s", other, theirs)
	}
	return nil
}

const patience = 4

func newWorld(seed uint64, bug callerBug) *world {
	w := &world{random: rand.New(rand.NewPCG(seed, 1)), bug: bug}
	for i := range 1 + w.random.IntN(4) {
		w.servers = append(w.servers, &server{number: i, database: database{outbox: map[uint64][]string{}, identity: Identity{Database: uint64(i + 1)}}})
	}
	for _, s := range w.servers {
		if s.number%3 != 2 {
			s.settings = []byte("UTC")
		}
		w.start(s)
	}
	return w
}

func (w *world) fail(format string, args ...any) {
	if w.failure == nil {
		w.failure = fmt.Errorf(format, args...)
	}
}

func (w *world) chance(percent int) bool { return w.random.IntN(100) < percent }

func (w *world) start(s *server) {
	s.identity.Incarnation, s.identity.Nonce = s.identity.Incarnation+1, w.random.Uint64()
	latest := slices.Max(append(slices.Collect(maps.Keys(s.outbox)), s.applied))
	m, err := New(Config{s.number, len(w.servers), s.identity, s.checkpoint, latest, 2 + w.random.IntN(20), patience, s.settings, s.checkSettings})
	if err != nil {
		w.fail("server %d cannot start: %w", s.number, err)
		return
	}
	s.process = &process{Machine: m}
	w.collect(s)
}

func (w *world) crash(s *server) {
	if p := s.process; p != nil && len(p.batch) > 0 && w.chance(50) {
		s.late = append(s.late, func() { w.commit(s, p.turn, p.batch[0]) })
	}
	s.process = nil
}

// collect takes a machine's actions. Those that take time become pending.
func (w *world) collect(s *server) {
	p := s.process
	if p == nil {
		return
	}
	for _, action := range p.Actions() {
		switch a := action.(type) {
		case Append:
			if w.inFlight = append(w.inFlight, a.Entry); a.Last && w.chance(50) {
				w.log = append(w.log, a.Entry)
				p.LeaveAppended()
				defer w.collect(s)
			} else if a.Last && w.chance(50) {
				p.LeaveFailed()
				defer w.collect(s)
			}
		case Run:
			p.turn, p.batch, p.queue, p.committed = a.Turn, p.queue, nil, nil
			p.pending = append(p.pending, a)
			p.SetQueued(false)
			defer w.collect(s)
		case Published:
			if a.Turn == p.turn {
				w.answered = append(w.answered, p.committed...)
			}
		case Left:
			if p.token.holder == s.number {
				w.fail("server %d left with the token", s.number)
			}
			defer func() { s.process = nil }()
		case Halt:
			w.fail("server %d halted: %w", s.number, a.Err)
		case Joined:
		default:
			p.pending = append(p.pending, a)
		}
	}
}

// commit checks the central property: an operation commits only on a database that has all earlier ones.
func (w *world) commit(s *server, turn uint64, operation string) bool {
	if turn <= s.sealed {
		return false
	}
	if !slices.Equal(s.operations, w.history) {
		w.fail("%s committed on server %d after %v, but the history is %v", operation, s.number, s.operations, w.history)
	}
	s.operations, w.history = append(s.operations, operation), append(w.history, operation)
	if w.bug != noOutbox {
		s.outbox[turn] = append(s.outbox[turn], operation)
	}
	return true
}

func (w *world) submit(s *server) {
	if p := s.process; !p.stopping {
		w.submitted++
		p.queue = append(p.queue, fmt.Sprint("op", w.submitted))
		p.SetQueued(true)
	}
}

// finishAppend lets an append reach the log. With faults it may be lost, repeated or overtaken.
func (w *world) finishAppend(faults bool) {
	i := 0
	if faults && w.chance(30) {
		i = w.random.IntN(len(w.inFlight))
	}
	if !faults || !w.chance(10) {
		w.log = append(w.log, w.inFlight[i])
	}
	if !faults || !w.chance(10) {
		w.inFlight = slices.Delete(w.inFlight, i, i+1)
	}
}

func (w *world) deliver(s *server, faults bool) bool {
	p := s.process
	number := p.Next()
	if number <= w.trimmed {
		w.fail("server %d needs entry %d, which was trimmed", s.number, number)
	}
	if faults && w.chance(10) {
		number = 1 + w.random.Uint64N(number+2)
	}
	if number > uint64(len(w.log)) || p.Full() {
		return false
	}
	p.Deliver(number, w.log[number-1])
	return true
}

// work takes one step of one pending action.
func (w *world) work(s *server, faults bool) {
	p := s.process
	i := w.random.IntN(len(p.pending))
	switch a := p.pending[i].(type) {
	case Run:
		if len(p.batch) > 0 {
			// An operation may also fail and roll back.
			if operation := p.batch[0]; (!faults || !w.chance(10)) && w.commit(s, a.Turn, operation) {
				p.committed = append(p.committed, operation)
			}
			p.batch = p.batch[1:]
			return
		}
		p.Finished(a.Turn, []byte(strings.Join(p.committed, " ")))
	case Recover:
		if w.bug != noSeal {
			s.sealed = max(s.sealed, a.Turn)
		}
		p.Finished(a.Turn, []byte(strings.Join(s.outbox[a.Turn], " ")))
	case Apply:
		commits, confirms := !faults || !w.chance(10), !faults || !w.chance(10)
		if commits {
			w.apply(s, a)
		}
		if commits && confirms {
			p.Applied()
		} else {
			p.ApplyFailed()
		}
	case Trim:
		if w.trimmed = max(w.trimmed, a.Through.Entry); w.bug == trimTooMuch {
			w.trimmed = max(w.trimmed, p.applied.Entry)
		}
		for turn := range s.outbox {
			if turn <= a.Through.Turn {
				delete(s.outbox, turn)
			}
		}
	}
	p.pending = slices.Delete(p.pending, i, i+1)
}

func (w *world) apply(s *server, a Apply) {
	for _, turn := range a.Turns {
		if turn.Server != s.number && (turn.Number > s.applied || w.bug == applyTwice) {
			s.operations = append(s.operations, strings.Fields(string(turn.Changes))...)
		}
	}
	if last := a.Turns[len(a.Turns)-1].Number; last > s.applied {
		s.applied, s.checkpoint = last, a.Checkpoint
	}
	if len(s.operations) > len(w.history) || !slices.Equal(s.operations, w.history[:len(s.operations)]) {
		w.fail("server %d has %v, which is not how the history %v starts", s.number, s.operations, w.history)
	}
}
