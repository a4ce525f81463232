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
		f.Driven = append(f.Driven, Driven{c, "a framework may use the repository " + c.Name + " with no call in the sources"})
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
	changesEntity, commits := program.Reachable(mutators, program.Callers), f.sites.Reaching(library.Commit)
	for i, t := range f.Transactions {
		// Spring does not flush a read-only transaction. In any other, what a framework's query returns may be changed.
		at := slices.IndexFunc(t.Executions, func(e sqltext.Execution) bool { return e.Obstacle.Code == model.UnsupportedAPI })
		if at >= 0 && len(f.sites.ManagedEntities()) > 0 && !t.Method.ReadOnly && (f.transactional(t.Method) || changesEntity[t.Method] || commits[t.Method]) {
			flush := sqltext.Execution{Obstacle: t.Executions[at].Obstacle, Position: t.Executions[at].Position}
			f.Transactions[i].Executions = append(t.Executions, flush)
		}
	}
	for _, m := range f.Program.Methods {
		if changesEntity[m] && f.transactional(m) && !m.ReadOnly && !f.sites.RunsSQL(m) && f.excluded[m] == "" && len(f.Entries) == 0 {
			obstacle := sqltext.Obstacle{Code: model.UnsupportedAPI, Cause: m.String() + " changes an entity, which JPA may write back when it commits"}
			f.Transactions = append(f.Transactions, Transaction{m, []sqltext.Execution{{Obstacle: obstacle, Position: m.Position}}, true})
		}
	}
}

// noteUnknownCalls says what is assumed of the libraries with no model that a transaction leads to, once for each type.
func (f *finder) noteUnknownCalls() {
	var roots []*program.Method
	for _, t := range f.Transactions {
		roots = append(roots, t.Method)
	}
	reached, noted := program.Reachable(roots, program.Callees), map[string]bool{}
	for _, m := range slices.DeleteFunc(slices.Clone(f.Program.Methods), func(m *program.Method) bool { return !reached[m] }) {
		for _, call := range m.Calls {
			if message := f.sites.Assumption(call); message != "" && !noted[call.Owner.Qualified()] {
				noted[call.Owner.Qualified()] = true
				f.Diagnostics = append(f.Diagnostics, model.Diagnostic{Severity: model.Note, Code: model.UnknownCall, Position: call.Position, Message: message})
			}
		}
	}
}
