package runtime_test

import (
	"context"
	"database/sql"
	"strings"
	"testing"
	"time"

	"elia/runtime"
)

func TestACrashBeforePublishingLosesNothing(t *testing.T) {
	c := newCluster(t)
	s := c.servers[0]
	result := c.background(c.ctx, 0, func(ctx context.Context, tx *sql.Tx) error {
		s.dropAppends.Store(true)
		return increment(ctx, tx)
	}, runtime.WithID("a"))
	c.eventually("it has committed", func() bool { return s.count("elia_outbox") == 1 })
	s.crash(s.Node)
	c.wantError(<-result, runtime.ErrUnconfirmed)

	waiting := c.background(c.ctx, 1, increment)
	must(c.servers[1].Run(c.ctx, c.plan.Route(noteTx, runtime.Int(1)), addNote))
	select {
	case err := <-waiting:
		t.Fatalf("a global operation passed the dead holder: %v", err)
	case <-time.After(500 * time.Millisecond):
	}
	c.start(s)
	c.wantError(<-waiting, nil)
	retry := c.restock(2, runtime.WithID("a"))
	c.expect(retry.Position, stock, 2, 2, 2)
}

func TestTheOutboxSettlesAnUnansweredCommit(t *testing.T) {
	c := newCluster(t)
	commit, rollBack := func(tx runtime.Tx) { c.wantError(tx.Commit(), nil) }, runtime.Tx.Rollback
	c.servers[0].loseCommitReply.Store(&commit)
	c.wantError(<-c.background(c.ctx, 0, increment), nil)
	c.servers[0].loseCommitReply.Store(&rollBack)
	c.wantError(<-c.background(c.ctx, 0, increment), errInjected)
	c.expect(c.restock(0).Position, stock, 2, 2, 2)

	c.servers[0].loseCommitReply.Store(&commit)
	_, err := c.servers[0].Run(c.ctx, c.plan.Route(noteTx, runtime.Int(0)), addNote)
	c.wantError(err, runtime.ErrUnconfirmed)
}

func TestAServerWithoutItsDatabaseHoldsNobodyUp(t *testing.T) {
	c := newCluster(t)
	c.servers[1].down.Store(true)
	c.wantError(<-c.background(c.ctx, 1, increment), errInjected)
	for range 70 {
		c.restock(0)
	}
	waiting := c.background(c.ctx, 1, increment)
	c.restock(2)
	c.servers[1].down.Store(false)
	c.wantError(<-waiting, nil)
	c.expect(c.servers[1].Position(), stock, 72, 72, 72)
}

func TestASecondProcessReplacesTheFirst(t *testing.T) {
	c := newCluster(t)
	first := c.servers[0].Node
	c.start(c.servers[0])
	if <-first.Done(); first.Err() == nil || !strings.Contains(first.Err().Error(), "another process") {
		t.Errorf("the first stopped with %v", first.Err())
	}
	c.expect(c.restock(0).Position, stock, 1, 1, 1)
}

func TestStartRefuses(t *testing.T) {
	c := newCluster(t)
	s := c.servers[0]
	c.wantError(s.Stop(c.ctx), nil)
	otherPlan, moreServers := testPlan(), testPlan()
	otherPlan.Transactions[restockTx].Class, moreServers.Servers = runtime.Local, 4
	for want, change := range map[string]func(*runtime.Config){
		`that had "restock" global, and this has "restock" local`: func(config *runtime.Config) { config.Table = otherPlan },
		"placed for 3 servers, and the plan is for 4":             func(config *runtime.Config) { config.Table = moreServers },
		"is that of server 0":                                     func(config *runtime.Config) { config.Server = 1 },
		"is for 3 servers, counted from 0":                        func(config *runtime.Config) { config.Server = 3 },
		"needs a Table, a Store and a Log":                        func(config *runtime.Config) { config.Log = nil },
		"belongs to another log":                                  func(config *runtime.Config) { config.Log = c.dial("other") },
		"another database has joined":                             func(config *runtime.Config) { *config = c.newServer(0, "elia").config },
		"the log is that of another cluster": func(config *runtime.Config) {
			*config = c.newServer(0, "elia").config
			config.Table = otherPlan
		},
	} {
		config := s.config
		change(&config)
		if _, err := runtime.Start(c.ctx, config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	// None of that has harmed the database.
	c.start(s)
	c.expect(c.restock(0).Position, stock, 1, 1, 1)

	c.wantError(s.Stop(c.ctx), nil)
	must(s.db.Exec("UPDATE elia_server SET format = 2"))
	if _, err := runtime.Start(c.ctx, s.config); err == nil || !strings.Contains(err.Error(), "format 2") {
		t.Errorf("got %v", err)
	}
}
