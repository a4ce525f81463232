package discover

import (
	"slices"

	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// initialiser is a static initialiser that runs SQL. Java runs it within the first operation that uses its class.
type initialiser struct {
	class *program.Class
	sql   []sqltext.Execution
	// triggers holds the methods that lead to a use of the class.
	triggers map[*program.Method]bool
}

// findInitialisers returns the static initialisers that do more than set up the schema.
func (f *finder) findInitialisers() []initialiser {
	var found []initialiser
	for _, m := range f.Program.Methods {
		if m.Kind != program.Initialiser || !m.Static || !f.sites.RunsSQL(m) {
			continue
		}
		if all := f.engine.SummarySQL([]*program.Method{m}); len(all) > 0 && !onlySetsUp(all) {
			found = append(found, initialiser{m.Class, slices.DeleteFunc(all, isSetUp), program.Reachable(f.usersOf(m.Class), f.triggersOf)})
		}
	}
	return found
}

// usersOf lists the methods whose own bodies make Java initialise a class or a subclass, if it has not yet.
func (f *finder) usersOf(c *program.Class) []*program.Method {
	var users []*program.Method
	for _, field := range c.Fields {
		if field.Static {
			users = append(users, field.Users...)
		}
	}
	for _, m := range f.Program.Methods {
		if slices.ContainsFunc(m.Calls, func(call *program.Call) bool {
			return (call.Kind == program.New || call.Receiver == nil) && extends(call.Owner, c)
		}) {
			users = append(users, m)
		}
	}
	// The class's own code runs only after that.
	return slices.DeleteFunc(users, func(m *program.Method) bool { return m.Class == c })
}

// triggersOf returns the methods within which a method may run.
func (f *finder) triggersOf(m *program.Method) []*program.Method {
	if m.Kind == program.Initialiser && m.Static {
		return f.usersOf(m.Class)
	}
	return f.sites.Callers(m)
}

// initialisation returns the SQL of the initialisers that a transaction may be the first to trigger.
func initialisation(m *program.Method, initialisers []initialiser) []sqltext.Execution {
	var all []sqltext.Execution
	for _, in := range initialisers {
		if in.triggers[m] && !extends(m.Class.Type(), in.class) {
			all = append(all, in.sql...)
		}
	}
	return all
}

func extends(t program.Type, c *program.Class) bool {
	return slices.ContainsFunc(t.Supertypes(), func(super program.Type) bool { return super.Class == c })
}
