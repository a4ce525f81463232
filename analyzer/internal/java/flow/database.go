package flow

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// database applies a call of a database API.
func (r *run) database(call *program.Call, effect library.Effect, receiver value, args []value) value {
	if effect.RunsSQL() {
		r.trace.Visited[call] = true
	}
	switch effect.Op {
	case library.Open:
		return refValue(r.allocate(call, origin{kind: connection}))
	case library.Borrow:
		return refValue(r.borrowed)
	case library.AutoCommit, library.Commit, library.Rollback:
		r.demarcate(effect, receiver, args)
		r.callPassed(call, args)
	case library.Prepare:
		return r.prepare(call, effect, receiver, args)
	case library.Bind:
		r.bind(receiver, args[0], r.bound(effect, args[1]))
	case library.Execute:
		return r.execute(call, effect, receiver, args)
	case library.Run:
		return r.runWrapped(call, effect, args)
	case library.Send:
		r.send(call, effect, receiver, args)
	case library.Mapped:
		r.mapped(call, effect, operands(call, args))
	case library.Supply:
		r.supply(call, receiver, operands(call, args))
		return receiver
	case library.NewInsert, library.Shape, library.Insert:
		return r.inserter(call, effect, receiver, operands(call, args))
	case library.Amend, library.Change:
		r.change(call, effect, receiver, args)
	case library.GeneratedKeys:
		return r.generatedKeys(call, receiver)
	case library.Take, library.TakeAll:
		return r.take(call, effect, receiver, args)
	case library.CurrentResult, library.Producer:
		r.followLink(receiver)
	case library.OwnSession:
		return one(alt{kind: data, text: ownSessionMark})
	case library.Unwrap:
		return receiver
	case library.Quote:
		return r.spell(operands(call, args)[effect.Text])
	case library.Parameter, library.Attribute, library.SetAttribute:
		return r.web(call, effect, receiver, args)
	case library.Unsupported:
		var text value
		if effect.Text != library.NoArgument {
			text = r.spell(operands(call, args)[effect.Text])
		}
		r.obstruct(call, effect.Obstacle, text)
		r.trace.Shared = true
		for _, v := range args {
			r.release(v, rewrites)
		}
	}
	return unknown(call.Type())
}

// runWrapped applies a wrapper that runs a statement or, if its result type is not known, may only prepare one.
func (r *run) runWrapped(call *program.Call, effect library.Effect, args []value) value {
	s := r.prepare(call, effect, nil, args)
	o := s[0].object
	// A statement with a placeholder left open cannot have run yet.
	open := effect.Values != library.NoArgument && !r.load(o, slot{kind: textSlot}).any(func(a alt) bool {
		n := template(a.text).Placeholders()
		return n == 0 || len(r.loadElement(o, intValue(int64(n)))) > 0
	})
	if call.Type().Known() || !open {
		r.execute(call, library.Effect{Text: library.NoArgument}, s, nil)
	}
	if r.releaseAll(args); call.Type().Known() {
		return unknown(call.Type())
	}
	return s
}

func (r *run) releaseAll(values []value) {
	for _, v := range values {
		r.release(v, keeps)
	}
}

func isShared(a alt) bool {
	return a.kind == ref && a.object.prior || a.kind <= lost && a.text == sharedMark
}

func (r *run) demarcate(effect library.Effect, receiver value, args []value) {
	if effect.Op != library.AutoCommit {
		r.trace.Demarcates = r.trace.Demarcates || receiver.any(isShared) || receiver.role() == library.Other && !receiver.decidedByCaller()
		r.releaseAll(args) // a transaction template runs its callback
		return
	}
	if len(args) == 0 {
		return
	}
	if _, begins := truth(args[0]); begins {
		for _, a := range receiver {
			if isShared(a) {
				r.begun[r.borrowed.origin] = true
			} else if a.kind == ref {
				r.begun[a.object.origin] = true
			}
		}
	}
}

func (r *run) prepare(call *program.Call, effect library.Effect, from value, values []value) value {
	args := operands(call, values)
	if library.RoleOf(call.Owner) != library.Connection && from.role() != library.Connection && call.Owner.Known() {
		// A wrapper takes its connection as an argument, or else finds one.
		from = refValue(r.borrowed)
		if i := slices.IndexFunc(args, func(o operand) bool { return library.RoleOf(o.t) == library.Connection }); i >= 0 {
			from = args[i].value
		}
	}
	var text value
	if effect.Text != library.NoArgument {
		text = r.sqlText(args[effect.Text])
	}
	o := r.allocate(call, origin{kind: statement, at: r.textPosition(call, effect, values)})
	r.store(o, slot{kind: textSlot}, text, true)
	r.store(o, slot{kind: connectionSlot}, from, true)
	if library.RoleOf(call.Owner) == library.Client {
		r.store(o, slot{kind: lengthSlot}, intValue(0), true)
	}
	if effect.Values != library.NoArgument && effect.Values < len(args) {
		r.bindAll(refValue(o), args[effect.Values:])
	}
	return refValue(o)
}

// sqlText spells a statement. A variant that is still null or empty, or malformed,
// makes the driver fail and is no statement.
func (r *run) sqlText(o operand) value {
	texts := r.spell(o)
	possible := slices.DeleteFunc(slices.Clone(texts), func(a alt) bool {
		return a.text == "" || strings.HasPrefix(a.text, "null") || len(texts) > 1 && template(a.text).Malformed()
	})
	if len(possible) == 0 {
		return texts
	}
	return possible
}

// bound returns a value as a setter sends it.
func (r *run) bound(effect library.Effect, v value) value {
	if effect.Null {
		return one(alt{kind: null})
	}
	return v.each(func(a alt) value {
		switch {
		case a.kind == null && effect.NotNull:
			return nil
		case a.kind != null && (!effect.Exact || effect.Converts && a.kind != integer && a.form != sqltext.IntegerForm), a.kind == ref,
			a.kind == input && a.form == sqltext.BytesForm && r.anyOwner(r.holder(a), isExposed):
			return unknown(program.Type{})
		case a.kind == input && a.form == sqltext.AnyForm:
			a.form = effect.Form
		}
		return one(a)
	})
}

func (r *run) bind(to, index, v value) {
	for _, a := range to {
		if a.is(statement) {
			r.storeElement(a.object, index, v, len(to) == 1)
			for _, alias := range r.copies[a.object.origin] {
				if alias != a.object {
					r.storeElement(alias, index, v, false)
				}
			}
		}
	}
}

// bindAll binds variable arguments, which may come as one array.
func (r *run) bindAll(to value, args []operand) {
	exact := library.Effect{Exact: true}
	scalar := func(a alt) bool {
		return a.kind == integer || a.kind == text || a.kind == input && a.form != sqltext.AnyForm
	}
	if last := args[0]; len(args) == 1 && slices.ContainsFunc(last.value, func(a alt) bool { return !scalar(a) }) && (last.t.Dims > 0 || !last.t.Known() || last.has(ref)) {
		// Arrays of several lengths still agree on what each place may hold.
		n, known := int64(0), !last.any(func(a alt) bool { return !a.is(array) })
		for _, length := range r.length(last.value) {
			if n = min(max(n, length.n), maxUnrolled); length.kind != integer {
				n = maxUnrolled
			}
		}
		if !known {
			r.bind(to, unknown(program.IntType), unknown(program.Type{}))
			return
		}
		r.bind(to, one(alt{kind: atLeast, n: maxUnrolled + 1}), unknown(program.Type{}))
		for i := range n {
			r.bind(to, intValue(i+1), r.bound(exact, r.readElement(last.value, intValue(i), program.Type{})))
		}
		return
	}
	for i, arg := range args {
		r.bind(to, intValue(int64(i+1)), r.bound(exact, arg.value))
	}
}
