package library

import (
	"slices"

	"elia/analyzer/internal/java/program"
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

// FindSites classifies every call of the program.
func (cl *Classifier) FindSites(p *program.Program) *Sites {
	s := &Sites{direct: map[Op][]*program.Method{}, modelled: map[*program.Method]bool{}, holdsSQL: map[*program.Class]bool{}, overridden: map[string]bool{}}
	cl.usesMapperFramework = slices.ContainsFunc(p.Files, func(f *program.File) bool {
		return f.Imports("org.apache.ibatis", "org.mybatis", "com.baomidou", "tk.mybatis", "org.springframework", "javax.inject", "jakarta.inject")
	})
	cl.mapperInterfaces = slices.DeleteFunc(slices.Clone(p.Classes), func(c *program.Class) bool {
		return !c.Interface || !cl.hasMapperXML(c.Qualified) && !mapperName.MatchString(c.Name) && !c.File.Imports("org.apache.ibatis", "org.springframework.data", "org.jdbi")
	})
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
			if effect := cl.Effect(call); effect.Op != None && !s.modelled[m] {
				s.direct[effect.Op] = append(s.direct[effect.Op], m)
				if effect.RunsSQL() {
					s.SQL, senders = append(s.SQL, call), append(senders, m)
				}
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
	return s
}

// noteProperty records the key that a call sets in a Properties object, if it does.
func (s *Sites) noteProperty(call *program.Call) {
	if !isSubtype(call.Owner, "Properties") || !program.HasAnyPrefix(call.Name, "set", "put", "loadFromXML", "replace", "merge", "compute") || len(call.Args) == 0 {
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

// TouchesSQL reports whether a method or anything that it calls prepares, binds or sends a statement.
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
