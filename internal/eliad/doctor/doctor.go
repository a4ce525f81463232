// Package doctor reports all that would stop a cluster's first start, and changes nothing.
//
// Wherever a start has a check, the doctor calls that check. It adds what a start cannot see, such as a
// schema that differs between databases, and goes on after each failure. It has four steps:
//
//  1. machine.go finds the servers that run on this machine. A path or a loopback address in the cluster
//     file means something else on another machine, so only for those servers are they tried.
//  2. files.go and certificates.go read what the cluster file refers to, and ports.go finds out which servers run.
//  3. log.go examines the log, and database.go each database within reach. plan.go holds that to the lock file.
//  4. compare.go holds the databases to each other, and connections.go to the number of their clients.
package doctor

import (
	"context"
	"slices"
	"sync"
	"time"

	"elia/internal/eliad/clusterfile"
	"elia/internal/lockfile"
	"elia/runtime/gateway"
)

// AllServers is the argument of [Run] that asks about no server in particular.
const AllServers = -1

const (
	// answerTimeout bounds a look-up or a login, and examineTimeout all the queries to one database.
	answerTimeout  = 3 * time.Second
	examineTimeout = 30 * time.Second
)

// doctor is one run. Each step sets its fields before the next starts.
type doctor struct {
	cluster *clusterfile.Cluster
	// only is the server that the run is about, or AllServers.
	only    int
	servers []*server
	// locks has the current plan and then the older ones, if they can be read. plan is nil unless a server could start with them.
	locks []*lockfile.Lock
	plan  *gateway.Plan
	log   logState

	mu       sync.Mutex
	findings []Finding
}

// server is what is known of one server. Within a step, only one goroutine uses it.
type server struct {
	clusterfile.Server
	number int
	// local is set if the server is on this machine, and running if it answers.
	local, running bool
	// peer is the way to its gateway, and is nil if a secret or a CA for that is missing.
	peer *gateway.Endpoint
	// database is nil unless the doctor has logged in to it.
	database *database
}

// Run examines a cluster. Given a server's number, it takes this machine for that server's, and reports
// only what concerns that server.
func Run(ctx context.Context, cluster *clusterfile.Cluster, only int) Report {
	d := newDoctor(cluster, only)
	d.eachServer(func(s *server) { s.local = d.isLocal(ctx, s) })
	return d.run(ctx)
}

func newDoctor(cluster *clusterfile.Cluster, only int) *doctor {
	d := &doctor{cluster: cluster, only: only}
	for number, s := range cluster.Servers {
		d.servers = append(d.servers, &server{Server: s, number: number})
	}
	return d
}

func (d *doctor) run(ctx context.Context) Report {
	d.checkFiles()
	d.checkSharedPorts()
	d.eachServer(func(s *server) { d.checkPorts(ctx, s) })
	d.checkLog(ctx)
	d.eachServer(func(s *server) { d.checkDatabase(ctx, s) })
	examined := d.where(func(s *server) bool { return s.database != nil })
	d.compare(examined)
	d.checkInstances(ctx, examined)
	d.checkLogIsNew()
	for _, s := range examined {
		s.database.close()
	}
	d.checkRemainingFiles()
	missed := d.where(func(s *server) bool { return d.concerns(s.number) && (s.database == nil || !s.database.complete) })
	return newReport(d.findings, len(missed) == 0 && ctx.Err() == nil)
}

func (d *doctor) eachServer(check func(*server)) {
	var checks sync.WaitGroup
	for _, s := range d.servers {
		checks.Go(func() { check(s) })
	}
	checks.Wait()
}

func (d *doctor) where(holds func(*server) bool) []*server {
	return slices.DeleteFunc(slices.Clone(d.servers), func(s *server) bool { return !holds(s) })
}

func (d *doctor) concerns(server int) bool { return d.only == AllServers || d.only == server }

// add records a finding about some servers, or with none about the cluster.
func (d *doctor) add(level Level, topic Topic, message, remedy string, about ...*server) {
	f := Finding{Level: level, Topic: topic, Servers: numbers(about), Message: message, Remedy: remedy}
	if len(about) == 0 || slices.ContainsFunc(f.Servers, d.concerns) {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.findings = append(d.findings, f)
	}
}

func numbers(servers []*server) []int {
	all := make([]int, len(servers))
	for i, s := range servers {
		all[i] = s.number
	}
	return all
}
