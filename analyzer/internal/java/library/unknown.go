package library

// One rule covers every call that has neither source nor a model. It may change all that its operands lead to,
// run every function among that, and use any connection, statement, session or SQL text among that. This file
// decides whether the last part applies, and words the diagnostics. Package flow applies the rest.

import (
	"fmt"
	"slices"

	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// unknownCall classifies a call that no row matches. It is Unsupported if the receiver's own type shows that it
// reaches the database.
func (cl *Classifier) unknownCall(call *program.Call) Effect {
	owner := call.Owner
	switch {
	case frameworkOf(owner) != "":
		e := unsupported(describe(call) + " of " + frameworkOf(owner) + " is not analysed")
		e.Text = slices.IndexFunc(call.Args, looksLikeSQL)
		return e
	case owner.Class != nil && owner.HasOpaqueAncestor() && (slices.Contains(cl.mappers, owner.Class) || cl.isEntity(owner.Class)):
		return unsupported(fmt.Sprintf("%s is inherited from %s, which has no model%s", describe(call), provider(call).Qualified(), harmlessEntry(call)))
	case owner.Class != nil && owner.Class.Interface && len(call.Targets) > 0:
		return effectOf(None) // the application implements the method that its interface inherits
	case owner.Name == "" && call.Receiver != nil:
		return cl.untypedMapperCall(call)
	}
	return effectOf(Unknown)
}

// Leak says what an Unknown call is given that lets it reach the database.
type Leak uint8

// The leaks.
const (
	NoLeak Leak = iota
	// LeaksText is for the text of a statement, and LeaksHandle for a connection or anything as good as one.
	LeaksText
	LeaksHandle
)

// findLeaks notes for each Unknown call what its operands may lead to.
func (cl *Classifier) findLeaks() {
	for call, e := range cl.effects {
		if e.Op == Applies && call.Receiver != nil && cl.graph.traitsOf(call.Receiver)&foreign != 0 {
			e.Op = Unknown
		}
		if e.Op != Unknown {
			continue
		}
		for _, operand := range Operands(call) {
			switch has := cl.graph.traitsOf(operand); {
			case has&handle != 0:
				e.Leak = LeaksHandle
			case has&anyStatement != 0 || looksLikeSQL(operand):
				e.Leak = max(e.Leak, LeaksText)
			}
		}
		cl.effects[call] = e
	}
}

// Operands returns the arguments of a call, and then its receiver if it has one.
func Operands(call *program.Call) []program.Expr {
	if call.Receiver == nil {
		return call.Args
	}
	return append(slices.Clip(call.Args), call.Receiver)
}

// HandleLeak is the obstacle of a call with no model that can reach a connection.
func HandleLeak(call *program.Call) sqltext.Obstacle {
	cause := "a connection, statement or session goes to " + describe(call) + ", which has no source and no model" + harmlessEntry(call)
	return sqltext.Obstacle{Code: model.UnsupportedAPI, Cause: cause}
}

// TextLeak is the obstacle of a call with no model that gets a statement's text in one of its operands.
func TextLeak(call *program.Call, operand int) sqltext.Obstacle {
	cause := "text that looks like SQL goes to " + describe(call) + ", which has no source and no model"
	if operand < len(call.Args) && call.Owner.Known() {
		values := ""
		if operand+1 < len(call.Args) {
			values = fmt.Sprintf(", values_from: %d", operand+1)
		}
		cause += fmt.Sprintf(" (if it runs that text, add {call: %s, sql: %d%s} to models in elia.yaml, and if not, give it effect: reads)", entryName(call), operand, values)
	} else {
		cause += harmlessEntry(call)
	}
	return sqltext.Obstacle{Code: model.UnsupportedAPI, Cause: cause}
}

// Assumption returns a note on an Unknown call that cannot reach the database as far as the sources show, but
// that is inherited, or gets objects to change or SQL to run. It returns "" for any other call.
func (cl *Classifier) Assumption(call *program.Call) string {
	if e := cl.effects[call]; e.Op != Unknown || e.Leak != NoLeak || len(call.Targets) > 0 || !provider(call).Opaque() {
		return ""
	}
	if call.Owner.Class == nil && len(cl.Callbacks(call)) == 0 && !cl.MayChangeBeans(call) {
		return ""
	}
	return describe(call) + " has no source and no model, so it is taken to change what it is given and to run the code in that, " +
		"but to open no connection of its own" + entry(call, "if it only reads its arguments, add {call: %s, effect: reads} to models in elia.yaml; if it runs SQL, effect: database")
}

// harmlessEntry shows the model that would declare a call to leave the database alone.
func harmlessEntry(call *program.Call) string {
	return entry(call, "if it runs no SQL, add {call: %s, effect: changes} to models in elia.yaml")
}

// entry returns advice in parentheses, with the name of the call's model filled in. A receiver whose type is not
// known needs a type first.
func entry(call *program.Call, advice string) string {
	if call.Owner.Known() {
		return " (" + fmt.Sprintf(advice, entryName(call)) + ")"
	}
	for source := call.Receiver; ; {
		switch e := source.(type) {
		case *program.Call:
			if e.Owner.Known() && len(e.Declared) == 0 {
				return " (the type of its object is not known; add {call: " + entryName(e) + ", returns: TYPE} to models in elia.yaml)"
			}
			source = e.Receiver
		case *program.Local:
			if len(e.Var.Assigned) != 1 || !isCall(e.Var.Assigned[0]) || e.Var.Assigned[0] == call {
				return " (the type of its object is not known; declare it)"
			}
			source, call = e.Var.Assigned[0], e.Var.Assigned[0].(*program.Call)
		default:
			return " (the type of its object is not known; keep that in a variable of a declared type)"
		}
	}
}

func isCall(e program.Expr) bool {
	_, ok := e.(*program.Call)
	return ok
}

// entryName returns the name under which a model describes the call. Where the imports leave the package open,
// the last one stands for it.
func entryName(call *program.Call) string {
	t := call.Owner
	if len(call.Declared) == 0 {
		t = provider(call)
	}
	class := t.Name
	if names := t.QualifiedNames(); len(names) > 0 {
		class = names[len(names)-1]
	}
	if call.Name == program.ConstructorName {
		return "new " + class
	}
	return class + "." + call.Name
}

func describe(call *program.Call) string {
	switch {
	case call.Name == program.ConstructorName:
		return "new " + call.Owner.Name
	case call.Owner.Known():
		return call.Owner.Name + "." + call.Name
	}
	return call.Name + "()"
}

func unsupported(cause string) Effect {
	return Effect{Op: Unsupported, Text: NoArgument, Values: NoArgument, Obstacle: sqltext.Obstacle{Code: model.UnsupportedAPI, Cause: cause}}
}
