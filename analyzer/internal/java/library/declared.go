package library

// The user's models come from elia.yaml. They are asked before the table, and may also describe methods that
// have source.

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

// Matches reports whether one of the user's models describes the call.
func Matches(w model.Wrapper, call *program.Call) bool {
	class, creates := strings.CutPrefix(w.Call, "new ")
	method := program.ConstructorName
	if !creates {
		dot := strings.LastIndexByte(class, '.')
		class, method = class[:max(dot, 0)], class[dot+1:]
	}
	if method != "*" && (method != call.Name || creates && call.Kind != program.New && w.Effect == "") {
		return false
	}
	class = strings.TrimSpace(class)
	// A wrapper of SQL may be named loosely. A model that makes a call harmless must name the very type.
	loose := w.SQL != nil || w.Text != nil
	return slices.ContainsFunc(call.Owner.Supertypes(), func(t program.Type) bool {
		switch {
		case !loose:
			// A star is for the methods that come from that type, and not for those that a subclass adds.
			return slices.Contains(t.QualifiedNames(), class) && (method != "*" || t.Class != nil || len(call.Declared) == 0 && !call.IsNewOfOurs())
		case t.Class != nil:
			return strings.HasSuffix("."+t.Class.Qualified, "."+class)
		}
		return strings.HasSuffix("."+class, "."+t.Name) || !creates && !t.Known()
	})
}

// IsDeclaredHarmless reports whether the user's model stands for a method of the application that it describes.
func (cl *Classifier) IsDeclaredHarmless(call *program.Call) bool {
	op := cl.effects[call].Op
	return len(call.Declared) > 0 && op != Unknown && op < None
}

func describesEffect(w model.Wrapper) bool { return w.SQL != nil || w.Text != nil || w.Effect != "" }

// ResultTypes returns the types of the results that the signatures do not give: those of the user's models, and
// those of the JDBC calls that are recognised on a receiver of unknown type.
func ResultTypes(declared []model.Wrapper) program.ResultTypes {
	return func(call *program.Call) program.Type {
		for _, w := range declared {
			if w.Returns != "" && Matches(w, call) {
				return program.LibraryTypeNamed(w.Returns)
			}
		}
		if !call.Owner.Known() && slices.Contains([]string{"prepareStatement", "prepareCall", "createStatement"}, call.Name) {
			return program.LibraryTypeNamed(jdbcTypes[Statement])
		}
		return program.Type{}
	}
}

// declaredEffect returns the effect of a call that one of the user's models describes. A call that has SQL and
// returns a statement only prepares it.
func declaredEffect(w model.Wrapper, call *program.Call) Effect {
	if op, known := declaredOps[w.Effect]; known {
		return effectOf(op)
	} else if w.Effect != "" {
		return unsupported(describe(call) + " reaches the database, as its model says")
	}
	e := effectOf(RunWrapper)
	argument := w.SQL
	switch {
	case w.Text != nil:
		e.Op, argument = WrapText, w.Text
	case RoleOf(call.Type()) == Statement:
		e.Op = Prepare
	}
	if *argument >= len(call.Args) {
		return unsupported("the call has no argument for the SQL that its wrapper describes")
	}
	e.Text = *argument
	if w.ValuesFrom != nil {
		e.Values = *w.ValuesFrom
	}
	return e
}
