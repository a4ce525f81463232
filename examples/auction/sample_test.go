package auction

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"gopkg.in/yaml.v3"

	"elia/examples/auction/router"
	"elia/internal/eliad/clusterfile"
	"elia/internal/lockfile"
)

const sample = "../../testdata/auction"

func TestRouterAndMixFollowTheSample(t *testing.T) {
	lock, err := lockfile.Read(filepath.Join(sample, lockfile.FileName))
	if err != nil {
		t.Fatal(err)
	}
	plan, err := clusterfile.GatewayPlan(lock)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(plan.Table, &router.Table); diff != "" {
		t.Errorf("the router is stale; run eliac generate testdata/auction -o examples/auction/router\n%s", diff)
	}
	var config struct{ Weights map[string]int }
	text, err := os.ReadFile(filepath.Join(sample, "elia.yaml"))
	if err == nil {
		err = yaml.Unmarshal(text, &config)
	}
	if err != nil {
		t.Fatal(err)
	}
	got := map[string]int{}
	for _, step := range mix {
		got[step.choose(NewVisitor(0, 0, 1, false)).Route.Transaction.Name] += step.weight
	}
	if diff := cmp.Diff(config.Weights, got); diff != "" {
		t.Errorf("the mix differs from elia.yaml:\n%s", diff)
	}
}
