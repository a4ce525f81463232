// Package analyzer reads a Java application and its schema, and finds its transactions with their
// read and write sets. What it does not understand reads and writes everything.
//
// [Open] runs the stages in order. They are in packages under internal:
//
//	source         finds, decodes and filters the files
//	java/syntax    parses Java
//	java/program   lowers it to a typed form with a call graph
//	java/library   models the libraries that it calls; a new library is added there
//	java/flow      interprets a method, to find its SQL and the values of the placeholders
//	java/discover  decides which methods are transactions
//
// Each transaction's statements are then resolved against the schema, which gives its read and write sets.
package analyzer

import (
	"cmp"
	"slices"

	"elia/analyzer/internal/java/discover"
	"elia/analyzer/internal/java/flow"
	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/internal/source"
	"elia/analyzer/model"
	"elia/internal/sql/rwset"
	"elia/internal/sql/sqltext"
)

// unit is a transaction before its SQL is resolved.
type unit struct {
	model.Transaction
	// parameters are the names of its parameters in order.
	parameters []string
	// executions are the ways in which it runs statements.
	executions []sqltext.Execution
	// method is nil for code that is not analysed.
	method *discover.Transaction
}

// Analyze returns the transactions under a folder. Unusable input gives a *model.InputError.
func Analyze(o Options) (*model.Application, error) {
	draft, err := Open(o)
	if err != nil {
		return nil, err
	}
	return draft.Application, nil
}

// Open is Analyze, and keeps what it takes to try edits.
func Open(o Options) (*Draft, error) { return open(o, flow.DefaultBudgets()) }

func open(o Options, budgets flow.Budgets) (*Draft, error) {
	if o.Progress == nil {
		o.Progress = func(string, int, int) {}
	}
	tree, err := source.Open(o.Dir, o.Exclude, o.Filters, o.Encoding)
	if err != nil {
		return nil, err
	}
	java, err := tree.Files(source.Java)
	if err != nil {
		return nil, err
	}
	if len(java) == 0 {
		return nil, nothingFound(o.Dir, "no Java sources", "Name the folder that holds the application's .java files.", tree.Skipped)
	}
	scripts, err := readScripts(o, tree)
	if err != nil {
		return nil, err
	}
	other, err := readUnanalysed(tree, len(o.Schema) > 0)
	if err != nil {
		return nil, err
	}
	checkAgainstChangelogs(scripts, other.changelogs)
	lombok, err := tree.Files(source.LombokConfig)
	if err != nil {
		return nil, err
	}
	o.Progress("parsing Java", 0, len(java))
	p := program.Build(java, lombok, library.ResultTypes(o.Wrappers), traceFilter(o))
	other.addUnparsed(p)
	other.mark(p)
	found, err := findTransactions(o, discover.Input{
		Program: p, Wrappers: o.Wrappers, Entries: o.Entries, Resources: other.Resources, CalledNames: other.calledNames, Pages: other.pages, Advised: other.advised,
		ExportsRepositories: other.exportsRepositories, Budgets: budgets, Progress: func(done int) { o.Progress("following methods", done, 0) },
	})
	if err != nil {
		return nil, err
	}
	for _, driven := range found.Driven {
		other.addUnit(driven.Class.Name, driven.Class.Qualified, driven.Class.Position(), sqltext.Obstacle{Code: model.UnsupportedAPI, Cause: driven.Cause})
	}
	units := slices.Concat(methodUnits(found.Transactions), other.units)
	if len(units) == 0 {
		return nil, nothingFound(o.Dir, "no transactions: no method was seen to run SQL",
			"If the application reaches its database through a library of its own, describe that under models in elia.yaml.",
			slices.Concat(found.Skipped, tree.Skipped))
	}
	db, schemaDiagnostics, err := buildSchema(o, scripts, found.DDL)
	if err != nil {
		return nil, err
	}
	app := &model.Application{
		Skipped:     slices.Concat(found.Skipped, tree.Skipped),
		Diagnostics: slices.Concat(tree.Diagnostics, warnOfStrays(o, tree), other.diagnostics, found.Diagnostics, schemaDiagnostics),
	}
	sets := make([]*rwset.Set, len(units))
	collector := rwset.NewCollector(db)
	for i, u := range units {
		o.Progress("resolving SQL", i, len(units))
		sets[i] = collector.Collect(u.executions)
		app.Diagnostics = append(app.Diagnostics, sets[i].Diagnostics...)
	}
	for i, final := range rwset.Finish(sets) {
		app.Transactions = append(app.Transactions, units[i].finish(final))
	}
	app.Coverage = coverage(units, app.Diagnostics)
	assignNames(app.Transactions)
	if o.Bodies {
		addBodies(app, p, units)
	}
	for _, t := range db.Tables() {
		app.Tables = append(app.Tables, t.Describe())
	}
	return newDraft(app, db, units, sets), nil
}

// coverage counts the places where transactions have SQL, and those of which every statement is known.
func coverage(units []unit, diagnostics []model.Diagnostic) model.Coverage {
	unresolved := map[model.Position]bool{}
	for _, d := range diagnostics {
		unresolved[d.Position] = unresolved[d.Position] || d.Code.NotAnalysed()
	}
	var c model.Coverage
	seen := map[model.Position]bool{}
	for _, u := range units {
		for _, e := range u.executions {
			if !seen[e.Position] {
				seen[e.Position] = true
				c.Sites++
				if !unresolved[e.Position] {
					c.Resolved++
				}
			}
		}
	}
	return c
}

func nothingFound(dir, cause, remedy string, skipped []model.Skipped) error {
	if len(skipped) > 0 {
		remedy += "\nLeft out: " + skipped[0].Name + " (" + skipped[0].Reason + ")"
		if len(skipped) > 1 {
			remedy += ", and more"
		}
	}
	return &model.InputError{Position: model.Position{File: dir}, Cause: cause, Remedy: remedy}
}

func methodUnits(found []discover.Transaction) []unit {
	units := make([]unit, len(found))
	for i, t := range found {
		units[i] = unit{
			Transaction: model.Transaction{Method: t.Method.String(), Signature: t.Method.Signature(), Position: t.Method.Position, Waits: t.Waits},
			executions:  t.Executions, method: &found[i],
		}
		for _, p := range t.Method.Params {
			units[i].parameters = append(units[i].parameters, p.Name)
		}
	}
	return units
}

// sortLists puts the application's lists in their stable order, and drops repeated diagnostics.
func sortLists(app *model.Application) {
	slices.SortFunc(app.Transactions, func(a, b *model.Transaction) int { return cmp.Compare(a.Name, b.Name) })
	slices.SortStableFunc(app.Skipped, func(a, b model.Skipped) int { return a.Position.Compare(b.Position) })
	slices.SortFunc(app.Diagnostics, func(a, b model.Diagnostic) int {
		return cmp.Or(a.Position.Compare(b.Position), cmp.Compare(a.Code, b.Code), cmp.Compare(a.Message, b.Message))
	})
	// One statement can have many variants, and one of them says enough.
	app.Diagnostics = slices.CompactFunc(app.Diagnostics, func(a, b model.Diagnostic) bool { return a.Position == b.Position && a.Code == b.Code })
}
