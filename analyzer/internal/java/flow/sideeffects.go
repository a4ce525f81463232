package flow

// A call of the application's own method is not inlined if it is recursive, does not parse, or is past a
// budget. Advice is never inlined. skipCall then havocs all that the method could change. It knows that from the
// call graph: for each kind of side effect, the engine has the methods that lead to code with that effect.
//
//	order.id = id;
//	audit(order);     // not inlined: order escapes
//	find(order.id);   // still only id, unless audit leads to an assignment of Order.id
//	                  // or to a library that sets fields
//
// Assignments are looked up when a field is read, from the skipped methods and the field's mutators. The other
// effects are in sideEffects. An effect that the interpreter models in inlined code and that is missing here is
// lost whenever a budget runs out, so each new kind needs an entry. The metamorphic tests look for such gaps.

import (
	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
)

// sideEffects has, for each thing that a call may do to objects which have escaped, the methods that lead to it.
type sideEffects struct {
	// setsBeanFields may hand a bean to a library that sets its fields.
	setsBeanFields program.MethodSet
	// hasFragment has a fragment of SQL in a literal, and may leave it anywhere. hasQuote has one that closes a quote.
	hasFragment, hasQuote program.MethodSet
	// readsSession fetches an attribute of the HTTP session, which then escapes.
	readsSession program.MethodSet
	// navigatesResults gets a result set from its statement, or the other way round.
	navigatesResults program.MethodSet
	// configuresInserts changes the settings of a SimpleJdbcInsert.
	configuresInserts program.MethodSet
}

func (e *Engine) findSideEffects() sideEffects {
	leadingTo := func(ops ...library.Op) program.MethodSet { return e.callers.LeadingTo(e.sites.Containing(ops...)) }
	return sideEffects{
		setsBeanFields:    e.callers.LeadingTo(e.program.MethodsWithCall(e.sites.MayChangeBeans)),
		hasFragment:       e.callers.LeadingTo(e.sites.WithLiteral(library.IsFragment)),
		hasQuote:          e.callers.LeadingTo(e.sites.WithLiteral(library.ClosesQuote)),
		readsSession:      leadingTo(library.Attribute),
		navigatesResults:  leadingTo(library.CurrentResult, library.ResultStatement),
		configuresInserts: leadingTo(library.ConfigureInsert),
	}
}

// skipCall applies the side effects of a call that is not inlined, and returns an unknown result. It does not
// count the call's SQL; useSummary does.
func (r *run) skipCall(m *program.Method, this value, args []value) value {
	if r.engine.tracer != nil {
		r.traceSkip(m)
	}
	if m.Kind == program.Constructor || m.Kind == program.Initialiser || m.Broken {
		r.escape(this, mayMutate)
	}
	byCaller := false
	for _, v := range append([]value{this}, args...) {
		r.escape(v, mayRetain)
		byCaller = byCaller || v.dependsOnCaller()
	}
	r.applySideEffects(m)
	// Advice may surround any call that the method makes.
	for _, advice := range r.engine.advice {
		r.applySideEffects(advice.Method)
	}
	return untrackedValue(m.Result.Type, byCaller)
}

// applySideEffects does to the escaped objects all that the method might.
func (r *run) applySideEffects(m *program.Method) {
	r.revoke(fact{kind: inlined, method: m})
	for _, s := range r.slotsOf(r.published) {
		if r.engine.mayUse(s.field).Has(m) {
			r.escape(r.load(r.published, s), mayRetain)
		}
	}
	effects := &r.engine.sideEffects
	if effects.hasQuote.Has(m) {
		r.revoke(fact{kind: quotesKept})
	}
	if effects.hasFragment.Has(m) || effects.hasQuote.Has(m) {
		r.revoke(fact{kind: sqlKept})
	}
	if effects.readsSession.Has(m) {
		r.escapeObject(r.session, mayRetain)
	}
	if effects.navigatesResults.Has(m) {
		r.navigateFromEscaped()
	}
	if effects.configuresInserts.Has(m) {
		r.invalidateInserters()
	}
	if effects.setsBeanFields.Has(m) {
		r.havocEscapedBeans()
	}
}

// advised interprets a call with the advice that may surround it, which any may if a container can have supplied
// the receiver.
func (r *run) advised(call *program.Call, receiver value, args []value) value {
	_, own := call.Receiver.(*program.This)
	supplied := receiver.any(func(a alt) bool { return a.unknown() || a.is(instance) && a.object.class == nil })
	if own || !supplied || call.Kind != program.Virtual || !r.sites.MayBeProxied(call) {
		return r.apply(call, receiver, args)
	}
	replaced := r.sites.MayReplaceResult(call)
	for _, advice := range r.engine.advice {
		replaced = replaced || advice.ReplacesResult
		for i, v := range args {
			r.escapeBeans(v)
			if advice.ReplacesArguments {
				r.escape(v, mayRetain)
				args[i] = join(v, r.fromLibrary(call.Args[i].Type()))
			}
		}
		r.applySideEffects(advice.Method)
	}
	result := r.apply(call, receiver, args)
	for _, advice := range r.engine.advice {
		r.escapeBeans(result)
		r.applySideEffects(advice.Method)
	}
	if replaced {
		r.escape(result, mayRetain)
		return join(result, r.fromLibrary(call.Type()))
	}
	return result
}

// escapeBeans lets the objects escape that advice can change through their setters, or as a map.
func (r *run) escapeBeans(v value) {
	for _, a := range v {
		if a.kind == input || a.is(instance) || a.is(dictionary) || a.is(list) {
			r.escape(one(a), mayRetain)
		}
	}
}
