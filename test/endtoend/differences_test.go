package endtoend

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// difference is one way in which a client is meant to see the gateway behave unlike a database.
type difference struct {
	// place matches "CHECK: WHAT", and stack the names of the stacks that see it.
	place, stack string
	// gateway matches what the client sees instead. In it, DIRECT stands for the direct connection's value.
	gateway string
	// reason is in the words of docs/gateway.md, which must list it.
	reason string
}

const (
	reasonBulk   = "The bulk protocol is not offered"
	reasonSecond = "An operation runs on its own key's server"
)

var intended = []difference{
	{place: `Statements.generatedKeys: step of ids`, gateway: `\(3\)`, reason: "Each server generates its own share of the ids"},
	{place: `Transactions.isolation: usual level`, gateway: `8`, reason: "The guarantees rest on that level"},
	{place: `Waits.lock: (NOWAIT|a wait)`, gateway: `DIRECT; the lock may be that of this operation's other open transaction`, reason: "That is the likely cause"},
	{place: `Outside.identity: user`, gateway: `shop.*`, reason: "The gateway has accounts of its own"},
	{place: `Outside.identity: largest packet`, gateway: `\(16777216\)`, reason: "The gateway holds each statement in memory"},
	{place: `Outside.identity: tables`, gateway: `\[(elia_\w+, )+owned_file, owned_item, owned_part, owned_value, session, shared_file, shared_item, shared_part, shared_value, user\]`,
		reason: "They are in the same database"},
	{place: `Values.types: column document`, stack: `mariadb`, gateway: `test.\w+ LONGTEXT .*`, reason: "MariaDB's extended column metadata is not offered"},
	{place: `Batches.duplicate: batch`, stack: `mariadb`, gateway: `BatchUpdateException\[1, 1, -3, 1\] 1062 23000 .*`, reason: reasonBulk},
	{place: `Batches.duplicate: left`, stack: `mariadb`, gateway: `\(1, null, 0\)\(2, null, 0\)\(3, null, 0\)`, reason: reasonBulk},
	{place: `Callers.failedFlush: duplicate`, stack: `mariadb`, gateway: `\w+ from BatchUpdateException\[1, -3\] 1062 23000 .*`, reason: reasonBulk},
	{place: `Outside.twoOperationsInOneTransaction: commit`, gateway: `.* 9007 40000 .* so its batch was not run`, reason: reasonSecond},
	{place: `Outside.twoOperationsInOneTransaction: rows of operation \d`, gateway: `0`, reason: reasonSecond},
}

func (d difference) explains(s stack, direct observation, gateway string) bool {
	whole := func(pattern, text string) bool { return regexp.MustCompile("^(?:" + pattern + ")$").MatchString(text) }
	return strings.HasPrefix(s.name, d.stack) && whole(d.place, direct.check+": "+direct.what) &&
		whole(strings.ReplaceAll(d.gateway, "DIRECT", regexp.QuoteMeta(direct.value)), gateway)
}

// compareRuns fails for each difference between two runs that is not an intended one.
func compareRuns(t *testing.T, s stack, direct, gateway []observation) {
	t.Helper()
	got := map[string]string{}
	for _, o := range gateway {
		got[o.place()] = o.value
	}
	differences := 0
	for _, want := range direct {
		value, found := got[want.place()]
		delete(got, want.place())
		switch {
		case !found:
			t.Errorf("%s is missing through the gateway", want.place())
		case value == want.value:
		case slices.ContainsFunc(intended, func(d difference) bool { return d.explains(s, want, value) }):
			differences++
		default:
			t.Errorf("%s\n direct: %s\ngateway: %s", want.place(), want.value, value)
		}
	}
	for place, value := range got {
		t.Errorf("only through the gateway: %s: %s", place, value)
	}
	tell("%s: %d results compared, of which %d differ as intended.", s.name, len(direct), differences)
}

func TestIntendedDifferencesAreDocumented(t *testing.T) {
	page, err := os.ReadFile("../../docs/gateway.md")
	check(t, err)
	_, section, _ := strings.Cut(string(page), "\n## Differences from a direct connection\n")
	section, _, _ = strings.Cut(section, "\n## ")
	for _, d := range intended {
		if !strings.Contains(section, d.reason) {
			t.Errorf("docs/gateway.md does not give the reason for %s: %q", d.place, d.reason)
		}
	}
}
