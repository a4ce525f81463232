package main

import (
	"github.com/spf13/cobra"

	"elia/internal/eliac/advice"
	"elia/internal/eliac/report"
)

func (p program) adviseCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "advise DIR",
		Short:   "Rank small changes by the global share that each would save",
		Example: "  eliac advise shop --weights traffic.csv",
	}
	format := addChoice(command, "format", "the form of the result", "text", "json")
	flags := addProjectFlags(command)

	command.RunE = func(_ *cobra.Command, args []string) error {
		project, err := flags.open(args[0], false)
		if err != nil {
			return err
		}
		analysis, err := p.plan(project)
		if err != nil {
			return err
		}
		recommendations, err := p.advise(project, analysis)
		if err != nil {
			return err
		}
		result := recommendations.Text(p.terminal())
		if format.String() == "json" {
			if result, err = recommendations.JSON(); err != nil {
				return err
			}
		}
		if err := p.print(result); err != nil {
			return err
		}
		return p.reportUnanalysed(analysis, flags.strict, false)
	}
	return command
}

func (p program) advise(project *project, analysis report.Analysis) (report.Recommendations, error) {
	meter := p.startMeter()
	defer meter.stop()
	meter.set("trying changes", 0, 0)
	return advice.Advise(project.draft, analysis.Plan, project.search)
}
