package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"elia/internal/eliad/clusterfile"
	"elia/internal/lockfile"
	"elia/internal/text/printable"
	"elia/runtime/gateway"
)

type serverStatus struct {
	Address string `json:"address"`
	gateway.Status
	planStatus
}

func statusCommand() *cobra.Command {
	command := &cobra.Command{Use: "status CLUSTER_FILE", Short: "Ask every server how it is, and exit 1 unless all are ready", Args: oneClusterFile}
	format := command.Flags().String("format", "text", "text or json")
	command.RunE = func(_ *cobra.Command, args []string) error {
		if *format != "text" && *format != "json" {
			return errors.New("--format is text or json")
		}
		cluster, err := clusterfile.Read(args[0])
		if err != nil {
			return err
		}
		peers, err := cluster.Peers()
		if err != nil {
			return err
		}
		// An operator may have the cluster file without the plan.
		locks, err := cluster.ReadLocks()
		if err != nil {
			locks = nil
		}
		all := askAll(command.Context(), peers, locks)
		activity := sumActivity(all)
		if *format == "json" {
			err = json.NewEncoder(command.OutOrStdout()).Encode(struct {
				Servers []serverStatus `json:"servers"`
				clusterActivity
			}{all, activity})
		} else {
			err = errors.Join(printStatus(command.OutOrStdout(), all), activity.print(command.OutOrStdout()))
		}
		if err != nil || slices.ContainsFunc(all, func(s serverStatus) bool { return s.State != gateway.StateReady }) {
			return errFailed
		}
		return nil
	}
	return command
}

func askAll(ctx context.Context, peers []gateway.Endpoint, locks []*lockfile.Lock) []serverStatus {
	ctx, cancel := context.WithTimeoutCause(ctx, 5*time.Second, errors.New("5 s have passed"))
	defer cancel()
	all := make([]serverStatus, len(peers))
	var asking sync.WaitGroup
	for i, peer := range peers {
		asking.Go(func() {
			status, err := gateway.Ask(ctx, peer)
			if err != nil {
				status = gateway.Status{State: "no answer: " + err.Error()}
			} else if status.Server != i {
				status.State = fmt.Sprint("it runs as server ", status.Server)
			}
			status.Server = i
			all[i] = serverStatus{Address: peer.Address, Status: status, planStatus: planStatus{Plans: []string{}, Guard: map[string]string{}}}
			if err == nil {
				all[i].askPlans(ctx, peer, locks)
			}
		})
	}
	asking.Wait()
	if len(locks) == 0 {
		compareSinglePlans(all)
	}
	return all
}

// maxStateInTable keeps a row near the width of a terminal. A refused plan's state quotes two statements.
const maxStateInTable = 100

func printStatus(out io.Writer, all []serverStatus) error {
	var longStates []string
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "SERVER\tADDRESS\tPOSITION\tLAG\tQUEUED\tCONNECTIONS\tPLANS\tSTATE")
	for _, s := range all {
		figures, state := "-\t-\t-\t-", printable.Text(s.State)
		if summary, _, hasCause := strings.Cut(state, ": "); hasCause && len(state) > maxStateInTable {
			state = summary + " (see below)"
			if !slices.Contains(longStates, s.State) {
				longStates = append(longStates, s.State)
			}
		}
		if s.Plan != "" {
			figures = fmt.Sprintf("%d\t%.3fs\t%d\t%d", s.Position, s.LagSeconds, s.Queued, s.Connections)
		}
		if s.Holding {
			state += ", has the token"
		}
		fmt.Fprintf(table, "%d\t%s\t%s\t%s\t%s\n", s.Server, s.Address, figures, printable.Text(s.describePlans()), state)
	}
	err := table.Flush()
	for _, s := range all {
		if s.PlanNote != "" {
			fmt.Fprintf(out, "Server %d %s.\n", s.Server, printable.Text(s.PlanNote))
		}
	}
	for _, state := range longStates {
		fmt.Fprintf(out, "\n%s: %s\n", serversIn(state, all), printable.Text(state))
	}
	return err
}

// serversIn names the servers that have a state.
func serversIn(state string, all []serverStatus) string {
	var numbers []string
	for _, s := range all {
		if s.State == state {
			numbers = append(numbers, strconv.Itoa(s.Server))
		}
	}
	if len(numbers) == 1 {
		return "Server " + numbers[0]
	}
	return "Servers " + strings.Join(numbers, ", ")
}
