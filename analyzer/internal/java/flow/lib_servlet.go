package flow

import (
	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

// ownSessionMark is the text of the data that stands for the operation's own HTTP session.
const ownSessionMark = "session"

// servletCall models the inputs that come with an HTTP request: its parameters, and the attributes of its
// session.
func (r *run) servletCall(call *program.Call, effect library.Effect, receiver value, args []value) value {
	// An application can keep other users' sessions in a list.
	foreign := effect.Op == library.Attribute && receiver.any(func(a alt) bool { return a.kind != input && a.text != ownSessionMark })
	// A request that is not known to be the handler's may be a wrapper of the application's, which answers as it likes.
	if effect.Op == library.Parameter && len(call.Targets) > 0 && receiver.any(func(a alt) bool { return a.kind != input }) {
		r.runOnUnknown(call.Targets)
		return unknown(call.Type())
	}
	names := one(alt{kind: data})
	if len(args) > 0 {
		names = args[0]
	}
	return names.flatMap(func(name alt) value {
		if name.kind != text || hasHoles(name.text) {
			name.text = ""
		}
		switch {
		case effect.Op == library.SetAttribute:
			r.setAttribute(name.text, args)
		case name.text == "" || r.purpose == forMethodSummary || foreign || r.deferred > 0 && effect.Op == library.Attribute:
		case effect.Op == library.Parameter:
			return inputValue(name.text, model.FromRequest, program.StringType)
		case !r.skippedAny(program.MethodSet{r.sites.SetsAttributes}):
			return join(inputValue(name.text, model.FromSession, program.Type{}), join(r.load(r.session, slot{kind: nameSlot, name: name.text}), r.load(r.session, slot{kind: nameSlot})))
		}
		return unknown(call.Type())
	})
}

// setAttribute notes that the session no longer holds what it held on entry. The name "" stands for any.
func (r *run) setAttribute(name string, args []value) {
	if len(args) > 1 {
		r.escape(args[1], mayRetain)
	}
	if r.sites.ListensToSession() {
		name = ""
	}
	r.store(r.session, slot{kind: nameSlot, name: name}, unknown(program.Type{}), false)
}
