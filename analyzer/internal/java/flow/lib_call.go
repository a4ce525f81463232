package flow

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// libraryCall stands for a call that is no database operation and whose body is not in the sources. It tries
// the models of numbers, strings and collections in turn. If none knows the call, its operands escape, as far
// as package library allows.
func (r *run) libraryCall(call *program.Call, receiver value, args []value) value {
	if v := r.numberMethod(call, receiver, args); v != nil {
		return v
	}
	if v := r.stringMethod(call, receiver, args); v != nil {
		return v
	}
	if library.ChecksNotNull(call) {
		return args[0].without(null)
	}
	if v := r.listMethod(call, receiver, args); v != nil {
		return v
	}
	if v := r.dictionaryMethod(call, receiver, args); v != nil {
		return v
	}
	if v := r.propertySQL(call, args); v != nil {
		return v
	}
	if library.Closes(call) {
		return unknown(call.Type())
	}
	if library.OnlyReads(call) {
		for _, v := range args {
			r.readByLibrary(v)
		}
		return r.libraryResult(call, receiver, args)
	}
	how := mayMutate
	if library.OnlyRetains(call) {
		how = mayRetain
	}
	for i, v := range args {
		r.passToLibrary(call, v, how)
		if how == mayMutate && v.any(mayAliasEscaped) && library.MayBeBean(call.Args[i]) {
			r.havocEscapedBeans()
		}
	}
	if how == mayMutate && r.engine.inheritsSetter(call) {
		r.escape(receiver, mayMutate)
		if receiver.any(mayAliasEscaped) {
			r.havocEscapedBeans()
		}
	} else if !library.LeavesReceiver(call) {
		r.escape(receiver, mayRetain)
	}
	r.runCallbacks(call, args)
	return r.libraryResult(call, receiver, args)
}

// inheritsSetter reports whether a library or Lombok gave the class a method that may set its fields.
func (e *Engine) inheritsSetter(call *program.Call) bool {
	if call.Owner.Class == nil {
		return false
	}
	if strings.HasPrefix(call.Name, "set") {
		return true
	}
	return !library.IsGetter(call) && call.Receiver != nil && call.Owner.HasLibraryAncestor() && !e.sites.HoldsSQL(call.Owner.Class)
}

// propertySQL returns the statements that the application's properties files have under a key. It returns nil
// for any other call or setting, since that may differ where the application is deployed.
func (r *run) propertySQL(call *program.Call, args []value) value {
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

// passToLibrary passes one argument to a library.
func (r *run) passToLibrary(call *program.Call, v value, how escapeKind) {
	for _, a := range v {
		switch {
		case a.is(closure) && library.RunsAtOnce(call):
			r.callBack(a.object, a.object.variants)
			continue
		case a.is(connection) && library.StoresShared(call) && how == mayRetain:
			r.outlivesMethod[a.object.allocSite] = true
		case (a.is(connection) || a.is(statement)) && how == mayMutate:
			r.recordUnknown(call, sqltext.Obstacle{Code: model.UnsupportedAPI, Cause: library.LeakCause(call)}, nil)
		}
		r.escape(one(a), how)
	}
}

// libraryResult returns the unknown result of a library call. It is untracked if it could be made from SQL,
// and otherwise data.
func (r *run) libraryResult(call *program.Call, receiver value, args []value) value {
	result := alt{kind: data, number: call.Type().Numeric()}
	if library.FetchesShared(call) {
		// It may be a connection that a caller opened.
		result.text = sharedMark
	}
	if !result.number && (r.sqlLeaked || library.ReadsConfiguration(call) || r.returnsOwnText(call, receiver, args)) {
		result.kind, result.closesQuote = untracked, r.quoteLeaked
	}
	for _, v := range append([]value{receiver}, args...) {
		result.fromCaller = result.fromCaller || v.dependsOnCaller() && library.RoleOf(call.Owner) == library.Other
		if !result.number && v.any(func(a alt) bool {
			return a.kind == untracked || a.is(builder) || a.is(array) || a.kind == text && (strings.ContainsAny(strings.TrimSpace(a.text), " \n") || r.engine.isFragment(a.text))
		}) {
			result.kind, result.closesQuote = untracked, result.closesQuote || v.any(mayCloseQuote)
		}
	}
	return one(result)
}

// returnsOwnText reports whether a library may return words of the application's, which could name a column.
func (r *run) returnsOwnText(call *program.Call, receiver value, args []value) bool {
	isWord := func(a alt) bool { return a.kind == text && !sqltext.IsList(template(a.text).Text) }
	switch name := call.Name; {
	case name == "name":
		return call.Owner.Class != nil
	case name == "toString" || name == "valueOf":
		return slices.ContainsFunc(call.Args, func(arg program.Expr) bool { return arg.Type().Class != nil })
	case len(args) > 0 && args[len(args)-1].any(isWord) && library.MayReturnDefault(call):
		return true
	}
	return receiver.any(func(a alt) bool {
		return (a.is(list) || a.is(dictionary)) && slices.ContainsFunc(r.slotsOf(a.object), func(s slot) bool { return r.load(a.object, s).any(isWord) })
	})
}

func mayCloseQuote(a alt) bool { return a.closesQuote || a.kind == text && library.ClosesQuote(a.text) }

// sharedMark is the text of an unknown value that was fetched from where operations keep their connection,
// such as a thread-local.
const sharedMark = "shared"
