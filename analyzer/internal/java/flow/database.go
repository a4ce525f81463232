package flow

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/dbapi"
	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// database applies a call of a database API.
func (r *run) database(call *program.Call, effect dbapi.Effect, receiver value, args []value) value {
	if effect.RunsSQL() {
		r.trace.Visited[call] = true
	}
	switch effect.Op {
	case dbapi.Open:
		return refValue(r.allocate(call, origin{kind: connection}))
	case dbapi.Borrow:
		return refValue(r.borrowed)
	case dbapi.AutoCommit, dbapi.Commit, dbapi.Rollback:
		r.demarcate(effect, receiver, args)
		r.callPassed(call, args)
	case dbapi.Prepare:
		return r.prepare(call, effect, receiver, args)
	case dbapi.Bind:
		r.bind(receiver, args[0], r.bound(effect, args[1]))
	case dbapi.Execute:
		return r.execute(call, effect, receiver, args)
	case dbapi.Run:
		return r.runWrapped(call, effect, args)
	case dbapi.Send:
		r.send(call, effect, receiver, args)
	case dbapi.Mapped:
		r.mapped(call, effect, operands(call, args))
	case dbapi.Supply:
		r.supply(call, receiver, operands(call, args))
		return receiver
	case dbapi.NewInsert, dbapi.Shape, dbapi.Insert:
		return r.inserter(call, effect, receiver, operands(call, args))
	case dbapi.Amend, dbapi.Change:
		r.change(call, effect, receiver, args)
	case dbapi.GeneratedKeys:
		return r.generatedKeys(call, receiver)
	case dbapi.Take, dbapi.TakeAll:
		return r.take(call, effect, receiver, args)
	case dbapi.CurrentResult, dbapi.Producer:
		r.followLink(receiver)
	case dbapi.OwnSession:
		return one(alt{kind: data, text: ownSessionMark})
	case dbapi.Unwrap:
		return receiver
	case dbapi.Quote:
		return r.spell(operands(call, args)[effect.Text])
	case dbapi.Parameter, dbapi.Attribute, dbapi.SetAttribute:
		return r.web(call, effect, receiver, args)
	case dbapi.Unsupported:
		var text value
		if effect.Text != dbapi.NoArgument {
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
func (r *run) runWrapped(call *program.Call, effect dbapi.Effect, args []value) value {
	s := r.prepare(call, effect, nil, args)
	o := s[0].object
	// A statement with a placeholder left open cannot have run yet.
	open := effect.Values != dbapi.NoArgument && !r.load(o, slot{kind: textSlot}).any(func(a alt) bool {
		n := template(a.text).Placeholders()
		return n == 0 || len(r.loadElement(o, intValue(int64(n)))) > 0
	})
	if call.Type().Known() || !open {
		r.execute(call, dbapi.Effect{Text: dbapi.NoArgument}, s, nil)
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

func (r *run) demarcate(effect dbapi.Effect, receiver value, args []value) {
	if effect.Op != dbapi.AutoCommit {
		r.trace.Demarcates = r.trace.Demarcates || receiver.any(isShared) || receiver.role() == dbapi.Other && !receiver.decidedByCaller()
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

func (r *run) prepare(call *program.Call, effect dbapi.Effect, from value, values []value) value {
	args := operands(call, values)
	if dbapi.RoleOf(call.Owner) != dbapi.Connection && from.role() != dbapi.Connection && call.Owner.Known() {
		// A wrapper takes its connection as an argument, or else finds one.
		from = refValue(r.borrowed)
		if i := slices.IndexFunc(args, func(o operand) bool { return dbapi.RoleOf(o.t) == dbapi.Connection }); i >= 0 {
			from = args[i].value
		}
	}
	var text value
	if effect.Text != dbapi.NoArgument {
		text = r.sqlText(args[effect.Text])
	}
	o := r.allocate(call, origin{kind: statement, at: r.textPosition(call, effect, values)})
	r.store(o, slot{kind: textSlot}, text, true)
	r.store(o, slot{kind: connectionSlot}, from, true)
	if dbapi.RoleOf(call.Owner) == dbapi.Client {
		r.store(o, slot{kind: lengthSlot}, intValue(0), true)
	}
	if effect.Values != dbapi.NoArgument && effect.Values < len(args) {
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
func (r *run) bound(effect dbapi.Effect, v value) value {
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
	exact := dbapi.Effect{Exact: true}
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
