package release

import (
	"bytes"
	"compress/gzip"
	"errors"
	"strings"
	"testing"

	"elia/internal/eliad/clusterfile"
	"elia/internal/lockfile"
	"elia/internal/testkit/programtest"
	"elia/runtime/gateway"
)

const (
	byIDStatement    = "UPDATE notes SET body = ? WHERE id = ?"
	byOwnerStatement = "UPDATE notes SET body = ? WHERE owner = ?"
	// offKey reads a row of another server.
	offKey = "SELECT elia_begin('set', 1); SELECT body FROM notes WHERE id = 2; SELECT elia_end()"
)

func TestReloadRollsOutAndBack(t *testing.T) {
	c := startCluster(t, first)
	wantError(t, c.send(0, reads, runGet), "9002")
	outcomes, err := Reload(t.Context(), c.peers, Settings{Locks: []*lockfile.Lock{reads, first}})
	check(t, err)
	for _, o := range outcomes {
		if o.Err != nil || !o.After.Stale || len(o.Before.Running) != 1 || len(o.After.Running) != 2 {
			t.Errorf("the outcome is %+v", o)
		}
	}
	check(t, errors.Join(c.allRun(reads, first), c.send(0, first, runSet), c.send(2, reads, runGet), c.send(0, nil, runGet)))

	check(t, c.reload(placesSeen, reads))
	check(t, c.send(0, placesSeen, runSee))
	wantError(t, c.send(0, first, runSet), "9002")

	// The rows stay where the plan that is rolled back has put them, even across a restart.
	check(t, errors.Join(c.reload(first), c.restart(2, first), c.send(2, first, runSet)))
	for server := range c.servers {
		wantError(t, c.send(server, nil, readSeen), "9003")
	}
	wantError(t, c.reload(shipsSeen), "see (UPDATE notes SET seen = ? WHERE id = ?)", "seeAll (UPDATE notes SET seen = ?)")
}

func TestAWriterThatMovesToAnotherColumnIsRefused(t *testing.T) {
	c := newCluster(t)
	check(t, c.restart(0, first))
	// Both plans have the same routing table, so only their placement tells them apart.
	wantError(t, c.restart(1, byOwner), byIDStatement, byOwnerStatement)
	c.servers[0].stop()
	wantError(t, c.restart(1, byOwner), "began with another placement")
	check(t, errors.Join(c.restart(0, first), c.restart(1, reads), c.restart(2, first)))

	wantError(t, c.send(0, byOwner, runSet), "9002")
	wantError(t, c.reload(byOwner, first), "no server has changed", byIDStatement, byOwnerStatement)
	wantError(t, c.reload(byOwner), "no server has changed", byIDStatement, byOwnerStatement)
	wantError(t, c.restart(2, byOwner, first), byIDStatement, byOwnerStatement)

	// The databases remember the writer when no plan has it any more.
	check(t, c.reload(noWriter))
	wantError(t, c.reload(onlyLists), byIDStatement, "list (SELECT body FROM notes)")
	check(t, c.allRun(noWriter))
	for _, lock := range []*lockfile.Lock{byOwner, byOwner.Version1(), onlyLists} {
		wantError(t, c.restart(2, lock), "placed under another plan", "does not fit")
	}
}

func TestAPlanThatIsNamedTwiceIsReportedOnce(t *testing.T) {
	t.Parallel()
	plans, err := newPlans([]*lockfile.Lock{reads, first, reads}, first.Servers)
	check(t, err)
	if got := digestsOf(plans); len(got) != 2 || got[0] != digest(reads) || got[1] != digest(first) {
		t.Errorf("got %v", got)
	}
}

func TestReloadSwitchesTheGuard(t *testing.T) {
	c := startCluster(t, first)
	for _, warnOnly := range []bool{true, false} {
		outcomes, err := Reload(t.Context(), c.peers, Settings{[]*lockfile.Lock{first}, warnOnly})
		check(t, err)
		for _, o := range outcomes {
			if o.After.Stale != warnOnly || len(o.After.OnlyWarned) > 0 != warnOnly {
				t.Errorf("with WarnOnly %t, the report is %+v", warnOnly, o.After)
			}
		}
		if err := c.send(0, first, offKey); warnOnly {
			check(t, err)
		} else {
			wantError(t, err, "9010")
		}
	}
}

func TestReloadNeedsEveryServer(t *testing.T) {
	c := startCluster(t, first)
	c.servers[2].stop()
	err := c.reload(placesSeen, first)
	wantError(t, err, "server 2")
	if !errors.Is(err, ErrUnchanged) {
		t.Errorf("the error is %v", err)
	}
	// Only the last server has a plan that stands in the way, so server 1 has accepted the claim by then.
	check(t, c.restart(2, first, shipsSeen))
	wantError(t, c.reload(placesSeen, first), "no server has changed", "server 2", "seeAll (UPDATE")
	for server := range c.servers {
		check(t, c.send(server, nil, readSeen))
	}
	check(t, errors.Join(c.runs(0, first), c.runs(1, first), c.reload(shipsSeen, first)))
}

// stageAll does a reload up to its commit.
func (c *cluster) stageAll(id string, locks ...*lockfile.Lock) *reload {
	c.t.Helper()
	r := &reload{servers: c.peers, id: id, outcomes: make([]Outcome, len(c.peers))}
	check(c.t, r.stage(c.t.Context(), Settings{Locks: locks}))
	return r
}

func TestServersFinishAReloadWhoseCommandIsGone(t *testing.T) {
	c := startCluster(t, first)
	abandoned := c.stageAll("abandoned", placesSeen, first)
	wantError(t, c.send(0, placesSeen, runSee), "9002")

	// The next reload clears that away, although it would not fit beside it.
	r := c.stageAll("committed", shipsSeen, first)
	_, err := abandoned.ask(t.Context(), decider, request{Action: commit, Reload: abandoned.id})
	wantError(t, err, "another reload")
	_, err = r.ask(t.Context(), decider, request{Action: commit, Reload: r.id})
	check(t, err)
	c.awaitAllRun(shipsSeen, first)

	// The decider restarts before the commit, so the others drop the reload.
	c.stageAll("lost", reads)
	check(t, c.restart(decider, shipsSeen, first))
	programtest.Eventually(t, func() error {
		if c.report(1).Staged != "" || c.report(2).Staged != "" {
			return errors.New("the reload is still staged")
		}
		return c.allRun(shipsSeen, first)
	})
}

func TestAFailedCommitKeepsItsClaim(t *testing.T) {
	c := startCluster(t, first)
	r := c.stageAll("in doubt", placesSeen, first)
	// A peer's request could make the decider write its record again.
	c.servers[1].stop()
	c.servers[2].stop()
	c.servers[decider].loseCommitReply.Store(true)
	_, err := r.ask(t.Context(), decider, request{Action: commit, Reload: r.id})
	wantError(t, err, "injected fault")
	m := c.servers[decider].manager
	m.syncing.Lock()
	m.drop(r.id)
	m.syncing.Unlock()
	// Its database says that it may write the regions, so after a restart it would ask nobody.
	if len(c.report(decider).Claim.Regions) == 0 {
		t.Error("the claim was withdrawn")
	}
	check(t, errors.Join(c.restart(1, first), c.restart(2, first), c.reload(shipsSeen)))
}

func TestReleaseByRestartingOneServerAtATime(t *testing.T) {
	c := startCluster(t, first)
	c.servers[2].stop()
	// A plan with no new region needs nobody's consent.
	check(t, c.restart(0, placesSeen, reads, first))
	c.awaitReason(0, "server 2 must accept")
	check(t, errors.Join(c.runs(0, reads, first), c.send(0, first, runSet), c.send(0, nil, runSet)))
	wantError(t, c.send(0, placesSeen, "SELECT elia_begin('see', 0)"), "9008", "server 2 must accept")

	// Server 2 comes back with its old file, and still guards by the new regions before they are used.
	check(t, c.restart(2, first))
	programtest.Eventually(t, func() error { return c.runs(0, placesSeen, reads, first) })
	wantError(t, c.send(2, nil, readSeen), "9003")
	check(t, errors.Join(c.restart(1, placesSeen, first), c.restart(2, placesSeen, first)))
	programtest.Eventually(t, func() error { return c.send(2, placesSeen, runSee) })

	// What a server has run once, it runs again with all others down.
	c.servers[1].stop()
	c.servers[2].stop()
	check(t, errors.Join(c.restart(0, placesSeen), c.runs(0, placesSeen)))
}

func TestAPlanThatCannotRunBesideTheOldOneWaitsUntilThatHasStopped(t *testing.T) {
	c := startCluster(t, shipsSeen)
	wantError(t, c.reload(placesSeen), "which still runs", "see (UPDATE", "seeAll (UPDATE")
	check(t, c.restart(0, placesSeen))
	c.awaitReason(0, "seeAll (UPDATE")
	wantError(t, c.send(0, shipsSeen, runSet), "9008", "runs no plan yet")

	// The change can be called off as long as one server has the old plan.
	check(t, c.restart(1, placesSeen))
	c.awaitReason(0, "server 2 must accept")
	check(t, errors.Join(c.restart(0, shipsSeen), c.restart(1, shipsSeen)))
	c.awaitAllRun(shipsSeen)

	// Server 1 must not write a row that a turn of the old plan has yet to overwrite.
	c.servers[1].blockApply.Store(true)
	check(t, c.restart(1, placesSeen))
	check(t, c.send(2, shipsSeen, "SELECT elia_begin('seeAll'); UPDATE notes SET seen = 10; SELECT elia_end()"))
	check(t, errors.Join(c.restart(0, placesSeen), c.restart(2, placesSeen)))
	c.awaitReason(1, "yet to apply")
	c.servers[1].blockApply.Store(false)
	c.awaitAllRun(placesSeen)
	check(t, c.send(0, placesSeen, runSee))
	var seen int
	if err := c.servers[1].db.QueryRow("SELECT seen FROM notes WHERE id = 1").Scan(&seen); err != nil || seen != 11 {
		t.Errorf("seen is %d, want 11: %v", seen, err)
	}
	wantError(t, c.restart(2, shipsSeen), "does not fit")
}

func TestADroppedPlanCountsUntilItsLastOperationEnds(t *testing.T) {
	c := startCluster(t, shipsSeen)
	db := c.connect(0)
	_, err := db.Exec("SELECT elia_begin('set', 1)")
	check(t, err)
	check(t, c.reload(first))
	wantError(t, c.reload(placesSeen), "ships-seen", "which still runs")
	_, err = db.Exec("UPDATE notes SET body = 1 WHERE id = 1; SELECT elia_end()")
	check(t, err)
	check(t, c.reload(placesSeen))
}

// startWithoutRecords starts a cluster of servers that know one plan of version 1.
func startWithoutRecords(t *testing.T, lock *lockfile.Lock) *cluster {
	t.Helper()
	c := newCluster(t)
	for server := range c.servers {
		check(t, c.startWithoutRecord(server, lock))
	}
	return c
}

func (c *cluster) startWithoutRecord(server int, lock *lockfile.Lock) error {
	plan, err := clusterfile.GatewayPlan(lock)
	check(c.t, err)
	return c.start(server, plan, nil)
}

func TestUpgradeFromVersion1(t *testing.T) {
	old := first.Version1()
	c := startWithoutRecords(t, old)
	wantError(t, c.restart(0, reads), `this has "get" local`, "older_plans")
	check(t, c.restart(0, reads, old))
	wantError(t, c.reload(reads, old), "server 1", "too old")
	// A server that is upgraded later takes the placement from the first, and not from its own file.
	wantError(t, c.restart(2, byOwner.Version1()), "does not fit")
	check(t, errors.Join(c.restart(2, old), c.send(0, old, runSet), c.send(0, nil, runSet)))

	// Until the placement grows, a server can go back to the earlier release.
	check(t, errors.Join(c.startWithoutRecord(0, old), c.restart(0, old), c.restart(1, old)))
	wantError(t, c.reload(placesSeen, old), "version 1", "eliac check DIR --update")
	check(t, c.send(0, old, offKey))
	check(t, errors.Join(c.reload(first), c.reload(placesSeen, first)))
	wantError(t, c.send(0, old, offKey), "9010")
	check(t, errors.Join(c.send(0, old, runSet), c.send(0, placesSeen, runSee)))
	wantError(t, c.startWithoutRecord(0, old), "format 2")
	wantError(t, c.restart(0, old), "does not fit")
}

func TestUpgradeWithTheSameSourcesLockedAgain(t *testing.T) {
	old := first.Version1()
	c := startWithoutRecords(t, old)
	check(t, c.restart(0, first))
	// Both ways, an operation is forwarded under the digest that the other server knows.
	check(t, errors.Join(c.send(0, old, runSet), c.send(0, nil, runSet), c.send(1, old, strings.ReplaceAll(runSet, "1", "0"))))
}

func TestANewClusterTakesNoBuildThatItCannotCheck(t *testing.T) {
	c := newCluster(t)
	check(t, c.restart(0, byOwner))
	wantError(t, c.send(0, first.Version1(), runSet), "9002")
}

func TestDamagedInput(t *testing.T) {
	m, err := NewManager(Config{Settings: Settings{Locks: []*lockfile.Lock{first}}, Peers: make([]gateway.Endpoint, 3)})
	check(t, err)
	var compressed bytes.Buffer
	text := gzip.NewWriter(&compressed)
	_, err = text.Write([]byte(`{"action": "exchange", "from": {"used": [{"table": "t", "rows": "a >"}]}}`))
	check(t, errors.Join(err, text.Close()))
	for _, request := range [][]byte{nil, []byte("{}"), compressed.Bytes()} {
		_, err := m.Handle(t.Context(), request)
		wantError(t, err, "the request is damaged")
	}
	_, err = m.answerPeer(t.Context(), &Report{Server: 3})
	wantError(t, err, "another cluster")
	wantError(t, m.check([]lockFile{{"sent.yaml", "version: 2"}}), "sent.yaml", "damaged lock file")
	for stored, want := range map[string]string{`{"format": 2}`: "has format 2", `{"format": 1, "used": 1}`: "is damaged"} {
		_, err := decodeRecord([]byte(stored))
		wantError(t, err, want)
	}
}
