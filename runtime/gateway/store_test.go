package gateway_test

import (
	"strings"
	"sync"
	"testing"
	"time"

	"elia/runtime/gateway"
)

func TestNamedLocksAreRefused(t *testing.T) {
	c := startCluster(t)
	cl := c.connect(0)
	cl.fails("SELECT GET_LOCK('job', 0)", 9005, "calls GET_LOCK()")
	cl.fails("SET @got = GET_LOCK('job', 0)", 9005, "calls GET_LOCK()")
	cl.fails("SET sql_select_limit = GET_LOCK('job', 0)", 9005, "calls GET_LOCK()")
	cl.do("SELECT elia_begin('buy', 1)")
	_, err := cl.try("SELECT GET_LOCK(?, 0)", "job")
	wantError(t, "a prepared statement", err, 9005, "FOR UPDATE")
	cl.do("SELECT elia_end()")
	c.wantStored("SELECT IS_FREE_LOCK('job')", "1", "1", "1")
}

func TestConcurrentUpdatesOfOneRowAllSucceed(t *testing.T) {
	c := startCluster(t)
	var writers sync.WaitGroup
	c.connect(1).do("SELECT elia_begin('fill', 1)", "INSERT INTO cart VALUES (1, '')", "SELECT elia_end()")
	for range 4 {
		cl := c.connect(1)
		writers.Go(func() {
			for range 25 {
				for _, query := range []string{
					"SELECT elia_begin('fill', 1)", "BEGIN", "UPDATE cart SET note = CONCAT(note, 'x') WHERE id = 1", "COMMIT", "SELECT elia_end()",
				} {
					if _, err := cl.try(query); err != nil {
						t.Errorf("%s: %v", query, err)
						return
					}
				}
			}
		})
	}
	writers.Wait()
	c.wantStored("SELECT LENGTH(note) FROM cart", "", "100", "")
}

func TestChangedSchemaIsNotReadyUntilItIsUndone(t *testing.T) {
	s := startCluster(t).servers[0]
	awaitState := func(want string) {
		t.Helper()
		var status gateway.Status
		for deadline := time.Now().Add(20 * time.Second); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
			status = must(gateway.Ask(t.Context(), s.config.Peers[0]))(t)
			if strings.HasPrefix(status.State, want) {
				return
			}
		}
		t.Fatalf("the state is %q, want %q", status.State, want)
	}
	must(s.db.Exec("ALTER TABLE item ADD colour INT"))(t)
	awaitState("table item has changed since the node started")
	must(s.db.Exec("ALTER TABLE item DROP colour"))(t)
	awaitState(gateway.StateReady)
}
