// Eliad is one server of a cluster: a node of the runtime on its MariaDB, behind a listener that
// speaks the MySQL protocol. See docs/eliad.md.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"elia/internal/eliad/clusterfile"
	"elia/internal/text/inputerr"
	"elia/internal/text/printable"
)

// version is set by the linker.
var version = "unknown"

// The exit statuses.
const (
	exitDone     = 0
	exitFailed   = 1
	exitUnusable = 2
)

// errFailed ends a run that has already said what went wrong.
var errFailed = errors.New("failed")

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM, os.Interrupt)
	context.AfterFunc(ctx, stop) // a second signal kills
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := &cobra.Command{
		Use:   "eliad",
		Short: "Run one server of a cluster, for clients that speak the MySQL protocol",
		Long: `Eliad runs one server of a cluster, for clients that speak the MySQL protocol.

Exit status: 0 done; 1 the server failed, status found one that is not ready, a reload was refused,
or doctor found an error; 2 wrong usage or an unusable cluster file.`,
		Example:       "  eliad doctor cluster.yaml\n  eliad serve cluster.yaml --server 0\n  eliad status cluster.yaml",
		Version:       version,
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE: func(*cobra.Command, []string) error {
			return errors.New("name a command: serve, status, reload or doctor")
		},
	}
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.SetVersionTemplate("eliad {{.Version}}\n")
	root.SetArgs(append([]string{}, args...))
	root.AddCommand(serveCommand(), statusCommand(), reloadCommand(), doctorCommand())
	command, err := root.ExecuteContextC(ctx)
	switch _, badInput := errors.AsType[*inputerr.Error](err); {
	case err == nil:
		return exitDone
	case errors.Is(err, errFailed):
		return exitFailed
	case badInput:
		fmt.Fprintln(stderr, "eliad: "+printable.Text(err.Error()))
	default:
		fmt.Fprintf(stderr, "eliad: %s\nRun '%s --help' for usage.\n", printable.Text(err.Error()), command.CommandPath())
	}
	return exitUnusable
}

func oneClusterFile(command *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("%s takes one argument, the cluster file, but got %q", command.Name(), args)
	}
	return nil
}

func serveCommand() *cobra.Command {
	command := &cobra.Command{Use: "serve CLUSTER_FILE --server N", Short: "Run a server until SIGTERM", Args: oneClusterFile}
	number := command.Flags().Int("server", 0, "be the server at place `N` in the file, counted from 0")
	format := command.Flags().String("log-format", "json", "write the log to stderr as json or text")
	command.RunE = func(_ *cobra.Command, args []string) error {
		var handler slog.Handler = slog.NewJSONHandler(command.ErrOrStderr(), nil)
		if *format == "text" {
			handler = slog.NewTextHandler(command.ErrOrStderr(), nil)
		} else if *format != "json" {
			return errors.New("--log-format is json or text")
		}
		cluster, err := clusterfile.Read(args[0])
		if err != nil {
			return err
		}
		if !command.Flags().Changed("server") && len(cluster.Servers) > 1 || *number < 0 || *number >= len(cluster.Servers) {
			return fmt.Errorf("say which server this is: --server takes 0 to %d", len(cluster.Servers)-1)
		}
		s, err := newServer(args[0], cluster, *number, slog.New(handler))
		if err != nil {
			return err
		}
		if err := s.run(command.Context()); err != nil {
			s.log.Error("the server has failed", "cause", err)
			return errFailed
		}
		return nil
	}
	return command
}
