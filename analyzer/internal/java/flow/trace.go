package flow

// A trace shows how the interpreter went through the methods that the user has named. Package program wraps
// their statements, and exec hands the wrappers to this file.
//
// A method may be interpreted many times: as a root, and once for each call that inlines it. Which roots are
// transactions is known only at the end, so each interpretation is recorded as text while it happens, and
// trace_print.go puts them in order afterwards.
//
// Tracing must not change the analysis. So nothing here counts as a step, creates a cell or an object, or
// computes an initial value: even filling a cache earlier could change a field summary.

import (
	"fmt"
	"slices"

	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// These bound what is recorded.
const (
	// maxTracedSize bounds the bytes of all the text that is made, kept or not, and so the time and the memory.
	maxTracedSize = 32 << 20
	// stepSize is what a step counts for besides its state.
	stepSize = 100
	// maxTracedCalls bounds the calls that are kept of one run.
	maxTracedCalls = 20
	// firstRepeats is how many of the first visits of a statement, or of the first calls in one frame, are
	// kept. The last is kept too, since it shows the fixpoint.
	firstRepeats = 2
	// maxEvents bounds the events of one statement, and the executions that are listed for one call.
	maxEvents = 20
)

// Tracer records the interpretation of a program's traced methods. The zero Tracer is ready for use.
type Tracer struct {
	// calls are in the order in which they began. One that a later call in its frame has replaced has no steps.
	calls []*tracedCall
	// inlined counts the interpretations of each traced method, kept or not. skipped counts its calls that were not inlined.
	inlined, skipped counter[*program.Method]
	// size counts towards maxTracedSize.
	size int
}

func (t *Tracer) full() bool { return t.size > maxTracedSize }

// counter is a count for each key. Its zero value is empty.
type counter[K comparable] map[K]int

// add counts a key once more, and returns its count.
func (c *counter[K]) add(key K) int {
	if *c == nil {
		*c = counter[K]{}
	}
	(*c)[key]++
	return (*c)[key]
}

// runTrace is the part of a trace that belongs to one run.
type runTrace struct {
	// active are the recorded calls in progress, the innermost last.
	active []*tracedCall
	// repeats counts the calls in each frame, and latest has the last of them if it is past the first few.
	repeats counter[*frame]
	latest  map[*frame]*tracedCall
	// kept counts towards maxTracedCalls.
	kept int
}

// tracedCall is one interpretation of a traced method.
type tracedCall struct {
	method, root *program.Method
	purpose      purpose
	// path has the calls that lead to it from the root. It is empty for the root itself.
	path []string
	// repeat counts the calls in its frame, from 1.
	repeat int
	steps  []tracedStep
	// executions are those of the method and of all that it has inlined.
	executions events
	// cutShort is set if maxTracedSize was reached before the call ended.
	cutShort bool

	// The rest is needed only while the call is in progress.
	frame *frame
	// discarding is the run's count when the call began.
	discarding int
	visits     counter[*program.TracedStmt]
	names      objectNames
	// pending has the events of the innermost statement in progress.
	pending events
}

// tracedStep is the state at one point of a call, and what happened on the way there.
type tracedStep struct {
	// stmt is the statement that has just ended. It is nil on entry and on return.
	stmt *program.TracedStmt
	// visit counts the times that the call has run stmt, from 1.
	visit int
	// ruledOut is set in a branch that constants rule out.
	ruledOut bool
	events   events
	// reached is unset, and state empty, if no path leads to the point.
	reached bool
	state   []stateLine
}

// events is a bounded list of distinct things that happened. Each is a heading and the lines under it.
type events struct {
	list [][]string
	// more is set if some did not fit.
	more bool
}

func (e *events) add(event ...string) {
	switch {
	case slices.ContainsFunc(e.list, func(other []string) bool { return slices.Equal(other, event) }):
	case len(e.list) < maxEvents:
		e.list = append(e.list, event)
	default:
		e.more = true
	}
}

// traceBody interprets the body of a traced method in the current frame.
func (r *run) traceBody(s *program.TracedBody) {
	call := r.beginTracedCall()
	if call == nil {
		r.exec(s.Body)
		return
	}
	scopes := [][]*program.Var{call.method.Captures, call.method.Params}
	r.trace.active = append(r.trace.active, call)
	r.addStep(call, tracedStep{}, scopes)
	r.exec(s.Body)
	r.addStep(call, tracedStep{events: call.pending}, scopes)
	r.trace.active = r.trace.active[:len(r.trace.active)-1]
	call.frame, call.names = nil, objectNames{} // they would keep the whole run in memory
}

// beginTracedCall counts an interpretation of the current method. It returns its record, or nil if there is no room for one.
func (r *run) beginTracedCall() *tracedCall {
	tracer, f := r.engine.tracer, r.frame
	tracer.inlined.add(f.method)
	if r.trace == nil {
		r.trace = &runTrace{latest: map[*frame]*tracedCall{}}
	}
	repeat, replaced := r.trace.repeats.add(f), r.trace.latest[f]
	switch {
	case tracer.full():
		return nil
	case replaced != nil:
		replaced.steps = nil
	case r.trace.kept == maxTracedCalls:
		return nil
	default:
		r.trace.kept++
	}
	call := &tracedCall{method: f.method, purpose: r.purpose, repeat: repeat, frame: f, discarding: r.discarding}
	for ; f.parent != r.top; f = f.parent {
		call.path = append(call.path, f.describeCall())
	}
	slices.Reverse(call.path)
	call.root = f.method
	if repeat > firstRepeats {
		r.trace.latest[r.frame] = call
	}
	tracer.calls = append(tracer.calls, call)
	return call
}

// describeCall says how the frame's method comes to be called by its parent's.
func (f *frame) describeCall() string {
	switch {
	case f.call != nil:
		return fmt.Sprintf("%s calls %s at %s", f.parent.method, f.method, f.call.Position)
	case f.coversRecursion:
		return fmt.Sprintf("%s calls %s recursively, at any depth", f.parent.method, f.method)
	}
	return fmt.Sprintf("%s lets other code run %s", f.parent.method, f.method)
}

// innermostTracedCall returns the innermost recorded call in progress, or nil.
func (r *run) innermostTracedCall() *tracedCall {
	if r.trace == nil || len(r.trace.active) == 0 {
		return nil
	}
	return r.trace.active[len(r.trace.active)-1]
}

// traceStmt interprets a statement of a traced method, and records the state after it.
func (r *run) traceStmt(s *program.TracedStmt) {
	call := r.innermostTracedCall()
	if call == nil || call.frame != r.frame {
		r.exec(s.Body)
		return
	}
	outer := call.pending
	call.pending = events{}
	r.exec(s.Body)
	step := tracedStep{stmt: s, visit: call.visits.add(s), ruledOut: r.discarding > call.discarding, events: call.pending}
	call.pending = outer
	r.addStep(call, step, s.Scopes)
}

// addStep completes a step with the current state. It replaces the previous visit of its statement, unless
// that is one of the first few.
func (r *run) addStep(call *tracedCall, step tracedStep, scopes [][]*program.Var) {
	tracer := r.engine.tracer
	if tracer.full() {
		call.cutShort = true
		return
	}
	step.reached = r.state != nil
	if step.reached {
		step.state = r.describeState(&call.names, slices.Concat(scopes...))
	}
	tracer.size += stepSize
	for _, line := range step.state {
		tracer.size += len(line.text)
	}
	if step.visit > firstRepeats+1 {
		call.steps = slices.DeleteFunc(call.steps, func(old tracedStep) bool { return old.stmt == step.stmt && old.visit > firstRepeats })
	}
	call.steps = append(call.steps, step)
}

// traceExecution notes an execution in each recorded call that is in progress.
func (r *run) traceExecution(x sqltext.Execution) {
	if len(r.trace.active) == 0 || r.engine.tracer.full() {
		return
	}
	event := describeExecution(x)
	for _, line := range event {
		r.engine.tracer.size += len(line)
	}
	for _, call := range r.trace.active {
		call.pending.add(event...)
		call.executions.add(event...)
	}
}

// traceSkip notes a call that is not inlined, for the callee and for the statement that leads to it.
func (r *run) traceSkip(m *program.Method) {
	if m.Traced {
		r.engine.tracer.skipped.add(m)
	}
	call := r.innermostTracedCall()
	switch {
	case call == nil:
	case slices.Contains(r.summarised, m):
		call.pending.add(fmt.Sprintf("does not inline %s: its arguments escape, and its SQL comes from its summary", m))
	case r.frame.active(m) != nil:
		call.pending.add(fmt.Sprintf("calls %s recursively: its arguments escape", m))
	default:
		call.pending.add(fmt.Sprintf("does not inline %s: its arguments escape", m))
	}
}
