package main

import (
	"errors"
	"path/filepath"

	"github.com/spf13/cobra"

	"elia/internal/eliac/baseline"
	"elia/internal/eliac/report"
	"elia/internal/text/outfile"
)

func (p program) checkCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "check DIR",
		Short: "Compare the plan with the lock file, and exit 1 if it got worse",
		Long: `Check compares the plan with the lock file. It exits 1 when a transaction is newly global or
local/global, when a guard grew or changed, or when stored rows would sit on the wrong
server, and it names the statement that caused this. Improvements and moved lines pass.
It also says whether the change rolls out on a running cluster, needs a stop, or moves data.`,
		Example: `  eliac check shop --update
  eliac check shop --format github
  eliac check shop --accept Shop.order`,
	}
	format := addChoice(command, "format", "the form of the result", "text", "json", "github", "sarif", "markdown")
	update := command.Flags().Bool("update", false, "write the whole plan to the lock file")
	accept := command.Flags().StringArray("accept", nil, "write only the findings for `NAME` to the lock file; repeats")
	flags := addProjectFlags(command)

	command.RunE = func(_ *cobra.Command, args []string) error {
		if *update && len(*accept) > 0 {
			return errors.New("give either --update, which takes the whole plan, or --accept")
		}
		project, err := flags.open(args[0], *update)
		if err != nil {
			return err
		}
		if project.lock == nil && !*update {
			return project.noBaseline()
		}
		analysis, err := p.plan(project)
		if err != nil {
			return err
		}
		refused := p.reportUnanalysed(analysis, flags.strict, false)
		check := report.Check{Analysis: analysis, Baseline: project.lockPath, Refused: refused != nil}
		if project.lock != nil {
			// The verdict is on the way from the lock file as it was, also if this run writes it.
			next := baseline.Next(project.lock, analysis.Plan)
			if *update {
				next = baseline.New(analysis.Plan)
			}
			if check.Release, err = baseline.Release(project.lock, next, analysis.Plan); err != nil {
				return err
			}
		}
		if refused == nil && (*update || len(*accept) > 0) {
			if err := project.record(&check, *accept); err != nil {
				return err
			}
		}
		if project.lock == nil {
			return refused
		}
		check.Findings, check.Changes = baseline.Compare(project.lock, analysis.Plan)
		if r := check.Release; len(check.Findings) == 0 && !check.Written && r != nil && r.From != "" && r.From != r.To {
			check.Changes = append(check.Changes, "the plan's digest changes from "+r.From+" to "+r.To)
		}
		if err := p.printCheck(project, check, format.String()); err != nil {
			return err
		}
		if len(check.Findings) > 0 {
			return errFound
		}
		return refused
	}
	return command
}

// record writes the named findings to the lock file, or with no names the whole plan.
func (p *project) record(check *report.Check, names []string) (err error) {
	switch {
	case len(names) > 0:
		if check.Accepted, err = baseline.Accept(p.lock, check.Plan, names); err != nil {
			return err
		}
	case p.lock != nil:
		check.Accepted = baseline.Update(p.lock, check.Plan)
	default:
		p.lock = baseline.New(check.Plan)
	}
	if p.lock.HasStatements() {
		p.lock.Tables = baseline.Tables(check.Application.Tables)
	}
	content, err := p.lock.Encode()
	if err != nil {
		return err
	}
	check.Written = true
	return outfile.Write(map[string][]byte{p.lockPath: content})
}

func (p program) printCheck(project *project, check report.Check, format string) error {
	// Every position in a result is relative to the analysed folder, the lock file's too.
	for _, findings := range [][]report.Finding{check.Findings, check.Accepted} {
		for i, f := range findings {
			if f.Rule == report.ServersChanged {
				findings[i].Position.File = relative(project.sources.Dir, f.Position.File)
			}
		}
	}
	var result []byte
	var err error
	switch dir := relative(".", project.sources.Dir); format {
	case "json":
		result, err = check.JSON()
	case "sarif":
		result, err = check.SARIF(dir, buildVersion())
	case "github":
		result = check.GitHub(dir)
	case "markdown":
		result = check.Markdown(dir)
	default:
		result = check.Text(p.terminal())
	}
	if err != nil {
		return err
	}
	return p.print(result)
}

// relative returns the way from base to path, with forward slashes.
func relative(base, path string) string {
	from, baseErr := filepath.Abs(base)
	to, pathErr := filepath.Abs(path)
	if way, err := filepath.Rel(from, to); baseErr == nil && pathErr == nil && err == nil {
		path = way
	}
	return filepath.ToSlash(path)
}
