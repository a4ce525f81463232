package library

// Java and containers run some code when it is first needed, or when something happens, and so within whichever
// operation that is:
//
//	class Rates { static final int BASE = load(); }                // at the first use of Rates
//	@RequestScope class Visit { @PostConstruct void count() {…} }  // at a request's first use of a Visit
//
// It gets none of the operation's values, so only its SQL matters.

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
)

// OnDemand is a method that runs within others, which have no call of it.
type OnDemand struct {
	Method *program.Method
	// Causes are the methods whose own bodies may make it run.
	Causes []*program.Method
}

// Precedes reports whether the code has run before a method can begin, since it sets up that method's own class.
func (code OnDemand) Precedes(m *program.Method) bool {
	return code.Method.Kind == program.Initialiser && code.Method.Static && m.Class.Extends(code.Method.Class)
}

// FindOnDemand lists such methods that run SQL, and all static initialisers, since one may cause another to run.
func (cl *Classifier) FindOnDemand() []OnDemand {
	var found []OnDemand
	users, lateBeans := cl.classUsers(), cl.madeOnDemand()
	for _, m := range cl.program.Methods {
		var causes []*program.Method
		switch c := m.Class; {
		case m.Kind == program.Initialiser && m.Static:
			causes = users[c]
		case !cl.RunsSQL(m):
		case makesOnDemand(m):
			causes = cl.holdersOf(m.Result.Type)
		case len(m.Params) > 0 && slices.Contains(m.Params[0].Annotations, "Disposes"):
			causes = cl.holdersOf(m.Params[0].Type)
		case (isSetUp(m) || m.Name == "afterPropertiesSet") && !m.Static && !slices.ContainsFunc(m.Annotations, isProducer):
			for _, made := range lateBeans {
				if made.Extends(c) {
					causes = append(causes, cl.holdersOf(made.Type())...)
				}
			}
		case synchronises(m):
			causes = cl.program.MethodsWhere(func(other *program.Method) bool { return other.Class.Extends(c) || c.Extends(other.Class) })
		case hearsAttributes(m):
			causes = cl.program.MethodsWithCall(func(call *program.Call) bool { return changesAttribute(call) || cl.MayChangeSession(call) })
		case isConstraint(m):
			causes = cl.program.MethodsWhere(isValidated)
		}
		if len(causes) > 0 {
			found = append(found, OnDemand{m, causes})
		}
	}
	return found
}

// classUsers lists, for each class, the methods of other classes that make Java initialise it if it has not yet.
func (cl *Classifier) classUsers() map[*program.Class][]*program.Method {
	users := map[*program.Class][]*program.Method{}
	use := func(c *program.Class, m *program.Method) {
		for _, t := range c.Type().Supertypes() {
			if known := users[t.Class]; t.Class != nil && t.Class != m.Class && (len(known) == 0 || known[len(known)-1] != m) {
				users[t.Class] = append(known, m)
			}
		}
	}
	for _, c := range cl.program.Classes {
		for _, f := range c.Fields {
			for _, m := range f.Users {
				if f.Static {
					use(c, m)
				}
			}
		}
	}
	for _, m := range cl.program.Methods {
		for _, call := range m.Calls {
			if call.Owner.Class != nil && (call.Kind == program.New || call.Receiver == nil) {
				use(call.Owner.Class, m)
			}
		}
	}
	return users
}

// isLateScope reports whether an annotation has a container make a bean when it is used, and not at start-up.
func isLateScope(annotation string) bool {
	return strings.HasSuffix(annotation, "Scope") || strings.HasSuffix(annotation, "Scoped") || annotation == "Lazy" || annotation == "Dependent"
}

func makesOnDemand(m *program.Method) bool {
	return slices.ContainsFunc(m.Annotations, isProducer) &&
		(!slices.Contains(m.Annotations, "Bean") || slices.ContainsFunc(slices.Concat(m.Annotations, m.Class.Annotations), isLateScope))
}

// madeOnDemand lists the classes whose objects a container makes when they are used.
func (cl *Classifier) madeOnDemand() []*program.Class {
	classes := slices.DeleteFunc(slices.Clone(cl.program.Classes), func(c *program.Class) bool {
		return !slices.ContainsFunc(c.Annotations, isLateScope) || slices.Contains(c.Annotations, "Startup")
	})
	for _, m := range cl.program.MethodsWhere(makesOnDemand) {
		if c := m.Result.Type.Class; c != nil {
			classes = append(classes, c)
		}
	}
	return classes
}

// holdersOf lists the methods of other classes that get or use an object which may have a type.
func (cl *Classifier) holdersOf(made program.Type) []*program.Method {
	fits := func(t program.Type) bool {
		return t.Known() && t.Name != "Object" && slices.ContainsFunc(made.Supertypes(), func(super program.Type) bool { return super.Name == t.Name })
	}
	return cl.program.MethodsWithCall(func(call *program.Call) bool {
		inside := made.Class != nil && made.Class.Extends(call.In.Class)
		return !inside && call.Kind != program.New && (fits(call.Owner) || fits(call.Type()) || slices.ContainsFunc(call.Owner.Args, fits))
	})
}

// synchronises reports whether a container runs a method at the start or the end of its bean's transactions.
func synchronises(m *program.Method) bool {
	return slices.Contains(m.Annotations, "AfterBegin") || slices.Contains(m.Annotations, "BeforeCompletion") ||
		(m.Name == "afterBegin" || m.Name == "beforeCompletion") && m.Class.Type().IsA("javax.ejb.SessionSynchronization", "jakarta.ejb.SessionSynchronization")
}

var attributeEvents = []string{"attributeAdded", "attributeReplaced", "attributeRemoved", "valueBound", "valueUnbound", "sessionCreated", "sessionDestroyed"}

// hearsAttributes reports whether a servlet container runs a method when a session or an attribute changes.
func hearsAttributes(m *program.Method) bool {
	return slices.Contains(attributeEvents, m.Name) && m.OverriddenLibrary(m.Class) != nil
}

func changesAttribute(call *program.Call) bool {
	return hasAttributes(call.Owner) && slices.Contains([]string{"setAttribute", "removeAttribute", "putValue", "removeValue", "invalidate", "getSession"}, call.Name)
}

// ListensToSession reports whether setting one attribute of the session may make a listener set others.
func (cl *Classifier) ListensToSession() bool { return cl.listensToSession }

// isConstraint reports whether Bean Validation may run a method to check a value.
func isConstraint(m *program.Method) bool {
	return m.Name == "isValid" && m.Class.Type().IsA("javax.validation.ConstraintValidator", "jakarta.validation.ConstraintValidator") ||
		len(m.Params) == 0 && slices.ContainsFunc(m.Annotations, func(name string) bool {
			return slices.ContainsFunc(m.Class.File.TypeNamed(name).QualifiedNames(), func(q string) bool { return strings.Contains(q, ".validation.constraints.") })
		})
}

// isValidated reports whether a proxy checks the arguments of a method, or of one that it overrides.
func isValidated(m *program.Method) bool {
	checked := func(base *program.Method) bool {
		return base.Name == m.Name && slices.ContainsFunc(base.Params, func(p *program.Var) bool {
			return len(p.Type.Args) > 0 || slices.ContainsFunc(p.Annotations, MayMarkHandler)
		})
	}
	return m.Annotated("Validated") && slices.ContainsFunc(m.Class.Type().Supertypes(), func(t program.Type) bool {
		return t.Class != nil && slices.ContainsFunc(t.Class.Methods, checked)
	})
}
