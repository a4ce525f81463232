package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"elia/internal/eliac/config"
	"elia/internal/lockfile"
)

const defaultServers = 4

// choice is a flag that takes one of a few words. The first is the default.
type choice struct {
	words  []string
	chosen int
}

func (c *choice) String() string { return c.words[c.chosen] }

func (c *choice) Type() string { return strings.Join(c.words, "|") }

func (c *choice) Set(word string) error {
	i := slices.Index(c.words, word)
	if i < 0 {
		return errors.New("use one of " + strings.Join(c.words, ", "))
	}
	c.chosen = i
	return nil
}

func addChoice(command *cobra.Command, name, usage string, words ...string) *choice {
	c := &choice{words: words}
	command.Flags().Var(c, name, usage)
	// This fails only for a flag that does not exist.
	_ = command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
	return c
}

// projectFlags are the flags of every verb: they say what to analyse and what to plan for.
type projectFlags struct {
	command                           *cobra.Command
	config, baseline, weights         string
	servers                           int
	objective                         *choice
	schema, filters, exclude, entries []string
	encoding, collation               string
	strict                            bool
}

// addProjectFlags makes the command take an application's folder and the flags that go with it.
func addProjectFlags(command *cobra.Command) *projectFlags {
	command.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 || args[0] == "" {
			return fmt.Errorf("%s takes one argument, the folder of the application, but got %q", command.Name(), args)
		}
		return nil
	}
	command.ValidArgsFunction = func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return nil, cobra.ShellCompDirectiveFilterDirs
	}
	f, flags := &projectFlags{command: command}, command.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.config, "config", "", "read settings from this `FILE` (default DIR/"+config.FileName+")")
	flags.StringVar(&f.baseline, "baseline", "", "the lock `FILE` (default DIR/"+lockfile.FileName+")")
	flags.IntVar(&f.servers, "servers", defaultServers, "plan for `N` servers")
	flags.StringVar(&f.weights, "weights", "", "take the weights from this CSV `FILE` of transactions and counts")
	// Not StringSlice: patterns and signatures hold commas.
	flags.StringArrayVar(&f.schema, "schema", nil, "take the schema from this `PATH`, not the DDL under DIR; repeats")
	flags.StringArrayVar(&f.filters, "filter", nil, "replace Ant's @name@ tokens from this `FILE`; repeats")
	flags.StringArrayVar(&f.exclude, "exclude", nil, "leave out paths under DIR that match `PATTERN`; repeats")
	flags.StringArrayVar(&f.entries, "entry", nil, "methods that match `PATTERN` are the transactions; repeats")
	f.objective = addChoice(command, "objective", "what the search minimises", config.Objectives...)
	flags.StringVar(&f.encoding, "encoding", "", "read files that are not Unicode as `NAME` (default: guess)")
	flags.StringVar(&f.collation, "collation", "", "the collation `NAME` of columns for which the schema gives none")
	flags.BoolVar(&f.strict, "strict", false, "exit 1 if anything could not be analysed, or a table has no primary key")
	return f
}

// override returns the flag's value if it was given, and otherwise the config's.
func override[T any](f *projectFlags, name string, flag, configured T) T {
	if f.command.Flags().Changed(name) {
		return flag
	}
	return configured
}
