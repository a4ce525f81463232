package observed

import (
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"elia/analyzer"
	"elia/analyzer/model"
	"elia/internal/eliac/config"
	"elia/internal/sql/schema"
)

// application is what was predicted of an application, and what it then did.
type application struct {
	transactions []*model.Transaction
	schema       *schema.Schema
	calls        []call
	guarded      *guardedPlan
}

// call is one call of a method from the outside.
type call struct {
	method string
	callReply
	// changes has the tables in which rows changed.
	changes []change
}

func (c call) String() string { return c.method + c.Arguments }

// notRun is the reason why an application could not be run.
type notRun struct{ stage, cause string }

// environment holds what all applications share.
type environment struct {
	server  *server
	runner  *runner
	analyze func(analyzer.Options) (*model.Application, error)
	// rounds is how often each method is called.
	rounds int
}

func newEnvironment(t *testing.T) environment {
	t.Helper()
	if !*enabled {
		t.Skip("it needs Maven and the network; run make observe")
	}
	return environment{startServer(t), newRunner(t), analyzer.Analyze, *rounds}
}

// observe analyses the application in a folder, and runs it.
func (e environment) observe(t *testing.T, dir string) (*application, *notRun) {
	t.Helper()
	dir, err := filepath.Abs(dir)
	check(t, err)
	options, err := readOptions(dir)
	if err != nil {
		return nil, &notRun{"gets no plan", err.Error()}
	}
	predicted, err := e.analyze(options)
	if err != nil {
		return nil, &notRun{"gets no plan", err.Error()}
	}
	scripts, collation := readScripts(t, options), schema.CanonicalCollation(options.Collation)
	app := &application{transactions: predicted.Transactions}
	app.schema, _, err = schema.Build(scripts, collation)
	if err != nil || app.schema.Empty() {
		return nil, &notRun{"has no schema in its scripts", "they define no table, or disagree"}
	}
	db, err := e.server.create(t.Context(), scripts, collation)
	if err != nil {
		return nil, &notRun{"has a script that the server refuses", err.Error()}
	}
	defer db.conn.Close()
	app.guarded = newGuardedPlan(t, predicted.Transactions, e.server.definitions(t, db))
	loaded, err := ask[loadReply](e.runner, request{Load: newLoadRequest(dir, db.url, predicted)})
	if err != nil {
		return nil, &notRun{"stops the JVM", err.Error()}
	}
	if loaded.Stage != "" {
		return nil, &notRun{loaded.Stage, loaded.Cause}
	}
	var failure *notRun
	app.calls, failure = e.callAll(t, db, loaded.Entries)
	return app, failure
}

// callAll calls the methods in turn, so that each meets the rows and the fields that the others left.
func (e environment) callAll(t *testing.T, db *database, methods []string) ([]call, *notRun) {
	t.Helper()
	random := rand.New(rand.NewPCG(*seed, 0))
	var calls []call
	for round := range e.rounds {
		db.seed(t.Context(), random) // the last round may have deleted rows
		before, err := db.snapshot(t.Context())
		for i := 0; i < len(methods) && err == nil; i++ {
			c := call{method: methods[i]}
			c.callReply, err = ask[callReply](e.runner, request{Call: &callRequest{i, round, random.Int64()}})
			if err != nil {
				return nil, &notRun{"stops the JVM", c.method + ": " + err.Error()}
			}
			var after snapshot
			if after, err = db.snapshot(t.Context()); err == nil {
				c.changes, before = changes(db.tables, before, after), after
				calls = append(calls, c)
			}
		}
		if err != nil {
			return nil, &notRun{"has a table that cannot be read", err.Error()}
		}
	}
	return calls, nil
}

// readOptions returns the options of the analysis, as the folder's config sets them.
func readOptions(dir string) (analyzer.Options, error) {
	settings, err := config.Read(filepath.Join(dir, config.FileName), dir)
	if errors.Is(err, fs.ErrNotExist) {
		return analyzer.Options{Dir: dir}, nil
	}
	if err != nil {
		return analyzer.Options{}, err
	}
	options := analyzer.Options{
		Dir: dir, Exclude: settings.Exclude, Entries: settings.Entries, Wrappers: settings.Wrappers,
		Encoding: settings.Encoding, Collation: settings.Collation,
	}
	for _, p := range settings.Schema {
		options.Schema = append(options.Schema, p.Path)
	}
	return options, nil
}

// readScripts returns the folder's scripts for MariaDB in the order in which they apply, those that add rows included.
func readScripts(t *testing.T, options analyzer.Options) []schema.Script {
	t.Helper()
	var scripts []schema.Script
	check(t, fs.WalkDir(os.DirFS(options.Dir), ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".sql") {
			return err
		}
		text, err := os.ReadFile(filepath.Join(options.Dir, path))
		scripts = append(scripts, schema.Script{Position: model.Position{File: path}, Text: string(text)})
		return err
	}))
	slices.SortFunc(scripts, func(a, b schema.Script) int { return schema.CompareNames(a.Position.File, b.Position.File) })
	scripts, _ = schema.Choose(scripts)
	return scripts
}

func newLoadRequest(dir, url string, predicted *model.Application) *loadRequest {
	load := &loadRequest{Dir: dir, URL: url, Skipped: []string{}}
	for _, skipped := range predicted.Skipped {
		load.Skipped = append(load.Skipped, skipped.Name)
	}
	for _, tx := range predicted.Transactions {
		method := methodToReport{Signature: tx.Signature, Line: tx.Position.Line, Inputs: []inputToReport{}}
		for _, in := range tx.Inputs {
			source := [...]string{model.FromParameter: "parameter", model.FromRequest: "request", model.FromSession: "session"}[in.Source]
			method.Inputs = append(method.Inputs, inputToReport{in.Name, source})
		}
		load.Transactions = append(load.Transactions, method)
	}
	return load
}
