package flow

// A template does in one call what JDBC does in several. runTemplate takes those steps itself, and runs the
// application's callbacks where the library would:
//
//	jdbc.query(SQL, s -> s.setInt(1, id), (rows, n) -> rows.getString("title"));
//
// It prepares SQL, calls the first lambda with the statement, executes that, and calls the second with the
// result set. [library.TemplateArgs] says which argument is which.

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// runTemplate applies a call that has a library prepare, bind and run a statement and read its result.
func (r *run) runTemplate(call *program.Call, effect library.Effect, receiver value, values []value) {
	q, args := effect.Template, operands(call, values)
	var from value
	switch {
	case q.Connection != library.NoArgument:
		from = values[q.Connection]
	case !q.OpensConnection:
		from = refValue(r.ambientConnection)
	}
	s := receiver
	switch {
	case q.Creator != library.NoArgument:
		s = r.applyCallback(call, values[q.Creator], from, library.CreatorMethods)
		if len(s.without(null)) == 0 {
			s = untrackedValue(program.Type{}, false)
		}
		r.result.UsesCallerObject = r.result.UsesCallerObject || values[q.Creator].dependsOnCaller()
	case effect.Text != library.NoArgument:
		s = r.prepare(call, library.Effect{Text: effect.Text, Values: library.NoArgument}, nil, values)
		r.store(s[0].object, slot{kind: connectionSlot}, from, true)
		if effect.Values != library.NoArgument {
			r.bindAll(s, args[effect.Values:q.ValuesEnd], effect.Converts)
		}
		if q.Named != library.NoArgument {
			r.addSource(s[0].object, args[q.Named])
		}
	}
	taken := r.columnsOf(call, true)
	// A batch binds and runs many times.
	r.fixpoint(func() {
		if q.Binder != library.NoArgument {
			r.applyCallback(call, values[q.Binder], s, library.BinderMethods)
			for _, a := range values[q.Binder] {
				if a.is(instance) && a.object.class != nil {
					r.callBack(one(a), a.object.class.BodiesNamed(library.BatchMethods...), mayRetain)
				}
			}
		}
		if q.HasNames {
			r.executeNamed(call, s, taken)
		} else {
			r.execute(call, library.Effect{Text: library.NoArgument}, s.without(null), nil)
		}
	})
	r.readRows(call, q, values, taken)
	for i, v := range values {
		if i != q.Reader && i != q.Creator && i != q.Binder {
			r.escapeCallbacks(v)
		}
	}
	for _, a := range s {
		if a.is(statement) && effect.Text == library.NoArgument {
			r.store(a.object, hasQuerySlot, intValue(1), true)
		}
	}
}

// hasQuerySlot is set on a JdbcClient's statement once query or update has been called. A query runs only
// when its rows are asked for, so a value that is bound after that makes a further execution.
var hasQuerySlot = slot{kind: lengthSlot, index: 1}

// escapeCallbacks lets a library run whatever code is among the alternatives.
func (r *run) escapeCallbacks(v value) {
	for _, a := range v {
		if a.is(closure) || a.is(instance) && len(r.callbacks(a.object, mayRetain)) > 0 {
			r.escapeObject(a.object, mayRetain)
		}
	}
}

// readRows hands the result set to the application's reader. With none, or with a library's own, any column
// is read.
func (r *run) readRows(call *program.Call, q library.TemplateArgs, values []value, taken *resultColumns) {
	if q.Reader == library.NoArgument {
		taken.all = true
		return
	}
	rows := refValue(r.allocate(r.engine.secondSite(call), allocSite{kind: resultSet, columns: taken}))
	if library.ReadsLazily(call) {
		r.deferred++
		defer func() { r.deferred-- }()
		for _, a := range values[q.Reader] {
			if a.kind == ref && !a.object.preexisting {
				r.escapeSlots(a.object, mayRetain)
			}
		}
	}
	r.fixpoint(func() {
		r.escape(r.applyCallback(call, values[q.Reader], rows, library.ReaderMethods), mayRetain)
	})
}

// applyCallback calls a callback with a first argument. If the callback is an instance, one of the named
// methods is meant. If its body is not known, the argument escapes.
func (r *run) applyCallback(call *program.Call, callback, first value, methods []string) (result value) {
	entry := r.state
	var exit *state
	for _, a := range callback.without(null) {
		var bodies []*program.Method
		if a.is(closure) {
			bodies = a.object.variants
		} else if a.is(instance) && a.object.class != nil {
			bodies = a.object.class.BodiesNamed(methods...)
		}
		bodies = slices.DeleteFunc(slices.Clone(bodies), func(m *program.Method) bool { return len(m.Params) == 0 || m.Varargs })
		if len(bodies) == 0 {
			r.state = entry
			r.escape(first, mayRetain)
			r.escape(one(a), mayRetain)
			result, exit = join(result, untrackedValue(program.Type{}, false)), r.join(exit, r.state)
		}
		for _, m := range bodies {
			args := []value{first}
			for _, p := range m.Params[1:] {
				args = append(args, unknown(p.Type))
			}
			r.state = entry
			result, exit = join(result, r.invoke(call, m, one(a), args)), r.join(exit, r.state)
		}
	}
	r.state = exit
	if exit == nil {
		r.state = entry
	}
	return result
}

// executeNamed runs a statement whose placeholders may have names.
func (r *run) executeNamed(call *program.Call, statements value, taken *resultColumns) {
	r.result.UsesSharedConnection = true
	for _, a := range statements {
		if !a.is(statement) {
			r.result.UsesCallerObject = r.result.UsesCallerObject || one(a).dependsOnCaller()
			r.recordUnknown(call, sqltext.Obstacle{Code: model.UnknownSQL, Cause: "the text of this statement is not known"}, nil)
			continue
		}
		for _, t := range r.stringify(operand{value: r.load(a.object, slot{kind: textSlot})}) {
			numbered, names := library.NumberNames(t.text)
			if len(names) > 0 {
				numbered = strings.ReplaceAll(numbered, shiftHole, "") // names do not shift
			}
			x := sqltext.Execution{Text: template(numbered), Position: a.object.preparedAt}
			if len(names) == 0 {
				for i := range int64(x.Text.Placeholders()) {
					x.Bound = append(x.Bound, sqlValues(r.loadElement(a.object, intValue(i+1))))
				}
			} else if len(names) == x.Text.Placeholders() {
				for _, name := range names {
					x.Bound = append(x.Bound, r.scalarValues(r.namedValue(call, a.object, name, 0)))
				}
			}
			r.record(x, taken)
		}
	}
}

// bindParams models JdbcClient's param, params and paramSource.
func (r *run) bindParams(call *program.Call, to value, args []operand) {
	for _, a := range to {
		if !a.is(statement) || len(args) == 0 {
			continue
		}
		o, first := a.object, args[0]
		switch {
		case call.Name == "param" && len(args) > 1:
			v := r.boundValue(library.Effect{Exact: len(args) == 2 || library.KeepsIntegers(call.Args[2]), Converts: len(args) > 2}, args[1].value)
			if first.t.Numeric() {
				r.storeElement(o, first.value, v, len(to) == 1)
				r.store(o, slot{kind: lengthSlot}, first.value, false)
			} else {
				r.put(o, first.value, v, len(to) == 1)
			}
		case call.Name == "paramSource":
			r.addSource(o, first)
		case first.t.Named("Map", "HashMap"), first.any(func(a alt) bool { return a.is(dictionary) }):
			r.copySource(o, first)
		default:
			r.bindInOrder(o, call.Name == "params", args, len(to) == 1)
		}
		if len(r.load(o, hasQuerySlot)) > 0 {
			r.executeNamed(call, one(a), allColumns)
		}
	}
}

// bindInOrder binds values to the next free placeholders. With several, one argument may be a list or an
// array of them.
func (r *run) bindInOrder(o *object, several bool, args []operand, strong bool) {
	values := make([]value, len(args))
	for i, arg := range args {
		values[i] = arg.value
	}
	if first := args[0]; several && len(args) == 1 && !first.t.Numeric() && !first.t.Named("String") {
		var known bool
		values, known = r.elements(first.value)
		if !known {
			r.escapeObject(o, mayRetain)
		}
	}
	for _, v := range values {
		count := slot{kind: lengthSlot}
		next := r.binary("+", operand{r.load(o, count), program.IntType}, operand{intValue(1), program.IntType}, program.IntType)
		r.storeElement(o, next, r.boundValue(library.Effect{Exact: true}, v), strong)
		r.store(o, count, next, strong)
	}
}
