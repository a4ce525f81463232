package faults

import (
	"bytes"
	"errors"
	"net"
	"time"

	"elia/internal/testkit/proxy"
)

// A fault is a kind of injury.
type fault struct {
	name string
	// spares is set if the victim keeps its node and its database, and so stays healthy.
	spares bool
	// globalsGoOn is set if the other servers' global operations must go on while the fault lasts.
	globalsGoOn bool
	// lasts is the least time until it is healed.
	lasts time.Duration
	// inject returns once the fault is known to have struck as its name says.
	inject injector
}

// outlast is longer than a node waits for a silent connection to the log.
const outlast = 5 * time.Second

var faults = []fault{
	{name: "kill the holder between commit and publish", inject: crashHolder(0)},
	{name: "kill the holder halfway through publishing", inject: crashHolder(largeBallast)},
	{name: "kill another node", globalsGoOn: true, inject: besideHolder((*run).killNode)},
	{name: "kill another database", globalsGoOn: true, inject: besideHolder((*run).killDatabase)},
	{name: "kill the holder's database mid-turn", inject: asHolder((*run).killDatabase)},
	{name: "kill the holder's database as it confirms a commit", inject: (*run).killUnconfirmed},
	{name: "kill the stream's leader", spares: true, globalsGoOn: true, inject: (*run).killLeader},
	{name: "cut the holder off the log", spares: true, inject: asHolder(breakLog(proxy.Cut))},
	{name: "hold back the log's replies", spares: true, lasts: outlast, inject: breakLog(proxy.Deaf)},
	{name: "cut the holder off its database", inject: asHolder(breakDatabase(proxy.Cut))},
	{name: "silence a connection to a database", inject: breakDatabase(proxy.Silent)},
}

type injector = func(r *run, victim int) (heal func())

func (r *run) killNode(victim int) func() {
	node := r.sites[victim].node
	node.kill()
	return node.start
}

func (r *run) killDatabase(victim int) func() {
	database := r.sites[victim].database
	database.Kill(r.t)
	return func() { database.Restart(r.t) }
}

func (r *run) killLeader(int) func() {
	leader := r.broker(r.stream().CachedInfo().Cluster.Leader)
	leader.kill()
	return func() {
		leader.start()
		r.stream()
	}
}

func breakLog(state proxy.State) injector {
	return func(r *run, victim int) func() { return r.breakLinks(state, r.sites[victim].logLinks...) }
}

func breakDatabase(state proxy.State) injector {
	return func(r *run, victim int) func() { return r.breakLinks(state, r.sites[victim].databaseLink) }
}

func (r *run) breakLinks(state proxy.State, links ...*proxy.Proxy) func() {
	set := func(state proxy.State) (connected int) {
		for _, link := range links {
			connected += link.Set(state)
		}
		return connected
	}
	if set(state) == 0 {
		r.t.Fatal("there was no connection to break")
	}
	return func() { set(proxy.Open) }
}

// asHolder strikes while the victim holds the token, and besideHolder while the next server does.
func asHolder(inject injector) injector     { return duringTurn(0, inject) }
func besideHolder(inject injector) injector { return duringTurn(1, inject) }

func duringTurn(offset int, inject injector) injector {
	return func(r *run, victim int) (heal func()) {
		op := r.load.probe((victim+offset)%servers, 0)
		resume := r.hold(op)
		heal = inject(r, victim)
		resume()
		return heal
	}
}

// hold returns once a global operation has made its writes, and so its server has the token.
// After resume, the operation goes on and is retried like any other.
func (r *run) hold(op operation) (resume func()) {
	held, resumed := make(chan struct{}), make(chan struct{})
	r.sendAsync(request{Operation: op, Hold: true}, func() {
		close(held)
		select {
		case <-resumed:
		case <-r.t.Context().Done():
		}
	})
	select {
	case <-held:
	case <-time.After(patience):
		r.t.Fatalf("server %d did not get the token", op.route().Server)
	}
	return func() { close(resumed) }
}

// sendAsync sends a request in the background, and retries its operation until it is acknowledged.
func (r *run) sendAsync(req request, meanwhile func()) {
	req.Timeout = patience
	r.load.running.Go(func() {
		// Whatever came of it, a retry must make it exactly one run.
		_, _ = r.load.attempt(req, meanwhile)
		r.load.complete(request{Operation: req.Operation})
	})
}

// crashHolder has the victim kill itself after it has committed an operation, and makes sure
// that the operation is then in its database and outbox, and nowhere else.
func crashHolder(payload int) injector {
	return func(r *run, victim int) func() {
		node, op := r.sites[victim].node, r.load.probe(victim, payload)
		node.killed = true
		r.sendAsync(request{Operation: op, Crash: true}, nil)
		r.await("the holder has killed itself", func() error { return unless(node.dead(), "it lives") })

		posted := r.count(victim, "SELECT COUNT(*) FROM elia_outbox WHERE INSTR(record, ?)", []byte(op.id()))
		err := errors.Join(
			unless(!node.cmd.ProcessState.Exited(), "no signal has ended the process"),
			unless(r.lines(victim, op) == 1 && posted == 1, "the operation is not committed with its record"),
			unless(!r.logged([]byte(op.id())) && r.lines((victim+1)%servers, op) == 0, "the operation is published"),
			unless(payload == 0 || r.logged(op.payload()[max(0, payload-32):]), "no part of the turn is published"),
		)
		if err != nil {
			r.t.Fatalf("the kill has missed its window: %v", err)
		}
		return node.start
	}
}

// killUnconfirmed kills a database that has committed a global operation, before its node hears so.
func (r *run) killUnconfirmed(victim int) func() {
	link, op := r.sites[victim].databaseLink, r.load.probe(victim, 0)
	var poster net.Conn // the connection whose transaction has put the operation in the outbox
	link.DeafAfter(func(client net.Conn, sent []byte) bool {
		if bytes.Contains(sent, []byte(op.id())) {
			poster = client
		} else if client == poster && bytes.Contains(sent, []byte("ROLLBACK")) {
			poster = nil // after a deadlock it runs again, perhaps on another
		}
		return client == poster && bytes.HasSuffix(sent, []byte("COMMIT"))
	})
	r.sendAsync(request{Operation: op}, nil)
	r.await("the operation has committed", func() error { return unless(r.lines(victim, op) == 1, "it has not") })
	restart := r.killDatabase(victim)
	link.Set(proxy.Cut) // drops the confirmation
	link.Set(proxy.Open)
	if r.logged([]byte(op.id())) {
		r.t.Fatal("the kill has missed its window: the operation is published")
	}
	return restart
}

func unless(ok bool, problem string) error {
	if ok {
		return nil
	}
	return errors.New(problem)
}
