package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"elia/internal/eliad/clusterfile"
	"elia/internal/eliad/release"
	"elia/internal/text/printable"
)

func reloadCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "reload CLUSTER_FILE",
		Short: "Have all servers take up the plans that the file names, without a stop",
		Long: `Reload sends the file's plan, older_plans and guard to the running servers. All of them take these up, or
none does. It logs in with peer_password, and needs every server to be up. Other keys need a restart.

Exit status: 0 done; 1 a plan does not fit, or a server cannot be reached; 2 wrong usage or an unusable file.`,
		Args: oneClusterFile,
		RunE: func(command *cobra.Command, args []string) error {
			cluster, err := clusterfile.Read(args[0])
			if err != nil {
				return err
			}
			settings, err := settingsOf(cluster)
			if err != nil {
				return err
			}
			peers, err := cluster.Peers()
			if err != nil {
				return err
			}
			outcomes, err := release.Reload(command.Context(), peers, settings)
			if err != nil {
				fmt.Fprintln(command.ErrOrStderr(), "eliad: "+printable.Text(err.Error()))
				return errFailed
			}
			return printOutcomes(command.OutOrStdout(), command.ErrOrStderr(), outcomes)
		},
	}
}

func printOutcomes(stdout, stderr io.Writer, outcomes []release.Outcome) (err error) {
	for i, o := range outcomes {
		switch {
		case o.Err != nil:
			fmt.Fprintf(stderr, "eliad: %s\nThe reload is committed, and server %d will follow by itself. If it restarts first, its own cluster file counts.\n", printable.Text(o.Err.Error()), i)
			err = errFailed
			continue
		case slices.Equal(o.Before.Running, o.After.Running) && slices.Equal(o.Before.OnlyWarned, o.After.OnlyWarned):
			fmt.Fprintf(stdout, "Server %d is unchanged, and runs %s.\n", i, describeRelease(o.After))
		default:
			fmt.Fprintf(stdout, "Server %d runs %s.\n", i, describeRelease(o.After))
		}
		if o.After.Stale {
			fmt.Fprintf(stderr, "eliad: warning: the cluster file that server %d was started with has other plans or another guard; update it before the server restarts\n", i)
		}
	}
	return err
}

func describeRelease(r release.Report) string {
	if len(r.Running) == 0 {
		return "no plan"
	}
	text := "plan " + r.Running[0]
	if len(r.Running) > 1 {
		text += ", and for older builds " + strings.Join(r.Running[1:], ", ")
	}
	if len(r.OnlyWarned) > 0 {
		text += ". The guard only warns for " + strings.Join(r.OnlyWarned, ", ")
	}
	return printable.Text(text)
}
