package flow

// Statements are interpreted in the order of the tree, and change r.state. A branch runs both arms from the
// same state and joins the results. A jump parks its state under its label and makes r.state nil, and the
// labelled statement joins the parked state back in when it ends.
//
// A loop is unrolled for as long as its condition is certainly true. That keeps apart the placeholders in
//
//	for (int i = 0; i < values.length; i++) s.setObject(i + 1, values[i]);
//
// if the length is known. Any other loop is iterated to a fixpoint: the state after each round is joined into
// that at the loop's head, with widening after Budgets.WideningDelay rounds, until nothing changes.
//
// Any point of a try block may throw. So its handlers start from the join of all states in the block, which
// run.set keeps up in r.thrown. A finally block is run once for each way out: the exception, each jump, and
// the normal end.

import (
	"slices"

	"elia/analyzer/internal/java/program"
)

// jump is the join of the states that are on their way to a label.
type jump struct {
	label *program.Label
	state *state
}

// exec interprets a statement. It does nothing at a point that no path reaches.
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
		r.joinJumps(s.Label)
	case *program.Jump:
		if s.Label != nil {
			r.jumpTo(s.Label, r.state)
		}
		r.state = nil
	case *program.TracedBody:
		r.steps-- // tracing must not use up the budget, or it would change the result
		r.traceBody(s)
	case *program.TracedStmt:
		r.steps--
		r.traceStmt(s)
	}
}

// jumpTo parks a state until the statement with the label ends.
func (r *run) jumpTo(label *program.Label, s *state) {
	if i := slices.IndexFunc(r.jumps, func(j jump) bool { return j.label == label }); i >= 0 {
		r.jumps[i].state = r.join(r.jumps[i].state, s)
	} else if s != nil {
		r.jumps = append(r.jumps, jump{label, s})
	}
}

// joinJumps joins the state that is parked under a label into the current one.
func (r *run) joinJumps(label *program.Label) {
	if i := slices.IndexFunc(r.jumps, func(j jump) bool { return j.label == label }); i >= 0 {
		r.state = r.join(r.state, r.jumps[i].state)
		r.jumps = slices.Delete(r.jumps, i, i+1)
	}
}

// outcomes reports whether a condition can be true and whether it can be false.
func outcomes(cond value) (canBeTrue, canBeFalse bool) {
	for _, a := range cond {
		canBeTrue = canBeTrue || a.kind != integer || a.n != 0
		canBeFalse = canBeFalse || a.kind != integer || a.n == 0
	}
	return canBeTrue || !canBeFalse, canBeFalse || !canBeTrue
}

// branch follows both arms. One that constants rule out still has its SQL counted, but does not change the
// state.
func (r *run) branch(cond value, then, otherwise func()) {
	switch canBeTrue, canBeFalse := outcomes(cond); {
	case !canBeTrue:
		r.runAndDiscard(then)
		otherwise()
	case !canBeFalse:
		r.runAndDiscard(otherwise)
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

// runAndDiscard runs code for the sake of its executions, and then restores the state.
func (r *run) runAndDiscard(code func()) {
	state, jumps, thrown := r.state, r.jumps, r.thrown
	r.jumps, r.thrown = nil, nil
	r.discarding++
	code()
	r.discarding--
	r.state, r.jumps, r.thrown = state, jumps, thrown
}

func (r *run) loop(s *program.Loop) {
	// exit is no label of the program's, so only this function lands on it.
	exit, entry, since := &program.Label{}, r.state, len(r.allocated)
	rounds := 0
	// round runs the condition and the body once. It reports whether the condition was certainly true.
	round := func() (mustContinue bool) {
		canBeTrue, canBeFalse := true, false
		if s.Cond != nil {
			canBeTrue, canBeFalse = outcomes(r.eval(s.Cond))
		}
		if canBeFalse {
			r.jumpTo(exit, r.state)
		}
		if canBeTrue {
			r.exec(s.Body)
		} else {
			if rounds == 0 {
				r.runAndDiscard(func() { r.exec(s.Body) })
			}
			r.state = nil
		}
		rounds++
		return s.Cond != nil && !canBeFalse
	}
	for mustContinue := true; mustContinue && r.state != nil && rounds < r.budgets.Unrolled && r.steps < r.stepLimit(); {
		mustContinue = round()
		if r.state != nil {
			r.demote(entry, since)
		}
	}
	if r.state != nil {
		r.fixpoint(func() { round() })
		r.state = nil
	}
	r.joinJumps(exit)
}

// fixpoint runs a round until the state no longer grows. It leaves the state that covers any
// number of rounds, none included.
func (r *run) fixpoint(round func()) {
	entry, head, since := r.state, r.state, len(r.allocated)
	for n := 0; ; n++ {
		round()
		if r.state != nil {
			r.demote(entry, since)
		}
		var generalise func(old, grown value) value
		if n >= r.budgets.WideningDelay {
			generalise = widen
		}
		next := r.merge(head, r.state, generalise)
		r.state = next
		if next == head {
			return
		}
		head = next
	}
}

func (r *run) try(s *program.Try) {
	outerThrown, outerFrame, outerJumps := r.thrown, r.tryFrame, r.jumps
	r.thrown, r.tryFrame, r.jumps = r.state, r.frame, nil
	r.exec(s.Body)
	done, caught := r.state, r.thrown
	for _, handler := range s.Catches {
		r.state = caught
		r.exec(handler)
		done = r.join(done, r.state)
	}
	thrown, jumps := r.thrown, r.jumps
	r.thrown, r.tryFrame, r.jumps = nil, outerFrame, outerJumps
	switch {
	case outerThrown == nil:
	case outerFrame == r.frame:
		r.thrown = r.join(outerThrown, thrown)
	default:
		r.thrown = r.join(outerThrown, thrown.without(r.locals[r.frame.method]))
	}
	runFinally := func(from *state) *state {
		r.state = from
		r.finallyDepth++
		r.exec(s.Finally)
		r.finallyDepth--
		return r.state
	}
	if s.Finally != nil && r.finallyDepth >= r.budgets.FinallyDepth {
		// Nested finally blocks would take exponential time if each ran once for each way out.
		// So this one runs once, on the join of them all.
		all := r.join(thrown, done)
		for _, j := range jumps {
			all = r.join(all, j.state)
		}
		all = runFinally(all)
		for _, j := range jumps {
			r.jumpTo(j.label, all)
		}
		if done == nil {
			r.state = nil
		}
		return
	}
	// An exception goes on after the finally block. The state that this leaves is not needed, because
	// the block's stores also go to r.thrown, which is that of the enclosing try by this point.
	runFinally(thrown)
	for _, j := range jumps {
		r.jumpTo(j.label, runFinally(j.state))
	}
	runFinally(done)
}
