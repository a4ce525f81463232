package flow

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// These bound the text of one state.
const (
	maxShownObjects = 30
	// maxShownItems bounds the slots of an object, and the placeholders of an execution.
	maxShownItems        = 40
	maxShownAlternatives = 8
	// maxShownText and maxShownSQL are in bytes. The second is for the text of an execution.
	maxShownText = 240
	maxShownSQL  = 1000
)

// stateLine is one line of a printed state.
type stateLine struct {
	// object is the name of the object whose slot the line shows. It is "" for a variable and for an object's heading.
	object string
	text   string
}

// objectNames numbers objects in the order in which they are first shown, so that a name lasts through a call.
type objectNames struct{ numbers map[*object]int }

func (n *objectNames) of(o *object) string {
	if o.input.kind == input {
		return describeInput(o.input.source, o.input.text)
	}
	if n.numbers == nil {
		n.numbers = map[*object]int{}
	}
	if n.numbers[o] == 0 {
		n.numbers[o] = len(n.numbers) + 1
	}
	name := objectKindNames[o.kind]
	if o.class != nil {
		name = o.class.Name
	}
	return name + "#" + strconv.Itoa(n.numbers[o])
}

var objectKindNames = [...]string{
	instance: "object", array: "array", list: "list", dictionary: "map", builder: "builder",
	closure: "lambda", connection: "connection", statement: "statement", resultSet: "resultSet",
}

// stateWriter turns the current state of a run into lines. It only reads the run.
type stateWriter struct {
	run   *run
	names *objectNames
	lines []stateLine
	// reached lists the objects that the lines so far refer to.
	reached []*object
}

// describeState returns the variables of the current frame, the static fields that its method uses, and the
// objects that they reach.
func (r *run) describeState(names *objectNames, vars []*program.Var) []stateLine {
	w, m := stateWriter{run: r, names: names}, r.frame.method
	if !m.Static {
		w.binding("", "this", r.frame.this)
	}
	for _, v := range vars {
		name := v.Name
		if name == "" {
			name = "(argument)"
		}
		w.variable(name, v)
	}
	w.variable("(result)", m.Result)
	for _, s := range r.slotsOf(r.statics) {
		if slices.Contains(s.field.Users, m) {
			w.binding("", s.field.Class.Name+"."+s.field.Name, w.peek(r.statics, s))
		}
	}
	// Each object that is shown may add to those that are reached.
	shown := 0
	for shown < min(len(w.reached), maxShownObjects) {
		w.object(w.reached[shown])
		shown++
	}
	if shown < len(w.reached) {
		w.add("", "… and more objects")
	}
	if r.sqlLeaked() {
		w.add("", "SQL text has escaped, so any string from a library is untracked")
	}
	return w.lines
}

func (w *stateWriter) add(object, text string) { w.lines = append(w.lines, stateLine{object, text}) }

func (w *stateWriter) peek(o *object, s slot) value {
	return w.run.peek(w.run.state, w.run.slots[o].cells[s])
}

func (w *stateWriter) variable(name string, v *program.Var) {
	if c, ok := w.run.variables[variableKey{w.run.frame.method, v}]; ok {
		w.binding("", name, w.run.state.stored(c))
	}
}

// binding adds the line "name = value", unless the value is empty.
func (w *stateWriter) binding(object, name string, v value) {
	if len(v) > 0 {
		w.add(object, name+" = "+alternatives(v, w.alternative))
	}
}

// object adds an object's heading and its slots. It leaves out an object of which there is nothing to say.
func (w *stateWriter) object(o *object) {
	slots := slices.DeleteFunc(slices.Clone(w.run.slotsOf(o)), func(s slot) bool { return len(w.peek(o, s)) == 0 })
	notes := w.notes(o)
	if len(slots) == 0 && len(notes) == 0 {
		return
	}
	name := w.names.of(o)
	w.add("", strings.TrimSpace(name+": "+strings.Join(notes, ", ")))
	for i, s := range slots {
		if i == maxShownItems {
			w.add(name, fmt.Sprintf("… and %d more", len(slots)-i))
			break
		}
		w.binding(name, slotName(o, s), w.peek(o, s))
	}
}

// notes returns what is known of an object besides its slots.
func (w *stateWriter) notes(o *object) []string {
	var notes []string
	note := func(holds bool, text string) {
		if holds {
			notes = append(notes, text)
		}
	}
	if len(o.variants) > 0 {
		notes = append(notes, "runs "+o.variants[0].String())
	}
	note(o.preexisting && o.input.kind != input, "existed before")
	note(o.isSummary, "stands for many objects")
	note(o.preparedAt.File != "", "prepared at "+o.preparedAt.String())
	note(w.run.escaped(o), "escaped")
	note(w.run.havocked(o), "havocked")
	if columns := o.columns; columns != nil {
		note(columns.all, "any column is read")
		note(!columns.all && len(columns.names) > 0, "columns read: "+shorten(strings.Join(columns.names, " "), maxShownText))
	}
	return notes
}

func slotName(o *object, s slot) string {
	switch s.kind {
	case fieldSlot:
		return s.field.Name
	case capturedSlot:
		return strings.TrimSpace("captured " + s.variable.Name)
	case outerSlot:
		return "outer this"
	case elementSlot, fromSlot:
		name := fmt.Sprintf("[%d]", s.index)
		if o.kind == statement {
			name = fmt.Sprintf("?%d", s.index)
		}
		if s.kind == fromSlot {
			name += " or later"
		}
		return name
	case lengthSlot:
		if s == hasQuerySlot {
			return "queried"
		}
		return "length"
	case textSlot:
		return "text"
	case connectionSlot:
		return "connection"
	case nameSlot:
		return "[" + quoteText(sqltext.Template{Text: s.name}, maxShownText) + "]"
	case beanSlot:
		return "other names from"
	}
	return fmt.Sprintf("slot of kind %d", s.kind)
}

// alternative describes one alternative, and notes the object behind it as reached.
func (w *stateWriter) alternative(a alt) string {
	switch a.kind {
	case null:
		return "null"
	case integer:
		if a.truth {
			return strconv.FormatBool(a.n != 0)
		}
		return itoa(a.n)
	case atLeast:
		if a.n == minInteger {
			return "any integer"
		}
		return "at least " + itoa(a.n)
	case text:
		return quoteText(template(a.text), maxShownText)
	case generatedKey:
		return "generated key"
	case input:
		w.reach(w.run.inputs[alt{kind: input, text: a.text, source: a.source}])
		if a.trimmed {
			return "trimmed " + describeInput(a.source, a.text)
		}
		return describeInput(a.source, a.text)
	case ref:
		w.reach(a.object)
		return w.names.of(a.object)
	}
	name := "data"
	switch {
	case a.text == ownSessionMark:
		return "the HTTP session"
	case a.kind == untracked:
		name = "untracked"
	case a.number:
		name = "number"
	}
	if a.fromCaller {
		name += " from the caller"
	}
	return name
}

func (w *stateWriter) reach(o *object) {
	if o != nil && !slices.Contains(w.reached, o) {
		w.reached = append(w.reached, o)
	}
}

// alternatives joins the descriptions of the first few items.
func alternatives[T any](items []T, describe func(T) string) string {
	var parts []string
	for _, item := range items[:min(len(items), maxShownAlternatives)] {
		parts = append(parts, describe(item))
	}
	if rest := len(items) - len(parts); rest > 0 {
		parts = append(parts, fmt.Sprintf("… and %d more", rest))
	}
	return strings.Join(parts, " | ")
}

func describeInput(source model.Source, name string) string {
	switch source {
	case model.FromRequest:
		return "request parameter " + quoteText(sqltext.Template{Text: name}, maxShownText)
	case model.FromSession:
		return "session attribute " + quoteText(sqltext.Template{Text: name}, maxShownText)
	}
	return "input " + name
}

// describeExecution returns a heading with the SQL, and a line for each placeholder.
func describeExecution(x sqltext.Execution) []string {
	lines := []string{"executes " + quoteText(x.Text, maxShownSQL) + " from " + x.Position.String()}
	if x.Obstacle.Code != "" {
		lines = append(lines, "not understood: "+x.Obstacle.Cause)
	}
	bind := func(name string, values []sqltext.Value) {
		if len(values) == 0 {
			values = []sqltext.Value{{}}
		}
		lines = append(lines, name+" = "+alternatives(values, describeSQLValue))
	}
	if x.Row != nil {
		lines[0] = "inserts a row into " + quoteText(x.Text, maxShownText) + " at " + x.Position.String()
		for _, p := range x.Row.Properties {
			bind(quoteText(sqltext.Template{Text: p.Name}, maxShownText), p.Values)
		}
	}
	for i := range x.Text.Placeholders() {
		var values []sqltext.Value
		if i < len(x.Bound) {
			values = x.Bound[i]
		}
		bind("?"+strconv.Itoa(i+1), values)
	}
	if rest := len(lines) - 1 - maxShownItems; rest > 0 {
		lines = append(lines[:1+maxShownItems], fmt.Sprintf("… and %d more", rest))
	}
	return lines
}

func describeSQLValue(v sqltext.Value) string {
	switch v.Kind {
	case sqltext.Null:
		return "null"
	case sqltext.Number:
		return v.Text
	case sqltext.String:
		return quoteText(sqltext.Template{Text: v.Text}, maxShownText)
	case sqltext.Input:
		return describeInput(v.Source, v.Text)
	case sqltext.GeneratedKey:
		return "generated key"
	}
	return "unknown"
}

var holeNames = [...]string{
	sqltext.NumberHole: "number", sqltext.DataHole: "data", sqltext.ShiftHole: "placeholders may shift",
	sqltext.ListHole: "list of values", sqltext.CodeHole: "untracked", sqltext.QuoteHole: "untracked, may close a quote",
}

// quoteText returns a text as a string literal, with its control characters escaped and each hole named in ‹ ›.
func quoteText(t sqltext.Template, limit int) string {
	var b strings.Builder
	rest := t.Text
	for _, h := range t.Holes {
		var before string
		before, rest, _ = strings.Cut(rest, sqltext.Gap)
		name := holeNames[h.Kind]
		if h.Value.Kind == sqltext.Input || h.Value.Kind == sqltext.GeneratedKey {
			name = strings.ReplaceAll(describeSQLValue(h.Value), `"`, "")
		}
		b.WriteString(before + "‹" + name + "›")
	}
	b.WriteString(rest)
	return strconv.QuoteToGraphic(shorten(b.String(), limit))
}

// shorten cuts the middle out of a text that is longer than limit bytes. A statement's end matters as much as its start.
func shorten(s string, limit int) string {
	if len(s) <= limit {
		return s
	}
	head, tail := limit/2, len(s)-limit/2
	for head > 0 && !utf8.RuneStart(s[head]) {
		head--
	}
	for tail < len(s) && !utf8.RuneStart(s[tail]) {
		tail++
	}
	return s[:head] + " … " + s[tail:]
}
