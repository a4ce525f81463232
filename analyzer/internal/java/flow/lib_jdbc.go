package flow

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// databaseCall applies an operation of package library, and returns the call's result.
func (r *run) databaseCall(call *program.Call, effect library.Effect, receiver value, args []value) value {
	switch effect.Op {
	case library.Open:
		return refValue(r.allocate(call, allocSite{kind: connection}))
	case library.CurrentConnection:
		return refValue(r.ambientConnection)
	case library.AutoCommit, library.Commit, library.Rollback:
		r.demarcate(effect, receiver, args)
	case library.Prepare:
		return r.prepare(call, effect, receiver, args)
	case library.Bind:
		r.bind(receiver, args[0], r.boundValue(effect, args[1]))
	case library.Execute:
		return r.execute(call, effect, receiver, args)
	case library.RunWrapper:
		return r.runWrapped(call, effect, args)
	case library.RunTemplate:
		r.runTemplate(call, effect, receiver, args)
	case library.RunMapper:
		r.result.UsesCallerObject = r.result.UsesCallerObject || receiver.dependsOnCaller()
		r.mapperCall(call, effect, operands(call, args))
	case library.BindParams:
		r.bindParams(call, receiver, operands(call, args))
		return receiver
	case library.NewInsert, library.ConfigureInsert, library.ExecuteInsert:
		return r.inserterCall(call, effect, receiver, operands(call, args))
	case library.UpdateColumn, library.WriteRow:
		r.updateCursor(call, effect, receiver, args)
	case library.GeneratedKeys:
		return r.generatedKeys(call, receiver)
	case library.ReadColumn, library.ReadAnyColumn:
		return r.readColumn(call, effect, receiver, args)
	case library.CurrentResult, library.ResultStatement:
		r.navigate(receiver)
	case library.GetSession:
		return one(alt{kind: data, text: ownSessionMark})
	case library.Ignore:
		// A statement that outlives operations may still have the rows that earlier ones have added.
		if kept := slices.DeleteFunc(slices.Clone(receiver), isOwnStatement); len(kept) > 0 && library.SendsBatch(call) && !receiver.dependsOnCaller() {
			r.bind(kept, unknown(program.IntType), unknown(program.Type{}))
			r.execute(call, library.Effect{Text: library.NoArgument}, kept, nil)
		}
		return one(alt{kind: data, number: call.Type().Numeric(), fromCaller: receiver.dependsOnCaller()})
	case library.Unwrap:
		return receiver
	case library.WrapText:
		return r.stringify(operands(call, args)[effect.Text])
	case library.Parameter, library.Attribute, library.SetAttribute:
		return r.servletCall(call, effect, receiver, args)
	case library.Unsupported:
		var text value
		if effect.Text != library.NoArgument {
			text = r.stringify(operands(call, args)[effect.Text])
		}
		r.recordUnsupported(call, effect.Obstacle, text)
		fallthrough
	case library.Forwards:
		r.opaqueCall(call, withReceiver(call, receiver, args))
	}
	return unknown(call.Type())
}

func isOwnStatement(a alt) bool { return a.kind == null || a.is(statement) && !a.object.preexisting }

// runWrapped applies a wrapper that runs a statement or, if its result type is not known, may only prepare one.
func (r *run) runWrapped(call *program.Call, effect library.Effect, args []value) value {
	s := r.prepare(call, effect, nil, args)
	o := s[0].object
	// A statement with a placeholder left open has not run yet, if the caller goes on to bind it.
	open := effect.Values != library.NoArgument && library.BindsResult(call) && !r.load(o, slot{kind: textSlot}).any(func(a alt) bool {
		n := template(a.text).Placeholders()
		return n == 0 || len(r.loadElement(o, intValue(int64(n)))) > 0
	})
	if call.Type().Known() || !open {
		r.execute(call, library.Effect{Text: library.NoArgument}, s, nil)
	}
	r.escapeAll(args)
	if call.Type().Known() {
		return unknown(call.Type())
	}
	return s
}

func (r *run) escapeAll(values []value) {
	for _, v := range values {
		r.escape(v, mayRetain)
	}
}

// isShared reports whether a connection may be one that the run did not open, and that others use too, as
// one in a field or a thread-local is. An unknown one is taken for the root's own if that opens one itself.
func (r *run) isShared(a alt) bool {
	return a.kind == ref && a.object.preexisting || a.unknown() && !r.opensConnection
}

// demarcate notes on whose connection a transaction is begun, committed or rolled back.
func (r *run) demarcate(effect library.Effect, receiver value, args []value) {
	if effect.Op != library.AutoCommit {
		r.result.Demarcates = r.result.Demarcates || !receiver.dependsOnCaller() && (receiver.any(r.isShared) || receiver.role() == library.Other)
		for _, a := range slices.Concat(args...) {
			if a.is(closure) { // a transaction template runs its callback at once
				r.callBack(one(a), a.object.variants, mayRetain)
			} else {
				r.escape(one(a), mayRetain)
			}
		}
		return
	}
	if len(args) == 0 {
		return
	}
	if _, begins := outcomes(args[0]); begins {
		for _, a := range receiver {
			if r.isShared(a) {
				r.inTransaction[r.ambientConnection.allocSite] = true
			} else if a.kind == ref {
				r.inTransaction[a.object.allocSite] = true
			}
		}
	}
}

// prepare creates a statement on a connection, with the text and the values that the effect names.
func (r *run) prepare(call *program.Call, effect library.Effect, conn value, values []value) value {
	args := operands(call, values)
	if library.RoleOf(call.Owner) != library.Connection && conn.role() != library.Connection && call.Owner.Known() {
		// A wrapper takes its connection as an argument, or else finds one.
		conn = refValue(r.ambientConnection)
		if i := slices.IndexFunc(args, func(o operand) bool { return library.RoleOf(o.t) == library.Connection }); i >= 0 {
			conn = args[i].value
		}
	}
	var text value
	if effect.Text != library.NoArgument {
		text = r.sqlText(args[effect.Text])
	}
	o := r.allocate(call, allocSite{kind: statement, preparedAt: r.textPosition(call, effect, values)})
	r.store(o, slot{kind: textSlot}, text, true)
	r.store(o, slot{kind: connectionSlot}, conn, true)
	if library.RoleOf(call.Owner) == library.Client {
		r.store(o, slot{kind: lengthSlot}, intValue(0), true)
	}
	if effect.Values != library.NoArgument && effect.Values < len(args) {
		r.bindAll(refValue(o), args[effect.Values:], false)
	}
	return refValue(o)
}

// sqlText converts an argument to the texts of a statement. It drops the variants that are still null or
// empty, or are malformed, since the driver would refuse them. If that leaves none, all are kept.
func (r *run) sqlText(o operand) value {
	texts := r.stringify(o)
	possible := slices.DeleteFunc(slices.Clone(texts), func(a alt) bool {
		return a.text == "" || strings.HasPrefix(a.text, "null") || len(texts) > 1 && template(a.text).Malformed()
	})
	if len(possible) == 0 {
		return texts
	}
	return possible
}

// boundValue returns a value as a setter sends it. It is unknown if the setter may change it.
func (r *run) boundValue(effect library.Effect, v value) value {
	if effect.Null {
		return one(alt{kind: null})
	}
	return v.flatMap(func(a alt) value {
		switch {
		case a.kind == null && effect.NotNull:
			return nil
		case a.kind != null && (!effect.Exact || effect.Converts && a.kind != integer && a.form != sqltext.IntegerForm), a.kind == ref,
			a.kind == input && a.form == sqltext.BytesForm && !r.holdsWithParents(private, r.objectOf(a)):
			return unknown(program.Type{})
		case a.kind == input && a.form == sqltext.AnyForm:
			a.form = effect.Form
		}
		return one(a)
	})
}

// bind gives a placeholder of each statement a value. Copies of one statement from a field summary may be
// aliases, so the others get a weak update.
func (r *run) bind(to, index, v value) {
	for _, a := range to {
		if a.is(statement) {
			r.storeElement(a.object, index, v, len(to) == 1)
			for _, alias := range r.statementCopies[a.object.allocSite] {
				if alias != a.object {
					r.storeElement(alias, index, v, false)
				}
			}
		}
	}
}

// bindAll binds variable arguments, which may come as one array.
func (r *run) bindAll(to value, args []operand, converts bool) {
	exact := library.Effect{Exact: true, Converts: converts}
	scalar := func(a alt) bool {
		return a.kind == integer || a.kind == text || a.kind == input && a.form != sqltext.AnyForm
	}
	last := args[0]
	mayBeArray := last.any(func(a alt) bool { return !scalar(a) }) && (last.t.Dims > 0 || !last.t.Known() || last.has(ref))
	if len(args) == 1 && mayBeArray {
		// Arrays of several lengths still agree on what each place may hold.
		n, known := int64(0), !last.any(func(a alt) bool { return !a.is(array) })
		for _, length := range r.length(last.value) {
			n = min(max(n, length.n), int64(r.budgets.Unrolled))
			if length.kind != integer {
				n = int64(r.budgets.Unrolled)
			}
		}
		if !known {
			r.bind(to, unknown(program.IntType), unknown(program.Type{}))
			return
		}
		r.bind(to, one(alt{kind: atLeast, n: int64(r.budgets.Unrolled) + 1}), unknown(program.Type{}))
		for i := range n {
			r.bind(to, intValue(i+1), r.boundValue(exact, r.readElement(last.value, intValue(i), program.Type{})))
		}
		return
	}
	for i, arg := range args {
		r.bind(to, intValue(int64(i+1)), r.boundValue(exact, arg.value))
	}
}
