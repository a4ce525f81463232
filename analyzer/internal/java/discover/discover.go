package discover

import (
	"maps"
	"slices"

	"elia/analyzer/internal/java/flow"
	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// Input is what discovery works on.
type Input struct {
	Program  *program.Program
	Wrappers []model.Wrapper
	flow.Resources
	Budgets flow.Budgets
	// Entries lists patterns of the methods that are transactions. If there are none, the transactions are
	// inferred.
	Entries []string
	// CalledNames holds the names of the methods that pages, and other code that is not analysed, seem to call.
	CalledNames map[string]bool
	// Progress is told how many methods have been analysed.
	Progress func(done int)
	// Advised is set if configuration puts transactions around methods that the sources do not mark.
	Advised bool
	// ExportsRepositories is set if the build has a library that serves repositories over HTTP.
	ExportsRepositories bool
	// Pages is set if the application has JSP pages.
	Pages bool
	// Tracer records the interpretation of the program's traced methods. It may be nil if there are none.
	Tracer *flow.Tracer
}

// Transaction is a method with the statements that it runs.
type Transaction struct {
	Method     *program.Method
	Executions []sqltext.Execution
	// Managed is set if a container or a caller commits after the method has returned.
	Managed bool
	// Waits are its calls that wait for something other than the database.
	Waits []model.Wait
}

// Result is what was found. Its lists follow the order of the sources.
type Result struct {
	Transactions []Transaction
	Skipped      []model.Skipped
	Diagnostics  []model.Diagnostic
	// Driven lists the classes that a framework may write through with no call in the sources.
	Driven []Driven
	// DDL holds the statements in Java strings that define the schema.
	DDL []Definition
}

// finder is the state of one call of Find.
type finder struct {
	Input
	Result
	sites  *library.Classifier
	engine *flow.Engine
	// results caches what the interpreter found for each method that was analysed on its own.
	results map[*program.Method]*flow.Result
	// excluded holds the reason for each method that never runs as part of an operation.
	excluded map[*program.Method]string
	// namedInAnnotations is the result of findNamedInAnnotations.
	namedInAnnotations map[string]bool
	// chosen holds the transactions so far. It may have false entries until dropNested has run.
	chosen map[*program.Method]bool
	// demarcation is zero if the user names the entries.
	demarcation demarcation
	// transactionAnnotations make a container run a method in a transaction.
	transactionAnnotations []string
}

// Find returns the transactions of a program.
func Find(in Input) (Result, error) {
	f := finder{Input: in, sites: library.Classify(in.Program, in.Wrappers, in.Mappers.Has, in.Properties), results: map[*program.Method]*flow.Result{}, chosen: map[*program.Method]bool{}}
	f.engine = flow.New(in.Program, f.sites, in.Resources, in.Budgets, in.Tracer)
	f.namedInAnnotations = findNamedInAnnotations(in.Program)
	f.excluded = f.unreachableMethods()
	f.transactionAnnotations = library.TransactionAnnotations(in.Program)
	if len(in.Entries) > 0 {
		if err := f.chooseEntries(); err != nil {
			return Result{}, err
		}
	} else {
		f.choose()
	}
	f.collect()
	f.addFrameworkWrites()
	waits := f.sites.Waits()
	for i, t := range f.Transactions {
		f.Transactions[i].Waits = waits.In(t.Method)
	}
	f.noteAssumptions()
	f.DDL = f.definitions()
	return f.Result, nil
}

// analyze interprets a method as if it were a transaction. It does so only once for each.
func (f *finder) analyze(m *program.Method) *flow.Result {
	if f.results[m] == nil {
		f.results[m] = f.engine.Analyze(m)
		f.Progress(len(f.results))
	}
	return f.results[m]
}

// enclosingMethod returns the method whose transaction a body belongs to. A lambda or an anonymous class is
// part of the method that it is written in, unless it is a handler that stands on its own. It is taken for
// one if it is written in a main method or an initialiser, or if it has parameters, captures nothing, and is
// written in a method that has none. The parameters of a method reference have no names and could be no
// inputs, so one that has any is never a handler.
func enclosingMethod(m *program.Method) *program.Method {
	for m.Parent != nil && (m.Kind == program.Lambda || m.Class.Anonymous) {
		captures := len(m.Captures) + len(m.Class.Captures)
		named := !slices.ContainsFunc(m.Params, func(v *program.Var) bool { return v.Name == "" })
		selfContained := captures == 0 && len(m.Params) > 0 && len(m.Parent.Params) == 0
		if named && (isMain(m.Parent) || m.Parent.Kind == program.Initialiser || selfContained) {
			break
		}
		m = m.Parent
	}
	return m
}

// choose starts from the methods that send SQL or delimit a transaction, and climbs from each helper to its callers.
func (f *finder) choose() {
	work := f.demarcators()
	f.demarcation = f.findDemarcation(work)
	for _, call := range f.sites.SQL {
		work = append(work, call.In)
	}
	helpers := map[*program.Method]bool{}
	for seen := map[*program.Method]bool{}; len(work) > 0; work = work[1:] {
		m := enclosingMethod(work[0])
		if seen[m] || f.excluded[m] != "" {
			continue
		}
		seen[m] = true
		if f.isHelper(m) {
			helpers[m], work = true, append(work, f.sites.SureCallers(m)...)
		} else if len(f.analyze(m).Executions) > 0 {
			f.chosen[m] = true
		}
	}
	f.promoteUncalledHelpers(helpers)
	f.dropNested()
	f.coverRemainingSQL()
}

// liveCallers returns the callers of a method, other than itself and those that are excluded.
func (f *finder) liveCallers(m *program.Method) []*program.Method {
	return slices.DeleteFunc(f.sites.SureCallers(m), func(caller *program.Method) bool { return caller == m || f.excluded[caller] != "" })
}

// calledFromOutside reports whether something other than the Java sources may call the method.
func (f *finder) calledFromOutside(m *program.Method) bool {
	named := f.CalledNames[m.Name] || m.NamedInXML && !m.NamedAsAdvice
	marked := slices.ContainsFunc(m.Annotations, library.MayMarkHandler)
	return !m.Private && (named || marked) || slices.Contains(f.demarcation.filters, m) || f.isServletHandler(m) || library.IsCollectionMethod(m)
}

// promoteUncalledHelpers makes a transaction of each helper that has no caller to belong to, or that a
// framework or a page may call directly.
func (f *finder) promoteUncalledHelpers(helpers map[*program.Method]bool) {
	// A utility class runs the SQL that other classes give it, and has no transaction of its own.
	utilities := map[*program.Class]bool{}
	for m := range helpers {
		utilities[m.Class] = utilities[m.Class] || !m.Private && f.runsAnyText(m) && len(f.liveCallers(m)) > 0
	}
	for m := range f.chosen {
		delete(utilities, m.Class)
	}
	for _, m := range f.Program.Methods {
		// An annotation that only asks for a transaction does not make a framework call a method that needs a callback.
		runsCallback := helpers[m] && f.analyze(m).UsesCallerObject && len(m.Annotations) == 1 && f.transactional(m) && !f.CalledNames[m.Name]
		if !helpers[m] || len(f.liveCallers(m)) > 0 && (runsCallback || !f.calledFromOutside(m)) {
			continue
		}
		switch t := f.analyze(m); {
		case f.runsAnyText(m) && utilities[m.Class] && !f.calledFromOutside(m):
			f.excluded[m] = "a helper that takes its SQL from its callers, and has none"
		case f.onlyDelimits(m):
			f.excluded[m] = "it only begins or ends transactions"
		case t.UsesCallerObject:
			f.note(m, "uses its caller's connection, but no caller that opens one is in the sources, so it is planned as a transaction")
			fallthrough
		default:
			f.chosen[m] = len(t.Executions) > 0
		}
	}
}

// runsAnyText reports whether a method has no SQL but what its callers give it.
func (f *finder) runsAnyText(m *program.Method) bool {
	t := f.analyze(m)
	return t.TextFromCaller && !slices.ContainsFunc(t.Executions, func(e sqltext.Execution) bool { return e.Text.Verb() != "" })
}

func (f *finder) note(m *program.Method, message string) {
	f.Diagnostics = append(f.Diagnostics, model.Diagnostic{
		Severity: model.Note, Code: model.UncalledHelper, Position: m.Position, Message: m.String() + " " + message,
	})
}

// dropNested removes the chosen methods that use a shared connection and are reached only through other
// chosen methods. They are then parts of those.
func (f *finder) dropNested() {
	var roots []*program.Method
	for _, m := range f.Program.Methods {
		if f.excluded[m] == "" && (len(f.liveCallers(m)) == 0 || f.calledFromOutside(m) || library.MayOutliveSetUp(m)) {
			roots = append(roots, m)
		}
	}
	outermost := program.Reachable(roots, func(m *program.Method) []*program.Method {
		if f.chosen[m] {
			return nil
		}
		return m.Callees
	})
	maps.DeleteFunc(f.chosen, func(m *program.Method, chosen bool) bool {
		return !chosen || !outermost[m] && f.analyze(m).UsesSharedConnection && !f.transactional(m)
	})
}

// unvisited lists the calls that send SQL and are part of no transaction.
func (f *finder) unvisited() []*program.Call {
	visited := map[*program.Call]bool{}
	for m := range f.chosen {
		maps.Copy(visited, f.analyze(m).Visited)
	}
	return slices.DeleteFunc(slices.Clone(f.sites.SQL), func(call *program.Call) bool { return visited[call] })
}

// coverRemainingSQL makes a transaction of each method whose SQL is still part of none, so that a gap in the
// rules above loses no statement.
func (f *finder) coverRemainingSQL() {
	var excluded []*program.Method
	for m := range f.excluded {
		excluded = append(excluded, m)
	}
	fromExcluded := program.Reachable(excluded, program.Callees)
	covered := map[*program.Call]bool{}
	for _, call := range f.unvisited() {
		for _, m := range []*program.Method{enclosingMethod(call.In), call.In} {
			if covered[call] || f.excluded[m] != "" || f.excluded[enclosingMethod(m)] != "" {
				break
			}
			if t := f.analyze(m); fromExcluded[m] && (t.TextFromCaller && f.noTransactionCalls(m) || f.onlyDelimits(m)) {
				f.excluded[m] = "only code that is skipped calls it"
			} else if t.Visited[call] {
				f.note(m, "runs SQL that no other transaction was seen to reach, so it is planned as a transaction")
				f.chosen[m] = true
				maps.Copy(covered, t.Visited)
			}
		}
	}
}

// noTransactionCalls reports whether no transaction leads to the method.
func (f *finder) noTransactionCalls(m *program.Method) bool {
	for caller := range program.Reachable([]*program.Method{m}, f.liveCallers) {
		if f.chosen[caller] {
			return false
		}
	}
	return true
}

// collect lists the chosen methods as transactions, and as skipped the methods whose SQL is part of none.
func (f *finder) collect() {
	skipped, advice, onDemand := map[*program.Method]bool{}, f.advice(), f.findOnDemand()
	for _, call := range f.unvisited() {
		skipped[enclosingMethod(call.In)] = true
	}
	for _, m := range f.Program.Methods {
		switch {
		case f.chosen[m]:
			if executions := f.withoutSetUp(m); len(executions) > 0 {
				t := f.analyze(m)
				managed := f.transactional(m) || t.UsesCallerObject || t.UsesSharedConnection && f.demarcation.wrapsRequests || f.demarcation.enlists
				executions = slices.Concat(executions, advice, f.onDemandSQL(m, onDemand), f.engine.SummarySQL(f.joined(m)))
				f.Transactions = append(f.Transactions, Transaction{Method: m, Executions: executions, Managed: managed})
			}
		case f.excluded[m] != "" && f.sites.RunsSQL(m) && (skipped[m] || len(m.Callers) == 0):
			f.skip(m, f.excluded[m])
		case skipped[m] && len(f.Entries) > 0:
			f.skip(m, notAnEntry)
		case skipped[m]:
			f.skip(m, "its SQL comes after a statement that never completes")
		}
	}
	f.warnOfNonEntries()
	f.warnOfUnusedWrappers()
}

func (f *finder) skip(m *program.Method, reason string) {
	f.Skipped = append(f.Skipped, model.Skipped{Name: m.String(), Position: m.Position, Reason: reason})
}
