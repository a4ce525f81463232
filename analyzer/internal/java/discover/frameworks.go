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
	changesEntity := map[*program.Method]bool{}
	if entities := f.sites.ManagedEntities(); len(entities) > 0 {
		for _, c := range entities {
			f.Diagnostics = append(f.Diagnostics, model.Diagnostic{
				Severity: model.Warning, Code: model.ManagedEntity, Position: c.Position(),
				Message: c.Name + " is an entity, which JPA writes back when it is changed; the plan has only the SQL that the sources show",
			})
		}
		changesEntity = f.changingEntities(entities)
		f.addFlushes(entities, changesEntity)
	}
	if len(f.Entries) == 0 {
		f.addTransactionsWithoutSQL(changesEntity)
	}
}

// changingEntities returns the methods that lead to a change of an entity, in the sources or by a library.
func (f *finder) changingEntities(entities []*program.Class) map[*program.Method]bool {
	mutators := f.Program.MethodsWithCall(func(call *program.Call) bool {
		return f.sites.MayChangeBeans(call) && slices.ContainsFunc(call.Args, func(arg program.Expr) bool { return f.sites.LeadsToEntity(arg.Type()) })
	})
	for _, c := range entities {
		for _, field := range c.Fields {
			mutators = append(mutators, field.Mutators...)
		}
	}
	return program.Reachable(mutators, f.sites.SureCallers)
}

// addFlushes gives an unknown write to each transaction at whose commit JPA may write an entity back.
func (f *finder) addFlushes(entities []*program.Class, changesEntity map[*program.Method]bool) {
	commits := program.Reachable(f.sites.Containing(library.Commit), f.sites.SureCallers)
	unsupported := func(e sqltext.Execution) bool { return e.Obstacle.Code == model.UnsupportedAPI }
	usesJPA := len(f.Driven) > 0 || slices.ContainsFunc(entities, func(c *program.Class) bool { return c.MappedInXML }) ||
		slices.ContainsFunc(f.Transactions, func(t Transaction) bool { return slices.ContainsFunc(t.Executions, unsupported) })
	for i, t := range f.Transactions {
		m, at := t.Method, slices.IndexFunc(t.Executions, unsupported)
		switch {
		case m.ReadOnly: // Spring does not flush it
		case at >= 0 && (f.transactional(m) || changesEntity[m] || commits[m]): // it may change what a framework's query returns
			f.Transactions[i].Executions = append(f.Transactions[i].Executions, sqltext.Execution{Obstacle: t.Executions[at].Obstacle, Position: t.Executions[at].Position})
		case usesJPA && f.transactional(m) && changesEntity[m] && f.takesEntity(m): // it changes one that its caller has loaded
			f.Transactions[i].Executions = append(f.Transactions[i].Executions, unknownSQL(m, mayChangeEntity(m)))
		}
	}
}

// addTransactionsWithoutSQL adds the transactional methods that show no SQL, but for which a library may run some.
func (f *finder) addTransactionsWithoutSQL(changesEntity map[*program.Method]bool) {
	inherits := program.Reachable(f.Program.MethodsWithCall(f.sites.IsInheritedUnknown), f.sites.SureCallers)
	for _, m := range f.Program.Methods {
		var cause string
		switch {
		case f.sites.RunsSQL(m) || f.excluded[m] != "" || !f.transactional(m):
			continue
		case inherits[m]:
			cause = m.String() + " is transactional and shows no SQL, so a method that it inherits from a library may run some"
		case !m.ReadOnly && (changesEntity[m] || f.takesEntity(m)):
			cause = mayChangeEntity(m)
		default:
			continue
		}
		f.Transactions = append(f.Transactions, Transaction{Method: m, Executions: []sqltext.Execution{unknownSQL(m, cause)}, Managed: true})
	}
}

// unknownSQL stands for whatever a framework may send for a method.
func unknownSQL(m *program.Method, cause string) sqltext.Execution {
	return sqltext.Execution{Obstacle: sqltext.Obstacle{Code: model.UnsupportedAPI, Cause: cause}, Position: m.Position}
}

func (f *finder) takesEntity(m *program.Method) bool {
	return slices.ContainsFunc(m.Params, func(p *program.Var) bool { return f.sites.LeadsToEntity(p.Type) })
}

func mayChangeEntity(m *program.Method) string {
	return m.String() + " may change an entity, which JPA writes back when it commits"
}
