package soundness

import (
	"errors"
	"os"
	"slices"
	"testing"

	"elia/internal/lockfile"
	"elia/internal/lockfile/placement"
	"elia/runtime"
	"elia/test/history"
)

// releaseCounts counts the pairs of builds by what became of them.
type releaseCounts struct{ fit, fitInVersion1, misfits, misfitsThatDiffer int }

// TestPlansThatFitRunSideBySide makes two builds of each application, each without some of its transactions,
// and plans them apart. It then runs the operations of both on one cluster.
func TestPlansThatFitRunSideBySide(t *testing.T) {
	if *onlySeed != 0 {
		t.Skip("-seed is for one application")
	}
	var counts releaseCounts
	for seed := *firstSeed; counts.fit < *applications/8 || counts.fitInVersion1 == 0 || counts.misfitsThatDiffer == 0; seed++ {
		if seed > *firstSeed+uint64(10**applications+100) {
			t.Fatalf("too few pairs of each kind: %+v", counts)
		}
		if err := tryRelease(t, newRandom(seed), &counts); err != nil {
			t.Fatalf("the builds of seed %d fail (repeat it with -from %[1]d):\n%v", seed, err)
		}
	}
	t.Logf("%+v", counts)
}

func tryRelease(t *testing.T, rng random, counts *releaseCounts) error {
	t.Helper()
	dir, err := scratchDir()
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	app := newApplication(rng)
	both, joint := *app, &plan{runtime.Table{Servers: app.servers}, &lockfile.Lock{Servers: app.servers}}
	both.transactions = nil
	var locks []*lockfile.Lock
	for range 2 {
		build := *app
		build.transactions = slices.DeleteFunc(slices.Clone(app.transactions), func(transaction) bool { return rng.chance(35) })
		if len(build.transactions) == 0 {
			return nil
		}
		p, err := newPlan(&build, dir)
		if err != nil {
			return err
		}
		locks = append(locks, p.lock)
		both.transactions = append(both.transactions, build.transactions...)
		joint.Transactions = append(joint.Transactions, p.Transactions...)
		joint.lock.Entries = append(joint.lock.Entries, p.lock.Entries...)
	}
	if joint.shipsEverything() {
		return nil
	}
	_, misfit := placement.Regions{}.Fit(locks...)
	_, misfitInVersion1 := placement.Regions{}.Fit(locks[0].Version1(), locks[1])
	var c client
	switch {
	case misfit == nil:
		counts.fit++
		c, err = honestClient(&both, joint)
	case misfitInVersion1 != nil:
		// That some of these differ shows that a wrong verdict would be seen. A few are enough.
		if counts.misfits++; counts.misfitsThatDiffer < 3 {
			if _, differs := errors.AsType[*history.Difference](run(t.Context(), rng, &both, joint, c, dir, &statistics{})); differs {
				counts.misfitsThatDiffer++
			}
		}
		return nil
	default:
		err = errors.Join(errors.New("the builds fit only if the older lock has version 1"), misfit)
	}
	if misfitInVersion1 == nil {
		counts.fitInVersion1++
	}
	if err == nil {
		err = run(t.Context(), rng, &both, joint, c, dir, &statistics{})
	}
	return both.explain(joint, err)
}
