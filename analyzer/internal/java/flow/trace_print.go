package flow

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

// These bound the report.
const (
	// maxReportSize is in bytes. The report ends with the line that passes it.
	maxReportSize   = 256 << 10
	maxShownMethods = 20
	// maxStateLines is the size of a state past which only its changed lines are shown.
	maxStateLines = 50
	// maxShownSource and maxShownLine are in bytes.
	maxShownSource = 120
	maxShownLine   = 2500
)

const legend = `Each statement is followed by the abstract state after it. A * marks a line that is new or has changed.
  a | b      either value
  input x    exactly what x held when the transaction began; only such a value can be a key
  data       an unknown value that is taken not to be SQL; "number" is an unknown number
  untracked  an unknown value that may be SQL
  ‹…›        a part of a string that is not constant
  name#1     an abstract object; a field is listed once it has been used, and ?1 is a placeholder
  escaped    code that is not followed may hold the object; if "havocked", it may have changed it too
Both arms of a branch are interpreted, and then joined. A loop or a finally block is visited several times,
and only the first two visits of a statement and the last are shown.`

// Report returns the trace as text. It says of each of the traced methods how it was interpreted, and then
// shows the interpretations, those that are part of a transaction first. The text has file names and lines of
// source as they are, so it is not yet safe for a terminal.
func (t *Tracer) Report(traced []*program.Method, transactions map[*program.Method]bool) string {
	var w reportWriter
	for i, m := range traced {
		if i == maxShownMethods {
			w.printf("… and %d more methods", len(traced)-i)
			break
		}
		w.printf("%s (%s) %s.", m.Signature(), m.Position, t.status(m))
	}
	calls := slices.DeleteFunc(slices.Clone(t.calls), func(c *tracedCall) bool { return len(c.steps) == 0 })
	if len(calls) == 0 {
		return w.text.String()
	}
	w.text.WriteString("\n" + legend + "\n")

	// Trial runs come last, since the plan takes nothing else from them than that their roots are no transactions.
	rank := func(c *tracedCall) int {
		if c.purpose == forTransaction && !transactions[c.root] {
			return int(forConstant) + 1
		}
		return int(c.purpose)
	}
	slices.SortStableFunc(calls, func(a, b *tracedCall) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), a.root.Position.Compare(b.root.Position))
	})
	omitted := 0
	for _, n := range t.inlined {
		omitted += n
	}
	for _, c := range calls {
		if !w.full() {
			w.call(c, transactions[c.root])
			omitted--
		}
	}
	if w.full() {
		fmt.Fprintf(&w.text, "\nThe trace ends here, at its limit of %d KiB.\n", maxReportSize>>10)
	}
	if omitted > 0 {
		fmt.Fprintf(&w.text, "\nNot shown: %s. To see those of one transaction, name it with --entry.\n", count(omitted, "more interpretation"))
	}
	return w.text.String()
}

// status says what the interpreter did with a traced method.
func (t *Tracer) status(m *program.Method) string {
	inlined, skipped := t.inlined[m], t.skipped[m]
	switch {
	case m.Body == nil:
		return "has no body, so it is never interpreted; trace an implementation or a caller"
	case inlined == 0 && skipped == 0:
		return "was never interpreted: it is no transaction, and no interpreted code calls it, or else a model or a wrapper stands for each call"
	case inlined == 0:
		return fmt.Sprintf("was never interpreted, only summarised by its possible side effects at %s", count(skipped, "call"))
	case skipped > 0:
		return fmt.Sprintf("was interpreted %s, and only summarised at %s", count(inlined, "time"), count(skipped, "call"))
	}
	return "was interpreted " + count(inlined, "time")
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// reportWriter collects lines until it is full.
type reportWriter struct{ text strings.Builder }

func (w *reportWriter) full() bool { return w.text.Len() > maxReportSize }

// printf adds one line, whatever line breaks its arguments have.
func (w *reportWriter) printf(format string, args ...any) {
	if !w.full() {
		line := strings.ReplaceAll(fmt.Sprintf(format, args...), "\n", " ")
		w.text.WriteString(shorten(line, maxShownLine) + "\n")
	}
}

func (w *reportWriter) call(c *tracedCall, inTransaction bool) {
	w.printf("")
	w.printf("=== %s", c.title(inTransaction))
	for _, call := range c.path {
		w.printf("    %s", call)
	}
	var previous []stateLine
	for i, step := range c.steps {
		w.printf("")
		w.printf("%s", c.heading(step, i == 0))
		w.events(step.events)
		if !step.reached {
			w.printf("    no path goes on from here")
			continue
		}
		w.state(step.state, previous)
		previous = step.state
	}
	w.printf("")
	switch {
	case c.cutShort:
		w.printf("The rest of this call was not recorded, because the trace is too long.")
	case len(c.executions.list) == 0:
		w.printf("No SQL in %s or in the calls that it inlines.", c.method)
	default:
		w.printf("All SQL in %s and in the calls that it inlines:", c.method)
		w.events(c.executions)
	}
}

// title says which method was interpreted, and in which run.
func (c *tracedCall) title(inTransaction bool) string {
	var run string
	switch {
	case c.purpose == forMethodSummary:
		run = fmt.Sprintf("the summary of %s, which holds for any arguments", c.root)
	case c.purpose == forFieldSummary:
		run = fmt.Sprintf("a run of %s that finds what it stores in fields", c.root)
	case c.purpose == forConstant:
		run = fmt.Sprintf("the evaluation of a constant in %s", c.root)
	case inTransaction:
		run = fmt.Sprintf("the transaction %s", c.root)
	default:
		run = fmt.Sprintf("a trial run of %s, which is no transaction", c.root)
	}
	if len(c.path) == 0 {
		return fmt.Sprintf("%s, as %s", c.method, run)
	}
	if c.repeat > 1 {
		run += fmt.Sprintf(" (visit %d of this call)", c.repeat)
	}
	return fmt.Sprintf("%s, inlined into %s", c.method, run)
}

// heading gives the place of a step, and its statement.
func (c *tracedCall) heading(step tracedStep, first bool) string {
	switch {
	case first:
		return c.method.Position.String() + ": on entry"
	case step.stmt == nil:
		return c.method.Position.String() + ": on return"
	}
	source := shorten(strings.TrimSpace(step.stmt.Source), maxShownSource)
	if step.stmt.Compound {
		source = "end of " + source
	}
	if step.visit > 1 {
		source += fmt.Sprintf("  (visit %d)", step.visit)
	}
	if step.ruledOut {
		source += "  (ruled out by constants: its SQL counts, and its state is dropped)"
	}
	return model.Position{File: c.method.Position.File, Line: step.stmt.Line}.String() + ": " + source
}

func (w *reportWriter) events(e events) {
	for _, event := range e.list {
		w.printf("  > %s", event[0])
		for _, line := range event[1:] {
			w.printf("  >   %s", line)
		}
	}
	if e.more {
		w.printf("  > … and more")
	}
}

// state prints a state, and marks the lines that the one printed before it did not have. Of a long
// state it prints only those, under the headings of their objects.
func (w *reportWriter) state(lines, previous []stateLine) {
	old := map[stateLine]bool{}
	for _, line := range previous {
		old[line] = true
	}
	hidden := 0
	for i, line := range lines {
		mark, indent := " ", ""
		if line.object != "" {
			indent = "    "
		}
		if !old[line] {
			mark = "*"
		} else if len(lines) > maxStateLines && !headsChange(lines[i:], old) {
			hidden++
			continue
		}
		w.printf("  %s %s%s", mark, indent, line.text)
	}
	if hidden > 0 {
		w.printf("    … and %s", count(hidden, "unchanged line"))
	}
}

// headsChange reports whether the first line is the heading of an object with a slot that has changed.
func headsChange(lines []stateLine, old map[stateLine]bool) bool {
	if lines[0].object != "" {
		return false
	}
	for _, line := range lines[1:] {
		if line.object == "" {
			break
		}
		if !old[line] {
			return true
		}
	}
	return false
}
