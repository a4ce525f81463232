package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"elia/internal/eliad/clusterfile"
	"elia/internal/eliad/doctor"
	"elia/internal/text/printable"
)

func doctorCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "doctor CLUSTER_FILE [--server N]",
		Short: "Report all that would stop a start, and change nothing",
		Long: `Doctor reports all that would stop a start, with what to do about it, and changes nothing. Run it as
the user and with the environment that eliad serve will have. It also works on a running cluster.

Exit status: 0 no error was found; 1 there is one, or a database could not be examined; 2 wrong
usage or an unusable cluster file.`,
		Args: oneClusterFile,
	}
	number := command.Flags().Int("server", 0, "take this machine for that of server `N`, and report only what concerns it")
	format := command.Flags().String("format", "text", "text or json")
	command.RunE = func(_ *cobra.Command, args []string) error {
		if *format != "text" && *format != "json" {
			return errors.New("--format is text or json")
		}
		cluster, err := clusterfile.Read(args[0])
		if err != nil {
			return err
		}
		if !command.Flags().Changed("server") {
			*number = doctor.AllServers
		} else if *number < 0 || *number >= len(cluster.Servers) {
			return fmt.Errorf("--server takes 0 to %d", len(cluster.Servers)-1)
		}
		report := doctor.Run(command.Context(), cluster, *number)
		if command.Context().Err() != nil {
			fmt.Fprintln(command.ErrOrStderr(), "eliad: interrupted") // the checks that were cut short would pass for findings
			return errFailed
		}
		out := []byte(report.Text())
		if *format == "json" {
			out, err = printable.JSON(report)
		}
		if err == nil {
			_, err = command.OutOrStdout().Write(out)
		}
		if err != nil || !report.OK {
			return errFailed
		}
		return nil
	}
	return command
}
