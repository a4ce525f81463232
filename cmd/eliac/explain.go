package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"elia/analyzer/model"
	"elia/internal/eliac/explain"
	"elia/internal/eliac/report"
	"elia/internal/text/printable"
	"elia/internal/text/suggest"
	"elia/optimizer"
)

func (p program) explainCommand() *cobra.Command {
	command := &cobra.Command{
		Use:        "explain DIR NAME",
		SuggestFor: []string{"why"},
		Short:      "Show why a transaction has its class and key",
		Example:    "  eliac explain shop Orders.buy",
	}
	format := addChoice(command, "format", "the form of the result", "text", "json")
	flags := addProjectFlags(command)
	command.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 2 || slices.Contains(args, "") {
			return fmt.Errorf("explain takes two arguments, the folder of the application and a transaction's name, but got %q", args)
		}
		return nil
	}

	command.RunE = func(_ *cobra.Command, args []string) error {
		project, err := flags.open(args[0], false)
		if err != nil {
			return err
		}
		analysis, err := p.plan(project)
		if err != nil {
			return err
		}
		verdicts, err := findTransactions(analysis, args[1])
		if err != nil {
			return err
		}
		explainer, err := explain.New(analysis.Plan, project.search)
		if err != nil {
			return err
		}
		document := struct {
			Version      int                   `json:"version"`
			Transactions []explain.Explanation `json:"transactions"`
		}{Version: 1}
		var pages []string
		for _, v := range verdicts {
			x := explainer.Explain(v)
			document.Transactions, pages = append(document.Transactions, x), append(pages, string(x.Text(p.terminal())))
		}
		result := []byte(strings.Join(pages, "\n"))
		if format.String() == "json" {
			if result, err = printable.JSON(document); err != nil {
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

// findTransactions takes a transaction's own name, a pattern, a bare method or a bare class, in that order.
func findTransactions(a report.Analysis, name string) ([]*optimizer.Verdict, error) {
	for _, matches := range []func(*model.Transaction) bool{
		func(t *model.Transaction) bool { return t.Name == name },
		func(t *model.Transaction) bool { return model.Match(name, t) },
		func(t *model.Transaction) bool { return model.MatchMethod("*."+name, t.Signature) },
		func(t *model.Transaction) bool { return model.MatchMethod(name+".*", t.Signature) },
	} {
		found := slices.DeleteFunc(slices.Clone(a.Plan.Transactions), func(v *optimizer.Verdict) bool { return !matches(v.Transaction) })
		if len(found) > 0 {
			return found, nil
		}
	}
	for _, s := range a.Application.Skipped {
		if s.Name == name {
			return nil, &model.InputError{Position: s.Position, Cause: name + " is not part of the plan: " + s.Reason}
		}
	}
	return nil, &model.InputError{Cause: "no transaction is named " + name, Remedy: didYouMean(a.Application.Transactions, name) + "eliac analyze lists them."}
}

// didYouMean offers methods and classes, with as much of the package as was typed.
func didYouMean(transactions []*model.Transaction, typed string) string {
	typed = strings.TrimSuffix(typed, ".*")
	length := strings.Count(typed, ".") + 1
	var names []string
	for _, t := range transactions {
		names = append(names, t.Name, t.Method)
		qualified, _, _ := strings.Cut(t.Signature, "(")
		method := strings.Split(qualified, ".")
		if class := method[:len(method)-1]; length <= len(class) {
			names = append(names, strings.Join(class[len(class)-length:], "."))
		}
		if length > 2 && length <= len(method) {
			names = append(names, strings.Join(method[len(method)-length:], "."))
		}
	}
	return suggest.Question(typed, names)
}
