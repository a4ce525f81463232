package runtime_test

import (
	"context"
	"database/sql"
	"errors"
	"strings"
	"testing"

	"elia/runtime"
)

// keeper is a caller that takes the check of plans over, and notes what it is shown.
type keeper struct {
	origin  runtime.Origin
	record  []byte
	refusal error
}

func (k *keeper) releases(placement string) *runtime.Releases {
	return &runtime.Releases{Placement: placement, Admit: func(origin runtime.Origin, record []byte) ([]byte, error) {
		k.origin, k.record = origin, record
		if record == nil {
			record = []byte("first")
		}
		return record, k.refusal
	}}
}

func planWithReport() *runtime.Table {
	table := testPlan()
	table.Transactions = append(table.Transactions, runtime.Transaction{Name: "report", Class: runtime.Local, ReadOnly: true})
	return table
}

func (c *cluster) wantRefusal(config runtime.Config, want string) {
	c.Helper()
	if _, err := runtime.Start(c.ctx, config); err == nil || !strings.Contains(err.Error(), want) {
		c.Errorf("got %v, want %q", err, want)
	}
}

func TestADatabaseGainsARecordAndOutlivesItsTable(t *testing.T) {
	c := newCluster(t)
	s, k := c.servers[0], &keeper{refusal: errors.New("the plans do not fit")}
	c.wantError(s.Stop(c.ctx), nil)
	plain := s.config
	s.config.Table, s.config.Releases = planWithReport(), k.releases("abc")
	c.wantRefusal(s.config, "the plans do not fit")

	k.refusal = nil
	c.start(s)
	if k.record != nil || k.origin.Placement != "" || k.origin.CheckTable(c.plan) != nil || k.origin.CheckTable(s.config.Table) == nil {
		t.Errorf("a database with no record showed %q and %+v", k.record, k.origin)
	}
	// Routes of the old table and of the new one both run, beside servers that know only the old.
	c.expect(c.restock(0).Position, stock, 1, 1, 1)
	_, err := s.Run(c.ctx, s.config.Table.Route(len(c.plan.Transactions)), func(context.Context, *sql.Tx) error { return nil })
	c.wantError(err, nil)

	for _, extended := range []bool{true, false} {
		c.wantError(s.SaveRecord(c.ctx, []byte("second"), extended), nil)
		c.wantError(s.Stop(c.ctx), nil)
		if extended {
			c.wantRefusal(plain, "format 2")
		} else {
			c.wantError(must(runtime.Start(c.ctx, plain)).Stop(c.ctx), nil)
		}
		c.start(s)
		if string(k.record) != "second" {
			t.Errorf("the record is %q", k.record)
		}
	}

	replaced := s.Node
	c.start(s)
	if err := replaced.SaveRecord(c.ctx, []byte("stale"), false); err == nil {
		t.Error("a process that another has replaced could still write the record")
	}
	c.wantError(s.SaveRecord(c.ctx, []byte("third"), true), nil)
	c.wantError(s.Stop(c.ctx), nil)
	must(s.db.Exec("DELETE FROM elia_releases"))
	c.wantRefusal(s.config, "has lost the record")
}

func TestTheLogTellsANewDatabaseWhatTheClusterBeganWith(t *testing.T) {
	c := newCluster(t)
	first, second, plain, k := c.newServer(0, "other"), c.newServer(1, "other"), c.newServer(2, "other"), &keeper{}
	first.config.Releases, second.config.Releases, second.config.Table = k.releases("abc"), k.releases("xyz"), planWithReport()
	c.start(first)
	second.config.Table.Servers = 4
	c.wantRefusal(second.config, "the log is that of another cluster")
	second.config.Table.Servers = 3
	c.start(second)
	if k.origin.Placement != "abc" || k.origin.CheckTable(c.plan) != nil || k.origin.CheckTable(second.config.Table) == nil {
		t.Errorf("the origin is %+v", k.origin)
	}
	c.start(plain)

	// A new cluster on the same database does not inherit the record.
	c.wantError(first.Stop(c.ctx), nil)
	must(first.db.Exec("DROP TABLE elia_server; DROP TABLE elia_outbox; DROP TABLE elia_operations"))
	first.config.Log, first.config.Releases = c.dial("third"), nil
	c.start(first)
	c.wantError(first.Stop(c.ctx), nil)
	first.config.Releases = k.releases("abc")
	c.start(first)
	if k.record != nil {
		t.Errorf("the new cluster has the record %q", k.record)
	}
}
