package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"elia/internal/eliac/report"
	"elia/internal/text/outfile"
	"elia/internal/text/printable"
)

func (p program) analyzeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:        "analyze DIR",
		SuggestFor: []string{"plan"},
		Short:      "Print each transaction's class and key, and the expected global share",
		Example: `  eliac analyze shop
  eliac analyze shop --servers 8 --format json -o plan.json
  eliac analyze shop --format html -o plan.html
  eliac analyze servlets --schema db/schema.sql --strict
  eliac analyze shop --trace Carts.addItem`,
	}
	format := addChoice(command, "format", "the form of the result", "text", "json", "yaml", "html")
	output := command.Flags().StringP("output", "o", "", "write the result to `FILE`, not to stdout")
	flags := addProjectFlags(command)
	traced := command.Flags().String("trace", "", "print to stderr how the methods that match `PATTERN` are analysed")

	command.RunE = func(_ *cobra.Command, args []string) error {
		project, err := flags.open(args[0], false)
		if err != nil {
			return err
		}
		// The trace waits in a buffer until the progress meter has left stderr.
		var trace strings.Builder
		if command.Flags().Changed("trace") {
			project.sources.Trace.Method, project.sources.Trace.To = *traced, &trace
		}
		analysis, err := p.plan(project)
		fmt.Fprint(p.stderr, printable.Text(trace.String()))
		if err != nil {
			return err
		}
		if err := p.writeAnalysis(project, analysis, format.String(), *output); err != nil {
			return err
		}
		return p.reportUnanalysed(analysis, flags.strict, true)
	}
	return command
}

func (p program) writeAnalysis(project *project, analysis report.Analysis, format, output string) (err error) {
	toStdout := output == "" || output == "-"
	var result []byte
	switch {
	case format == "json":
		result, err = analysis.JSON()
	case format == "yaml":
		result, err = analysis.YAML()
	case format == "html":
		result, err = p.page(project, analysis)
	case toStdout:
		result = analysis.Text(p.terminal())
	default:
		result = analysis.Text(plain)
	}
	switch {
	case err != nil:
		return err
	case toStdout:
		return p.print(result)
	}
	return outfile.Write(map[string][]byte{output: result})
}
