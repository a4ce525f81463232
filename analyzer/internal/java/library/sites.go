package library

import (
	"slices"

	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// Sites tells where a program uses the database, by its call graph alone. It over-approximates: a
// method leads to all that any of its calls may run.
type Sites struct {
	// SQL lists the calls that send statements, in the order of the sources.
	SQL []*program.Call
	// SetsAttributes holds the methods that lead to a change of the HTTP session.
	SetsAttributes map[*program.Method]bool

	// direct lists, for each operation, the methods whose own bodies have it.
	direct map[Op][]*program.Method
	// modelled holds the wrappers and the implementations of JDBC. A model stands for each call of
	// one, so the operations in its own body do not count.
	modelled map[*program.Method]bool
	// runsSQL, touchesSQL and holdsSQL hold the answers of the methods with those names.
	runsSQL, touchesSQL map[*program.Method]bool
	holdsSQL            map[*program.Class]bool
	// overridden holds the keys that code sets in Properties objects, and "" if it sets one that is no literal.
	overridden map[string]bool
	// readsColumns holds the methods that lead to a read from a result set.
	readsColumns map[*program.Method]bool
}

// findSites fills in the Sites from the effects and the call graph as they stand.
func (cl *Classifier) findSites() {
	cl.Sites = Sites{direct: map[Op][]*program.Method{}, modelled: map[*program.Method]bool{}, holdsSQL: map[*program.Class]bool{}, overridden: map[string]bool{}}
	s, p := &cl.Sites, cl.program
	for _, m := range p.Methods {
		s.modelled[m] = s.modelled[m] || ImplementsAPI(m)
		for _, call := range m.Calls {
			s.noteProperty(call)
			if op := cl.Effect(call).Op; op == RunWrapper || op == Prepare || op == WrapText {
				for _, wrapped := range call.Targets {
					s.modelled[wrapped] = true
				}
			}
		}
	}
	var senders []*program.Method
	for _, m := range p.Methods {
		for _, call := range m.Calls {
			effect := cl.Effect(call)
			if s.modelled[m] {
				continue
			}
			if cl.MayChangeSession(call) {
				s.direct[SetAttribute] = append(s.direct[SetAttribute], m)
			}
			if cl.MayDelimit(call) {
				s.direct[Commit] = append(s.direct[Commit], m)
			}
			if effect.Op > None {
				s.direct[effect.Op] = append(s.direct[effect.Op], m)
			}
			if effect.RunsSQL() {
				s.SQL, senders = append(s.SQL, call), append(senders, m)
			}
		}
	}
	s.runsSQL = program.Reachable(senders, s.Callers)
	s.touchesSQL = program.Reachable(slices.Concat(senders, s.direct[Prepare], s.direct[Bind]), s.Callers)
	s.SetsAttributes, s.readsColumns = s.Reaching(SetAttribute), s.Reaching(ReadColumn, ReadAnyColumn)
	for m := range s.touchesSQL {
		for _, t := range m.Class.Type().Supertypes() {
			s.holdsSQL[t.Class] = true
		}
	}
}

// MayDelimit reports whether a call with no model may put a transaction around some SQL: it is handed a function
// that runs SQL, or it is named like the end of one. Taking it for that only makes a transaction larger.
func (cl *Classifier) MayDelimit(call *program.Call) bool {
	if cl.effects[call].Op != Unknown || len(call.Targets) > 0 {
		return false
	}
	return call.Name == "commit" || call.Name == "rollback" || slices.ContainsFunc(call.Args, func(arg program.Expr) bool {
		return slices.ContainsFunc(bodiesOf(arg), func(m *program.Method) bool { return cl.ranSQL[m] }) && !isSetUp(call.In)
	})
}

// UsesDatabase reports whether a class, or one that it extends, prepares or sends a statement in its own code.
func (cl *Classifier) UsesDatabase(c *program.Class) bool { return cl.databaseUsers[c] }

// sendsSQL reports whether a method's own body prepares or sends a statement.
func (cl *Classifier) sendsSQL(m *program.Method) bool {
	return slices.ContainsFunc(m.Calls, func(call *program.Call) bool { return cl.effects[call].RunsSQL() || cl.effects[call].Op == Prepare })
}

func (cl *Classifier) usesDatabase(c *program.Class) bool {
	var uses func(m *program.Method) bool
	uses = func(m *program.Method) bool {
		return cl.sendsSQL(m) || slices.ContainsFunc(m.Callees, func(inner *program.Method) bool { return inner.Parent == m && uses(inner) })
	}
	return slices.ContainsFunc(c.Type().Supertypes(), func(t program.Type) bool { return t.Class != nil && slices.ContainsFunc(t.Class.Methods, uses) })
}

// WithLiteral lists the methods that have a string which passes a test, in their own text or in a field that they
// use. The message of a log or an exception does not count.
func (cl *Classifier) WithLiteral(test func(string) bool) []*program.Method {
	var methods []*program.Method
	for _, m := range cl.program.Methods {
		if slices.ContainsFunc(m.Strings, func(s program.Located) bool {
			return test(literalText(s.Expr, 0)) && !slices.ContainsFunc(m.Calls, func(call *program.Call) bool {
				return slices.Contains(call.Args, s.Expr) && cl.isMessage(call)
			})
		}) {
			methods = append(methods, m)
		}
	}
	for _, c := range cl.program.Classes {
		for _, f := range c.Fields {
			if f.Initial != nil && test(literalText(f.Initial, 0)) {
				methods = append(methods, f.Users...)
			}
		}
	}
	return methods
}

// MayChangeBeans reports whether a library's method may be handed an object of the application, and set its fields.
func (cl *Classifier) MayChangeBeans(call *program.Call) bool {
	if op := cl.effects[call].Op; op >= None && op != Unsupported && op != Forwards {
		return false
	}
	for i, operand := range Operands(call) {
		if cl.MayBeBean(operand) && cl.UseOf(call, i) == Mutated {
			return true
		}
	}
	return false
}

var propertySetters = sqltext.Set(`setProperty put putAll putIfAbsent loadFromXML replace replaceAll merge compute computeIfAbsent computeIfPresent`)

// noteProperty records the key that a call sets in a Properties object, if it does.
func (s *Sites) noteProperty(call *program.Call) {
	if len(call.Args) == 0 || !propertySetters[call.Name] || !call.Owner.IsA("java.util.Properties") {
		return
	}
	key := ""
	if literal, ok := call.Args[0].(*program.Text); ok {
		key = literal.Value
	}
	s.overridden[key] = true
}

// SetsProperty reports whether code may give a property another value than its file does.
func (s *Sites) SetsProperty(key string) bool { return s.overridden[key] || s.overridden[""] }

// Callers returns the methods that call m, other than wrappers and implementations of JDBC.
func (s *Sites) Callers(m *program.Method) []*program.Method {
	return slices.DeleteFunc(slices.Clone(m.Callers), func(caller *program.Method) bool { return s.modelled[caller] })
}

// RunsSQL reports whether a method or anything that it calls sends a statement.
func (s *Sites) RunsSQL(m *program.Method) bool { return s.runsSQL[m] }

// TouchesSQL reports whether a method or anything that it calls prepares, binds or sends a statement. Unlike
// RunsSQL, it leaves out what libraries may call back, which is seldom worth following a method for.
func (s *Sites) TouchesSQL(m *program.Method) bool { return s.touchesSQL[m] }

// HoldsSQL reports whether a method of the class or of a subclass touches SQL.
func (s *Sites) HoldsSQL(c *program.Class) bool { return s.holdsSQL[c] }

// ToStringReadsColumns reports whether printing an instance of the class may read a result set.
func (s *Sites) ToStringReadsColumns(c *program.Class) bool {
	return slices.ContainsFunc(c.Type().Supertypes(), func(t program.Type) bool {
		return t.Class != nil && slices.ContainsFunc(t.Class.Methods, func(m *program.Method) bool { return m.Name == "toString" && s.readsColumns[m] })
	})
}

// Containing lists the methods whose own bodies have one of the operations.
func (s *Sites) Containing(ops ...Op) []*program.Method {
	var methods []*program.Method
	for _, op := range ops {
		methods = append(methods, s.direct[op]...)
	}
	return methods
}

// Reaching returns the methods that lead to one of the operations.
func (s *Sites) Reaching(ops ...Op) map[*program.Method]bool {
	return program.Reachable(s.Containing(ops...), s.Callers)
}
