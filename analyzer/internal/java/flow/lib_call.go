package flow

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// libraryCall stands for a call that is no database operation and whose body is not in the sources. The values
// of numbers, strings and collections are followed through it. For any other call, the rule of unknown.go applies
// as far as the call's model lets it.
func (r *run) libraryCall(call *program.Call, receiver value, args []value) value {
	operands := withReceiver(call, receiver, args)
	r.runCallbacks(call, operands)
	switch {
	case call.Name == program.ForEachName:
		return nil
	case library.ChecksNotNull(call):
		return args[0].without(null)
	}
	for _, follow := range [...]func(*run, *program.Call, value, []value) value{
		(*run).numberMethod, (*run).stringMethod, (*run).listMethod, (*run).dictionaryMethod, (*run).propertySQL,
	} {
		if v := follow(r, call, receiver, args); v != nil {
			return v
		}
	}
	if effect := r.sites.Effect(call); effect.Op == library.Unknown || effect.Op == library.None {
		r.recordLeaks(call, effect.Leak, operands)
		r.result.Demarcates = r.result.Demarcates || r.sites.MayDelimit(call)
	}
	r.opaqueCall(call, operands)
	// What a container holds is lost, but not whether that may be the application's own text.
	if r.sites.NewContainer(call) {
		receiver = r.sequence(call, list, nil)
		r.escape(receiver, mayRetain)
	}
	for _, a := range receiver {
		for i, v := range args {
			if a.is(list) && r.escaped(a.object) && v.any(func(b alt) bool { return b.kind == text || b.kind == untracked }) {
				r.store(a.object, slot{kind: fromSlot}, v.without(ref).without(input), false)
			}
			if a.unknown() && v.any(isWord) && r.sites.UseOf(call, i) != library.Read {
				r.revoke(fact{kind: wordsKept})
			}
		}
	}
	if call.Kind == program.New && len(receiver) > 0 {
		return receiver
	}
	return r.libraryResult(call, receiver, args)
}

// withReceiver lists the values of a call's [library.Operands].
func withReceiver(call *program.Call, receiver value, args []value) []value {
	if call.Receiver == nil {
		return args
	}
	return append(slices.Clip(args), receiver)
}

// propertySQL returns the statements that the application's properties files have under a key. It returns nil
// for any other call or setting, since that may differ where the application is deployed.
func (r *run) propertySQL(call *program.Call, _ value, args []value) value {
	if !library.ReadsPropertiesFile(call) || len(args) == 0 {
		return nil
	}
	var v value
	for _, key := range args[0] {
		texts := r.engine.Properties[key.text]
		if key.kind != text || len(texts) == 0 || r.sites.SetsProperty(key.text) ||
			slices.ContainsFunc(texts, func(s string) bool { return !library.IsStatement(s) || strings.Contains(s, "${") }) {
			return nil
		}
		for _, s := range texts {
			v = join(v, textValue(s))
		}
	}
	for _, fallback := range args[1:] {
		v = join(v, fallback)
	}
	return v
}

// readByLibrary hands a value to code that only reads or prints it. A result set, a list, and an object whose
// toString reads columns still escape, because any column may be read through them.
func (r *run) readByLibrary(v value) {
	for _, a := range v {
		if a.is(resultSet) || a.is(list) || a.is(instance) && a.object.class != nil && r.sites.ToStringReadsColumns(a.object.class) {
			r.escapeObject(a.object, mayRetain)
		}
	}
}

// libraryResult returns the unknown result of a library call. It is untracked if it could be made from SQL or
// from words of the application's, which could name a column. Otherwise it is data.
func (r *run) libraryResult(call *program.Call, receiver value, args []value) value {
	result := alt{kind: data, number: call.Type().Numeric()}
	isPhrase := func(a alt) bool {
		return a.kind == untracked || a.is(builder) || a.is(array) || a.kind == text && (strings.ContainsAny(strings.TrimSpace(a.text), " \n") || r.engine.isFragment(a.text))
	}
	holdsWords := func(a alt) bool {
		return (a.is(list) || a.is(dictionary)) && (r.reachOf(one(a)).known.any(isWord) || r.escaped(a.object) && !r.holds(fact{kind: wordsKept}))
	}
	own := r.sqlLeaked() || r.sites.MayBeSQL(call) || library.ReturnsOwnText(call) || library.MayReturnLastArgument(call) && args[len(args)-1].any(isWord)
	for _, v := range withReceiver(call, receiver, args) {
		result.fromCaller = result.fromCaller || v.dependsOnCaller() && library.RoleOf(call.Owner) == library.Other
		own = own || v.any(isPhrase) || v.any(holdsWords)
		result.closesQuote = result.closesQuote || v.any(mayCloseQuote) || v.any(holdsWords) && r.reachOf(v).known.any(mayCloseQuote)
	}
	result.closesQuote = own && !result.number && (result.closesQuote || !r.holds(fact{kind: quotesKept}))
	if own && !result.number {
		result.kind = untracked
	}
	return one(result)
}

func isWord(a alt) bool {
	return a.kind == untracked || a.kind == text && !sqltext.IsList(template(a.text).Text)
}

func mayCloseQuote(a alt) bool { return a.closesQuote || a.kind == text && library.ClosesQuote(a.text) }
