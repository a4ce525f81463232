package discover

// A method that runs SQL on a shared connection, one from a field or a thread-local, does not show whether it
// is a whole transaction. That depends on the rest of the application:
//
//	void debit(int id)  { Db.current().prepareStatement("UPDATE ...").execute(); }
//	void pay(int id)    { Db.begin(); debit(id); credit(id); Db.commit(); }
//
// Without pay, each statement commits by itself and debit is a transaction. With it, debit is a helper. So
// findDemarcation first looks through the whole program for code that begins or ends transactions on shared
// connections, and isHelper then judges each method in that light.

import (
	"maps"
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// demarcation is how an application delimits its database transactions.
type demarcation struct {
	// opens, commits and closes hold the methods that lead to each of those operations on a connection.
	opens, commits, closes map[*program.Method]bool
	// dispatches holds the methods that lead to a forward or an include of what may be a servlet.
	dispatches map[*program.Method]bool
	// manual is set if some method begins or ends a transaction on a shared connection, so that a
	// transaction can span methods.
	manual bool
	// wrapsRequests is set if a filter, a proxy or advice puts a transaction around calls that the call graph does not show.
	wrapsRequests bool
	// enlists is set if that is a transaction of JTA, which every connection joins.
	enlists bool
	// filters are the methods of filters and request hooks that send SQL of their own within that transaction.
	filters []*program.Method
}

func (f *finder) findDemarcation(demarcators []*program.Method) demarcation {
	s := demarcation{
		opens: f.sites.Reaching(library.Open), commits: f.sites.Reaching(library.Commit), closes: f.sites.Reaching(library.Close),
		wrapsRequests: f.Advised || slices.ContainsFunc(f.Program.Files, library.ConfiguresTransactionAdvice),
	}
	s.dispatches = program.Reachable(slices.DeleteFunc(f.sites.Containing(library.Forwards), func(m *program.Method) bool {
		return !slices.ContainsFunc(m.Calls, f.sites.MayDispatchToServlet)
	}), f.sites.SureCallers)
	delimiters := f.sites.Containing(library.AutoCommit, library.Commit, library.Rollback)
	for _, m := range f.Program.Methods {
		if f.sites.RunsSQL(m) && slices.ContainsFunc(m.Strings, func(s program.Located) bool {
			literal, ok := s.Expr.(*program.Text)
			return ok && library.IsControl(literal.Value)
		}) {
			delimiters, s.manual = append(delimiters, m), s.manual || f.excluded[m] == "" && f.analyze(m).UsesSharedConnection
		}
	}
	for _, m := range slices.Concat(delimiters, demarcators) {
		s.manual = s.manual || f.excluded[m] == "" && f.analyze(m).Demarcates
	}
	delimiting := program.Reachable(delimiters, func(m *program.Method) []*program.Method {
		if f.excluded[m] != "" || f.sites.RunsSQL(m) && !f.onlyDelimits(m) {
			return nil // it delimits a transaction of its own
		}
		return f.sites.SureCallers(m)
	})
	proceeding := f.proceeding()
	for _, m := range f.Program.Methods {
		if delimiting[m] && f.excluded[m] == "" && !library.ImplementsAPI(m) && proceeding[m] {
			s.wrapsRequests, s.enlists = true, s.enlists || library.UsesJTA(m)
			if f.sites.RunsSQL(m) && !library.IsAdvice(m) && !f.onlyDelimits(m) && library.IsFilter(m.Class) {
				s.filters = append(s.filters, m)
			}
		}
	}
	commits := func(m *program.Method) bool { return s.commits[m] }
	leavesOpen := func(m *program.Method) bool { return !commits(m) && m.LeadsToCall(f.sites.Begins) }
	for _, c := range f.Program.Classes {
		if before, after := library.RequestHooks(c); slices.ContainsFunc(before, leavesOpen) && slices.ContainsFunc(after, commits) {
			s.wrapsRequests, s.enlists = true, s.enlists || slices.ContainsFunc(after, library.UsesJTA)
			s.filters = append(s.filters, slices.DeleteFunc(slices.Concat(before, after), func(m *program.Method) bool { return !f.sites.RunsSQL(m) || f.onlyDelimits(m) })...)
		}
	}
	return s
}

// joined returns the code whose SQL runs within a method's database transaction, though it has no call of it: the
// filters around a request, and the servlets to which it dispatches.
func (f *finder) joined(m *program.Method) []*program.Method {
	t, s := f.analyze(m), f.demarcation
	if !t.UsesSharedConnection && !s.enlists {
		return nil
	}
	joined := slices.Clone(s.filters)
	if (s.wrapsRequests || s.commits[m]) && s.dispatches[m] {
		for _, handler := range f.Program.Methods {
			if library.IsServletMethod(handler) && f.sites.RunsSQL(handler) && (s.enlists || f.analyze(handler).UsesSharedConnection) {
				joined = append(joined, handler)
			}
		}
	}
	return slices.DeleteFunc(joined, func(other *program.Method) bool { return other == m })
}

// proceeding returns the methods that may run the code that they wrap: themselves, in a function that is written in
// them, or in a method to which they hand the chain.
func (f *finder) proceeding() map[*program.Method]bool {
	all := map[*program.Method]bool{}
	for _, m := range f.Program.Methods {
		for _, call := range m.Calls {
			if !library.Proceeds(call) {
				continue
			}
			isChain := func(p *program.Var) bool { return call.Owner.Known() && p.Type.Name == call.Owner.Name }
			maps.Copy(all, program.Reachable([]*program.Method{m}, func(m *program.Method) []*program.Method {
				switch {
				case m.Parent != nil:
					return []*program.Method{m.Parent}
				case slices.ContainsFunc(m.Params, isChain):
					return f.sites.SureCallers(m)
				}
				return nil
			}))
		}
	}
	return all
}

// demarcators lists the methods that run SQL and open, begin or end a transaction themselves or through SQL-free callees.
func (f *finder) demarcators() []*program.Method {
	delimiting := program.Reachable(f.sites.Containing(library.Open, library.AutoCommit, library.Commit, library.Rollback), func(m *program.Method) []*program.Method {
		if f.sites.RunsSQL(m) {
			return nil
		}
		return f.sites.SureCallers(m)
	})
	return slices.DeleteFunc(slices.Clone(f.Program.Methods), func(m *program.Method) bool {
		return m.Body == nil || !f.sites.RunsSQL(m) || !delimiting[m] && !f.transactional(m)
	})
}

// transactional reports whether a container runs the method in a transaction.
func (f *finder) transactional(m *program.Method) bool {
	return slices.ContainsFunc(f.transactionAnnotations, m.Annotated) || library.IsSingletonEJB(m)
}

// onlyDelimits reports whether all the SQL of a method is BEGIN, COMMIT and the like.
func (f *finder) onlyDelimits(m *program.Method) bool {
	executions := f.analyze(m).Executions
	return len(executions) > 0 && !slices.ContainsFunc(executions, func(e sqltext.Execution) bool { return !library.IsControl(e.Text.Text) })
}

// isHelper reports whether a method is a part of its callers' transactions, and not one of its own.
func (f *finder) isHelper(m *program.Method) bool {
	t, s := f.analyze(m), f.demarcation
	switch {
	case t.UsesCallerObject || t.TextFromCaller || f.onlyDelimits(m) || t.UsesSharedConnection && s.wrapsRequests || s.enlists:
		return true
	case f.transactional(m) || s.commits[m]:
		return false
	case t.LeavesOpen && !s.closes[m]:
		return true
	}
	selfContained := s.opens[m] && s.closes[m]
	return t.UsesSharedConnection && s.manual && !selfContained
}
