package flow

import (
	"slices"

	"elia/analyzer/internal/java/program"
)

const (
	// maxUnrolled is how many rounds of a loop with a known count are followed one by one.
	maxUnrolled = 128
	// maxRounds is how many rounds of any other loop pass before its values are generalised.
	maxRounds = 2
	// maxFinishing is how deep finally blocks nest before their ways out are no longer told apart.
	maxFinishing = 3
)

type jump struct {
	label *program.Label
	state *state
}

func (r *run) exec(s program.Stmt) {
	if r.state == nil || s == nil {
		return
	}
	r.steps++
	switch s := s.(type) {
	case program.Block:
		for _, inner := range s {
			r.exec(inner)
		}
	case *program.Eval:
		r.eval(s.Expr)
	case *program.If:
		r.branch(r.eval(s.Cond), func() { r.exec(s.Then) }, func() { r.exec(s.Else) })
	case *program.Loop:
		r.loop(s)
	case *program.Switch:
		entry := r.state
		r.state = nil
		for _, c := range s.Cases {
			r.state = r.join(entry, r.state)
			r.exec(c)
		}
		if s.Partial || len(s.Cases) == 0 {
			r.state = r.join(entry, r.state)
		}
	case *program.Try:
		r.try(s)
	case *program.Labeled:
		r.exec(s.Body)
		r.land(s.Label)
	case *program.Jump:
		if s.Label != nil {
			r.leave(s.Label, r.state)
		}
		r.state = nil
	}
}

// leave sends a state to a label.
func (r *run) leave(label *program.Label, s *state) {
	if i := slices.IndexFunc(r.jumps, func(j jump) bool { return j.label == label }); i >= 0 {
		r.jumps[i].state = r.join(r.jumps[i].state, s)
	} else if s != nil {
		r.jumps = append(r.jumps, jump{label, s})
	}
}

func (r *run) land(label *program.Label) {
	if i := slices.IndexFunc(r.jumps, func(j jump) bool { return j.label == label }); i >= 0 {
		r.state = r.join(r.state, r.jumps[i].state)
		r.jumps = slices.Delete(r.jumps, i, i+1)
	}
}

// truth reports whether a condition can be true and whether it can be false.
func truth(cond value) (can, cannot bool) {
	for _, a := range cond {
		can = can || a.kind != integer || a.n != 0
		cannot = cannot || a.kind != integer || a.n == 0
	}
	return can || !cannot, cannot || !can
}

// branch follows both arms. One that constants rule out still has its SQL counted, but leaves no trace in the state.
func (r *run) branch(cond value, then, otherwise func()) {
	switch can, cannot := truth(cond); {
	case !can:
		r.aside(then)
		otherwise()
	case !cannot:
		r.aside(otherwise)
		then()
	default:
		entry := r.state
		then()
		first := r.state
		r.state = entry
		otherwise()
		r.state = r.join(first, r.state)
	}
}

// aside runs code for the sake of its executions alone.
func (r *run) aside(code func()) {
	state, jumps, thrown := r.state, r.jumps, r.thrown
	r.jumps, r.thrown = nil, nil
	code()
	r.state, r.jumps, r.thrown = state, jumps, thrown
}

func (r *run) loop(s *program.Loop) {
	// exit is no label of the program's, so only this function lands on it.
	exit, entry, since := &program.Label{}, r.state, len(r.allocated)
	rounds := 0
	round := func() (certain bool) {
		can, cannot := true, false
		if s.Cond != nil {
			can, cannot = truth(r.eval(s.Cond))
		}
		if cannot {
			r.leave(exit, r.state)
		}
		if can {
			r.exec(s.Body)
		} else {
			if rounds == 0 {
				r.aside(func() { r.exec(s.Body) })
			}
			r.state = nil
		}
		rounds++
		return s.Cond != nil && !cannot
	}
	for certain := true; certain && r.state != nil && rounds < maxUnrolled && r.steps < r.limit(); {
		if certain = round(); r.state != nil {
			r.age(entry, since)
		}
	}
	if r.state != nil {
		r.repeat(func() { round() })
		r.state = nil
	}
	r.land(exit)
}

// repeat runs a round until it brings nothing new, and leaves the state that covers any number of rounds.
func (r *run) repeat(round func()) {
	entry, head, since := r.state, r.state, len(r.allocated)
	for n := 0; ; n++ {
		facts := r.facts
		if round(); r.state != nil {
			r.age(entry, since)
		}
		var generalise func(old, grown value) value
		if n >= maxRounds {
			generalise = widen
		}
		next := r.merge(head, r.state, generalise)
		if r.state = next; next == head && r.facts == facts {
			return
		}
		head = next
	}
}

func (r *run) try(s *program.Try) {
	outerThrown, outerCatcher, outerJumps := r.thrown, r.catcher, r.jumps
	r.thrown, r.catcher, r.jumps = r.state, r.frame, nil
	r.exec(s.Body)
	done, caught := r.state, r.thrown
	for _, handler := range s.Catches {
		r.state = caught
		r.exec(handler)
		done = r.join(done, r.state)
	}
	thrown, jumps := r.thrown, r.jumps
	r.thrown, r.catcher, r.jumps = nil, outerCatcher, outerJumps
	switch {
	case outerThrown == nil:
	case outerCatcher == r.frame:
		r.thrown = r.join(outerThrown, thrown)
	default:
		r.thrown = r.join(outerThrown, thrown.without(r.locals[r.frame.method]))
	}
	finish := func(from *state) *state {
		r.state = from
		r.finishing++
		r.exec(s.Finally)
		r.finishing--
		return r.state
	}
	if s.Finally != nil && r.finishing >= maxFinishing {
		// Run once for each way out, nested finally blocks would take exponential time.
		all := r.join(thrown, done)
		for _, j := range jumps {
			all = r.join(all, j.state)
		}
		all = finish(all)
		for _, j := range jumps {
			r.leave(j.label, all)
		}
		if done == nil {
			r.state = nil
		}
		return
	}
	// An exception goes on after the finally block, whose writes r.thrown has then seen.
	finish(thrown)
	for _, j := range jumps {
		r.leave(j.label, finish(j.state))
	}
	finish(done)
}
