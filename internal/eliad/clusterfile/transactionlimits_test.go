package clusterfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"elia/runtime/gateway"
)

func readLimits(t *testing.T, rules string) (gateway.Config, error) {
	t.Helper()
	path := write(t, strings.Replace(sample, "limits: {stall: 3s}\n", "", 1)+"limits:\n  slow: 2s\n  transactions:\n"+rules)
	plan := "version: 1\nservers: 2\ntransactions:\n"
	for _, name := range []string{"Orders.place(int[])", "Orders.place(long)", "Orders.cancel", "shop.Carts.show"} {
		plan += "  - name: " + name + "\n    signature: " + name + "\n    class: global\n    writes: []\n"
	}
	if err := os.WriteFile(filepath.Join(filepath.Dir(path), "elia.lock.yaml"), []byte(plan), 0o600); err != nil {
		t.Fatal(err)
	}
	cluster, err := Read(path)
	if err != nil {
		return gateway.Config{}, err
	}
	return cluster.Gateway(0)
}

func TestEachLimitComesFromTheMostSpecificRule(t *testing.T) {
	config, err := readLimits(t, `    Orders.place(int[]): {turn: 1s}
    Orders.place: {turn: 2s, stall: 2s}
    Orders.*: {turn: 3s, stall: 3s, slow: 3s}
    Carts.show: {stall: 4s}
`)
	if err != nil || config.Limits.Slow != 2*time.Second {
		t.Fatal(config.Limits, err)
	}
	const s = time.Second
	for name, want := range map[string]gateway.TransactionLimits{
		"Orders.place(int[])": {Turn: s, Stall: 2 * s, Slow: 3 * s},
		"Orders.place(long)":  {Turn: 2 * s, Stall: 2 * s, Slow: 3 * s},
		"Orders.cancel":       {Turn: 3 * s, Stall: 3 * s, Slow: 3 * s},
		"shop.Carts.show":     {Stall: 4 * s},
		"Items.list":          {},
	} {
		if got := config.LimitsOf(name); got != want {
			t.Errorf("%s has %+v, want %+v", name, got, want)
		}
	}
}

func TestMistakesInTheLimitsOfTransactions(t *testing.T) {
	for rules, want := range map[string]string{
		"    Orders.cancle: {stall: 1s}\n":                             ":10: the limits for Orders.cancle match no transaction of any plan",
		"    Orders.cancl: {stall: 1s}\n":                              "Did you mean Orders.cancel?",
		"    Orders.*: {stall: 1s}\n    Items.*: {turn: 1s}\n":         ":11: the limits for Items.* match no",
		"    Orders.cancel: {}\n":                                      ":10: the entry for Orders.cancel sets no limit",
		"    Orders.cancel: {wait: 1s}\n":                              `:10: unknown key "wait"`,
		"    Orders.cancel: {turn: 0s}\n":                              ":10: turn must be",
		"    Orders.cancel: 1s\n":                                      ":10: Orders.cancel must be",
		"    Orders.cancel: {turn: 1s}\n    Orders.cancel: {turn: 2s}": ":11: ",
	} {
		if _, err := readLimits(t, rules); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("with %q: got %v, want %s", rules, err, want)
		}
	}
}
