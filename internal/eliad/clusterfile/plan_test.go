package clusterfile

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/internal/lockfile"
	"elia/runtime"
	"elia/runtime/gateway"
)

func TestGatewayPlan(t *testing.T) {
	placed := func(table string, columns ...string) lockfile.Placement {
		return lockfile.Placement{Table: table, Columns: columns}
	}
	stored := &lockfile.Lock{
		Servers: 3,
		Entries: []*lockfile.Entry{
			{Name: "list", Signature: "b.list()", Class: lockfile.Commutative, Writes: &[]string{}},
			{
				Name: "bid", Signature: "a.bid()", Class: lockfile.LocalGlobal, Key: "user", Routing: lockfile.ByBytes,
				Guard: []string{"item"}, GuardRouting: []lockfile.Routing{lockfile.ByUnicodeText}, Writes: &[]string{"bids", "users"},
				Placement: []lockfile.Placement{placed("users", "seen"), placed("bids", lockfile.Existence)},
			},
		},
		LeftBehind: []*lockfile.Entry{{Name: "rate", Placement: []lockfile.Placement{placed("users", "seen", "rating")}}},
	}
	digest, err := stored.Digest()
	if err != nil {
		t.Fatal(err)
	}
	want := &gateway.Plan{
		Digest: digest,
		Table: &runtime.Table{Servers: 3, Transactions: []runtime.Transaction{
			{
				Name: "bid", Class: runtime.LocalGlobal, Key: &runtime.Input{Name: "user", Routing: runtime.ByBytes},
				Guard: []runtime.Input{{Name: "item", Routing: runtime.ByUnicodeText}},
			},
			{Name: "list", Class: runtime.Commutative, ReadOnly: true},
		}},
		Writes: [][]string{{"bids", "users"}, {}},
		Partitioned: []gateway.Partitioned{
			{Table: "bids", Rows: true, Columns: []string{lockfile.Existence}},
			{Table: "users", Columns: []string{"rating", "seen"}},
		},
		Guard:   gateway.GuardWarn, // the lock has no statements
		Trusted: [][]gateway.Trust{nil, nil},
	}
	got, err := GatewayPlan(stored)
	if err != nil {
		t.Fatal(err)
	}
	if len(got.Regions) != 3 {
		t.Errorf("three placements gave the regions %v", got.Regions)
	}
	got.Regions = nil
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
