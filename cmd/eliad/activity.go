package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"elia/internal/text/printable"
	"elia/runtime"
	"elia/runtime/gateway"
)

// clusterActivity is what the servers' answers say of the cluster as a whole.
type clusterActivity struct {
	// Holder is nil if no server knows of one.
	Holder *runtime.Holder `json:"holder,omitempty"`
	gateway.Activity
	// uncounted lists the servers that gave no figures, because they did not answer or run a release without them.
	uncounted []string
}

func sumActivity(all []serverStatus) clusterActivity {
	sum := clusterActivity{Holder: holderOf(all), Activity: gateway.Activity{Transactions: []gateway.TransactionStatus{}}}
	for _, s := range all {
		if s.Activity == nil {
			sum.uncounted = append(sum.uncounted, fmt.Sprint(s.Server))
			continue
		}
		sum.Add(*s.Activity)
	}
	return sum
}

// holderOf picks the best report of the holder. A server that is cut off from the log still reports a turn that has ended.
func holderOf(all []serverStatus) *runtime.Holder {
	var reports []*runtime.Holder
	for _, s := range all {
		if s.Holder != nil && !slices.ContainsFunc(all, func(other serverStatus) bool { return other.sawEndOf(s.Holder) }) {
			reports = append(reports, s.Holder)
		}
	}
	if len(reports) == 0 {
		return nil
	}
	return slices.MaxFunc(reports, func(a, b *runtime.Holder) int {
		return cmp.Or(cmp.Compare(a.Turn, b.Turn), cmp.Compare(len(a.Transactions), len(b.Transactions)), b.Since.Compare(a.Since))
	})
}

// sawEndOf reports whether the server is past a turn. The holder itself is at the turn's position from its start.
func (s serverStatus) sawEndOf(h *runtime.Holder) bool {
	stillHolds := s.Server == int(h.Server) && (s.Holding || s.Holder != nil)
	return s.Position > uint64(h.Turn) || s.Position == uint64(h.Turn) && !stillHolds
}

// print lists first the transactions that have taken the most time in all.
func (a clusterActivity) print(out io.Writer) error {
	if a.Holder != nil {
		fmt.Fprintf(out, "\nToken: %s.\n", printable.Text(a.Holder.String()))
	}
	if len(a.Transactions) == 0 {
		return nil
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\nTRANSACTION\tOPERATIONS\tGLOBAL\tMEAN\tP99\tMAX\tTOKEN WAIT\tERRORS")
	byTime := func(a, b gateway.TransactionStatus) int {
		return cmp.Compare(b.Duration.SumSeconds, a.Duration.SumSeconds)
	}
	for _, t := range slices.SortedStableFunc(slices.Values(a.Transactions), byTime) {
		durations := "-\t-\t-"
		if d := t.Duration; d.Count > 0 {
			durations = fmt.Sprintf("%s\t%s\t%s", mean(d), brief(d.Quantile(0.99)), brief(d.MaxSeconds))
		}
		fmt.Fprintf(table, "%s\t%d\t%d\t%s\t%s\t%s\n",
			printable.Text(t.Name), total(t.Operations), t.Operations[runtime.Global.String()], durations, mean(t.TokenWait), errorSummary(t.Errors))
	}
	if len(a.uncounted) > 0 {
		fmt.Fprintf(table, "\nThese sums have nothing from server %s.\n", strings.Join(a.uncounted, " or "))
	}
	return table.Flush()
}

func total(counts map[string]uint64) (sum uint64) {
	for _, n := range counts {
		sum += n
	}
	return sum
}

// errorSummary returns "0", or a list such as "3 database, 1 rolled_back".
func errorSummary(counts map[string]uint64) string {
	var parts []string
	for _, kind := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprint(counts[kind], " ", printable.Text(kind)))
	}
	return cmp.Or(strings.Join(parts, ", "), "0")
}

func mean(t gateway.Timing) string {
	if t.Count == 0 {
		return "-"
	}
	return brief(t.SumSeconds / float64(t.Count))
}

// brief prints a duration with no more digits than a reader compares.
func brief(seconds float64) string {
	switch {
	case seconds >= 1:
		return fmt.Sprintf("%.1fs", seconds)
	case seconds >= 0.01:
		return fmt.Sprintf("%.0fms", seconds*1000)
	}
	return fmt.Sprintf("%.1fms", seconds*1000)
}
