package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"elia/analyzer"
	"elia/analyzer/model"
	"elia/internal/eliac/baseline"
	"elia/internal/eliac/config"
	"elia/internal/eliac/report"
	"elia/internal/lockfile"
	"elia/optimizer"
)

// project is an application's folder with its settings and its baseline. Every verb plans through
// it, so all of them see the same plan.
type project struct {
	sources analyzer.Options
	search  optimizer.Options
	config  *config.Config
	// lock is nil if there is no file at lockPath.
	lock     *lockfile.Lock
	lockPath string
	// draft is set by planning, which also completes search.
	draft *analyzer.Draft
}

// open reads all that is quick to read, so that a typo is reported before a long analysis. Only
// when the verb is about to create the baseline may --baseline name a file that is not there.
func (f *projectFlags) open(dir string, createsBaseline bool) (*project, error) {
	if f.servers < 1 {
		return nil, fmt.Errorf("--servers must be 1 or more, but is %d", f.servers)
	}
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return nil, notAFolder(dir, err)
	}
	settings, err := config.Read(cmp.Or(f.config, filepath.Join(dir, config.FileName)), dir)
	switch misnamed := filepath.Join(dir, "elia.yml"); {
	case errors.Is(err, fs.ErrNotExist) && f.config == "" && exists(misnamed):
		return nil, inputError(misnamed, "a config under this name would be ignored", "Rename it to "+config.FileName+", or name it with --config.")
	case errors.Is(err, fs.ErrNotExist) && f.config == "":
		settings = &config.Config{}
	case errors.Is(err, fs.ErrNotExist):
		return nil, inputError(f.config, "no such config file", "Check the path that --config gives.")
	case err != nil:
		return nil, err
	}

	p := &project{
		config: settings, lockPath: cmp.Or(f.baseline, filepath.Join(dir, lockfile.FileName)),
		sources: analyzer.Options{
			Dir:       dir,
			Exclude:   override(f, "exclude", f.exclude, settings.Exclude),
			Entries:   override(f, "entry", f.entries, settings.Entries),
			Encoding:  override(f, "encoding", f.encoding, settings.Encoding),
			Collation: override(f, "collation", f.collation, settings.Collation),
			Wrappers:  settings.Wrappers,
		},
		search: optimizer.Options{
			Servers:   override(f, "servers", f.servers, cmp.Or(settings.Servers, defaultServers)),
			Objective: override(f, "objective", optimizer.Objective(f.objective.chosen), settings.Objective),
		},
	}
	if p.sources.Schema, err = paths(dir, f.schema, settings.Schema); err != nil {
		return nil, err
	}
	if p.sources.Filters, err = paths(dir, f.filters, settings.Filters); err != nil {
		return nil, err
	}
	if err := f.readTraffic(dir, p.sources.Encoding, settings); err != nil {
		return nil, err
	}
	p.lock, err = lockfile.Read(p.lockPath)
	switch {
	case !errors.Is(err, fs.ErrNotExist):
		return p, err
	case f.baseline != "" && !createsBaseline:
		return nil, p.noBaseline()
	}
	return p, nil
}

func (f *projectFlags) readTraffic(dir, encoding string, settings *config.Config) error {
	var given []string
	if f.weights != "" {
		given = []string{f.weights}
	}
	files, err := paths(dir, given, settings.Traffic)
	if err != nil || len(files) == 0 {
		return err
	}
	return settings.ReadTraffic(files[0], encoding)
}

func inputError(path, cause, remedy string) error {
	return &model.InputError{Position: model.Position{File: path}, Cause: cause, Remedy: remedy}
}

func notAFolder(dir string, err error) error {
	cause := "not a folder"
	if errors.Is(err, fs.ErrNotExist) {
		cause = "no such folder"
	} else if unreadable, ok := errors.AsType[*fs.PathError](err); ok {
		cause = "cannot be read: " + unreadable.Err.Error()
	}
	return inputError(dir, cause, "Name the folder that holds the application's Java sources.")
}

func (p *project) noBaseline() error {
	return inputError(p.lockPath, "no such lock file", "Create it with eliac check DIR --update, and commit it.")
}

// paths returns the flags' paths if there are any, and otherwise the config's. A flag's path is
// taken from the working directory, or from dir if it is only there.
func paths(dir string, flags []string, configured []config.Path) ([]string, error) {
	var all []string
	for _, path := range flags {
		if inDir := filepath.Join(dir, path); !filepath.IsAbs(path) && !exists(path) && exists(inDir) {
			path = inDir
		}
		all = append(all, path)
	}
	if len(flags) > 0 {
		return all, nil
	}
	for _, c := range configured {
		if !exists(c.Path) {
			return nil, &model.InputError{Position: c.Position, Cause: "cannot find " + c.Path, Remedy: "Paths in the config are relative to the config file."}
		}
		all = append(all, c.Path)
	}
	return all, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func (p program) plan(project *project) (report.Analysis, error) {
	sources := project.sources
	meter := p.startMeter()
	defer meter.stop()
	sources.Progress = meter.set
	draft, err := p.analyze(sources)
	if err != nil {
		return report.Analysis{}, err
	}
	project.draft = draft
	application, options := draft.Application, &project.search
	if options.Weights, err = project.config.Weights(application.Transactions); err != nil {
		return report.Analysis{}, err
	}
	if project.lock != nil {
		options.Baseline = baseline.Choices(project.lock, application.Transactions)
	}
	meter.set("choosing keys", 0, 0)
	plan, err := optimizer.Optimize(application.Transactions, *options)
	return report.Analysis{Application: application, Plan: plan}, err
}

// reportUnanalysed tells on stderr what the analysis did not understand, and what eliad will refuse, unless the result
// shows it anyway. It returns errFound if there is such a thing and strict is set.
func (p program) reportUnanalysed(a report.Analysis, strict, shown bool) error {
	var unknown, refused []model.Diagnostic
	for _, d := range a.Application.Diagnostics {
		if d.Code.NotAnalysed() {
			unknown = append(unknown, d)
		} else if d.Code.Strict() {
			refused = append(refused, d)
		}
	}
	places := report.Count(len(unknown), "place")
	if !shown {
		for _, d := range a.Plan.Diagnostics {
			p.warn("warning: %s", d.Message)
		}
	}
	if strict && !shown {
		for _, d := range slices.Concat(unknown, refused) {
			p.warn("%s: %s [%s]", d.Position, d.Message, d.Code)
		}
	}
	switch {
	case len(unknown) > 0 && strict:
		p.warn("--strict: %s could not be analysed", places)
	case len(unknown) > 0 && !shown:
		p.warn("warning: %s could not be analysed and got the cautious answer; eliac analyze shows where", places)
	}
	switch tables := report.Count(len(refused), "table"); {
	case len(refused) > 0 && strict:
		p.warn("--strict: eliad will refuse %s for want of a primary key", tables)
	case len(refused) > 0 && !shown:
		p.warn("warning: eliad will refuse %s for want of a primary key; eliac analyze shows which", tables)
	}
	if strict && len(unknown)+len(refused) > 0 {
		return errFound
	}
	return nil
}
