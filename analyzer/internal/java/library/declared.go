package library

// The user's models come from elia.yaml. They are asked before the table, and may also describe methods that
// have source. One that says that a call runs no SQL is trusted only as long as nothing shows otherwise.

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

var declaredOps = map[model.Effect]Op{
	model.Reads: Reads, model.Keeps: Stores, model.Runs: Defers, model.Changes: Changes,
	model.Opens: Open, model.Commits: Commit, model.Closes: Close,
}

func takesSQL(w model.Wrapper) bool { return w.SQL != nil || w.Text != nil }

// isHarmless reports whether a model says that its calls neither take nor run SQL.
func isHarmless(w model.Wrapper) bool { return !takesSQL(w) && declaredOps[w.Effect] != Unknown }

func describesEffect(w model.Wrapper) bool { return takesSQL(w) || w.Effect != "" }

// matches reports whether one of the user's models names the call.
func matches(w model.Wrapper, call *program.Call) bool {
	class, creates := strings.CutPrefix(w.Call, "new ")
	method := program.ConstructorName
	if !creates {
		dot := strings.LastIndexByte(class, '.')
		class, method = class[:max(dot, 0)], class[dot+1:]
	}
	star := method == "*" && !takesSQL(w)
	if !star && (method != call.Name || creates && call.Kind != program.New && takesSQL(w)) {
		return false
	}
	class = strings.TrimSpace(class)
	// A wrapper of SQL may be named loosely. Any other model must name the very type.
	return slices.ContainsFunc(call.Owner.Supertypes(), func(t program.Type) bool {
		switch {
		case takesSQL(w) && t.Class != nil:
			return strings.HasSuffix("."+t.Class.Qualified, "."+class)
		case takesSQL(w):
			return strings.HasSuffix("."+class, "."+t.Name) || !creates && !t.Known()
		}
		return slices.Contains(t.QualifiedNames(), class) && (!isHarmless(w) || !star && !creates || isMemberOf(call, t))
	})
}

// isMemberOf reports whether a call is of a method or constructor of t, which is its owner or a supertype of that.
// It is not if a subclass adds the method, or has it from another supertype.
func isMemberOf(call *program.Call, t program.Type) bool {
	switch {
	case t.Class == call.Owner.Class && t.Name == call.Owner.Name:
		return true
	case call.Name == program.ConstructorName:
		return false
	case len(call.Declared) > 0:
		return t.Class != nil && !slices.ContainsFunc(call.Declared, func(m *program.Method) bool { return !t.Class.Extends(m.Class) })
	}
	return t.HasLibraryMethod(call.Name) || call.Owner.Class != nil && t.IsA(provider(call).QualifiedNames()...)
}

// modelFor returns the index of the user's model for a call, or -1. One that names the method wins over a star,
// then one with SQL over a harmless one, and then the earlier.
func (cl *Classifier) modelFor(call *program.Call) int {
	best, bestRank := -1, 0
	for i, w := range cl.declared {
		if !describesEffect(w) || !matches(w, call) {
			continue
		}
		rank := 1
		if !strings.HasSuffix(w.Call, ".*") {
			rank += 2
		}
		if !isHarmless(w) {
			rank++
		}
		if rank > bestRank {
			best, bestRank = i, rank
		}
	}
	return best
}

// withModels returns the effect of a call under the user's models, given the one that it has without them. A
// harmless model cannot take away a database operation that is understood, or a method that does not parse.
func (cl *Classifier) withModels(call *program.Call, builtIn Effect) Effect {
	i := cl.modelFor(call)
	if i < 0 || isHarmless(cl.declared[i]) && builtIn.Op > Ignore && builtIn.Obstacle.Code != model.UnsupportedAPI {
		return builtIn
	}
	e := declaredEffect(cl.declared[i], call)
	e.declared = &cl.declared[i]
	return e
}

// preferSource takes a model that runs no SQL away from each call whose bodies in the sources lead to some.
func (cl *Classifier) preferSource() {
	if len(cl.declared) == 0 {
		return
	}
	reaching := func(test func(Effect) bool) map[*program.Method]bool {
		direct := cl.program.MethodsWithCall(func(call *program.Call) bool { return test(cl.effects[call]) })
		return program.Reachable(slices.DeleteFunc(direct, ImplementsAPI), program.Callers)
	}
	touches := reaching(func(e Effect) bool { return e.RunsSQL() || e.Op == Prepare || e.Op == Bind })
	// A holder of text needs its model just because it hands the text to code that is not understood.
	sends := reaching(func(e Effect) bool { return e.RunsSQL() && e.Leak == NoLeak })
	for call, e := range cl.effects {
		if e.declared == nil {
			continue
		}
		shown := func(m *program.Method) bool {
			return isHarmless(*e.declared) && touches[m] || e.Op == WrapText && sends[m]
		}
		switch {
		case !slices.ContainsFunc(call.Targets, shown):
		case len(call.Declared) > 0 || call.IsNewOfOurs():
			cl.effects[call] = cl.classify(call)
		case e.Op > None && call.Owner.Known():
			// The interpreter runs the application's implementations of a library's method only for the other operations.
			cl.effects[call] = unsupported("the model of " + e.declared.Call + " runs no SQL, but an implementation in the sources does")
		}
	}
}

// WhyUnused says why the user's model with that index has no effect on any call. It returns "" if it has one.
func (cl *Classifier) WhyUnused(i int) string {
	w, why := &cl.declared[i], ""
	for _, m := range cl.program.Methods {
		for _, call := range m.Calls {
			switch {
			case !matches(*w, call):
			case cl.effects[call].declared == w, w.Returns != "" && len(call.Declared) == 0:
				return ""
			case !describesEffect(*w):
				why = "is not used, because the sources declare the type of the result"
			case cl.modelFor(call) != i:
				why = "is not used, because another model wins for each of its calls"
			default:
				why = "is not used, because the call runs SQL that the sources show, or has a model that is built in"
			}
		}
	}
	switch {
	case why != "":
		return why
	case takesSQL(*w):
		return "matches no call"
	}
	return "matches no call; name the class with its package, as an import does"
}

// IsDeclaredHarmless reports whether the user's model stands for a method of the application that it describes.
func (cl *Classifier) IsDeclaredHarmless(call *program.Call) bool {
	op := cl.effects[call].Op
	return len(call.Declared) > 0 && op != Unknown && op < None
}

// mayKeepAnywhere reports whether a user's model lets a call keep its operands. Unlike a row of the table, it comes
// with no signature to tell where, so they may end up wherever those of an Unknown call may.
func (e Effect) mayKeepAnywhere() bool { return e.declared != nil && e.Op < Reads }

// mayRunKept reports whether a user's model lets a call run the functions that earlier calls have kept.
func (e Effect) mayRunKept() bool { return e.declared != nil && e.Op <= Defers }

// resultType returns the qualified name of the type that a model gives the result, or "".
func resultType(w model.Wrapper) string {
	if w.Returns == "" && w.Effect == model.Opens {
		return jdbcTypes[Connection]
	}
	return w.Returns
}

// ResultTypes returns the types of the results that the signatures do not give: those of the user's models, and
// those of the JDBC calls that are recognised on a receiver of unknown type.
func ResultTypes(declared []model.Wrapper) program.ResultTypes {
	return func(call *program.Call) program.Type {
		for _, w := range declared {
			if name := resultType(w); name != "" && matches(w, call) {
				return program.LibraryTypeNamed(name)
			}
		}
		if !call.Owner.Known() && slices.Contains([]string{"prepareStatement", "prepareCall", "createStatement"}, call.Name) {
			return program.LibraryTypeNamed(jdbcTypes[Statement])
		}
		return program.Type{}
	}
}

// declaredEffect returns the effect of a call that one of the user's models describes. A call that has SQL and
// returns a statement only prepares it. The Go API lets any values through, so those that make no sense get the
// cautious answer here.
func declaredEffect(w model.Wrapper, call *program.Call) Effect {
	switch {
	case isHarmless(w):
		return effectOf(declaredOps[w.Effect])
	case w.Effect == model.Database:
		return unsupported(describe(call) + " reaches the database, as its model says")
	case w.Effect != "":
		return unsupported("the model of " + w.Call + " has an effect that is unknown, or that does not go with SQL")
	}
	e := effectOf(RunWrapper)
	argument := w.SQL
	switch {
	case w.Text != nil:
		e.Op, argument = WrapText, w.Text
	case RoleOf(call.Type()) == Statement:
		e.Op = Prepare
	}
	if *argument < 0 || *argument >= len(call.Args) {
		return unsupported("the call lacks the argument that the model of " + w.Call + " names; arguments count from 0")
	}
	e.Text = *argument
	if w.ValuesFrom != nil && *w.ValuesFrom > e.Text {
		e.Values = *w.ValuesFrom
	}
	return e
}

// BindsResult reports whether the method that has a call goes on to bind a placeholder of its result, which shows
// that to be a statement.
func BindsResult(call *program.Call) bool {
	prepared := program.LibraryTypeNamed(jdbcTypes[Statement])
	return slices.ContainsFunc(call.In.Calls, func(next *program.Call) bool {
		local, ok := next.Receiver.(*program.Local)
		return ok && slices.Contains(local.Var.Assigned, program.Expr(call)) && prepared.HasLibraryMethod(next.Name) && statement(next).Op == Bind
	})
}
