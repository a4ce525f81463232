package flow

// An execution is recorded for each text that a statement may have when it is sent, with what each
// placeholder may hold at that point.
//
// Which columns a SELECT * reads is known only later, from what the code does with the result set:
//
//	ResultSet rows = s.executeQuery();   // SELECT * FROM item WHERE id = ?
//	return rows.getString("title");      // reads title alone
//
// So the execution and the abstract result set share one resultColumns, which each read adds to. If the
// result set escapes, is read by position, or gets an alias through its statement, all columns count.

import (
	"fmt"
	"slices"
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// execution is one that has been recorded. It is completed from its columns when the run ends.
type execution struct {
	sqltext.Execution
	columns *resultColumns
}

// resultColumns is what the code does with the result sets of one call in one frame.
type resultColumns struct {
	// names are the columns that it reads, in lower case. If all is set, it may read any.
	names []string
	all   bool
	// cursor is what it changes through them.
	cursor sqltext.Cursor
}

// execute records the executions of a statement, and returns its result set. A receiver that is no known
// statement runs unknown SQL, unless the call itself has the text.
func (r *run) execute(call *program.Call, effect library.Effect, receiver value, args []value) value {
	// Only the result of a query is followed.
	followed := effect.Op == library.Execute && library.ReturnsResultSet(call)
	taken := r.columnsOf(call, followed)
	var given value
	if effect.Text != library.NoArgument {
		given = r.sqlText(operands(call, args)[effect.Text])
	}
	for _, a := range receiver {
		texts, at, from := given, r.textPosition(call, effect, args), one(a)
		if a.is(statement) {
			from = r.load(a.object, slot{kind: connectionSlot})
			r.link(a.object, taken)
			if given == nil {
				texts, at = r.load(a.object, slot{kind: textSlot}), a.object.preparedAt
			} else {
				r.store(a.object, slot{kind: textSlot}, given, len(receiver) == 1) // for its generated keys
			}
		}
		r.result.UsesCallerObject = r.result.UsesCallerObject || from.dependsOnCaller()
		r.result.UsesSharedConnection = r.result.UsesSharedConnection || from.any(r.isShared)
		if len(texts) == 0 {
			texts = textValue(codeHole)
		}
		for _, t := range r.stringify(operand{value: texts}) {
			x := sqltext.Execution{Text: template(t.text), Position: at}
			if a.is(statement) && given == nil {
				for i := range int64(x.Text.Placeholders()) {
					x.Bound = append(x.Bound, sqlValues(r.loadElement(a.object, intValue(i+1))))
				}
			}
			r.record(x, taken)
		}
	}
	if !followed {
		return unknown(call.Type())
	}
	return refValue(r.allocate(call, allocSite{kind: resultSet, columns: taken}))
}

// columnsOf returns the columns of a call's result sets. All count unless the interpreter follows the result
// set.
func (r *run) columnsOf(call *program.Call, followed bool) *resultColumns {
	if r.frame.results[call] == nil {
		if r.frame.results == nil {
			r.frame.results = map[*program.Call]*resultColumns{}
		}
		r.frame.results[call] = &resultColumns{all: !followed}
	}
	return r.frame.results[call]
}

// updateCursor notes a write through an updatable result.
func (r *run) updateCursor(call *program.Call, effect library.Effect, receiver value, args []value) {
	for _, a := range receiver {
		if !a.is(resultSet) || a.object.columns == nil {
			r.result.UsesCallerObject = r.result.UsesCallerObject || one(a).dependsOnCaller()
			if effect.Op == library.WriteRow {
				r.recordUnknown(call, sqltext.Obstacle{Code: model.UnknownSQL, Cause: "the query of this updatable result is not known"}, nil)
			}
			continue
		}
		cursor := &a.object.columns.cursor
		if effect.Op == library.WriteRow {
			library.NoteRowChange(call, cursor)
			continue
		}
		for _, name := range args[0] {
			column := strings.ToLower(name.text)
			if name.kind != text || hasHoles(name.text) {
				cursor.AnyColumn = true
			} else if !slices.Contains(cursor.Columns, column) {
				cursor.Columns = append(cursor.Columns, column)
			}
		}
	}
}

// resultLink ties a statement to the results of one call.
type resultLink struct {
	statement *object
	columns   *resultColumns
}

func (r *run) link(statement *object, taken *resultColumns) {
	if l := (resultLink{statement, taken}); !slices.Contains(r.links, l) {
		r.links = append(r.links, l)
	}
}

// navigate stands for getResultSet and getStatement, whose results are aliases that the interpreter does not
// track. From a statement, all columns of its result sets may be read. From a result set, its statement
// escapes.
func (r *run) navigate(from value) {
	if from.count(ref) < len(from) {
		r.navigateFromEscaped()
	}
	for _, l := range r.links {
		for _, a := range from {
			if a.is(statement) && a.object.allocSite == l.statement.allocSite {
				l.columns.all = true
			} else if a.is(resultSet) && a.object.columns == l.columns {
				r.escapeObject(l.statement, mayRetain)
			}
		}
	}
}

// navigateFromEscaped is navigate from any statement or result set that may have escaped.
func (r *run) navigateFromEscaped() {
	for _, l := range r.links {
		if l.columns.all || r.escaped(l.statement) {
			l.columns.all = true
			r.escapeObject(l.statement, mayRetain)
		}
	}
}

// sqlValues returns the distinct values that the database may receive.
func sqlValues(v value) []sqltext.Value {
	var values []sqltext.Value
	for _, a := range v {
		if s := a.sql(); !slices.Contains(values, s) {
			values = append(values, s)
		}
	}
	return values
}

// record adds an execution to the run's, unless it has an equal one.
func (r *run) record(x sqltext.Execution, taken *resultColumns) {
	if r.trace != nil {
		r.traceExecution(x)
	}
	if r.purpose == forFieldSummary {
		return
	}
	key := fmt.Sprintf("%p %v %q %v %v %v %v", taken, x.Position, x.Text.Text, x.Text.Holes, x.Bound, x.Obstacle, x.Row)
	if r.recorded[key] {
		return
	}
	r.recorded[key] = true
	r.executions = append(r.executions, execution{x, taken})
	if x.Obstacle.Code != "" || x.Row != nil {
		return
	}
	// The callers may know the text if they pass SQL, or if all that is missing comes from them.
	unclear := x.Text.Fill().Unclear
	if len(unclear) > 0 && (r.takesSQL || r.takesObjects && !slices.ContainsFunc(unclear, func(h sqltext.Hole) bool { return !h.FromCaller })) {
		r.result.TextFromCaller = true
	}
}

// allColumns stands for a result of which the code may take any column.
var allColumns = &resultColumns{all: true}

// recordUnknown records a call that reaches the database in an unknown way, with its SQL text if it has any.
func (r *run) recordUnknown(call *program.Call, obstacle sqltext.Obstacle, texts value) {
	if texts == nil {
		texts = textValue(codeHole)
	}
	for _, t := range texts {
		r.record(sqltext.Execution{Text: template(t.text), Obstacle: obstacle, Position: call.Position}, allColumns)
	}
}

// recordUnsupported is recordUnknown for a library, which may use whatever connection the operation has.
func (r *run) recordUnsupported(call *program.Call, obstacle sqltext.Obstacle, texts value) {
	r.recordUnknown(call, obstacle, texts)
	r.result.UsesSharedConnection = true
}

// textPosition is the place of a statement: the call that takes its text, or the call above that
// if a helper merely hands the text on.
func (r *run) textPosition(call *program.Call, effect library.Effect, args []value) model.Position {
	at := call.Position
	if effect.Text == library.NoArgument {
		return at
	}
	for f, expr := r.frame, call.Args[effect.Text]; f.call != nil; f = f.parent {
		i := f.parameterHolding(expr, args[effect.Text])
		if i < 0 || i >= len(f.call.Args) {
			break
		}
		at, expr = f.call.Position, f.call.Args[i]
	}
	return at
}

// parameterHolding returns the parameter of the frame that holds the statement or most of it, or -1.
func (f *frame) parameterHolding(expr program.Expr, statement value) int {
	local, isLocal := expr.(*program.Local)
	isMostOfStatement := func(a alt) bool {
		return a.kind == text && statement.any(func(b alt) bool {
			return b.kind == text && 2*len(a.text) > len(b.text) && strings.Contains(b.text, a.text)
		})
	}
	for i, arg := range f.args {
		p := f.method.Params[i]
		if isLocal && local.Var == p || p.Type.Named("String") && arg.any(isMostOfStatement) {
			return i
		}
	}
	return -1
}

// generatedKeys returns a result set that holds the key which the statement generated.
func (r *run) generatedKeys(call *program.Call, receiver value) value {
	keys := receiver.flatMap(func(a alt) value {
		if !a.is(statement) {
			return unknown(program.IntType)
		}
		return r.load(a.object, slot{kind: textSlot}).flatMap(func(t alt) value {
			return one(alt{kind: generatedKey, text: template(t.text).Text})
		})
	})
	o := r.allocate(call, allocSite{kind: resultSet})
	r.store(o, slot{kind: textSlot}, keys, true)
	return refValue(o)
}

// readColumn notes which column the code reads from a result set. Its value is data, or else a generated key.
func (r *run) readColumn(call *program.Call, effect library.Effect, receiver value, args []value) value {
	return receiver.flatMap(func(a alt) value {
		if !a.is(resultSet) {
			return unknown(call.Type())
		}
		taken := a.object.columns
		if taken == nil {
			if call.Type().Bits() >= 32 {
				return r.load(a.object, slot{kind: textSlot})
			}
			return unknown(call.Type())
		}
		if effect.Op == library.ReadAnyColumn {
			taken.all = true
			return unknown(call.Type())
		}
		for _, name := range args[0] {
			column := strings.ToLower(name.text[strings.LastIndexByte(name.text, '.')+1:])
			if name.kind != text || hasHoles(name.text) {
				taken.all = true
			} else if !slices.Contains(taken.names, column) {
				taken.names = append(taken.names, column)
			}
		}
		return unknown(call.Type())
	})
}
