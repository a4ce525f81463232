package faults

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
	"time"
)

// summary has a table of the faults by kind, and one of the operations.
func summary(outages []outage, receipts []receipt) string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "fault\ttimes\tlocal operations on healthy servers\tmedian\tworst\tlongest recovery")
	faultRow := func(name string, outages []outage) {
		var latencies []time.Duration
		var recovery time.Duration
		for _, o := range outages {
			met, _ := o.localService(receipts) // the test reports the error
			latencies, recovery = append(latencies, met...), max(recovery, o.recovery)
		}
		if slices.Sort(latencies); len(latencies) > 0 {
			fmt.Fprintf(w, "%s\t%d\t%d\t%d ms\t%d ms\t%.1f s\n", name, len(outages), len(latencies),
				latencies[len(latencies)/2].Milliseconds(), slices.Max(latencies).Milliseconds(), recovery.Seconds())
		}
	}
	for _, f := range faults {
		faultRow(f.name, slices.DeleteFunc(slices.Clone(outages), func(o outage) bool { return o.fault.name != f.name }))
	}
	faultRow("all", outages)

	type counts struct{ all, retried, repeated int }
	rows := map[string]counts{}
	for _, r := range receipts {
		name := fmt.Sprintf("%s, %s", r.Kind, r.route().Class)
		if r.Payload > 0 {
			name += ", larger than an entry"
		}
		row := rows[name]
		row.all++
		row.retried += min(1, len(r.failures))
		if r.Repeated {
			row.repeated++
		}
		rows[name] = row
	}
	fmt.Fprintln(w, "\noperation\tacknowledged\tretried\trecognised as repeats")
	for _, name := range slices.Sorted(maps.Keys(rows)) {
		fmt.Fprintf(w, "%s\t%d\t%d\t%d\n", name, rows[name].all, rows[name].retried, rows[name].repeated)
	}
	_ = w.Flush() // a strings.Builder does not fail
	return text.String()
}
