package main

import (
	"strings"
	"testing"

	"elia/runtime/gateway"
)

func TestALongStateIsPrintedOnceBelowTheTable(t *testing.T) {
	misfit := "it runs plan a, not b: " + strings.Repeat("the statements meet, ", 10) + "so it moves data"
	const down = "no answer: dial tcp 127.0.0.1:4401: connect: connection refused"
	var all []serverStatus
	for i, state := range []string{misfit, down, misfit} {
		all = append(all, serverStatus{Status: gateway.Status{Server: i, State: state}})
	}
	var out strings.Builder
	if err := printStatus(&out, all); err != nil {
		t.Fatal(err)
	}
	table, notes, _ := strings.Cut(out.String(), "\n\n")
	if strings.Count(table, "it runs plan a, not b (see below)") != 2 || !strings.Contains(table, down+"\n") || notes != "Servers 0, 2: "+misfit+"\n" {
		t.Errorf("got:\n%s", &out)
	}
}
