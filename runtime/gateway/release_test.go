package gateway_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"elia/runtime"
	"elia/runtime/gateway"
)

const nextDigest = "fedcba9876543210"

// nextPlan has lost greet and gained count, and its look has no key.
func nextPlan() *gateway.Plan {
	p := plan()
	p.Digest, p.Aliases = nextDigest, []string{"alias"}
	for i := range p.Table.Transactions {
		switch t := &p.Table.Transactions[i]; t.Name {
		case "greet":
			t.Name = "count"
		case "look":
			t.Key = nil
		}
	}
	return p
}

// echo is a controller that runs the first plan, and answers with what it was asked.
type echo struct{ plan *gateway.Plan }

func (e echo) Attach(g *gateway.Gateway) {
	g.SetRelease(gateway.Release{Plans: []*gateway.Plan{e.plan}})
}

func (echo) Handle(_ context.Context, request []byte) ([]byte, error) {
	if len(request) == 0 {
		return nil, errors.New("nothing was asked")
	}
	return request, nil
}

func withReleases(g *gateway.Config, n *runtime.Config) {
	g.Controller = echo{g.Plan}
	n.Releases = &runtime.Releases{Admit: func(runtime.Origin, []byte) ([]byte, error) { return nil, nil }}
}

func (c *cluster) run(release gateway.Release, servers ...int) {
	for _, i := range servers {
		c.servers[i].gateway.SetRelease(release)
	}
}

// runsOn announces an operation, and checks the server that it got.
func (c *client) runsOn(arguments, server string) {
	c.t.Helper()
	if got := c.do("SELECT elia_begin(" + arguments + ")"); !strings.HasPrefix(got, server+"/") {
		c.t.Errorf("%s: got %s, want server %s", arguments, got, server)
	}
	c.do("SELECT elia_end()")
}

func TestPlansRunSideBySide(t *testing.T) {
	c := startCluster(t, withReleases)
	first, next := plan(), nextPlan()
	both := gateway.Release{Plans: []*gateway.Plan{next, first}}
	older, newer, unnamed := c.connect(0), c.connect(0), c.connect(0)
	older.do("SELECT elia_plan('" + digest + "')")
	newer.fails("SELECT elia_plan('"+nextDigest+"')", 9002, "older_plans")

	// Server 1 has not taken up the next plan yet.
	c.run(both, 0)
	newer.do("SELECT elia_plan('" + nextDigest + "')")
	newer.fails("SELECT elia_begin('fill', 1)", 9008, "cannot use server 1")
	unnamed.runsOn("'fill', 1", "1")
	unnamed.fails("SELECT elia_begin('count', 'Müller')", 9008, "cannot use server 2")

	// The driver closes a connection after such an error.
	newer, unnamed = c.connect(0), c.connect(0)
	newer.do("SELECT elia_plan('" + nextDigest + "')")
	c.run(both, 1, 2)
	older.runsOn("'look', 1", "1")
	older.fails("SELECT elia_begin('count', 'Müller')", 9001, "count")
	newer.runsOn("'look'", "0")
	newer.runsOn("'fill', 1", "1")
	newer.fails("SELECT elia_begin('greet', 'Müller')", 9001, "greet")
	unnamed.runsOn("'look'", "0")
	for _, name := range []string{"greet", "count", "greet"} {
		unnamed.do("SELECT elia_begin('"+name+"', 'Müller')", "SELECT elia_end()")
	}
	newer.do("SELECT elia_plan('alias')")
	newer.runsOn("'fill', 1", "1")

	// Server 1 has dropped the first plan, and server 0 has not.
	c.run(gateway.Release{Plans: []*gateway.Plan{next}, Retiring: []*gateway.Plan{first}}, 1)
	older.runsOn("'look', 1", "1")
	c.connect(1).fails("SELECT elia_begin('greet', 'Müller')", 9001, "greet")

	// A client that names no plan goes on when the peer drops the one that its link has used.
	c.run(gateway.Release{Plans: []*gateway.Plan{first, next}}, 0)
	unnamed.runsOn("'fill', 1", "1")
	c.run(gateway.Release{Plans: []*gateway.Plan{next}}, 1)
	unnamed.runsOn("'fill', 1", "1")

	c.run(gateway.Release{Waiting: "server 1 is down"}, 0)
	older.fails("SELECT elia_begin('look', 1)", 9008, "server 1 is down")
	if err := c.servers[0].gateway.Ready(t.Context()); err == nil || !strings.Contains(err.Error(), "server 1 is down") {
		t.Errorf("with no plan, readiness is %v", err)
	}
}

func TestAClientWaitsForAPendingPlan(t *testing.T) {
	c := startCluster(t, withReleases)
	c.run(gateway.Release{Plans: []*gateway.Plan{plan()}, Pending: []*gateway.Plan{nextPlan()}, Waiting: "server 1 is down"}, 0)
	refused := c.connect(0).background("SELECT elia_plan('" + nextDigest + "')")
	c.connect(0).runsOn("'fill', 0", "0")
	wantError(t, "a plan that stays pending", <-refused, 9008, "server 1 is down")

	served := c.connect(0).background("SELECT elia_begin('count', '')")
	select {
	case err := <-served:
		t.Fatalf("the client has not waited: %v", err)
	case <-time.After(50 * time.Millisecond):
	}
	c.run(gateway.Release{Plans: []*gateway.Plan{nextPlan()}}, 0)
	if err := <-served; err != nil {
		t.Error(err)
	}
}

func TestAnOperationOutlivesItsPlan(t *testing.T) {
	onBothBackends(t, func(t *testing.T, c *cluster, cl *client) {
		t.Helper()
		cl.do("SELECT elia_plan('" + digest + "')")
		ticket, _, _ := strings.Cut(cl.do("SELECT elia_begin('fill', 1)"), ",")
		cl.do("BEGIN", "INSERT INTO cart (id) VALUES (1)")
		c.run(gateway.Release{Plans: []*gateway.Plan{nextPlan()}}, 0, 1, 2)

		second := c.connect(1)
		second.do("SELECT elia_plan('" + digest + "')")
		second.fails("SELECT elia_begin('fill', 1)", 9002, digest)
		second.do("SELECT elia_join('"+ticket+"', 'fill', 1)", "INSERT INTO cart (id) VALUES (4)", "SELECT elia_end()")
		if !c.servers[1].gateway.InUse(digest) {
			t.Error("the plan of a running operation is not in use")
		}
		cl.do("COMMIT", "SELECT elia_end()")
		c.wantStored("SELECT id FROM cart ORDER BY id", "", "1;4", "")

		cl.fails("SELECT elia_begin('fill', 1)", 9002, nextDigest)
		second.fails("SELECT elia_join('"+ticket+"', 'fill', 1)", 9002, nextDigest)
		for i, s := range c.servers {
			if s.gateway.InUse(digest) || s.gateway.InUse(nextDigest) {
				t.Errorf("server %d still has a plan in use", i)
			}
		}
	}, withReleases)
}

func TestOnlyTheClustersOwnAccountReachesTheController(t *testing.T) {
	c := startCluster(t, func(g *gateway.Config, n *runtime.Config) {
		if g.Server != 2 {
			withReleases(g, n)
		}
	})
	peers := c.servers[0].config.Peers
	if reply, err := gateway.Control(t.Context(), peers[0], []byte("\x00'\xff")); err != nil || string(reply) != "\x00'\xff" {
		t.Errorf("got %q, %v", reply, err)
	}
	if _, err := gateway.Control(t.Context(), peers[0], []byte{}); err == nil || err.Error() != "nothing was asked" {
		t.Errorf("the controller's error became %v", err)
	}
	if _, err := gateway.Control(t.Context(), peers[2], []byte("x")); !errors.Is(err, gateway.ErrNoController) {
		t.Errorf("with no controller: %v", err)
	}

	const call = "SELECT elia_release('x')"
	cl := c.connect(0)
	cl.fails(call, 9005, "peer_password")
	cl.do("SELECT elia_begin('look', 1)")
	cl.fails(call, 9005, "peer_password")

	// This is how a gateway that does not know the function would pass a client's call on.
	config := c.dsn(1)
	config.User, config.Passwd = peers[1].User, peers[1].Password
	link := must(connect(t, config))(t)
	link.do("SELECT elia_plan('" + digest + "')")
	link.fails(call, 9005, "peer_password")
}
