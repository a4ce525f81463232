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
			locks, err := cluster.ReadLocks()
			if err != nil {
				return err
			}
			peers, err := cluster.Peers()
			if err != nil {
				return err
			}
			outcomes, err := release.Reload(command.Context(), peers, locks)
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
		case slices.Equal(o.Before, o.After):
			fmt.Fprintf(stdout, "Server %d runs %s, as before.\n", i, describePlans(o.After))
		default:
			fmt.Fprintf(stdout, "Server %d runs %s.\n", i, describePlans(o.After))
		}
		if o.Stale {
			fmt.Fprintf(stderr, "eliad: warning: the cluster file that server %d was started with does not name these plans; update it before the server restarts\n", i)
		}
	}
	return err
}

// describePlans words a list of digests that has the current plan first.
func describePlans(digests []string) string {
	switch len(digests) {
	case 0:
		return "no plan"
	case 1:
		return "plan " + printable.Text(digests[0])
	}
	return printable.Text("plan " + digests[0] + ", and for older builds " + strings.Join(digests[1:], ", "))
}
