package discover

import (
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// Driven is a class through which a framework may run any SQL.
type Driven struct {
	Class *program.Class
	Cause string
}

// addFrameworkWrites accounts for the writes that have no call in the sources: those of a repository that a
// framework serves, and those of a transaction that changes an entity.
func (f *finder) addFrameworkWrites() {
	for _, c := range f.sites.DrivenRepositories(f.ExportsRepositories) {
		f.Driven = append(f.Driven, Driven{c, "a framework may reach the database through " + c.Name + " with no call in the sources"})
	}
	var mutators []*program.Method
	for _, c := range f.sites.ManagedEntities() {
		f.Diagnostics = append(f.Diagnostics, model.Diagnostic{
			Severity: model.Warning, Code: model.ManagedEntity, Position: c.Position(),
			Message: c.Name + " is an entity, which JPA writes back when it is changed; the plan has only the SQL that the sources show",
		})
		for _, field := range c.Fields {
			mutators = append(mutators, field.Mutators...)
		}
	}
	for _, m := range f.Program.Methods {
		if slices.ContainsFunc(m.Calls, func(call *program.Call) bool {
			return f.sites.MayChangeBeans(call) && slices.ContainsFunc(call.Args, func(arg program.Expr) bool { return f.sites.LeadsToEntity(arg.Type()) })
		}) {
			mutators = append(mutators, m)
		}
	}
	changesEntity, commits := program.Reachable(mutators, f.sites.SureCallers), program.Reachable(f.sites.Containing(library.Commit), f.sites.SureCallers)
	unsupported := func(e sqltext.Execution) bool { return e.Obstacle.Code == model.UnsupportedAPI }
	usesJPA := len(f.Driven) > 0 || slices.ContainsFunc(f.sites.ManagedEntities(), func(c *program.Class) bool { return c.MappedInXML }) ||
		slices.ContainsFunc(f.Transactions, func(t Transaction) bool { return slices.ContainsFunc(t.Executions, unsupported) })
	for i, t := range f.Transactions {
		// Spring does not flush a read-only transaction. In any other, what a framework's query returns may be
		// changed, and so may an entity that the caller has loaded.
		m, at := t.Method, slices.IndexFunc(t.Executions, unsupported)
		flush := sqltext.Execution{Obstacle: sqltext.Obstacle{Code: model.UnsupportedAPI, Cause: mayChangeEntity(m)}, Position: m.Position}
		switch {
		case m.ReadOnly || len(f.sites.ManagedEntities()) == 0:
			continue
		case at >= 0 && (f.transactional(m) || changesEntity[m] || commits[m]):
			flush.Obstacle, flush.Position = t.Executions[at].Obstacle, t.Executions[at].Position
		case !usesJPA || !f.transactional(m) || !changesEntity[m] || !f.takesEntity(m):
			continue
		}
		f.Transactions[i].Executions = append(f.Transactions[i].Executions, flush)
	}
	inherits := program.Reachable(slices.DeleteFunc(slices.Clone(f.Program.Methods), func(m *program.Method) bool {
		return !slices.ContainsFunc(m.Calls, f.sites.IsInheritedUnknown)
	}), f.sites.SureCallers)
	// A method asks for a transaction for a reason. If it shows no SQL, a library runs that.
	for _, m := range f.Program.Methods {
		if !f.takesEntity(m) && !changesEntity[m] && !inherits[m] || !f.transactional(m) || f.sites.RunsSQL(m) || f.excluded[m] != "" || len(f.Entries) > 0 {
			continue
		}
		cause := m.String() + " is transactional and shows no SQL, so a method that it inherits from a library may run some"
		if !inherits[m] {
			cause = mayChangeEntity(m)
		}
		if inherits[m] || !m.ReadOnly {
			unknown := sqltext.Execution{Obstacle: sqltext.Obstacle{Code: model.UnsupportedAPI, Cause: cause}, Position: m.Position}
			f.Transactions = append(f.Transactions, Transaction{m, []sqltext.Execution{unknown}, true})
		}
	}
}

func (f *finder) takesEntity(m *program.Method) bool {
	return slices.ContainsFunc(m.Params, func(p *program.Var) bool { return f.sites.LeadsToEntity(p.Type) })
}

func mayChangeEntity(m *program.Method) string {
	return m.String() + " may change an entity, which JPA writes back when it commits"
}
