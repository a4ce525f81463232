// Eliac finds which transactions of a Java/SQL application can run on one server of a cluster,
// generates a router for them, and tells when a change spoils that. See docs/eliac.md.
package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"elia/analyzer"
	"elia/analyzer/model"
	"elia/internal/eliac/report"
	"elia/internal/text/printable"
)

// Set by the linker.
var (
	version string
	// sourceDir is the folder that holds the source of module elia, for generated routers to import.
	sourceDir string
)

// The exit statuses.
const (
	exitDone     = 0
	exitFound    = 1
	exitUnusable = 2
)

// errFound ends a run that has already printed a regression, or what --strict does not allow.
var errFound = errors.New("found something")

// program is all that a run takes from outside, other than files.
type program struct {
	stdout, stderr io.Writer
	analyze        func(analyzer.Options) (*analyzer.Draft, error)
}

func main() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		paceCollector()
	}
	os.Exit(program{os.Stdout, os.Stderr, analyzer.Open}.run(os.Args[1:]))
}

func (p program) run(args []string) (status int) {
	defer func() {
		if cause := recover(); cause != nil {
			p.warn("internal error: %v\nThis is a bug in eliac %s. Please report it with the input that caused it.", cause, buildVersion())
			status = exitUnusable
		}
	}()
	root := p.rootCommand()
	root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean os.Args
	command, err := root.ExecuteC()
	_, badInput := errors.AsType[*model.InputError](err)
	switch {
	case err == nil:
		return exitDone
	case errors.Is(err, errFound):
		return exitFound
	case badInput:
		p.warn("%v", err)
	default:
		p.warn("%s\nRun '%s --help' for usage.", strings.TrimSpace(err.Error()), command.CommandPath())
	}
	return exitUnusable
}

func (p program) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "eliac",
		Short: "Find which transactions of a Java/SQL application can run on one server of a cluster",
		Long: `Eliac finds which transactions of a Java/SQL application can run on one server of a cluster,
generates a router for them, and tells when a change spoils that.

Exit status: 0 done; 1 check found a regression, or --strict met something that it could
not analyse; 2 wrong usage or unusable input.`,
		Example: `  eliac analyze shop
  eliac generate shop -o router
  eliac check shop --update`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE: func(*cobra.Command, []string) error {
			return errors.New("name a command: analyze, generate, check, explain, advise or instrument")
		},
	}
	root.SetOut(p.stdout)
	root.SetErr(p.stderr)
	root.SetVersionTemplate("eliac {{.Version}}\n")
	root.AddCommand(p.analyzeCommand(), p.generateCommand(), p.checkCommand(), p.explainCommand(), p.adviseCommand(), p.instrumentCommand())
	return root
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

func (p program) warn(format string, args ...any) {
	fmt.Fprintln(p.stderr, "eliac: "+printable.Text(fmt.Sprintf(format, args...)))
}

func (p program) print(result []byte) error {
	if _, err := p.stdout.Write(result); err != nil {
		return &model.InputError{Cause: "cannot print the result: " + err.Error()}
	}
	return nil
}

// plain is for text that does not go to a terminal.
var plain = report.Terminal{Columns: 100}

func (p program) terminal() report.Terminal {
	if file, ok := p.stdout.(*os.File); ok {
		if columns, _, err := term.GetSize(int(file.Fd())); err == nil {
			return report.Terminal{Columns: cmp.Or(columns, plain.Columns), Color: os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"}
		}
	}
	return plain
}
