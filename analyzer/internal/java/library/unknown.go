package library

// One rule covers every call that has neither source nor a model. It may change all that its operands lead to,
// run every function among that, and use any connection, statement, session or SQL text among that. This file
// decides whether the last part applies, and words the diagnostics. Package flow applies the rest.

import (
	"fmt"
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// unknownCall classifies a call that no row matches. It is Unsupported if the receiver's own type shows that it
// reaches the database.
func (cl *Classifier) unknownCall(call *program.Call) Effect {
	owner, heir := call.Owner, call.Owner
	if this, ok := call.Receiver.(*program.This); ok && call.Name != program.ConstructorName && owner.Opaque() {
		heir = this.Type() // it is a call of super's method
	}
	switch {
	case frameworkOf(owner) != "":
		e := unsupported(describe(call) + " of " + frameworkOf(owner) + " is not analysed")
		e.Text = slices.IndexFunc(call.Args, looksLikeSQL)
		return e
	case heir.Class != nil && heir.HasOpaqueAncestor() && (slices.Contains(cl.mappers, heir.Class) || cl.inheritsDataAccess(heir.Class) || cl.mayBeActiveRecord(call)):
		return unsupported(fmt.Sprintf("%s is inherited from %s, which has no model%s", describe(call), provider(call).Qualified(), harmlessEntry(call)))
	case owner.Class != nil && owner.Class.Interface && len(call.Targets) > 0:
		return effectOf(None) // the application implements the method that its interface inherits
	case mayBeInheritedMapper(call):
		return unsupported(describe(call) + " is called on a field that is inherited from a library, and may be a mapper")
	case cl.mayFindEntities(call):
		return unsupported(describe(call) + " has no source or model, and may load entities" + harmlessEntry(call))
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

// runsForeignFunction reports whether a call with a model may run a function that a library with none has made.
func (cl *Classifier) runsForeignFunction(call *program.Call, op Op) bool {
	for i, operand := range Operands(call) {
		runs := op == Applies
		if i < len(call.Args) {
			runs = len(call.Overloads) > 0 && takesFunction(call, i) && !program.IsClosure(operand)
		}
		if runs && cl.graph.traitsOf(operand)&foreign != 0 {
			return true
		}
	}
	return false
}

// findLeaks notes for each Unknown call what its operands may lead to.
func (cl *Classifier) findLeaks() {
	for call, e := range cl.effects {
		if e.Op < None && cl.runsForeignFunction(call, e.Op) {
			e.Op = Unknown
		}
		if e.Op == Unknown && cl.invokesAnything(call) {
			cl.effects[call] = unsupported("a reflective call may run any method of any class" + harmlessEntry(call))
			continue
		}
		if e.Op == Forwards && call.Name != "doFilter" && cl.MayGetHandle(call) {
			cl.effects[call] = unsupported("the servlet or page that " + describe(call) + " runs can find a connection among the attributes")
		}
		if e.Op != Unknown {
			continue
		}
		for _, operand := range Operands(call) {
			switch has := cl.graph.traitsOf(operand); {
			case has&handle != 0 && !wiresUp(call, operand):
				e.Leak = LeaksHandle
			case has&anyStatement != 0 || looksLikeSQL(operand):
				e.Leak = max(e.Leak, LeaksText)
			}
		}
		for _, qualified := range provider(call).QualifiedNames() {
			if cl.graph.registered[packageOfName(qualified)].traits()&handle != 0 && call.Receiver == nil && !isSetUp(call.In) {
				e.Leak = LeaksHandle
			}
		}
		cl.effects[call] = e
	}
}

// wiresUp reports whether a call only hands a pool or a template to a library while the application starts. That
// is no operation. The library's object then counts as a connection wherever it is used.
func wiresUp(call *program.Call, operand program.Expr) bool {
	role := RoleOf(operand.Type())
	return isSetUp(call.In) && call.In.Name != "main" && role != Connection && role != Statement
}

// MayGetHandle reports whether a call's operands may lead to a connection or to anything as good as one.
func (cl *Classifier) MayGetHandle(call *program.Call) bool {
	return slices.ContainsFunc(Operands(call), func(e program.Expr) bool { return cl.graph.traitsOf(e)&handle != 0 })
}

// HandleLeak is the obstacle of a call with no model that can reach a connection.
func HandleLeak(call *program.Call) sqltext.Obstacle {
	advice := harmlessEntry(call)
	if i := slices.IndexFunc(call.Args, looksLikeSQL); i >= 0 {
		advice = textEntries(call, i)
	}
	return sqltext.Obstacle{Code: model.UnsupportedAPI, Cause: describe(call) + " has no source or model, and gets a connection, statement or session" + advice}
}

// TextLeak is the obstacle of a call with no model that gets a statement's text in one of its operands.
func TextLeak(call *program.Call, operand int) sqltext.Obstacle {
	return sqltext.Obstacle{Code: model.UnsupportedAPI, Cause: describe(call) + " has no source or model, and gets text that looks like SQL" + textEntries(call, operand)}
}

// Assumption returns a note on an Unknown call that cannot reach the database as far as the sources show.
// It returns "" for any other call.
func (cl *Classifier) Assumption(call *program.Call) string {
	if e := cl.effects[call]; e.Op != Unknown || e.Leak != NoLeak || len(call.Targets) > 0 && !call.Owner.Known() || !provider(call).Opaque() {
		return ""
	}
	if slices.ContainsFunc(call.In.Calls, func(next *program.Call) bool { return cl.effects[next].RunsSQL() && untypedSource(next) == call }) {
		return "" // the diagnostic of that call names this one
	}
	if slices.ContainsFunc(cl.declared, func(w model.Wrapper) bool { return w.Returns != "" && matches(w, call) }) {
		return "" // the team has looked at it
	}
	runsCode := len(cl.Callbacks(call)) > 0 || slices.ContainsFunc(call.Args, program.IsClosure)
	harmless := choice{"if it only reads its arguments", "effect: reads"}
	if runsCode && call.Owner.Class == nil {
		harmless = choice{"if it changes nothing", "effect: runs"}
	}
	return describe(call) + " has no source or model, so it is taken to change or run what it gets, but to send no SQL of its own" +
		entries(call, harmless, choice{"if it sends SQL", "effect: database"})
}

// choice is a model that may answer a diagnostic: when it is right, and its keys other than call.
type choice struct{ when, keys string }

// runsNoSQL returns the model that claims least of a call that leaves the database alone. An inherited method
// needs a stronger one, or else it may still run the SQL of every method that may be an override.
func runsNoSQL(call *program.Call) choice {
	if call.Owner.Class != nil && len(call.Declared) == 0 {
		return choice{"if it only reads or keeps its arguments", "effect: keeps"}
	}
	return choice{"if it runs no SQL", "effect: changes"}
}

// harmlessEntry shows the model that would declare a call to leave the database alone.
func harmlessEntry(call *program.Call) string { return entries(call, runsNoSQL(call)) }

// textEntries shows the models for a call that has SQL in one of its operands. A model can name that operand only
// if it is an argument, and the text itself.
func textEntries(call *program.Call, operand int) string {
	if operand >= len(call.Args) || call.Name == program.ConstructorName && call.Kind != program.New {
		return harmlessEntry(call)
	}
	if t := call.Args[operand].Type(); t.Known() && !t.Named("String", "CharSequence") && !IsTextBuffer(t) {
		return harmlessEntry(call)
	}
	if call.Kind == program.New && len(call.Args) == 1 {
		return entries(call, choice{"if it only holds the text", "text: 0"})
	}
	runs := choice{"if it runs the text", fmt.Sprintf("sql: %d", operand)}
	if i := slices.IndexFunc(call.Args[operand+1:], mayBeBound); i >= 0 {
		runs = choice{"if it runs the text and binds the values in order", fmt.Sprintf("%s, values_from: %d", runs.keys, operand+1+i)}
	}
	return entries(call, runs, runsNoSQL(call))
}

// mayBeBound reports whether an argument may be a placeholder's value or an array of those, unlike a row mapper.
func mayBeBound(arg program.Expr) bool {
	t := arg.Type()
	t.Dims = 0
	return !program.IsClosure(arg) && (!t.Known() || t.Primitive() || t.Numeric() || t.Named("String", "Object", "null") || IsPlainValue(t))
}

// entries returns advice in parentheses, with each model as it would stand in elia.yaml. A receiver whose type is
// not known needs a type first.
func entries(call *program.Call, choices ...choice) string {
	if !call.Owner.Known() {
		if source := untypedSource(call); source != nil {
			return " (its object has no known type: add {call: " + entryName(source) + ", returns: TYPE} to models in elia.yaml, with the class for TYPE)"
		}
		return " (its object has no known type: keep that in a variable that declares one)"
	}
	advice := fmt.Sprintf("%s, add {call: %s, %s} to models in elia.yaml", choices[0].when, entryName(call), choices[0].keys)
	for _, c := range choices[1:] {
		advice += fmt.Sprintf("; %s, {call: %s, %s}", c.when, entryName(call), c.keys)
	}
	return " (" + advice + ")"
}

// untypedSource returns the library's call at which the receiver of a call lost its type, or nil.
func untypedSource(call *program.Call) *program.Call {
	seen := map[*program.Var]bool{}
	for source := call.Receiver; ; {
		switch e := source.(type) {
		case *program.Call:
			if len(e.Declared) > 0 {
				return nil
			}
			if e.Owner.Known() {
				return e
			}
			source = e.Receiver
		case *program.Local:
			if len(e.Var.Assigned) != 1 || seen[e.Var] {
				return nil
			}
			source, seen[e.Var] = e.Var.Assigned[0], true
		default:
			return nil
		}
	}
}

// entryName returns the name under which a model describes the call. Where the imports leave the package open, a
// model may name any of them, and the last one outside the JDK is the best guess.
func entryName(call *program.Call) string {
	t := call.Owner
	if len(call.Declared) == 0 && call.Name != program.ConstructorName {
		t = provider(call)
	}
	class := t.Name
	for i, name := range t.QualifiedNames() {
		if i == 0 || !strings.HasPrefix(name, "java.") && !strings.HasPrefix(name, "javax.") {
			class = name
		}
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
